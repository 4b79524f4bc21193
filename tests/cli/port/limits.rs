//! Slow, idle, oversized and mistaken clients are ended, and good ones beside them are not.

use std::time::Duration;

use http::Method;
use prost::Message;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::sleep;
use tonic::Code;

use super::site::{PEOPLE, Site, enrollment, proto};
use super::wire::{self, Wire, fed_body, fetch, framed, in_time, request, rpc_request};

const ENROLL: &str = "EnrollmentService/Enroll";

/// Sends `opening`, then a byte at a time until the daemon answers or hangs up. Returns the answer.
pub async fn dribble(mut stream: TcpStream, opening: &[u8], pause: Duration) -> String {
    stream.write_all(opening).await.unwrap();
    let mut answer = [0; 100];
    loop {
        tokio::select! {
            read = stream.read(&mut answer) => return String::from_utf8_lossy(&answer[..read.unwrap_or(0)]).into(),
            () = sleep(pause), if !opening.is_empty() => drop(stream.write_all(b"x").await),
        }
    }
}

pub const UNFINISHED_HEADERS: &[u8] = b"GET /healthz HTTP/1.1\r\nhost: allot.test\r\nx-slow: ";
pub const UNFINISHED_FORM: &[u8] =
    b"POST /sign-in HTTP/1.1\r\nhost: allot.test\r\ncontent-length: 9000\r\n\
    content-type: application/x-www-form-urlencoded\r\n\r\ntoken=";

#[tokio::test]
async fn slow_clients_are_dropped_while_a_quiet_stream_goes_on() {
    let site = Site::start(&["--idle-timeout", "2s"]);
    site.running_assembly("eupen").await;
    let watch = proto::WatchEventsRequest {
        assembly: "eupen".into(),
        start_index: site.log_size("eupen").await,
    };
    let watching = site.wire().await;
    let mut events = watching
        .stream("DrawService/WatchEvents", site.admin(), &watch)
        .await
        .unwrap();

    let slow = async |opening| {
        in_time(dribble(
            TcpStream::connect(site.address).await.unwrap(),
            opening,
            Duration::from_millis(100),
        ))
        .await
    };
    let idle = async { site.wire().await.closed().await };
    let (silent, headers, form, ()) = tokio::join!(
        slow(b""),
        slow(UNFINISHED_HEADERS),
        slow(UNFINISHED_FORM),
        idle
    );
    assert_eq!((silent.as_str(), headers.as_str()), ("", ""));
    assert!(form.starts_with("HTTP/1.1 400"), "{form}");

    sleep(Duration::from_secs(2)).await;
    site.release("eupen", 2).await;
    assert!(events.next().await.unwrap().is_some());
}

#[tokio::test]
async fn a_client_that_stops_reading_is_dropped() {
    let site = Site::start(&["--idle-timeout", "2s"]);
    site.running_assembly("eupen").await;
    assert_eq!(
        site.wire()
            .await
            .code(ENROLL, site.admin(), &enrollment("eupen", 1_000..11_000))
            .await,
        Code::Ok
    );
    let stalling = Wire::with_window(site.address, 1_024).await;
    let list = proto::ListPeopleRequest {
        assembly: "eupen".into(),
    };
    let unread = stalling
        .stream("EnrollmentService/ListPeople", site.admin(), &list)
        .await
        .unwrap();
    stalling.closed().await;
    assert_eq!(wire::code(unread.all().await), Code::Unknown);
}

#[tokio::test]
async fn calls_may_be_long_but_an_upload_that_stalls_or_breaks_off_enrolls_nobody() {
    let site = Site::start(&["--idle-timeout", "2s"]);
    site.running_assembly("eupen").await;
    let upload = async |first: u32, batches: u32, ending: &str| {
        let (wire, (feed, body)) = (site.wire().await, fed_body());
        let sending = async {
            for id in first..first + batches {
                feed.send(Ok(framed(&enrollment("eupen", id..id + 1).encode_to_vec())))
                    .await
                    .unwrap();
                sleep(Duration::from_millis(200)).await;
            }
            (ending != "finish").then_some(feed)
        };
        let calling = wire.open(rpc_request(ENROLL, site.admin()), body);
        if ending == "cancel" {
            let (feed, _) = tokio::join!(
                sending,
                tokio::time::timeout(Duration::from_secs(1), calling)
            );
            sleep(Duration::from_secs(1)).await;
            drop(feed);
            return Code::Cancelled;
        }
        wire::code(tokio::join!(sending, calling).1)
    };
    assert_eq!(upload(2_000, 2, "stall").await, Code::DeadlineExceeded);
    upload(3_000, 2, "cancel").await;
    // The release waits for the enrollment, so its connection is silent for longer than a client may be.
    let long_call = async {
        sleep(Duration::from_millis(500)).await;
        site.release("eupen", 2).await;
    };
    assert_eq!(
        tokio::join!(upload(1_000, 25, "finish"), long_call).0,
        Code::Ok
    );
    assert_eq!(site.people("eupen").await, u64::from(PEOPLE) + 25);
}

