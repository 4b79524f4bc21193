//! On damaged bytes sled may panic or never return. This keeps either to the one assembly.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use crate::error::{Error, Result};

/// How long one call of sled may take where there is reason to think that it hangs.
pub const PATIENCE: Duration = Duration::from_secs(60);

static HAS_SLED_LOST_A_THREAD: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Nothing if the work panics.
pub fn catch<T>(work: impl FnOnce() -> T) -> Option<T> {
    static HOOK: Once = Once::new();
    HOOK.call_once(set_hook);

    let was_catching = IS_CATCHING.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    IS_CATCHING.set(was_catching);
    result.ok()
}

/// Of sled's panics only the place is logged, because their words could quote what is stored.
fn set_hook() {
    let usual_hook = panic::take_hook();

    panic::set_hook(Box::new(move |panic| {
        let thread = thread::current();
        let is_sled_s = thread
            .name()
            .is_some_and(|name| name.starts_with("sled-io-"));
        if is_sled_s {
            HAS_SLED_LOST_A_THREAD.store(true, Ordering::SeqCst);
        }

        if is_sled_s || IS_CATCHING.get() {
            let place = panic.location().map(ToString::to_string);
            tracing::error!(place, "reading or writing a database broke off");
        } else {
            usual_hook(panic);
        }
    }));
}

/// Whether one of the threads that sled shares among all databases has panicked.
pub fn has_sled_lost_a_thread() -> bool {
    HAS_SLED_LOST_A_THREAD.load(Ordering::SeqCst)
}

/// Runs the work on a thread of its own, and asks `is_stuck` whenever `patience` has passed.
/// Gives nothing if it is stuck. The thread is then left behind, since it cannot be ended.
pub fn watch<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
    patience: Duration,
    mut is_stuck: impl FnMut() -> bool,
) -> Result<Option<T>> {
    let (sender, receiver) = mpsc::channel();
    thread::Builder::new()
        .spawn(move || drop(sender.send(work())))
        .map_err(|error| Error::internal(format!("cannot start a thread: {error}")))?;

    loop {
        match receiver.recv_timeout(patience) {
            Ok(result) => return Ok(Some(result)),
            Err(RecvTimeoutError::Timeout) if is_stuck() => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(Error::internal("a task broke off")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waiting_for_a_thread_of_sled_that_panicked_comes_to_an_end() {
        assert_eq!(catch(|| panic!("on our thread")), None::<()>);
        let of_sled = thread::Builder::new().name("sled-io-0".into());
        let panicked = of_sled.spawn(|| panic!("on its own")).unwrap().join();
        assert!(panicked.is_err());

        let (_never, answer) = mpsc::channel::<()>();
        let waited = watch(
            move || answer.recv(),
            Duration::ZERO,
            has_sled_lost_a_thread,
        );

        assert_eq!(waited, Ok(None));
    }

    #[test]
    fn slow_work_is_waited_for() {
        let (go_on, asked) = mpsc::channel();
        let is_stuck = || {
            go_on.send(5).unwrap_or_default();
            false
        };

        let waited = watch(move || asked.recv(), Duration::ZERO, is_stuck);

        assert_eq!(waited, Ok(Some(Ok(5))));
    }
}
