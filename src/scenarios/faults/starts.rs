//! A storage fault at every write of a start, a migration and a restore.

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::{ERASED_NAME, FAULTS, STEPS, one_term};
use crate::error::Result;
use crate::scenarios::assert_contains;
use crate::scenarios::disk::{ACT, Disk, bundle, copy_folder, files_below, latest_checkpoint};
use crate::scenarios::town::TOWN;
use crate::store::faults::{InjectedFault, count_writes, inject};
use crate::store::restore::{RestoreOptions, restore};
use crate::store::{DataDir, StoredAssembly, backup};
use crate::verify::bundle::BundleKind;

/// Starts on a directory as the daemon does. Gives the auditor's bundle and every identity.
fn start(path: &Path) -> Result<(Vec<u8>, String)> {
    let dir = DataDir::open(path)?;
    let stored = StoredAssembly::open(&dir, TOWN)?.unwrap();

    let state = stored.state();
    let mut people = String::new();
    stored.identities(&state, state.register.rows(), |_, identity| {
        people += &format!("{:?}", identity.map(|known| (known.id, known.fields)));
        Ok(())
    })?;
    Ok((bundle(&stored, BundleKind::Auditor), people))
}

fn copy_of(path: &Path) -> TempDir {
    let copy = TempDir::new().unwrap();
    copy_folder(path, copy.path());
    copy
}

/// Of a long run of like writes in the middle, a few stand for all.
fn writes_to_try(writes: i64) -> impl Iterator<Item = i64> {
    assert!(writes >= 5, "only {writes} writes");
    (0..writes).filter(move |&write| write < 14 || write >= writes - 6 || write % 50 == 0)
}

/// After a start with a fault at any write, the next start finds everything, and `holds`.
fn assert_survives_faults(original: &Path, holds: impl Fn(&Path)) {
    let undisturbed = copy_of(original);
    let mut expected = None;
    let writes = count_writes(|| expected = Some(start(undisturbed.path()).unwrap()));

    for fault in FAULTS {
        for write in writes_to_try(writes) {
            let case = format!("{fault:?} at write {write}");
            let copy = copy_of(original);

            let (first, met_fault) = inject(fault, write, || start(copy.path()));
            assert!(met_fault, "{case}");
            match first {
                Ok(found) => assert!(Some(found) == expected, "{case}"),
                Err(error) => assert!(!error.is_damage(), "{case}: {error}"),
            }

            let second = start(copy.path()).unwrap_or_else(|error| panic!("{case}: {error}"));
            assert!(Some(second) == expected, "{case}");
            assert_eq!(databases(copy.path()).len(), 1, "{case}");
            holds(copy.path());
        }
    }
}

fn databases(path: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(path.join("assemblies/town")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.is_dir()).collect()
}

fn after_steps(steps: usize) -> Disk {
    let disk = Disk::empty();
    let stored = disk.create(one_term());
    for take in &STEPS[..steps] {
        take(&stored).unwrap();
    }
    disk
}

fn format_1() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/format-1/data")
}

#[test]
fn no_failing_write_during_a_start_loses_anything() {
    assert_survives_faults(after_steps(7).path(), |_| {});
}

#[test]
fn an_erasure_that_was_cut_short_is_finished_however_a_start_fails() {
    let disk = after_steps(STEPS.len() - 1);
    let erase = STEPS[STEPS.len() - 1];
    let rehearsal = Disk::copy_of(&disk);
    let stored = rehearsal.open().unwrap().unwrap();
    let writes = count_writes(|| erase(&stored).unwrap());

    let stored = disk.open().unwrap().unwrap();
    let (erased, _) = inject(InjectedFault::DiskFull, writes - 5, || erase(&stored));
    drop(stored);
    assert!(erased.is_err() && disk.holds(ERASED_NAME));

    assert_survives_faults(disk.path(), |path| {
        for bytes in files_below(path).values() {
            assert!(!String::from_utf8_lossy(bytes).contains(ERASED_NAME));
        }
    });
}

#[test]
fn no_failing_write_during_a_migration_loses_anything() {
    assert_survives_faults(&format_1(), |path| {
        let read = |file| fs::read_to_string(path.join(file)).unwrap();
        assert_eq!(read("format"), "allot data format 2\n");
        assert_contains(&read("assemblies/town/current"), "checksum");
    });
}

#[test]
fn what_a_kill_leaves_of_a_snapshot_does_no_harm() {
    let disk = after_steps(7);
    let expected = start(copy_of(disk.path()).path()).unwrap();

    for written in [&b""[..], b"half of a snapshot"] {
        let copy = copy_of(disk.path());
        let leftover = databases(copy.path())[0].join("snap.7FFFFFFFFFFFFFFF.generating");
        fs::write(&leftover, written).unwrap();

        assert!(start(copy.path()).unwrap() == expected);
        assert!(!leftover.exists());
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_start_needs_no_room_on_the_disk_for_its_copy() {
    let disk = after_steps(7);

    // The first write is that of the copy.
    let (opened, met_fault) = inject(InjectedFault::Fails, 0, || disk.open());

    assert!(met_fault);
    assert_eq!(opened.unwrap().unwrap().timeline().tree.size(), 8);
}

#[test]
fn a_failed_restore_can_be_repeated_and_no_daemon_starts_on_half_of_one() {
    let disk = after_steps(2);
    let stored = disk.open().unwrap().unwrap();
    let mut bytes = Vec::new();
    backup::write(&disk.dir, [&stored].into_iter(), &mut bytes).unwrap();
    let options = RestoreOptions {
        checkpoints: vec![latest_checkpoint(&stored)],
        fork: None,
        time: ACT.time,
    };
    let attempt = |path: &Path| restore(Cursor::new(&bytes), path, &options).is_ok();

    let undisturbed = TempDir::new().unwrap();
    let writes = count_writes(|| assert!(attempt(undisturbed.path())));
    let expected = start(undisturbed.path()).unwrap();

    for fault in FAULTS {
        for write in 0..writes {
            let case = format!("{fault:?} at write {write}");
            let target = TempDir::new().unwrap();

            let (is_restored, _) = inject(fault, write, || attempt(target.path()));
            assert!(!is_restored, "{case}");
            assert!(files_below(target.path()).is_empty(), "{case}");

            assert!(attempt(target.path()), "{case}");
            assert!(start(target.path()).unwrap() == expected, "{case}");
        }
    }
}
