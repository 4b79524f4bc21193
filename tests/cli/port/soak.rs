//! Ten minutes of good and bad clients against one daemon on loopback, with its memory reported.
//!
//! `cargo test --test cli soak -- --ignored --nocapture`

#![cfg(target_os = "linux")]

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs;
use std::time::Duration;

use axum::body::{Body, Bytes};
use http::Method;
use tokio::net::TcpStream;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep_until};
use tonic::Code;

use super::site::{Site, enrollment, proto, watch};
use super::wire::{
    self, SILENCE, UNFINISHED_FORM, UNFINISHED_HEADERS, Wire, dribble, framed, in_time, request,
    rpc_request, try_fetch,
};

const LENGTH: Duration = Duration::from_secs(600);
const SAMPLE_EVERY: Duration = Duration::from_secs(10);
const SAMPLES_A_MINUTE: usize = 6;
const KINDS_OF_CLIENT: usize = 11;

const ENROLL: &str = "EnrollmentService/Enroll";
const STATUS: &str = "/api/v1/assemblies/eupen";

#[tokio::test]
#[ignore = "takes ten minutes"]
async fn on_demand_good_clients_see_no_error_beside_bad_ones() {
    let site = Site::start(&["--idle-timeout", "5s", "--log-level", "warn"]);
    site.running_assembly("eupen").await;
    site.must(ENROLL, &enrollment("eupen", 1_000..11_000)).await;
    site.publish("eupen", true).await;
    let soak = Soak {
        site,
        end: Instant::now() + LENGTH,
        tallies: RefCell::default(),
    };

    let (footprints, ..) = tokio::join!(
        soak.footprints(),
        soak.good_grpc_clients(),
        soak.good_http_clients(),
        soak.bad_clients(),
    );

    print_by_minute(&footprints);
    let tallies = soak.tallies.take();
    for (client, Tally { sound, faulty }) in &tallies {
        println!("{client}: {sound} rounds as expected, {faulty} not");
    }
    assert_eq!(tallies.len(), KINDS_OF_CLIENT);
    assert!(tallies.values().all(|tally| tally.faulty == 0));
    assert_eq!(soak.site.log(), "");

    // The scrape's own connection is the only one left.
    soak.site
        .await_metric("allot_connections", |open| open == 1.0)
        .await;
}

struct Soak {
    site: Site,
    end: Instant,
    tallies: RefCell<BTreeMap<&'static str, Tally>>,
}

/// How many rounds of one kind of client went as they should, and how many did not.
#[derive(Default)]
struct Tally {
    sound: u64,
    faulty: u64,
}

struct Footprint {
    resident_mib: f64,
    open_files: usize,
}

impl Soak {
    /// Runs `round` at most once in `millis`, until the end. It gets the number of earlier rounds,
    /// and says whether all went as it should.
    async fn every(
        &self,
        millis: u64,
        client: &'static str,
        mut round: impl AsyncFnMut(usize) -> bool,
    ) {
        for count in (0..).take_while(|_| Instant::now() < self.end) {
            let next = Instant::now() + Duration::from_millis(millis);
            let is_sound = round(count).await;
            self.record(client, is_sound);
            sleep_until(next.min(self.end)).await;
        }
    }

    fn record(&self, client: &'static str, is_sound: bool) {
        let mut tallies = self.tallies.borrow_mut();
        let tally = tallies.entry(client).or_default();
        if is_sound {
            tally.sound += 1;
        } else {
            tally.faulty += 1;
        }
    }

    /// The HTTP status, if an answer comes.
    async fn get(&self, path: &str, token: Option<&str>) -> Option<u16> {
        let request = request(Method::GET, path, token);
        let page = try_fetch(self.site.address, request, Body::empty()).await;
        Some(page.ok()?.status)
    }

    async fn good_grpc_clients(&self) {
        let site = &self.site;
        let admin = site.admin();
        let lasting = site.wire().await;
        let log_size = site.log_size("eupen").await;
        let mut events = watch(&site.wire().await, admin, "eupen", log_size).await;

        let ask_status = async |_| {
            let request = proto::GetStatusRequest {
                assembly: "eupen".into(),
            };
            lasting.code("DrawService/GetStatus", admin, &request).await == Code::Ok
        };
        let ask_panel = async |_| {
            let request = proto::GetPanelRequest {
                assembly: "eupen".into(),
                term: 1,
                cycle: 0,
                ..Default::default()
            };
            let fresh = site.wire().await;
            fresh.code("DrawService/GetPanel", admin, &request).await == Code::Ok
        };
        let back_up = async |_| lasting.code("AdminService/Backup", admin, &()).await == Code::Ok;
        let change = async |round: usize| {
            let id = 50_000 + u32::try_from(round).unwrap();
            let newcomer = enrollment("eupen", id..id + 1);
            let is_enrolled = lasting.code(ENROLL, admin, &newcomer).await == Code::Ok;
            is_enrolled && matches!(events.next().await, Ok(Some(_)))
        };

        tokio::join!(
            self.every(25, "good: gRPC on one connection", ask_status),
            self.every(100, "good: gRPC on new connections", ask_panel),
            self.every(30_000, "good: backups", back_up),
            self.every(20_000, "good: a change, heard on a quiet stream", change),
        );
    }

