//! Reads certificates and keys. tonic's own TLS offers only HTTP/2, which would shut out plain HTTP/1.1 clients.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::crypto::{CryptoProvider, aws_lc_rs};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer};
use tokio_rustls::rustls::server::WebPkiClientVerifier;
use tokio_rustls::rustls::server::danger::ClientCertVerifier;
use tokio_rustls::rustls::{RootCertStore, ServerConfig};

use crate::error::{Code, Error, Result};
use crate::server::config::TlsFiles;

pub fn acceptor(files: &TlsFiles) -> Result<TlsAcceptor> {
    let provider = Arc::new(aws_lc_rs::default_provider());
    let chain = certificates(&files.cert)?;
    // The parser's own message could quote a line of the key.
    let key = PrivateKeyDer::from_pem_slice(&read(&files.key)?).map_err(|_| {
        unusable(
            &files.key,
            "it holds no private key",
            "give the key in PEM, without a passphrase",
        )
    })?;
    let clients = match &files.client_ca {
        Some(path) => client_verifier(path, provider.clone())?,
        None => WebPkiClientVerifier::no_client_auth(),
    };
    let mut config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(|error| Error::internal(error.to_string()))?
        .with_client_cert_verifier(clients)
        .with_single_cert(chain, key)
        .map_err(|error| {
            let cure = format!(
                "give the key that belongs to the first certificate in {}",
                files.cert.display()
            );
            unusable(&files.key, error, &cure)
        })?;
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(TlsAcceptor::from(Arc::new(config)))
}

fn client_verifier(
    path: &Path,
    provider: Arc<CryptoProvider>,
) -> Result<Arc<dyn ClientCertVerifier>> {
    const CURE: &str =
        "give the certificates of the authorities that sign your clients' certificates";
    let mut roots = RootCertStore::empty();
    for certificate in certificates(path)? {
        roots
            .add(certificate)
            .map_err(|error| unusable(path, error, CURE))?;
    }
    let verifier = WebPkiClientVerifier::builder_with_provider(Arc::new(roots), provider).build();
    verifier.map_err(|error| unusable(path, error, CURE))
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let found: Option<Vec<_>> = CertificateDer::pem_slice_iter(&read(path)?)
        .map(Result::ok)
        .collect();
    found.filter(|found| !found.is_empty()).ok_or_else(|| {
        unusable(
            path,
            "it holds no readable certificate",
            "give certificates in PEM",
        )
    })
}

fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|error| Error::file("read", path, error))
}

fn unusable(path: &Path, why: impl Display, cure: &str) -> Error {
    Error::worded(
        Code::File,
        format!("cannot use {} for TLS: {why}", path.display()),
        cure,
    )
}
