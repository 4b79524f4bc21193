//! `kill -9` at random moments of each step of a term from volunteers.

use std::process::Stdio;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::{EDUCATION, replies, town};
use crate::common::{Council, column, files_below};
use crate::kills::kills;

const LETTERS: u64 = 40;
const STEPS: u32 = 4;

/// Takes each step of a term through `take`, which gives the command's output.
fn hold_term(council: &mut Council, term: u32, mut take: impl FnMut(&mut Council, &str) -> String) {
    let letters = take(council, &format!("mail town --term {term} --format csv"));
    let codes = column(&letters, "code");

    let phone = format!("tel-of-term-{term}-");
    council.write(
        "replies.csv",
        replies(&codes, &EDUCATION).replace("tel-", &phone),
    );
    take(council, "volunteers town replies.csv");

    take(council, &format!("forget town --code {}", codes[0]));
    for file in files_below(&council.path("data")) {
        let bytes = std::fs::read(file).unwrap();
        assert!(!String::from_utf8_lossy(&bytes).contains(&format!("{phone}0000")));
    }

    take(
        council,
        &format!("close-pool town --term {term} --give-way --format csv"),
    );
}

#[test]
fn no_kill_loses_a_registration_or_gives_other_letters_or_another_panel() {
    let mut council = town("once_in = 2", &format!("letters = {LETTERS}"));
    let mut random = ChaCha20Rng::from_seed([0; 32]);

    // The first term shows how long each step takes here, so that kills land inside it.
    let mut durations = Vec::new();
    hold_term(&mut council, 1, |council, line| {
        let start = Instant::now();
        let answer = council.ok(line);
        durations.push(start.elapsed());
        answer
    });

    for term in 2..=1 + kills().div_ceil(2 * STEPS) {
        let mut durations = durations.iter();
        hold_term(&mut council, term, |council, line| {
            let percent = 20 + random.next_u32() % 100;
            kill_and_repeat(council, line, *durations.next().unwrap() * percent / 100)
        });
    }
}

/// Every step is safe to repeat, and then gives the table that it gave before, if it gave any.
fn kill_and_repeat(council: &mut Council, line: &str, delay: Duration) -> String {
    council.ok("checkpoint town --output before");
    let mut command = council.command(line);
    let client = command
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    sleep(delay);
    council.kill();
    let first = client.wait_with_output().unwrap();
    council.restart();

    let replies = replies_to_latest_letters(council);
    let were_recorded = line.starts_with("volunteers") && first.status.success();
    assert!(
        replies == LETTERS || (replies == 0 && !were_recorded),
        "{line}: {replies}"
    );

    let answer = council.ok(line);
    if first.status.success() && line.ends_with("--format csv") {
        assert_eq!(String::from_utf8(first.stdout).unwrap(), answer, "{line}");
    }

    council.ok("export town --auditor --output bundle");
    council.ok("verify bundle --since before");
    answer
}

fn replies_to_latest_letters(council: &Council) -> u64 {
    let status = council.json("status town");
    let terms = status["terms"].as_array().unwrap().iter();
    let mut counts = terms.filter_map(|term| term["recruitment"]["replies"].as_u64());
    counts.next_back().unwrap()
}
