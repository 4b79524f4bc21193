//! Bundles that a dishonest operator has rewritten and signed afresh.

use serde_json::{Value, json};

use super::assert_contains;
use super::disk::{ACT, commit, latest_checkpoint, verify, verify_with};
use super::forger::{Forger, Forgery, PEOPLE, Step};
use super::town::ROUND_42;
use crate::assembly::command::Command;
use crate::assembly::state::Assembly;
use crate::convert::Convert;
use crate::error::Result;
use crate::ledger::{Hash, Outcome, Source, drand};
use crate::sortition::Stream;
use crate::store::Act;
use crate::verify::Pins;
use crate::verify::bundle::BundleKind;

const KINDS: [BundleKind; 2] = [BundleKind::Public, BundleKind::Auditor];

/// Puts the person of the next row in a member's place.
fn swap(member: &mut Value) {
    let row = member["row"].as_u64().unwrap();
    member["row"] = json!((row + 1) % u64::from(PEOPLE));
}

fn swap_in_second_panel(log: &mut [Step]) {
    swap(&mut log[7].sealed[1]["panel"]["members"][0]);
}

#[test]
fn signing_afresh_without_a_change_gives_the_same_bundle() {
    let forger = Forger::after_a_cycle();

    for kind in KINDS {
        let signed_afresh = forger.forged_bundle(kind, |_| {});
        assert_eq!(signed_afresh, forger.honest_bundle(kind));
    }
}

#[test]
fn an_auditor_names_the_first_forged_step_of_a_draw() {
    let forger = Forger::after_a_cycle();
    let caught = |says, forge: Forgery| forger.assert_caught(BundleKind::Auditor, says, forge);

    caught("entry 1 (enrolled): the register's change is not", |log| {
        log[1].entry["event"]["enrolled"]["people"] = json!(15);
    });
    caught("entry 2 (committed, cycle 1): the register is not", |log| {
        log[1].sealed[1]["rows"]["profile"][13] = json!(0);
    });
    caught(
        "entry 2 (committed, cycle 1): the sealed secret is not",
        |log| log[2].sealed[1]["secret"] = json!(Hash([9; 32])),
    );
    caught("entry 3 (planned, cycle 1): the plan is not", |log| {
        log[0].entry["event"]["created"]["settings"]["panel_sizes"] = json!([3, 1]);
    });
    caught("entry 3 (planned, cycle 1): the plan is not", |log| {
        log[3].sealed[1]["plan"]["terms"][0][0]["site"] = json!(99);
    });
    caught(
        "entry 4 (announced, cycle 1, term 1): the register is not",
        |log| log[4].entry["event"]["announced"]["register"]["eligible"] = json!(13),
    );
    caught(
        "entry 5 (released, cycle 1, term 1): the panel is not",
        |log| log[5].entry["event"]["released"]["passed_over"] = json!(1),
    );
    caught("entry 5: the entry lacks a key", |log| {
        log[5].entry["event"]["released"] = json!([1, 1, {"local": Hash([3; 32])}, 0]);
    });
    caught(
        "entry 7 (released, cycle 1, term 2): the panel is not",
        |log| swap_in_second_panel(log),
    );
}

#[test]
fn an_auditor_names_the_first_forged_step_of_the_seating() {
    let forger = Forger::after_a_cycle();
    let caught = |says, forge: Forgery| forger.assert_caught(BundleKind::Auditor, says, forge);

    caught(
        "entry 9 (invited, cycle 1, term 1): the letters do not",
        |log| swap(&mut log[9].sealed[1]["letters"][2][1]),
    );
    caught(
        "entry 11 (closed, cycle 1, term 1): the seats did not",
        |log| swap(&mut log[11].sealed[1]["seated"][0][1]),
    );
    caught(
        "entry 12 (substituted, cycle 1, term 1): the seats did not",
        |log| swap(&mut log[12].sealed[2]["seated"][0][1]),
    );
}

#[test]
fn the_public_catches_terms_out_of_order_and_another_secret() {
    let forger = Forger::after_a_cycle();
    let caught = |says, forge: Forgery| {
        for kind in KINDS {
            forger.assert_caught(kind, says, forge);
        }
    };

    caught(
        "entry 4 (announced, cycle 1, term 2): terms go in order",
        |log| drop(log.drain(4..6)),
    );
    caught(
        "entry 4 (announced, cycle 1, term 2): terms go in order",
        |log| log[4..8].rotate_left(2),
    );
    caught(
        "entry 6 (announced, cycle 1, term 1): terms go in order",
        |log| drop(log.splice(6..6, log[4..6].to_vec())),
    );
    caught(
        "entry 4 (released, cycle 1, term 1): no such public value",
        |log| drop(log.remove(4)),
    );
    caught(
        "entry 6 (revealed, cycle 1): the secret is revealed out of turn",
        |log| drop(log.drain(6..8)),
    );
    caught(
        "entry 8 (revealed, cycle 1): the revealed secret is not",
        |log| log[8].entry["event"]["revealed"]["secret"] = json!(Hash([9; 32])),
    );
    caught(
        "entry 5 (released, cycle 1, term 1): the entry is dated before",
        |log| log[5].entry["time"] = json!(0),
    );
}

