//! Deleting an assembly: on a failing disk, and while somebody follows its log.

use super::disk::{ACT, Disk, copy_folder, enroll, latest_checkpoint};
use super::faults::one_term;
use super::live::Live;
use super::town::{TOWN, at};
use crate::api::proto::{DeleteAssemblyRequest, WatchEventsRequest};
use crate::store::deletion;
use crate::store::faults::{InjectedFault, inject};

#[test]
fn after_any_failing_write_an_assembly_is_whole_or_deleted_and_on_record() {
    let before = Disk::empty();
    let stored = before.create(one_term());
    enroll(&stored, 1..=5).unwrap();
    let checkpoint = latest_checkpoint(&stored);
    drop(stored);

    for fault in [
        InjectedFault::Fails,
        InjectedFault::LandsButFails,
        InjectedFault::DiskFull,
    ] {
        let mut write = 0;
        while try_deletion_with_fault(&before, &checkpoint, fault, write) {
            write += 1;
        }
        assert!(write >= 8, "a deletion made only {write} writes");
    }
}

/// Gives whether the deletion made enough writes to meet the fault.
fn try_deletion_with_fault(
    before: &Disk,
    checkpoint: &str,
    fault: InjectedFault,
    write: i64,
) -> bool {
    let case = format!("{fault:?} at write {write}");
    let disk = Disk::copy_of(before);
    let stored = disk.open().unwrap().unwrap();

    let (is_deleted, met_fault) = inject(fault, write, || {
        let begun = deletion::begin(&disk.dir, TOWN, Some(&stored), &ACT, "a trial");
        begun.inspect(|_| drop(deletion::finish(&disk.dir))).is_ok()
    });
    assert_eq!(stored.writer().is_err(), is_deleted, "{case}");
    drop(stored);

    // The record counts even if the next start cannot tidy up.
    let records = deletion::records(&disk.dir).unwrap();
    deletion::finish(&disk.dir).unwrap();
    assert_eq!(deletion::records(&disk.dir).unwrap(), records, "{case}");

    assert_eq!(records.len(), usize::from(is_deleted), "{case}");
    assert_eq!(disk.holds("Surname00003"), !is_deleted, "{case}");
    match records.first() {
        Some(record) => assert_eq!(record.checkpoint.as_deref(), Some(checkpoint), "{case}"),
        None => assert_eq!(
            latest_checkpoint(&disk.open().unwrap().unwrap()),
            checkpoint
        ),
    }
    met_fault
}

#[test]
fn a_folder_that_is_put_back_after_a_deletion_is_not_removed_unasked() {
    let disk = Disk::empty();
    drop(disk.create(one_term()));
    let copy = Disk::copy_of(&disk);
    deletion::begin(&disk.dir, TOWN, None, &ACT, "a slip").unwrap();
    deletion::finish(&disk.dir).unwrap();

    let folder = "assemblies/town";
    copy_folder(&copy.path().join(folder), &disk.path().join(folder));
    deletion::finish(&disk.dir).unwrap();

    assert!(disk.open().unwrap().is_some());
    assert_eq!(deletion::records(&disk.dir).unwrap().len(), 1);
}

#[tokio::test]
async fn a_deletion_ends_the_assembly_s_tasks() {
    let live = Live::found("panel_size = 3\nterms = 1", 9, at("2027-01-01T00:00Z")).await;
    let watch = WatchEventsRequest {
        assembly: TOWN.into(),
        start_index: 2,
    };
    let events = live.client().draw().watch_events(watch).await;
    let mut events = events.unwrap().into_inner();

    let request = DeleteAssemblyRequest {
        assembly: TOWN.into(),
        confirm_name: TOWN.into(),
        reason: "a trial".into(),
    };
    let mut admin = live.client().admin();
    admin.delete_assembly(request).await.unwrap();

    assert_eq!(events.message().await.unwrap(), None);
}
