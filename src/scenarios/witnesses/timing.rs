//! What a cosignature shows of a ceremony, and what it leaves to the daemon's clock.

use super::notices::{name_witnesses, on_day, submit_on, verdict_by, witness};
use crate::assembly::command::{Announcement, Command};
use crate::ledger::{Outcome, Source};
use crate::numbering::TermNumber;
use crate::scenarios::assert_contains;
use crate::scenarios::disk::{commit, enroll};
use crate::scenarios::forger::Forger;

fn dice(due_day: Option<i64>) -> Source {
    Source::Ceremony {
        description: "ten dice".into(),
        due: due_day.map(on_day),
    }
}

fn committed(source: Source) -> Forger {
    let town = Forger::new("entropy = 'ceremony'");
    name_witnesses(&town, &[1], 1);
    commit(&town.stored, source).unwrap();
    town
}

/// On day 1.
fn announce_for(town: &Forger, due_day: i64) {
    let announcement = Announcement {
        term: TermNumber(1),
        times: None,
        source: dice(Some(due_day)),
    };
    let secret = None;
    submit_on(
        town,
        1,
        Command::Announce {
            announcement,
            secret,
        },
    )
    .unwrap();
}

fn roll_on(town: &Forger, day: i64) {
    let outcome = Outcome::Ceremony("1234".into());
    submit_on(town, day, Command::Resolve(outcome)).unwrap();
}

#[test]
fn a_cosignature_that_covers_the_outcome_is_never_in_time() {
    for due_day in [Some(1), None] {
        let town = committed(dice(due_day));
        roll_on(&town, 1);
        witness(&town, 0, 1);

        let draw = &verdict_by(&town, 1).witnessed.draws[0];
        assert_eq!(draw.result, "late");
        assert_contains(&draw.summary, "held its outcome already");
    }
}

#[test]
fn draws_from_before_the_first_witness_are_counted_but_are_no_notice() {
    let town = Forger::new("entropy = 'ceremony'");
    commit(&town.stored, dice(Some(1))).unwrap();
    roll_on(&town, 1);
    let notices_of_draws = || {
        let notices = verdict_by(&town, 1).notices;
        notices.iter().filter(|one| one.contains("witness")).count()
    };
    assert_eq!(notices_of_draws(), 1, "the log names no witness at all");

    name_witnesses(&town, &[1], 1);
    announce_for(&town, 2);
    let line = &verdict_by(&town, 1).summary[1];
    assert_contains(line, "committed to 0 of 1 draw");
    assert_contains(line, "first witness only after 1 draw");
    assert_contains(line, "One more draw is under way");
    assert_eq!(notices_of_draws(), 0);

    roll_on(&town, 2);
    assert_eq!(notices_of_draws(), 1, "one unwitnessed draw is one notice");
}

#[test]
fn a_register_that_changes_under_an_awaited_panel_rests_on_the_daemons_clock() {
    for changes in [false, true] {
        let town = committed(dice(Some(1)));
        witness(&town, 0, 0);
        roll_on(&town, 1);

        announce_for(&town, 2);
        witness(&town, 1, 1);
        if changes {
            enroll(&town.stored, 20..=20).unwrap();
        }
        roll_on(&town, 2);

        let verdict = verdict_by(&town, 1);
        assert_eq!(verdict.witnessed.in_time, 2);
        assert_eq!(verdict.trust.join(" ").contains("daemon's clock"), changes);
    }
}
