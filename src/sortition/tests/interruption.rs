//! A plan can be given up at any point, and one that is not is the same as ever.

use std::collections::BTreeSet;
use std::panic;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use super::{line, plan, population, seed, town};
use crate::error::Result;
use crate::error::sortition::{Interruption, SortitionRefusal};
use crate::population::Population;
use crate::population::hostile::on_threads;
use crate::sortition::{Method, Plan, Planner, Progress, Stream, Version, interruptible};

const SIZES: [u32; 3] = [6; 3];

/// Lets the work go on so many times, and then interrupts it.
struct Caller {
    patience: u64,
    asked: AtomicU64,
    phases: Mutex<BTreeSet<&'static str>>,
}

impl Caller {
    fn with_patience(patience: u64) -> Self {
        Self {
            patience,
            asked: AtomicU64::new(0),
            phases: Mutex::default(),
        }
    }

    fn plan(&self, population: &Population, method: Method) -> Result<Plan> {
        interruptible(self, |progress| {
            Planner::new(population, method, Version::First, &SIZES, 1, progress)?
                .plan(&seed(0), progress)
        })
    }

    fn asked(&self) -> u64 {
        self.asked.load(Ordering::SeqCst)
    }
}

impl Progress for Caller {
    fn report(&self, phase: &'static str, _done: u64, _of: u64) {
        self.phases.lock().unwrap().insert(phase);
    }

    fn interruption(&self) -> Option<Interruption> {
        let earlier = self.asked.fetch_add(1, Ordering::SeqCst);
        (earlier >= self.patience).then_some(Interruption::Abandoned)
    }
}

fn small_town() -> Population {
    population(&town(200, &[2, 3, 7], &mut Stream::new(seed(0))))
}

#[track_caller]
fn assert_interrupted(outcome: Result<Plan>) {
    let refusal = SortitionRefusal::Interrupted(Interruption::Abandoned);
    assert_eq!(outcome.unwrap_err(), refusal.into());
}

#[test]
fn every_method_stops_in_every_phase_and_is_otherwise_unchanged() {
    let population = small_town();

    for method in Method::PLANNED {
        let patient = Caller::with_patience(u64::MAX);
        let whole = patient.plan(&population, method).unwrap();
        assert_eq!(whole, plan(&population, method, &SIZES, 0), "{method:?}");

        let mut phases = BTreeSet::new();
        for patience in 0..patient.asked() {
            let caller = Caller::with_patience(patience);
            assert_interrupted(on_threads(2, || caller.plan(&population, method)));
            phases.extend(caller.phases.into_inner().unwrap());
        }
        assert_eq!(phases, patient.phases.into_inner().unwrap(), "{method:?}");
    }
}

#[test]
fn captures_that_run_side_by_side_can_stop_after_each_group() {
    let population = small_town();

    for method in [Method::Chain, Method::Even] {
        let caller = Caller::with_patience(u64::MAX);
        let levels = interruptible(&caller, |progress| {
            Planner::new(&population, method, Version::First, &SIZES, 1, progress)?
                .plan(&seed(0), &())
        });

        let levels = levels.unwrap().levels;
        let groups: usize = levels.iter().map(|level| level.groups.len()).sum();
        assert!(caller.asked() > groups.try_into().unwrap(), "{method:?}");
    }
}

#[test]
fn coarsening_stops_before_it_is_done() {
    let places: Vec<(u32, u64)> = (0..152_000).map(|place| (place, 1)).collect();
    let caller = Caller::with_patience(100);

    assert_interrupted(caller.plan(&line(&places), Method::Steady));

    assert_eq!(caller.phases.into_inner().unwrap(), ["coarsen"].into());
}

#[test]
fn a_real_panic_is_not_taken_for_an_interruption() {
    let outcome = panic::catch_unwind(|| interruptible::<()>(&(), |_| panic!("a fault")));

    assert_eq!(outcome.unwrap_err().downcast_ref(), Some(&"a fault"));
}
