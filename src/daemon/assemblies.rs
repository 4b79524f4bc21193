//! All the assemblies of one data directory.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::{Arc, Mutex};

use tokio::sync::watch;

use super::Caller;
use super::beacon::BeaconOptions;
use super::clock::Clock;
use super::driver;
use super::hosted::{Hosted, Surroundings};
use crate::assembly::settings::Settings;
use crate::error::{Code, Error, Result};
use crate::store::{Act, DataDir, Stored, backup, locked};

pub struct Daemon {
    dir: DataDir,
    around: Arc<Surroundings>,
    assemblies: Mutex<BTreeMap<String, Arc<Hosted>>>,
    /// One damaged assembly must not stop the others.
    unavailable: BTreeMap<String, Error>,
    creating: Mutex<()>,
}

impl Daemon {
    pub fn open(dir: DataDir, clock: Arc<dyn Clock>, beacon: BeaconOptions) -> Result<Arc<Self>> {
        let around = Arc::new(Surroundings {
            clock,
            beacon,
            stopping: watch::Sender::new(false),
        });
        let (mut assemblies, mut unavailable) = (BTreeMap::new(), BTreeMap::new());
        for name in dir.assembly_names()? {
            match Stored::open(&dir, &name) {
                Ok(stored) => assemblies
                    .extend(stored.map(|stored| (name, Hosted::new(stored, around.clone())))),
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
            dir,
            around,
            assemblies: Mutex::new(assemblies),
            unavailable,
            creating: Mutex::default(),
        }))
    }

    /// Resumes whatever was pending, and from then on keeps each schedule.
    pub fn start(self: &Arc<Self>) {
        self.assemblies().iter().for_each(driver::start);
    }

    /// Ends schedulers and event streams. Nothing needs flushing: every answered change is already on disk.
    pub fn stop(&self) {
        self.around.stopping.send_replace(true);
    }

    pub fn dir(&self) -> &DataDir {
        &self.dir
    }

    pub fn now(&self) -> i64 {
        self.around.clock.now()
    }

    pub fn assemblies(&self) -> Vec<Arc<Hosted>> {
        locked(&self.assemblies).values().cloned().collect()
    }

    pub fn unavailable(&self) -> BTreeMap<String, String> {
        self.unavailable
            .iter()
            .map(|(name, error)| (name.clone(), error.cause().clone()))
            .collect()
    }

    pub fn assembly(&self, caller: &Caller, name: &str) -> Result<Arc<Hosted>> {
        let hosted = locked(&self.assemblies).get(name).cloned();
        caller.admit(
            name,
            hosted
                .as_ref()
                .is_some_and(|hosted| hosted.stored.timeline().published),
        )?;
        hosted.ok_or_else(|| {
            let cause = format!(
                "there is no assembly named {:?}",
                name.chars().take(80).collect::<String>()
            );
            let unknown = Error::worded(
                Code::NotFound,
                cause,
                "`allot list` shows the names, and `allot create` makes one",
            );
            self.unavailable.get(name).cloned().unwrap_or(unknown)
        })
    }

    pub fn create(&self, caller: &Caller, settings: Settings) -> Result<Arc<Hosted>> {
        caller.admit(&settings.name, false)?;
        let _one_at_a_time = locked(&self.creating);
        let stored = Stored::create(
            &self.dir,
            settings,
            &Act {
                actor: caller.name(),
                time: self.now(),
            },
        )?;
        let hosted = Hosted::new(stored, self.around.clone());
        locked(&self.assemblies).insert(hosted.name().to_owned(), hosted.clone());
        tracing::info!(assembly = hosted.name(), actor = caller.name(), "created");
        driver::start(&hosted);
        Ok(hosted)
    }

    pub fn backup(&self, out: &mut dyn Write) -> Result<()> {
        backup::write(
            &self.dir,
            self.assemblies().iter().map(|hosted| &hosted.stored),
            out,
        )?;
        // The others are still worth having, but a backup with a hole must not look fresh to the alerts.
        if self.unavailable.is_empty() {
            self.dir.note_backup(self.now())
        } else {
            Ok(())
        }
    }
}
