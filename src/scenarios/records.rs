//! What an invited person can prove, what they cannot learn, and forgeries of the records' root.

use std::collections::BTreeSet;
use std::io::Cursor;

use serde_json::{Value, json};

use super::assert_contains;
use super::corrections::{reinstate, reply};
use super::disk::{
    ACT, announce, bundle, close_wave, commit, invite, latest_checkpoint, resolve, substitute,
    verify,
};
use super::forger::{Forger, Step};
use super::town::id;
use crate::assembly::command::Command;
use crate::assembly::member::{DepartureReason, Member};
use crate::assembly::reply::Reply::{Accepted, Declined};
use crate::error::Result;
use crate::ledger::{Hash, Source};
use crate::numbering::Time;
use crate::store::{Act, StoredAssembly};
use crate::verify::bundle::BundleKind::{Auditor, Public};
use crate::verify::{Pins, verify_in_bundle};
use crate::wording::Verdict;

/// Entry 6 has sent six letters for the first term's two seats, to these people.
fn after_letters() -> (Forger, Vec<Member>) {
    let forger = Forger::new("");
    let stored = &forger.stored;
    commit(stored, Source::Local).unwrap();
    resolve(stored, Hash([2; 32])).unwrap();
    announce(stored, 1).unwrap();
    resolve(stored, Hash([3; 32])).unwrap();
    invite(stored, 3).unwrap();

    let invited = Vec::from_iter(stored.state().terms[0].invited().map(|(_, one)| one));
    (forger, invited)
}

fn receipt(stored: &StoredAssembly, member: Member) -> String {
    let state = stored.state();
    let person = stored.person(&state, &id(member.row.0 + 1)).unwrap();
    let receipt = state.reply_receipt(0, member, person.identity, latest_checkpoint(stored));
    receipt.unwrap().to_line()
}

fn look_up(receipt: &str, bundle: &[u8]) -> Result<Verdict> {
    let pins = Pins::default();
    verify_in_bundle(receipt.as_bytes(), Cursor::new(bundle), &pins, &()).map(Verdict::of)
}

/// What a new receipt says, if it stands.
fn told(stored: &StoredAssembly, member: Member) -> String {
    let verdict = look_up(&receipt(stored, member), &bundle(stored, Public));
    verdict.unwrap().checked.join(" ")
}

/// Makes an entry what an older release would have written.
fn take_out_records(step: &mut Step) {
    let mut events = step.entry["event"].as_object_mut().unwrap().values_mut();
    let event = events.next().unwrap().as_object_mut().unwrap();
    if event.remove("records").is_some() {
        step.sealed.pop();
    }
}

#[test]
fn a_receipt_follows_a_person_from_the_letter_to_their_return() {
    let (forger, invited) = after_letters();
    let stored = &forger.stored;
    let member = stored.state().terms[0].drawn[0];
    let silent = invited[5];
    assert_contains(&told(stored, member), "wave 1. No reply had been recorded");
    assert_contains(&told(stored, member), "Wave 1 is open");

    reply(stored, member, Accepted).unwrap();
    close_wave(stored).unwrap();
    assert_contains(&told(stored, member), "they accepted. They held seat 1.");
    assert_contains(
        &told(stored, silent),
        "did not reply. They had been given no",
    );

    substitute(stored, 0, DepartureReason::Moved).unwrap();
    assert_contains(&told(stored, member), "left seat 1 at 2023-08-23 15:10 UTC");
    assert_contains(&told(stored, member), "is that they moved away");

    reinstate(stored, member).unwrap();
    assert_contains(&told(stored, member), "They held seat 1.");
    verify(&bundle(stored, Auditor)).unwrap();
}

#[test]
fn a_reply_keeps_its_time_until_it_changes_and_a_corrected_date_spoils_no_receipt() {
    let (forger, invited) = after_letters();
    let stored = &forger.stored;
    let member = stored.state().terms[0].drawn[0];
    let at = |minutes: i64, command| {
        let time = Time(ACT.time.0 + 60 * minutes);
        let act = Act { time, ..ACT };
        stored.writer().unwrap().submit(&act, command, &()).unwrap();
    };

    reply(stored, member, Declined).unwrap();
    reply(stored, invited[5], Declined).unwrap();
    at(30, Command::Publish(true));
    reply(stored, member, Accepted).unwrap();
    close_wave(stored).unwrap();
    substitute(stored, 0, DepartureReason::Resigned).unwrap();
    let reason = "A flat battery".into();
    at(5, Command::Redate { reason });

    assert_contains(&told(stored, invited[5]), "15:10 UTC that they declined");
    assert_contains(&told(stored, member), "15:40 UTC that they accepted");
    assert_contains(&told(stored, member), "left seat 1 at 2023-08-23 15:40");
    verify(&bundle(stored, Auditor)).unwrap();
}

