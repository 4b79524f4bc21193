//! The drand check, on one real round, and the outcomes of ceremonies.

use serde_json::json;

use super::assert_refused;
use crate::error::ledger::{DrandFault, LedgerRefusal};
use crate::ledger::{Hash, Outcome, Source, drand};
use crate::numbering::Time;

/// The signature that drand quicknet published as its round 42.
const ROUND_42: &str = "95a9f9f5b231b7714de1553105d8ffdf3dcda24cfdb1e689\
                        319bccf79a9c8ce430a91b811fbfaf763900bc998b5d686a";

fn not_round(awaited: u64, fault: DrandFault) -> LedgerRefusal {
    LedgerRefusal::Drand { awaited, fault }
}

#[test]
fn a_real_signature_passes_for_its_own_round_only() {
    let outcome = Outcome::Drand(ROUND_42.into());

    assert_eq!(Source::Drand { round: 42 }.check(&outcome), Ok(()));
    for round in [0, 41, 43] {
        let refusal = not_round(round, DrandFault::WrongSignature);
        assert_refused(Source::Drand { round }.check(&outcome), refusal);
    }
}

#[test]
fn an_altered_signature_is_refused() {
    // The first digit holds the sign of the point, so this one still lies on the curve.
    let negated = ROUND_42.replacen('9', "b", 1);
    let mistyped = ROUND_42.replace("686a", "686b");
    let in_capitals = ROUND_42.to_ascii_uppercase();
    let cut_short = &ROUND_42[..94];

    for signature in [&negated, &mistyped, &in_capitals, cut_short, "", "not hex"] {
        let refusal = not_round(42, DrandFault::WrongSignature);
        assert_refused(drand::check(42, signature), refusal);
    }
}

#[test]
fn a_relays_answer_may_have_capitals_further_fields_and_a_byte_order_mark() {
    let signature = ROUND_42.to_ascii_uppercase();
    let answer = json!({ "round": 42, "randomness": "", "signature": signature });

    let found = drand::signature_in(&format!("\u{feff}{answer}"), 42);
    assert_eq!(found.unwrap(), ROUND_42);
}

#[test]
fn a_relays_answer_must_be_the_awaited_round() {
    let read = |json: &str| drand::signature_in(json, 43);
    let answer = |round: u64| json!({ "round": round, "signature": ROUND_42 }).to_string();
    let other_round = DrandFault::OtherRound { found: 42 };

    assert_refused(read("<html>"), not_round(43, DrandFault::Malformed));
    assert_refused(read(&answer(42)), not_round(43, other_round));
    assert_refused(read(&answer(43)), not_round(43, DrandFault::WrongSignature));
}

#[test]
fn a_round_chosen_for_a_time_is_not_public_before_it() {
    for seconds in 0..10 {
        let time = drand::GENESIS.plus_seconds(seconds);
        let round = drand::round_from(time);

        assert!(drand::time_of(round) >= time);
        assert!(drand::time_of(round - 1) < time);
    }
}

#[test]
fn rounds_and_times_at_the_extremes_do_not_overflow() {
    assert_eq!(drand::time_of(u64::MAX), Time(i64::MAX));
    assert_eq!(drand::round_from(Time(i64::MIN)), 1);
}

#[test]
fn the_way_a_ceremony_is_typed_does_not_choose_the_seed() {
    let seed = |text: &str| Outcome::Ceremony(text.into()).seed(&Hash([1; 32]), &Hash([2; 32]));

    assert_eq!(seed("3, 5, 1 Red"), seed(" 351-red "));
    assert_ne!(seed("3 5 1"), seed("3 1 5"));
}

#[test]
fn a_ceremony_takes_only_typed_ascii_with_a_digit_or_letter() {
    let ceremony = Source::Ceremony {
        description: "three dice".into(),
        due: None,
    };
    let check = |text: &str| ceremony.check(&Outcome::Ceremony(text.into()));

    assert_eq!(check("3 5 1"), Ok(()));
    assert_refused(check(" - "), LedgerRefusal::CeremonyEmpty);
    assert_refused(check("٣"), LedgerRefusal::CeremonyEmpty);
    assert_refused(check("3 5 ٣"), LedgerRefusal::CeremonyNotAscii);

    let local = Outcome::Local(Hash([1; 32]));
    assert_refused(ceremony.check(&local), LedgerRefusal::OtherSource);
}
