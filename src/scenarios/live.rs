//! A real daemon on loopback whose clock the test turns.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use tokio::sync::oneshot;
use tokio::task::JoinHandle;

use crate::api::proto::*;
use crate::api::settings::to_wire;
use crate::assembly::register::Fields;
use crate::cli::client::{Client, Connection};
use crate::daemon::beacon::BeaconOptions;
use crate::daemon::clock::Clock;
use crate::error::Result;
use crate::server::config::Config;
use crate::verify::Verdict;

pub struct Turned(AtomicI64);

impl Clock for Turned {
    fn now(&self) -> i64 {
        self.0.load(Ordering::SeqCst)
    }

    fn tick(&self) -> Duration {
        Duration::from_millis(2)
    }
}

pub struct Live {
    folder: tempfile::TempDir,
    clock: Arc<Turned>,
    beacon: BeaconOptions,
    running: Option<(Client, oneshot::Sender<()>, JoinHandle<Result<()>>)>,
}

pub fn town() -> String {
    "town".into()
}

pub fn people(people: impl IntoIterator<Item = (String, Fields)>) -> Vec<Person> {
    people
        .into_iter()
        .map(|(id, fields)| Person { id, fields })
        .collect()
}

impl Live {
    /// With the assembly `town` and so many residents.
    pub async fn found(lines: &str, residents: u32, now: i64, relays: Vec<String>) -> Self {
        let beacon = BeaconOptions {
            relays,
            delay: Duration::from_secs(3),
            timeout: Duration::from_secs(2),
        };
        let mut live = Self {
            folder: tempfile::tempdir().unwrap(),
            clock: Arc::new(Turned(now.into())),
            beacon,
            running: None,
        };
        live.start().await;
        live.client()
            .enrollment()
            .create_assembly(CreateAssemblyRequest {
                settings: Some(to_wire(&super::settings(lines))),
            })
            .await
            .unwrap();
        live.replace(people((1..=residents).map(super::resident)))
            .await;
        live
    }

    pub async fn start(&mut self) {
        let data = self.folder.path().to_owned();
        let config = Config {
            data,
            listen: ([127, 0, 0, 1], 0).into(),
            beacon: self.beacon.clone(),
            ..Config::default()
        };
        let ((ready, address), (stop, stopped)) = (oneshot::channel(), oneshot::channel());
        let serving = crate::server::serve(
            config,
            self.clock.clone(),
            |address| ready.send(address).unwrap(),
            async { stopped.await.unwrap_or_default() },
        );
        let task = tokio::spawn(serving);
        let Ok(address) = address.await else {
            panic!("{:?}", task.await)
        };
        let client = Connection::to(
            format!("http://{address}"),
            &self.folder.path().join("admin.token"),
        )
        .open()
        .await
        .unwrap();
        self.running = Some((client, stop, task));
    }

    pub async fn stop(&mut self) {
        let (client, stop, task) = self.running.take().unwrap();
        drop((client, stop));
        task.await.unwrap().unwrap();
        // Tasks that have been told to end may hold the directory a moment longer.
        patiently(async || crate::store::DataDir::open(self.folder.path()).ok()).await;
    }

    pub fn client(&self) -> &Client {
        &self.running.as_ref().unwrap().0
    }

    pub fn turn_to(&self, time: i64) {
        self.clock.0.store(time, Ordering::SeqCst);
    }

    pub async fn replace(&self, people: Vec<Person>) -> EnrollResponse {
        let request = EnrollRequest {
            assembly: town(),
            mode: EnrollMode::Replace.into(),
            people,
            ..Default::default()
        };
        self.client()
            .enrollment()
            .enroll(tokio_stream::once(request))
            .await
            .unwrap()
            .into_inner()
    }

    pub async fn commit(&self) -> Status {
        self.client()
            .draw()
            .commit(CommitRequest {
                assembly: town(),
                randomness: None,
            })
            .await
            .unwrap()
            .into_inner()
            .status
            .unwrap()
    }

    pub async fn release(&self, term: u32) -> Result<release_term_response::Result> {
        Ok(self
            .client()
            .draw()
            .release_term(ReleaseTermRequest {
                assembly: town(),
                term,
                ..Default::default()
            })
            .await?
            .into_inner()
            .result
            .unwrap())
    }

    pub async fn until(&self, holds: impl Fn(&Status) -> bool) -> Status {
        patiently(async || Some(self.client().status("town").await.unwrap()).filter(&holds)).await
    }

    pub async fn log(&self) -> Vec<LogEntry> {
        let request = ListLogEntriesRequest {
            assembly: town(),
            start_index: 0,
            page_size: 1_000,
        };
        self.client()
            .audit()
            .list_log_entries(request)
            .await
            .unwrap()
            .into_inner()
            .entries
    }

    /// Verifies both kinds of bundle, and gives the auditor's verdict.
    pub async fn verified(&self) -> Verdict {
        let mut verdict = Verdict::default();
        for auditor in [false, true] {
            let mut pieces = self
                .client()
                .audit()
                .export_bundle(ExportBundleRequest {
                    assembly: town(),
                    auditor,
                })
                .await
                .unwrap()
                .into_inner();
            let mut bytes = Vec::new();
            while let Some(piece) = pieces.message().await.unwrap() {
                bytes.extend(piece.data);
            }
            verdict = super::disk::verify(&bytes).unwrap();
        }
        verdict
    }
}

/// Asks until there is an answer. The bound only keeps a failing test from hanging.
pub async fn patiently<T>(mut ask: impl AsyncFnMut() -> Option<T>) -> T {
    for _ in 0..12_000 {
        if let Some(answer) = ask().await {
            return answer;
        }
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    panic!("it never happened");
}
