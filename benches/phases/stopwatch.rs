//! Adds up time and peak memory by phase.

use std::fs;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use allot::internals::Progress;

pub struct Stopwatch(Mutex<Timings>);

struct Timings {
    phases: Vec<Phase>,
    current: &'static str,
    /// All time up to this moment has been added to some phase.
    counted_until: Instant,
}

struct Phase {
    name: &'static str,
    seconds: f64,
    /// Of the whole process, while the phase ran.
    peak_mib: Option<f64>,
}

impl Stopwatch {
    pub fn new() -> Self {
        Self(Mutex::new(Timings {
            phases: Vec::new(),
            current: "other",
            counted_until: Instant::now(),
        }))
    }

    /// Counts `work` as this phase, except for the phases that it reports as progress.
    pub fn time<R>(&self, phase: &'static str, work: impl FnOnce() -> R) -> R {
        self.timings().begin(phase);
        let result = work();

        let mut timings = self.timings();
        timings.count_memory();
        timings.count_time();
        result
    }

    /// Prints every phase, with its time also as a multiple of the `yardstick`'s seconds.
    pub fn print(&self, yardstick: f64) {
        let print_line = |name: &str, seconds: f64, peak_mib: Option<f64>| {
            let peak = peak_mib.map_or("-".to_owned(), |peak| format!("{peak:.0}"));
            let yardsticks = seconds / yardstick;
            println!("  {name:<10} {seconds:>9.3} {peak:>9} {yardsticks:>11.2}");
        };

        println!(
            "  {:<10} {:>9} {:>9} {:>11}",
            "phase", "seconds", "peak MiB", "yardsticks"
        );
        let mut total_seconds = 0.0;
        let mut peak_mib = None;
        for phase in &self.timings().phases {
            print_line(phase.name, phase.seconds, phase.peak_mib);
            total_seconds += phase.seconds;
            peak_mib = higher(peak_mib, phase.peak_mib);
        }
        print_line("total", total_seconds, peak_mib);
        print_line("yardstick", yardstick, None);
    }

    fn timings(&self) -> MutexGuard<'_, Timings> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Progress for Stopwatch {
    /// The time since the last report belongs to this phase, unless it has done nothing yet.
    fn report(&self, phase: &'static str, done: u64, _of: u64) {
        let mut timings = self.timings();

        if phase != timings.current {
            timings.count_memory();
            if done > 0 {
                timings.current = phase;
            }
        }
        timings.count_time();
        timings.current = phase;
    }
}

impl Timings {
    /// What happened since the last phase ended is not counted.
    fn begin(&mut self, phase: &'static str) {
        take_peak_mib();
        self.current = phase;
        self.counted_until = Instant::now();
    }

    fn count_memory(&mut self) {
        let peak_mib = take_peak_mib();
        let phase = self.current_phase();
        phase.peak_mib = higher(phase.peak_mib, peak_mib);
    }

    fn count_time(&mut self) {
        let now = Instant::now();
        let elapsed = now - self.counted_until;
        self.counted_until = now;
        self.current_phase().seconds += elapsed.as_secs_f64();
    }

    fn current_phase(&mut self) -> &mut Phase {
        let name = self.current;
        if let Some(position) = self.phases.iter().position(|phase| phase.name == name) {
            return &mut self.phases[position];
        }

        self.phases.push_mut(Phase {
            name,
            seconds: 0.0,
            peak_mib: None,
        })
    }
}

fn higher(one: Option<f64>, other: Option<f64>) -> Option<f64> {
    one.into_iter().chain(other).reduce(f64::max)
}

/// The most resident memory since the last call. Only Linux tells.
fn take_peak_mib() -> Option<f64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
    let kib: f64 = peak?.trim().strip_suffix(" kB")?.parse().ok()?;

    // Where the mark cannot be reset, each figure is the peak so far.
    let _ = fs::write("/proc/self/clear_refs", "5");
    Some(kib / 1024.0)
}
