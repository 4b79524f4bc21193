//! A daemon in a folder of its own, set up and asked over the wire.

use std::net::SocketAddr;
use std::ops::Range;
use std::path::PathBuf;
use std::process::{Command, ExitStatus};
use std::time::{Duration, Instant};

use http::Method;
use prost::Message;

use super::wire::{Call, PATIENCE, Page, Wire, fetch, request};
use crate::common::{Council, Daemon, Ran, SERVE, run};

/// The wire's types as another program would have them: generated from `proto/`.
#[allow(dead_code, clippy::all, clippy::as_conversions, clippy::too_many_lines)]
pub mod proto {
    include!(concat!(env!("OUT_DIR"), "/allot.v1.rs"));
    pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
}

/// How many people [`Site::enrolled`] enrolls.
pub const PEOPLE: u32 = 200;

/// A [`Council`] whose daemon takes flags and signals.
pub struct Site {
    pub address: SocketAddr,
    admin_token: String,
    daemon: Daemon,
    serve: Command,
    council: Council,
}

impl Site {
    pub fn start(flags: &[&str]) -> Self {
        Self::start_with(flags, &[])
    }

    pub fn start_with(flags: &[&str], variables: &[(&str, &str)]) -> Self {
        let mut council = Council::stopped();
        let mut serve = council.command(SERVE);
        serve.args(flags).envs(variables.iter().copied());

        let daemon = council.spawn(&mut serve);
        Self {
            address: daemon.address,
            admin_token: council.read("data/admin.token").trim().to_owned(),
            daemon,
            serve,
            council,
        }
    }

    /// Starts the daemon again with the same flags, after it has ended.
    pub fn restart(&mut self) {
        self.daemon = self.council.spawn(&mut self.serve);
        self.address = self.daemon.address;
    }

    pub fn kill(&mut self) {
        self.daemon.kill();
    }

    pub fn pid(&self) -> u32 {
        self.daemon.process.id()
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -{name} {}", self.pid());
        run(Command::new("sh").args(["-c", &kill])).ok();
    }

