//! `kill -9` at random moments during enrollment, commitment and release. `ALLOT_KILLS` sets how many.

use std::collections::BTreeMap;
use std::process::Stdio;
use std::time::{Duration, Instant};

use rand_chacha::ChaCha20Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::common::{Council, register, settings};

const BATCH: u32 = 2_000;
const TERMS: u64 = 2;

/// People enrolled, whether a plan is sealed, and terms released.
type State = (u64, bool, u64);

struct Victim {
    council: Council,
    panels: Vec<String>,
}

impl Victim {
    fn new() -> Self {
        let council = Council::start();
        council.write(
            "town.toml",
            settings(&format!("panel_size = 20\nterms = {TERMS}")),
        );
        council.write("town.csv", register(1..=BATCH));
        council.ok("create town.toml");
        Self {
            council,
            panels: Vec::new(),
        }
    }

    /// Waits for the daemon to finish by itself whatever it had begun.
    fn state(&self) -> State {
        for _ in 0..6_000 {
            let status = self.council.json("status town");
            if !["STAGE_COMMITTED", "STAGE_ANNOUNCED"].contains(&status["stage"].as_str().unwrap())
            {
                return (
                    status["people"].as_str().unwrap().parse().unwrap(),
                    status["cycle"] == 1,
                    status["termsReleased"].as_u64().unwrap(),
                );
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        panic!("the daemon does not resume");
    }

    /// The next command's kind, the command, and the state that it leads to.
    fn next(&self, state: State) -> (&'static str, String, State) {
        match state {
            (0, ..) => (
                "enroll",
                "enroll town town.csv".into(),
                (BATCH.into(), false, 0),
            ),
            (people, false, _) => ("commit", "commit town".into(), (people, true, 0)),
            (people, true, terms) => (
                "release",
                format!("draw town --term {} --format csv", terms + 1),
                (people, true, terms + 1),
            ),
        }
    }

    /// Gives whether the command was answered, and whether its change was kept.
    fn kill_during(
        &mut self,
        line: &str,
        delay: Duration,
        before: State,
        after: State,
    ) -> (bool, bool) {
        self.council.ok("checkpoint town --output before");
        let client = self
            .council
            .command(line)
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(delay);
        self.council.kill();
        let output = client.wait_with_output().unwrap();
        self.council.restart();

        let (answered, state) = (output.status.success(), self.state());
        assert!(
            state == after || (state == before && !answered),
            "{line}: {before:?} became {state:?}"
        );
        let panels: Vec<_> = (1..=state.2)
            .map(|term| {
                self.council
                    .ok(&format!("draw town --term {term} --format csv"))
            })
            .collect();
        self.panels
            .extend((answered && after.2 > 0).then(|| String::from_utf8(output.stdout).unwrap()));
        assert!(panels.starts_with(&self.panels), "a term has two panels");
        self.panels = panels;
        assert_eq!(
            self.council
                .ok("register town --format csv")
                .lines()
                .count() as u64,
            1 + state.0
        );
        self.council.ok("export town --auditor --output bundle");
        self.council.ok("verify bundle --since before");
        (answered, state == after)
    }
}

/// How long each kind of command takes here, so that kills land inside it on any machine.
fn durations() -> BTreeMap<&'static str, Duration> {
    let (victim, mut state) = (Victim::new(), (0, false, 0));
    let time = |_| {
        let ((kind, line, after), start) = (victim.next(state), Instant::now());
        victim.council.ok(&line);
        state = after;
        (kind, start.elapsed())
    };
    (0..3).map(time).collect()
}

#[test]
fn no_kill_loses_or_half_applies_anything() {
    let kills = std::env::var("ALLOT_KILLS").map_or(20, |kills| kills.parse().unwrap());
    let (mut luck, durations, mut victim) =
        (ChaCha20Rng::from_seed([0; 32]), durations(), Victim::new());
    let mut tally = BTreeMap::new();
    for _ in 0..kills {
        if victim.state().2 == TERMS {
            victim = Victim::new();
        }
        let before = victim.state();
        let (kind, line, after) = victim.next(before);
        let delay = durations[kind] * (20 + luck.next_u32() % 100) / 100;
        let (answered, kept) = victim.kill_during(&line, delay, before, after);
        *tally
            .entry((
                kind,
                if answered {
                    "answered"
                } else if kept {
                    "kept, unanswered"
                } else {
                    "not begun or dropped whole"
                },
            ))
            .or_insert(0) += 1;
        if !kept && luck.next_u32().is_multiple_of(2) {
            let answer = victim.council.ok(&line);
            victim.panels.extend((kind == "release").then_some(answer));
        }
    }
    println!("{kills} kills: {tally:#?}");
}
