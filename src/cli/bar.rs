//! Progress on stderr. It shows only on a terminal, and leaves nothing behind.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::client::Client;
use crate::sortition::Progress;

pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        Self::styled("{msg:9} [{bar:40}] {percent:>3}%  {elapsed}")
    }

    pub fn bytes() -> Self {
        Self::styled("saving {bytes}  {elapsed}")
    }

    fn styled(template: &str) -> Self {
        let style =
            ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(ProgressBar::no_length().with_style(style.progress_chars("=> ")))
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

    /// Shows the daemon's progress on an assembly until `call` returns.
    pub async fn during<T>(client: &Client, assembly: &str, call: impl Future<Output = T>) -> T {
        let (bar, mut call) = (Self::new(), std::pin::pin!(call));
        loop {
            match tokio::time::timeout(Duration::from_millis(250), &mut call).await {
                Ok(answer) => return answer,
                Err(_) if bar.0.is_hidden() => {}
                Err(_) => {
                    let progress = client
                        .status(assembly)
                        .await
                        .ok()
                        .and_then(|status| status.progress);
                    progress.inspect(|progress| {
                        bar.show(&progress.phase, progress.done, progress.total)
                    });
                }
            }
        }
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
