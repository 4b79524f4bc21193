//! Times whole commands against a real daemon: enrolling, committing, releasing, restarting, and answering auditors.
//!
//!     cargo bench --bench daemon                      1 and 1.3 million people
//!     cargo bench --bench daemon -- 1000000 10000000  these sizes; "distinct" gives everybody their own coordinates

#[allow(dead_code, clippy::all)]
mod proto {
    include!(concat!(env!("OUT_DIR"), "/allot.v1.rs"));
}

use std::error::Error;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use proto::audit_service_client::AuditServiceClient;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

const AUDITORS: usize = 64;
const TERMS: u32 = 10;

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().collect();
    // `cargo test --all-targets` starts benchmarks too, but without this flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let sizes: Vec<u32> = arguments
        .iter()
        .filter_map(|argument| argument.parse().ok())
        .collect();
    let distinct = arguments.iter().any(|argument| argument == "distinct");
    let sizes = if sizes.is_empty() {
        vec![1_000_000, 1_300_000]
    } else {
        sizes
    };
    sizes
        .iter()
        .try_for_each(|&people| cycle(people, distinct))?;
    audit_while_planning()
}

struct Daemon<'a> {
    folder: &'a Path,
    process: Child,
    url: String,
}

impl<'a> Daemon<'a> {
    fn start(folder: &'a Path) -> Outcome<Self> {
        let mut serve = Command::new(env!("CARGO_BIN_EXE_allot"));
        serve.args(
            "serve --data data --listen 127.0.0.1:0 --drand-relay none --log-level warn".split(' '),
        );
        let mut daemon = Self {
            folder,
            process: serve.current_dir(folder).stdout(Stdio::piped()).spawn()?,
            url: String::new(),
        };
        let line = BufReader::new(daemon.process.stdout.as_mut().ok_or("no output")?)
            .lines()
            .next()
            .ok_or("no start")??;
        daemon.url = line.replace("listening on ", "http://");
        Ok(daemon)
    }

    /// In seconds, the client's start included.
    fn time(&self, line: &str) -> Outcome<f64> {
        let (mut command, start) = (Command::new(env!("CARGO_BIN_EXE_allot")), Instant::now());
        command.args(line.split(' ')).args([
            "--server",
            &self.url,
            "--token-file",
            "data/admin.token",
        ]);
        let output = command.current_dir(self.folder).output()?;
        if output.status.success() {
            Ok(start.elapsed().as_secs_f64())
        } else {
            Err(String::from_utf8_lossy(&output.stderr).into())
        }
    }

    fn show(&self, phase: &str, seconds: f64) {
        let status =
            fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap_or_default();
        let peak = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?
                .trim()
                .strip_suffix(" kB")?
                .parse::<u64>()
                .ok()
        });
        println!(
            "  {phase:32}{seconds:9.3} s{:>8} MiB",
            peak.map_or("?".into(), |kib| (kib >> 10).to_string())
        );
    }

    fn found(&self, name: &str, people: u32, distinct: bool) -> Outcome<f64> {
        write_city(self.folder, name, people, distinct)?;
        self.time(&format!("create {name}.toml"))?;
        self.time(&format!("enroll {name} {name}.csv"))
    }
}

impl Drop for Daemon<'_> {
    fn drop(&mut self) {
        drop(self.process.kill().and_then(|()| self.process.wait()));
    }
}

fn write_city(folder: &Path, name: &str, people: u32, distinct: bool) -> Outcome {
    let home = if distinct {
        "kind = 'place'\nlatitude = 'north'\nlongitude = 'east'"
    } else {
        "column = 'district'\nkind = 'category'"
    };
    let features = [
        "column = 'sex'\nkind = 'category'",
        "column = 'school'\nkind = 'category'",
        "column = 'age'\nkind = 'number'\nbands = [30, 45, 60, 75]",
        home,
    ];
    let head = format!("name = '{name}'\nid_column = 'id'\npanel_size = 100\nterms = {TERMS}\n");
    fs::write(
        folder.join(format!("{name}.toml")),
        features
            .iter()
            .fold(head, |text, it| format!("{text}[[feature]]\n{it}\n")),
    )?;

    let (mut file, mut generator) = (
        BufWriter::new(File::create(folder.join(format!("{name}.csv")))?),
        ChaCha8Rng::from_seed([0; 32]),
    );
    let mut below = |bound: u32| generator.next_u32() % bound;
    writeln!(
        file,
        "id,name,address,sex,school,age,{}",
        if distinct { "north,east" } else { "district" }
    )?;
    for id in 1..=people {
        let home = if distinct {
            format!(
                "48.{:06},2.{:06}",
                800_000 + below(100_000),
                250_000 + below(170_000)
            )
        } else {
            below(20).to_string()
        };
        let (sex, school, age) = (
            ["female", "male"][below(2) as usize],
            below(4).min(below(4)),
            16 + below(80).min(below(120)),
        );
        writeln!(
            file,
            "{id:08},Resident {id},{} Street {},{sex},{school},{age},{home}",
            below(200),
            below(6_000)
        )?;
    }
    Ok(file.flush()?)
}

