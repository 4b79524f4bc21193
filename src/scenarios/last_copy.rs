//! Stored data that is damaged or partly lost, at a start and while the daemon runs.

use std::fs;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use super::assert_contains;
use super::disk::{ACT, Disk, bundle, copy_folder, enroll, files_below, flip_in, submit};
use super::faults::{STEPS, one_term};
use super::live::Live;
use super::town::{TOWN, id};
use crate::assembly::command::Command;
use crate::daemon::Daemon;
use crate::daemon::beacon::BeaconOptions;
use crate::daemon::clock::{Clock, Reading};
use crate::store::{DataDir, StoredAssembly};
use crate::verify::bundle::BundleKind;

const DATABASE: &str = "sled-1/db";

/// Its last entry releases a term.
fn after_release() -> (Disk, StoredAssembly) {
    let disk = Disk::empty();
    let stored = disk.create(one_term());
    for take in &STEPS[..6] {
        take(&stored).unwrap();
    }
    (disk, stored)
}

fn stopped_after_release() -> Disk {
    after_release().0
}

#[track_caller]
fn assert_refused_untouched(disk: &Disk, words: &str) {
    let before = files_below(disk.path());

    let refusal = disk.open().err().unwrap();

    assert_contains(&refusal.cause(), words);
    assert!(files_below(disk.path()) == before, "the files have changed");
}

fn cut_tail(file: &Path) {
    let bytes = fs::read(file).unwrap();
    let end = bytes.iter().rposition(|&byte| byte != 0).unwrap();
    fs::write(file, &bytes[..end - 100]).unwrap();
}

#[test]
fn a_damaged_database_stays_as_it_is_and_opens_once_the_bit_is_put_back() {
    let (disk, stored) = after_release();
    let expected = bundle(&stored, BundleKind::Auditor);
    drop(stored);

    flip_in(&disk.file(DATABASE), "Surname00020");
    assert_refused_untouched(&disk, "damaged");

    flip_in(&disk.file(DATABASE), "Rurname00020");
    let stored = disk.open().unwrap().unwrap();
    assert!(bundle(&stored, BundleKind::Auditor) == expected);
}

#[test]
fn without_current_nothing_is_deleted() {
    for lost in [&["current"][..], &["current", "checkpoint"]] {
        let disk = stopped_after_release();
        for file in lost {
            fs::remove_file(disk.file(file)).unwrap();
        }
        assert_refused_untouched(&disk, "`current` is missing");
    }
}

#[test]
fn without_the_checkpoint_a_cut_log_is_refused() {
    let disk = stopped_after_release();
    fs::remove_file(disk.file("checkpoint")).unwrap();
    cut_tail(&disk.file(DATABASE));

    assert_refused_untouched(&disk, "only 6 of its 7 entries");
}

#[test]
fn without_the_checkpoint_a_whole_log_opens() {
    let disk = stopped_after_release();
    let checkpoint = fs::read(disk.file("checkpoint")).unwrap();
    fs::remove_file(disk.file("checkpoint")).unwrap();

    disk.open().unwrap().unwrap();

    assert_eq!(fs::read(disk.file("checkpoint")).unwrap(), checkpoint);
}

#[test]
fn format_1_without_its_checkpoint_waits_for_the_published_one() {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1");
    let disk = Disk::empty();
    copy_folder(&fixture.join("data/assemblies/town"), &disk.file(""));
    fs::remove_file(disk.file("checkpoint")).unwrap();
    assert_refused_untouched(&disk, "nothing shows that the log is whole");

    fs::copy(fixture.join("checkpoint"), disk.file("checkpoint")).unwrap();
    disk.open().unwrap().unwrap();
}

#[test]
fn every_flipped_bit_of_current_is_named() {
    let disk = stopped_after_release();
    let sound = fs::read(disk.file("current")).unwrap();

    for bit in 0..sound.len() * 8 {
        let mut flipped = sound.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        fs::write(disk.file("current"), flipped).unwrap();

        assert_contains(&disk.open().err().unwrap().cause(), "current");
    }
}

