//! An operator who forges cosignatures, turns the clock or changes the witnesses.

use serde_json::json;

use crate::assembly::command::{Command, SeatsCommand};
use crate::assembly::settings::Settings;
use crate::assembly::witnesses::{Witness, Witnesses};
use crate::error::Result;
use crate::ledger::cosignature::{Cosignature, Cosigner};
use crate::ledger::{Hash, Source};
use crate::numbering::Time;
use crate::scenarios::assert_contains;
use crate::scenarios::disk::{
    ACT, accept_all, announce, commit, invite, latest_checkpoint, resolve, submit, verify,
    verify_with,
};
use crate::scenarios::forger::Forger;
use crate::store::Act;
use crate::verify::Pins;
use crate::verify::bundle::BundleKind;
use crate::wording::Verdict;

const DAY: i64 = 86_400;

pub(super) fn cosigner(number: u8) -> Cosigner {
    Cosigner::new(&format!("witness-{number}"), &Hash([number; 32])).unwrap()
}

pub(super) fn name_witnesses(town: &Forger, numbers: &[u8], quorum: u32) {
    let witness = |&number: &u8| Witness {
        url: "http://127.0.0.1".into(),
        key: cosigner(number).key().to_string(),
    };
    let settings = Settings {
        witnesses: Witnesses::new(numbers.iter().map(witness).collect(), Some(quorum)),
        ..Settings::clone(&town.stored.timeline().settings)
    };
    submit(&town.stored, Command::Configure(settings.into())).unwrap();
}

/// A town on disk, with no daemon to call anybody. Its first term is released.
fn watched_town(numbers: &[u8], quorum: u32) -> Forger {
    let town = Forger::new("");
    commit(&town.stored, Source::Local).unwrap();
    resolve(&town.stored, Hash([2; 32])).unwrap();
    name_witnesses(&town, numbers, quorum);
    announce(&town.stored, 1).unwrap();
    resolve(&town.stored, Hash([3; 32])).unwrap();
    town
}

pub(super) fn on_day(day: i64) -> Time {
    ACT.time.plus_seconds(day * DAY)
}

pub(super) fn submit_on(town: &Forger, day: i64, command: Command) -> Result<()> {
    let time = on_day(day);
    let mut writer = town.stored.writer()?;
    writer.submit(&Act { time, ..ACT }, command, &())
}

fn cosignature(town: &Forger, cosigner: &Cosigner, day: i64) -> Cosignature {
    let timeline = town.stored.timeline();
    let text = timeline.signed_text(timeline.tree.size()).unwrap();
    cosigner.cosign(&text, on_day(day))
}

fn enter(town: &Forger, day: i64, cosignatures: Vec<Cosignature>) -> Result<()> {
    let size = town.stored.timeline().tree.size();
    submit_on(town, day, Command::Witness { size, cosignatures })
}

/// Witness 1 cosigns on the true day, and the log says that it is another.
pub(super) fn witness(town: &Forger, true_day: i64, logged_day: i64) {
    let cosignature = cosignature(town, &cosigner(1), true_day);
    enter(town, logged_day, vec![cosignature]).unwrap();
}

fn close_wave_on(town: &Forger, day: i64) {
    let term = town.stored.timeline().terms[0].id;
    submit_on(town, day, Command::ChangeSeats(term, SeatsCommand::Close)).unwrap();
}

fn town_with_open_wave() -> Forger {
    let town = watched_town(&[1], 1);
    invite(&town.stored, 2).unwrap();
    accept_all(&town.stored).unwrap();
    town
}

/// That of a reader who trusts this witness.
pub(super) fn verdict_by(town: &Forger, number: u8) -> Verdict {
    let pins = Pins {
        witnesses: vec![cosigner(number).key().to_string()],
        ..Pins::default()
    };
    verify_with(&town.honest_bundle(BundleKind::Public), &pins).unwrap()
}

/// But for that of local randomness.
fn notices(town: &Forger) -> String {
    let verdict = verify(&town.honest_bundle(BundleKind::Auditor)).unwrap();
    let mut notices = verdict.notices;
    notices.retain(|notice| !notice.contains("own computer"));
    notices.join("\n")
}

#[test]
fn only_genuine_cosignatures_of_named_witnesses_enter_the_log() {
    let town = watched_town(&[1], 1);
    let genuine = cosignature(&town, &cosigner(1), 0);
    let mut redated = genuine.clone();
    redated.time = on_day(-1);

    for (cosignatures, says) in [
        (vec![], "no cosignature"),
        (vec![genuine.clone(); 2], "repeats a witness"),
        (vec![cosignature(&town, &cosigner(2), 0)], "do not name"),
        (vec![redated.clone()], "not that witness's"),
    ] {
        assert_contains(&enter(&town, 0, cosignatures).unwrap_err().cause(), says);
    }
    enter(&town, 0, vec![genuine]).unwrap();

    for (field, value, says) in [
        ("cosignatures", json!([redated]), "not that witness's"),
        ("size", json!(3), "not that witness's"),
        ("size", json!(0), "covers no earlier entry"),
        ("size", json!(u64::MAX), "covers no earlier entry"),
    ] {
        town.assert_caught(BundleKind::Public, says, |log| {
            log.last_mut().unwrap().entry["event"]["witnessed"][field] = value;
        });
    }

    // Nor can a cosignature be carried over to another history.
    town.assert_caught(BundleKind::Public, "not that witness's", |log| {
        log[6].entry["actor"] = json!("another");
    });
}