fn cycle(people: u32, distinct: bool) -> Outcome {
    println!(
        "{people} people, {TERMS} panels of 100; seconds, and the daemon's peak memory since its start"
    );
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let daemon = Daemon::start(folder.path())?;
    daemon.show(
        "enroll (read, send, store)",
        daemon.found("city", people, distinct)?,
    );
    daemon.show("commit (root, plan, store)", daemon.time("commit city")?);
    let release =
        |daemon: &Daemon, term: u32| daemon.time(&format!("draw city --term {term} --format csv"));
    let mut releases = (1..TERMS)
        .map(|term| release(&daemon, term))
        .collect::<Outcome<Vec<_>>>()?;
    releases.sort_by(f64::total_cmp);
    daemon.show("release, median", releases[releases.len() / 2]);
    daemon.show("release, slowest", releases[releases.len() - 1]);

    drop(daemon);
    let start = Instant::now();
    let daemon = Daemon::start(folder.path())?;
    daemon.time("status city")?;
    daemon.show(
        "restart after kill -9, to ready",
        start.elapsed().as_secs_f64(),
    );
    daemon.show("release at once after that", release(&daemon, TERMS)?);
    daemon.show("report", daemon.time("report city")?);
    daemon.show(
        "export for an auditor",
        daemon.time("export city --auditor --output bundle")?,
    );
    daemon.show("verify", daemon.time("verify bundle")?);
    daemon.show("erase one person", daemon.time("erase city 00000001")?);
    Ok(())
}

fn audit_while_planning() -> Outcome {
    let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
    let daemon = Daemon::start(folder.path())?;
    daemon.found("town", 20_000, false)?;
    daemon.found("city", 140_000, true)?;
    for line in [
        "commit town",
        "draw town --term 1",
        "draw town --term 2",
        "draw town --term 3",
    ] {
        daemon.time(line)?;
    }
    let (runtime, planning) = (
        tokio::runtime::Runtime::new()?,
        Arc::new(AtomicBool::new(true)),
    );
    let token = format!(
        "Bearer {}",
        fs::read_to_string(folder.path().join("data/admin.token"))?.trim()
    );
    let auditors: Vec<_> = (0..AUDITORS)
        .map(|_| runtime.spawn(audit(daemon.url.clone(), token.clone(), planning.clone())))
        .collect();
    let planned = daemon.time("commit city");
    planning.store(false, Ordering::SeqCst);
    let mut waits = auditors
        .into_iter()
        .map(|auditor| runtime.block_on(auditor)?)
        .collect::<Outcome<Vec<_>>>()?
        .concat();
    waits.sort_by(f64::total_cmp);
    println!(
        "{AUDITORS} audit clients without a pause: {} answers and no error while a plan took {:.1} s",
        waits.len(),
        planned?
    );
    for (name, percent) in [
        ("median answer", 50),
        ("99th percentile", 99),
        ("slowest answer", 100),
    ] {
        daemon.show(name, waits[(waits.len() - 1) * percent / 100]);
    }
    Ok(())
}

/// Asks in turn for the report, the log and a checkpoint. Gives each wait in seconds.
async fn audit(url: String, token: String, planning: Arc<AtomicBool>) -> Outcome<Vec<f64>> {
    let token: tonic::metadata::AsciiMetadataValue = token.parse()?;
    let channel = tonic::transport::Endpoint::from_shared(url)?
        .connect()
        .await?;
    let mut client =
        AuditServiceClient::with_interceptor(channel, move |mut request: tonic::Request<()>| {
            request
                .metadata_mut()
                .insert("authorization", token.clone());
            Ok(request)
        });
    let mut waits = Vec::new();
    while planning.load(Ordering::SeqCst) {
        let (start, assembly) = (Instant::now(), "town".to_owned());
        match waits.len() % 3 {
            0 => drop(
                client
                    .get_report(proto::GetReportRequest { assembly, cycle: 0 })
                    .await?,
            ),
            1 => drop(
                client
                    .list_log_entries(proto::ListLogEntriesRequest {
                        assembly,
                        ..Default::default()
                    })
                    .await?,
            ),
            _ => drop(
                client
                    .get_checkpoint(proto::GetCheckpointRequest { assembly })
                    .await?,
            ),
        }
        waits.push(start.elapsed().as_secs_f64());
    }
    Ok(waits)
}
