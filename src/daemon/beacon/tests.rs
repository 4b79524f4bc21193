//! The latest round, from relays on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use super::*;

// Two signatures that drand quicknet has published.
const ROUND_42: &str = "95a9f9f5b231b7714de1553105d8ffdf3dcda24cfdb1e689319bccf79a9c8ce4\
                        30a91b811fbfaf763900bc998b5d686a";
const ROUND_72750: &str = "85638dfe7f7e877e372e0e08855df32b130e0f58eca1e32a46a8863e32b96934\
                           301b8d3b7e2a2946e5b43f7b7ccf9c28";

fn answer(round: u64, signature: &str) -> String {
    serde_json::json!({ "round": round, "signature": signature }).to_string()
}

/// A relay that answers one request for the latest round. Gives its URL.
fn relay(body: &str) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let length = body.len();
    let response = format!("HTTP/1.1 200 OK\r\ncontent-length: {length}\r\n\r\n{body}");

    std::thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let lines = BufReader::new(&stream).lines().map_while(Result::ok);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();

        assert_eq!(
            head[0],
            format!("GET /{}/public/latest HTTP/1.1", drand::CHAIN)
        );
        stream.write_all(response.as_bytes()).unwrap();
    });
    url
}

fn latest_among(answers: &[&str]) -> Result<u64> {
    let options = BeaconOptions {
        relays: answers.iter().copied().map(relay).collect(),
        ..BeaconOptions::default()
    };
    options.latest_round()
}

#[test]
fn the_latest_round_is_the_newest_genuine_one_of_any_relay() {
    let stale = answer(42, ROUND_42);
    let fresh = answer(72_750, ROUND_72750);
    let forged = answer(99_999_999, ROUND_72750);

    assert_eq!(latest_among(&[&stale, &forged, &fresh, &stale]), Ok(72_750));
}

#[test]
fn without_a_genuine_round_each_relay_s_fault_is_named() {
    let forged = answer(43, ROUND_42);

    let cause = latest_among(&["<html>", &forged]).unwrap_err().cause();

    assert!(cause.starts_with("relay 1: its answer is not a drand round; relay 2: "));
    assert!(cause.contains("signature"), "{cause}");
    assert_eq!(
        latest_among(&[]).unwrap_err().cause(),
        "no drand relay is configured"
    );
}
