//! Backups that are damaged or tampered with, and restores on a failing disk.

use std::fs;
use std::io::{self, Cursor, Read};

use sha2::{Digest, Sha256};

use super::assert_contains;
use super::disk::{ACT, Disk, enroll, latest_checkpoint};
use super::faults::{STEPS, one_term};
use crate::store::faults::{InjectedFault, inject};
use crate::store::restore::{RestoreOptions, restore};
use crate::store::{StoredAssembly, backup};

fn back_up(disk: &Disk, stored: &StoredAssembly) -> Vec<u8> {
    let mut bytes = Vec::new();
    backup::write(&disk.dir, [stored].into_iter(), &mut bytes).unwrap();
    bytes
}

/// The backup of a draft with five people, and its latest checkpoint.
fn small_backup() -> (Vec<u8>, String) {
    let disk = Disk::empty();
    let stored = disk.create(one_term());
    enroll(&stored, 1..=5).unwrap();
    (back_up(&disk, &stored), latest_checkpoint(&stored))
}

#[test]
fn a_failed_restore_leaves_the_directory_empty() {
    let (bytes, checkpoint) = small_backup();
    let options = RestoreOptions {
        checkpoints: vec![checkpoint],
        fork: None,
        time: ACT.time,
    };

    for write in 0.. {
        let target = tempfile::tempdir().unwrap();

        let attempt = || restore(Cursor::new(&bytes), target.path(), &options).is_ok();
        let (is_restored, met_fault) = inject(InjectedFault::LandsButFails, write, attempt);

        let is_empty = fs::read_dir(&target).unwrap().next().is_none();
        assert_eq!(is_restored, !met_fault, "write {write}");
        assert_eq!(is_empty, met_fault, "write {write}");
        if is_restored {
            assert!(write > 0, "no write was made to fail");
            break;
        }
    }
}

#[test]
fn a_backup_with_any_byte_changed_or_cut_short_is_refused() {
    let (mut bytes, _) = small_backup();
    backup::check(bytes.as_slice()).unwrap();

    for index in 0..bytes.len() {
        assert!(backup::check(&bytes[..index]).is_err(), "cut at {index}");

        bytes[index] ^= 1;
        assert!(backup::check(bytes.as_slice()).is_err(), "byte {index}");
        bytes[index] ^= 1;
    }
}

#[test]
fn an_endless_backup_is_refused() {
    let huge_record: &[u8] = b"allot backup format 1\n\x03\xff\xff\xff\xff";

    let refusal = backup::check(huge_record.chain(io::repeat(0))).unwrap_err();

    assert_contains(&refusal.cause(), "larger than any");
}

#[test]
fn a_backup_is_replayed_before_it_is_trusted() {
    let disk = Disk::empty();
    let stored = disk.create(one_term());
    for take in &STEPS[..6] {
        take(&stored).unwrap();
    }
    let mut bytes = back_up(&disk, &stored);
    overwrite(&mut bytes, b"\"passed_over\":0", b"\"passed_over\":1");
    mend_checksum(&mut bytes);

    let target = tempfile::tempdir().unwrap();
    let options = RestoreOptions {
        checkpoints: Vec::new(),
        fork: Some("A test".into()),
        time: ACT.time,
    };
    let restored = restore(Cursor::new(bytes), target.path(), &options);

    assert_contains(&restored.err().unwrap().cause(), "entry 6 (released");
}

/// Replaces the first occurrence of `old` by as many other bytes.
fn overwrite(bytes: &mut [u8], old: &[u8], new: &[u8]) {
    let mut windows = bytes.windows(old.len());
    let start = windows.position(|window| window == old).unwrap();
    bytes[start..][..old.len()].copy_from_slice(new);
}

/// A backup's last record has a head of 5 bytes, and holds the SHA-256 of all before it.
fn mend_checksum(backup: &mut [u8]) {
    let (content, last_record) = backup.split_at_mut(backup.len() - 5 - 32);
    last_record[5..].copy_from_slice(&Sha256::digest(content));
}
