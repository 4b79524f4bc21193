//! An assembly with no last term: its reservoir, its account, its secrets and its members' rest.

mod forgeries;
mod starts;
mod unasked;

use std::collections::BTreeSet;

use serde_json::Value;

use super::assert_contains;
use super::disk::{
    ACT, Disk, announce, bundle, close_wave, commit, enroll, invite, resolve, submit, verify,
};
use super::town::{id, settings};
use crate::assembly::account::SEAT;
use crate::assembly::command::{Command, SeatsCommand};
use crate::assembly::member::Member;
use crate::assembly::reply::Reply;
use crate::assembly::timeline::Stage;
use crate::convert::Convert;
use crate::error::Result;
use crate::ledger::{Hash, Source};
use crate::store::StoredAssembly;
use crate::verify::bundle::BundleKind;

const ROLLING: &str = "method = 'rolling'";

fn town(disk: &Disk, lines: &str, residents: u32) -> StoredAssembly {
    let stored = disk.create(settings(lines));
    enroll(&stored, 1..=residents).unwrap();
    begin_cycle(&stored);
    stored
}

/// A public value that differs from entry to entry.
fn value(stored: &StoredAssembly) -> Hash {
    Hash::tagged("value", &[&stored.timeline().tree.size().to_be_bytes()])
}

fn reveal_what_is_due(stored: &StoredAssembly) {
    while stored.timeline().owes_secret() {
        submit(stored, Command::Reveal).unwrap();
    }
}

fn begin_cycle(stored: &StoredAssembly) {
    reveal_what_is_due(stored);
    commit(stored, Source::Local).unwrap();
    resolve(stored, value(stored)).unwrap();
}

fn announce_next(stored: &StoredAssembly) -> Result<()> {
    announce(stored, stored.timeline().latest_cycle()?.next_term().0)
}

fn release(stored: &StoredAssembly, terms: u32) {
    for _ in 0..terms {
        announce_next(stored).unwrap();
        resolve(stored, value(stored)).unwrap();
        reveal_what_is_due(stored);
    }
}

fn configure(stored: &StoredAssembly, lines: &str) -> Result<()> {
    submit(stored, Command::Configure(settings(lines).into()))
}

fn abandon(stored: &StoredAssembly, announcement_only: bool) {
    let command = Command::Abandon {
        announcement_only,
        reason: "A test".into(),
    };
    submit(stored, command).unwrap();
}

fn assert_verifies(stored: &StoredAssembly) {
    for kind in [BundleKind::Public, BundleKind::Auditor] {
        verify(&bundle(stored, kind)).unwrap();
    }
}

/// The content of every reservoir that was sealed, in order.
fn reservoirs(stored: &StoredAssembly) -> Vec<Value> {
    let bundle = String::from_utf8(bundle(stored, BundleKind::Auditor)).unwrap();
    let lines = bundle
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    lines
        .filter_map(|line| line.pointer("/reservoir/content").cloned())
        .collect()
}

/// The most seats by which any value is ahead or behind.
fn seats_off(stored: &StoredAssembly) -> f64 {
    let account = stored.state().account();
    let most = account.lines().map(|line| line.balance.owed().abs()).max();
    most.unwrap().to_f64() / SEAT.to_f64()
}

fn members_by_term(stored: &StoredAssembly) -> Vec<Vec<Member>> {
    let state = stored.state();
    let terms = state.terms.iter();
    terms
        .map(|term| term.served().map(|(_, member)| member).collect())
        .collect()
}

/// Fills the first term's seats by invitations that only men accept.
fn seat_only_men(stored: &StoredAssembly) {
    // Rows count from 0 and residents from 1, so those of the even rows are the men.
    let is_man = |member: &Member| member.row.0.is_multiple_of(2);
    let first_term = || stored.timeline().terms[0].clone();

    while first_term().waves == 0 || first_term().vacant > 0 {
        invite(stored, 40).unwrap();

        let state = stored.state();
        let invited = state.terms[0].invited().map(|(_, member)| member);
        let replies = invited.filter(is_man).map(|man| (man, Reply::Accepted));
        let record = SeatsCommand::Record(replies.collect());
        submit(stored, Command::ChangeSeats(first_term().id, record)).unwrap();

        close_wave(stored).unwrap();
    }
}

