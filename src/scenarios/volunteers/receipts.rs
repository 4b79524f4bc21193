//! What a volunteer can prove with their receipt.

use std::io::Cursor;

use super::{close_pool, committed, letters, mail, no, register, take_replies, with_volunteers};
use crate::assembly::member::Member;
use crate::error::Result;
use crate::scenarios::assert_contains;
use crate::scenarios::disk::{Disk, bundle, latest_checkpoint, verify};
use crate::scenarios::town::id;
use crate::store::StoredAssembly;
use crate::verify::bundle::BundleKind;
use crate::verify::{Pins, verify_in_bundle};
use crate::wording::Verdict;

fn receipt(stored: &StoredAssembly, member: Member) -> String {
    let state = stored.state();
    let identity = stored
        .person(&state, &id(member.row.0 + 1))
        .unwrap()
        .identity;
    let recruitment = state.current_recruitment().unwrap();

    let receipts = state.volunteer_receipts(
        recruitment,
        &[(member, identity)],
        &latest_checkpoint(stored),
    );
    receipts.unwrap()[0].to_line()
}

fn in_pool(receipt: &str, stored: &StoredAssembly) -> Result<Verdict> {
    let public = Cursor::new(bundle(stored, BundleKind::Public));
    verify_in_bundle(receipt.as_bytes(), public, &Pins::default(), &()).map(Verdict::of)
}

fn with_replies(disk: &Disk) -> StoredAssembly {
    let stored = committed(disk, with_volunteers("", ""));
    mail(&stored, 90).unwrap();
    take_replies(&stored).unwrap();
    stored
}

#[test]
fn the_receipt_of_the_first_day_later_shows_that_its_answers_were_in_the_pool() {
    let disk = Disk::empty();
    let stored = with_replies(&disk);
    let receipt = receipt(&stored, letters(&stored)[3]);

    // A spreadsheet's cell has no line feed, and Windows adds a carriage return.
    verify(receipt.replace("}\n", "}\r\n").as_bytes()).unwrap();
    let alone = verify(receipt.trim_end().as_bytes()).unwrap();
    assert_contains(&alone.checked.concat(), "consent: yes; education: ");
    assert_contains(
        &in_pool(&receipt, &stored).unwrap().not_checked.concat(),
        "has not closed",
    );

    close_pool(&stored).unwrap();
    assert_contains(
        &in_pool(&receipt, &stored).unwrap().checked.concat(),
        "among the 63 volunteers",
    );
}

#[test]
fn a_volunteer_finds_out_if_the_clerk_changed_their_answer() {
    let disk = Disk::empty();
    let stored = with_replies(&disk);
    let volunteer = letters(&stored)[3];
    let receipt = receipt(&stored, volunteer);

    register(&stored, vec![no(volunteer)]).unwrap();
    close_pool(&stored).unwrap();

    assert_contains(
        &in_pool(&receipt, &stored).unwrap_err().cause(),
        "were not in the pool",
    );
}

#[test]
fn a_receipt_proves_nothing_with_other_answers_or_in_another_history() {
    let disk = Disk::empty();
    let stored = with_replies(&disk);
    let refusal = receipt(&stored, letters(&stored)[7]);

    for (honest, forged) in [
        ("\"willing\":false", "\"willing\":true"),
        ("resident-", "resident+"),
        ("\"nth\":1", "\"nth\":2"),
    ] {
        let error = verify(refusal.replace(honest, forged).as_bytes()).unwrap_err();
        assert_contains(&error.cause(), "not among those that the entry records");
    }

    let other_disk = Disk::empty();
    let other_town = with_replies(&other_disk);
    assert_contains(
        &in_pool(&refusal, &other_town).unwrap_err().cause(),
        "the signer is",
    );
}
