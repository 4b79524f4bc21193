//! Time and peak memory for each phase of a rehearsal, beside the yardstick: one pass over all pairs of sites.
//!
//!     cargo bench --features internals --bench phases                   all but the largest workloads
//!     cargo bench --features internals --bench phases -- census fine    those whose names hold one of these words

mod clock;
mod workloads;

use std::error::Error;
use std::process::Command;
use std::time::Instant;

use allot::internals::{Register, Rehearsal, Storing};

use self::clock::Clock;
use self::workloads::{WORKLOADS, Workload};

type Outcome = Result<(), Box<dyn Error>>;

/// Beyond this many pairs, the yardstick is timed on a part of them and scaled up.
const MOST_PAIRS: u64 = 15_000_000_000;

fn main() -> Outcome {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [flag, name] = &arguments[..]
        && flag == "--only"
    {
        return run(WORKLOADS
            .iter()
            .find(|workload| workload.name == name)
            .ok_or("no such workload")?);
    }
    // `cargo test --all-targets` starts benchmarks too, but without this flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return Ok(());
    }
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
    // A process for each, so that none inherits another's memory.
    for Workload { name, .. } in chosen {
        if !Command::new(std::env::current_exe()?)
            .args(["--only", name])
            .status()?
            .success()
        {
            return Err(format!("{name} failed").into());
        }
    }
    Ok(())
}

fn run(workload: &Workload) -> Outcome {
    let folder = tempfile::tempdir()?;
    let Some((settings, register)) = workload.files(folder.path())? else {
        println!("{}: skipped, since ../shared is absent\n", workload.name);
        return Ok(());
    };
    let clock = Clock::start();
    let read = clock.time("read", || Register::read(&settings, &register))?;
    let rehearsal = clock.time("sites", || read.into_sites());
    let cycle = clock.time("other", || {
        rehearsal.plan(workload.method, workload.draws, |phase, done| {
            clock.hear(phase, done)
        })
    })?;
    let (seats_off, reach) = clock.time("measure", || rehearsal.measure(&cycle));

    let storing = clock.time("read again", || Storing::read(&settings, &register))?;
    clock.time("store", || storing.store(&folder.path().join("data")))?;

    let (people, sites, seats) = rehearsal.size();
    let (method, draws, threads) = (
        workload.method,
        workload.draws,
        rayon::current_num_threads(),
    );
    println!(
        "{}: {people} people, {sites} sites, {seats} seats; {method}, {draws} draw(s), {threads} thread(s)",
        workload.name
    );
    clock.print(yardstick(&rehearsal, sites));
    println!(
        "  panels are {seats_off:.2} seats off on average; the worst reach of a prefix is {reach:.2}"
    );
    if let Some(share) = cycle.greatest_move {
        println!(
            "  coarsened: nobody moved by more than {:.1}% of the greatest distance",
            share * 100.0
        );
    }
    println!();
    Ok(())
}

/// In seconds.
fn yardstick(rehearsal: &Rehearsal, sites: usize) -> f64 {
    let centres = if (sites as u64).pow(2) <= MOST_PAIRS {
        sites
    } else {
        (MOST_PAIRS / 10).div_ceil(sites as u64) as usize
    };
    let start = Instant::now();
    rehearsal.all_pairs(centres);
    start.elapsed().as_secs_f64() * sites as f64 / centres as f64
}
