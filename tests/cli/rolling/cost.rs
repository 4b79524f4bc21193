//! What a late term costs beside an early one, in the daemon's processor time.

use std::fs;
use std::thread::sleep;
use std::time::Duration;

use super::draw;
use crate::common::{Council, Daemon, SERVE};

/// Each figure is a mean over so many terms or starts.
const SAMPLES: u32 = 10;

/// `ALLOT_TERMS` and `ALLOT_PEOPLE` set the size. Run it with `--nocapture`.
#[test]
#[ignore = "measures, and takes minutes"]
fn on_demand_cost_of_a_late_term_and_of_a_restart() {
    let number = |name, usual| std::env::var(name).map_or(usual, |text| text.parse().unwrap());
    let last = number("ALLOT_TERMS", 1_000);

    let mut council = Council::start();
    council.found(
        "method = 'rolling'\npanel_size = 24",
        number("ALLOT_PEOPLE", 30_000),
    );
    council.ok("commit town");

    let [early_term, early_start] = measure(&mut council, 1, 20);
    let [late_term, late_start] = measure(&mut council, 21, last);

    println!("a term: {early_term:.0} ms up to term 20, {late_term:.0} ms up to term {last}");
    println!("a start: {early_start:.0} ms after term 20, {late_start:.0} ms after term {last}");
    println!(
        "each term adds {:.2} ms to a start",
        (late_start - early_start) / f64::from(last - 20)
    );
    println!(
        "ratios: {:.2} and {:.2}",
        late_term / early_term,
        late_start / early_start
    );
    assert!(late_term < 2.0 * early_term);
}

/// Draws the terms from `first` to `last`. Gives the milliseconds for one of the last, with its
/// report, and for a start afterwards.
fn measure(council: &mut Council, first: u32, last: u32) -> [f64; 2] {
    council.kill();
    let daemon = start(council);
    for term in first..=last - SAMPLES {
        draw(council, term);
    }

    let before = milliseconds_once_idle(council, &daemon);
    for term in last - SAMPLES + 1..=last {
        draw(council, term);
        council.ok("report town");
    }
    let terms = milliseconds_once_idle(council, &daemon) - before;
    drop(daemon);

    let mut starts = 0.0;
    for _ in 0..SAMPLES {
        let daemon = start(council);
        starts += milliseconds_once_idle(council, &daemon);
    }
    [terms, starts].map(|sum| sum / f64::from(SAMPLES))
}

fn start(council: &mut Council) -> Daemon {
    let mut serve = council.command(SERVE);
    council.spawn(&mut serve)
}

/// The processor time that the daemon has used, once its report is fresh.
fn milliseconds_once_idle(council: &Council, daemon: &Daemon) -> f64 {
    const MILLISECONDS_A_TICK: f64 = 10.0;

    council.ok("report town");
    sleep(Duration::from_millis(50));

    // After the program's name, the 12th and 13th fields are its ticks in user and kernel mode.
    let stat = fs::read_to_string(format!("/proc/{}/stat", daemon.process.id())).unwrap();
    let (_, fields) = stat.rsplit_once(") ").unwrap();
    let ticks = fields.split(' ').skip(11).take(2);
    MILLISECONDS_A_TICK
        * ticks
            .map(|ticks| ticks.parse::<f64>().unwrap())
            .sum::<f64>()
}
