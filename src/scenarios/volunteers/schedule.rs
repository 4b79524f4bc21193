//! Letters that go out, and pools that close, by the schedule.

use super::{RESIDENTS, lines};
use crate::scenarios::assert_contains;
use crate::scenarios::live::Live;
use crate::scenarios::town::at;

const SCHEDULE: &str = "open_for = '4 weeks'\n\
    [schedule]\nfirst = '2027-09-01T09:00'\ntime_zone = 'UTC'\nevery = '6 months'\nlead = '8 weeks'";

#[tokio::test(flavor = "multi_thread")]
async fn letters_go_out_when_due_and_a_pool_with_no_panel_stays_open_and_says_so() {
    let live = Live::found(&lines("", SCHEDULE), RESIDENTS, at("2027-06-01T00:00Z")).await;
    assert_contains(
        &live.commit().await.next_step,
        "term 1 is due at 2027-07-07",
    );

    live.turn_to(at("2027-07-07T09:00Z"));
    let status = live
        .until(|status| status.next_step.contains("record the replies"))
        .await;
    assert_contains(&status.next_step, "from 2027-08-04");

    live.turn_to(at("2027-08-04T09:00Z"));
    let status = live
        .until(|status| status.next_step.contains("can fill 0 of 6 seats"))
        .await;
    assert_eq!(status.terms_released, 0);
    live.verified().await;
}
