//! A witness lets a log go on from a backup only if that reaches what it has cosigned.

use std::fs;

use super::{CEREMONIES, DICE, Witness, configure, serve, until_it_says, watched};
use crate::common::{Council, assert_contains};

/// A spare machine with `old.backup` from before term 1, and `new.backup` from after it. The
/// witness has cosigned `latest`, and the council's own machine is gone.
fn after_a_fire() -> (Council, Witness) {
    let (_daemon, council, [gazette]) = watched(CEREMONIES, ["gazette"]);
    let spare = Council::stopped();
    let back_up = |name| {
        council.ok(&format!("backup --output {name}"));
        fs::copy(council.path(name), spare.path(name)).unwrap();
    };

    council.ok(&format!("commit town {DICE}"));
    council.ok("randomness town --outcome 1234");
    back_up("old.backup");
    council.ok(&format!("announce town --term 1 {DICE}"));
    council.ok("randomness town --outcome 5678");
    back_up("new.backup");

    spare.write(
        "latest",
        until_it_says(&council, "checkpoint town", "— gazette"),
    );
    (spare, gazette)
}

#[test]
fn a_restore_that_reaches_the_witnessed_size_goes_on() {
    let (mut spare, gazette) = after_a_fire();
    spare.ok("restore new.backup --data data --checkpoint latest");
    let _daemon = serve(&mut spare);

    let said = spare.ok(&format!("announce town --term 2 {DICE}"));

    assert_contains(&said, "the ceremony may be held");
    spare.verified("town");
    let results = super::results(&spare, &super::trusting(&[&gazette]));
    assert_eq!(results, ["no_due_time"; 3]);
}

#[test]
fn a_fork_is_refused_until_the_witness_starts_afresh_in_the_open() {
    let (mut spare, gazette) = after_a_fire();
    spare.ok("restore old.backup --data data --fork 'The disk burned'");
    let _daemon = serve(&mut spare);
    until_it_says(&spare, "status town", "more than there are");

    let said = spare.ok(&format!("announce town --term 1 {DICE}"));
    assert_contains(&said, "do not hold the ceremony yet");
    spare
        .run("randomness town --outcome 9999")
        .refused(&["not taken yet"]);

    // Growing past the witness's size does not help.
    for line in ["publish town", "withdraw town resident-0001"] {
        spare.ok(line);
    }
    let status = until_it_says(&spare, "status town", "it has cosigned other entries");
    assert_contains(&status, "start afresh with a new key");

    let afresh = Witness::start("gazette", &gazette.log_key);
    configure(&spare, CEREMONIES, &[&afresh]);
    until_it_says(&spare, "status town", "the ceremony may be held");
    spare.ok("randomness town --outcome 9999");
    assert_contains(&spare.verified("town"), "cannot know of an earlier history");
}