#[test]
fn no_flipped_bit_changes_the_time_of_the_last_backup() {
    let disk = Disk::empty();
    disk.dir.note_backup(ACT.time).unwrap();
    assert_eq!(disk.dir.last_backup(), Some(ACT.time));
    let file = disk.path().join("last-backup");
    let sound = fs::read(&file).unwrap();

    for bit in 0..sound.len() * 8 {
        let mut flipped = sound.clone();
        flipped[bit / 8] ^= 1 << (bit % 8);
        fs::write(&file, flipped).unwrap();

        assert_eq!(disk.dir.last_backup(), None, "bit {bit}");
    }
}

#[test]
fn a_scrub_finds_what_the_cache_hides_and_stops_changes() {
    let (disk, stored) = after_release();
    assert_eq!(stored.scrub().unwrap().entries, 7);

    flip_in(&disk.file(DATABASE), "Surname00020");
    let before = files_below(disk.path());
    stored.person(&stored.state(), &id(20)).unwrap();
    assert!(stored.damage().is_none());

    assert!(stored.scrub().unwrap_err().is_damage());
    assert!(stored.is_halted());
    assert!(submit(&stored, Command::Reveal).unwrap_err().is_damage());
    assert!(files_below(disk.path()) == before, "the files have changed");
}

#[test]
fn a_scrub_writes_lost_and_damaged_side_files_anew() {
    let (disk, stored) = after_release();
    let before = files_below(disk.path());
    fs::remove_file(disk.file("current")).unwrap();
    flip_in(&disk.file("checkpoint"), "allot/");

    assert_eq!(stored.scrub().unwrap().mended, ["current", "checkpoint"]);

    assert!(files_below(disk.path()) == before);
    assert!(!stored.is_halted());
}

#[test]
fn damage_that_a_later_read_meets_marks_the_assembly() {
    let disk = Disk::empty();
    enroll(&disk.create(one_term()), 1..=3_000).unwrap();
    let stored = disk.open().unwrap().unwrap();
    flip_in(&disk.file(DATABASE), "Surname01000");

    let refusal = stored.person(&stored.state(), &id(1_000)).err().unwrap();

    assert_contains(&refusal.cause(), TOWN);
    assert_eq!(stored.damage(), Some(refusal));
}

/// A day of its ticks passes in a moment.
struct HastyClock;

impl Clock for HastyClock {
    fn read(&self) -> Reading {
        Reading {
            time: ACT.time,
            stopwatch_seconds: 0,
        }
    }

    fn tick(&self) -> Duration {
        Duration::from_micros(1)
    }
}

#[tokio::test]
async fn the_daemon_scrubs_unasked() {
    let disk = Disk::empty();
    enroll(&disk.create(one_term()), 1..=40).unwrap();
    let folder = tempfile::tempdir().unwrap();
    copy_folder(disk.path(), folder.path());
    let dir = DataDir::open(folder.path()).unwrap();
    let daemon = Daemon::open(
        dir,
        Arc::new(HastyClock),
        BeaconOptions::default(),
        Default::default(),
    )
    .unwrap();
    let town = daemon.assemblies().remove(0);
    daemon.start();
    assert!(!town.status().damaged);

    let database = folder.path().join("assemblies/town").join(DATABASE);
    flip_in(&database, "Surname00020");

    // The bound only keeps a failing test from hanging.
    for _ in 0..12_000 {
        if town.status().damaged {
            return daemon.stop();
        }
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    panic!("it never happened");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_token_file_that_is_damaged_under_a_running_daemon_does_not_stop_the_next() {
    let mut live = Live::found("panel_size = 3\nterms = 1", 20, 1_800_000_000).await;
    std::fs::write(live.path("tokens.json"), "garbled").unwrap();

    live.restart().await;
    assert_eq!(live.status().await.name, TOWN);
}
