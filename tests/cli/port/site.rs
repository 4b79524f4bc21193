//! A daemon in a folder of its own, set up and asked over the wire.

use std::io::{BufRead, BufReader};
use std::net::SocketAddr;
use std::ops::Range;
use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use http::Method;
use prost::Message;

use super::wire::{Page, Wire, fetch, request};
use crate::common::{Council, Ran, needs, run};

/// As another program would have them: generated from `proto/`.
#[allow(dead_code, clippy::all)]
pub mod proto {
    include!(concat!(env!("OUT_DIR"), "/allot.v1.rs"));
    pub const DESCRIPTORS: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
}

pub const PEOPLE: u32 = 200;
const PATIENCE: Duration = Duration::from_secs(60);

/// Another project's program. Without it a test skips, except in CI.
pub fn tool(name: &str) -> Option<Command> {
    let present = Command::new(name).arg("--version").output().is_ok();
    needs(present, name).then(|| Command::new(name))
}

/// Four terms of six seats.
pub fn settings(name: &str) -> proto::Settings {
    let feature = |kind: proto::FeatureKind, column: &str, bands| proto::Feature {
        kind: kind.into(),
        column: column.into(),
        bands,
        ..Default::default()
    };
    let features = vec![
        feature(proto::FeatureKind::Category, "district", vec![]),
        feature(proto::FeatureKind::Number, "age", vec![45.0]),
    ];
    let (id_column, method) = ("id".into(), proto::Method::Even.into());
    proto::Settings {
        name: name.into(),
        id_column,
        panel_sizes: vec![6; 4],
        method,
        features,
        ..Default::default()
    }
}

pub fn enrollment(assembly: &str, ids: Range<u32>) -> proto::EnrollRequest {
    let person = |id: u32| {
        let district = if id == 0 {
            "lighthouse"
        } else {
            ["harbour", "hills", "harbour", "centre"][id as usize % 4]
        };
        let fields = [
            ("district".into(), district.into()),
            ("age".into(), (18 + id % 61).to_string()),
        ];
        proto::Person {
            id: format!("resident-{id}"),
            fields: fields.into(),
        }
    };
    proto::EnrollRequest {
        assembly: assembly.into(),
        people: ids.map(person).collect(),
        ..Default::default()
    }
}

/// A [`Council`] whose daemon takes flags and signals.
pub struct Site {
    pub address: SocketAddr,
    admin: String,
    daemon: Child,
    serve: Command,
    council: Council,
}

impl Site {
    pub fn start(flags: &[&str]) -> Self {
        Self::start_with(flags, &[])
    }

    pub fn start_with(flags: &[&str], variables: &[(&str, &str)]) -> Self {
        let mut council = Council::stopped();
        let mut serve =
            council.command("serve --data data --listen 127.0.0.1:0 --drand-relay none");
        serve
            .args(flags)
            .envs(variables.iter().copied())
            .stdout(Stdio::piped());
        serve.stderr(std::fs::File::create(council.path("daemon.log")).unwrap());
        let (daemon, address) = spawn(&mut serve, &mut council);
        Self {
            address,
            admin: council.read("data/admin.token").trim().to_owned(),
            daemon,
            serve,
            council,
        }
    }

    pub fn restart(&mut self) {
        (self.daemon, self.address) = spawn(&mut self.serve, &mut self.council);
    }

    pub fn kill(&mut self) {
        self.daemon.kill().unwrap();
        self.daemon.wait().unwrap();
    }

    pub fn pid(&self) -> u32 {
        self.daemon.id()
    }

    pub fn signal(&self, name: &str) {
        run(Command::new("sh").args(["-c", &format!("kill -{name} {}", self.pid())])).ok();
    }

    pub fn exit(&mut self) -> ExitStatus {
        let start = Instant::now();
        while self.daemon.try_wait().unwrap().is_none() {
            assert!(start.elapsed() < PATIENCE, "the daemon does not stop");
            std::thread::sleep(Duration::from_millis(20));
        }
        self.daemon.wait().unwrap()
    }

