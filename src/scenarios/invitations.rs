//! The bounds on waves of letters as time passes, and logs that break them or lie about the counts.

use serde_json::{Value, json};

use super::assert_contains;
use super::disk::{ACT, announce, bundle, commit, invite, resolve, verify};
use super::forger::{Forger, Forgery};
use crate::assembly::command::{Announcement, Command, SeatsCommand};
use crate::error::Result;
use crate::ledger::{Hash, Outcome, Source};
use crate::numbering::{CycleNumber, TermId, TermNumber};
use crate::store::Act;
use crate::verify::bundle::BundleKind;

const DAY: i64 = 86_400;
const FIRST_TERM: TermId = TermId {
    cycle: CycleNumber(1),
    term: TermNumber(1),
};

/// The first term is released in entry 5.
fn after_the_draw(more_settings: &str) -> Forger {
    let forger = Forger::new(more_settings);
    commit(&forger.stored, Source::Local).unwrap();
    resolve(&forger.stored, Hash([2; 32])).unwrap();
    announce(&forger.stored, 1).unwrap();
    resolve(&forger.stored, Hash([3; 32])).unwrap();
    forger
}

fn submit_after(forger: &Forger, seconds: i64, command: Command) -> Result<()> {
    let time = ACT.time.plus_seconds(seconds);
    let act = Act { time, ..ACT };
    forger.stored.writer()?.submit(&act, command, &())
}

fn close_after(forger: &Forger, seconds: i64) -> Result<()> {
    let close = Command::ChangeSeats(FIRST_TERM, SeatsCommand::Close);
    submit_after(forger, seconds, close)
}

fn remove(object: &mut Value, key: &str) {
    object.as_object_mut().unwrap().remove(key).unwrap();
}

/// Six letters go out in entry 6, nobody answers, and the wave is closed in entry 7.
fn after_a_silent_wave() -> Forger {
    let forger = after_the_draw(
        "household_columns = ['address']\n\
         [invitations]\nreply_period = '2 weeks'\nlargest_wave = 3",
    );
    invite(&forger.stored, 3).unwrap();

    let refusal = close_after(&forger, 14 * DAY - 1).unwrap_err();
    assert_contains(&refusal.cause(), "6 people have not answered");
    close_after(&forger, 14 * DAY).unwrap();
    forger
}

#[test]
fn a_wave_closes_when_its_period_has_run_out_and_the_log_counts_the_silent() {
    let log = after_a_silent_wave().honest_steps();

    let counts = &log[7].entry["event"]["closed"]["counts"];
    assert_eq!(*counts, json!({"silent": 6, "passed_over": 6}));

    // Fourteen people live at five addresses, but for one who has none.
    let households = &log[4].entry["event"]["announced"]["register"]["households"];
    assert_eq!(*households, json!({"count": 6, "largest": 3}));
}

#[test]
fn the_public_catches_a_log_that_breaks_its_own_bounds_or_stops_counting() {
    let forger = after_a_silent_wave();
    let caught = |says, forge: Forgery| forger.assert_caught(BundleKind::Public, says, forge);

    caught("may have 3 letters a seat, not 4", |log| {
        log[6].entry["event"]["invited"]["per_seat"] = json!(4);
    });
    caught("the reply period of term 1 runs until", |log| {
        log[7].entry["time"] = json!(ACT.time.0 + DAY);
    });
    caught(
        "entry 7 (closed, cycle 1, term 1): it lacks the counts",
        |log| {
            remove(&mut log[7].entry["event"]["closed"], "counts");
        },
    );
    caught(
        "entry 4 (announced, cycle 1, term 1): it lacks the counts",
        |log| {
            remove(
                &mut log[4].entry["event"]["announced"]["register"],
                "households",
            );
        },
    );
}

#[test]
fn an_auditor_catches_false_counts() {
    let forger = after_a_silent_wave();
    let caught = |says, forge: Forgery| forger.assert_caught(BundleKind::Auditor, says, forge);

    caught("entry 7 (closed", |log| {
        log[7].entry["time"] = json!(ACT.time.0 + DAY);
        log[7].entry["event"]["closed"]["counts"]["silent"] = json!(0);
    });
    caught("entry 4 (announced", |log| {
        log[4].entry["event"]["announced"]["register"]["households"]["largest"] = json!(1);
    });
}

#[test]
fn a_first_wave_cannot_empty_a_panel_that_stood_for_months_before_its_successor() {
    let first_wave = |forger: &Forger| {
        forger
            .stored
            .timeline()
            .must_not_empty_past_panel(FIRST_TERM)
    };
    let with_successor_after = |seconds| {
        let forger = after_the_draw("");
        let announcement = Announcement {
            term: TermNumber(2),
            times: None,
            source: Source::Local,
        };
        let secret = None;
        submit_after(
            &forger,
            seconds,
            Command::Announce {
                announcement,
                secret,
            },
        )
        .unwrap();
        submit_after(
            &forger,
            seconds,
            Command::Resolve(Outcome::Local(Hash([4; 32]))),
        )
        .unwrap();
        forger
    };

    let served = with_successor_after(180 * DAY);
    let refusal = first_wave(&served).unwrap_err();
    assert_contains(&refusal.cause(), "term 1 of cycle 1 is over");

    // Two terms that were drawn together may both be still to come.
    let waiting = with_successor_after(0);
    first_wave(&waiting).unwrap();
    invite(&waiting.stored, 1).unwrap();
    let verdict = verify(&bundle(&waiting.stored, BundleKind::Public)).unwrap();
    assert!(!verdict.notices.concat().contains("emptied"));

    // An older release sent the letters.
    submit_after(
        &served,
        180 * DAY,
        Command::ChangeSeats(FIRST_TERM, SeatsCommand::Invite { per_seat: 1 }),
    )
    .unwrap();
    let verdict = verify(&bundle(&served.stored, BundleKind::Public)).unwrap();
    assert_contains(&verdict.notices.concat(), "emptied the panel");
}

#[test]
fn a_log_without_counts_gives_bounds_and_not_figures() {
    let forger = after_the_draw("");
    invite(&forger.stored, 3).unwrap();
    close_after(&forger, DAY).unwrap();

    let old = forger.forged_bundle(BundleKind::Public, |log| {
        remove(&mut log[6].entry["event"]["invited"], "counts");
        remove(&mut log[7].entry["event"]["closed"], "counts");
    });
    assert_contains(
        &verify(&old).unwrap().notices.concat(),
        "at least 6 people had not answered, and up to 6 were passed over",
    );
}
