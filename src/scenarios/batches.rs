//! The daemon erases unasked: never without periods, and at most once a day.

use std::time::Duration;

use super::assert_contains;
use super::live::{Live, people};
use super::town::{TOWN, at, resident, settings};
use crate::api::proto::{
    self, EraseDueRequest, ListDueRequest, ListDueResponse, Status, UpdateSettingsRequest,
};
use crate::api::settings::to_wire;

const DAY: i64 = 86_400;
const TERMS: &str = "panel_size = 3\nterms = 2";

fn erased_rows(status: &Status) -> u64 {
    status.retention.unwrap().erased_rows
}

/// Gives the daemon many ticks at this time, and says how many rows are erased by then.
async fn erased_at(live: &Live, time: i64) -> u64 {
    live.turn_to(time);
    tokio::time::sleep(Duration::from_millis(100)).await;
    erased_rows(&live.status().await)
}

async fn configure(live: &Live, settings: proto::Settings) -> Status {
    let request = UpdateSettingsRequest {
        settings: Some(settings),
        ..Default::default()
    };
    let answer = live.client().enrollment().update_settings(request).await;
    answer.unwrap().into_inner().status.unwrap()
}

async fn list_due(live: &Live, page_token: String) -> ListDueResponse {
    let request = ListDueRequest {
        assembly: TOWN.into(),
        page_token,
        ..Default::default()
    };
    let answer = live.client().enrollment().list_due(request).await;
    answer.unwrap().into_inner()
}

#[tokio::test]
async fn the_daemon_erases_a_day_after_periods_are_set_and_then_at_most_daily() {
    let start = at("2027-01-01T00:00Z");
    let mut live = Live::found(TERMS, 50, start).await;
    live.commit().await;
    live.replace(people((1..=45).map(resident))).await;

    let set = start + 3_000 * DAY;
    assert_eq!(erased_at(&live, set).await, 0);
    let periods = settings(&format!("{TERMS}\n[retention]\nleft = '0 days'"));
    configure(&live, to_wire(&periods)).await;
    let due = list_due(&live, String::new()).await;
    assert_eq!(due.due_rows, 5);
    assert_eq!(due.earliest_batch_time, Some(set + DAY));

    assert_eq!(erased_at(&live, set + DAY - 1).await, 0);
    live.turn_to(set + DAY);
    live.until(|status| erased_rows(status) == 5).await;

    // A restart does not bring the next batch forward.
    live.replace(people((1..=43).map(resident))).await;
    live.restart().await;
    assert_eq!(erased_at(&live, set + 2 * DAY - 1).await, 5);
    live.turn_to(set + 2 * DAY);
    let status = live.until(|status| erased_rows(status) == 7).await;
    let last_batch = status.retention.unwrap().last_batch_time;
    assert_eq!(last_batch, Some(set + 2 * DAY));

    let entry = live.log().await.pop().unwrap();
    assert_eq!(entry.actor, "daemon");
    assert_eq!(
        entry.summary,
        "The register now holds 43 people: 2 rows erased."
    );
    live.release(1).await.unwrap();
    live.verified().await;
}

#[tokio::test]
async fn a_clock_that_jumps_past_a_period_erases_nobody_until_a_person_vouches_for_it() {
    let start = at("2027-01-01T00:00Z");
    let lines = format!("{TERMS}\n[retention]\nleft = '1 year'");
    let live = Live::found(&lines, 50, start).await;
    live.replace(people((1..=45).map(resident))).await;

    live.jump_to(start + 2_000 * DAY);
    live.until(|status| !status.held.is_empty()).await;
    tokio::time::sleep(Duration::from_millis(100)).await;

    let request = EraseDueRequest {
        assembly: TOWN.into(),
    };
    let asked = live.client().enrollment().erase_due(request).await;
    assert_contains(asked.unwrap_err().message(), "time is implausible");
    assert_eq!(erased_rows(&live.status().await), 0);

    live.resume().await.unwrap();
    live.until(|status| erased_rows(status) == 5).await;
}

#[tokio::test]
async fn a_clock_that_is_behind_brings_no_erasure_forward_even_if_it_is_taken_for_right() {
    let start = at("2027-01-01T00:00Z");
    let lines = format!("{TERMS}\n[retention]\nleft = '1 year'");
    let live = Live::found(&lines, 50, start).await;
    live.replace(people((1..=45).map(resident))).await;

    live.jump_to(at("2000-01-01T00:00Z"));
    let withdrawal = proto::WithdrawRequest {
        assembly: TOWN.into(),
        ids: vec![resident(1).0],
    };
    let backdated = live.client().enrollment().withdraw(withdrawal).await;
    assert_contains(backdated.unwrap_err().message(), "is dated 2027-01-01");

    let correction = proto::CorrectDateRequest {
        assembly: TOWN.into(),
        reason: "a mistake".into(),
    };
    live.client()
        .admin()
        .correct_date(correction)
        .await
        .unwrap();
    live.replace(people((1..=43).map(resident))).await;
    live.jump_to(start + DAY);
    live.resume().await.unwrap();

    assert_eq!(erased_at(&live, start + 300 * DAY).await, 0);
    live.turn_to(start + 366 * DAY);
    live.until(|status| erased_rows(status) == 7).await;
}

#[tokio::test]
async fn a_client_that_knows_nothing_of_periods_leaves_them_as_they_are() {
    let lines = format!("{TERMS}\n[retention]\nleft = '1 year'");
    let live = Live::found(&lines, 20, at("2027-01-01T00:00Z")).await;
    let left = |status: Status| status.settings.unwrap().retention.unwrap().left;

    let unaware = proto::Settings {
        retention: None,
        cooling_off: 1,
        ..to_wire(&settings(TERMS))
    };
    assert_eq!(left(configure(&live, unaware).await), "1 year");
    assert_eq!(left(configure(&live, to_wire(&settings(TERMS))).await), "");
}

#[tokio::test]
async fn those_who_are_due_are_listed_in_pages() {
    let lines = format!("{TERMS}\n[retention]\nleft = '0 days'");
    let live = Live::found(&lines, 5_003, at("2027-01-01T00:00Z")).await;
    let request = proto::WithdrawRequest {
        assembly: TOWN.into(),
        ids: (2..=5_003).map(|number| resident(number).0).collect(),
    };
    live.client().enrollment().withdraw(request).await.unwrap();

    let first = list_due(&live, String::new()).await;
    assert_eq!((first.due_rows, first.rows.len()), (5_002, 5_000));
    let last = list_due(&live, first.next_page_token).await;
    let ids: Vec<&str> = last.rows.iter().map(|row| row.id.as_str()).collect();
    assert_eq!(ids, ["resident-05002", "resident-05003"]);
    assert_eq!(last.next_page_token, "");
}
