//! The signal that the daemon is stopping.

use tokio::sync::watch;

/// Tells everything that serves a client when the daemon stops. Its clones share one signal.
#[derive(Clone, Default)]
pub struct Stopping(watch::Sender<bool>);

impl Stopping {
    pub fn begin(&self) {
        self.0.send_replace(true);
    }

    pub fn has_begun(&self) -> bool {
        *self.0.borrow()
    }

    /// Resolves once stopping has begun.
    pub async fn wait(&self) {
        // Waiting fails only when no sender is left, and `self` is one.
        let _ = self.0.subscribe().wait_for(|&stopping| stopping).await;
    }
}
