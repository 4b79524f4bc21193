//! The assemblies that have been deleted from this data directory.

use std::sync::Mutex;

use crate::error::Result;
use crate::error::deletion::DeletionRefusal;
use crate::store::deletion::{self, Deletion};
use crate::store::{DataDir, locked};

pub struct Deleted(Mutex<Vec<Deletion>>);

impl Deleted {
    /// Also finishes any deletion that a crash cut short.
    pub fn open(dir: &DataDir) -> Result<Self> {
        // Files that cannot be removed must not keep the other assemblies from serving.
        if let Err(error) = deletion::finish(dir) {
            let cause = error.cause();
            tracing::error!(cause, "cannot remove the files of a deleted assembly");
        }
        Ok(Self(Mutex::new(deletion::records(dir)?)))
    }

    pub fn add(&self, deletion: Deletion) {
        locked(&self.0).push(deletion);
    }

    /// Oldest first.
    pub fn all(&self) -> Vec<Deletion> {
        locked(&self.0).clone()
    }

    pub fn must_not_include(&self, name: &str) -> Result<()> {
        if locked(&self.0).iter().any(|deletion| deletion.name == name) {
            let name = name.to_owned();
            return Err(DeletionRefusal::Deleted { name }.into());
        }
        Ok(())
    }

    /// Tokens, links and published checkpoints that name the old assembly must never lead to a new.
    pub fn must_leave_free(&self, name: &str) -> Result<()> {
        let deleted = locked(&self.0);
        let mut names = deleted.iter().map(|deletion| &deletion.name);

        match names.find(|retired| retired.eq_ignore_ascii_case(name)) {
            Some(name) => Err(DeletionRefusal::NameRetired { name: name.clone() }.into()),
            None => Ok(()),
        }
    }
}
