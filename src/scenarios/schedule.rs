//! Terms that the daemon releases by itself.

use tonic::Streaming;

use super::assert_contains;
use super::live::Live;
use super::town::{TOWN, at, settings};
use crate::api::proto::open_wave_request::Size;
use crate::api::proto::{LogEntry, TermState, WatchEventsRequest, WatchEventsResponse};
use crate::api::settings::to_wire;
use crate::convert::Convert;
use crate::error::Code;
use crate::wording::show_time;

const EVERY_HALF_YEAR: &str = "panel_size = 5\nterms = 5\n\
    [schedule]\nfirst = '2027-08-31T09:00'\ntime_zone = 'Europe/Brussels'\nevery = '6 months'";

#[tokio::test(flavor = "multi_thread")]
async fn terms_start_at_the_same_local_time_and_at_the_end_of_a_short_month() {
    let live = with_four_weeks_of_lead().await;

    let terms = live.commit().await.terms;

    let starts: Vec<_> = terms.iter().map(|term| term.start_time.unwrap()).collect();
    let expected = [
        "2027-08-31T07:00Z",
        "2028-02-29T08:00Z",
        "2028-08-31T07:00Z",
        "2029-02-28T08:00Z",
        "2029-08-31T07:00Z",
    ];
    assert_eq!(starts, expected.map(at));
}

#[tokio::test(flavor = "multi_thread")]
async fn terms_come_when_due_and_are_caught_up_in_order_once() {
    let mut live = with_four_weeks_of_lead().await;
    live.commit().await;

    live.turn_to(at("2027-08-03T06:59:59Z"));
    let early = live.release(1).await.unwrap_err();
    assert_eq!(early.code, Code::NotDue);
    assert_eq!(
        early.cause(),
        "term 1 is not due until 2027-08-03 09:00 Europe/Brussels"
    );

    live.turn_to(at("2027-08-03T07:00Z"));
    live.until(|status| status.terms_released == 1).await;

    // Three terms fall due while the daemon is down.
    live.stop().await;
    live.turn_to(at("2029-03-15T00:00Z"));
    live.start().await;
    live.resume().await.unwrap();
    let status = live.until(|status| status.terms_released == 4).await;
    assert_eq!(status.terms[4].state(), TermState::Upcoming);
    let too_late = live.open_wave(1, 1, Size::LettersPerSeat(1)).await;
    assert_contains(too_late.unwrap_err().message(), "term 1 is over");

    live.turn_to(at("2020-01-01T00:00Z"));
    assert_contains(&live.status().await.notices.concat(), "clock is behind");
    assert_eq!(live.release(5).await.unwrap_err().code, Code::NotDue);

    let mut releases = live.log().await;
    releases.retain(|entry| entry.kind == "released");
    let terms: Vec<_> = releases.iter().map(|entry| entry.term).collect();
    assert_eq!(terms, [1, 2, 3, 4]);
    assert!(releases.iter().all(|entry| entry.actor == "daemon"));
    live.verified().await;
}

async fn with_four_weeks_of_lead() -> Live {
    let lines = format!("{EVERY_HALF_YEAR}\nlead = '4 weeks'");
    Live::found(&lines, 200, at("2027-01-01T00:00Z")).await
}

#[tokio::test(flavor = "multi_thread")]
async fn a_new_cycle_never_runs_over_the_dates_of_the_last() {
    let live = Live::found(EVERY_HALF_YEAR, 100, at("2029-09-01T00:00Z")).await;
    live.commit().await;
    live.resume().await.unwrap();
    live.until(|status| status.terms_released == 5).await;
    let renew_from = async |first: &str| {
        let lines = EVERY_HALF_YEAR.replace("2027-08-31T09:00", first);
        live.renew(Some(to_wire(&settings(&lines)))).await
    };

    let overlapping = renew_from("2028-08-31T09:00").await.unwrap_err();
    assert_contains(overlapping.message(), "must come after");

    // The same start, however it is spelt, continues the calendar.
    let status = renew_from("2027-08-31T09:00:00").await.unwrap();
    assert_eq!(status.terms[5].start_time, Some(at("2030-02-28T08:00Z")));
}

#[test]
fn an_hour_that_the_clocks_skip_moves_one_term_and_not_the_rest() {
    let lines = "panel_size = 1\nterms = 2\n\
        [schedule]\nfirst = '2027-03-28T02:30'\ntime_zone = 'Europe/Brussels'\nevery = '1 week'";

    let calendar = settings(lines).schedule.unwrap().calendar().unwrap();

    let start = |index| show_time(calendar.zone(), calendar.slot(index).unwrap().starts);
    assert_eq!(start(0), "2027-03-28 03:30 Europe/Brussels");
    assert_eq!(start(1), "2027-04-04 02:30 Europe/Brussels");
}

#[tokio::test(flavor = "multi_thread")]
async fn a_watcher_who_resumes_after_a_restart_sees_every_event_once() {
    let mut live = Live::found(EVERY_HALF_YEAR, 100, at("2027-01-01T00:00Z")).await;
    let mut seen = Vec::new();

    let mut events = watch(&live, 0).await.unwrap();
    live.commit().await;
    live.turn_to(at("2027-09-01T00:00Z"));
    while seen.len() < 6 {
        seen.push(next_entry(&mut events).await);
    }

    live.stop().await;
    assert!(!matches!(events.message().await, Ok(Some(_))));
    live.turn_to(at("2040-01-01T00:00Z"));
    live.start().await;

    live.resume().await.unwrap();
    let mut events = watch(&live, seen.len()).await.unwrap();
    while seen.last().unwrap().kind != "revealed" {
        seen.push(next_entry(&mut events).await);
    }

    assert_eq!(seen, live.log().await);
    assert!(watch(&live, seen.len() + 1).await.is_err());
}

type Events = Streaming<WatchEventsResponse>;

async fn watch(live: &Live, start_index: usize) -> tonic::Result<Events> {
    let request = WatchEventsRequest {
        assembly: TOWN.into(),
        start_index: start_index.to_u64(),
    };
    let response = live.client().draw().watch_events(request).await?;
    Ok(response.into_inner())
}

async fn next_entry(events: &mut Events) -> LogEntry {
    let event = events.message().await.unwrap().unwrap();
    event.entry.unwrap()
}
