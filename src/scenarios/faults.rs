//! A storage fault at every write of every kind of change.

mod starts;
mod volunteers;

use std::fs;

use super::assert_contains;
use super::corrections::{last_invited, reinstate, reply};
use super::disk::{
    ACT, Disk, accept_all, announce, bundle, close_wave, commit, copy_folder, enroll, invite,
    latest_checkpoint, resolve, submit, substitute, verify, verify_with,
};
use super::town::{id, settings};
use crate::assembly::command::Command;
use crate::assembly::member::DepartureReason;
use crate::assembly::reply::Reply;
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::error::{Code, Result};
use crate::ledger::{Hash, Source};
use crate::store::NewSettings;
use crate::store::faults::{InjectedFault, inject};
use crate::store::{StoredAssembly, fresh_randomness};
use crate::verify::Pins;
use crate::verify::bundle::BundleKind;

const FAULTS: [InjectedFault; 3] = [
    InjectedFault::Fails,
    InjectedFault::LandsButFails,
    InjectedFault::DiskFull,
];
const ERASED: u32 = 7;
const ERASED_NAME: &str = "Surname00007";

/// Each adds one entry, so the log's size says which step comes next.
type Step = fn(&StoredAssembly) -> Result<()>;

struct Table {
    steps: &'static [Step],
    /// Holds what is on the disk to the number of steps that were kept.
    check: fn(&Disk, &StoredAssembly, usize, &str),
}

const FROM_THE_REGISTER: Table = Table {
    steps: &STEPS,
    check: assert_identities_match_the_log,
};

pub const STEPS: [Step; 15] = [
    |stored| enroll(stored, 1..=40),
    |stored| commit(stored, Source::Local),
    |stored| resolve(stored, Hash([2; 32])),
    |stored| stored.writer()?.withdraw(&ACT, &[id(3)]),
    |stored| announce(stored, 1),
    // The value is fresh, so a release that was seen, lost and repeated would differ.
    |stored| resolve(stored, fresh_randomness()?),
    |stored| submit(stored, Command::Reveal),
    |stored| invite(stored, 2),
    accept_all,
    close_wave,
    |stored| substitute(stored, 0, DepartureReason::Died),
    |stored| reinstate(stored, stored.state().terms[0].departures[0].member),
    |stored| reply(stored, last_invited(stored), Reply::Declined),
    |stored| reply(stored, last_invited(stored), Reply::Accepted),
    |stored| stored.writer()?.erase(&ACT, &[id(ERASED)]),
];

/// The settings that [`STEPS`] are made for.
pub fn one_term() -> Settings {
    settings("panel_size = 3\nterms = 1\nmethod = 'chain'")
}

#[test]
fn no_failing_write_loses_or_half_applies_a_change() {
    FROM_THE_REGISTER.try_every_fault(one_term(), |_| true);
}

#[test]
fn no_failing_write_loses_a_reservoir_or_a_secret_of_rolling() {
    let one_term = settings("panel_size = 3\nterms = 1\nmethod = 'rolling'");
    let seals_or_reveals = |step| matches!(step, 2 | 4..=6);

    FROM_THE_REGISTER.try_every_fault(one_term, seals_or_reveals);
}

impl Table {
    fn try_every_fault(&self, settings: Settings, is_tried: fn(usize) -> bool) {
        let disk = Disk::empty();
        let stored = disk.create(settings);

        for (step, take) in self.steps.iter().enumerate() {
            for fault in FAULTS.into_iter().filter(|_| is_tried(step)) {
                let mut write = 0;
                while self.try_step_with_fault(&disk, step, fault, write) {
                    write += 1;
                }
                assert!(write >= 3, "step {step} made only {write} writes");
            }
            take(&stored).unwrap();
        }
    }

