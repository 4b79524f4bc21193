//! The only way to change a stored assembly: decide, store durably, and only then let anybody see.

use std::sync::{Arc, MutexGuard};

use super::database::{Database, ItemKey, ItemKind};
use super::folder::{CHECKPOINT_FILE, CURRENT_FILE, CurrentDatabase};
use super::stored::StoredAssembly;
use super::{Act, fresh_randomness, locked};
use crate::assembly::command::{Change, Command};
use crate::assembly::sealed::SealedLine;
use crate::assembly::timeline::{Logged, Timeline};
use crate::error::store::{Halt, StoreRefusal};
use crate::error::{Code, Error, Result};
use crate::numbering::Time;
use crate::sortition::Progress;

/// One at a time for each assembly.
pub struct Writer<'a> {
    pub stored: &'a StoredAssembly,
    pub(super) current: MutexGuard<'a, CurrentDatabase>,
}

impl StoredAssembly {
    /// Waits for its turn.
    pub fn writer(&self) -> Result<Writer<'_>> {
        let writer = self.writer_even_if_halted();
        self.must_not_be_halted()?;
        Ok(writer)
    }

    pub(super) fn writer_even_if_halted(&self) -> Writer<'_> {
        let current = self.current.lock().unwrap_or_else(|poisoned| {
            locked(&self.halt).get_or_insert(Halt::Panic);
            poisoned.into_inner()
        });

        Writer {
            stored: self,
            current,
        }
    }

    fn must_not_be_halted(&self) -> Result<()> {
        // What is added to damaged files is lost with them, and a term could be drawn again.
        if let Some(damage) = self.damage() {
            return Err(damage);
        }

        match locked(&self.halt).clone() {
            Some(halt) => Err(StoreRefusal::Halted(halt).into()),
            None => Ok(()),
        }
    }
}

