//! The account against one that is worked out afresh, whatever happens to seats and register.

use std::collections::BTreeMap;

use serde_json::json;

use super::disk::{
    ACT, Disk, accept_all, announce, bundle, close_wave, commit, enroll, invite, resolve, submit,
    substitute, verify,
};
use super::forger::Forger;
use super::town::{id, settings};
use crate::assembly::account::in_seats;
use crate::assembly::command::{Command, SeatsCommand};
use crate::assembly::member::{DepartureReason, Member};
use crate::assembly::reply::Reply;
use crate::assembly::state::Assembly;
use crate::convert::Convert;
use crate::ledger::{Hash, Source};
use crate::numbering::{CycleNumber, TermId, TermNumber};
use crate::store::StoredAssembly;
use crate::verify::bundle::BundleKind;

const VALUE: Hash = Hash([2; 32]);
const FIRST_TERM: TermId = TermId {
    cycle: CycleNumber(1),
    term: TermNumber(1),
};

fn begin_cycle(stored: &StoredAssembly) {
    commit(stored, Source::Local).unwrap();
    resolve(stored, VALUE).unwrap();
}

fn draw(stored: &StoredAssembly, term: u32) {
    announce(stored, term).unwrap();
    resolve(stored, VALUE).unwrap();
}

/// Three terms in two cycles, each from another register. Nobody is left in the east by the last.
fn three_terms(disk: &Disk) -> StoredAssembly {
    let stored = disk.create(settings("panel_size = 7\nterms = 2\nmethod = 'lot'"));
    enroll(&stored, 1..=100).unwrap();
    begin_cycle(&stored);
    draw(&stored, 1);

    enroll(&stored, 101..=150).unwrap();
    draw(&stored, 2);
    submit(&stored, Command::Reveal).unwrap();

    let east: Vec<String> = (1..=150).filter(|number| number % 7 == 3).map(id).collect();
    stored.writer().unwrap().withdraw(&ACT, &east).unwrap();
    begin_cycle(&stored);
    draw(&stored, 1);
    stored
}

/// `first_term` are the members who should count for it. In the others, the drawn do.
#[track_caller]
fn assert_account(state: &Assembly, first_term: &[Member]) {
    let mut expected: BTreeMap<(String, String), (f64, f64)> = BTreeMap::new();
    for (position, term) in state.terms.iter().enumerate() {
        let members = if position == 0 {
            first_term
        } else {
            &term.drawn
        };
        let snapshot = state.snapshot(&term.view);
        let seats_a_person = members.len().to_f64() / snapshot.population.total().to_f64();

        for column in snapshot.population.categories() {
            let name = |value: usize| (column.name.clone(), column.labels[value].clone());
            for (value, people) in column.people.iter().enumerate() {
                expected.entry(name(value)).or_default().0 += people.to_f64() * seats_a_person;
            }
            for &member in members {
                let site = snapshot.person(&state.register, member).unwrap().site;
                let value = column.of_site[site.to_usize()].to_usize();
                expected.entry(name(value)).or_default().1 += 1.0;
            }
        }
    }

    let account = state.account();
    assert_eq!(account.lines().count(), expected.len());
    for line in account.lines() {
        let (due, held) = expected[&(line.feature.to_owned(), line.label.to_owned())];
        assert!((in_seats(line.balance.due) - due).abs() < 1e-6, "{line:?}");
        assert!(
            (in_seats(line.balance.held) - held).abs() < 1e-6,
            "{line:?}"
        );
    }
}

fn first_holders(state: &Assembly) -> Vec<Member> {
    state.terms[0].holders().map(|(_, member)| member).collect()
}

#[test]
fn the_account_runs_across_cycles_and_keeps_a_value_that_has_gone() {
    let disk = Disk::empty();
    let state = three_terms(&disk).state();

    assert_account(&state, &state.terms[0].drawn);
    assert!(state.account().balance("district", "east").due > 0);
    assert!(!state.census(2).features[0].keys.contains(&"east".into()));
}

#[test]
fn late_replies_vacancies_and_substitutes_of_an_earlier_term_count() {
    let disk = Disk::empty();
    let stored = three_terms(&disk);
    let drawn = stored.state().terms[0].drawn.clone();

    substitute(&stored, 0, DepartureReason::Moved).unwrap();
    assert_ne!(first_holders(&stored.state()), drawn);
    assert_account(&stored.state(), &first_holders(&stored.state()));

    // Until the first wave is closed, the seats are empty and those drawn stand in.
    invite(&stored, 1).unwrap();
    let letters = stored.state().terms[0].letters.clone();
    let replies = letters[..3]
        .iter()
        .map(|letter| (letter.member, Reply::Accepted));
    let record = SeatsCommand::Record(replies.collect());
    submit(&stored, Command::ChangeSeats(FIRST_TERM, record)).unwrap();
    assert_account(&stored.state(), &drawn);

    close_wave(&stored).unwrap();
    assert_eq!(first_holders(&stored.state()).len(), 3);
    assert_account(&stored.state(), &first_holders(&stored.state()));

    invite(&stored, 1).unwrap();
    assert_account(&stored.state(), &first_holders(&stored.state()));
}

#[test]
fn a_draw_reads_the_account_as_its_announcement_found_it() {
    let disk = Disk::empty();
    let stored = three_terms(&disk);
    let before = stored.state().account();

    announce(&stored, 2).unwrap();
    invite(&stored, 1).unwrap();
    close_wave(&stored).unwrap();

    assert_ne!(stored.state().account(), before);
    assert_eq!(stored.state().account_as_announced(), before);
}

#[test]
fn neither_erasure_nor_a_restart_changes_the_account() {
    let disk = Disk::empty();
    let stored = three_terms(&disk);
    invite(&stored, 2).unwrap();
    accept_all(&stored).unwrap();
    close_wave(&stored).unwrap();
    let before = stored.state().account();

    let everybody: Vec<String> = (1..=150).map(id).collect();
    stored.writer().unwrap().erase(&ACT, &everybody).unwrap();
    assert_eq!(stored.state().account(), before);
    verify(&bundle(&stored, BundleKind::Auditor)).unwrap();

    drop(stored);
    assert_eq!(disk.open().unwrap().unwrap().state().account(), before);
}

#[test]
fn a_forged_census_is_found_by_the_auditor() {
    let forged = Forger::after_a_cycle().forged_bundle(BundleKind::Auditor, |log| {
        let mut lines = log.iter_mut().flat_map(|record| &mut record.sealed);
        let line = lines.find(|line| line.get("census").is_some()).unwrap();
        line["census"]["features"][0]["people"][0] = json!(1);
    });

    assert!(verify(&forged).is_err());
}
