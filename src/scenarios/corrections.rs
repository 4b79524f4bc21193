//! What a clerk can and cannot gain by corrections, and forgeries of them.

use serde_json::json;

use super::assert_contains;
use super::disk::{
    announce, bundle, change_first_term, close_wave, commit, invite, resolve, substitute, verify,
};
use super::forger::{Forger, Forgery};
use crate::assembly::command::SeatsCommand;
use crate::assembly::member::{DepartureReason, Member};
use crate::assembly::reply::Reply::{self, Accepted, Declined};
use crate::error::Result;
use crate::ledger::{Hash, Source};
use crate::numbering::SeatIndex;
use crate::store::StoredAssembly;
use crate::verify::bundle::BundleKind;

pub fn reply(stored: &StoredAssembly, member: Member, reply: Reply) -> Result<()> {
    change_first_term(stored, SeatsCommand::Record(vec![(member, reply)]))
}

pub fn reinstate(stored: &StoredAssembly, member: Member) -> Result<()> {
    change_first_term(stored, SeatsCommand::Reinstate(member))
}

pub fn last_invited(stored: &StoredAssembly) -> Member {
    stored.state().terms[0].letters.last().unwrap().member
}

/// The first term's two seats are drawn, in entry 5.
fn after_the_draw() -> Forger {
    let forger = Forger::new("");
    commit(&forger.stored, Source::Local).unwrap();
    resolve(&forger.stored, Hash([2; 32])).unwrap();
    announce(&forger.stored, 1).unwrap();
    resolve(&forger.stored, Hash([3; 32])).unwrap();
    forger
}

/// Opens a wave, and gives those whom it asks for the first seat, in order.
fn invite_for_first_seat(stored: &StoredAssembly, per_seat: u32) -> Vec<Member> {
    let sent_before = stored.state().terms[0].letters.len();
    invite(stored, per_seat).unwrap();

    let state = stored.state();
    let letters = state.terms[0].invited().skip(sent_before);
    let own = letters.filter(|&(seat, _)| seat == SeatIndex(0));
    own.map(|(_, member)| member).collect()
}

fn seated(stored: &StoredAssembly) -> Vec<Option<Member>> {
    stored.state().terms[0].seated.clone()
}

fn leave(stored: &StoredAssembly, seat: u32) {
    substitute(stored, seat, DepartureReason::Resigned).unwrap();
}

fn notices(stored: &StoredAssembly) -> String {
    let [public, auditor] = [BundleKind::Public, BundleKind::Auditor]
        .map(|kind| verify(&bundle(stored, kind)).unwrap())
        .map(|verdict| [verdict.notices, verdict.on_record].concat().join(" "));
    assert_eq!(public, auditor);
    public
}

#[test]
fn undoing_gives_no_other_successor_and_no_second_try() {
    let forger = after_the_draw();
    let stored = &forger.stored;
    let drawn = seated(stored);
    let account = |stored: &StoredAssembly| {
        let state = stored.state();
        let lines = state.term_lines(0).map(|line| line.balance.held);
        lines.collect::<Vec<_>>()
    };
    let account_as_drawn = account(stored);

    leave(stored, 0);
    let substituted = seated(stored);
    reinstate(stored, drawn[0].unwrap()).unwrap();
    assert_eq!(seated(stored), drawn);
    assert_eq!(stored.state().terms[0].served().count(), 2);
    assert_eq!(account(stored), account_as_drawn);

    leave(stored, 0);
    assert_eq!(seated(stored), substituted);
    let refusal = reinstate(stored, drawn[0].unwrap()).unwrap_err();
    assert_contains(&refusal.cause(), "undone before");
    assert_contains(&notices(stored), "corrections: 1 substitution undone");
}

#[test]
fn a_call_list_cannot_be_read_down_and_taken_back() {
    let forger = after_the_draw();
    let stored = &forger.stored;
    let first = seated(stored)[0].unwrap();
    leave(stored, 0);
    let second = seated(stored)[0].unwrap();
    leave(stored, 0);

    let refusal = reinstate(stored, first).unwrap_err();
    assert_contains(&refusal.cause(), "successor has left too");
    reinstate(stored, second).unwrap();
    let refusal = reinstate(stored, first).unwrap_err();
    assert_contains(&refusal.cause(), "undone before");
}

#[test]
fn nobody_who_had_no_letter_is_reinstated_after_the_first_wave() {
    let forger = after_the_draw();
    let stored = &forger.stored;
    let leaver = seated(stored)[0].unwrap();
    leave(stored, 0);
    invite(stored, 1).unwrap();

    let refusal = reinstate(stored, leaver).unwrap_err();
    assert_contains(&refusal.cause(), "before the first wave");
}

