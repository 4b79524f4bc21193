//! Uploads in lines: what later lines may say, and how an early refusal reaches the caller.

use http::Method;
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::client::{Client, EUPEN, JSON_LINES, people, problem};
use crate::port::site::{PEOPLE, Site, enrollment, proto};
use crate::port::wire::{fed_body, in_time, request, rpc_request};

fn lines(messages: &[Value]) -> String {
    let lines: Vec<String> = messages.iter().map(Value::to_string).collect();
    lines.join("\n")
}

#[tokio::test]
async fn an_option_on_a_later_line_is_refused_and_nobody_is_enrolled() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let admin = Client::admin(&site);
    let first = json!({ "people": people(1_000..1_010) });

    for (name, value) in [
        ("dryRun", json!(true)),
        ("dry_run", json!(true)),
        ("expectedRows", json!(0)),
        ("mode", json!("ENROLL_MODE_REPLACE")),
        ("allowLargeRemoval", json!(true)),
        ("columns", json!(["age"])),
    ] {
        let body = lines(&[first.clone(), json!({}), json!({ name: value })]);
        let page = admin.send_as("POST /people", JSON_LINES, body).await;
        assert_eq!(problem(&page)["place"], format!("line 3, {name}"));
    }

    // A change waits for its turn, and so comes after whatever those did.
    site.release("eupen", 2).await;
    assert_eq!(site.people("eupen").await, u64::from(PEOPLE));

    let as_generated = json!({
        "assembly": "eupen",
        "mode": "ENROLL_MODE_UNSPECIFIED",
        "dryRun": false,
        "columns": [],
        "expectedRows": null,
        "people": people(1_000..1_010),
    });
    let body = lines(&[json!({ "expectedRows": 10 }), as_generated]);
    let page = admin.send_as("POST /people", JSON_LINES, body).await;
    assert_eq!(page.json()["joined"]["count"], "10");
}

#[tokio::test]
async fn grpc_still_takes_its_options_from_the_first_message_alone() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;

    let (feed, body) = fed_body();
    feed.send(&enrollment("eupen", 1_000..1_005)).await;
    let later = proto::EnrollRequest {
        dry_run: true,
        ..enrollment("eupen", 1_005..1_010)
    };
    feed.send(&later).await;
    drop(feed);

    let enroll = rpc_request("EnrollmentService/Enroll", site.admin());
    let call = site.wire().await.open(enroll, body).await.unwrap();
    call.all().await.unwrap();
    assert_eq!(site.people("eupen").await, u64::from(PEOPLE) + 10);
}

#[tokio::test]
async fn a_client_that_sends_everything_before_it_reads_gets_an_early_refusal() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let admin = site.admin().unwrap();
    let monitor = site.token("wall", "monitor", "").await;

    // It is more than the buffers of both sockets hold.
    let body = "{\"people\":7}\n".to_owned() + &" ".repeat(32 << 20);
    for (token, path, content_type, status) in [
        (admin, "/people", JSON_LINES, 400),
        (admin, "/people", "application/json", 400),
        (admin, "/people", "text/csv", 415),
        (admin, "/residents", JSON_LINES, 404),
        (monitor.as_str(), "/people", JSON_LINES, 403),
        ("wrong", "/people", JSON_LINES, 401),
    ] {
        let head = format!(
            "POST {EUPEN}{path} HTTP/1.1\r\nhost: allot.test\r\nconnection: close\r\n\
             authorization: Bearer {token}\r\ncontent-type: {content_type}\r\n\
             content-length: {}\r\n\r\n",
            body.len()
        );
        let mut stream = TcpStream::connect(site.address).await.unwrap();
        stream.write_all(head.as_bytes()).await.unwrap();
        in_time(stream.write_all(body.as_bytes())).await.unwrap();

        let mut answer = String::new();
        in_time(stream.read_to_string(&mut answer)).await.unwrap();
        let status_line = format!("HTTP/1.1 {status}");
        assert!(answer.starts_with(&status_line), "{answer}");
        assert!(answer.contains("\"cure\""), "{answer}");
    }
}

#[tokio::test]
async fn an_early_refusal_over_http_2_does_not_reset_the_stream() {
    let site = Site::start(&[]);
    let uri = format!("http://allot.test{EUPEN}/people");
    let (feed, body) = fed_body();

    let wire = site.wire().await;
    let refused = wire.open(request(Method::POST, &uri, None), body).await;
    assert!(refused.is_ok());

    // It is more than the windows hold. After a reset the client would stop taking it.
    let piece = " ".repeat(1 << 20);
    for _ in 0..16 {
        in_time(feed.send(&piece)).await;
    }
}
