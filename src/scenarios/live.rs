//! A real daemon on loopback whose clock the test turns.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use tempfile::TempDir;
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use tokio_stream::Stream;

use super::disk::verify;
use super::town::{TOWN, resident, settings};
use crate::api::proto::{
    self, CommitRequest, CreateAssemblyRequest, EnrollMode, EnrollRequest, EnrollResponse,
    ExportBundleRequest, ListLogEntriesRequest, ListLogEntriesResponse, LogEntry, OpenWaveRequest,
    Person, ReleaseTermRequest, RenewRequest, ResumeRequest, Status, open_wave_request,
    release_term_response,
};
use crate::api::settings::to_wire;
use crate::assembly::register::Fields;
use crate::cli::client::{Client, Connection};
use crate::daemon::beacon::BeaconOptions;
use crate::daemon::clock::{Clock, Reading};
use crate::daemon::witnesses::WitnessOptions;
use crate::error::Result;
use crate::numbering::Time;
use crate::server::config::Config;
use crate::server::serve;
use crate::store::DataDir;
use crate::verify::bundle::BundleKind;
use crate::wording::Verdict;

/// A daemon that hosts the town, and a client that is signed in as its admin.
pub struct Live {
    folder: TempDir,
    clock: Arc<ManualClock>,
    beacon: BeaconOptions,
    running: Option<Running>,
}

struct Running {
    client: Client,
    /// The daemon stops when this is dropped.
    stop: oneshot::Sender<()>,
    task: JoinHandle<Result<()>>,
}

impl Live {
    /// Starts a daemon at the time `now`, with these lines of settings and so many residents.
    pub async fn found(lines: &str, residents: u32, now: i64) -> Self {
        Self::with_relays(lines, residents, now, Vec::new()).await
    }

    pub async fn with_relays(lines: &str, residents: u32, now: i64, relays: Vec<String>) -> Self {
        let mut live = Self {
            folder: TempDir::new().unwrap(),
            clock: Arc::new(ManualClock(Mutex::new(Reading {
                time: Time(now),
                stopwatch_seconds: 0,
            }))),
            beacon: BeaconOptions {
                relays,
                delay: Duration::from_secs(3),
                timeout: Duration::from_secs(2),
                proxy: None,
            },
            running: None,
        };
        live.start().await;

        let request = CreateAssemblyRequest {
            settings: Some(to_wire(&settings(lines))),
        };
        let mut enrollment = live.client().enrollment();
        enrollment.create_assembly(request).await.unwrap();
        live.replace(people((1..=residents).map(resident))).await;
        live
    }

    pub async fn start(&mut self) {
        let config = Config {
            data: self.folder.path().to_owned(),
            listen: ([127, 0, 0, 1], 0).into(),
            beacon: self.beacon.clone(),
            witnesses: on_loopback(),
            ..Config::default()
        };
        let (ready, listening) = oneshot::channel();
        let (stop, stopped) = oneshot::channel();
        let task = tokio::spawn(serve(
            config,
            self.clock.clone(),
            |address| ready.send(address).unwrap(),
            async { stopped.await.unwrap_or_default() },
        ));
        let Ok(address) = listening.await else {
            panic!("{:?}", task.await)
        };

        let token_file = self.folder.path().join("admin.token");
        let connection = Connection::to(format!("http://{address}"), &token_file);
        let client = connection.open().await.unwrap();
        self.running = Some(Running { client, stop, task });
    }

    pub async fn stop(&mut self) {
        let Running { client, stop, task } = self.running.take().unwrap();
        drop(client);
        drop(stop);
        task.await.unwrap().unwrap();

        // Tasks that have been told to end may hold the directory a moment longer.
        patiently(async || DataDir::open(self.folder.path()).ok()).await;
    }

    pub async fn restart(&mut self) {
        self.stop().await;
        self.start().await;
    }

    /// A file of the data directory.
    pub fn path(&self, name: &str) -> std::path::PathBuf {
        self.folder.path().join(name)
    }

    pub fn client(&self) -> &Client {
        &self.running.as_ref().unwrap().client
    }

    /// Lets time pass.
    pub fn turn_to(&self, time: i64) {
        let mut reading = self.clock.0.lock().unwrap();
        reading.stopwatch_seconds += time - reading.time.0;
        reading.time = Time(time);
    }

    /// Sets the clock, while no time passes.
    pub fn jump_to(&self, time: i64) {
        self.clock.0.lock().unwrap().time = Time(time);
    }

    pub async fn resume(&self) -> Result<()> {
        let assembly = TOWN.into();
        self.client()
            .draw()
            .resume(ResumeRequest { assembly })
            .await?;
        Ok(())
    }

