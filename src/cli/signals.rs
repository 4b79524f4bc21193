//! Hears when the process is asked to stop, and tells systemd how it stands.

use crate::error::{Error, Result};
use crate::server::Hangup;

/// Gives a future that ends at Ctrl-C or SIGTERM. The handlers are in place when this returns, so
/// that no early signal is missed.
pub fn stop_signal() -> Result<impl Future<Output = ()>> {
    system::stop_signal()
        .map_err(|error| Error::internal(format!("cannot handle signals: {error}")))
}

/// Like [`stop_signal`], and it also ends when the terminal is closed. For a command that must
/// leave nothing behind.
pub fn stop_or_hangup() -> Result<impl Future<Output = ()>> {
    let stop = stop_signal()?;
    let mut hangup = Hangup::listen()?;

    Ok(async move {
        tokio::select! {
            () = stop => {}
            () = hangup.next() => {}
        }
    })
}

pub use system::notify_ready;

#[cfg(unix)]
mod system {
    use std::io;

    use sd_notify::NotifyState;
    use tokio::signal::unix::{SignalKind, signal};

    pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
        let mut terminate = signal(SignalKind::terminate())?;
        let mut interrupt = signal(SignalKind::interrupt())?;

        Ok(async move {
            tokio::select! {
                _ = terminate.recv() => {}
                _ = interrupt.recv() => {}
            }
            notify(NotifyState::Stopping);
        })
    }

    pub fn notify_ready() {
        notify(NotifyState::Ready);
    }

    fn notify(state: NotifyState) {
        if let Err(error) = sd_notify::notify(&[state]) {
            tracing::warn!(%error, "cannot notify systemd");
        }
    }
}

#[cfg(not(unix))]
mod system {
    use std::io;

    pub fn stop_signal() -> io::Result<impl Future<Output = ()>> {
        let mut interrupt = tokio::signal::windows::ctrl_c()?;
        Ok(async move { interrupt.recv().await.unwrap_or_default() })
    }

    pub fn notify_ready() {}
}