#[test]
fn nobody_sits_twice_within_the_period_and_people_do_sit_again_after_it() {
    let disk = Disk::empty();
    let stored = town(
        &disk,
        &format!("{ROLLING}\npanel_size = 5\nonce_in = 4"),
        22,
    );
    release(&stored, 16);

    for terms in members_by_term(&stored).windows(4) {
        assert_eq!(BTreeSet::from_iter(terms.concat()).len(), 20);
    }
    assert_verifies(&stored);
}

#[test]
fn a_town_that_runs_out_is_refused_under_a_stated_period_and_goes_on_under_the_usual_one() {
    let disk = Disk::empty();
    let stored = town(
        &disk,
        &format!("{ROLLING}\npanel_size = 5\nonce_in = 10"),
        22,
    );
    release(&stored, 4);

    let refusal = announce_next(&stored).unwrap_err();
    assert_contains(&refusal.cause(), "sit twice within 10 terms");
    assert_eq!(stored.timeline().stage(), Stage::Running);

    // Two terms of five seat just under half of the town.
    configure(&stored, &format!("{ROLLING}\npanel_size = 5")).unwrap();
    release(&stored, 10);
    for terms in members_by_term(&stored).windows(2) {
        assert_eq!(BTreeSet::from_iter(terms.concat()).len(), 10);
    }
}

#[test]
fn members_who_sit_together_never_share_a_household() {
    let disk = Disk::empty();
    let lines = format!("{ROLLING}\npanel_size = 4\nserves = 3\nhousehold_columns = ['address']");
    let stored = town(&disk, &lines, 60);
    release(&stored, 12);

    let state = stored.state();
    let view = &state.terms[0].view;
    let register = &state.register;
    for sitting in members_by_term(&stored).windows(3) {
        let households: Vec<u64> = (sitting.concat().iter())
            .filter_map(|member| register.household(view, member.row, register.moment()))
            .collect();
        assert_eq!(BTreeSet::from_iter(&households).len(), households.len());
    }
}

#[test]
fn seats_that_went_elsewhere_are_repaid() {
    let disk = Disk::empty();
    let stored = town(
        &disk,
        &format!("{ROLLING}\npanel_size = 8\nonce_in = 1"),
        280,
    );

    release(&stored, 1);
    seat_only_men(&stored);
    assert!(seats_off(&stored) > 3.9);

    release(&stored, 12);
    assert!(seats_off(&stored) < 1.5, "{}", seats_off(&stored));
    assert_verifies(&stored);
}

#[test]
fn no_abandoning_renewing_or_change_of_method_gives_a_new_reservoir() {
    let disk = Disk::empty();
    let rolling = format!("{ROLLING}\npanel_size = 4");
    let stored = town(&disk, &rolling, 100);
    let is_carried_over = || {
        let reservoirs = reservoirs(&stored);
        let [.., before, after] = reservoirs.as_slice() else {
            panic!("{reservoirs:?}");
        };
        before == after
    };

    announce_next(&stored).unwrap();
    abandon(&stored, true);
    assert_eq!(reservoirs(&stored).len(), 1);
    abandon(&stored, false);
    begin_cycle(&stored);
    assert!(is_carried_over());

    release(&stored, 2);
    assert!(!is_carried_over());
    let account = stored.state().account();

    configure(&stored, "panel_size = 4\nterms = 1").unwrap();
    assert_eq!(stored.timeline().stage(), Stage::Complete);
    begin_cycle(&stored);
    assert_eq!(stored.state().account(), account);
    release(&stored, 1);

    configure(&stored, &rolling).unwrap();
    begin_cycle(&stored);
    assert!(is_carried_over());
    release(&stored, 1);

    let held: i64 = (stored.state().account().lines())
        .filter(|line| line.feature == "gender")
        .map(|line| line.balance.held)
        .sum();
    assert_eq!(held, 16 * SEAT);
    assert_verifies(&stored);
}

