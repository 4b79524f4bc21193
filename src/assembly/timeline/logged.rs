//! An entry together with the exact line that the log holds for it.

use crate::assembly::event::Event;
use crate::error::assembly::Malformed;
use crate::error::{Error, Result};
use crate::ledger::tree::leaf_hash;
use crate::ledger::{Entry, Hash};

pub struct Logged {
    pub line: String,
    /// The hash of `line`, never of a re-encoding.
    pub leaf: Hash,
    pub entry: Entry<Event>,
}

impl Logged {
    pub fn read(line: String) -> Result<Self> {
        let entry: Entry<Event> =
            serde_json::from_str(&line).map_err(|error| Malformed::EntryUnreadable {
                byte: error.column(),
            })?;

        // The parser would also take a list for an object, or a missing key for null. Other
        // verifiers would not, and all must agree on what a log says.
        let as_understood = || serde_json::to_value(&entry).ok();
        let as_written = || serde_json::from_str(&line).ok();
        let is_as_we_write = encode(&entry).is_ok_and(|ours| ours == line);
        if !is_as_we_write && as_understood() != as_written() {
            return Err(Malformed::EntryNotCanonical.into());
        }

        Ok(Self {
            leaf: leaf_hash(line.as_bytes()),
            entry,
            line,
        })
    }
}

pub(super) fn encode(entry: &Entry<Event>) -> Result<String> {
    serde_json::to_string(entry)
        .map_err(|error| Error::internal(format!("cannot write a log entry: {error}")))
}
