//! Restoring a backup on a spare machine. An old backup is refused, or forks the log in the open.

use std::fs;

use crate::common::{Council, assert_contains};

/// A machine with no data yet, and with what a council had saved:
///
/// - `old.backup` from before its first term, and `new.backup` from after it;
/// - `latest`, its last checkpoint;
/// - `first-panel.csv`;
/// - `old.token`, its admin's token.
fn spare_machine() -> Council {
    let council = Council::start();
    council.found("panel_size = 5\nterms = 3", 100);
    council.ok("commit town");
    council.ok("backup --output old.backup");
    let first_panel = council.csv("draw town --term 1");
    council.ok("backup --output new.backup");

    let spare = Council::stopped();
    for backup in ["old.backup", "new.backup"] {
        fs::copy(council.path(backup), spare.path(backup)).unwrap();
    }
    // The checkpoint is saved as Notepad would save it.
    let checkpoint = council.ok("checkpoint town").replace('\n', "\r\n");
    spare.write("latest", format!("\u{feff}{checkpoint}"));
    spare.write("first-panel.csv", first_panel);
    spare.write("old.token", council.read("data/admin.token"));
    spare
}

#[test]
fn only_a_backup_that_reaches_the_latest_checkpoint_is_restored() {
    let mut spare = spare_machine();
    spare
        .run("restore old.backup --data data --checkpoint latest")
        .refused(&["could be drawn again", "--fork"]);
    spare
        .run("restore new.backup --data data")
        .refused(&["no checkpoint was given"]);

    let restore = "restore new.backup --data data --checkpoint latest";
    spare.ok(restore);
    spare.run(restore).refused(&["not empty"]);
    spare.restart();

    spare.ok("status town --token-file old.token");
    let first_panel = spare.csv("draw town --term 1");
    assert_eq!(first_panel, spare.read("first-panel.csv"));

    spare.ok("draw town --term 2");
    spare.verified("town");
    let verdict = spare.ok("verify auditor.bundle --since latest");
    assert_contains(&verdict, "only appended");
}

#[test]
fn an_old_backup_forks_in_the_open() {
    let mut spare = spare_machine();

    spare.ok("restore old.backup --data data --checkpoint latest --fork 'The disk burned'");
    spare.restart();
    spare.ok("draw town --term 1");

    let verdict = spare.verified("town");
    assert_contains(&verdict, "The log forked");
    assert_contains(
        verdict.lines().nth(2).unwrap(),
        "a draw may have been repeated",
    );
    assert_contains(&spare.ok("report town"), "The disk burned");
    spare
        .run("verify public.bundle --since latest")
        .refused(&["history was rewritten"]);
}

#[test]
fn a_damaged_assembly_is_put_back_without_rolling_the_others_back() {
    let mut council = Council::after_first_draw("");
    let panel = council.csv("panel town --term 1");
    council.write("latest", council.ok("checkpoint town"));
    let village = council.read("town.toml").replace("town", "village");
    council.write("village.toml", village);
    council.ok("create village.toml");
    council.ok("backup --output older.backup");
    council.ok("enroll village town.csv");
    let log = council.ok("log village");

    let restore = "restore older.backup --data data --checkpoint latest --only";
    council.run(&format!("{restore} town")).exited_with(1);
    council.kill();
    council.write("data/assemblies/town/current", "garbled");
    let in_the_way = council.run(&format!("{restore} town"));
    in_the_way.refused(&["may be the last copy"]);
    let misspelt = council.run(&format!("{restore} twon"));
    misspelt.refused(&["does not hold", "village"]);

    fs::rename(council.path("data/assemblies/town"), council.path("kept")).unwrap();
    let unproven = council.run("restore older.backup --data data --only town");
    unproven.refused(&["no checkpoint was given"]);
    council.ok(&format!("{restore} town"));
    assert!(!council.path("data/restoring").exists());
    council.restart();

    assert_eq!(council.ok("log village"), log);
    assert_eq!(council.csv("panel town --term 1"), panel);
    council.ok("draw town --term 2");
    council.verified("town");
}
