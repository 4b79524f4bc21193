//! Bodies that are wrong, too large or cut short change nothing, and the caller learns why.

use std::convert::Infallible;
use std::ops::Range;
use std::time::Duration;

use axum::body::Body;
use http::Method;
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio_stream::StreamExt;

use super::client::{Client, EUPEN, JSON, JSON_LINES, people};
use crate::port::site::{PEOPLE, Site};
use crate::port::wire::{fetch, in_time, request};

/// A request's line and body, then the place and a part of the cause in its refusal.
const BAD_BODIES: &[[&str; 4]] = &[
    ["POST /commit", "{\n  oops}", "line 2, column 3", "key"],
    ["POST /commit", r#"{"rand"#, "line 1, column 6", "EOF"],
    ["POST /commit", "[]", "line 1", "not an object"],
    ["POST /commit", " ", "line 1", "nothing"],
    ["POST /commit", r#"{"seed":1}"#, "seed", "unknown field"],
    ["POST /commit", r#"{"assembly":"0"}"#, "assembly", "eupen"],
    ["POST /terms/2/release", r#"{"term":3}"#, "term", "says 3"],
    [
        "PUT /settings",
        r#"{"settings":{"name":"kelmis"}}"#,
        "settings.name",
        "kelmis",
    ],
    [
        "PUT /settings",
        r#"{"settings":{"panelSizes":[6,-1]}}"#,
        "settings.panelSizes[1]",
        "not a number that the field can hold",
    ],
    [
        "POST /people",
        r#"{"people":[{"id":"x","fields":{"age":40}}]}"#,
        "people[0].fields.age",
        "expected a string",
    ],
    [
        "POST /people",
        r#"{"people":[{"id":"x","fields":{"age":null}}]}"#,
        "people[0].fields.age",
        "expected a string, but found null",
    ],
    [
        "POST /people",
        r#"{"people":[null]}"#,
        "people[0]",
        "expected an object, but found null",
    ],
    ["POST /people", r#"{"dry":null}"#, "dry", "unknown field"],
    ["POST /people", r#"{"mode":9}"#, "mode", "ENROLL_MODE_ADD"],
    ["POST /people", r#"{"mode":[]}"#, "mode", "found a list"],
    [
        "POST /people",
        r#"{"dryRun":true,"dry_run":false}"#,
        "dry_run",
        "`dryRun` cannot both",
    ],
    [
        "POST /terms/1/waves",
        r#"{"acceptanceRate":0.5,"cycle":1,"lettersPerSeat":2}"#,
        "lettersPerSeat",
        "`acceptanceRate` cannot both",
    ],
    [
        "POST /terms/1/waves",
        r#"{"acceptanceRate":"25%"}"#,
        "acceptanceRate",
        "not a number",
    ],
];

#[tokio::test]
async fn a_bad_body_gets_a_place_a_cause_and_a_cure() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let admin = Client::admin(&site);
    let log_size = site.log_size("eupen").await;

    for [line, body, place, cause] in BAD_BODIES {
        let page = admin.send_as(line, JSON, *body).await;
        assert_eq!(page.status, 400, "{body}");

        let problem = &page.json()["error"]["problems"][0];
        assert_eq!(problem["place"], *place, "{problem}");
        let said = problem["cause"].as_str().unwrap();
        assert!(said.contains(cause), "{problem}");
        assert!(!said.contains("expected expected"), "{problem}");
        assert!(problem["cure"].is_string());
    }

    let release = "POST /terms/2/release";
    for content_type in ["text/plain", JSON_LINES] {
        assert_eq!(admin.send_as(release, content_type, "{}").await.status, 415);
    }
    let with_query = admin.send(&format!("{release}?cycle=1"), json!({})).await;
    assert_eq!(with_query.status, 400);
    assert_eq!(site.log_size("eupen").await, log_size);

    // A body may repeat the path, or hold the defaults that a generated client writes.
    for body in [
        json!({ "assembly": "eupen", "term": 2 }),
        json!({ "assembly": "", "term": 0 }),
    ] {
        assert_eq!(admin.must(release, body).await["panel"]["term"], 2);
    }
}

#[tokio::test]
async fn a_refusal_lists_its_problems() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;

    let ids = json!({ "ids": ["resident-1", "nobody"] });
    let page = Client::admin(&site)
        .send("POST /people/withdraw", ids)
        .await;
    assert_eq!(page.status, 404);
    assert_eq!(page.json()["error"]["problems"][0]["place"], "id 2");
}

#[tokio::test]
async fn a_caller_without_the_right_is_refused_before_the_body_comes() {
    let site = Site::start(&[]);
    let monitor = site.token("wall", "monitor", "").await;

    for (token, status) in [(None, 401), (Some(monitor.as_str()), 403)] {
        let enroll = request(Method::POST, &format!("{EUPEN}/people"), token);
        let never = Body::from_stream(tokio_stream::pending::<Result<String, Infallible>>());
        let page = fetch(site.address, enroll.header("content-type", JSON), never).await;
        assert_eq!(page.status, status);
    }
}

fn line_of_people(numbers: Range<u32>) -> String {
    format!("{}\n", json!({ "people": people(numbers) }))
}

#[tokio::test]
async fn each_message_is_limited_but_a_register_in_lines_is_not() {
    const LIMIT: usize = 4 << 20;
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let admin = Client::admin(&site);
    let padded = |numbers, bytes: usize| {
        let line = line_of_people(numbers);
        " ".repeat(bytes - line.len()) + &line
    };

    let too_large = padded(1_000..1_001, LIMIT + 1);
    let page = admin.send_as("POST /people", JSON, too_large).await;
    assert_eq!(page.json()["error"]["code"], "LIMIT_EXCEEDED");

    let largest = padded(1_000..1_001, LIMIT);
    let page = admin.send_as("POST /people", JSON, largest).await;
    assert_eq!(page.json()["joined"]["count"], "1");

    let lines = padded(2_000..2_010, LIMIT) + "\r\n" + &padded(2_010..2_020, LIMIT);
    let page = admin.send_as("POST /people", JSON_LINES, lines).await;
    assert_eq!(page.json()["joined"]["count"], "20");
}

#[tokio::test]
async fn a_register_that_is_faulty_stalls_or_is_cut_short_enrolls_nobody() {
    let site = Site::start(&["--idle-timeout", "2s"]);
    site.running_assembly("eupen").await;
    let admin = Client::admin(&site);
    let line = line_of_people(1_000..1_010);

    let faulty = format!("{line}{{\"people\":7}}\n");
    let page = admin.send_as("POST /people", JSON_LINES, faulty).await;
    let problem = &page.json()["error"]["problems"][0];
    assert_eq!(problem["place"], "line 2, people");

    let too_few = format!("{{\"expectedRows\":11}}\n{line}");
    let page = admin.send_as("POST /people", JSON_LINES, too_few).await;
    assert_eq!(page.json()["error"]["code"], "INVALID_REGISTER");

    for content_type in [JSON, JSON_LINES] {
        let mut stalled = begin_upload(admin, content_type, &line).await;
        let mut answer = [0; 12];
        in_time(stalled.read_exact(&mut answer)).await.unwrap();
        assert_eq!(&answer, b"HTTP/1.1 400");

        let mut cut_short = begin_upload(admin, content_type, &line).await;
        cut_short.shutdown().await.unwrap();
        drop(in_time(cut_short.read_to_end(&mut Vec::new())).await);

        for patience in 0..20 {
            cancel_upload(admin, content_type, &line, patience).await;
        }
    }

    // A change waits for its turn, and so comes after whatever those did.
    site.release("eupen", 2).await;
    assert_eq!(site.people("eupen").await, u64::from(PEOPLE));
}

/// By HTTP/1.1. What is sent is valid by itself, but one byte less than is announced.
async fn begin_upload(client: Client<'_>, content_type: &str, text: &str) -> TcpStream {
    let request = format!(
        "POST {EUPEN}/people HTTP/1.1\r\nhost: allot.test\r\nauthorization: Bearer {}\r\n\
         content-type: {content_type}\r\ncontent-length: {}\r\n\r\n{text}",
        client.token,
        text.len() + 1,
    );
    let mut stream = TcpStream::connect(client.site.address).await.unwrap();
    stream.write_all(request.as_bytes()).await.unwrap();
    stream
}

/// By HTTP/2, where the client gives up after some milliseconds and the connection stays open.
async fn cancel_upload(client: Client<'_>, content_type: &str, text: &str, patience: u64) {
    let uri = format!("http://allot.test{EUPEN}/people");
    let enroll = request(Method::POST, &uri, Some(client.token));
    let enroll = enroll.header("content-type", content_type);
    let first = tokio_stream::once(Ok::<_, Infallible>(text.to_owned()));
    let unfinished = Body::from_stream(first.chain(tokio_stream::pending()));

    let wire = client.site.wire().await;
    let upload = wire.open(enroll, unfinished);
    let answer = tokio::time::timeout(Duration::from_millis(patience), upload).await;
    assert!(answer.is_err());
    wire.code("/grpc.health.v1.Health/Check", None, &()).await;
}
