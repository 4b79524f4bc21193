//! Two versions of a method side by side in one log. `Version::Trial` stands for a later release's.

use std::io::Cursor;

use serde_json::json;

use super::assert_contains;
use super::disk::{
    ACT, Disk, announce, bundle, enroll, latest_checkpoint, resolve, submit, verify,
};
use super::forger::Forger;
use super::town::{id, settings};
use crate::assembly::command::{Command, SeatsCommand};
use crate::assembly::member::{DepartureReason, Member};
use crate::assembly::state::Assembly;
use crate::assembly::term::ListBasis;
use crate::assembly::timeline::Cycle;
use crate::ledger::{Hash, Outcome, Source};
use crate::numbering::{CycleNumber, SeatIndex, TermId, TermNumber};
use crate::population::Site;
use crate::sortition::{
    Calling, Coarsening, Method, Person, Plan, Planner, Reseating, Roll, Version,
};
use crate::store::restore::{RestoreOptions, restore};
use crate::store::{StoredAssembly, backup};
use crate::verify::bundle::BundleKind;

const SECRET: Hash = Hash([1; 32]);
const VALUE: Hash = Hash([2; 32]);

/// Each cycle's version, and the one that it must not be mistaken for.
const CYCLES: [(Version, Version); 2] = [
    (Version::First, Version::Trial),
    (Version::Trial, Version::First),
];

/// A cycle of one term for each version. The register changes between each plan and its term, so
/// that seats are moved. The first cycle's term is filled while the second is the latest.
fn two_cycles(disk: &Disk) -> StoredAssembly {
    let stored = disk.create(settings("panel_size = 40\nterms = 1\nmethod = 'lot'"));
    enroll(&stored, 1..=600).unwrap();

    for (district, (version, _)) in (0..).zip(CYCLES) {
        let leavers: Vec<String> = (1..=590)
            .filter(|number| number % 7 / 2 == district)
            .map(id)
            .collect();
        hold_cycle(&stored, version, &leavers);
    }

    for cycle in [1, 2] {
        let change = |command| submit(&stored, Command::ChangeSeats(term_of_cycle(cycle), command));
        change(leaving(SeatIndex(0))).unwrap();
        change(SeatsCommand::Invite { per_seat: 2 }).unwrap();
    }
    stored
}

fn commit(stored: &StoredAssembly, version: Version) {
    let command = Command::Commit {
        secret: SECRET,
        source: Source::Local,
        version,
    };
    submit(stored, command).unwrap();
    resolve(stored, VALUE).unwrap();
}

fn hold_cycle(stored: &StoredAssembly, version: Version, leavers: &[String]) {
    commit(stored, version);
    if !leavers.is_empty() {
        stored.writer().unwrap().withdraw(&ACT, leavers).unwrap();
    }

    announce(stored, 1).unwrap();
    resolve(stored, VALUE).unwrap();
    submit(stored, Command::Reveal).unwrap();
}

fn term_of_cycle(cycle: u32) -> TermId {
    TermId {
        cycle: CycleNumber(cycle),
        term: TermNumber(1),
    }
}

fn leaving(seat: SeatIndex) -> SeatsCommand {
    SeatsCommand::Substitute {
        seat,
        reason: DepartureReason::Moved,
        left: None,
    }
}

#[test]
fn each_cycle_s_plan_reseating_and_call_lists_follow_its_own_version() {
    let disk = Disk::empty();
    let state = two_cycles(&disk).state();

    for (cycle, (own, other)) in state.timeline.cycles.iter().zip(CYCLES) {
        let stored_plan = state.sealed_cycle(cycle).unwrap().plan.as_deref().unwrap();
        assert_eq!(*stored_plan, plan(&state, cycle, own));
        assert_ne!(*stored_plan, plan(&state, cycle, other));

        let term = &state.terms[cycle.first_position];
        let ListBasis::Sites(sites) = &term.basis else {
            panic!("the term was not planned");
        };
        assert_eq!(*sites, reseated(&state, cycle, stored_plan, own));
        assert_ne!(*sites, reseated(&state, cycle, stored_plan, other));

        assert_eq!(term.drawn, first_calls(&state, cycle, sites, own));
        assert_ne!(term.drawn, first_calls(&state, cycle, sites, other));
    }
}

/// The trial version merges the town's eight sites into four cells, and gives each seat a pool.
#[test]
fn coarsening_and_preparation_follow_the_version() {
    let disk = Disk::empty();
    let state = two_cycles(&disk).state();
    let expected = [(None, 1), (Some(4), 40)];

    for (cycle, (cells, pools)) in state.timeline.cycles.iter().zip(expected) {
        let sealed = state.sealed_cycle(cycle).unwrap();
        let plan = sealed.plan.as_deref().unwrap();
        let committed = &state.snapshot(&sealed.view).population;

        let coarsening = Coarsening::of_plan(cycle.version, plan, committed, 40);
        assert_eq!(coarsening.map(|found| found.cells.sites()), cells);
        assert_eq!(plan.pools.len(), pools);

        // Reseating on another version's cells would leave some sites out of every pool.
        let announced = &state
            .snapshot(&state.terms[cycle.first_position].view)
            .population;
        let profiles = &state
            .register
            .profiles(&state.snapshot(&state.terms[cycle.first_position].view));
        let reseating = Reseating::new(cycle.version, plan, committed, announced, profiles, 40);
        assert_ne!(committed.people(), announced.people());
        assert!(reseating.chances().lowest > 0.0);
    }
}

