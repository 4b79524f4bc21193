//! Uploads that end in good order although their client is giving up, and what undoes one.

use std::time::Duration;

use http::Method;
use http::request::Builder;
use prost::Message;
use serde_json::{Value, json};
use tokio::time::{sleep, timeout};
use tonic::Code;

use super::site::{PEOPLE, Site, enrollment, proto, settings};
use super::wire::{self, fed_body, fetch, framed, request, rpc_request, unsized_body};
use crate::common::assert_contains;

const ENROLL: &str = "EnrollmentService/Enroll";
const KEPT: u32 = PEOPLE - 30;

fn replacement(people: u32) -> proto::EnrollRequest {
    proto::EnrollRequest {
        mode: proto::EnrollMode::Replace.into(),
        ..enrollment("eupen", 0..people)
    }
}

async fn site_with_people() -> Site {
    let site = Site::start(&[]);
    site.enrolled(settings("eupen")).await;
    site
}

/// Sends the whole register, which waits for earlier uploads. Gives how many people it had lost.
async fn restore(site: &Site) -> u64 {
    let whole = proto::EnrollRequest {
        expected_rows: Some(PEOPLE.into()),
        ..replacement(PEOPLE)
    };
    let wire = site.wire().await;
    let answer: proto::EnrollResponse = wire.call(ENROLL, site.admin(), &whole).await.unwrap();
    answer.joined.unwrap().count
}

/// Ends the body and then resets the stream, as Node does.
async fn end_then_cancel(site: &Site, request: Builder, bytes: Vec<u8>) {
    let wire = site.wire().await;
    let call = wire.open(request, unsized_body(bytes));
    assert!(timeout(Duration::from_millis(200), call).await.is_err());
}

#[tokio::test]
async fn an_end_that_a_reset_follows_enrolls_nobody() {
    let site = site_with_people().await;

    let message = framed(&replacement(KEPT).encode_to_vec());
    end_then_cancel(&site, rpc_request(ENROLL, site.admin()), message).await;
    assert_eq!(restore(&site).await, 0);

    let url = "http://allot.test/api/v1/assemblies/eupen/people";
    let post = request(Method::POST, url, site.admin());
    let post = post.header("content-type", "application/x-ndjson");
    let line = json!({ "mode": "ENROLL_MODE_REPLACE", "allowLargeRemoval": true });
    end_then_cancel(&site, post, format!("{line}\n").into()).await;
    assert_eq!(restore(&site).await, 0);
}

#[tokio::test]
async fn an_end_at_the_deadline_enrolls_nobody_even_without_a_reset() {
    let site = site_with_people().await;
    let wire = site.wire().await;
    let request = rpc_request(ENROLL, site.admin()).header("grpc-timeout", "10m");
    let body = unsized_body(framed(&replacement(KEPT).encode_to_vec()));

    let answer = wire.open(request, body).await;

    assert_eq!(wire::code(answer), Code::DeadlineExceeded);
    assert_eq!(restore(&site).await, 0);
}

#[tokio::test]
async fn an_upload_that_is_given_up_while_it_waits_for_its_turn_enrolls_nobody() {
    let site = site_with_people().await;
    let wire = site.wire().await;
    let (feed, body) = fed_body();
    let holding_the_turn = wire.open(rpc_request(ENROLL, site.admin()), body);

    let give_up_meanwhile = async {
        feed.send(&enrollment("eupen", 0..1)).await;
        sleep(Duration::from_millis(500)).await;

        let mut counted = replacement(KEPT);
        counted.expected_rows = Some(KEPT.into());
        let message = framed(&counted.encode_to_vec());
        end_then_cancel(&site, rpc_request(ENROLL, site.admin()), message).await;
        drop(feed);
    };
    let (held, ()) = tokio::join!(holding_the_turn, give_up_meanwhile);

    assert_eq!(wire::code(held), Code::Ok);
    assert_eq!(restore(&site).await, 0);
}

#[tokio::test]
async fn a_removal_without_a_count_is_warned_of_and_sending_everybody_again_undoes_it() {
    let site = site_with_people().await;
    let last = format!("resident-{}", PEOPLE - 1);
    let before = look_up(&site, &last).await;
    let wire = site.wire().await;

    let body = unsized_body(framed(&replacement(KEPT).encode_to_vec()));
    let call = wire.open(rpc_request(ENROLL, site.admin()), body).await;
    let messages = call.unwrap().all().await.unwrap();

    let answer = proto::EnrollResponse::decode(&messages[0][..]).unwrap();
    let warning = "30 rows left the register by an upload without `expected_rows`";
    assert_contains(&answer.warnings[0], warning);
    assert_contains(&site.log(), warning);
    assert_eq!(look_up(&site, &last).await["inRegister"], false);

    assert_eq!(restore(&site).await, 30);
    assert_eq!(look_up(&site, &last).await, before);
}

/// With the person's pseudonym.
async fn look_up(site: &Site, id: &str) -> Value {
    let path = "/api/v1/assemblies/eupen/people/lookup";
    let post = request(Method::POST, path, site.admin()).header("content-type", "application/json");
    let body = json!({ "id": id }).to_string();

    let page = fetch(site.address, post, body).await;
    assert_eq!(page.status, 200);
    page.json()
}

#[tokio::test]
#[ignore = "takes over a minute"]
async fn on_demand_an_upload_may_pause_for_as_long_as_the_idle_timeout() {
    let site = Site::start(&["--idle-timeout", "3m"]);
    site.enrolled(settings("eupen")).await;
    let (feed, body) = fed_body();
    let request = rpc_request(ENROLL, site.admin()).body(body).unwrap();

    let pause_midway = async move {
        feed.send(&enrollment("eupen", 1_000..1_001)).await;
        sleep(Duration::from_secs(65)).await;
        feed.send(&enrollment("eupen", 1_001..1_002)).await;
    };
    let wire = site.wire().await;
    tokio::join!(wire.send_patiently(request), pause_midway);

    assert_eq!(site.people("eupen").await, u64::from(PEOPLE) + 2);
}