#[test]
fn a_namesake_or_a_second_name_adds_no_witness() {
    let town = watched_town(&[1], 1);
    witness(&town, 0, 0);
    let bundle = town.honest_bundle(BundleKind::Public);
    let verify_by = |keys: &[(&str, u8)]| {
        let key = |&(name, seed): &(&str, u8)| {
            let cosigner = Cosigner::new(name, &Hash([seed; 32])).unwrap();
            cosigner.key().to_string()
        };
        let pins = Pins {
            witnesses: keys.iter().map(key).collect(),
            ..Pins::default()
        };
        verify_with(&bundle, &pins).map(|verdict| verdict.witnessed)
    };

    let by_namesake = verify_by(&[("witness-1", 9)]).unwrap();
    assert!(by_namesake.draws[1].cosigned.is_empty());

    let with_new_key = verify_by(&[("witness-1", 1), ("witness-1", 9)]).unwrap();
    assert_eq!((with_new_key.witnesses, with_new_key.quorum), (1, 1));
    assert_eq!(with_new_key.draws[1].cosigned.len(), 1);
    assert_eq!(with_new_key.draws[1].result, "local");
    assert_eq!((with_new_key.drawn, with_new_key.in_time), (2, 0));

    let twice = verify_by(&[("witness-1", 1), ("alias", 1)]).unwrap_err();
    assert_contains(&twice.cause(), "twice");
}

#[test]
fn an_honest_wave_gives_no_notice_though_the_witness_is_down_for_days() {
    let town = town_with_open_wave();
    witness(&town, 3, 3);
    close_wave_on(&town, 21);
    witness(&town, 30, 30);

    assert_eq!(notices(&town), "");
}

#[test]
fn a_clock_set_forward_to_close_a_wave_is_a_notice() {
    let town = town_with_open_wave();
    witness(&town, 0, 0);
    close_wave_on(&town, 21);
    witness(&town, 0, 21);

    assert_contains(
        &notices(&town),
        "ahead of the clock of the witness witness-1, by as much as 21 days",
    );
}

#[test]
fn a_clock_set_back_to_open_a_wave_is_a_notice() {
    let town = town_with_open_wave();
    witness(&town, 21, 0);
    assert_contains(&notices(&town), "behind the clock");

    // It does not help to show the witness nothing until the clock is right again.
    let town = town_with_open_wave();
    close_wave_on(&town, 21);
    witness(&town, 21, 21);
    assert_contains(&notices(&town), "open for 21 days by the log");
}

#[test]
fn a_witness_of_the_operators_own_hides_no_short_wave_from_a_reader() {
    let town = watched_town(&[1, 2], 1);
    invite(&town.stored, 2).unwrap();
    accept_all(&town.stored).unwrap();
    enter(&town, 0, vec![cosignature(&town, &cosigner(2), 0)]).unwrap();
    close_wave_on(&town, 21);
    witness(&town, 21, 21);
    name_witnesses(&town, &[1, 2, 3], 2);
    enter(&town, 22, vec![cosignature(&town, &cosigner(3), 22)]).unwrap();

    let by = |number| verdict_by(&town, number).notices.join("\n");
    assert!(!notices(&town).contains("open for"));
    assert_contains(&by(1), "open for 21 days by the log");
    assert!(!by(3).contains("open for"), "it came after the wave");
}

#[test]
fn a_line_that_names_a_readers_witness_must_be_whole() {
    let town = watched_town(&[1], 1);
    let bundle = town.honest_bundle(BundleKind::Public);
    let genuine = cosignature(&town, &cosigner(1), 0).to_string();
    let undated = cosigner(1).cosign("", Time(0)).to_string();
    let verify_beside = |line: &str| {
        let pins = Pins {
            since: vec![format!("{}{line}\n", latest_checkpoint(&town.stored))],
            witnesses: vec![cosigner(1).key().to_string()],
            ..Pins::default()
        };
        verify_with(&bundle, &pins)
    };

    verify_beside(&genuine).unwrap();
    for line in [&genuine[..genuine.len() - 8], &undated] {
        assert_contains(
            &verify_beside(line).unwrap_err().cause(),
            "not that witness's",
        );
    }
}

#[test]
fn cosignatures_do_not_count_as_a_change_since_a_pool_was_seen() {
    let town = watched_town(&[1], 1);
    let seen = town.stored.timeline().tree.size();
    witness(&town, 0, 0);
    let timeline = town.stored.timeline();

    let sizes = [seen - 1, seen, seen + 1, seen + 2];
    let unchanged = sizes.map(|size| timeline.is_unchanged_since(size));
    assert_eq!(unchanged, [false, true, true, false]);
}

#[test]
fn weaker_witnesses_are_a_notice_and_ordinary_turnover_is_not() {
    let after = |steps: &[(&[u8], u32)]| {
        let town = watched_town(&[1, 2, 3], 2);
        for (numbers, quorum) in steps {
            name_witnesses(&town, numbers, *quorum);
        }
        notices(&town)
    };

    assert_eq!(after(&[(&[1, 2], 2), (&[1, 2, 4], 2)]), "");
    assert_eq!(after(&[(&[1, 2, 3, 4, 5], 3)]), "");

    assert_contains(&after(&[(&[1, 2, 3], 1)]), "lowered from 2 to 1");
    assert_contains(&after(&[(&[], 0)]), "lowered from 2 to 0");
    for says in ["lowered from 2 to 1", "needs none of those"] {
        assert_contains(&after(&[(&[4], 1)]), says);
    }
    assert_contains(&after(&[(&[1, 2, 3, 4, 5], 2)]), "needs none of those");
    assert_contains(
        &after(&[(&[1, 2, 4], 2), (&[1, 5, 4], 2)]),
        "needs none of those",
    );
}
