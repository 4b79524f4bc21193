//! A start parses only the last reservoir.

use super::{
    Disk, abandon, assert_verifies, begin_cycle, configure, release, reveal_what_is_due, town,
};
use crate::store::StoredAssembly;

const ENDLESS: &str = "method = 'rolling'\npanel_size = 6";

/// The auditor works each reservoir out from the one before, and so would find a wrong one.
#[test]
fn a_start_takes_up_the_last_reservoir_wherever_it_was_sealed() {
    let disk = Disk::empty();
    let restart = |stored: StoredAssembly| {
        drop(stored);
        disk.open().unwrap().unwrap()
    };
    let renew_as = |stored: &StoredAssembly, lines| {
        abandon(stored, false);
        reveal_what_is_due(stored);
        configure(stored, lines).unwrap();
        begin_cycle(stored);
    };

    // It is the commitment's, then a term's, and then lies behind another method's cycle.
    let stored = restart(town(&disk, ENDLESS, 400));
    release(&stored, 3);

    let stored = restart(stored);
    release(&stored, 1);
    renew_as(&stored, "method = 'steady'\npanel_size = 6\nterms = 2");
    release(&stored, 1);

    let stored = restart(stored);
    renew_as(&stored, ENDLESS);
    release(&stored, 1);

    assert_verifies(&stored);
}
