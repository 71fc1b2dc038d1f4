//! The cryptography of every connection.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};
use tokio_rustls::rustls::crypto::{CryptoProvider, ring};
use ureq::tls::{PemItem, RootCerts, TlsConfig, parse_pem};

/// The one provider of cryptography.
#[allow(deprecated, reason = "ring is the one provider that the binary links")]
pub fn provider() -> CryptoProvider {
    ring::default_provider()
}

/// The settings of an HTTPS client, which checks certificates against Mozilla's roots.
pub fn for_https() -> TlsConfig {
    trusting(RootCerts::WebPki)
}

/// The same with the certificates of a PEM file for its roots.
pub(crate) fn for_https_under(roots: &Path) -> anyhow::Result<TlsConfig> {
    let pem = std::fs::read(roots).with_context(|| format!("cannot read {}", roots.display()))?;
    let certificate =
        |item| if let Ok(PemItem::Certificate(one)) = item { Some(one) } else { None };
    let certificates: Vec<_> = parse_pem(&pem).filter_map(certificate).collect();
    ensure!(!certificates.is_empty(), "{} holds no certificate", roots.display());
    Ok(trusting(certificates.into()))
}

fn trusting(roots: RootCerts) -> TlsConfig {
    let builder = TlsConfig::builder().unversioned_rustls_crypto_provider(Arc::new(provider()));
    builder.root_certs(roots).build()
}
