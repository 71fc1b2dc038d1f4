//! The cryptography of every connection.

use std::sync::Arc;

use tokio_rustls::rustls::crypto::{CryptoProvider, ring};
use ureq::tls::TlsConfig;

/// The one provider of cryptography.
#[allow(deprecated, reason = "ring is the one provider that the binary links")]
pub fn provider() -> CryptoProvider {
    ring::default_provider()
}

/// The settings of an HTTPS client, which checks certificates against Mozilla's roots.
pub fn for_https() -> TlsConfig {
    TlsConfig::builder().unversioned_rustls_crypto_provider(Arc::new(provider())).build()
}
