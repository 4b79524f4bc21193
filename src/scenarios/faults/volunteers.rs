//! A storage fault at every write of a term from volunteers.

use super::{Step, Table};
use crate::ledger::{Hash, Source};
use crate::scenarios::disk::{ACT, Disk, commit, enroll, resolve};
use crate::scenarios::volunteers::{
    announce_letters, close_pool, phone_of, take_replies, with_volunteers,
};
use crate::store::{StoredAssembly, fresh_randomness};

const REGISTERED: usize = 5;

const STEPS: [Step; 8] = [
    |stored| enroll(stored, 1..=40),
    |stored| commit(stored, Source::Local),
    |stored| announce_letters(stored, 30),
    |stored| resolve(stored, Hash([2; 32])),
    take_replies,
    close_pool,
    |stored| resolve(stored, fresh_randomness()?),
    |stored| {
        let first = stored.state().recruitments[0].letters().next().unwrap();
        stored.writer()?.forget(&ACT, vec![(0, first)])
    },
];

#[test]
fn no_failing_write_loses_a_letter_a_registration_or_a_list() {
    let table = Table {
        steps: &STEPS,
        check: assert_details_match_the_log,
    };
    table.try_every_fault(with_volunteers("", ""), |step| step >= 2);
}

fn assert_details_match_the_log(
    disk: &Disk,
    stored: &StoredAssembly,
    steps_kept: usize,
    case: &str,
) {
    if steps_kept < REGISTERED {
        return;
    }
    let state = stored.state();
    let recruitment = &state.recruitments[0];
    let [first, second] = [0, 1].map(|number| recruitment.letters().nth(number).unwrap());

    assert_eq!(
        disk.holds(&phone_of(first)),
        steps_kept < STEPS.len(),
        "{case}"
    );
    let details = stored.details(&state, recruitment, second).unwrap();
    assert_eq!(details["phone"], phone_of(second), "{case}");
}