    /// Waits for the daemon to end by itself.
    pub fn exit(&mut self) -> ExitStatus {
        let start = Instant::now();
        loop {
            if let Some(status) = self.daemon.process.try_wait().unwrap() {
                return status;
            }
            assert!(start.elapsed() < PATIENCE, "the daemon does not stop");
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn terminate(&mut self) {
        self.signal("TERM");
        assert!(self.exit().success());
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.council.path(name)
    }

    pub fn read(&self, name: &str) -> String {
        self.council.read(name)
    }

    pub fn data(&self) -> PathBuf {
        self.path("data")
    }

    pub fn log(&self) -> String {
        self.read("daemon.log")
    }

    pub fn url(&self) -> &str {
        &self.council.url
    }

    /// The first admin's token, in the form that requests take.
    pub fn admin(&self) -> Option<&str> {
        Some(&self.admin_token)
    }

    /// Any program, to be run in the site's folder.
    pub fn program(&self, name: &str) -> Command {
        self.council.program(name)
    }

    /// Runs a client command as the admin.
    pub fn run(&self, line: &str) -> Ran {
        let mut command = self.council.command(line);
        run(command.env("ALLOT_TOKEN", &self.admin_token))
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.run(line).ok()
    }

    /// A new HTTP/2 connection.
    pub async fn wire(&self) -> Wire {
        Wire::connect(self.address).await
    }

    pub async fn get(&self, path: &str, token: Option<&str>) -> Page {
        fetch(self.address, request(Method::GET, path, token), ()).await
    }

    /// Makes a call as the admin, which has to succeed.
    pub async fn must(&self, method: &str, message: &impl Message) {
        let wire = self.wire().await;
        let answer = wire.call::<()>(method, self.admin(), message).await;
        answer.unwrap();
    }

    /// Creates a token and gives its secret. With an empty `assembly` it holds for all of them.
    pub async fn token(&self, name: &str, role: &str, assembly: &str) -> String {
        let role = proto::Role::from_str_name(&format!("ROLE_{}", role.to_uppercase())).unwrap();
        let request = proto::CreateTokenRequest {
            name: name.into(),
            role: role.into(),
            assembly: assembly.into(),
            expire_time: None,
        };

        let wire = self.wire().await;
        let created: proto::CreateTokenResponse = wire
            .call("AdminService/CreateToken", self.admin(), &request)
            .await
            .unwrap();
        created.secret
    }

    pub async fn revoke(&self, name: &str) {
        let request = proto::RevokeTokenRequest { name: name.into() };
        self.must("AdminService/RevokeToken", &request).await;
    }

    pub async fn publish(&self, assembly: &str, published: bool) {
        let request = proto::SetPublishedRequest {
            assembly: assembly.into(),
            published,
        };
        self.must("AdminService/SetPublished", &request).await;
    }

    /// Creates an assembly with [`PEOPLE`] people.
    pub async fn enrolled(&self, settings: proto::Settings) {
        let people = enrollment(&settings.name, 0..PEOPLE);
        let create = proto::CreateAssemblyRequest {
            settings: Some(settings),
        };
        self.must("EnrollmentService/CreateAssembly", &create).await;
        self.must("EnrollmentService/Enroll", &people).await;
    }

    /// Creates an assembly, commits it and releases its first term.
    pub async fn running_assembly(&self, name: &str) {
        self.enrolled(settings(name)).await;

        let commit = proto::CommitRequest {
            assembly: name.into(),
            randomness: None,
        };
        self.must("DrawService/Commit", &commit).await;
        self.release(name, 1).await;
    }

    pub async fn release(&self, assembly: &str, term: u32) {
        let request = release_request(assembly, term);
        self.must("DrawService/ReleaseTerm", &request).await;
    }

    pub async fn log_size(&self, assembly: &str) -> u64 {
        self.status_count(assembly, "logSize").await
    }

    pub async fn people(&self, assembly: &str) -> u64 {
        self.status_count(assembly, "people").await
    }

    async fn status_count(&self, assembly: &str, field: &str) -> u64 {
        let path = format!("/api/v1/assemblies/{assembly}");
        let answer = self.get(&path, self.admin()).await.json();
        answer["status"][field].as_str().unwrap().parse().unwrap()
    }

    /// Counts and reports reach the metrics a moment after the call that made them.
    pub async fn await_metric(&self, series: &str, wanted: impl Fn(f64) -> bool) {
        let start = Instant::now();
        loop {
            let metrics = self.get("/metrics", self.admin()).await.text();
            let value = metrics
                .lines()
                .find_map(|line| line.strip_prefix(series)?.strip_prefix(' ')?.parse().ok());
            if value.is_some_and(&wanted) {
                return;
            }

            assert!(
                start.elapsed() < PATIENCE,
                "{series} is {value:?} in\n{metrics}"
            );
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    }
}

/// Four terms of six seats.
pub fn settings(name: &str) -> proto::Settings {
    let district = proto::Feature {
        kind: proto::FeatureKind::Category.into(),
        column: "district".into(),
        ..Default::default()
    };
    let age = proto::Feature {
        kind: proto::FeatureKind::Number.into(),
        column: "age".into(),
        bands: vec![45.0],
        ..Default::default()
    };

    proto::Settings {
        name: name.into(),
        id_column: "id".into(),
        panel_sizes: vec![6; 4],
        method: proto::Method::Even.into(),
        features: vec![district, age],
        ..Default::default()
    }
}

pub fn enrollment(assembly: &str, ids: Range<u32>) -> proto::EnrollRequest {
    proto::EnrollRequest {
        assembly: assembly.into(),
        people: ids.map(person).collect(),
        ..Default::default()
    }
}

/// Number 0 is the only one in the lighthouse.
fn person(number: u32) -> proto::Person {
    let district = match number % 4 {
        _ if number == 0 => "lighthouse",
        0 | 2 => "harbour",
        1 => "hills",
        _ => "centre",
    };
    let fields = [
        ("district".into(), district.into()),
        ("age".into(), (18 + number % 61).to_string()),
    ];

    proto::Person {
        id: format!("resident-{number}"),
        fields: fields.into(),
    }
}

pub fn release_request(assembly: &str, term: u32) -> proto::ReleaseTermRequest {
    proto::ReleaseTermRequest {
        assembly: assembly.into(),
        term,
        ..Default::default()
    }
}

/// Streams the events of an assembly, from this index of its log.
pub async fn watch(wire: &Wire, token: Option<&str>, assembly: &str, start_index: u64) -> Call {
    let request = proto::WatchEventsRequest {
        assembly: assembly.into(),
        start_index,
    };
    wire.stream("DrawService/WatchEvents", token, &request)
        .await
        .unwrap()
}
