//! Slow, idle, oversized and mistaken clients are ended, and good ones beside them are not.

use std::ops::Range;
use std::time::Duration;

use axum::body::Body;
use http::Method;
use prost::Message;
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};
use tonic::Code;

use super::site::{PEOPLE, Site, enrollment, proto, release_request, watch};
use super::wire::{
    self, Feed, SILENCE, UNFINISHED_FORM, UNFINISHED_HEADERS, Wire, dribble, fed_body, fetch,
    framed, in_time, request, rpc_request, sign_in_request, try_fetch,
};
use crate::common::assert_starts_with;

const ENROLL: &str = "EnrollmentService/Enroll";
const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

#[tokio::test]
async fn slow_clients_are_dropped_while_a_quiet_stream_goes_on() {
    let site = Site::start(&["--idle-timeout", "2s"]);
    site.running_assembly("eupen").await;
    let log_size = site.log_size("eupen").await;
    let watcher = site.wire().await;
    let mut events = watch(&watcher, site.admin(), "eupen", log_size).await;

    let send_slowly = async |opening| {
        let stream = TcpStream::connect(site.address).await.unwrap();
        in_time(dribble(stream, opening, Duration::from_millis(100))).await
    };
    let stay_idle = async { site.wire().await.closed().await };
    let (to_silence, to_headers, to_form, ()) = tokio::join!(
        send_slowly(SILENCE),
        send_slowly(UNFINISHED_HEADERS),
        send_slowly(UNFINISHED_FORM),
        stay_idle
    );
    assert_eq!(to_silence, "");
    assert_eq!(to_headers, "");
    assert_starts_with(&to_form, "HTTP/1.1 400");

    sleep(Duration::from_secs(2)).await;
    site.release("eupen", 2).await;
    assert!(events.next().await.unwrap().is_some());
}

#[tokio::test]
async fn a_client_that_stops_reading_is_dropped() {
    let site = Site::start(&["--idle-timeout", "2s"]);
    site.running_assembly("eupen").await;
    site.must(ENROLL, &enrollment("eupen", 1_000..11_000)).await;
    let list = proto::ListPeopleRequest {
        assembly: "eupen".into(),
    };

    let wire = Wire::with_window(site.address, 1_024).await;
    let unread = wire
        .stream("EnrollmentService/ListPeople", site.admin(), &list)
        .await
        .unwrap();
    wire.closed().await;

    assert_eq!(wire::code(unread.all().await), Code::Unknown);
}

#[tokio::test]
async fn calls_may_be_long_but_an_upload_that_stalls_or_breaks_off_enrolls_nobody() {
    let site = Site::start(&["--idle-timeout", "2s"]);
    site.running_assembly("eupen").await;

    // The feed stays open, and sends no more.
    let (feed, body) = fed_body();
    let (stalled, ()) = tokio::join!(upload(&site, body), trickle(&feed, 2_000..2_002));
    assert_eq!(stalled, Code::DeadlineExceeded);

    // The client gives up its call, and only later ends the body.
    let (feed, body) = fed_body();
    let wire = site.wire().await;
    let call = wire.open(rpc_request(ENROLL, site.admin()), body);
    let impatient = timeout(Duration::from_secs(1), call);
    let (given_up, ()) = tokio::join!(impatient, trickle(&feed, 3_000..3_002));
    assert!(given_up.is_err());
    sleep(Duration::from_secs(1)).await;
    drop(feed);
    drop(wire);

    // This upload lasts longer than a client may be idle. A release waits for it, and so its
    // connection is silent for that long too.
    let (feed, body) = fed_body();
    let send_and_finish = async move { trickle(&feed, 1_000..1_025).await };
    let release_meanwhile = async {
        sleep(Duration::from_millis(500)).await;
        site.release("eupen", 2).await;
    };
    let (finished, ..) = tokio::join!(upload(&site, body), send_and_finish, release_meanwhile);
    assert_eq!(finished, Code::Ok);

    assert_eq!(site.people("eupen").await, u64::from(PEOPLE) + 25);
}

async fn upload(site: &Site, body: Body) -> Code {
    let wire = site.wire().await;
    wire::code(wire.open(rpc_request(ENROLL, site.admin()), body).await)
}

/// Sends five people a second.
async fn trickle(feed: &Feed, ids: Range<u32>) {
    for id in ids {
        feed.send(&enrollment("eupen", id..id + 1)).await;
        sleep(Duration::from_millis(200)).await;
    }
}

#[tokio::test]
async fn oversized_requests_are_refused() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.publish("eupen", true).await;
    let wire = site.wire().await;
    let ask = async |token, padding| {
        let request = rpc_request("DrawService/GetStatus", token);
        wire::code(wire.open(request, padded_status_request(padding)).await)
    };

    assert_eq!(ask(site.admin(), 4 * MIB - 100).await, Code::Ok);
    assert_eq!(ask(site.admin(), 4 * MIB).await, Code::OutOfRange);
    assert_eq!(ask(None, 15 * KIB).await, Code::Ok);
    assert_eq!(ask(None, 17 * KIB).await, Code::InvalidArgument);

    // The daemon may hang up before the client has written everything, which is a refusal too.
    let padded = request(Method::GET, "/healthz", None).header("x-padding", "x".repeat(200 * KIB));
    if let Ok(page) = try_fetch(site.address, padded, Body::empty()).await {
        assert_eq!(page.status, 431);
    }
}