#[test]
fn a_late_yes_takes_no_seat_from_somebody_who_accepted_in_time() {
    let forger = after_the_draw();
    let stored = &forger.stored;
    let late = invite_for_first_seat(stored, 1)[0];
    reply(stored, stored.state().terms[0].drawn[1], Accepted).unwrap();
    close_wave(stored).unwrap();

    // The clerk has seen who accepts the second wave, and prefers the head of the list.
    let in_time = invite_for_first_seat(stored, 1)[0];
    reply(stored, in_time, Accepted).unwrap();
    reply(stored, late, Accepted).unwrap();
    assert_eq!(seated(stored)[0], None);
    close_wave(stored).unwrap();
    assert_eq!(seated(stored)[0], Some(in_time));

    leave(stored, 0);
    assert_eq!(seated(stored)[0], Some(late));
    assert_contains(&notices(stored), "corrections: 1 late acceptance.");
}

#[test]
fn late_replies_that_are_recorded_together_go_by_the_list() {
    let forger = after_the_draw();
    let stored = &forger.stored;
    let asked = invite_for_first_seat(stored, 3);
    reply(stored, stored.state().terms[0].drawn[1], Accepted).unwrap();
    close_wave(stored).unwrap();

    let backwards = vec![(asked[1], Accepted), (asked[0], Accepted)];
    change_first_term(stored, SeatsCommand::Record(backwards)).unwrap();
    assert_eq!(seated(stored)[0], Some(asked[0]));

    let refusal = reply(stored, asked[2], Accepted).unwrap_err();
    assert_contains(&refusal.cause(), "no seat is vacant");
    reply(stored, asked[2], Declined).unwrap();
    assert_contains(
        &notices(stored),
        "2 late acceptances, 1 seat filled by those",
    );
}

/// The entries are: 6 invited, 7 replied, 8 closed, 9 a late yes, 10 a withdrawal, 11 a reserve
/// restored, 12 substituted, 13 undone.
fn after_every_correction() -> Forger {
    let forger = after_the_draw();
    let stored = &forger.stored;
    let asked = invite_for_first_seat(stored, 2);
    reply(stored, stored.state().terms[0].drawn[1], Accepted).unwrap();
    close_wave(stored).unwrap();

    let both = vec![(asked[0], Accepted), (asked[1], Accepted)];
    change_first_term(stored, SeatsCommand::Record(both)).unwrap();
    reply(stored, asked[1], Declined).unwrap();
    reply(stored, asked[1], Accepted).unwrap();
    leave(stored, 0);
    reinstate(stored, asked[0]).unwrap();
    forger
}

#[test]
fn a_reserve_is_restored_only_once() {
    let forger = after_every_correction();
    let stored = &forger.stored;
    let reserve = stored.state().terms[0].reserve()[0];

    reply(stored, reserve, Declined).unwrap();
    let refusal = reply(stored, reserve, Accepted).unwrap_err();
    assert_contains(&refusal.cause(), "restored to the reserve once");
    assert_contains(&notices(stored), "1 reserve restored");
}

#[test]
fn an_auditor_catches_a_correction_that_is_hidden_or_seats_another() {
    let forger = after_every_correction();
    let caught = |says, forge: Forgery| forger.assert_caught(BundleKind::Auditor, says, forge);

    caught("entry 11 (replied", |log| {
        log[11].entry["event"] = json!({"replied": {"cycle": 1, "term": 1, "replies": 1}});
        log[11].sealed.truncate(2);
    });
    caught(
        "entry 9 (corrected, cycle 1, term 1): the correction is not",
        |log| {
            log[9].entry["event"]["corrected"]["correction"]["replies"]["late"] = json!(1);
        },
    );
    caught(
        "entry 9 (corrected, cycle 1, term 1): the correction is not",
        |log| {
            log[9].sealed[2]["seated"][0][1] = log[9].sealed[1]["replies"][1][0].clone();
        },
    );
    caught(
        "entry 13 (corrected, cycle 1, term 1): this person has left no",
        |log| {
            log[13].sealed[1]["reinstated"][1] = log[12].sealed[2]["seated"][0][1].clone();
        },
    );
    caught(
        "entry 12 (substituted, cycle 1, term 1): the member has held",
        |log| {
            log[12].sealed[1]["departure"]["left"] = json!(0);
        },
    );
}

#[test]
fn the_public_catches_corrections_beyond_their_bounds() {
    let forger = after_every_correction();
    let caught = |entry: u32, forge: Forgery| {
        let says = format!("entry {entry} (corrected, cycle 1, term 1): the term allows no such");
        forger.assert_caught(BundleKind::Public, &says, forge);
    };

    // Before the closing, with every seat filled, and with nothing left to undo.
    caught(8, |log| log.swap(8, 9));
    caught(10, |log| drop(log.splice(10..10, log[9..10].to_vec())));
    caught(14, |log| log.extend_from_within(13..));
    caught(11, |log| {
        let counts = json!({"recorded": u32::MAX, "late": 0, "restored": u32::MAX});
        log[11].entry["event"]["corrected"]["correction"]["replies"] = counts;
    });
}
