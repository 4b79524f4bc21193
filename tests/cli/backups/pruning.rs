//! A folder of backups is pruned by count, and only after the new one has been restored.

use std::fs;

use super::{damage, lose, names_in, two_assemblies};
use crate::common::{Council, assert_contains};

const NIGHTLY: &str = "backup --folder nightly --keep 2";

/// The files in the folder, without their dates.
pub(super) fn kept(council: &Council) -> Vec<String> {
    let without_date = |name: String| match name.split_once('Z') {
        Some((head, ending)) => format!("{}{ending}", head.rsplit_once('-').unwrap().0),
        None => name,
    };
    let names = names_in(council, "nightly");
    names.into_iter().map(without_date).collect()
}

#[test]
fn the_newest_are_kept_whatever_their_dates_say() {
    let council = two_assemblies();
    council.ok("backup --output copy");
    fs::create_dir(council.path("nightly")).unwrap();
    for name in [
        "allot-20990101T000000Z.backup",
        "allot-000001-20990101T000000Z.backup",
        "allot-000002-19700101T000000Z.backup",
        "before-the-upgrade.backup",
        ".allot-draft-of-a-killed-run",
    ] {
        fs::copy(council.path("copy"), council.path("nightly").join(name)).unwrap();
    }

    council.ok(NIGHTLY);

    let expected = [
        "allot-000002.backup",
        "allot-000003.backup",
        "before-the-upgrade.backup",
    ];
    assert_eq!(kept(&council), expected);
}

#[test]
fn a_backup_that_is_unproven_or_incomplete_deletes_nothing_and_does_not_count() {
    let mut council = two_assemblies();
    council.ok(NIGHTLY);
    council.ok(NIGHTLY);

    council
        .run(&format!("{NIGHTLY} --scratch nowhere"))
        .refused(&["no older one was deleted"]);
    assert_eq!(kept(&council).len(), 3);
    council.ok(NIGHTLY);
    damage(&mut council, "village");
    council.run(NIGHTLY).refused(&["lacks village"]);

    let expected = [
        "allot-000002.backup",
        "allot-000003.backup.unproven",
        "allot-000004.backup",
        "allot-000005.backup.incomplete",
    ];
    assert_eq!(kept(&council), expected);
}

#[test]
fn the_last_copy_of_a_lost_assembly_is_not_pruned() {
    let mut council = two_assemblies();
    council.ok(NIGHTLY);
    lose(&mut council, "village");

    council.ok(NIGHTLY);
    council.ok(NIGHTLY);
    let last = council.run(NIGHTLY).exited_with(0);

    assert_contains(&last.err, "holds more of village");
    let expected = [
        "allot-000001.backup",
        "allot-000003.backup",
        "allot-000004.backup",
    ];
    assert_eq!(kept(&council), expected);
}

#[test]
fn a_longer_log_of_another_history_does_not_replace_the_real_one() {
    let mut council = two_assemblies();
    council.ok(NIGHTLY);
    lose(&mut council, "village");
    council.ok("create village.toml");
    council.ok("enroll village town.csv");

    council.ok(NIGHTLY);
    let last = council.run(NIGHTLY).exited_with(0);

    assert_contains(&last.err, "holds more of village");
    assert_eq!(kept(&council).len(), 3);
}

#[test]
fn a_backup_that_has_rotted_does_not_push_a_good_one_out() {
    let council = two_assemblies();
    council.ok(NIGHTLY);
    council.ok(NIGHTLY);
    let second = format!("nightly/{}", names_in(&council, "nightly")[1]);
    let mut rotten = fs::read(council.path(&second)).unwrap();
    rotten[500] ^= 1;
    council.write(&second, rotten);

    assert_contains(&council.run(NIGHTLY).exited_with(0).err, "is damaged");
    assert_eq!(kept(&council)[0], "allot-000001.backup");

    council.ok(NIGHTLY);
    assert_eq!(
        kept(&council),
        ["allot-000003.backup", "allot-000004.backup"]
    );
}

#[test]
fn a_daemon_that_has_lost_all_its_assemblies_fails_the_nightly_backup() {
    let mut council = two_assemblies();
    council.ok(NIGHTLY);
    lose(&mut council, "town");
    lose(&mut council, "village");

    council.run(NIGHTLY).refused(&["data disk is mounted"]);
}
