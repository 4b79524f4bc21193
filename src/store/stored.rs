//! One assembly on disk and in memory, and how it is read.

use std::collections::BTreeSet;
use std::io::Write;
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use super::database::{Database, ItemKey, ItemKind};
use super::folder::{AssemblyFolder, CurrentDatabase};
use super::identities::{Eraser, erased_details};
use super::{locked, undelivered};
use crate::assembly::register::Directory;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::Timeline;
use crate::error::store::Halt;
use crate::error::{Error, Result};
use crate::ledger::Hash;
use crate::ledger::checkpoint::Signer;
use crate::verify::bundle;

/// Readers never wait for the disk: they take the last state that was stored durably.
pub struct StoredAssembly {
    pub(super) folder: AssemblyFolder,
    pub(super) keys: Keys,
    pub(super) signer: Signer,
    pub(super) database: Mutex<Arc<Database>>,
    pub(super) state: Mutex<Arc<Assembly>>,
    /// The state's public half again, under a lock that is never held for long.
    pub(super) timeline: Mutex<Arc<Timeline>>,
    /// Built when an id is first looked up.
    pub(super) directory: Mutex<Option<Arc<Directory>>>,
    pub(super) halt: Mutex<Option<Halt>>,
    /// Whether it was in data format 1 when it was opened.
    pub is_just_upgraded: bool,
    /// Whoever holds this lock is the one writer.
    pub(super) current: Mutex<CurrentDatabase>,
}

/// In no bundle, but in every backup.
#[derive(Serialize, Deserialize)]
pub(super) struct Keys {
    pub signing: Hash,
    pub household: Hash,
}

impl StoredAssembly {
    pub fn timeline(&self) -> Arc<Timeline> {
        locked(&self.timeline).clone()
    }

    /// May wait while a large enrollment is taken in.
    pub fn state(&self) -> Arc<Assembly> {
        locked(&self.state).clone()
    }

    /// Take it after the state, so that it holds at least what the state refers to.
    pub(super) fn database(&self) -> Arc<Database> {
        locked(&self.database).clone()
    }

    /// Whether it takes no changes until a restart.
    pub fn is_halted(&self) -> bool {
        locked(&self.halt).is_some() || self.damage().is_some()
    }

    /// The first damage that a scrub or any other read has found.
    pub fn damage(&self) -> Option<Error> {
        self.database().engine.damage()
    }

    /// Passes on what was read for a timeline, and remembers it if it tells of damage.
    pub(super) fn noting<T>(&self, timeline: &Timeline, read: Result<T>) -> Result<T> {
        // An older timeline may miss people whom a later change has rightly removed.
        if read.is_ok() || timeline.tree.size() < self.timeline().tree.size() {
            return read;
        }
        self.database().engine.noting(read)
    }

    /// The signed note for this very timeline.
    pub fn checkpoint(&self, timeline: &Timeline) -> Result<String> {
        self.signer.sign(&timeline.tree)
    }

    pub(super) fn keep_checkpoint(&self, timeline: &Timeline) -> Result<()> {
        self.folder.write_checkpoint(&self.checkpoint(timeline)?)
    }

    /// Visits every item of `state`, with erased people left out.
    pub(super) fn for_each_item(
        &self,
        state: &Assembly,
        mut visit: impl FnMut(ItemKey, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let eraser = Eraser::new(&state.register);
        let erased_details = BTreeSet::from_iter(erased_details(state));
        let entries = state.timeline.tree.size();

        self.database().for_each_item(entries, |key, bytes| {
            if erased_details.contains(&key) {
                return Ok(());
            }
            visit(key, &eraser.without_erased(key, bytes)?)
        })
    }

    /// Writes a bundle whose checkpoint has no cosignatures.
    #[cfg(test)]
    pub fn export(&self, kind: bundle::BundleKind, out: &mut dyn Write) -> Result<()> {
        self.export_under(kind, |timeline| self.checkpoint(timeline), out)
    }

    /// Writes a bundle, under the note that `checkpoint` gives for its log.
    pub fn export_under(
        &self,
        kind: bundle::BundleKind,
        checkpoint: impl FnOnce(&Timeline) -> Result<String>,
        out: &mut dyn Write,
    ) -> Result<()> {
        let timeline = self.timeline();
        let database = self.database();
        let mut write_line = |line: &[u8]| {
            out.write_all(line).map_err(undelivered)?;
            out.write_all(b"\n").map_err(undelivered)
        };

        write_line(&bundle::BundleHeader::line(kind, checkpoint(&timeline)?))?;
        for logged in &timeline.log {
            write_line(logged.line.as_bytes())?;

            if let (bundle::BundleKind::Auditor, Some(seal)) = (kind, logged.entry.sealed) {
                for number in 0..seal.lines {
                    let key = ItemKey::new(logged.entry.index, ItemKind::Sealed, number);
                    write_line(&database.engine.noting(database.get(key))?)?;
                }
            }
        }
        Ok(())
    }
}
