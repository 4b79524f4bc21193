//! Takes an assembly's own stored log in again, as a start does.
//!
//! Reservoirs are most of what `rolling` seals. Each replaces the one before, and applying an entry
//! reads none. So all are held to their seals, but only the last is parsed.

use std::sync::Arc;

use super::sealed::{RollingState, SealedLine};
use super::state::Assembly;
use super::timeline::Logged;
use crate::error::Result;
use crate::error::assembly::Malformed;
use crate::ledger::Hash;
use crate::sortition::Reservoir;

/// How we write such a line. One that is spelled otherwise is parsed like any other.
const START_OF_RESERVOIR: &[u8] = br#"{"reservoir":"#;

/// An assembly that cannot draw yet, since it may hold a stand-in for its reservoir.
pub struct Reloading {
    assembly: Assembly,
    /// The number and the bytes of the line that the stand-in stands for.
    unparsed: Option<(u32, Vec<u8>)>,
}

impl Reloading {
    pub fn new(assembly: Assembly) -> Self {
        Self {
            assembly,
            unparsed: None,
        }
    }

    /// Takes in the next entry, whose sealed lines it fetches by number.
    pub fn apply(
        &mut self,
        logged: Arc<Logged>,
        fetch: impl FnMut(u32) -> Result<Vec<u8>>,
    ) -> Result<()> {
        let parse = |number, bytes: Vec<u8>| {
            if bytes.starts_with(START_OF_RESERVOIR) {
                self.unparsed = Some((number, bytes));
                return Ok(stand_in());
            }

            let line = SealedLine::parse(number, &bytes)?;
            if matches!(line, SealedLine::Reservoir(_)) {
                self.unparsed = None;
            }
            Ok(line)
        };

        let sealed = SealedLine::unseal_with(logged.entry.sealed, fetch, parse)?;
        self.assembly.apply(logged, sealed)
    }

    pub fn finish(mut self) -> Result<Assembly> {
        if let Some((number, bytes)) = self.unparsed {
            let SealedLine::Reservoir(state) = SealedLine::parse(number, &bytes)? else {
                return Err(Malformed::LinesDoNotFitEntry.into());
            };
            self.assembly.rolling = Some(Arc::new(state));
        }
        Ok(self.assembly)
    }
}

fn stand_in() -> SealedLine {
    SealedLine::Reservoir(RollingState {
        content: Reservoir::default(),
        generator: Hash::default(),
    })
}
