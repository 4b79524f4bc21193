//! The only way to change a stored assembly: decide, store durably, and only then let anybody see it.

use std::sync::{Arc, MutexGuard};

use super::stored::{Current, Stored};
use super::vault::{Key, Kind, Vault};
use super::{durable, fresh, locked};
use crate::assembly::command::{Change, Command};
use crate::assembly::part::Part;
use crate::assembly::timeline::Logged;
use crate::error::{Code, Error, Result};
use crate::sortition::Progress;

/// Who acts, and when by the daemon's clock.
#[derive(Clone, Copy)]
pub struct Act<'a> {
    pub actor: &'a str,
    pub time: i64,
}

/// One at a time for each assembly.
pub struct Writer<'a> {
    pub stored: &'a Stored,
    current: MutexGuard<'a, Current>,
}

impl Stored {
    /// Waits for its turn.
    pub fn writer(&self) -> Result<Writer<'_>> {
        let current = self.turn.lock().unwrap_or_else(|poisoned| {
            locked(&self.halted)
                .get_or_insert_with(|| "a change broke off with an internal fault".into());
            poisoned.into_inner()
        });
        match self.halted() {
            None => Ok(Writer {
                stored: self,
                current,
            }),
            Some(cause) => Err(stopped(&cause)),
        }
    }
}

fn stopped(cause: &str) -> Error {
    let cure = "mend the disk and restart the daemon, which recovers; `allot status` then shows whether the last change was kept";
    Error::worded(
        Code::Storage,
        format!("this assembly takes no changes, because {cause}"),
        cure,
    )
}

impl Writer<'_> {
    /// After a failed write nobody knows what the disk holds. Going on could give a term two panels, so we stop, and
    /// leave it to the next start to read what is really there.
    pub(super) fn or_halt<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| {
            if matches!(error.code, Code::Storage | Code::File) {
                self.halt(&error)
            } else {
                error
            }
        })
    }

    fn halt(&self, error: &Error) -> Error {
        tracing::error!(
            assembly = self.stored.timeline().name(),
            cause = error.cause(),
            "changes are stopped until a restart"
        );
        stopped(locked(&self.stored.halted).get_or_insert_with(|| error.cause().clone()))
    }

    /// The time of the next entry. A clock that is set back never reorders the log.
    pub fn time(&self, now: i64) -> i64 {
        now.max(self.stored.timeline().time())
    }

    pub fn submit(
        &mut self,
        act: &Act<'_>,
        command: Command,
        progress: &dyn Progress,
    ) -> Result<()> {
        self.begin()?;
        self.finish(act, command, progress)
    }

    /// Makes room for the items of the next entry, and gives its index.
    pub(super) fn begin(&self) -> Result<u64> {
        if let Some(cause) = self.stored.halted() {
            return Err(stopped(&cause));
        }
        let index = self.stored.timeline().tree.size();
        self.or_halt(self.stored.vault().clear_from(index))
            .map(|()| index)
    }

    pub(super) fn finish(
        &mut self,
        act: &Act<'_>,
        command: Command,
        progress: &dyn Progress,
    ) -> Result<()> {
        let act = Act {
            time: self.time(act.time),
            ..*act
        };
        let change = self.stored.state().decide(command, act.time, progress)?;
        let logged = self.or_halt(self.store(&act, &change))?;
        let timeline = {
            let mut state = locked(&self.stored.state);
            Arc::make_mut(&mut state)
                .apply(logged.clone(), change.parts)
                .map_err(|error| self.halt(&error))?;
            Arc::new(state.timeline.clone())
        };
        *locked(&self.stored.timeline) = timeline.clone();
        tracing::info!(
            assembly = timeline.name(),
            index = logged.entry.index,
            event = logged.entry.event.kind(),
            actor = act.actor,
            "logged"
        );
        self.or_halt(self.stored.keep_checkpoint(&timeline))
    }

    /// The entry is one key, written after all that it refers to is on disk. That makes the whole change atomic.
    fn store(&self, act: &Act<'_>, change: &Change) -> Result<Arc<Logged>> {
        let (timeline, vault) = (self.stored.timeline(), self.stored.vault());
        let index = timeline.tree.size();
        let keep =
            |number: u32, line: &[u8]| vault.put(Key::new(index, Kind::Sealed, number), line);
        let seal = if change.event.is_sealed() {
            Part::seal(fresh()?, &change.parts, keep)?
        } else {
            None
        };
        let logged =
            Logged::read(timeline.next_line(act.time, act.actor, change.event.clone(), seal)?)?;
        if seal.is_some() {
            vault.sync()?;
        }
        vault.put(Key::new(index, Kind::Entry, 0), logged.line.as_bytes())?;
        vault.sync().map(|()| Arc::new(logged))
    }

    /// sled keeps deleted values, so erasing means copying all else to a new database and deleting the old one.
    pub(super) fn scrub(&mut self) -> Result<()> {
        let (stored, state) = (self.stored, self.stored.state());
        let next = Current {
            generation: self.current.generation + 1,
            scrubbed: state.timeline.tree.size(),
        };
        let copy = || {
            self.remove_old_databases()?;
            let vault = Vault::open(&next.database(&stored.folder))?;
            stored.each_item(&state, |key, bytes| vault.put(key, bytes))?;
            vault.sync()?;
            next.write(&stored.folder).map(|()| vault)
        };
        *locked(&stored.vault) = Arc::new(self.or_halt(copy())?);
        *self.current = next;
        self.or_halt(self.remove_old_databases())
    }

    pub(super) fn remove_old_databases(&self) -> Result<()> {
        let (folder, vault) = (&self.stored.folder, self.stored.vault());
        let databases = durable::list(folder)?
            .into_iter()
            .filter(|name| name.starts_with("sled-"))
            .map(|name| folder.join(name));
        databases
            .filter(|path| path != vault.path())
            .try_for_each(|path| durable::remove_folder(&path))
    }
}