#[tokio::test]
async fn oversized_requests_are_refused() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.publish("eupen", true).await;
    let wire = site.wire().await;
    let status = async |token, bytes| {
        // A string field that the message does not have, which is skipped.
        let mut message = proto::GetStatusRequest {
            assembly: "eupen".into(),
        }
        .encode_to_vec();
        prost::encoding::string::encode(99, &"x".repeat(bytes), &mut message);
        wire::code(
            wire.open(
                rpc_request("DrawService/GetStatus", token),
                framed(&message),
            )
            .await,
        )
    };
    assert_eq!(status(site.admin(), (4 << 20) - 100).await, Code::Ok);
    assert_eq!(status(site.admin(), 4 << 20).await, Code::OutOfRange);
    assert_eq!(status(None, 15 << 10).await, Code::Ok);
    assert_eq!(status(None, 17 << 10).await, Code::InvalidArgument);
    let padded = request(Method::GET, "/healthz", None).header("x-padding", "x".repeat(200 << 10));
    let page = wire::try_fetch(site.address, padded, ().into()).await;
    // The daemon may hang up before the client has written everything.
    assert!(page.is_err() || page.is_ok_and(|page| page.status == 431));
}

#[tokio::test]
async fn idle_strangers_cannot_keep_anybody_out() {
    let site = Site::start(&["--max-connections", "4"]);
    site.running_assembly("eupen").await;
    let watch = proto::WatchEventsRequest {
        assembly: "eupen".into(),
        start_index: site.log_size("eupen").await,
    };
    let watcher = async || {
        let wire = site.wire().await;
        wire.stream("DrawService/WatchEvents", site.admin(), &watch)
            .await
            .map(|events| (wire, events))
    };
    let mut watchers = vec![watcher().await.unwrap()];
    let mut strangers = Vec::new();
    for _ in 0..20 {
        strangers.push(TcpStream::connect(site.address).await.unwrap());
    }
    site.await_metric("allot_connections", |open| open <= 4.0)
        .await;
    for _ in 0..3 {
        watchers.push(watcher().await.unwrap());
    }
    for stranger in strangers {
        assert_eq!(in_time(dribble(stranger, b"", Duration::ZERO)).await, "");
    }

    let one_too_many = wire::try_fetch(
        site.address,
        request(Method::GET, "/healthz", None),
        ().into(),
    )
    .await;
    assert!(
        one_too_many.is_err(),
        "four calls with a token are in progress, and none gives way"
    );
    let release = proto::ReleaseTermRequest {
        assembly: "eupen".into(),
        term: 2,
        ..Default::default()
    };
    assert_eq!(
        watchers[0]
            .0
            .code("DrawService/ReleaseTerm", site.admin(), &release)
            .await,
        Code::Ok
    );
    for (_, events) in &mut watchers {
        assert!(events.next().await.unwrap().is_some());
    }
}

#[tokio::test]
async fn calls_beyond_the_limit_on_streams_wait_their_turn() {
    let site = Site::start(&["--max-streams", "2"]);
    let wire = site.wire().await;
    let watch = async || {
        wire.stream("/grpc.health.v1.Health/Watch", None, &())
            .await
            .unwrap()
    };
    let (first, _second) = (watch().await, watch().await);
    let mut third = Box::pin(watch());
    assert!(
        tokio::time::timeout(Duration::from_millis(500), &mut third)
            .await
            .is_err()
    );
    drop(first);
    assert!(third.await.next().await.unwrap().is_some());
}

#[tokio::test]
async fn wrong_tokens_are_slowed_and_a_right_one_from_the_same_address_is_not_locked_out() {
    let site = Site::start(&["--max-failed-sign-ins", "3"]);
    for expected in [401, 401, 401, 429] {
        assert_eq!(
            site.get("/metrics", Some("allot_wrong")).await.status,
            expected
        );
    }
    let form = request(Method::POST, "/sign-in", None)
        .header("content-type", "application/x-www-form-urlencoded");
    assert_eq!(
        fetch(site.address, form, "token=allot_wrong").await.status,
        429
    );
    let wrong = site
        .wire()
        .await
        .code("AdminService/ListTokens", Some("allot_wrong"), &())
        .await;
    assert_eq!(wrong, Code::ResourceExhausted);
    assert_eq!(site.get("/metrics", site.admin()).await.status, 200);
    assert_eq!(site.get("/healthz", None).await.status, 200);
}

#[tokio::test]
async fn a_crowd_without_tokens_queues_and_holds_up_nobody_with_one() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    site.publish("eupen", true).await;
    let (wire, mut crowd) = (site.wire().await, Vec::new());
    for _ in 0..32 {
        let (wire, (feed, body)) = (wire.clone(), fed_body());
        tokio::spawn(async move {
            wire::code(
                wire.open(rpc_request("DrawService/GetStatus", None), body)
                    .await,
            )
        });
        crowd.push(feed);
    }
    // Until the whole crowd has arrived, a latecomer is still served at once.
    let (mut latecomer, mut tries) = (Box::pin(site.get("/", None)), 0..1_000);
    while tokio::time::timeout(Duration::from_secs(1), &mut latecomer)
        .await
        .is_ok()
    {
        assert!(tries.next().is_some(), "nobody has to queue");
        latecomer = Box::pin(site.get("/", None));
    }
    assert_eq!(site.get("/", site.admin()).await.status, 200);
    assert_eq!(site.get("/healthz", None).await.status, 200);
    crowd.pop();
    assert_eq!(latecomer.await.status, 200);
}
