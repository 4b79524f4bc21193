//! Retention periods and the deletion of an assembly, as a clerk and an admin meet them.

use std::fs;

use crate::common::{
    Council, assert_contains, assert_lacks, files_below, project_path, register, run, settings,
};

const TERMS: &str = "panel_size = 6\nterms = 3";
const AT_ONCE: &str = "[retention]\nleft = '0 days'\nreplaced = '0 days'";

/// The bytes of every file in the data directory and of a new backup.
fn everything_stored(council: &Council, backup: &str) -> String {
    council.ok(&format!("backup --output {backup}"));

    let mut files = files_below(&council.path("data"));
    files.push(council.path(backup));
    let bytes: Vec<u8> = files.iter().flat_map(fs::read).flatten().collect();
    String::from_utf8_lossy(&bytes).into_owned()
}

/// In mid-cycle: fifty have left, one member has moved twice, and only then periods are set.
/// Gives that member, and the leavers who were not drawn.
fn town_with_leavers(council: &Council) -> (String, Vec<String>) {
    let drawn = council.ids("panel town --term 1");
    council.write("later.csv", register(1..=250));
    council.ok("enroll town later.csv --replace");

    let member = drawn.iter().min().unwrap().clone();
    council.ok(&format!("update town {member} address=SecretShelterLane"));
    council.ok(&format!("update town {member} address=Elsewhere"));

    assert_contains(&council.ok("erase-due town"), "Nothing is due.");
    council.write("periods.toml", settings(&format!("{TERMS}\n{AT_ONCE}")));
    let tried = council.ids("due town --settings periods.toml");
    council.ok("configure periods.toml");

    let mut leavers: Vec<_> = (251..=300).map(|n| format!("resident-{n:04}")).collect();
    leavers.retain(|id| !drawn.contains(id));
    assert_eq!(tried, leavers);
    (member, leavers)
}

#[test]
fn leavers_and_old_addresses_are_in_no_file_and_no_new_backup_once_erased() {
    let council = Council::after_first_draw("");
    let drawn = council.ids("panel town --term 1");
    let (member, leavers) = town_with_leavers(&council);
    let counts = format!("{} rows and 2 replaced versions", leavers.len());
    assert_contains(&council.ok("due town"), &counts);
    let before = everything_stored(&council, "before.backup");
    assert!(before.contains("SecretShelterLane") && before.contains(&leavers[0]));

    assert_contains(&council.ok("erase-due town"), &counts);

    let after = everything_stored(&council, "after.backup");
    assert!(!after.contains("SecretShelterLane") && after.contains("Elsewhere"));
    for id in &leavers {
        let name = id.replace("resident-", "Surname");
        assert!(!after.contains(id) && !after.contains(&name), "{id}");
    }
    assert_contains(&council.ok("status town"), &format!("Erased: {counts}."));
    assert_contains(&council.ok("log town"), "2 replaced versions erased");

    assert_eq!(council.ids("panel town --term 1"), drawn);
    assert_contains(&council.ok("sitting town"), "Elsewhere");
    council.ok(&format!("receipt town {member} --output receipt.json"));
    council.ok("verify receipt.json");
    council.write("checkpoint", council.ok("checkpoint town"));
    council.ok("restore after.backup --data restored --checkpoint checkpoint");
    council.ok("draw town --term 2");
    council.verified("town");
}

#[test]
#[ignore = "needs python3 with cryptography"]
fn the_python_verifier_takes_a_change_of_periods_and_a_batch() {
    let council = Council::after_first_draw("");
    town_with_leavers(&council);
    council.ok("erase-due town");
    council.ok("draw town --term 2");
    council.verified("town");

    let mut python = council.program("python3");
    python.arg(project_path("examples/verify_public.py"));
    run(python.arg("public.bundle")).ok();
}

#[test]
fn init_writes_periods_and_unclear_ones_are_refused() {
    let council = Council::stopped();
    council.write("town.csv", register(1..=300));
    council.ok("init town.csv --output town.toml");
    let written = council.read("town.toml");
    assert_contains(&written, "\n[retention]\nleft = \"6 months\"");
    council.ok("check town.toml town.csv");

    for (line, says) in [
        ("left = \"6m\"", "stands for minutes, not months"),
        ("left = 6", "a number with its unit"),
        ("", "nobody would ever be erased"),
    ] {
        council.write("bad.toml", written.replace("left = \"6 months\"", line));
        let checked = council.run("check bad.toml town.csv");
        checked.refused(&["retention.left", says]);
    }
}

#[test]
fn a_deleted_assembly_leaves_only_its_record() {
    let mut council = Council::after_first_draw("");
    let checkpoint = council.ok("checkpoint town");
    let key = council.ok("checkpoint town --key");
    let token = council.ok("token create local --role admin --assembly town");
    council.write("local.token", token);
    let as_local = |council: &Council, line: &str| {
        let mut command = council.command(line);
        run(command.env("ALLOT_TOKEN_FILE", "local.token"))
    };

    let delete = "delete town --reason 'It was a trial'";
    council.run(delete).refused(&["--confirm"]);
    let misnamed = council.run(&format!("{delete} --confirm Town"));
    misnamed.refused(&["--confirm"]);
    let unexplained = council.run("delete town --reason ' ' --confirm town");
    unexplained.refused(&["--reason"]);
    let unknown = council.run("delete ../assemblies --reason x --confirm ../assemblies");
    unknown.refused(&["no assembly"]);
    as_local(&council, &format!("{delete} --confirm town")).refused(&["local"]);
    as_local(&council, "status town").ok();

    council.ok(&format!("{delete} --confirm town"));

    for backup in ["first.backup", "second.backup"] {
        let stored = everything_stored(&council, backup);
        assert!(!stored.contains("Surname") && stored.contains("It was a trial"));

        let record = &council.json("list --deleted")[0];
        assert_eq!(record["checkpoint"], checkpoint.as_str());
        assert_eq!(record["key"], key.trim());
        assert_eq!(record["by"], "admin");
        let listed = council.run("list").exited_with(0);
        assert_contains(&listed.err, "Reason given: It was a trial");
        assert_lacks(&listed.out, "town");

        council.run("status town").refused(&["has been deleted"]);
        council.write("again.toml", settings(TERMS).replace("town", "TOWN"));
        council.run("create again.toml").refused(&["not given out"]);
        as_local(&council, "list").exited_with(1);
        council.restart();
    }
}

#[test]
fn a_damaged_assembly_can_be_deleted_and_keeps_its_checkpoint_and_key() {
    let mut council = Council::after_first_draw("");
    let checkpoint = council.ok("checkpoint town");
    let key = council.ok("checkpoint town --key");
    council.kill();
    council.write("data/assemblies/town/current", "unreadable");
    council.restart();
    assert_contains(&council.run("list").err, "town cannot be opened");

    council.ok("delete town --reason damaged --confirm town");

    assert_lacks(&council.run("list").err, "cannot be opened");
    let record = &council.json("list --deleted")[0];
    assert_eq!(record["checkpoint"], checkpoint.as_str());
    assert_eq!(record["key"], key.trim());
    assert!(!everything_stored(&council, "new.backup").contains("Surname"));
}