    async fn good_http_clients(&self) {
        let public = [
            "/",
            "/assemblies/eupen",
            STATUS,
            &format!("{STATUS}/log"),
            &format!("{STATUS}/bundle"),
            "/readyz",
        ];
        let browse = async |round| self.get(public[round % public.len()], None).await == Some(200);
        let scrape = async |_| self.get("/metrics", self.site.admin()).await == Some(200);

        tokio::join!(
            self.every(50, "good: the public", browse),
            self.every(1_000, "good: scrapes", scrape),
        );
    }

    /// For these, going as it should means being refused or dropped.
    async fn bad_clients(&self) {
        let oversized = Bytes::from(framed(&vec![0; 5 << 20]));

        let send_slowly = async |_| self.slow_senders_are_dropped().await;
        let stop_reading = async |_| self.stalled_reader_is_dropped().await;
        let send_too_much = async |_| {
            let request = rpc_request(ENROLL, self.site.admin());
            let wire = self.site.wire().await;
            wire::code(wire.open(request, oversized.clone()).await) == Code::OutOfRange
        };
        let use_wrong_token = async |round| {
            let token = format!("allot_{round}");
            matches!(self.get(STATUS, Some(&token)).await, Some(401 | 429))
        };
        let use_wrong_path = async |round| self.get(&format!("/{round}"), None).await == Some(404);

        tokio::join!(
            self.every(6_000, "bad: 60 slow senders at once", send_slowly),
            self.every(6_000, "bad: stops reading", stop_reading),
            self.every(500, "bad: 5 MiB message", send_too_much),
            self.every(200, "bad: wrong token", use_wrong_token),
            self.every(200, "bad: unknown path", use_wrong_path),
        );
    }

    async fn slow_senders_are_dropped(&self) -> bool {
        let mut senders = JoinSet::new();
        for opening in [SILENCE, UNFINISHED_HEADERS, UNFINISHED_FORM].repeat(20) {
            let stream = TcpStream::connect(self.site.address).await.unwrap();
            senders.spawn(dribble(stream, opening, Duration::from_millis(700)));
        }

        let answers = in_time(senders.join_all()).await;
        answers
            .iter()
            .all(|answer| answer.is_empty() || answer.contains(" 400 "))
    }

    async fn stalled_reader_is_dropped(&self) -> bool {
        let request = proto::ListPeopleRequest {
            assembly: "eupen".into(),
        };
        let wire = Wire::with_window(self.site.address, 1_024).await;
        let unread = wire
            .stream("EnrollmentService/ListPeople", self.site.admin(), &request)
            .await;

        wire.closed().await;
        unread.is_ok()
    }

    async fn footprints(&self) -> Vec<Footprint> {
        let mut footprints = Vec::new();
        while Instant::now() < self.end {
            footprints.push(footprint(self.site.pid()));
            sleep_until(self.end.min(Instant::now() + SAMPLE_EVERY)).await;
        }
        footprints
    }
}

fn footprint(pid: u32) -> Footprint {
    let status = fs::read_to_string(format!("/proc/{pid}/status")).unwrap();
    let resident_kib = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next())
        .unwrap();

    Footprint {
        resident_mib: resident_kib.parse::<f64>().unwrap() / 1_024.0,
        open_files: fs::read_dir(format!("/proc/{pid}/fd")).unwrap().count(),
    }
}

fn print_by_minute(footprints: &[Footprint]) {
    for (minute, samples) in (1..).zip(footprints.chunks(SAMPLES_A_MINUTE)) {
        let mut memory: f64 = 0.0;
        let mut files = 0;
        for sample in samples {
            memory = memory.max(sample.resident_mib);
            files = files.max(sample.open_files);
        }
        println!("minute {minute:2}: at most {memory:.1} MiB resident, {files} open files");
    }
}
