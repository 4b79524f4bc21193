//! Progress on stderr. It shows only on a terminal, and leaves nothing behind.

use std::pin::pin;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use tokio::time::timeout;

use super::client::Client;
use crate::sortition::Progress;

/// How often the daemon is asked how far it has come.
const POLL: Duration = Duration::from_millis(250);

/// It is cleared when dropped, so drop it before printing.
pub struct Bar(ProgressBar);

impl Bar {
    pub fn of_phases() -> Self {
        Self::styled("{msg:9} [{bar:40}] {percent:>3}%  {elapsed}")
    }

    pub fn of_bytes() -> Self {
        Self::styled("saving {bytes}  {elapsed}")
    }

    fn styled(template: &str) -> Self {
        let style = ProgressStyle::with_template(template)
            .unwrap_or_else(|_| ProgressStyle::default_bar())
            .progress_chars("=> ");
        Self(ProgressBar::no_length().with_style(style))
    }

    /// For a bar that others still hold.
    pub fn clear(&self) {
        self.0.finish_and_clear();
    }

    pub fn set(&self, done: u64) {
        self.0.set_position(done);
    }

    pub fn show(&self, phase: &str, done: u64, of: u64) {
        self.0.update(|state| {
            state.set_len(of);
            state.set_pos(done);
        });
        self.0.set_message(phase.to_owned());
    }
}

impl Progress for Bar {
    fn report(&self, phase: &'static str, done: u64, of: u64) {
        self.show(phase, done, of);
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}

/// Shows the daemon's progress on an assembly until `call` returns.
pub async fn with_progress<T>(client: &Client, assembly: &str, call: impl Future<Output = T>) -> T {
    let bar = Bar::of_phases();
    let mut call = pin!(call);

    loop {
        if let Ok(answer) = timeout(POLL, &mut call).await {
            return answer;
        }
        if !bar.0.is_hidden()
            && let Ok(status) = client.status(assembly).await
            && let Some(progress) = status.progress
        {
            bar.show(&progress.phase, progress.done, progress.total);
        }
    }
}
