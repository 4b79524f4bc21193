//! Finds damage while backups are still fresh, by reading a running assembly as a start would.

use super::examining::{Scrutiny, check_ids, check_items, examine};
use super::stored::StoredAssembly;
use super::trial::Trial;
use super::writer::Writer;
use super::{containment, system};
use crate::error::Result;
use crate::error::damage::DatabaseDamage;

/// What a scrub read and found whole.
#[derive(Debug)]
pub struct Scrubbed {
    pub entries: u64,
    pub bytes: u64,
    /// Small files that were lost or damaged, and have been written anew from memory.
    pub mended: Vec<&'static str>,
}

impl StoredAssembly {
    /// Changes wait meanwhile, and readers do not. Damage stops all changes from then on.
    pub fn scrub(&self) -> Result<Scrubbed> {
        let mut writer = self.writer_even_if_halted();
        if let Some(damage) = self.damage() {
            return Err(damage);
        }

        let database = self.database();
        let scrubbed = containment::catch(|| writer.scrub())
            .unwrap_or_else(|| database.engine.give_up(DatabaseDamage::Panic));
        database.engine.noting(scrubbed)
    }
}

impl Writer<'_> {
    fn scrub(&mut self) -> Result<Scrubbed> {
        let folder = self.stored.folder.clone();

        // After a failed write, memory may know less than the disk, so nothing is written.
        let mut mended = Vec::new();
        if self.stored.is_halted() {
            system::drop_from_cache(folder.path());
        } else {
            // A refused enrollment may still be on its way into the files.
            self.or_halt(self.stored.database().sync())?;
            system::drop_from_cache(folder.path());
            mended = self.mend_side_files()?;
        }

        let current = *self.current;
        let timeline = self.stored.timeline();
        let entries = timeline.tree.size();
        let bytes = Trial::of(&folder, current)?.read(move |copy| {
            if !current.has_checksums {
                let examined = examine(&folder, current, copy, Scrutiny::Apply)?;
                check_ids(copy, &examined.assembly.register)?;
            }
            check_items(copy, &timeline)
        })?;

        Ok(Scrubbed {
            entries,
            bytes,
            mended,
        })
    }
}
