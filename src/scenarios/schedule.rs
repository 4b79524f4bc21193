//! Terms that the daemon releases by itself.

use super::at;
use super::live::{Live, town};
use crate::api::proto::{
    OpenWaveRequest, RenewRequest, TermState, WatchEventsRequest, open_wave_request,
};
use crate::api::settings::to_wire;
use crate::error::Code;

const EVERY_HALF_YEAR: &str = "panel_size = 5\nterms = 5\n[schedule]\nfirst = '2027-08-31T09:00'\ntime_zone = 'Europe/Brussels'\nevery = '6 months'";

#[tokio::test(flavor = "multi_thread")]
async fn terms_come_when_due_and_are_caught_up_in_order_once() {
    let mut live = Live::found(
        &format!("{EVERY_HALF_YEAR}\nlead = '4 weeks'"),
        200,
        at("2027-01-01T00:00Z"),
        Vec::new(),
    )
    .await;
    let starts: Vec<_> = live
        .commit()
        .await
        .terms
        .iter()
        .map(|term| term.start_time.unwrap())
        .collect();
    assert_eq!(
        starts,
        [
            "2027-08-31T07:00Z",
            "2028-02-29T08:00Z",
            "2028-08-31T07:00Z",
            "2029-02-28T08:00Z",
            "2029-08-31T07:00Z"
        ]
        .map(at)
    );

    live.turn_to(at("2027-08-03T06:59:59Z"));
    let early = live.release(1).await.unwrap_err();
    assert_eq!(
        (early.code, early.cause().as_str()),
        (
            Code::NotDue,
            "term 1 is not due until 2027-08-03 09:00 Europe/Brussels"
        )
    );
    live.turn_to(at("2027-08-03T07:00Z"));
    live.until(|status| status.terms_released == 1).await;

    live.stop().await;
    live.turn_to(at("2029-03-15T00:00Z"));
    live.start().await;
    let status = live.until(|status| status.terms_released == 4).await;
    assert_eq!(status.terms[4].state(), TermState::Upcoming);
    let size = Some(open_wave_request::Size::LettersPerSeat(1));
    let too_late = live
        .client()
        .draw()
        .open_wave(OpenWaveRequest {
            assembly: town(),
            cycle: 1,
            term: 1,
            size,
        })
        .await;
    assert!(too_late.unwrap_err().message().contains("term 1 is over"));
    live.turn_to(at("2020-01-01T00:00Z"));
    assert!(
        live.until(|_| true)
            .await
            .notices
            .concat()
            .contains("clock is behind")
    );
    assert_eq!(live.release(5).await.unwrap_err().code, Code::NotDue);
    let released: Vec<_> = live
        .log()
        .await
        .into_iter()
        .filter(|entry| entry.kind == "released")
        .map(|entry| (entry.term, entry.actor))
        .collect();
    assert_eq!(
        released,
        [1, 2, 3, 4].map(|term| (term, "daemon".to_owned()))
    );
    live.verified().await;
}

#[tokio::test(flavor = "multi_thread")]
async fn a_new_cycle_never_runs_over_the_dates_of_the_last() {
    let live = Live::found(EVERY_HALF_YEAR, 100, at("2029-09-01T00:00Z"), Vec::new()).await;
    live.commit().await;
    live.until(|status| status.terms_released == 5).await;
    let renew = async |first: &str| {
        let settings = Some(to_wire(&super::settings(
            &EVERY_HALF_YEAR.replace("2027-08-31T09:00", first),
        )));
        live.client()
            .draw()
            .renew(RenewRequest {
                assembly: town(),
                settings,
                ..Default::default()
            })
            .await
    };
    assert!(
        renew("2028-08-31T09:00")
            .await
            .unwrap_err()
            .message()
            .contains("must come after")
    );
    let status = renew("2027-08-31T09:00:00")
        .await
        .unwrap()
        .into_inner()
        .status
        .unwrap();
    assert_eq!(status.terms[5].start_time, Some(at("2030-02-28T08:00Z")));
}

#[test]
fn an_hour_that_the_clocks_skip_moves_one_term_and_not_the_rest() {
    let lines = "panel_size = 1\nterms = 2\n[schedule]\nfirst = '2027-03-28T02:30'\ntime_zone = 'Europe/Brussels'\nevery = '1 week'";
    let calendar = super::settings(lines).schedule.unwrap().calendar().unwrap();
    let shown = [0, 1].map(|index| calendar.show(calendar.slot(index).unwrap().starts));
    assert_eq!(
        shown,
        [
            "2027-03-28 03:30 Europe/Brussels",
            "2027-04-04 02:30 Europe/Brussels"
        ]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn a_watcher_who_resumes_after_a_restart_sees_every_event_once() {
    let mut live = Live::found(EVERY_HALF_YEAR, 100, at("2027-01-01T00:00Z"), Vec::new()).await;
    let mut seen = Vec::new();
    let watch = async |live: &Live, from: usize| {
        live.client()
            .draw()
            .watch_events(WatchEventsRequest {
                assembly: town(),
                start_index: from as u64,
            })
            .await
    };
    let mut events = watch(&live, 0).await.unwrap().into_inner();
    live.commit().await;
    live.turn_to(at("2027-09-01T00:00Z"));
    while seen.len() < 6 {
        seen.push(events.message().await.unwrap().unwrap().entry.unwrap());
    }
    live.stop().await;
    assert!(!matches!(events.message().await, Ok(Some(_))));
    live.turn_to(at("2040-01-01T00:00Z"));
    live.start().await;
    let mut events = watch(&live, seen.len()).await.unwrap().into_inner();
    while seen.last().unwrap().kind != "revealed" {
        seen.push(events.message().await.unwrap().unwrap().entry.unwrap());
    }
    assert_eq!(seen, live.log().await);
    assert!(watch(&live, seen.len() + 1).await.is_err());
}
