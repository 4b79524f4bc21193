//! Letters and tickets by a ceremony, and by drand.

use std::process::Stdio;

use jiff::Timestamp;

use super::{codes, commit_town, town, volunteer_all};
use crate::clocks::restart_ahead;
use crate::common::{Council, Daemon, assert_contains, column, shared_path};

const DICE: &str = "--outcome '3 1 4 1 5 2 6 5 3 5 3 2 3 4 6 2 6 4 3 3'";

#[test]
fn ceremonies_decide_the_letters_and_the_ticket() {
    let council = town("entropy = 'ceremony'", "letters = 90");
    let mail = "mail town --term 1 --ceremony 'Twenty dice on Monday'";
    for _ in 0..2 {
        council
            .run(mail)
            .refused(&["no letters yet", "allot randomness"]);
    }
    assert_eq!(council.json("status town")["awaited"]["mailing"], 1);
    let entered = council.ok(&format!("randomness town {DICE}"));
    assert_contains(&entered, "The letters are drawn");
    let first = codes(&council, 1);

    // Replies and the first table go on while further letters wait.
    let more = "mail town --term 1 --mailing 2 --letters 9 --ceremony 'Twenty dice on Tuesday'";
    council.run(more).refused(&["no letters yet"]);
    let other = council.run(&more.replace("--letters 9", "--letters 10"));
    other.refused(&["with 9 letters"]);
    assert_eq!(codes(&council, 1), first);
    volunteer_all(&council, &first);
    council.ok(&format!("randomness town {DICE}"));
    assert_eq!(council.ids(more).len(), 9);

    let close = "close-pool town --term 1 --ceremony 'Twenty dice on Friday'";
    council.run(close).refused(&["no panel yet"]);
    assert_contains(&council.ok("pool town"), "The list has 60 tickets");
    assert_contains(&council.ok("volunteers town replies.csv"), "90 unchanged");
    let correct = format!("volunteer town --code {} --correct", first[0]);
    council
        .run(&format!("{correct} willing=no"))
        .refused(&["closed"]);
    council.ok(&format!("{correct} consent=no"));

    let entered = council.ok(&format!("randomness town {DICE}"));
    assert_contains(&entered, "Term 1 is released");
    assert_eq!(council.ids(close).len(), 6);
    council.verified("town");
}

#[test]
fn more_letters_than_there_are_people_can_be_asked_for_again() {
    let council = town("entropy = 'ceremony'", "");
    let mail = "mail town --term 1 --letters 999 --ceremony 'Twenty dice on Monday'";
    for _ in 0..2 {
        council.run(mail).refused(&["no letters yet"]);
    }
}

/// When drand's quicknet published a round.
fn time_of(round: i64) -> Timestamp {
    Timestamp::from_second(1_692_803_367 + 3 * (round - 1)).unwrap()
}

fn restart_at(council: &mut Council, round: i64) -> Daemon {
    let offset = time_of(round).as_second() - Timestamp::now().as_second();
    restart_ahead(council, &offset.to_string())
}

/// Runs the command with `--wait`, and enters the round meanwhile. Gives its table.
fn waited_for(council: &Council, line: &str, round: i64) -> String {
    let mut command = council.command(&format!("{line} --wait --format csv"));
    let waiting = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn();

    let file = shared_path(&format!("data/drand/quicknet/round_{round}.json"));
    council.ok(&format!("randomness town --drand-file '{file}'"));
    String::from_utf8(waiting.unwrap().wait_with_output().unwrap().stdout).unwrap()
}

#[test]
#[ignore = "needs ../shared and faketime"]
fn drand_rounds_decide_the_letters_and_the_ticket() {
    let (of_letters, of_ticket) = (72_750, 72_900);
    let mut council = Council::stopped();

    let daemon = restart_at(&mut council, of_letters - 200);
    commit_town(&council, "entropy = 'drand'", "letters = 90");
    let mail = format!("mail town --term 1 --due {}", time_of(of_letters));
    council.run(&mail).refused(&["round 72750", "--wait"]);
    drop(daemon);

    let daemon = restart_at(&mut council, of_letters + 1);
    let letters = waited_for(&council, "mail town --term 1", of_letters);
    volunteer_all(&council, &column(&letters, "code"));
    let close = format!("close-pool town --term 1 --due {}", time_of(of_ticket));
    council.run(&close).refused(&["round 72900", "--wait"]);
    drop(daemon);

    let _daemon = restart_at(&mut council, of_ticket + 1);
    let panel = waited_for(&council, "close-pool town --term 1", of_ticket);
    assert_eq!(column(&panel, "id").len(), 6);
    assert_contains(&council.verified("town"), "2 drand rounds");
}
