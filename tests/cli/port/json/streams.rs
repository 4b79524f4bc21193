//! Answers in JSON lines, and how a whole one differs from one that was ended early.

use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, Lines};
use tokio::net::TcpStream;

use super::client::{Client, EUPEN, JSON_LINES};
use crate::port::site::{PEOPLE, Site};
use crate::port::wire::in_time;

#[tokio::test]
async fn a_whole_answer_ends_with_done() {
    let site = Site::start(&[]);
    site.running_assembly("eupen").await;

    let page = Client::admin(&site).ask("GET /people").await;
    assert_eq!(page.header("content-type"), JSON_LINES);
    let text = page.text();
    let lines: Vec<Value> = text.lines().map(|line| line.parse().unwrap()).collect();

    assert_eq!(lines.len(), 2);
    let people = lines[0]["result"]["people"].as_array().unwrap();
    assert_eq!(people.len(), usize::try_from(PEOPLE).unwrap());
    assert_eq!(lines[1], json!({ "done": true }));
}

#[tokio::test]
async fn events_come_as_they_happen_until_the_token_or_the_daemon_goes() {
    let mut site = Site::start(&[]);
    site.running_assembly("eupen").await;
    let token = site.token("wall", "monitor", "").await;
    let mut of_monitor = Events::watch(&site, &token).await;
    let mut of_admin = Events::watch(&site, site.admin().unwrap()).await;

    site.publish("eupen", true).await;
    for events in [&mut of_monitor, &mut of_admin] {
        let line = events.next().await.unwrap();
        assert_eq!(line["result"]["entry"]["kind"], "published");
    }

    site.revoke("wall").await;
    let last = of_monitor.next().await.unwrap();
    assert_eq!(last["error"]["code"], "UNAUTHENTICATED");
    assert_eq!(of_monitor.next().await, None);

    site.terminate();
    let last = of_admin.next().await.unwrap();
    assert_eq!(last["error"]["code"], "UNREACHABLE");
    assert_eq!(of_admin.next().await, None);
}

struct Events(Lines<BufReader<TcpStream>>);

impl Events {
    /// From the end of the log on. It asks by HTTP/1.0, so that the answer is not in chunks.
    async fn watch(site: &Site, token: &str) -> Self {
        let start = site.log_size("eupen").await;
        let request = format!(
            "GET {EUPEN}/events?start_index={start} HTTP/1.0\r\n\
             authorization: Bearer {token}\r\n\r\n"
        );
        let mut stream = TcpStream::connect(site.address).await.unwrap();
        stream.write_all(request.as_bytes()).await.unwrap();

        // An empty line ends the headers.
        let mut events = Self(BufReader::new(stream).lines());
        while !events.next_line().await.unwrap().is_empty() {}
        events
    }

    async fn next(&mut self) -> Option<Value> {
        Some(self.next_line().await?.parse().unwrap())
    }

    async fn next_line(&mut self) -> Option<String> {
        in_time(self.0.next_line()).await.unwrap()
    }
}
