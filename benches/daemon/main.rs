//! Times whole commands against a real daemon: enrolling, committing, releasing, restarting, and
//! answering auditors.
//!
//! Without arguments it takes 1 and 1.3 million people. With the word `distinct`, everybody has
//! their own coordinates.
//!
//!     cargo bench --bench daemon
//!     cargo bench --bench daemon -- 1000000 10000000 distinct

mod auditors;
mod city;
mod process;

use std::env;
use std::error::Error;
use std::time::Instant;

use tempfile::TempDir;

use self::auditors::{AUDITORS, Auditors};
use self::city::{Homes, TERMS};
use self::process::Daemon;

type Outcome<T = ()> = Result<T, Box<dyn Error + Send + Sync>>;

fn main() -> Outcome {
    let arguments: Vec<String> = env::args().collect();
    let is_given = |word: &str| arguments.iter().any(|argument| argument == word);
    // `cargo test --all-targets` starts benchmarks too, but without this flag.
    if !is_given("--bench") {
        return Ok(());
    }

    let mut sizes: Vec<u32> = arguments
        .iter()
        .filter_map(|argument| argument.parse().ok())
        .collect();
    if sizes.is_empty() {
        sizes = vec![1_000_000, 1_300_000];
    }
    let homes = if is_given("distinct") {
        Homes::Distinct
    } else {
        Homes::Districts
    };

    for people in sizes {
        time_a_cycle(people, homes)?;
    }
    time_audits_while_planning()
}

fn time_a_cycle(people: u32, homes: Homes) -> Outcome {
    println!(
        "{people} people, {TERMS} panels of 100; seconds, and the daemon's peak memory since its \
         start"
    );
    let folder = new_folder()?;
    let daemon = Daemon::start(folder.path())?;

    let enrolling = create_and_enroll(&daemon, "city", people, homes)?;
    daemon.show("enroll (read, send, store)", enrolling);
    daemon.show("commit (root, plan, store)", daemon.time("commit city")?);

    let mut releases = Vec::new();
    for term in 1..TERMS {
        releases.push(release(&daemon, term)?);
    }
    releases.sort_by(f64::total_cmp);
    daemon.show("release, median", releases[releases.len() / 2]);
    daemon.show("release, slowest", releases[releases.len() - 1]);

    drop(daemon);
    let start = Instant::now();
    let daemon = Daemon::start(folder.path())?;
    daemon.time("status city")?;
    let restarting = start.elapsed().as_secs_f64();
    daemon.show("restart after kill -9, to ready", restarting);
    daemon.show("release at once after that", release(&daemon, TERMS)?);

    let commands = [
        ("report", "report city"),
        (
            "export for an auditor",
            "export city --auditor --output bundle",
        ),
        ("verify", "verify bundle"),
        ("erase one person", "erase city 00000001"),
    ];
    for (phase, command) in commands {
        daemon.show(phase, daemon.time(command)?);
    }
    Ok(())
}

/// Auditors read a town while the same daemon plans a city.
fn time_audits_while_planning() -> Outcome {
    let folder = new_folder()?;
    let daemon = Daemon::start(folder.path())?;
    create_and_enroll(&daemon, "town", 20_000, Homes::Districts)?;
    create_and_enroll(&daemon, "city", 140_000, Homes::Distinct)?;

    daemon.time("commit town")?;
    for term in 1..=3 {
        daemon.time(&format!("draw town --term {term}"))?;
    }

    let auditors = Auditors::start(&daemon, "town")?;
    let planning = daemon.time("commit city");
    let mut waits = auditors.stop()?;
    waits.sort_by(f64::total_cmp);

    println!(
        "{AUDITORS} audit clients without a pause: {} answers and no error while a plan took {:.1} \
         s",
        waits.len(),
        planning?
    );
    let percentile = |percent: usize| waits[(waits.len() - 1) * percent / 100];
    daemon.show("median answer", percentile(50));
    daemon.show("99th percentile", percentile(99));
    daemon.show("slowest answer", percentile(100));
    Ok(())
}

fn new_folder() -> Outcome<TempDir> {
    Ok(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?)
}

/// Gives the seconds that enrolling took.
fn create_and_enroll(daemon: &Daemon, name: &str, people: u32, homes: Homes) -> Outcome<f64> {
    city::write(daemon.folder, name, people, homes)?;
    daemon.time(&format!("create {name}.toml"))?;
    daemon.time(&format!("enroll {name} {name}.csv"))
}

fn release(daemon: &Daemon, term: u32) -> Outcome<f64> {
    daemon.time(&format!("draw city --term {term} --format csv"))
}
