//! Books time and peak memory to named phases.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

pub struct Clock(Mutex<Books>);

struct Books {
    phases: Vec<Phase>,
    current: &'static str,
    /// Everything up to this moment has been booked.
    booked: Instant,
}

struct Phase {
    name: &'static str,
    seconds: f64,
    /// Of the whole process, while the phase ran.
    peak_mib: Option<f64>,
}

impl Clock {
    pub fn start() -> Self {
        take_peak_mib();
        Self(Mutex::new(Books {
            phases: Vec::new(),
            current: "other",
            booked: Instant::now(),
        }))
    }

    /// Books `work` to a phase, except for what it announces through [`Self::hear`].
    pub fn time<R>(&self, phase: &'static str, work: impl FnOnce() -> R) -> R {
        self.books().current = phase;
        let result = work();
        self.books().close(None);
        result
    }

    /// A report of progress. The time since the last one went to this phase, unless it has done nothing yet.
    pub fn hear(&self, phase: &'static str, done: u64) {
        let mut books = self.books();
        if phase == books.current {
            books.book_time();
        } else {
            books.close((done > 0).then_some(phase));
            books.current = phase;
        }
    }

    pub fn print(&self, yardstick: f64) {
        let books = self.books();
        let line = |name: &str, seconds: f64, peak_mib: Option<f64>| {
            let peak = peak_mib.map_or("-".to_owned(), |peak| format!("{peak:.0}"));
            println!(
                "  {name:<10} {seconds:>9.3} {peak:>9} {:>11.2}",
                seconds / yardstick
            );
        };
        println!(
            "  {:<10} {:>9} {:>9} {:>11}",
            "phase", "seconds", "peak MiB", "yardsticks"
        );
        books
            .phases
            .iter()
            .for_each(|phase| line(phase.name, phase.seconds, phase.peak_mib));
        let peak = books
            .phases
            .iter()
            .filter_map(|phase| phase.peak_mib)
            .reduce(f64::max);
        line(
            "total",
            books.phases.iter().map(|phase| phase.seconds).sum(),
            peak,
        );
        line("yardstick", yardstick, None);
    }

    fn books(&self) -> MutexGuard<'_, Books> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Books {
    /// Ends the current phase. The time not yet booked goes to `successor`, if one has already begun.
    fn close(&mut self, successor: Option<&'static str>) {
        let peak = take_peak_mib();
        let phase = self.phase();
        phase.peak_mib = peak.into_iter().chain(phase.peak_mib).reduce(f64::max);
        self.current = successor.unwrap_or(self.current);
        self.book_time();
    }

    fn book_time(&mut self) {
        let since = std::mem::replace(&mut self.booked, Instant::now());
        self.phase().seconds += (self.booked - since).as_secs_f64();
    }

    fn phase(&mut self) -> &mut Phase {
        let at = self
            .phases
            .iter()
            .position(|phase| phase.name == self.current)
            .unwrap_or_else(|| {
                self.phases.push(Phase {
                    name: self.current,
                    seconds: 0.0,
                    peak_mib: None,
                });
                self.phases.len() - 1
            });
        &mut self.phases[at]
    }
}

/// The most resident memory since the last call. Only Linux tells.
fn take_peak_mib() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kib = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:"))?
        .trim()
        .strip_suffix(" kB")?;
    // Where the mark cannot be reset, each figure is the peak so far.
    _ = std::fs::write("/proc/self/clear_refs", "5");
    Some(kib.parse::<f64>().ok()? / 1024.0)
}
