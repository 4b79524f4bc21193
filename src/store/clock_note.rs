//! What the daemon last knew of the time, so that it notices a clock that has jumped while it was
//! down.

use serde::{Deserialize, Serialize};

use super::durable;
use super::stored::StoredAssembly;
use crate::error::Result;
use crate::numbering::Time;

const CLOCK_FILE: &str = "clock";

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ClockNote {
    /// The latest time that was plausible.
    pub trusted: Time,
    /// Whether the clock was then in doubt, which a restart must not make the daemon forget.
    pub in_doubt: bool,
    /// When a person last let the daemon go on.
    pub resumed: Option<Time>,
}

impl StoredAssembly {
    /// Nothing if there is none or it is unreadable. The daemon then goes by the log's last date.
    pub fn clock_note(&self) -> Option<ClockNote> {
        let text = durable::read(&self.folder.path().join(CLOCK_FILE)).ok()??;
        serde_json::from_str(&text).ok()
    }

    pub fn keep_clock_note(&self, note: ClockNote) -> Result<()> {
        let json = serde_json::to_vec(&note).unwrap_or_default();
        durable::write(&self.folder.path().join(CLOCK_FILE), &json)
    }
}
