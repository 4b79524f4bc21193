//! What the daemon makes of a witness that misbehaves, and whom it does not call at all.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use super::{Witness, serve, until_it_says};
use crate::common::{Council, SERVE, assert_lacks, settings};

const DRAND: &str = "panel_size = 4\nterms = 4\nentropy = 'drand'";

/// Names a witness with a real key at this port.
fn name_witness_at(council: &Council, port: &TcpListener) -> Witness {
    let real = Witness::start("gazette", &council.ok("checkpoint town --key"));
    let url = format!("http://{}", port.local_addr().unwrap());

    let lines = real.lines.replace(&real.url(), &url);
    council.write("town.toml", settings(DRAND) + &lines);
    council.ok("configure town.toml --weaken-witnesses");
    real
}

/// A port that must never be called.
fn quiet_port() -> TcpListener {
    let port = TcpListener::bind("127.0.0.1:0").unwrap();
    port.set_nonblocking(true).unwrap();
    port
}

fn answer_always(port: TcpListener, head: String, body: String) {
    thread::spawn(move || {
        for stream in port.incoming() {
            let mut stream = BufReader::new(stream.unwrap());
            let lines = stream.by_ref().lines().map_while(Result::ok);
            let mut lines = lines.skip_while(|line| !line.starts_with("— "));
            lines.next();

            let length = body.len();
            let answer = format!("HTTP/1.1 {head}\r\ncontent-length: {length}\r\n\r\n{body}");
            drop(stream.get_mut().write_all(answer.as_bytes()));
        }
    });
}

#[test]
fn a_bad_answer_counts_for_nothing_and_is_never_repeated() {
    let mut council = Council::stopped();
    let _daemon = serve(&mut council);
    council.found(DRAND, 60);

    let elsewhere = quiet_port();
    let redirect = format!(
        "307 Moved\r\nlocation: http://{}",
        elsewhere.local_addr().unwrap()
    );
    for (head, body, says) in [
        (redirect.as_str(), "", "answers HTTP 307"),
        ("500 SECRET", "SECRET\u{1b}[2J", "answers HTTP 500"),
        ("404 Not Found", "SECRET", "does not know this log"),
        (
            "200 OK",
            &"SECRET\n".repeat(100_000),
            "no cosignature by its key",
        ),
        ("409 Conflict", "SECRET\n", "no cosignature by its key"),
        (
            "409 Conflict",
            "18446744073709551615\n",
            "more than there are",
        ),
        ("409 Conflict", "1\n", "has cosigned other entries"),
    ] {
        let port = TcpListener::bind("127.0.0.1:0").unwrap();
        name_witness_at(&council, &port);
        answer_always(port, head.to_owned(), body.to_owned());

        council.run("commit town").refused(&[says]);
        assert_lacks(&council.ok("status town"), "SECRET");
    }

    assert_lacks(&council.read("daemon.log"), "SECRET");
    assert!(elsewhere.accept().is_err());
}

#[test]
fn one_lost_request_refuses_no_draw() {
    let mut council = Council::stopped();
    let _daemon = serve(&mut council);
    council.found(DRAND, 60);
    let port = TcpListener::bind("127.0.0.1:0").unwrap();
    let real = name_witness_at(&council, &port);

    let address = real.port.local_addr().unwrap();
    let loses_next = Arc::new(AtomicBool::new(false));
    let loses = loses_next.clone();
    thread::spawn(move || {
        let incoming = port.incoming().flatten();
        for near in incoming.filter(|_| !loses.swap(false, Ordering::SeqCst)) {
            let far = TcpStream::connect(address).unwrap();
            let back = (far.try_clone().unwrap(), near.try_clone().unwrap());
            for (mut from, mut to) in [(near, far), back] {
                thread::spawn(move || io::copy(&mut from, &mut to));
            }
        }
    });
    until_it_says(&council, "checkpoint town", "— gazette");

    loses_next.store(true, Ordering::SeqCst);
    council.ok("commit town");
    assert!(!loses_next.load(Ordering::SeqCst));
}

#[test]
fn the_operator_decides_which_hosts_are_called() {
    let port = quiet_port();

    for flags in ["", "--witness-host none", "--witness-host 127.0.0.1:1"] {
        let mut council = Council::stopped();
        let _daemon = council.spawn(&mut council.command(&format!("{SERVE} {flags}")));
        council.found(DRAND, 60);
        name_witness_at(&council, &port);

        council.run("commit town").refused(&["may not call"]);
    }
    assert!(port.accept().is_err());

    let check = "serve --data data --check --witness-host";
    for misspelt in [
        "https://gazette.example",
        "gazette.example:80x",
        "none,public",
    ] {
        let refused = Council::stopped().run(&format!("{check} {misspelt}"));
        refused.refused(&["not the host of a witness"]);
    }
}