    pub fn terminate(&mut self) {
        self.signal("TERM");
        assert!(self.exit().success());
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.council.path(name)
    }

    pub fn data(&self) -> PathBuf {
        self.path("data")
    }

    pub fn log(&self) -> String {
        self.council.read("daemon.log")
    }

    pub fn url(&self) -> &str {
        &self.council.url
    }

    pub fn admin(&self) -> Option<&str> {
        Some(&self.admin)
    }

    /// A client command, as the admin.
    pub fn run(&self, line: &str) -> Ran {
        run(self.council.command(line).env("ALLOT_TOKEN", &self.admin))
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        self.run(line).ok()
    }

    pub async fn wire(&self) -> Wire {
        Wire::connect(self.address).await
    }

    pub async fn get(&self, path: &str, token: Option<&str>) -> Page {
        fetch(self.address, request(Method::GET, path, token), ()).await
    }

    /// A call by the admin that has to succeed.
    pub async fn must(&self, method: &str, message: &impl Message) {
        self.wire()
            .await
            .call::<()>(method, self.admin(), message)
            .await
            .unwrap();
    }

    /// Returns the secret.
    pub async fn token(&self, name: &str, role: &str, assembly: &str) -> String {
        let role = proto::Role::from_str_name(&format!("ROLE_{}", role.to_uppercase()))
            .unwrap()
            .into();
        let request = proto::CreateTokenRequest {
            name: name.into(),
            role,
            assembly: assembly.into(),
        };
        let wire = self.wire().await;
        wire.call::<proto::CreateTokenResponse>("AdminService/CreateToken", self.admin(), &request)
            .await
            .unwrap()
            .secret
    }

    pub async fn revoke(&self, name: &str) {
        self.must(
            "AdminService/RevokeToken",
            &proto::RevokeTokenRequest { name: name.into() },
        )
        .await;
    }

    pub async fn publish(&self, assembly: &str, published: bool) {
        self.must(
            "AdminService/SetPublished",
            &proto::SetPublishedRequest {
                assembly: assembly.into(),
                published,
            },
        )
        .await;
    }

    pub async fn enrolled(&self, settings: proto::Settings) {
        let people = enrollment(&settings.name, 0..PEOPLE);
        self.must(
            "EnrollmentService/CreateAssembly",
            &proto::CreateAssemblyRequest {
                settings: Some(settings),
            },
        )
        .await;
        self.must("EnrollmentService/Enroll", &people).await;
    }

    /// Committed, and with its first term released.
    pub async fn running_assembly(&self, name: &str) {
        self.enrolled(settings(name)).await;
        self.must(
            "DrawService/Commit",
            &proto::CommitRequest {
                assembly: name.into(),
                randomness: None,
            },
        )
        .await;
        self.release(name, 1).await;
    }

    pub async fn release(&self, assembly: &str, term: u32) {
        let request = proto::ReleaseTermRequest {
            assembly: assembly.into(),
            term,
            ..Default::default()
        };
        self.must("DrawService/ReleaseTerm", &request).await;
    }

    pub async fn log_size(&self, assembly: &str) -> u64 {
        self.count(assembly, "logSize").await
    }

    pub async fn people(&self, assembly: &str) -> u64 {
        self.count(assembly, "people").await
    }

    async fn count(&self, assembly: &str, field: &str) -> u64 {
        let answer = self
            .get(&format!("/api/v1/assemblies/{assembly}"), self.admin())
            .await
            .json();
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

impl Drop for Site {
    fn drop(&mut self) {
        self.kill();
    }
}

fn spawn(serve: &mut Command, council: &mut Council) -> (Child, SocketAddr) {
    let mut daemon = serve.spawn().unwrap();
    let mut line = String::new();
    BufReader::new(daemon.stdout.take().unwrap())
        .read_line(&mut line)
        .unwrap();
    let address = line
        .strip_prefix("listening on ")
        .and_then(|address| address.trim_end().parse().ok());
    let address = address.unwrap_or_else(|| panic!("{line}{}", council.read("daemon.log")));
    council.url = format!("http://{address}");
    (daemon, address)
}
