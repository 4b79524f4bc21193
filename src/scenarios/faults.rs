//! A storage fault at every write of every kind of change.

use std::io::Cursor;
use std::path::Path;

use super::disk::{ACT, bundle, create, enroll, holds, submit, verify};
use super::{id, settings};
use crate::assembly::command::Command;
use crate::assembly::member::DepartureReason;
use crate::assembly::reply::Reply;
use crate::error::{Code, Result};
use crate::ledger::{Hash, Outcome, Source};
use crate::store::faults::{Fault, inject};
use crate::store::restore::{Terms, restore};
use crate::store::{DataDir, StoredAssembly, backup};
use crate::verify::Pins;
use crate::verify::bundle::Kind;

const FAULTS: [Fault; 3] = [Fault::Fails, Fault::LandsButFails, Fault::DiskFull];
const ERASED: u32 = 7;

/// Each step adds one entry, so the log's size says which step comes next.
const STEPS: [fn(&StoredAssembly) -> Result<()>; 12] = [
    |it| enroll(it, 1..=40),
    |it| {
        submit(
            it,
            Command::Commit {
                secret: Hash([1; 32]),
                source: Source::Local,
            },
        )
    },
    |it| submit(it, Command::Resolve(Outcome::Local(Hash([2; 32])))),
    |it| it.writer()?.withdraw(&ACT, &[id(3)]),
    |it| {
        submit(
            it,
            Command::Announce {
                term: 1,
                times: None,
                source: Source::Local,
            },
        )
    },
    |it| submit(it, Command::Resolve(Outcome::Local(crate::store::fresh()?))),
    |it| submit(it, Command::Reveal),
    |it| {
        submit(
            it,
            Command::Invite {
                cycle: 1,
                term: 1,
                per_seat: 2,
            },
        )
    },
    |it| {
        let replies = it.state().terms[0]
            .letters
            .iter()
            .map(|letter| (letter.member, Reply::Accepted))
            .collect();
        submit(
            it,
            Command::Record {
                cycle: 1,
                term: 1,
                replies,
            },
        )
    },
    |it| submit(it, Command::Close { cycle: 1, term: 1 }),
    |it| {
        submit(
            it,
            Command::Substitute {
                cycle: 1,
                term: 1,
                seat: 0,
                reason: DepartureReason::Died,
            },
        )
    },
    |it| it.writer()?.erase(&ACT, &[id(ERASED)]),
];

fn town() -> crate::assembly::settings::Settings {
    settings("panel_size = 3\nterms = 1\nmethod = 'chain'")
}

fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy(&entry.path(), &target)
        } else {
            std::fs::copy(entry.path(), target).map(drop).unwrap()
        }
    }
}

fn reopen(dir: &DataDir) -> StoredAssembly {
    StoredAssembly::open(dir, "town").unwrap().unwrap()
}

/// Gives whether the fault's write was reached.
fn survives(before: &Path, step: usize, fault: Fault, write: i64) -> bool {
    let folder = tempfile::tempdir().unwrap();
    copy(before, folder.path());
    let dir = DataDir::open(folder.path()).unwrap();
    let (stored, case) = (
        reopen(&dir),
        format!("step {step}, {fault:?} at write {write}"),
    );
    let (result, reached) = inject(fault, write, || STEPS[step](&stored));
    assert_eq!(result.is_err(), reached, "{case}");
    if reached {
        assert_eq!(
            submit(&stored, Command::Publish(true)).unwrap_err().code,
            Code::Storage,
            "{case}: changes must stop"
        );
    }
    // Whatever anybody could see, answered or not, must last.
    let seen = stored.checkpoint(&stored.timeline()).unwrap();
    drop(stored);

    let stored = reopen(&dir);
    let done = stored.timeline().tree.size() as usize - 1;
    assert!(
        done == step + 1 || (done == step && reached),
        "{case}: {done} steps were kept"
    );
    assert_eq!(
        holds(folder.path(), &id(ERASED)),
        done < STEPS.len() && (done > 0 || holds(folder.path(), "Surname00007")),
        "{case}"
    );
    assert_eq!(
        stored.row(&stored.state(), &id(40)).is_ok(),
        done > 0,
        "{case}"
    );
    STEPS[done..STEPS.len().min(step + 2)]
        .iter()
        .for_each(|step| step(&stored).unwrap());
    let pins = Pins {
        key: None,
        since: vec![seen],
    };
    crate::verify(Cursor::new(bundle(&stored, Kind::Auditor)), &pins)
        .unwrap_or_else(|error| panic!("{case}: {error}"));
    reached
}

