//! Certificates for both ends of a TLS connection.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock};

use tokio_rustls::rustls::crypto::{CryptoProvider, ring};
use tokio_rustls::rustls::pki_types::pem::{self, PemObject};
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::{self, ClientConfig, RootCertStore, ServerConfig};
use tokio_rustls::{TlsAcceptor, TlsConnector};

/// Why TLS cannot be set up.
#[derive(Clone, Debug, thiserror::Error)]
#[allow(missing_docs)]
pub enum TlsError {
    #[error("{}: {cause}", path.display())]
    File { path: PathBuf, cause: String },
    #[error("this system has no root certificates; install ca-certificates or name a CA file")]
    NoSystemRoots,
    #[error("TLS cannot be set up: {0}")]
    Refused(rustls::Error),
}

#[allow(deprecated, reason = "ring lacks post-quantum key exchange, but the NATS client uses it")]
pub(crate) fn provider() -> Arc<CryptoProvider> {
    Arc::new(ring::default_provider())
}

/// The parser's own messages can quote the file, which may hold a key.
fn unreadable(path: &Path, wanted: &str, error: pem::Error) -> TlsError {
    let cause = match error {
        pem::Error::Io(cause) => cause.to_string(),
        _ => format!("holds no {wanted} in PEM form"),
    };
    TlsError::File { path: path.to_owned(), cause }
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, TlsError> {
    CertificateDer::pem_file_iter(path)
        .and_then(Iterator::collect::<Result<Vec<_>, _>>)
        .and_then(|all| if all.is_empty() { Err(pem::Error::NoItemsFound) } else { Ok(all) })
        .map_err(|error| unreadable(path, "certificate", error))
}

/// The authorities that a client trusts; by default, those of the system.
#[derive(Clone, Default)]
pub struct TlsRoots(Option<TlsConnector>);

impl TlsRoots {
    /// Only the authorities of a PEM file.
    pub fn from_file(path: &Path) -> Result<Self, TlsError> {
        let mut roots = RootCertStore::empty();
        for certificate in certificates(path)? {
            let refused = |cause| TlsError::File { path: path.into(), cause: format!("{cause}") };
            roots.add(certificate).map_err(refused)?;
        }
        Ok(Self(Some(connector_for(roots)?)))
    }

    pub(crate) fn connector(&self) -> Result<TlsConnector, TlsError> {
        static SYSTEM: LazyLock<Result<TlsConnector, TlsError>> = LazyLock::new(|| {
            let mut roots = RootCertStore::empty();
            roots.add_parsable_certificates(rustls_native_certs::load_native_certs().certs);
            if roots.is_empty() { Err(TlsError::NoSystemRoots) } else { connector_for(roots) }
        });
        self.0.clone().map_or_else(|| SYSTEM.clone(), Ok)
    }
}

fn connector_for(roots: RootCertStore) -> Result<TlsConnector, TlsError> {
    let builder = ClientConfig::builder_with_provider(provider())
        .with_safe_default_protocol_versions()
        .map_err(TlsError::Refused)?;
    Ok(Arc::new(builder.with_root_certificates(roots).with_no_client_auth()).into())
}

impl fmt::Debug for TlsRoots {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(if self.0.is_some() { "TlsRoots(file)" } else { "TlsRoots(system)" })
    }
}

/// A caster's certificate chain and private key.
#[derive(Clone)]
pub struct TlsIdentity(pub(crate) TlsAcceptor);

impl TlsIdentity {
    /// Reads two PEM files, and checks that they belong together.
    pub fn from_files(chain: &Path, key: &Path) -> Result<Self, TlsError> {
        let chain = certificates(chain)?;
        let secret = PrivateKeyDer::from_pem_file(key)
            .map_err(|error| unreadable(key, "private key", error))?;
        let config = ServerConfig::builder_with_provider(provider())
            .with_safe_default_protocol_versions()
            .map_err(TlsError::Refused)?
            .with_no_client_auth()
            .with_single_cert(chain, secret)
            .map_err(|cause| TlsError::File {
                path: key.to_owned(),
                cause: format!("does not suit the certificate: {cause}"),
            })?;
        Ok(Self(Arc::new(config).into()))
    }
}

impl fmt::Debug for TlsIdentity {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_struct("TlsIdentity").finish_non_exhaustive()
    }
}
