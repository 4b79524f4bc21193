//! Backups that are encrypted to `age` recipients.

use age::pq::Identity;
use age::secrecy::ExposeSecret;

use super::pruning::kept;
use super::{bytes, lose, two_assemblies};
use crate::common::{Council, assert_contains, assert_lacks, run};

/// Writes a secret key to the file, and gives its recipient.
fn new_key(council: &Council, file: &str) -> String {
    let identity = Identity::generate();
    council.write(file, identity.to_string().expose_secret());
    identity.to_public().to_string()
}

#[test]
fn only_a_recipient_can_restore_an_encrypted_backup() {
    let council = two_assemblies();
    let recipient = new_key(&council, "key");
    new_key(&council, "other");

    council.ok(&format!("backup --output copy --recipient {recipient}"));

    let encrypted = bytes(&council, "copy");
    for file in [&encrypted, &bytes(&council, "copy.contents")] {
        assert_lacks(&String::from_utf8_lossy(file), "Surname");
    }
    council.run("check-backup copy").refused(&["--identity"]);
    council
        .run("check-backup copy --identity other")
        .refused(&["none of the given identities"]);
    council.write("cut", &encrypted[..encrypted.len() - 1]);
    council
        .run("check-backup cut --identity key")
        .refused(&["damaged"]);

    let told = council.ok("check-backup copy --identity other --identity key");
    assert_contains(&told, "town: 40 people");
    council.ok("restore copy --identity key --data spare --fork Test");
}

#[test]
fn an_unfit_recipient_gives_no_backup_and_is_not_repeated() {
    let council = two_assemblies();
    new_key(&council, "key");
    council.write("none", "# To be filled in\n");

    for (flags, cause) in [
        ("--recipient age1typo", "not an age public key"),
        ("--recipients-file key", "is a secret key"),
        ("--recipients-file none", "names no recipient"),
    ] {
        let ran = council.run(&format!("backup --output copy {flags}"));
        assert_lacks(&ran.err, council.read("key").trim());
        ran.refused(&[cause]);
        assert!(!council.path("copy").exists());
    }
}

#[test]
fn encrypted_backups_are_proven_pruned_and_protected_without_the_secret_key() {
    let mut council = two_assemblies();
    council.write("recipients", new_key(&council, "key"));
    let single = "backup --output copy --recipients-file recipients";
    let nightly = "backup --folder nightly --keep 2 --recipients-file recipients";
    council.ok(single);
    council.ok(nightly);
    lose(&mut council, "village");

    council.run(single).refused(&["more of village"]);
    for _ in 0..3 {
        council.ok(nightly);
    }

    let expected = [1, 3, 4].map(|number| {
        ["", ".contents"].map(|ending| format!("allot-00000{number}.backup.age{ending}"))
    });
    assert_eq!(kept(&council), expected.concat());

    let list = format!("nightly/{}", super::names_in(&council, "nightly")[1]);
    std::fs::remove_file(council.path(&list)).unwrap();
    council.ok(nightly);
    assert_eq!(kept(&council)[0], "allot-000001.backup.age");
}

#[test]
#[ignore = "needs age"]
fn the_age_program_opens_what_we_write_and_we_open_what_it_writes() {
    // This backup is longer than one of age's chunks.
    let council = Council::start();
    council.found("panel_size = 5\nterms = 3", 2_000);
    let tool = |name: &str, line: &str| run(council.program(name).args(line.split(' '))).ok();
    tool("age-keygen", "-o key");
    council.write("recipients", tool("age-keygen", "-y key"));

    council.ok("backup --output plain");
    council.ok("backup --output ours --recipients-file recipients");
    tool("age", "--decrypt --identity key --output opened ours");

    assert!(bytes(&council, "plain").len() > 64 << 10);
    assert!(bytes(&council, "opened") == bytes(&council, "plain"));

    tool("age", "-R recipients --output binary plain");
    tool("age", "-R recipients --armor --output armored plain");
    for file in ["ours", "binary", "armored"] {
        let told = council.ok(&format!("check-backup {file} --identity key"));
        assert_contains(&told, "The backup restores");
    }
}
