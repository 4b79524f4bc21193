//! A rolling assembly under a schedule, and under the beacon.

use std::collections::BTreeSet;

use super::{ROLLING, assert_verifies, configure, members_by_term, release, town, value};
use crate::api::proto::TermState;
use crate::assembly::command::{Announcement, Command};
use crate::assembly::settings::Entropy;
use crate::ledger::{Hash, Outcome, Source, drand};
use crate::numbering::TermNumber;
use crate::scenarios::disk::{ACT, Disk, resolve, submit};
use crate::scenarios::live::Live;
use crate::scenarios::town::{ROUND_42, at};
use crate::store::Act;

#[tokio::test(flavor = "multi_thread")]
async fn the_daemon_keeps_a_schedule_without_end_and_holds_after_an_outage() {
    let schedule = "[schedule]\nfirst = '2027-03-01T00:00'\ntime_zone = 'UTC'\nevery = '1 year'";
    let lines = format!("{ROLLING}\npanel_size = 5\n{schedule}");
    let mut live = Live::found(&lines, 200, at("2027-01-01T00:00Z")).await;
    live.commit().await;

    live.turn_to(at("2027-03-01T00:00Z"));
    live.until(|status| status.terms_released == 1).await;

    live.stop().await;
    live.turn_to(at("2040-06-01T00:00Z"));
    live.start().await;
    let status = live.until(|status| !status.held.is_empty()).await;
    assert_eq!(status.terms_released, 1);

    live.resume().await.unwrap();
    let status = live.until(|status| status.terms_released == 14).await;
    assert_eq!(status.terms[14].state(), TermState::Upcoming);
    assert_eq!(status.terms[14].start_time, Some(at("2041-03-01T00:00Z")));

    let log = live.log().await;
    assert!(
        log.iter()
            .any(|entry| entry.kind == "revealed" && entry.term == 1)
    );
    live.verified().await;
}

#[test]
fn a_term_can_be_decided_by_the_beacon_after_others_were_not() {
    let disk = Disk::empty();
    let stored = town(&disk, &format!("{ROLLING}\npanel_size = 4"), 60);
    release(&stored, 1);
    configure(
        &stored,
        &format!("{ROLLING}\npanel_size = 4\nentropy = 'drand'"),
    )
    .unwrap();

    let announce = Command::Announce {
        announcement: Announcement {
            term: TermNumber(2),
            times: None,
            source: Source::Drand { round: 42 },
        },
        secret: Some(Hash([7; 32])),
    };
    submit(&stored, announce).unwrap();

    let when_it_is_out = Act {
        time: drand::time_of(42),
        ..ACT
    };
    let resolve = Command::Resolve(Outcome::Drand(ROUND_42.into()));
    stored
        .writer()
        .unwrap()
        .submit(&when_it_is_out, resolve, &())
        .unwrap();

    assert_eq!(stored.timeline().terms.len(), 2);
    assert!(stored.timeline().uses(Entropy::Local));
    assert_verifies(&stored);
}

#[test]
fn after_the_schedule_is_shortened_nobody_holds_two_seats_at_once() {
    let lines = |first: &str, every: &str| {
        format!(
            "{ROLLING}\npanel_size = 4\nserves = 2\nonce_in = 2\n\
             [schedule]\nfirst = '{first}T00:00'\ntime_zone = 'UTC'\nevery = '{every}'"
        )
    };
    let disk = Disk::empty();
    let stored = town(&disk, &lines("2010-01-01", "1 year"), 12);
    let release = |term| {
        let announce = Command::Announce {
            announcement: Announcement {
                term: TermNumber(term),
                times: stored.timeline().next_term_times(),
                source: Source::Local,
            },
            secret: Some(value(&stored)),
        };
        submit(&stored, announce).unwrap();
        resolve(&stored, value(&stored)).unwrap();
    };

    release(1);
    configure(&stored, &lines("2010-02-01", "1 month")).unwrap();
    (2..=9).for_each(release);

    let terms = members_by_term(&stored);
    let later = BTreeSet::from_iter(terms[1..].concat());
    assert!(terms[0].iter().all(|member| !later.contains(member)));
    assert_verifies(&stored);
}
