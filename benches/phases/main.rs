//! Time and peak memory for each phase of `allot simulate`, and for storing. Beside them stands the
//! yardstick: one pass over all pairs of sites.
//!
//! The first line runs all but the largest workloads, and the second those whose names hold one of
//! the words:
//!
//!     cargo bench --features internals --bench phases
//!     cargo bench --features internals --bench phases -- census fine

mod stopwatch;
mod workloads;

use std::env;
use std::error::Error;
use std::process::Command;
use std::time::Instant;

use allot::internals::{Convert, DrawSize, Quality, ReadFiles, Sites, Storing};

use self::stopwatch::Stopwatch;
use self::workloads::{Files, WORKLOADS, Workload};

type Outcome<T = ()> = Result<T, Box<dyn Error>>;

/// Beyond this many pairs, the yardstick is timed on a part of them and scaled up.
const MOST_PAIRS: u64 = 15_000_000_000;

fn main() -> Outcome {
    let arguments: Vec<String> = env::args().skip(1).collect();

    if let [flag, name] = arguments.as_slice()
        && flag == "--only"
    {
        let workload = WORKLOADS.iter().find(|workload| workload.name == name);
        return run(workload.ok_or("no such workload")?);
    }
    // `cargo test --all-targets` starts benchmarks too, but without this flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return Ok(());
    }

    // Each gets a process of its own, so that none inherits another's memory.
    for Workload { name, .. } in choose(&arguments)? {
        let mut child = Command::new(env::current_exe()?);
        if !child.args(["--only", name]).status()?.success() {
            return Err(format!("{name} failed").into());
        }
    }
    Ok(())
}

fn choose(arguments: &[String]) -> Outcome<Vec<&'static Workload>> {
    let words: Vec<&String> = arguments
        .iter()
        .filter(|argument| !argument.starts_with('-'))
        .collect();
    let is_chosen = |workload: &&Workload| {
        if words.is_empty() {
            !workload.on_request
        } else {
            words.iter().any(|word| workload.name.contains(*word))
        }
    };

    let chosen: Vec<&Workload> = WORKLOADS.iter().filter(is_chosen).collect();
    if chosen.is_empty() {
        let names: Vec<&str> = WORKLOADS.iter().map(|workload| workload.name).collect();
        return Err(format!("no workload matches; there are: {}", names.join(", ")).into());
    }
    Ok(chosen)
}

fn run(workload: &Workload) -> Outcome {
    let folder = tempfile::tempdir()?;
    let Some(Files { settings, register }) = workload.files(folder.path())? else {
        println!("{}: skipped, since ../shared is absent\n", workload.name);
        return Ok(());
    };
    let stopwatch = Stopwatch::new();

    let read = || ReadFiles::read(&settings, &register, workload.method);
    let files = stopwatch.time("read", read)?;
    let sites = stopwatch.time("sites", || files.into_sites())?;
    let draws = stopwatch.time("other", || sites.draw(workload.draws, &stopwatch))?;
    let quality = stopwatch.time("measure", || sites.measure(&draws));

    let totals = sites.totals();
    let yardstick = yardstick_seconds(&sites);
    // The rehearsal's memory must not count as that of storing.
    drop(draws);
    drop(sites);

    let storing = stopwatch.time("read again", || Storing::read(&settings, &register))?;
    stopwatch.time("store", || storing.store(&folder.path().join("data")))?;

    print_heading(workload, totals);
    stopwatch.print(yardstick);
    print_quality(&quality);
    Ok(())
}

fn yardstick_seconds(sites: &Sites) -> f64 {
    let all = sites.totals().sites;
    let centres = if all.pow(2) <= MOST_PAIRS {
        all
    } else {
        (MOST_PAIRS / 10).div_ceil(all)
    };

    let start = Instant::now();
    sites.all_pairs(centres.to_usize());
    start.elapsed().as_secs_f64() * all.to_f64() / centres.to_f64()
}

fn print_heading(workload: &Workload, totals: DrawSize) {
    println!(
        "{}: {} people, {} sites, {} seats; {}, {} draw(s), {} thread(s)",
        workload.name,
        totals.people,
        totals.sites,
        totals.seats,
        workload.method,
        workload.draws,
        rayon::current_num_threads()
    );
}

fn print_quality(quality: &Quality) {
    println!(
        "  panels are {:.2} seats off on average; the worst reach of a prefix is {:.2}",
        quality.seats_off, quality.reach
    );
    if let Some(share) = quality.greatest_move {
        println!(
            "  coarsened: nobody moved by more than {:.1}% of the greatest distance",
            share * 100.0
        );
    }
    println!();
}
