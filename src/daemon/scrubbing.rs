//! Scrubs each assembly once a day, and on request.

use std::sync::Arc;

use super::hosted::Hosted;
use super::work::blocking;
use crate::error::Result;
use crate::store::{Scrubbed, locked};

/// In ticks of a second, which a wrong date cannot hurry or hold up.
const A_DAY: u32 = 86_400;
const AN_HOUR: u32 = 3_600;

pub fn start(hosted: &Arc<Hosted>) {
    hosted.spawn(scrub_daily(hosted.clone()));
}

/// Opening has read everything, so the first scrub is a day away.
async fn scrub_daily(hosted: Arc<Hosted>) {
    let mut pause_ticks = A_DAY;
    while hosted.stored.damage().is_none() {
        tokio::time::sleep(hosted.shared.clock.tick() * pause_ticks).await;

        let worker = hosted.clone();
        pause_ticks = match blocking(move || worker.scrub()).await {
            Ok(_) => A_DAY,
            Err(_) => AN_HOUR,
        };
    }
}

impl Hosted {
    /// It blocks while it reads.
    pub(super) fn scrub(&self) -> Result<Scrubbed> {
        let _one_at_a_time = locked(&self.shared.scrubbing);
        let result = self.stored.scrub();

        let assembly = self.name();
        match &result {
            Ok(scrubbed) => {
                for file in &scrubbed.mended {
                    tracing::warn!(assembly, file, "wrote a lost or damaged file anew");
                }
                tracing::info!(assembly, bytes = scrubbed.bytes, "scrubbed");
            }
            Err(error) => {
                let cause = error.cause();
                tracing::error!(assembly, cause, cure = error.cure(), "the scrub failed");
            }
        }

        if result.is_ok() {
            *locked(&self.last_scrub) = self.now();
        }
        result
    }
}
