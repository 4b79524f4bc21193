//! All the assemblies of one data directory.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use tokio::sync::watch;

use super::backups::LastBackup;
use super::beacon::BeaconOptions;
use super::clock::Clock;
use super::deleted::Deleted;
use super::driver;
use super::hosted::{Hosted, Shared};
use super::scrubbing;
use super::witnesses::WitnessOptions;
use crate::assembly::settings::Settings;
use crate::error::daemon::RequestRefusal;
use crate::error::{Error, Result};
use crate::numbering::Time;
use crate::store::{Act, DataDir, StoredAssembly, locked};

/// How much of an unknown name a refusal repeats.
const NAME_LETTERS_SHOWN: usize = 80;

/// Its methods check nobody's rights. Whatever a caller asks for goes through the door.
pub struct Daemon {
    shared: Arc<Shared>,
    assemblies: Mutex<BTreeMap<String, Arc<Hosted>>>,
    /// Those that could not be opened. One damaged assembly must not stop the others.
    unavailable: Mutex<BTreeMap<String, Error>>,
    pub(super) deleted: Deleted,
    /// Held while an assembly is created or deleted, so that two cannot take one name.
    pub(super) creating: Mutex<()>,
    pub last_backup: LastBackup,
}

impl Daemon {
    pub fn open(
        dir: DataDir,
        clock: Arc<dyn Clock>,
        beacon: BeaconOptions,
        witnesses: WitnessOptions,
    ) -> Result<Arc<Self>> {
        let shared = Arc::new(Shared {
            dir,
            clock,
            beacon,
            witnesses,
            stopping: watch::Sender::new(false),
            scrubbing: Mutex::default(),
        });

        let dir = &shared.dir;
        let deleted = Deleted::open(dir)?;
        let mut assemblies = BTreeMap::new();
        let mut unavailable = BTreeMap::new();
        for name in dir.assembly_names()? {
            match StoredAssembly::open(dir, &name) {
                Ok(Some(stored)) => {
                    assemblies.insert(name, Hosted::new(stored, shared.clone()));
                }
                // A creation was cut short, and nobody ever saw this assembly.
                Ok(None) => {}
                Err(error) => {
                    tracing::error!(
                        assembly = name,
                        cause = error.cause(),
                        cure = error.cure(),
                        "cannot open the assembly"
                    );
                    unavailable.insert(name, error);
                }
            }
        }

        Ok(Arc::new(Self {
            shared,
            assemblies: Mutex::new(assemblies),
            unavailable: Mutex::new(unavailable),
            deleted,
            creating: Mutex::default(),
            last_backup: LastBackup::default(),
        }))
    }

    /// Resumes whatever was pending, and from then on keeps each schedule.
    pub fn start(&self) {
        for hosted in self.assemblies() {
            driver::start(&hosted);
            scrubbing::start(&hosted);
        }
    }

    /// Ends drivers and event streams. Nothing needs flushing, since every change that was
    /// answered is already on disk.
    pub fn stop(&self) {
        self.shared.stopping.send_replace(true);
        for hosted in self.assemblies() {
            hosted.keep_clock_note();
        }
    }

    pub fn dir(&self) -> &DataDir {
        &self.shared.dir
    }

    pub fn now(&self) -> Time {
        self.shared.clock.now()
    }

    pub fn assemblies(&self) -> Vec<Arc<Hosted>> {
        locked(&self.assemblies).values().cloned().collect()
    }

    /// The assemblies that could not be opened, each with the cause.
    pub fn unavailable(&self) -> BTreeMap<String, String> {
        locked(&self.unavailable)
            .iter()
            .map(|(name, error)| (name.clone(), error.cause()))
            .collect()
    }

    /// False only if there are assemblies, and every one of them is halted or unavailable.
    pub fn is_ready(&self) -> bool {
        let assemblies = self.assemblies();
        let is_empty = assemblies.is_empty() && locked(&self.unavailable).is_empty();
        is_empty || assemblies.iter().any(|hosted| !hosted.is_halted())
    }

    pub(super) fn publishes_any(&self) -> bool {
        self.assemblies().iter().any(|hosted| hosted.is_published())
    }

    pub(super) fn find(&self, name: &str) -> Result<Arc<Hosted>> {
        if let Some(hosted) = locked(&self.assemblies).get(name) {
            return Ok(hosted.clone());
        }
        if let Some(error) = locked(&self.unavailable).get(name) {
            return Err(error.clone());
        }
        self.deleted.must_not_include(name)?;

        let name = name.chars().take(NAME_LETTERS_SHOWN).collect();
        Err(RequestRefusal::UnknownAssembly { name }.into())
    }

    /// Stops serving an assembly that has been deleted.
    pub(super) fn forget(&self, name: &str) {
        locked(&self.assemblies).remove(name);
        locked(&self.unavailable).remove(name);
    }

    pub(super) fn create(&self, actor: &str, settings: Settings) -> Result<Arc<Hosted>> {
        let _one_at_a_time = locked(&self.creating);
        self.deleted.must_leave_free(&settings.name)?;
        let time = self.now();
        let stored = StoredAssembly::create(self.dir(), settings, &Act { actor, time })?;

        let hosted = Hosted::new(stored, self.shared.clone());
        locked(&self.assemblies).insert(hosted.name().to_owned(), hosted.clone());
        tracing::info!(assembly = hosted.name(), actor, "created");

        driver::start(&hosted);
        scrubbing::start(&hosted);
        Ok(hosted)
    }
}
