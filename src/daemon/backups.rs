//! Takes a backup of the whole daemon, and knows when the last complete one was taken.

use std::io::Write;
use std::sync::Mutex;

use super::tokens::Tokens;
use crate::error::Result;
use crate::error::store::BackupRefusal;
use crate::numbering::Time;
use crate::store::backup::BackupWriter;
use crate::store::{DataDir, StoredAssembly, locked};

/// By how much a clock may be set back before the last backup's time is no longer believed.
const CLOCK_SLACK_SECONDS: i64 = 300;

/// Gives the names of what is missing. The backup is then still whole as a file, and restores all
/// else.
pub(super) fn write<'a>(
    dir: &DataDir,
    tokens: &Tokens,
    assemblies: impl Iterator<Item = &'a StoredAssembly>,
    unavailable: impl Iterator<Item = String>,
    out: &mut dyn Write,
) -> Result<Vec<String>> {
    let mut backup = BackupWriter::begin(out)?;

    // The tokens come from memory, which also knows of revocations that the disk has not taken.
    backup.add_tokens(&tokens.to_file()?)?;
    for stored in assemblies {
        backup.add_assembly(stored)?;
    }
    for name in unavailable {
        backup.leave_out(&name, BackupRefusal::Unopened.into())?;
    }
    backup.add_deletions(dir)?;

    let missing = backup.finish()?;
    for (name, error) in &missing {
        tracing::error!(name, cause = error.cause(), "missing from the backup");
    }

    Ok(missing.into_keys().collect())
}

/// When the last complete backup was given out. A full disk is when a backup is needed most, so the
/// time waits in memory until the disk takes it.
#[derive(Default)]
pub struct LastBackup {
    unstored: Mutex<Option<Time>>,
}

impl LastBackup {
    /// Nothing if there was none, or if its time lies ahead: one of the two clocks was wrong then,
    /// and the backup may be of any age.
    pub fn age_in_seconds(&self, dir: &DataDir, now: Time) -> Option<i64> {
        let time = locked(&self.unstored).or_else(|| dir.last_backup())?;
        let age = now.seconds_since(time);
        (age >= -CLOCK_SLACK_SECONDS).then_some(age.max(0))
    }

    pub(super) fn note(&self, dir: &DataDir, time: Time) {
        *locked(&self.unstored) = Some(time);
        if let Err(error) = self.store_pending(dir) {
            tracing::warn!(cause = error.cause(), "cannot store the time of the backup");
        }
    }

    /// Does nothing unless an earlier attempt has failed.
    pub fn store_pending(&self, dir: &DataDir) -> Result<()> {
        let mut unstored = locked(&self.unstored);
        if let Some(time) = *unstored {
            dir.note_backup(time)?;
            *unstored = None;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::faults::{InjectedFault, inject};

    const NOW: Time = Time(1_800_000_000);

    #[test]
    fn a_backup_on_a_full_disk_counts_and_its_time_is_stored_later() {
        let folder = tempfile::tempdir().unwrap();
        let dir = DataDir::open(folder.path()).unwrap();
        let last = LastBackup::default();

        inject(InjectedFault::DiskFull, 0, || last.note(&dir, NOW));
        assert_eq!(last.age_in_seconds(&dir, Time(NOW.0 + 7)), Some(7));
        assert_eq!(dir.last_backup(), None);

        last.store_pending(&dir).unwrap();
        assert_eq!(dir.last_backup(), Some(NOW));
    }

    #[test]
    fn a_backup_dated_in_the_future_is_not_fresh() {
        let folder = tempfile::tempdir().unwrap();
        let dir = DataDir::open(folder.path()).unwrap();

        for (ahead, age) in [(6 * 365 * 86_400, None), (86_400, None), (2, Some(0))] {
            dir.note_backup(Time(NOW.0 + ahead)).unwrap();
            assert_eq!(LastBackup::default().age_in_seconds(&dir, NOW), age);
        }
    }
}