#[test]
fn a_receipt_proves_no_other_record_and_nobody_else_s() {
    let (forger, invited) = after_letters();
    reply(&forger.stored, invited[0], Declined).unwrap();
    let honest = receipt(&forger.stored, invited[0]);
    verify(honest.replace("}\n", "}\r\n").as_bytes()).unwrap();

    let left = r#""left":{"reason":"died","time":0}"#;
    for (true_part, false_part) in [
        ("declined", "accepted"),
        ("declined\",\"time\":1", "declined\",\"time\":2"),
        ("\"wave\":1", "\"wave\":2"),
        ("\"seat\":null", "\"seat\":0"),
        ("\"left\":null", left),
        ("\"nth\":1", "\"nth\":2"),
        ("resident-", "resident+"),
    ] {
        let error = verify(honest.replace(true_part, false_part).as_bytes()).unwrap_err();
        assert_contains(&error.cause(), "not among those that the entry records");
    }

    let with_a_remark = honest.replace("\"nth\"", "\"remark\":\"accepted\",\"nth\"");
    let error = verify(with_a_remark.as_bytes()).unwrap_err();
    assert_contains(&error.cause(), "the receipt is damaged");
}

#[test]
fn two_receipts_share_no_hash_by_which_a_neighbour_could_be_watched() {
    let (forger, invited) = after_letters();
    let stored = &forger.stored;
    let hashes = |member| {
        let receipt: Value = serde_json::from_str(&receipt(stored, member)).unwrap();
        let path = receipt["leaf_proof"].as_array().unwrap().iter();
        Vec::from_iter(path.chain([&receipt["salt"]]).map(Value::to_string))
    };
    let everybody_s = || BTreeSet::from_iter(invited.iter().copied().flat_map(hashes));

    let before = everybody_s();
    reply(stored, invited[0], Accepted).unwrap();
    let after = everybody_s();

    // Six salts, six leaves and four inner nodes.
    assert_eq!(after.len(), 16);
    assert!(before.is_disjoint(&after));

    let (_, key) = stored.state().terms[0].records_key.unwrap();
    let public = String::from_utf8(bundle(stored, Public)).unwrap();
    assert!(!(public + &receipt(stored, invited[0])).contains(&key.to_string()));
}

#[test]
fn an_auditor_catches_a_root_over_other_records_than_those_that_gave_the_seats() {
    let (forger, invited) = after_letters();
    reply(&forger.stored, invited[0], Accepted).unwrap();
    let says = "entry 7 (replied, cycle 1, term 1): the root is not that of";

    // The person is shown a yes, and the seats go by a no.
    forger.assert_caught(Auditor, says, |log| {
        log[7].sealed[1]["replies"][0][1] = json!("declined");
    });
    forger.assert_caught(Auditor, says, |log| {
        log[7].entry["event"]["replied"]["records"]["root"] = json!(Hash([9; 32]));
    });
    forger.assert_caught(Auditor, says, |log| {
        log[7].entry["event"]["replied"]["records"]["people"] = json!(7);
    });
    forger.assert_caught(Auditor, says, |log| drop(log[7].sealed.pop()));
}

#[test]
fn roots_may_begin_in_mid_term_but_never_stop() {
    let (forger, invited) = after_letters();
    reply(&forger.stored, invited[0], Accepted).unwrap();
    close_wave(&forger.stored).unwrap();

    for kind in [Public, Auditor] {
        for old in 6..=8 {
            let upgraded = |log: &mut Vec<Step>| log[6..=old].iter_mut().for_each(take_out_records);
            verify(&forger.forged_bundle(kind, upgraded)).unwrap();
        }
        let says = "entry 8 (closed, cycle 1, term 1): the entry lacks the root";
        forger.assert_caught(kind, says, |log| take_out_records(&mut log[8]));
    }
}

#[test]
fn a_receipt_does_not_stand_in_a_history_without_its_entry() {
    let (forger, invited) = after_letters();
    let stored = &forger.stored;
    let earlier = bundle(stored, Public);
    reply(stored, invited[0], Accepted).unwrap();
    let receipt = receipt(stored, invited[0]);

    let rewritten = forger.forged_bundle(Public, |log| {
        log[7].entry["event"]["replied"]["records"]["root"] = json!(Hash([9; 32]));
    });
    for (bundle, says) in [(earlier, "bundle is older"), (rewritten, "was rewritten")] {
        assert_contains(&look_up(&receipt, &bundle).unwrap_err().cause(), says);
    }
}
