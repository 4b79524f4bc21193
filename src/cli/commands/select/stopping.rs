//! Lets Ctrl-C end a lottery at once, yet never between one of its files and the next.

use std::mem;
use std::sync::{Arc, Mutex, MutexGuard};

use crate::cli::progress::Bar;
use crate::cli::signals::stop_signal;
use crate::error::{Code, Error, Result};
use crate::store::locked;

/// Whether the files have been written. It is locked while they are.
static IS_SAVED: Mutex<bool> = Mutex::new(false);

/// Runs `work` on a thread of its own, which ends with the process if that is asked to stop.
pub async fn until_stopped(work: impl FnOnce(&Bar) -> Result<()> + Send + 'static) -> Result<()> {
    let stop = stop_signal()?;
    let bar = Arc::new(Bar::of_phases());
    let shared_bar = Arc::clone(&bar);

    tokio::select! {
        done = tokio::task::spawn_blocking(move || work(&shared_bar)) => {
            done.map_err(|error| Error::internal(error.to_string()))?
        }
        () = stop => {
            let is_saved = saving();
            let state = if *is_saved { "all files were written" } else { "no file was written" };
            // The lock is kept, so that no writing begins while the process ends.
            mem::forget(is_saved);

            bar.clear();
            Err(Error::worded(Code::WrongState, format!("stopped; {state}"), "run it again when you are ready"))
        }
    }
}

/// Holds off a stop. The holder sets it to true once the files are written.
pub fn saving() -> MutexGuard<'static, bool> {
    locked(&IS_SAVED)
}