impl Writer<'_> {
    /// Adds one entry to the log, or changes nothing.
    pub fn submit(
        &mut self,
        act: &Act<'_>,
        command: Command,
        progress: &dyn Progress,
    ) -> Result<()> {
        self.begin()?;
        self.finish(act, command, progress)
    }

    /// The time of the next entry. A clock that is set back never reorders the log.
    pub fn time(&self, now: Time) -> Time {
        now.max(self.stored.timeline().time())
    }

    /// Makes room for the items of the next entry, and gives its index.
    pub(super) fn begin(&self) -> Result<u64> {
        self.stored.must_not_be_halted()?;

        let index = self.stored.timeline().tree.size();
        self.or_halt(self.stored.database().clear_from(index))?;
        Ok(index)
    }

    pub(super) fn finish(
        &mut self,
        act: &Act<'_>,
        command: Command,
        progress: &dyn Progress,
    ) -> Result<()> {
        // Only a correction may be older than the entry before it.
        let is_correction = matches!(command, Command::Redate { .. });
        let time = if is_correction {
            act.time
        } else {
            self.time(act.time)
        };
        let act = Act { time, ..*act };
        let state = self.stored.state();
        let change = state.decide(command, act.time, progress)?;
        let change = state.with_records(change, fresh_randomness()?, act.time)?;
        // Or else applying the change would have to copy the state.
        drop(state);

        let logged = self.or_halt(self.store(&act, &change))?;
        self.record_length(logged.entry.index + 1)?;
        let timeline = self.apply(logged.clone(), change.sealed)?;
        tracing::info!(
            assembly = timeline.name(),
            index = logged.entry.index,
            event = logged.entry.event.kind(),
            actor = act.actor,
            "logged"
        );

        self.or_halt(self.stored.keep_checkpoint(&timeline))
    }

    /// The entry is one key, written after all that it refers to is on disk. That makes the whole
    /// change atomic.
    fn store(&self, act: &Act<'_>, change: &Change) -> Result<Arc<Logged>> {
        let timeline = self.stored.timeline();
        let database = self.stored.database();
        let index = timeline.tree.size();

        let seal = if change.event.is_sealed() {
            let keep = |number, line: &[u8]| {
                database.put(ItemKey::new(index, ItemKind::Sealed, number), line)
            };
            SealedLine::seal(fresh_randomness()?, &change.sealed, keep)?
        } else {
            None
        };
        let line = timeline.next_line(act.time, act.actor, change.event.clone(), seal)?;
        let logged = Logged::read(line)?;
        if seal.is_some() {
            database.sync()?;
        }

        database.put(ItemKey::entry(index), logged.line.as_bytes())?;
        database.sync()?;
        Ok(Arc::new(logged))
    }

    /// This comes before anybody sees an entry, so that its loss never goes unnoticed.
    fn record_length(&mut self, entries: u64) -> Result<()> {
        if !self.current.has_checksums {
            return Ok(());
        }

        self.current.entries = entries;
        self.or_halt(self.stored.folder.write_current(*self.current))
    }

    /// Writes `current` and `checkpoint` if they are not what they should be, and names those.
    pub(super) fn mend_side_files(&mut self) -> Result<Vec<&'static str>> {
        let folder = &self.stored.folder;
        let timeline = self.stored.timeline();
        if self.current.has_checksums {
            self.current.entries = timeline.tree.size();
        }

        let mut mended = Vec::new();
        if folder.read_current() != Ok(Some(*self.current)) {
            folder.write_current(*self.current)?;
            mended.push(CURRENT_FILE);
        }
        if folder.read_checkpoint() != Ok(Some(self.stored.checkpoint(&timeline)?)) {
            self.stored.keep_checkpoint(&timeline)?;
            mended.push(CHECKPOINT_FILE);
        }
        Ok(mended)
    }

    /// Lets readers see an entry that is stored.
    fn apply(&self, logged: Arc<Logged>, sealed: Vec<SealedLine>) -> Result<Arc<Timeline>> {
        let mut state = locked(&self.stored.state);
        Arc::make_mut(&mut state)
            .apply(logged, sealed)
            .map_err(|error| self.halt(error))?;
        let timeline = Arc::new(state.timeline.clone());
        drop(state);

        *locked(&self.stored.timeline) = timeline.clone();
        Ok(timeline)
    }

    /// sled keeps deleted values, so erasing means copying all else to a new database.
    pub(super) fn rewrite_database(&mut self) -> Result<()> {
        let entries = self.stored.timeline().tree.size();
        let next = CurrentDatabase {
            generation: self.current.generation + 1,
            erased_up_to: entries,
            entries,
            has_checksums: true,
        };

        let database = self.or_halt(self.copy_database(next))?;
        *locked(&self.stored.database) = Arc::new(database);
        *self.current = next;

        self.or_halt(self.remove_old_databases())
    }

    fn copy_database(&self, next: CurrentDatabase) -> Result<Database> {
        // An earlier copy may have been cut short.
        self.remove_old_databases()?;

        // Half a copy must not keep the disk full for the other assemblies.
        let database = self
            .fill_database(next)
            .inspect_err(|_| drop(self.remove_old_databases()))?;

        self.stored.folder.write_current(next)?;
        Ok(database)
    }

    fn fill_database(&self, next: CurrentDatabase) -> Result<Database> {
        let database = Database::open(&self.stored.folder.database(next))?;
        self.stored
            .for_each_item(&self.stored.state(), |key, bytes| database.put(key, bytes))?;
        database.sync()?;
        Ok(database)
    }

    pub(super) fn remove_old_databases(&self) -> Result<()> {
        let live = self.stored.database();
        self.stored.folder.remove_databases_but(live.path())
    }

    /// After a failed write nobody knows what the disk holds. Going on could give a term two
    /// panels, so we stop, and leave it to the next start to read what is really there.
    pub(super) fn or_halt<T>(&self, result: Result<T>) -> Result<T> {
        match self.stored.database().engine.noting(result) {
            Err(error) if error.is_damage() => Err(error),
            Err(error) if matches!(error.code, Code::Storage | Code::File) => Err(self.halt(error)),
            other => other,
        }
    }

    fn halt(&self, error: Error) -> Error {
        tracing::error!(
            assembly = self.stored.timeline().name(),
            cause = error.cause(),
            "changes are stopped until a restart"
        );

        let mut halt = locked(&self.stored.halt);
        let first_cause = halt.get_or_insert(Halt::Failed(Box::new(error)));
        StoreRefusal::Halted(first_cause.clone()).into()
    }
}
