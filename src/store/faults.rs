//! The one gate through which every write passes, so that tests can make each of them fail.

#[cfg(not(test))]
pub fn write(write: impl FnOnce() -> std::io::Result<()>) -> std::io::Result<()> {
    write()
}

#[cfg(test)]
pub use injected::{InjectedFault, count_writes, inject, write};

#[cfg(test)]
mod injected {
    use std::cell::Cell;
    use std::io;

    #[derive(Clone, Copy, Debug, PartialEq)]
    pub enum InjectedFault {
        Fails,
        LandsButFails,
        /// This write and every later one.
        DiskFull,
    }

    thread_local! {
        /// The fault, and how many writes come before it. That is negative once it has struck.
        static PLANNED: Cell<Option<(InjectedFault, i64)>> = const { Cell::new(None) };
    }

    /// Runs `work` with a fault at this thread's write number `at`, and says whether it struck.
    pub fn inject<T>(fault: InjectedFault, at: i64, work: impl FnOnce() -> T) -> (T, bool) {
        PLANNED.set(Some((fault, at)));
        let result = work();

        let has_struck = PLANNED.take().is_some_and(|(_, ahead)| ahead < 0);
        (result, has_struck)
    }

    /// How many writes `work` makes on this thread.
    pub fn count_writes(work: impl FnOnce()) -> i64 {
        PLANNED.set(Some((InjectedFault::Fails, i64::MAX)));
        work();
        PLANNED.take().map_or(0, |(_, ahead)| i64::MAX - ahead)
    }

    pub fn write(write: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        let Some((fault, ahead)) = PLANNED.get() else {
            return write();
        };
        PLANNED.set(Some((fault, ahead - 1)));

        match (fault, ahead) {
            (InjectedFault::DiskFull, ..=0) => Err(io::ErrorKind::StorageFull.into()),
            (InjectedFault::Fails, 0) => Err(io::Error::other("injected")),
            (InjectedFault::LandsButFails, 0) => write().and(Err(io::Error::other("injected"))),
            _ => write(),
        }
    }
}