    pub async fn enroll(
        &self,
        batches: impl Stream<Item = EnrollRequest> + Send + 'static,
    ) -> tonic::Result<EnrollResponse> {
        let response = self.client().enrollment().enroll(batches).await?;
        Ok(response.into_inner())
    }

    /// Makes these people the whole register.
    pub async fn replace(&self, people: Vec<Person>) -> EnrollResponse {
        let request = EnrollRequest {
            assembly: TOWN.into(),
            mode: EnrollMode::Replace.into(),
            expected_rows: people.len().try_into().ok(),
            people,
            ..Default::default()
        };
        self.enroll(tokio_stream::once(request)).await.unwrap()
    }

    pub async fn commit(&self) -> Status {
        let request = CommitRequest {
            assembly: TOWN.into(),
            randomness: None,
        };
        let response = self.client().draw().commit(request).await.unwrap();
        response.into_inner().status.unwrap()
    }

    pub async fn renew(&self, settings: Option<proto::Settings>) -> tonic::Result<Status> {
        let request = RenewRequest {
            assembly: TOWN.into(),
            settings,
            ..Default::default()
        };
        let response = self.client().draw().renew(request).await?;
        Ok(response.into_inner().status.unwrap())
    }

    pub async fn release(&self, term: u32) -> Result<release_term_response::Result> {
        let request = ReleaseTermRequest {
            assembly: TOWN.into(),
            term,
            ..Default::default()
        };
        let response = self.client().draw().release_term(request).await?;
        Ok(response.into_inner().result.unwrap())
    }

    /// Gives the new wave's number.
    pub async fn open_wave(
        &self,
        cycle: u32,
        term: u32,
        size: open_wave_request::Size,
    ) -> tonic::Result<u32> {
        let request = OpenWaveRequest {
            assembly: TOWN.into(),
            cycle,
            term,
            size: Some(size),
        };
        let response = self.client().draw().open_wave(request).await?;
        Ok(response.into_inner().wave)
    }

    pub async fn status(&self) -> Status {
        self.client().status(TOWN).await.unwrap()
    }

    /// Waits for a status of which this holds.
    pub async fn until(&self, holds: impl Fn(&Status) -> bool) -> Status {
        patiently(async || Some(self.status().await).filter(&holds)).await
    }

    pub async fn log(&self) -> Vec<LogEntry> {
        self.log_page(0, 1_000).await.entries
    }

    pub async fn log_page(&self, start_index: u64, page_size: u32) -> ListLogEntriesResponse {
        let request = ListLogEntriesRequest {
            assembly: TOWN.into(),
            start_index,
            page_size,
        };
        let response = self.client().audit().list_log_entries(request).await;
        response.unwrap().into_inner()
    }

    /// Verifies both kinds of bundle, and gives the auditor's verdict.
    pub async fn verified(&self) -> Verdict {
        verify(&self.bundle(BundleKind::Public).await).unwrap();
        verify(&self.bundle(BundleKind::Auditor).await).unwrap()
    }

    pub async fn bundle(&self, kind: BundleKind) -> Vec<u8> {
        let request = ExportBundleRequest {
            assembly: TOWN.into(),
            auditor: kind == BundleKind::Auditor,
        };
        let response = self.client().audit().export_bundle(request).await;

        let mut pieces = response.unwrap().into_inner();
        let mut bytes = Vec::new();
        while let Some(piece) = pieces.message().await.unwrap() {
            bytes.extend(piece.data);
        }
        bytes
    }
}

/// Lets a daemon call the witnesses of a test, and no others.
fn on_loopback() -> WitnessOptions {
    let mut options = WitnessOptions::default();
    options.hosts.public = false;
    options.hosts.named.push(("127.0.0.1".into(), None));
    options
}

/// Stands still until the test turns it.
struct ManualClock(Mutex<Reading>);

impl Clock for ManualClock {
    fn read(&self) -> Reading {
        *self.0.lock().unwrap()
    }

    fn tick(&self) -> Duration {
        Duration::from_millis(2)
    }
}

/// Residents as the wire carries them.
pub fn people(residents: impl IntoIterator<Item = (String, Fields)>) -> Vec<Person> {
    residents
        .into_iter()
        .map(|(id, fields)| Person { id, fields })
        .collect()
}

/// Asks until there is an answer. The bound only keeps a failing test from hanging.
async fn patiently<T>(mut ask: impl AsyncFnMut() -> Option<T>) -> T {
    for _ in 0..12_000 {
        if let Some(answer) = ask().await {
            return answer;
        }
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    panic!("it never happened");
}
