//! Proves that a backup restores, by restoring it into a directory that is then removed.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use tempfile::TempDir;

use super::encryption::{Identities, Plaintext};
use crate::cli::signals::stop_or_hangup;
use crate::daemon::Tokens;
use crate::daemon::clock::{Clock, SystemClock};
use crate::daemon::work::blocking;
use crate::error::{Code, Error, Result};
use crate::store::restore::{RestoreOptions, Restored, rehearse};

pub struct Rehearsal {
    pub backup: PathBuf,
    pub identities: Identities,
    pub checkpoints: Vec<String>,
    /// Where to make the directory, if not among the system's temporary files.
    pub scratch: Option<PathBuf>,
}

pub struct Rehearsed {
    pub restored: Restored,
    pub tokens_in_force: usize,
}

impl Rehearsal {
    pub async fn run(self) -> Result<Rehearsed> {
        let options = RestoreOptions {
            checkpoints: self.checkpoints,
            fork: None,
            time: SystemClock.now(),
        };

        let stop = stop_or_hangup()?;
        let parent = self.scratch.unwrap_or_else(std::env::temp_dir);
        let scratch = TempDir::with_prefix_in("allot-check-", &parent)
            .map_err(|error| Error::file("make a directory in", &parent, error.kind()))?;
        let is_stopped = Arc::new(AtomicBool::new(false));

        // The restore makes this folder, readable by its owner only.
        let data = scratch.path().join("data");
        let flag = is_stopped.clone();
        let rehearsal = blocking(move || {
            let input = Stoppable {
                input: self.identities.open(&self.backup)?,
                is_stopped: flag,
            };
            Ok(Rehearsed {
                restored: rehearse(BufReader::new(input), &data, &options)?,
                tokens_in_force: Tokens::count_in_force(&data, options.time)?,
            })
        });
        let outcome = tokio::select! {
            outcome = rehearsal => outcome,
            () = stop => Err(Error::worded(
                Code::NotVerified,
                "the check was interrupted",
                "run it again",
            )),
        };

        is_stopped.store(true, Ordering::SeqCst);
        remove(scratch)?;
        outcome
    }
}

/// An interrupted restore may still add a file while the directory is being emptied.
fn remove(scratch: TempDir) -> Result<()> {
    const ATTEMPTS: u32 = 10;

    let path = scratch.keep();
    let mut removed = Ok(());
    for _ in 0..ATTEMPTS {
        removed = std::fs::remove_dir_all(&path);
        if !path.exists() {
            return Ok(());
        }
    }
    removed.map_err(|error| Error::file("remove the personal data in", &path, error))
}

/// Gives nothing more once it is stopped, so that a restore that was abandoned on its thread cannot
/// write personal data after its directory has been removed.
struct Stoppable {
    input: Box<dyn Plaintext>,
    is_stopped: Arc<AtomicBool>,
}

impl Read for Stoppable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.is_stopped.load(Ordering::SeqCst) {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        self.input.read(buffer)
    }
}

impl Seek for Stoppable {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.input.seek(to)
    }
}