    /// Takes a step on a copy of the disk with a fault at one write, restarts, and checks what is left.
    ///
    /// Gives whether the step made enough writes to meet the fault.
    fn try_step_with_fault(
        &self,
        before: &Disk,
        step: usize,
        fault: InjectedFault,
        write: i64,
    ) -> bool {
        let case = format!("step {step}, {fault:?} at write {write}");
        let disk = Disk::copy_of(before);
        let stored = disk.open().unwrap().unwrap();

        let (result, met_fault) = inject(fault, write, || self.steps[step](&stored));
        assert_eq!(result.is_err(), met_fault, "{case}");
        if met_fault {
            let refusal = submit(&stored, Command::Publish(true)).unwrap_err();
            assert_eq!(refusal.code, Code::Storage, "{case}: changes must stop");
        }
        let seen = latest_checkpoint(&stored);
        drop(stored);

        let stored = disk.open().unwrap().unwrap();
        let kept = stored.timeline().tree.size().to_usize() - 1;
        assert!(
            kept == step + 1 || (kept == step && met_fault),
            "{case}: {kept} steps were kept"
        );
        (self.check)(&disk, &stored, kept, &case);

        // The assembly goes on, and whatever anybody could see, answered or not, has lasted.
        for take in &self.steps[kept..self.steps.len().min(step + 2)] {
            take(&stored).unwrap();
        }
        let pins = Pins {
            key: None,
            since: vec![seen],
            ..Pins::default()
        };
        if let Err(error) = verify_with(&bundle(&stored, BundleKind::Auditor), &pins) {
            panic!("{case}: {error}");
        }
        met_fault
    }
}

fn assert_identities_match_the_log(
    disk: &Disk,
    stored: &StoredAssembly,
    steps_kept: usize,
    case: &str,
) {
    let is_enrolled = steps_kept > 0;
    let is_erased = steps_kept == STEPS.len();

    // An enrollment that was not kept may leave bytes behind, though nobody can be looked up.
    let was_written = is_enrolled || disk.holds(ERASED_NAME);
    assert_eq!(disk.holds(&id(ERASED)), was_written && !is_erased, "{case}");

    let is_found = stored.row(&stored.state(), &id(40)).is_ok();
    assert_eq!(is_found, is_enrolled, "{case}");
}

#[test]
fn settings_that_empty_the_register_leave_no_name_whichever_write_fails() {
    let mut other_columns = one_term();
    other_columns.household_columns = vec!["address".into()];

    for write in 0.. {
        let disk = Disk::empty();
        let stored = disk.create(one_term());
        enroll(&stored, 1..=10).unwrap();

        let new = NewSettings {
            empties_register: true,
            ..NewSettings::plain(other_columns.clone())
        };
        let empty = || stored.writer()?.configure(&ACT, new, false);
        let (_, met_fault) = inject(InjectedFault::Fails, write, empty);
        drop(stored);

        let is_emptied = disk.open().unwrap().unwrap().timeline().people == 0;
        assert_eq!(disk.holds(ERASED_NAME), !is_emptied, "write {write}");
        if !met_fault {
            assert!(is_emptied && write > 3);
            return;
        }
    }
}

#[test]
fn a_failed_creation_leaves_nothing_or_a_whole_assembly() {
    for fault in FAULTS {
        let mut write = 0;
        while try_creation_with_fault(fault, write) {
            write += 1;
        }
        assert!(write > 0, "no write was made to fail");
    }
}

/// Gives whether the creation made enough writes to meet the fault.
fn try_creation_with_fault(fault: InjectedFault, write: i64) -> bool {
    let disk = Disk::empty();

    let create = || StoredAssembly::create(&disk.dir, one_term(), &ACT).is_ok();
    let (is_created, met_fault) = inject(fault, write, create);
    assert_eq!(is_created, !met_fault);

    let found = if disk.dir.assembly_names().unwrap().is_empty() {
        None
    } else {
        disk.open().unwrap()
    };
    assert!(found.is_some() || !is_created);
    let stored = found.unwrap_or_else(|| disk.create(one_term()));
    verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
    met_fault
}

#[test]
fn a_database_that_was_rolled_back_is_not_opened() {
    let disk = Disk::empty();
    let stored = disk.create(one_term());
    let database = disk.path().join("assemblies/town/sled-1");
    let earlier = tempfile::tempdir().unwrap();
    copy_folder(&database, earlier.path());
    enroll(&stored, 1..=5).unwrap();
    drop(stored);

    fs::remove_dir_all(&database).unwrap();
    copy_folder(earlier.path(), &database);

    assert_contains(&disk.open().err().unwrap().cause(), "shorter than");
}
