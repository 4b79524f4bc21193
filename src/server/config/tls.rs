//! Reads the daemon's certificates and key.
//!
//! tonic's own TLS is not used: it offers only HTTP/2, which would shut out HTTP/1.1 clients.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use sha2::{Digest, Sha256};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::client::verify_server_cert_signed_by_trust_anchor;
use tokio_rustls::rustls::crypto::{CryptoProvider, aws_lc_rs};
use tokio_rustls::rustls::pki_types::pem::PemObject;
use tokio_rustls::rustls::pki_types::{CertificateDer, PrivateKeyDer, UnixTime};
use tokio_rustls::rustls::server::danger::ClientCertVerifier;
use tokio_rustls::rustls::server::{ParsedCertificate, WebPkiClientVerifier};
use tokio_rustls::rustls::{self, CertificateError, RootCertStore, ServerConfig};

use crate::error::{Code, Error, Result};

/// The files that TLS needs, all in PEM.
#[derive(Clone, Debug)]
pub struct TlsFiles {
    pub cert: PathBuf,
    pub key: PathBuf,
    /// If given, every client must show a certificate that one of these authorities has signed.
    pub client_ca: Option<PathBuf>,
}

impl TlsFiles {
    /// Changes whenever one of the files does, or becomes readable or unreadable. Times of change
    /// would not do, because renewal tools swap links and keep times.
    pub fn fingerprint(&self) -> Fingerprint {
        let paths = [&self.cert, &self.key].into_iter().chain(&self.client_ca);
        let hash = |path: &PathBuf| Some(Sha256::digest(read(path).ok()?).into());
        Fingerprint(paths.map(hash).collect())
    }

    /// That is worth a warning, and no refusal: it may be the clock that is wrong.
    pub fn has_expired(&self) -> bool {
        let chain = certificates(&self.cert).unwrap_or_default();
        let Some(Ok(certificate)) = chain.first().map(ParsedCertificate::try_from) else {
            return false;
        };

        // The dates are checked before any authority is looked for.
        let verdict = verify_server_cert_signed_by_trust_anchor(
            &certificate,
            &RootCertStore::empty(),
            &[],
            UnixTime::now(),
            &[],
        );
        matches!(
            verdict,
            Err(rustls::Error::InvalidCertificate(
                CertificateError::Expired | CertificateError::ExpiredContext { .. }
            ))
        )
    }
}

#[derive(Clone, PartialEq, Eq)]
pub struct Fingerprint(Vec<Option<[u8; 32]>>);

/// Reads the files, and checks that the key belongs to the certificate.
pub fn acceptor(files: &TlsFiles) -> Result<TlsAcceptor> {
    let provider = Arc::new(aws_lc_rs::default_provider());
    let chain = certificates(&files.cert)?;
    let key = private_key(&files.key)?;
    let client_verifier = match &files.client_ca {
        Some(path) => client_verifier(path, provider.clone())?,
        None => WebPkiClientVerifier::no_client_auth(),
    };

    let mut config = ServerConfig::builder_with_provider(provider)
        .with_safe_default_protocol_versions()
        .map_err(|error| Error::internal(error.to_string()))?
        .with_client_cert_verifier(client_verifier)
        .with_single_cert(chain, key)
        .map_err(|error| wrong_key(files, error))?;
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];

    Ok(TlsAcceptor::from(Arc::new(config)))
}

fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>> {
    let parsed: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(&read(path)?).collect();
    match parsed {
        Ok(certificates) if !certificates.is_empty() => Ok(certificates),
        Ok(_) | Err(_) => Err(unusable(
            path,
            "it holds no readable certificate",
            "give certificates in PEM",
        )),
    }
}

fn private_key(path: &Path) -> Result<PrivateKeyDer<'static>> {
    // The parser's own message is dropped, because it could quote a line of the key.
    PrivateKeyDer::from_pem_slice(&read(path)?).map_err(|_| {
        let cure = "give the key in PEM, without a passphrase";
        unusable(path, "it holds no private key", cure)
    })
}

fn client_verifier(
    path: &Path,
    provider: Arc<CryptoProvider>,
) -> Result<Arc<dyn ClientCertVerifier>> {
    let cure = "give the certificates of the authorities that sign your clients' certificates";

    let mut authorities = RootCertStore::empty();
    for certificate in certificates(path)? {
        authorities
            .add(certificate)
            .map_err(|error| unusable(path, error, cure))?;
    }

    WebPkiClientVerifier::builder_with_provider(Arc::new(authorities), provider)
        .build()
        .map_err(|error| unusable(path, error, cure))
}

fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(|error| Error::file("read", path, error))
}

fn wrong_key(files: &TlsFiles, why: impl Display) -> Error {
    let cert = files.cert.display();
    let cure = format!("give the key that belongs to the first certificate in {cert}");
    unusable(&files.key, why, &cure)
}

fn unusable(path: &Path, why: impl Display, cure: &str) -> Error {
    let cause = format!("cannot use {} for TLS: {why}", path.display());
    Error::worded(Code::File, cause, cure)
}
