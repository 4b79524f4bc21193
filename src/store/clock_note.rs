//! What the daemon last knew of the time, so that it notices a clock that has jumped while it was
//! down.

use serde::{Deserialize, Serialize};

use super::durable;
use super::stored::StoredAssembly;
use crate::error::Result;
use crate::ledger::Hash;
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
    /// Nothing if there is none or it is damaged. The daemon then goes by the log's last date.
    pub fn read_clock_note(&self) -> Option<ClockNote> {
        let path = self.folder.path().join(CLOCK_FILE);
        let text = durable::read(&path).transpose()?;

        let note = text.ok().and_then(|text| parse(&text));
        if note.is_none() {
            tracing::warn!(file = %path.display(), "the note of the time is damaged");
        }
        note
    }

    pub fn write_clock_note(&self, note: ClockNote) -> Result<()> {
        let text = with_checksum(&serde_json::to_string(&note).unwrap_or_default());
        durable::write(&self.folder.path().join(CLOCK_FILE), text.as_bytes())
    }
}

fn parse(text: &str) -> Option<ClockNote> {
    let (json, _) = text.split_once('\n')?;
    let note = serde_json::from_str(json).ok()?;
    (text == with_checksum(json)).then_some(note)
}

fn with_checksum(json: &str) -> String {
    let checksum = Hash::tagged("allot clock", &[json.as_bytes()]);
    format!("{json}\n{checksum}\n")
}
