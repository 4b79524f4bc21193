//! SIGHUP, which asks a daemon to reload and tells a command that its terminal has gone.

#[cfg(unix)]
use tokio::signal::unix::{Signal, SignalKind, signal};

use crate::error::Result;

/// From the moment that one exists, the signal no longer ends the process.
pub struct Hangup(#[cfg(unix)] Signal);

#[cfg(unix)]
impl Hangup {
    pub fn listen() -> Result<Self> {
        signal(SignalKind::hangup()).map(Self).map_err(|error| {
            crate::error::Error::internal(format!("cannot handle signals: {error}"))
        })
    }

    pub async fn next(&mut self) {
        self.0.recv().await;
    }
}

#[cfg(not(unix))]
impl Hangup {
    pub fn listen() -> Result<Self> {
        Ok(Self())
    }

    pub async fn next(&mut self) {
        std::future::pending().await
    }
}