/// Another version's lists would lead to somebody else, so the substitutes must be the same with
/// and without a later cycle.
#[test]
fn a_term_keeps_its_call_lists_when_a_later_cycle_has_another_version() {
    let disk = Disk::empty();
    let stored = disk.create(settings("panel_size = 40\nterms = 1\nmethod = 'lot'"));
    enroll(&stored, 1..=600).unwrap();
    hold_cycle(&stored, Version::First, &[]);

    let substitutes = || {
        let state = stored.state();
        let decide = |seat| {
            let command = Command::ChangeSeats(term_of_cycle(1), leaving(seat));
            state.decide(command, ACT.time, &()).unwrap().sealed
        };
        SeatIndex::all(40).map(decide).collect::<Vec<_>>()
    };
    let before = substitutes();

    commit(&stored, Version::Trial);

    assert_eq!(substitutes(), before);
}

#[test]
fn a_log_with_two_versions_verifies_reopens_and_restores() {
    let disk = Disk::empty();
    let stored = two_cycles(&disk);
    let checkpoint = latest_checkpoint(&stored);

    verify(&bundle(&stored, BundleKind::Public)).unwrap();
    assert_eq!(
        verify(&bundle(&stored, BundleKind::Auditor))
            .unwrap()
            .panels
            .len(),
        2
    );

    let mut bytes = Vec::new();
    backup::write(&disk.dir, [&stored].into_iter(), &mut bytes).unwrap();
    let options = RestoreOptions {
        checkpoints: vec![checkpoint],
        fork: None,
        time: ACT.time,
    };
    let target = tempfile::tempdir().unwrap();
    restore(Cursor::new(bytes), target.path(), &options).unwrap();

    drop(stored);
    let reopened = disk.open().unwrap().unwrap().timeline();
    let versions: Vec<_> = reopened.cycles.iter().map(|cycle| cycle.version).collect();
    assert_eq!(versions, [Version::First, Version::Trial]);
}

#[test]
fn a_version_from_a_later_release_asks_for_a_newer_allot() {
    let forger = Forger::after_a_cycle();

    for kind in [BundleKind::Public, BundleKind::Auditor] {
        let forged = forger.forged_bundle(kind, |log| {
            log[2].entry["event"]["committed"]["method_version"] = json!(u32::MAX);
        });

        let error = verify(&forged).unwrap_err();
        assert_contains(
            &error.cause(),
            "version 4294967295 of method steady is unknown",
        );
        assert_eq!(error.cure(), "use a newer allot");
    }
}

#[test]
fn a_version_that_only_another_method_has_is_refused() {
    let forger = Forger::after_a_cycle();
    let of_lot = Version::Trial.number();
    let unknown = format!("version {of_lot} of method steady is unknown");

    for kind in [BundleKind::Public, BundleKind::Auditor] {
        let forged = forger.forged_bundle(kind, |log| {
            log[2].entry["event"]["committed"]["method_version"] = json!(of_lot);
        });

        assert_contains(&verify(&forged).unwrap_err().cause(), &unknown);
    }
}

#[test]
fn every_method_knows_the_version_that_it_commits_to() {
    for method in Method::ALL {
        let newest = method.newest_version();
        assert_eq!(method.version(newest.number()), Some(newest), "{method:?}");
    }
}

fn plan(state: &Assembly, cycle: &Cycle, version: Version) -> Plan {
    let committed = state.snapshot(&state.sealed_cycle(cycle).unwrap().view);
    let commitment = &state.timeline.log[usize::try_from(cycle.index).unwrap()];
    let seed = Outcome::Local(VALUE).seed(&commitment.leaf, &SECRET);

    let settings = &cycle.settings;
    let planner = Planner::new(
        &committed.population,
        settings.method,
        version,
        &settings.panel_sizes,
        settings.serves,
        &(),
    );
    planner.unwrap().plan(&seed, &()).unwrap()
}

fn reseated(state: &Assembly, cycle: &Cycle, plan: &Plan, version: Version) -> Vec<Site> {
    let term = &state.terms[cycle.first_position];
    let committed = state.snapshot(&state.sealed_cycle(cycle).unwrap().view);
    let announced = state.snapshot(&term.view);

    let reseating = Reseating::new(
        version,
        plan,
        &committed.population,
        &announced.population,
        &state.register.profiles(&announced),
        cycle.settings.seats(),
    );
    reseating.seats(TermNumber(1), &term.seed)
}

fn first_calls(state: &Assembly, cycle: &Cycle, sites: &[Site], version: Version) -> Vec<Member> {
    let term = &state.terms[cycle.first_position];
    let announced = state.snapshot(&term.view);

    let calling = Calling {
        ahead: None,
        version,
        population: &announced.population,
        seed: term.seed,
        seats: sites,
        roll: &Everybody,
    };
    let people = calling.first_calls().unwrap();
    people
        .into_iter()
        .map(|person| announced.member(person))
        .collect()
}

/// In these cycles of one term, nobody is passed over.
struct Everybody;

impl Roll for Everybody {
    fn available(&self, _: Person) -> bool {
        true
    }

    fn household(&self, _: Person) -> Option<u64> {
        None
    }
}