#[test]
fn settings_change_between_terms_but_not_while_a_value_is_awaited() {
    let disk = Disk::empty();
    let stored = town(&disk, &format!("{ROLLING}\npanel_size = 4"), 100);
    let refusal = |lines: &str| configure(&stored, lines).unwrap_err().cause();

    assert_contains(
        &refusal("panel_size = 4\nterms = 2"),
        "before its first term",
    );
    announce_next(&stored).unwrap();
    assert_contains(
        &refusal(&format!("{ROLLING}\npanel_size = 9")),
        "waits for its public value",
    );
    resolve(&stored, value(&stored)).unwrap();

    configure(&stored, &format!("{ROLLING}\npanel_size = 30")).unwrap();
    release(&stored, 1);
    configure(&stored, &format!("{ROLLING}\npanel_sizes = [4, 30, 1, 7]")).unwrap();
    release(&stored, 2);

    let sizes: Vec<_> = members_by_term(&stored).iter().map(Vec::len).collect();
    assert_eq!(sizes, [4, 30, 1, 7]);
    assert_eq!(stored.timeline().stage(), Stage::Complete);
    assert_verifies(&stored);
}

#[test]
fn a_secret_is_revealed_twelve_terms_later_or_when_the_cycle_ends() {
    let disk = Disk::empty();
    let stored = town(&disk, &format!("{ROLLING}\npanel_size = 2"), 60);
    let revealed = || stored.timeline().secrets_revealed;

    release(&stored, 11);
    assert_eq!(revealed(), 0);
    assert!(submit(&stored, Command::Reveal).is_err());
    release(&stored, 3);
    assert_eq!(revealed(), 3, "the commitment's, and those of two terms");

    announce_next(&stored).unwrap();
    abandon(&stored, false);
    reveal_what_is_due(&stored);
    assert_eq!(revealed(), 16);
    assert_verifies(&stored);
}

#[test]
fn a_member_who_left_is_erased_once_they_could_be_drawn_again() {
    let disk = Disk::empty();
    let periods =
        "[retention]\nleft = '1 day'\ninvited = '1 day'\nvolunteered = '1 day'\nsat = '1 day'";
    let stored = town(
        &disk,
        &format!("{ROLLING}\npanel_size = 3\nonce_in = 4\n{periods}"),
        60,
    );
    release(&stored, 1);

    let members = members_by_term(&stored).remove(0);
    let ids: Vec<String> = members.iter().map(|member| id(member.row.0 + 1)).collect();
    stored.writer().unwrap().withdraw(&ACT, &ids).unwrap();
    let erase_due = || {
        let much_later = ACT.time.plus_seconds(1_000 * 86_400);
        let mut writer = stored.writer().unwrap();
        writer.erase_expired(&ACT, much_later).unwrap().erased
    };

    release(&stored, 2);
    assert_eq!(erase_due(), 0, "as newcomers they could sit in term 4");
    release(&stored, 1);
    assert_eq!(erase_due(), 3);
    assert!(!disk.holds(&ids[0]));

    release(&stored, 2);
    assert_verifies(&stored);
}

#[test]
fn a_substitution_in_an_earlier_term_reaches_the_reservoir_once() {
    let disk = Disk::empty();
    let stored = town(
        &disk,
        &format!("{ROLLING}\npanel_size = 8\nserves = 3"),
        280,
    );
    release(&stored, 3);
    seat_only_men(&stored);

    announce_next(&stored).unwrap();
    assert!(stored.state().substitutions_to_pass_on().unwrap() >= 3);
    resolve(&stored, value(&stored)).unwrap();

    announce_next(&stored).unwrap();
    assert_eq!(stored.state().substitutions_to_pass_on().unwrap(), 0);
    assert_verifies(&stored);
}
