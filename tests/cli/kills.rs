//! `kill -9` at random moments during enrollment, commitment, release and erasure.
//!
//! `ALLOT_KILLS` sets how many.

mod starts;

use std::collections::BTreeMap;
use std::process::Stdio;
use std::thread::sleep;
use std::time::{Duration, Instant};

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::common::{Council, files_below, register, settings};

const PEOPLE: u32 = 2_000;
const TERMS: u64 = 2;
/// Is erased between the commitment and the first release.
const ERASED: &str = "resident-0007";

pub fn kills() -> u32 {
    let kills = std::env::var("ALLOT_KILLS").map_or(20, |kills| kills.parse().unwrap());
    assert!(kills > 0, "without a kill there is nothing to check");
    kills
}

#[test]
fn no_kill_loses_or_half_applies_anything() {
    kill_again_and_again(&format!("terms = {TERMS}"), kills());
}

#[test]
fn no_kill_gives_rolling_another_reservoir_or_panel() {
    kill_again_and_again("method = 'rolling'", kills().div_ceil(2));
}

/// `horizon` is the line of the settings that says how long the assembly runs.
fn kill_again_and_again(horizon: &str, kills: u32) {
    let durations = durations(horizon);
    let mut random = ChaCha20Rng::from_seed([0; 32]);
    let mut town = Town::new(horizon);
    let mut tally = BTreeMap::new();

    for _ in 0..kills {
        if town.state().terms_released == TERMS {
            town = Town::new(horizon);
        }
        let step = Step::next(town.state());
        let percent = 20 + random.next_u32() % 100;

        let fate = town.kill_during(&step, durations[&step.kind] * percent / 100);
        *tally.entry((step.kind, fate)).or_insert(0) += 1;

        // Half of the lost steps are repeated in peace, so that later steps get their kills too.
        if fate == Fate::NotBegunOrDroppedWhole && random.next_u32().is_multiple_of(2) {
            town.take(&step);
        }
    }
    println!("{kills} kills: {tally:#?}");
}

/// How long each kind of command takes here, so that kills land inside it on any machine.
fn durations(horizon: &str) -> BTreeMap<Kind, Duration> {
    let mut town = Town::new(horizon);
    let mut state = State::default();
    let mut durations = BTreeMap::new();
    while state.terms_released == 0 {
        let step = Step::next(state);
        let start = Instant::now();
        town.take(&step);
        durations.insert(step.kind, start.elapsed());
        state = step.after;
    }
    durations
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
struct State {
    people: u32,
    is_planned: bool,
    terms_released: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Enroll,
    Commit,
    Erase,
    Release,
}

/// What became of a command during which the daemon was killed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    Answered,
    KeptUnanswered,
    NotBegunOrDroppedWhole,
}

/// A command, and the states between which it leads.
struct Step {
    kind: Kind,
    line: String,
    before: State,
    after: State,
}

impl Step {
    fn next(before: State) -> Self {
        let mut after = before;
        let (kind, line) = if before.people == 0 {
            after.people = PEOPLE;
            (Kind::Enroll, "enroll town town.csv".to_owned())
        } else if !before.is_planned {
            after.is_planned = true;
            (Kind::Commit, "commit town".to_owned())
        } else if before.people == PEOPLE {
            after.people -= 1;
            (Kind::Erase, format!("erase town {ERASED}"))
        } else {
            after.terms_released += 1;
            (Kind::Release, draw(after.terms_released))
        };

        Self {
            kind,
            line,
            before,
            after,
        }
    }
}

fn draw(term: u64) -> String {
    format!("draw town --term {term} --format csv")
}

struct Town {
    council: Council,
    /// Every panel that a client has been shown, in the order of terms.
    panels_seen: Vec<String>,
}

impl Town {
    fn new(horizon: &str) -> Self {
        let council = Council::start();
        let lines = format!("panel_size = 20\n{horizon}");
        council.write("town.toml", settings(&lines));
        council.write("town.csv", register(1..=PEOPLE));
        council.ok("create town.toml");

        Self {
            council,
            panels_seen: Vec::new(),
        }
    }

    /// Waits for the daemon to finish by itself whatever it had begun.
    fn state(&self) -> State {
        for _ in 0..6_000 {
            let status = self.council.json("status town");
            let stage = status["stage"].as_str().unwrap();
            if !matches!(stage, "STAGE_COMMITTED" | "STAGE_ANNOUNCED") {
                return State {
                    people: status["people"].as_str().unwrap().parse().unwrap(),
                    is_planned: status["cycle"] == 1,
                    terms_released: status["termsReleased"].as_u64().unwrap(),
                };
            }
            sleep(Duration::from_millis(10));
        }
        panic!("the daemon does not resume");
    }

    /// Takes a step undisturbed.
    fn take(&mut self, step: &Step) {
        let answer = self.council.ok(&step.line);
        self.remember(step, answer);
    }

    fn remember(&mut self, step: &Step, answer: String) {
        if step.kind == Kind::Release {
            self.panels_seen.push(answer);
        }
    }

    /// Kills the daemon so long after the step's command has started, and checks what is left.
    fn kill_during(&mut self, step: &Step, delay: Duration) -> Fate {
        self.council.ok("checkpoint town --output before");
        let mut command = self.council.command(&step.line);
        command.stdout(Stdio::piped()).stderr(Stdio::null());

        let client = command.spawn().unwrap();
        sleep(delay);
        self.council.kill();
        let output = client.wait_with_output().unwrap();
        self.council.restart();

        let state = self.state();
        let answered = output.status.success();
        let fate = match answered {
            true if state == step.after => Fate::Answered,
            false if state == step.after => Fate::KeptUnanswered,
            false if state == step.before => Fate::NotBegunOrDroppedWhole,
            _ => panic!("{}: {:?} became {state:?}", step.line, step.before),
        };
        if answered {
            self.remember(step, String::from_utf8(output.stdout).unwrap());
        }
        self.assert_whole(state);
        fate
    }

    /// No panel has changed, nobody is half enrolled, and the log has only grown since `before`.
    fn assert_whole(&mut self, state: State) {
        let panels: Vec<_> = (1..=state.terms_released)
            .map(|term| self.council.ok(&draw(term)))
            .collect();
        assert!(
            panels.starts_with(&self.panels_seen),
            "a term has two panels"
        );
        self.panels_seen = panels;

        let lines = self.council.csv("register town").lines().count();
        assert_eq!(u32::try_from(lines).unwrap(), 1 + state.people);

        if state.people == PEOPLE - 1 {
            for file in files_below(&self.council.path("data")) {
                let bytes = std::fs::read(file).unwrap();
                assert!(!String::from_utf8_lossy(&bytes).contains(ERASED));
            }
        }

        self.council.ok("export town --auditor --output bundle");
        self.council.ok("verify bundle --since before");
    }
}
