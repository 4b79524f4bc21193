//! A witness lets a log go on from a backup if that reaches what it has cosigned. Its operator can
//! accept less, but never the loss of a draw or a wave.

use std::fs;

use super::{CEREMONIES, DICE, Witness, configure, serve, until_it_says, watched};
use crate::common::{Council, assert_contains, files_below, run};

/// A spare machine with `old.backup` from before term 1, and `new.backup` from after it. Then these
/// `last_steps` were taken, the witness cosigned `latest`, and the council's own machine was lost.
fn after_a_fire(last_steps: &[&str]) -> (Council, Witness) {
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
    until_it_says(&council, "checkpoint town", "— gazette");
    back_up("new.backup");
    for line in last_steps {
        council.ok(line);
    }

    spare.write(
        "latest",
        until_it_says(&council, "checkpoint town", "— gazette"),
    );
    (spare, gazette)
}

#[test]
fn a_restore_that_reaches_the_witnessed_size_goes_on() {
    let (mut spare, gazette) = after_a_fire(&[]);
    spare.ok("restore new.backup --data data --checkpoint latest");
    let _daemon = serve(&mut spare);

    let said = spare.ok(&format!("announce town --term 2 {DICE}"));

    assert_contains(&said, "the ceremony may be held");
    spare.verified("town");
    let results = super::results(&spare, &super::trusting(&[&gazette]));
    assert_eq!(results, ["no_due_time"; 3]);
}

/// The witness's command for the council's bundle as it is now. The witness is stopped for it.
fn accept(council: &Council, witness: &mut Witness) -> std::process::Command {
    council.verified("town");
    witness.kill();
    let mut command = witness.command();
    command
        .arg("--accept-restore")
        .arg(council.path("public.bundle"));
    command
}

#[test]
fn a_restore_that_has_every_draw_and_wave_goes_on_once_the_witness_accepts_it() {
    let (mut spare, mut gazette) = after_a_fire(&["publish town", "withdraw town resident-0001"]);
    let said =
        spare.run("restore new.backup --data data --checkpoint latest --fork 'The disk burned'");
    assert_contains(&said.exited_with(0).err, "ask them to accept the restore");
    let _daemon = serve(&mut spare);
    until_it_says(&spare, "status town", "accept the restore");

    let said = run(&mut accept(&spare, &mut gazette)).ok();
    assert_contains(&said, "goes on without 2 entries");
    fs::copy(spare.path("public.bundle"), spare.path("accepted.bundle")).unwrap();
    let key = gazette.key().to_owned();
    gazette.restart();
    assert_eq!(gazette.key(), key);

    let said = spare.ok(&format!("announce town --term 2 {DICE}"));
    assert_contains(&said, "the ceremony may be held");
    assert_contains(&spare.verified("town"), "The disk burned");
    let files = files_below(gazette.folder.path());
    let is_given_up =
        |file: &std::path::PathBuf| file.extension().is_some_and(|end| end == "cosigned");
    let given_up = files.into_iter().find(is_given_up).unwrap();
    let lines = |note: String| Vec::from_iter(note.lines().take(3).map(String::from));
    assert_eq!(
        lines(fs::read_to_string(given_up).unwrap()),
        lines(spare.read("latest"))
    );

    // The same bundle does not turn the witness back.
    gazette.kill();
    let mut again = gazette.command();
    run(again
        .arg("--accept-restore")
        .arg(spare.path("accepted.bundle")))
    .refused(&["a draw or a wave"]);
}

#[test]
fn no_restore_is_accepted_that_loses_a_wave_or_hides_what_it_gave_up() {
    for (last_step, checkpoint, says) in [
        (
            "invite town --term 1 --letters-per-seat 1",
            "--checkpoint latest",
            "a draw or a wave",
        ),
        ("publish town", "", "records no new restore"),
    ] {
        let (mut spare, mut gazette) = after_a_fire(&[last_step]);
        spare.ok(&format!(
            "restore new.backup --data data {checkpoint} --fork 'The disk burned'"
        ));
        let _daemon = serve(&mut spare);

        run(&mut accept(&spare, &mut gazette)).refused(&[says]);
    }
}

#[test]
fn a_log_that_lacks_a_draw_stays_refused_and_can_change_witnesses_only_in_the_open() {
    let (mut spare, mut gazette) = after_a_fire(&[]);
    spare.ok("restore old.backup --data data --checkpoint latest --fork 'The disk burned'");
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
    until_it_says(&spare, "status town", "it has cosigned other entries");
    run(&mut accept(&spare, &mut gazette)).refused(&["a draw or a wave"]);

    let afresh = Witness::start("gazette", &gazette.log_key);
    configure(&spare, CEREMONIES, &[&afresh]);
    until_it_says(&spare, "status town", "the ceremony may be held");
    spare.ok("randomness town --outcome 9999");
    assert_contains(&spare.verified("town"), "cannot know of an earlier history");
}
