//! When volunteers' details leave the disk.

use super::{
    RESIDENTS, change_last_term, close_pool, committed, confirm, draw, hold_term, letters, mail,
    members, phone_of, take_replies, with_volunteers,
};
use crate::assembly::command::SeatsCommand;
use crate::assembly::member::{DepartureReason, Member};
use crate::assembly::term::ListBasis;
use crate::numbering::SeatIndex;
use crate::scenarios::disk::{ACT, Disk, bundle, enroll, verify};
use crate::scenarios::town::id;
use crate::store::StoredAssembly;
use crate::verify::bundle::BundleKind;

const DAY: i64 = 86_400;

/// As in Brussels, but for the alternates.
const PERIODS: &str =
    "[retention]\nleft = '1 day'\npool = '3 months'\nvolunteered = '0 days'\nsat = '12 months'";

fn erase_after(stored: &StoredAssembly, days: i64) {
    let now = ACT.time.plus_seconds(days * DAY);
    stored.writer().unwrap().erase_expired(&ACT, now).unwrap();
}

fn kept(disk: &Disk, people: &[Member]) -> usize {
    people
        .iter()
        .filter(|&&one| disk.holds(&phone_of(one)))
        .count()
}

/// The first term's alternates, and the first few volunteers who are neither those nor members.
fn alternates_and_others(stored: &StoredAssembly) -> (Vec<Member>, Vec<Member>) {
    let ListBasis::Pool(basis) = stored.state().terms[0].basis.clone() else {
        panic!("the term has no pool");
    };
    let alternates = Vec::from_iter(basis.alternates.iter().map(|&(_, member)| member));

    let volunteers = basis.closed.pool.volunteers.iter().copied();
    let others =
        volunteers.filter(|one| !alternates.contains(one) && !members(stored, 0).contains(one));
    let others = others.take(5).collect();
    (alternates, others)
}

#[test]
fn the_pool_goes_once_the_panel_is_formed_and_alternates_and_members_after_their_term() {
    let disk = Disk::empty();
    let stored = committed(
        &disk,
        with_volunteers("", &format!("alternates = 2\n{PERIODS}")),
    );
    hold_term(&stored);
    let (alternates, others) = alternates_and_others(&stored);
    let all_kept =
        || [&others, &alternates, &members(&stored, 0)].map(|people| kept(&disk, people));

    erase_after(&stored, 1_000);
    assert_eq!(all_kept(), [5, 2, 6], "nobody has confirmed yet");

    confirm(&stored, 0);
    erase_after(&stored, 80);
    assert_eq!(all_kept(), [5, 2, 6]);
    erase_after(&stored, 100);
    assert_eq!(all_kept(), [0, 2, 6]);

    // Only those who can still be reached stand in.
    let (seat, reason) = (SeatIndex(0), DepartureReason::Moved);
    change_last_term(
        &stored,
        SeatsCommand::Substitute {
            seat,
            reason,
            left: None,
        },
    )
    .unwrap();
    confirm(&stored, 0);
    assert!(alternates.contains(&members(&stored, 0)[0]));

    // Without a schedule, a term ends when the next is released.
    let first_members = members(&stored, 0);
    hold_term(&stored);
    erase_after(&stored, 360);
    assert_eq!(kept(&disk, &first_members), 6);
    erase_after(&stored, 370);
    assert_eq!(kept(&disk, &first_members), 0);

    assert_eq!(stored.timeline().people, u64::from(RESIDENTS));
    verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
}

#[test]
fn an_authoritys_codes_go_with_the_answers_and_the_next_term_takes_only_new_ones() {
    let disk = Disk::empty();
    let mut settings = with_volunteers("", PERIODS);
    let rules = settings.volunteers.as_mut().unwrap();
    rules.drawn_by = Some("National Register".into());
    rules.letters = None;
    rules.features.truncate(1);
    settings.features.truncate(1);
    let stored = committed(&disk, settings);

    mail(&stored, RESIDENTS).unwrap();
    take_replies(&stored).unwrap();
    close_pool(&stored).unwrap();
    draw(&stored).unwrap();
    confirm(&stored, 0);

    enroll(&stored, 1_001..=1_050).unwrap();
    erase_after(&stored, 100);
    assert_eq!(stored.timeline().people, 6 + 50);
    assert_eq!(kept(&disk, &members(&stored, 0)), 6);

    mail(&stored, RESIDENTS).unwrap();
    assert_eq!(letters(&stored).len(), 50);
    let verdict = verify(&bundle(&stored, BundleKind::Auditor)).unwrap();
    assert!(verdict.trust.concat().contains("National Register"));
}

#[test]
fn details_go_on_request_or_with_the_row_and_their_owner_leaves_the_pool() {
    let disk = Disk::empty();
    let stored = committed(&disk, with_volunteers("", ""));
    mail(&stored, 90).unwrap();
    take_replies(&stored).unwrap();
    let [asks, is_erased, stays] = letters(&stored)[..3].try_into().unwrap();

    stored
        .writer()
        .unwrap()
        .forget(&ACT, vec![(0, asks)])
        .unwrap();
    stored
        .writer()
        .unwrap()
        .erase(&ACT, &[id(is_erased.row.0 + 1)])
        .unwrap();

    assert_eq!(kept(&disk, &[asks, is_erased]), 0);
    let state = stored.state();
    let details = stored.details(&state, state.current_recruitment().unwrap(), stays);
    assert_eq!(details.unwrap()["phone"], phone_of(stays));
    assert_eq!(state.open_pool(ACT.time).unwrap().volunteers.len(), 61);
}