/// The padding is in a field that the message does not have, which the daemon skips.
fn padded_status_request(padding: usize) -> Vec<u8> {
    let request = proto::GetStatusRequest {
        assembly: "eupen".into(),
    };
    let mut message = request.encode_to_vec();
    prost::encoding::string::encode(99, &"x".repeat(padding), &mut message);
    framed(&message)
}

#[tokio::test]
async fn idle_strangers_cannot_keep_anybody_out() {
    let site = Site::start(&["--max-connections", "4"]);
    site.running_assembly("eupen").await;
    let log_size = site.log_size("eupen").await;
    let new_watcher = async || {
        let wire = site.wire().await;
        let events = watch(&wire, site.admin(), "eupen", log_size).await;
        (wire, events)
    };
    let mut watchers = vec![new_watcher().await];

    let mut strangers = Vec::new();
    for _ in 0..20 {
        strangers.push(TcpStream::connect(site.address).await.unwrap());
    }
    site.await_metric("allot_connections", |open| open <= 4.0)
        .await;

    // Callers with a token take the places of all strangers.
    for _ in 0..3 {
        watchers.push(new_watcher().await);
    }
    for stranger in strangers {
        let answer = in_time(dribble(stranger, SILENCE, Duration::ZERO)).await;
        assert_eq!(answer, "");
    }

    let probe = request(Method::GET, "/healthz", None);
    let one_too_many = try_fetch(site.address, probe, Body::empty()).await;
    assert!(
        one_too_many.is_err(),
        "four calls with a token are in progress, and none gives way"
    );

    let (wire, _) = &watchers[0];
    let release = release_request("eupen", 2);
    let released = wire.code("DrawService/ReleaseTerm", site.admin(), &release);
    assert_eq!(released.await, Code::Ok);
    for (_, events) in &mut watchers {
        assert!(events.next().await.unwrap().is_some());
    }
}

#[tokio::test]
async fn calls_beyond_the_limit_on_streams_wait_their_turn() {
    let site = Site::start(&["--max-streams", "2"]);
    let wire = site.wire().await;
    let watch_health = async || {
        let call = wire.stream("/grpc.health.v1.Health/Watch", None, &());
        call.await.unwrap()
    };
    let first = watch_health().await;
    let _second = watch_health().await;

    let mut third = Box::pin(watch_health());
    let waited = timeout(Duration::from_millis(500), &mut third).await;
    assert!(waited.is_err());

    drop(first);
    assert!(third.await.next().await.unwrap().is_some());
}

#[tokio::test]
async fn wrong_tokens_are_slowed_and_a_right_one_from_the_same_address_is_not_locked_out() {
    let site = Site::start(&["--max-failed-sign-ins", "3"]);
    let wrong = Some("allot_wrong");
    for expected in [401, 401, 401, 429] {
        assert_eq!(site.get("/metrics", wrong).await.status, expected);
    }

    let by_form = fetch(site.address, sign_in_request(), "token=allot_wrong").await;
    let wire = site.wire().await;
    let by_grpc = wire.code("AdminService/ListTokens", wrong, &()).await;
    assert_eq!(by_form.status, 429);
    assert_eq!(by_grpc, Code::ResourceExhausted);

    assert_eq!(site.get("/metrics", site.admin()).await.status, 200);
    assert_eq!(site.get("/healthz", None).await.status, 200);
}

#[tokio::test]
async fn a_crowd_without_tokens_queues_and_holds_up_nobody_with_one() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.publish("eupen", true).await;
    let wire = site.wire().await;
    let mut crowd: Vec<_> = (0..32).map(|_| begin_call_without_token(&wire)).collect();

    // Until the whole crowd has arrived, a latecomer is still served at once.
    let mut tries = 0;
    let latecomer = loop {
        let mut latecomer = Box::pin(site.get("/", None));
        let waited = timeout(Duration::from_secs(1), &mut latecomer).await;
        if waited.is_err() {
            break latecomer;
        }
        tries += 1;
        assert!(tries <= 1_000, "nobody has to queue");
    };
    assert_eq!(site.get("/", site.admin()).await.status, 200);
    assert_eq!(site.get("/healthz", None).await.status, 200);

    crowd.pop();
    assert_eq!(latecomer.await.status, 200);
}

/// The call stays in progress until its feed is dropped.
fn begin_call_without_token(wire: &Wire) -> Feed {
    let wire = wire.clone();
    let (feed, body) = fed_body();
    let request = rpc_request("DrawService/GetStatus", None);
    tokio::spawn(async move { wire::code(wire.open(request, body).await) });
    feed
}
