//! Creates an assembly on disk, or opens it again and finishes what a crash left undone.

use std::sync::{Arc, Mutex};

use super::database::{Database, ItemKey};
use super::engine::{Engine, damaged};
pub(super) use super::examining::Scrutiny;
use super::examining::{Examined, check_ids, examine};
use super::folder::{AssemblyFolder, CurrentDatabase};
use super::stored::{Keys, StoredAssembly};
use super::trial::{Trial, must_have_room};
use super::{Act, DataDir, containment, fresh_randomness};
use crate::assembly::event::Event;
use crate::assembly::settings::Settings;
use crate::assembly::timeline::{Logged, Timeline};
use crate::error::Result;
use crate::error::damage::DatabaseDamage;
use crate::error::store::{Damage, StoreRefusal};
use crate::ledger::checkpoint::Signer;

impl StoredAssembly {
    pub fn create(dir: &DataDir, settings: Settings, act: &Act<'_>) -> Result<Self> {
        settings.check()?;

        // Some file systems do not tell cases apart.
        let mut names = dir.assembly_names()?.into_iter();
        if let Some(assembly) = names.find(|name| name.eq_ignore_ascii_case(&settings.name)) {
            return Err(StoreRefusal::NameTaken { assembly }.into());
        }

        let folder = dir.assembly(&settings.name);
        let keys = Keys {
            signing: fresh_randomness()?,
            household: fresh_randomness()?,
        };
        let signer = Signer::new(&settings.name, &keys.signing)?;
        let line = Timeline::first_line(act.time, act.actor, signer.verifier_key(), settings)?;

        let created = Self::write_first_entry(&folder, &keys, &line);
        if created.is_err() {
            // Nobody has seen it yet, so it can simply go. The first error is the one to report.
            drop(folder.discard_creation());
        }
        created
    }

    fn write_first_entry(folder: &AssemblyFolder, keys: &Keys, line: &str) -> Result<Self> {
        folder.begin_creation()?;

        let database = Database::open(&folder.database(CurrentDatabase::FIRST))?;
        database.put(ItemKey::KEYS, &serde_json::to_vec(keys).unwrap_or_default())?;
        database.put(ItemKey::entry(0), line.as_bytes())?;
        database.sync()?;

        folder.write_current(CurrentDatabase::FIRST)?;
        Self::load(
            folder.clone(),
            CurrentDatabase::FIRST,
            database,
            Scrutiny::Apply,
        )
    }

    /// Nothing if the folder is what a creation left when it was cut short. If it is damaged, its
    /// files stay as they are.
    pub fn open(dir: &DataDir, name: &str) -> Result<Option<Self>> {
        let folder = dir.assembly(name);

        let Some(current) = folder.read_current()? else {
            if !folder.is_unfinished_creation()? {
                return Err(Damage::CurrentMissing.into());
            }
            folder.discard_creation()?;
            tracing::warn!(
                assembly = name,
                "removed a folder that held no whole assembly"
            );
            return Ok(None);
        };

        // sled can panic even while it is dropped.
        let path = folder.database(current);
        containment::catch(|| Self::open_after_trial(folder, current))
            .unwrap_or_else(|| Err(damaged(&path, DatabaseDamage::Panic)))
            .map(Some)
    }

    fn open_after_trial(folder: AssemblyFolder, current: CurrentDatabase) -> Result<Self> {
        let tried_folder = folder.clone();
        let examined = Trial::of(&folder, current)?.read(move |copy| {
            let examined = examine(&tried_folder, current, copy, Scrutiny::Apply)?;
            if !current.has_checksums {
                check_ids(copy, &examined.assembly.register)?;
            }
            Ok(examined)
        })?;

        let database = Database {
            engine: Engine::open(&folder.database(current))?,
            has_checksums: current.has_checksums,
        };
        // A failing disk may give other bytes the second time.
        database.get(ItemKey::entry(examined.assembly.timeline.tree.size() - 1))?;

        Self::resume(folder, current, database, examined)
    }

    /// For a database that has just been filled.
    pub(super) fn load(
        folder: AssemblyFolder,
        current: CurrentDatabase,
        database: Database,
        scrutiny: Scrutiny,
    ) -> Result<Self> {
        let examined = examine(&folder, current, &database, scrutiny)?;
        Self::resume(folder, current, database, examined)
    }

    fn resume(
        folder: AssemblyFolder,
        current: CurrentDatabase,
        database: Database,
        examined: Examined,
    ) -> Result<Self> {
        let timeline = Arc::new(examined.assembly.timeline.clone());
        let stored = Self {
            folder,
            keys: examined.keys,
            signer: examined.signer,
            database: Mutex::new(Arc::new(database)),
            state: Mutex::new(Arc::new(examined.assembly)),
            timeline: Mutex::new(timeline.clone()),
            directory: Mutex::default(),
            halt: Mutex::default(),
            is_just_upgraded: !current.has_checksums,
            current: Mutex::new(current),
        };

        stored.folder.end_creation()?;
        stored.writer()?.mend_side_files()?;
        stored.finish_rewrite(&timeline, current)?;
        Ok(stored)
    }

    /// A crash can come between an erasure's entry and the removal of the old database. The same
    /// copying gives the items of data format 1 their checksums.
    fn finish_rewrite(&self, timeline: &Timeline, current: CurrentDatabase) -> Result<()> {
        let mut writer = self.writer()?;
        writer.remove_old_databases()?;

        if last_erasure(timeline).is_some_and(|index| index >= current.erased_up_to) {
            // A failure halts the assembly, which can then still be read and backed up.
            return match writer.rewrite_database() {
                Err(error) if error.is_damage() => Err(error),
                Ok(()) | Err(_) => Ok(()),
            };
        }
        if current.has_checksums {
            return Ok(());
        }

        let assembly = timeline.name();
        if let Err(error) = must_have_room(self.database().path(), self.folder.path()) {
            let cause = error.cause();
            tracing::warn!(
                assembly,
                cause,
                "stays in data format 1 until the next start"
            );
            return Ok(());
        }
        writer.rewrite_database()?;
        tracing::info!(assembly, "migrated to data format 2");
        Ok(())
    }
}

/// The index of the last entry that erased people, or emptied the register by new settings.
fn last_erasure(timeline: &Timeline) -> Option<u64> {
    let erases = |logged: &&Logged| {
        let event = &logged.entry.event;
        if let Event::Configured { settings, .. } = event {
            let before = timeline.settings_before(logged.entry.index);
            return !event.is_sealed() && before.is_some_and(|before| !settings.reads_like(before));
        }
        matches!(event, Event::Enrolled(turnover) if turnover.erases())
    };

    let last = timeline.log.iter().map(Arc::as_ref).rfind(erases)?;
    Some(last.entry.index)
}
