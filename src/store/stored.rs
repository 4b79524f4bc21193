//! One assembly on disk and in memory: how it is created, opened again, and read.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde::{Deserialize, Serialize};

use super::identities::Scrubber;
use super::vault::{Key, Kind, Vault};
use super::{Act, DataDir, damaged, durable, fresh, locked};
use crate::assembly::event::Event;
use crate::assembly::part::Part;
use crate::assembly::register::Directory;
use crate::assembly::settings::Settings;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{Logged, Timeline};
use crate::error::{Code, Error, Result};
use crate::ledger::Hash;
use crate::ledger::checkpoint::{Checkpoint, Signer};
use crate::verify::bundle;

/// Readers never wait for the disk: they take the last state that was stored durably.
pub struct Stored {
    pub(super) folder: PathBuf,
    pub(super) keys: Keys,
    signer: Signer,
    pub(super) vault: Mutex<Arc<Vault>>,
    pub(super) state: Mutex<Arc<Assembly>>,
    /// The state's public half again, under a lock that is never held for long.
    pub(super) timeline: Mutex<Arc<Timeline>>,
    /// Built when an id is first looked up.
    pub(super) directory: Mutex<Option<Arc<Directory>>>,
    pub(super) halted: Mutex<Option<String>>,
    pub(super) turn: Mutex<Current>,
}

/// In no bundle, but in every backup.
#[derive(Serialize, Deserialize)]
pub(super) struct Keys {
    signing: Hash,
    pub household: Hash,
}

/// The file `current`: which database is live. Writing it is what completes a creation or an erasure.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Current {
    pub generation: u64,
    /// Erasures among this many entries have left the disk.
    pub scrubbed: u64,
}

impl Current {
    pub const FIRST: Self = Self {
        generation: 1,
        scrubbed: 0,
    };

    pub fn database(self, folder: &Path) -> PathBuf {
        folder.join(format!("sled-{}", self.generation))
    }

    pub fn write(self, folder: &Path) -> Result<()> {
        durable::write(
            &folder.join("current"),
            &serde_json::to_vec(&self).unwrap_or_default(),
        )
    }
}

impl Stored {
    pub fn create(dir: &DataDir, settings: Settings, act: &Act<'_>) -> Result<Self> {
        settings.check()?;
        // Some file systems do not tell cases apart.
        if let Some(taken) = dir
            .assembly_names()?
            .iter()
            .find(|taken| taken.eq_ignore_ascii_case(&settings.name))
        {
            let cause = format!("an assembly named {taken} already exists");
            return Err(Error::worded(
                Code::AlreadyExists,
                cause,
                "choose another name, or change its settings with `allot configure`",
            ));
        }
        let (folder, keys) = (
            dir.assemblies().join(&settings.name),
            Keys {
                signing: fresh()?,
                household: fresh()?,
            },
        );
        let key = Signer::new(&settings.name, &keys.signing)?
            .verifier_key()
            .to_owned();
        let line = Timeline::first_line(act.time, act.actor, &key, settings)?;
        let create = || {
            durable::create_folder(&folder)?;
            let vault = Vault::open(&Current::FIRST.database(&folder))?;
            vault.put(
                Key::new(0, Kind::Keys, 0),
                &serde_json::to_vec(&keys).unwrap_or_default(),
            )?;
            vault.put(Key::new(0, Kind::Entry, 0), line.as_bytes())?;
            vault.sync()?;
            Current::FIRST.write(&folder)?;
            Self::load(&folder, Current::FIRST, vault, Assembly::apply)
        };
        // Nobody has seen it yet, so a failed creation can simply go.
        create().inspect_err(|_| drop(durable::remove_folder(&folder)))
    }

    /// Nothing if the folder is what a creation left when it was cut short.
    pub fn open(dir: &DataDir, name: &str) -> Result<Option<Self>> {
        let folder = dir.assemblies().join(name);
        let Some(current) = durable::read(&folder.join("current"))? else {
            let unfinished = durable::list(&folder)?
                .iter()
                .all(|file| file == "sled-1" || file == "current.new");
            return if unfinished {
                durable::remove_folder(&folder).map(|()| None)
            } else {
                Err(damaged("the file `current` is missing"))
            };
        };
        let current: Current = serde_json::from_str(&current)
            .map_err(|_| damaged("the file `current` is unreadable"))?;
        if !current.database(&folder).join("db").exists() {
            return Err(damaged("the database is missing"));
        }
        Self::load(
            &folder,
            current,
            Vault::open(&current.database(&folder))?,
            Assembly::apply,
        )
        .map(Some)
    }