#[test]
fn a_round_that_was_already_public_or_is_not_genuine_is_caught() {
    let forger = Forger::new("entropy = 'drand'");
    commit(&forger.stored, Source::Drand { round: 42 }).unwrap();
    let when_due = Act {
        time: drand::time_of(42),
        ..ACT
    };
    let resolve = Command::Resolve(Outcome::Drand(ROUND_42.into()));
    let writer = forger.stored.writer();
    writer.unwrap().submit(&when_due, resolve, &()).unwrap();

    for kind in KINDS {
        let verdict = verify(&forger.honest_bundle(kind)).unwrap();
        assert_contains(&verdict.checked.join(" "), "1 drand round bears");

        let caught = |says, forge: Forgery| forger.assert_caught(kind, says, forge);
        caught(
            "entry 2 (committed, cycle 1): drand quicknet round 42 was already public",
            |log| log[2].entry["time"] = json!(drand::time_of(42)),
        );
        caught("entry 3 (planned, cycle 1): the signature is not", |log| {
            log[2].entry["event"]["committed"]["source"]["drand"]["round"] = json!(41);
        });
        caught(
            "entry 3 (planned, cycle 1): this value is not from",
            |log| log[3].entry["event"]["planned"]["outcome"] = json!({"local": Hash([2; 32])}),
        );
    }
}

#[test]
fn an_earlier_checkpoint_shows_up_what_is_consistent_in_itself() {
    let forger = Forger::after_a_cycle();
    let pins = Pins {
        key: Some(forger.stored.timeline().key.clone()),
        since: vec![latest_checkpoint(&forger.stored)],
        ..Pins::default()
    };
    let honest = forger.honest_bundle(BundleKind::Public);
    assert!(verify_with(&honest, &pins).unwrap().key_confirmed);

    let swapped = forger.forged_bundle(BundleKind::Public, |log| swap_in_second_panel(log));
    let cut = forger.forged_bundle(BundleKind::Auditor, |log| log.truncate(6));
    let another = Forger::after_a_cycle().honest_bundle(BundleKind::Public);

    for (bytes, says) in [
        (swapped, "history was rewritten"),
        (cut, "history was cut"),
        (another, "not the key that you gave"),
    ] {
        let by_itself = verify(&bytes).unwrap();
        assert_contains(&by_itself.not_checked.join(" "), "unconfirmed");
        assert_contains(&verify_with(&bytes, &pins).unwrap_err().cause(), says);
    }
}

/// A fuzzer cannot sign, so this reaches what lies behind the signature.
#[test]
fn no_signed_nonsense_makes_the_verifier_panic() {
    let forger = Forger::after_a_cycle();
    let mut stream = Stream::new([0; 32]);

    let mut refused = 0;
    for _ in 0..600 {
        let kind = match stream.below(4) {
            0 => BundleKind::Public,
            _ => BundleKind::Auditor,
        };
        let bytes = forger.forged_bundle(kind, |log| make_a_number_extreme(log, &mut stream));
        if verify(&bytes).is_err() {
            refused += 1;
        }
    }

    assert!(refused > 300, "{refused}");
}

fn make_a_number_extreme(log: &mut [Step], stream: &mut Stream) {
    let mut index_below = |length: usize| stream.below(length.to_u64()).to_usize();
    let extremes = [
        json!(0),
        json!(1),
        json!(PEOPLE + 1),
        json!(u32::MAX),
        json!(i64::MAX),
        json!(i64::MIN),
        json!(u64::MAX),
    ];

    let step = &mut log[index_below(log.len())];
    let mut numbers = Vec::new();
    collect_numbers(&mut step.entry, &mut numbers);
    for line in &mut step.sealed {
        collect_numbers(line, &mut numbers);
    }

    let chosen = index_below(numbers.len());
    *numbers[chosen] = extremes[index_below(extremes.len())].clone();
}

fn collect_numbers<'a>(value: &'a mut Value, numbers: &mut Vec<&'a mut Value>) {
    match value {
        Value::Number(_) => numbers.push(value),
        Value::Array(items) => {
            for item in items {
                collect_numbers(item, numbers);
            }
        }
        Value::Object(fields) => {
            for field in fields.values_mut() {
                collect_numbers(field, numbers);
            }
        }
        Value::Null | Value::Bool(_) | Value::String(_) => {}
    }
}

#[test]
fn lines_that_do_not_fit_their_entry_are_refused_without_a_replay() {
    let forger = Forger::after_a_cycle();
    apply_as_a_restart_does(&forger, |_| {}).unwrap();

    let misfits: [Forgery; 4] = [
        |log| log[5].sealed.truncate(1),
        |log| log[9].sealed[1]["letters"][0][0] = json!(2),
        |log| log[11].sealed[1]["seated"][0][0] = json!(2),
        |log| log[12].sealed[1]["departure"]["seat"] = json!(2),
    ];
    for forge in misfits {
        let refusal = apply_as_a_restart_does(&forger, forge).unwrap_err();
        assert_eq!(refusal.cause(), "the sealed lines do not fit the entry");
    }
}

/// Applies the honest entries with forged sealed lines, and does not decide them again.
fn apply_as_a_restart_does(forger: &Forger, forge: Forgery) -> Result<()> {
    let mut steps = forger.honest_steps();
    forge(&mut steps);

    let log = &forger.stored.timeline().log;
    let mut assembly = Assembly::begin(log[0].line.clone()).unwrap();
    for (logged, step) in log.iter().zip(steps).skip(1) {
        let after_the_salt = step.sealed.iter().skip(1);
        let sealed = after_the_salt
            .map(|line| serde_json::from_str(&line.to_string()).unwrap())
            .collect();
        assembly.apply(logged.clone(), sealed)?;
    }
    Ok(())
}
