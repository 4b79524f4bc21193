//! Deleting an assembly from the running daemon.

use super::assemblies::Daemon;
use crate::error::deletion::DeletionRefusal;
use crate::error::{Error, Result};
use crate::limits;
use crate::store::deletion::{self, Deletion};
use crate::store::{Act, locked};

impl Daemon {
    /// From here on the assembly is gone, but its files wait for [`Self::remove_files_of`].
    pub(super) fn delete(&self, name: &str, actor: &str, reason: &str) -> Result<Deletion> {
        check_reason(reason)?;
        let _one_at_a_time = locked(&self.creating);

        // Only a name that the daemon knows may become a path.
        let hosted = match self.find(name) {
            Ok(hosted) => Some(hosted),
            Err(_) if self.unavailable().contains_key(name) => None,
            Err(unknown) => return Err(unknown),
        };

        let time = self.now();
        let stored = hosted.as_ref().map(|hosted| &hosted.stored);
        let deletion = deletion::begin(self.dir(), name, stored, &Act { actor, time }, reason)?;

        self.deleted.add(deletion.clone());
        self.forget(name);
        if let Some(hosted) = hosted {
            hosted.end_tasks();
        }
        tracing::info!(assembly = name, actor, "deleted");
        Ok(deletion)
    }

    pub(super) fn remove_files_of(&self, deleted: &Deletion) -> Result<()> {
        let _one_at_a_time = locked(&self.creating);

        deletion::finish(self.dir()).map_err(|error| {
            Error::from(DeletionRefusal::FilesRemain {
                name: deleted.name.clone(),
                error: Box::new(error),
            })
        })
    }
}

fn check_reason(reason: &str) -> Result<()> {
    let is_fit = (1..=limits::PUBLIC_TEXT_BYTES).contains(&reason.len())
        && !reason.chars().any(char::is_control);
    if is_fit {
        Ok(())
    } else {
        Err(DeletionRefusal::UnfitReason.into())
    }
}
