//! Creates an assembly on disk, or opens it again and finishes what a crash left undone.

use std::sync::{Arc, Mutex};

use super::database::{Database, ItemKey, ItemKind};
use super::folder::{AssemblyFolder, Current};
use super::stored::{Keys, StoredAssembly};
use super::{Act, DataDir, durable, fresh};
use crate::assembly::event::Event;
use crate::assembly::sealed::SealedLine;
use crate::assembly::settings::Settings;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{Logged, Timeline};
use crate::convert::Convert;
use crate::error::store::{Damage, StoreRefusal};
use crate::error::{Code, Error, Result};
use crate::ledger::checkpoint::{Checkpoint, Signer};
use crate::verify::replay;

/// How far stored entries are believed.
#[derive(Clone, Copy)]
pub(super) enum Scrutiny {
    /// They are held to the rules and to their seals, which is quick.
    Apply,
    /// Every decision is repeated too, as an auditor would.
    Replay,
}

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
            signing: fresh()?,
            household: fresh()?,
        };
        let signer = Signer::new(&settings.name, &keys.signing)?;
        let line = Timeline::first_line(act.time, act.actor, signer.verifier_key(), settings)?;

        let created = Self::write_first_entry(&folder, &keys, &line);
        if created.is_err() {
            // Nobody has seen it yet, so it can simply go. The first error is the one to report.
            drop(durable::remove_folder(folder.path()));
        }
        created
    }

    fn write_first_entry(folder: &AssemblyFolder, keys: &Keys, line: &str) -> Result<Self> {
        durable::create_folder(folder.path())?;

        let database = Database::open(&folder.database(Current::FIRST))?;
        database.put(ItemKey::KEYS, &serde_json::to_vec(keys).unwrap_or_default())?;
        database.put(ItemKey::entry(0), line.as_bytes())?;
        database.sync()?;

        folder.write_current(Current::FIRST)?;
        Self::load(folder.clone(), Current::FIRST, database, Scrutiny::Apply)
    }

    /// Nothing if the folder is what a creation left when it was cut short.
    pub fn open(dir: &DataDir, name: &str) -> Result<Option<Self>> {
        let folder = dir.assembly(name);

        let Some(current) = folder.read_current()? else {
            if !folder.is_unfinished_creation()? {
                return Err(Damage::CurrentMissing.into());
            }
            durable::remove_folder(folder.path())?;
            return Ok(None);
        };

        // sled would make a new one in silence.
        let path = folder.database(current);
        if !path.join("db").exists() {
            return Err(Damage::DatabaseMissing.into());
        }

        let database = Database::open(&path)?;
        Self::load(folder, current, database, Scrutiny::Apply).map(Some)
    }

    pub(super) fn load(
        folder: AssemblyFolder,
        current: Current,
        database: Database,
        scrutiny: Scrutiny,
    ) -> Result<Self> {
        let keys = database.get(ItemKey::KEYS)?;
        let keys: Keys = serde_json::from_slice(&keys).map_err(|_| Damage::KeysUnreadable)?;

        let assembly = read_log(&database, scrutiny).map_err(as_damage)?;
        let timeline = Arc::new(assembly.timeline.clone());
        let signer = Signer::new(timeline.name(), &keys.signing)?;
        check_belonging(&folder, &timeline, &signer)?;

        let stored = Self {
            folder,
            keys,
            signer,
            database: Mutex::new(Arc::new(database)),
            state: Mutex::new(Arc::new(assembly)),
            timeline: Mutex::new(timeline.clone()),
            directory: Mutex::default(),
            halt: Mutex::default(),
            current: Mutex::new(current),
        };
        stored.keep_checkpoint(&timeline)?;
        stored.finish_erasure(&timeline, current)?;
        Ok(stored)
    }

    /// A crash can come between an erasure's entry and the removal of the old database.
    fn finish_erasure(&self, timeline: &Timeline, current: Current) -> Result<()> {
        let mut since_last_rewrite = timeline.log.iter().skip(current.erased_up_to.to_usize());

        let mut writer = self.writer()?;
        if since_last_rewrite.any(|logged| erases(&logged.entry.event)) {
            writer.rewrite_database()
        } else {
            writer.remove_old_databases()
        }
    }
}

fn erases(event: &Event) -> bool {
    matches!(event, Event::Enrolled(turnover) if turnover.erases())
}

/// Folds the stored log into a state.
fn read_log(database: &Database, scrutiny: Scrutiny) -> Result<Assembly> {
    let text = |bytes| String::from_utf8(bytes).map_err(|_| Damage::EntryNotText);
    let mut assembly = Assembly::begin(text(database.get(ItemKey::entry(0))?)?)?;

    for index in 1.. {
        let Some(line) = database.find(ItemKey::entry(index))? else {
            break;
        };
        let logged = Arc::new(Logged::read(text(line)?)?);
        let fetch = |number| database.get(ItemKey::new(index, ItemKind::Sealed, number));
        let sealed = SealedLine::unseal(logged.entry.sealed, fetch)?;

        match scrutiny {
            Scrutiny::Apply => assembly.apply(logged, sealed)?,
            Scrutiny::Replay => replay::repeat(&mut assembly, &logged, sealed, &())?,
        }
    }
    Ok(assembly)
}

/// The log must be the one that this key signs, in this folder, and no older than was last signed.
fn check_belonging(folder: &AssemblyFolder, timeline: &Timeline, signer: &Signer) -> Result<()> {
    let is_own_folder = folder
        .path()
        .file_name()
        .is_some_and(|name| name == timeline.name());
    if !is_own_folder || signer.verifier_key() != timeline.key {
        return Err(Damage::Mismatched.into());
    }

    if let Some(note) = folder.read_checkpoint()? {
        let last_signed = Checkpoint::open(&note, &timeline.key).map_err(as_damage)?;
        if !last_signed.is_prefix_of(&timeline.tree) {
            return Err(Damage::BehindCheckpoint.into());
        }
    }
    Ok(())
}

/// What we stored ourselves breaks no rule, so a refusal means that it was damaged.
fn as_damage(error: Error) -> Error {
    if error.code == Code::Storage {
        return error;
    }
    Damage::Refused(Box::new(error)).into()
}
