//! The port's certificate, key and client authorities, read again when they change.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio_rustls::TlsAcceptor;

use super::hangup::Hangup;
use crate::daemon::work::blocking;
use crate::error::Result;
use crate::server::config::tls::{self, Fingerprint, TlsFiles};
use crate::store::locked;

/// How often the files are looked at.
const PAUSE: Duration = Duration::from_secs(1);

/// A reload holds for new connections. Those that are open go on as they are.
pub struct Certificates {
    files: TlsFiles,
    acceptor: Mutex<TlsAcceptor>,
    seen: Mutex<Seen>,
}

/// How the files stood.
struct Seen {
    at_last_look: Fingerprint,
    /// Whether that load succeeded or not, so that a broken pair is reported once.
    at_last_load: Fingerprint,
}

impl Certificates {
    pub fn read(files: TlsFiles) -> Result<Arc<Self>> {
        let fingerprint = files.fingerprint();
        let seen = Seen {
            at_last_look: fingerprint.clone(),
            at_last_load: fingerprint,
        };

        Ok(Arc::new(Self {
            acceptor: Mutex::new(load(&files)?),
            seen: Mutex::new(seen),
            files,
        }))
    }

    pub(super) fn acceptor(&self) -> TlsAcceptor {
        locked(&self.acceptor).clone()
    }

    /// Reloads on SIGHUP and when the files have changed. This never resolves.
    pub async fn keep_current(certificates: Option<Arc<Self>>, mut hangup: Hangup) {
        let Some(certificates) = certificates else {
            loop {
                hangup.next().await;
                tracing::info!("there are no TLS files to reload; other settings take a restart");
            }
        };

        loop {
            let is_asked = tokio::select! {
                () = hangup.next() => true,
                () = tokio::time::sleep(PAUSE) => false,
            };

            let certificates = certificates.clone();
            let reloaded = blocking(move || {
                if is_asked || certificates.have_settled_anew() {
                    certificates.reload()?;
                }
                Ok(())
            });
            if let Err(error) = reloaded.await {
                tracing::error!(
                    cause = error.cause(),
                    cure = error.cure(),
                    "cannot reload the TLS files; the old ones stay in use"
                );
            }
        }
    }

    /// A renewal writes several files, so a change counts only once it has stood for two looks.
    fn have_settled_anew(&self) -> bool {
        let now = self.files.fingerprint();
        let mut seen = locked(&self.seen);

        let before = std::mem::replace(&mut seen.at_last_look, now.clone());
        now == before && now != seen.at_last_load
    }

    fn reload(&self) -> Result<()> {
        // This goes first, so that a change during the load leads to another.
        locked(&self.seen).at_last_load = self.files.fingerprint();

        let acceptor = load(&self.files)?;
        *locked(&self.acceptor) = acceptor;
        tracing::info!("reloaded the TLS files");
        Ok(())
    }
}

fn load(files: &TlsFiles) -> Result<TlsAcceptor> {
    if files.has_expired() {
        tracing::warn!(file = %files.cert.display(), "the certificate has expired; renew it");
    }
    tls::acceptor(files)
}
