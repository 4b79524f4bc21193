//! Taking backups: what they hold, what they may replace, and the proof that they restore.

mod encryption;
mod pruning;

use std::fs;

use crate::common::{Council, assert_contains, copy_folder, project_path, settings};

/// A council with `town`, which has people, and `village`, which has none.
fn two_assemblies() -> Council {
    let council = Council::start();
    council.found("panel_size = 5\nterms = 3", 40);

    let village = settings("panel_size = 5\nterms = 3").replace("\"town\"", "\"village\"");
    council.write("village.toml", village);
    council.ok("create village.toml");
    council
}

/// Restarts the daemon with an assembly that it cannot open.
fn damage(council: &mut Council, name: &str) {
    council.kill();
    council.write(&format!("data/assemblies/{name}/current"), "garbled");
    council.restart();
}

/// Restarts the daemon without an assembly's folder.
fn lose(council: &mut Council, name: &str) {
    council.kill();
    fs::remove_dir_all(council.path(&format!("data/assemblies/{name}"))).unwrap();
    council.restart();
}

fn bytes(council: &Council, name: &str) -> Vec<u8> {
    fs::read(council.path(name)).unwrap()
}

/// The names in a folder, in order.
fn names_in(council: &Council, folder: &str) -> Vec<String> {
    let files = fs::read_dir(council.path(folder)).unwrap();
    let mut names: Vec<_> = files
        .map(|file| file.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn a_backup_needs_no_write_to_the_data_disk() {
    let council = two_assemblies();
    // A folder in the place of the file's draft makes every write of it fail.
    fs::create_dir(council.path("data/last-backup.new")).unwrap();

    council.ok("backup --output copy");

    assert!(!council.path("data/last-backup").exists());
    assert_contains(&council.ok("check-backup copy"), "The backup restores");
}

#[test]
fn a_damaged_assembly_costs_neither_the_others_their_backup_nor_the_last_good_one() {
    let mut council = two_assemblies();
    council.ok("backup --output copy");
    council.ok("checkpoint town --output latest");
    let good = bytes(&council, "copy");
    fs::remove_file(council.path("data/last-backup")).unwrap();
    damage(&mut council, "village");

    council
        .run("backup --output copy")
        .refused(&["lacks village", "copy.incomplete"]);

    assert_eq!(bytes(&council, "copy"), good);
    assert!(!council.path("data/last-backup").exists());
    council
        .run("check-backup copy.incomplete")
        .refused(&["lacks village", "the rest restores"]);

    let restored = council.run("restore copy.incomplete --data spare --checkpoint latest");
    assert_contains(&restored.exited_with(0).err, "lacks village");
    assert_eq!(names_in(&council, "spare/assemblies"), ["town"]);
}

#[test]
fn an_emptier_backup_does_not_replace_a_fuller_one() {
    let mut council = two_assemblies();
    council.kill();
    copy_folder(&council.path("data"), &council.path("earlier"));
    council.restart();
    council.ok("backup --output copy");
    council.ok("commit town");
    council.ok("backup --output copy");
    let good = bytes(&council, "copy");

    council.kill();
    fs::rename(council.path("data"), council.path("later")).unwrap();
    fs::rename(council.path("earlier"), council.path("data")).unwrap();
    council.restart();
    council
        .run("backup --output copy")
        .refused(&["more of town than", "copy.emptier"]);

    lose(&mut council, "village");
    council
        .run("backup --output copy")
        .refused(&["more of town, village", "copy.emptier-2"]);
    assert_eq!(bytes(&council, "copy"), good);
}

#[test]
fn a_deleted_assembly_is_no_loss_and_its_record_is_restored() {
    let mut council = two_assemblies();
    council.ok("backup --output copy");
    lose(&mut council, "village");
    let record = "deleted/village.1800000000.json";
    let text = "{\n  \"name\": \"village\",\n  \"reason\": \"Übung\"\n}\n";
    fs::create_dir_all(council.path("data/deleted")).unwrap();
    council.write(&format!("data/{record}"), text);

    council.ok("backup --output copy");
    council.ok("restore copy --data spare --fork Test");

    assert_eq!(council.read(&format!("spare/{record}")), text);
}

#[test]
fn the_check_holds_a_backup_to_its_bytes_and_a_checkpoint_and_leaves_nothing_behind() {
    let council = Council::after_first_draw("");
    council.ok("backup --output copy");
    council.ok("checkpoint town --output reached");
    council.ok("draw town --term 2");
    council.ok("checkpoint town --output later");
    let mut flipped = bytes(&council, "copy");
    let middle = flipped.len() / 2;
    flipped[middle] ^= 1;
    council.write("flipped", flipped);
    fs::create_dir(council.path("scratch")).unwrap();
    let check = |more: &str| council.run(&format!("check-backup --scratch scratch {more}"));

    let told = check("copy --checkpoint reached").ok();
    check("copy --checkpoint later").refused(&["could be drawn again"]);
    check("flipped").refused(&["damaged"]);

    assert_contains(&told, "town: 300 people, 1 released term");
    assert!(names_in(&council, "scratch").is_empty());
    council.run("verify copy").refused(&["check-backup"]);
}

#[test]
fn a_backup_of_format_1_passes_the_check() {
    let council = Council::stopped();
    let fixture = project_path("tests/fixtures/format-1/backup");
    fs::copy(fixture, council.path("old")).unwrap();

    assert_contains(&council.ok("check-backup old"), "The backup restores");
}

#[test]
fn a_backup_token_takes_backups_of_the_whole_daemon_and_does_nothing_else() {
    let council = two_assemblies();
    council.ok("token create nightly --role backup --output nightly");

    council.ok("backup --output copy --token-file nightly");

    for other in ["list", "status town", "token list", "commit town"] {
        let refused = council.run(&format!("{other} --token-file nightly"));
        refused.refused(&["nightly"]);
    }
    council
        .run("token create local --role backup --assembly town")
        .refused(&["cannot be confined"]);
}
