//! Ten minutes of good and bad clients against one daemon on loopback, with its memory reported.
//!
//! `cargo test --test cli soak -- --ignored --nocapture`

#![cfg(target_os = "linux")]

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::Duration;

use http::Method;
use tokio::net::TcpStream;
use tokio::time::{Instant, sleep_until};
use tonic::Code;

use super::limits::{UNFINISHED_FORM, UNFINISHED_HEADERS, dribble};
use super::site::{Site, enrollment, proto};
use super::wire::{self, Wire, framed, in_time, request, rpc_request};

const LENGTH: Duration = Duration::from_secs(600);
const JSON: &str = "/api/v1/assemblies/eupen";

struct Soak {
    site: Site,
    end: Instant,
    /// For each kind of client: how many rounds went as they should, and how many did not.
    tally: RefCell<BTreeMap<&'static str, [u64; 2]>>,
}

impl Soak {
    /// Runs `round` at most once in `millis`, until the end.
    async fn every(
        &self,
        millis: u64,
        client: &'static str,
        mut round: impl AsyncFnMut(usize) -> bool,
    ) {
        for count in (0..).take_while(|_| Instant::now() < self.end) {
            let next = Instant::now() + Duration::from_millis(millis);
            let sound = round(count).await;
            self.tally.borrow_mut().entry(client).or_default()[usize::from(!sound)] += 1;
            sleep_until(next.min(self.end)).await;
        }
    }

    async fn get(&self, path: &str, token: Option<&str>) -> u16 {
        let page = wire::try_fetch(
            self.site.address,
            request(Method::GET, path, token),
            ().into(),
        )
        .await;
        page.map_or(0, |page| page.status)
    }

    async fn good_clients(&self) {
        let (site, admin) = (&self.site, self.site.admin());
        let (steady, eupen) = (site.wire().await, || "eupen".to_owned());
        let (status, panel) = (
            proto::GetStatusRequest { assembly: eupen() },
            proto::GetPanelRequest {
                assembly: eupen(),
                term: 1,
                cycle: 0,
            },
        );
        let public = [
            "/",
            "/assemblies/eupen",
            JSON,
            &format!("{JSON}/log"),
            &format!("{JSON}/bundle"),
            "/readyz",
        ];
        let watch = proto::WatchEventsRequest {
            assembly: eupen(),
            start_index: site.log_size("eupen").await,
        };
        let mut events = site
            .wire()
            .await
            .stream("DrawService/WatchEvents", admin, &watch)
            .await
            .unwrap();
        tokio::join!(
            self.every(25, "good: gRPC on one connection", async |_| {
                steady.code("DrawService/GetStatus", admin, &status).await == Code::Ok
            }),
            self.every(100, "good: gRPC on new connections", async |_| {
                site.wire()
                    .await
                    .code("DrawService/GetPanel", admin, &panel)
                    .await
                    == Code::Ok
            }),
            self.every(50, "good: the public", async |n| self
                .get(public[n % public.len()], None)
                .await
                == 200),
            self.every(1_000, "good: scrapes", async |_| self
                .get("/metrics", admin)
                .await
                == 200),
            self.every(30_000, "good: backups", async |_| {
                steady.code("AdminService/Backup", admin, &()).await == Code::Ok
            }),
            self.every(
                20_000,
                "good: a change, heard on a quiet stream",
                async |n| {
                    let newcomer = enrollment("eupen", 50_000 + n as u32..50_001 + n as u32);
                    steady
                        .code("EnrollmentService/Enroll", admin, &newcomer)
                        .await
                        == Code::Ok
                        && events.next().await.is_ok_and(|event| event.is_some())
                }
            ),
        );
    }

    /// For these, going as it should means being refused or dropped.
    async fn bad_clients(&self) {
        let (site, admin) = (&self.site, self.site.admin());
        let oversized = axum::body::Bytes::from(framed(&vec![0; 5 << 20]));
        let people = proto::ListPeopleRequest {
            assembly: "eupen".into(),
        };
        tokio::join!(
            self.every(6_000, "bad: 60 slow senders at once", async |_| {
                let mut slow = tokio::task::JoinSet::new();
                for opening in [b"", UNFINISHED_HEADERS, UNFINISHED_FORM].repeat(20) {
                    let stream = TcpStream::connect(site.address).await.unwrap();
                    slow.spawn(dribble(stream, opening, Duration::from_millis(700)));
                }
                in_time(slow.join_all())
                    .await
                    .iter()
                    .all(|answer| answer.is_empty() || answer.contains(" 400 "))
            }),
            self.every(6_000, "bad: stops reading", async |_| {
                let stalling = Wire::with_window(site.address, 1_024).await;
                let unread = stalling
                    .stream("EnrollmentService/ListPeople", admin, &people)
                    .await;
                stalling.closed().await;
                unread.is_ok()
            }),
            self.every(500, "bad: 5 MiB message", async |_| {
                let call = rpc_request("EnrollmentService/Enroll", admin);
                wire::code(site.wire().await.open(call, oversized.clone()).await)
                    == Code::OutOfRange
            }),
            self.every(200, "bad: wrong token", async |n| {
                matches!(self.get(JSON, Some(&format!("allot_{n}"))).await, 401 | 429)
            }),
            self.every(200, "bad: unknown path", async |n| self
                .get(&format!("/{n}"), None)
                .await
                == 404),
        );
    }

    /// Resident MiB and open files, every ten seconds.
    async fn footprint(&self) -> Vec<(f64, usize)> {
        let (process, mut samples) = (format!("/proc/{}", self.site.pid()), Vec::new());
        while Instant::now() < self.end {
            let status = std::fs::read_to_string(format!("{process}/status")).unwrap();
            let kib = status
                .lines()
                .find_map(|line| line.strip_prefix("VmRSS:")?.split_whitespace().next())
                .unwrap();
            let files = std::fs::read_dir(format!("{process}/fd")).unwrap().count();
            samples.push((kib.parse::<f64>().unwrap() / 1_024.0, files));
            sleep_until(self.end.min(Instant::now() + Duration::from_secs(10))).await;
        }
        samples
    }
}

#[tokio::test]
#[ignore = "takes ten minutes"]
async fn good_clients_see_no_error_beside_bad_ones() {
    let site = Site::start(&["--idle-timeout", "5s", "--log-level", "warn"]);
    site.running_assembly("eupen").await;
    site.must(
        "EnrollmentService/Enroll",
        &enrollment("eupen", 1_000..11_000),
    )
    .await;
    site.publish("eupen", true).await;
    let soak = Soak {
        site,
        end: Instant::now() + LENGTH,
        tally: RefCell::default(),
    };
    let ((), (), footprint) =
        tokio::join!(soak.good_clients(), soak.bad_clients(), soak.footprint());

    for (minute, samples) in footprint.chunks(6).enumerate() {
        let memory = samples.iter().map(|sample| sample.0).fold(0.0, f64::max);
        let files = samples.iter().map(|sample| sample.1).max().unwrap();
        println!(
            "minute {:2}: at most {memory:.1} MiB resident, {files} open files",
            minute + 1
        );
    }
    let tally = soak.tally.take();
    for (client, [sound, faulty]) in &tally {
        println!("{client}: {sound} rounds as expected, {faulty} not");
    }
    assert!(tally.values().all(|[_, faulty]| *faulty == 0));
    assert_eq!(soak.site.log(), "");
    // The scrape's own connection is the only one left.
    soak.site
        .await_metric("allot_connections", |open| open == 1.0)
        .await;
}