    /// Folds the log into a state with `step`, and finishes what a crash left undone.
    pub(super) fn load(folder: &Path, current: Current, vault: Vault, step: Step) -> Result<Self> {
        let keys: Keys = serde_json::from_slice(&vault.get(Key::new(0, Kind::Keys, 0))?)
            .map_err(|_| damaged("the keys are unreadable"))?;
        let assembly = fold(&vault, step).map_err(|error| {
            if error.code == Code::Storage {
                error
            } else {
                damaged(error.cause())
            }
        })?;
        let (timeline, signer) = (
            Arc::new(assembly.timeline.clone()),
            Signer::new(assembly.timeline.name(), &keys.signing)?,
        );
        if signer.verifier_key() != timeline.key
            || folder
                .file_name()
                .is_none_or(|name| name != timeline.name())
        {
            return Err(damaged(
                "the log, its key and its folder do not belong together",
            ));
        }
        let last_signed = durable::read(&folder.join("checkpoint"))?
            .map(|note| Checkpoint::open(&note, &timeline.key))
            .transpose();
        if last_signed
            .map_err(|error| damaged(error.cause()))?
            .is_some_and(|checkpoint| !checkpoint.is_prefix_of(&timeline.tree))
        {
            return Err(damaged(
                "the log is shorter than, or differs from, the last checkpoint that was signed",
            ));
        }
        let stored = Self {
            folder: folder.to_owned(),
            keys,
            signer,
            vault: Mutex::new(Arc::new(vault)),
            state: Mutex::new(Arc::new(assembly)),
            timeline: Mutex::new(timeline.clone()),
            directory: Mutex::default(),
            halted: Mutex::default(),
            turn: Mutex::new(current),
        };
        stored.keep_checkpoint(&timeline)?;
        let erases = |logged: &Arc<Logged>| matches!(logged.entry.event, Event::Enrolled(turnover) if turnover.erased > 0);
        let mut writer = stored.writer()?;
        if timeline
            .log
            .iter()
            .skip(current.scrubbed as usize)
            .any(erases)
        {
            writer.scrub()?
        } else {
            writer.remove_old_databases()?
        }
        drop(writer);
        Ok(stored)
    }

    pub(super) fn keep_checkpoint(&self, timeline: &Timeline) -> Result<()> {
        durable::write(
            &self.folder.join("checkpoint"),
            self.checkpoint(timeline)?.as_bytes(),
        )
    }

    pub fn checkpoint(&self, timeline: &Timeline) -> Result<String> {
        self.signer.sign(&timeline.tree)
    }

    pub fn timeline(&self) -> Arc<Timeline> {
        locked(&self.timeline).clone()
    }

    /// May wait while a large enrollment is taken in.
    pub fn state(&self) -> Arc<Assembly> {
        locked(&self.state).clone()
    }

    /// Take it after the state, so that it holds at least what the state refers to.
    pub(super) fn vault(&self) -> Arc<Vault> {
        locked(&self.vault).clone()
    }

    pub fn halted(&self) -> Option<String> {
        locked(&self.halted).clone()
    }

    /// Every item of `state`, with erased people left out.
    pub(super) fn each_item(
        &self,
        state: &Assembly,
        mut visit: impl FnMut(Key, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let scrubber = Scrubber::new(&state.register);
        self.vault().each(state.timeline.tree.size(), |key, bytes| {
            visit(key, &scrubber.scrub(key, bytes)?)
        })
    }

    pub fn export(&self, kind: bundle::Kind, out: &mut dyn Write) -> Result<()> {
        let (timeline, vault) = (self.timeline(), self.vault());
        let mut line = |line: &[u8]| {
            out.write_all(line)
                .and_then(|()| out.write_all(b"\n"))
                .map_err(super::backup::undelivered)
        };
        line(&bundle::Header::line(kind, self.checkpoint(&timeline)?))?;
        for logged in &timeline.log {
            line(logged.line.as_bytes())?;
            let sealed = logged
                .entry
                .sealed
                .filter(|_| kind == bundle::Kind::Auditor);
            for number in 0..sealed.map_or(0, |seal| seal.lines) {
                line(&vault.get(Key::new(logged.entry.index, Kind::Sealed, number))?)?;
            }
        }
        Ok(())
    }
}

type Step = fn(&mut Assembly, Arc<Logged>, Vec<Part>) -> Result<()>;

fn fold(vault: &Vault, step: Step) -> Result<Assembly> {
    let text =
        |bytes: Vec<u8>| String::from_utf8(bytes).map_err(|_| damaged("a log entry is not text"));
    let mut assembly = Assembly::begin(text(vault.get(Key::new(0, Kind::Entry, 0))?)?)?;
    for index in 1.. {
        let Some(line) = vault.find(Key::new(index, Kind::Entry, 0))? else {
            break;
        };
        let logged = Arc::new(Logged::read(text(line)?)?);
        let parts = Part::unseal(logged.entry.sealed, |number| {
            vault.get(Key::new(index, Kind::Sealed, number))
        })?;
        step(&mut assembly, logged, parts)?;
    }
    Ok(assembly)
}