#[test]
fn no_failing_write_loses_or_half_applies_a_change() {
    let folder = tempfile::tempdir().unwrap();
    let dir = DataDir::open(folder.path()).unwrap();
    let stored = create(&dir, town());
    for (step, take) in STEPS.iter().enumerate() {
        for fault in FAULTS {
            let writes = (0..)
                .take_while(|&write| survives(folder.path(), step, fault, write))
                .count();
            assert!(writes >= 3, "step {step} made only {writes} writes");
        }
        take(&stored).unwrap();
    }
}

#[test]
fn a_failed_creation_leaves_nothing_or_a_whole_assembly() {
    for fault in FAULTS {
        for write in 0.. {
            let folder = tempfile::tempdir().unwrap();
            let dir = DataDir::open(folder.path()).unwrap();
            let (created, reached) = inject(fault, write, || {
                StoredAssembly::create(&dir, town(), &ACT).is_ok()
            });
            assert_eq!(created, !reached);
            let found = if dir.assembly_names().unwrap().is_empty() {
                None
            } else {
                StoredAssembly::open(&dir, "town").unwrap()
            };
            assert!(found.is_some() || !created);
            let stored = found.unwrap_or_else(|| create(&dir, town()));
            verify(&bundle(&stored, Kind::Auditor)).unwrap();
            if created {
                break;
            }
        }
    }
}

fn backed_up() -> (Vec<u8>, Terms) {
    let folder = tempfile::tempdir().unwrap();
    let dir = DataDir::open(folder.path()).unwrap();
    let (stored, mut bytes) = (create(&dir, town()), Vec::new());
    enroll(&stored, 1..=5).unwrap();
    backup::write(&dir, [&stored].into_iter(), &mut bytes).unwrap();
    (
        bytes,
        Terms {
            checkpoints: vec![stored.checkpoint(&stored.timeline()).unwrap()],
            fork: None,
            time: ACT.time,
        },
    )
}

#[test]
fn a_failed_restore_leaves_the_directory_empty() {
    let (bytes, terms) = backed_up();
    for write in 0.. {
        let folder = tempfile::tempdir().unwrap();
        let (restored, reached) = inject(Fault::LandsButFails, write, || {
            restore(Cursor::new(&bytes), folder.path(), &terms).is_ok()
        });
        assert_eq!(
            (
                restored,
                std::fs::read_dir(folder.path()).unwrap().next().is_some()
            ),
            (!reached, !reached),
            "write {write}"
        );
        if restored {
            break;
        }
    }
}

#[test]
fn a_backup_with_any_byte_changed_or_cut_short_is_refused() {
    let (mut bytes, _) = backed_up();
    backup::check(bytes.as_slice()).unwrap();
    for at in 0..bytes.len() {
        assert!(backup::check(&bytes[..at]).is_err());
        bytes[at] ^= 1;
        assert!(backup::check(bytes.as_slice()).is_err(), "byte {at}");
        bytes[at] ^= 1;
    }
    let endless = std::io::Read::chain(
        &b"allot backup format 1\n\x03\xff\xff\xff\xff"[..],
        std::io::repeat(0),
    );
    assert!(
        backup::check(endless)
            .unwrap_err()
            .cause()
            .contains("larger than any")
    );
}

#[test]
fn a_backup_is_replayed_before_it_is_trusted() {
    let (folder, target) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let dir = DataDir::open(folder.path()).unwrap();
    let (stored, mut bytes) = (create(&dir, town()), Vec::new());
    STEPS[..6].iter().for_each(|step| step(&stored).unwrap());
    backup::write(&dir, [&stored].into_iter(), &mut bytes).unwrap();
    let at = bytes
        .windows(15)
        .position(|window| window == b"\"passed_over\":0")
        .unwrap();
    bytes[at + 14] = b'1';
    let (end, hash) = (bytes.len() - 37, bytes.len() - 32);
    let mended = <sha2::Sha256 as sha2::Digest>::digest(&bytes[..end]);
    bytes[hash..].copy_from_slice(&mended);
    let terms = Terms {
        checkpoints: Vec::new(),
        fork: Some("A test".into()),
        time: ACT.time,
    };
    assert!(
        restore(Cursor::new(bytes), target.path(), &terms)
            .err()
            .unwrap()
            .cause()
            .contains("entry 6 (released")
    );
}

#[test]
fn a_database_that_was_rolled_back_is_not_opened() {
    let (folder, earlier) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (dir, database) = (
        DataDir::open(folder.path()).unwrap(),
        folder.path().join("assemblies/town/sled-1"),
    );
    let stored = create(&dir, town());
    copy(&database, earlier.path());
    enroll(&stored, 1..=5).unwrap();
    drop(stored);
    std::fs::remove_dir_all(&database).unwrap();
    copy(earlier.path(), &database);
    assert!(
        StoredAssembly::open(&dir, "town")
            .err()
            .unwrap()
            .cause()
            .contains("shorter than")
    );
}
