//! What a doubter can check: ceremonies, abandoned draws, receipts, bundles and restores.

use crate::common::{Council, column, python_has, run};

fn with_ceremonies() -> Council {
    let mut council = Council::start();
    council.found("panel_size = 5\nterms = 2\nentropy = \"ceremony\"", 100);
    council
        .run("commit town")
        .refused(&["description is missing", "--ceremony"]);
    assert!(
        council
            .ok("commit town --ceremony 'Twenty dice, read from left to right'")
            .contains("waits for the outcome")
    );
    council.restart();
    council.run("draw town --term 1").refused(&["Twenty dice"]);
    council
        .run("randomness town --outcome ' - '")
        .refused(&["no digit or letter"]);
    assert!(
        council
            .ok("randomness town --outcome '3 1 4 1 5 2 6 5 3 5 3 2 3 4 6 2 6 4 3 3'")
            .contains("sealed")
    );
    council
}

#[test]
fn a_ceremony_is_described_first_and_entered_once() {
    let council = with_ceremonies();
    council
        .run("randomness town --outcome 666")
        .refused(&["entered once"]);
    council
        .run("announce town --term 1 --ceremony Lottery --due 2020-01-01T18:00")
        .refused(&["already public"]);
    council
        .run("announce town --term 1 --ceremony Lottery --due 2099-01-01")
        .refused(&["not a time"]);
    council.ok("announce town --term 1 --ceremony Lottery --due '2 days'");
    council
        .run("randomness town --outcome 666")
        .refused(&["does not exist until"]);
    assert!(
        council
            .ok("status town")
            .contains("term 1 waits for the ceremony “Lottery”, due at")
    );
    council
        .run("abandon town --announcement --reason ' '")
        .refused(&["reason is missing"]);
    council.ok("abandon town --announcement --reason 'The lottery was called off'");

    council
        .run("draw town --term 1 --ceremony Dice")
        .refused(&["announced, but there is no panel yet"]);
    council
        .run("announce town --term 1 --ceremony Cards")
        .refused(&["another value is already named"]);
    council
        .run("randomness town --outcome '1 2 𝟥'")
        .refused(&["outside ASCII"]);
    council.ok("randomness town --outcome 123456");
    assert_eq!(
        column(&council.ok("draw town --term 1 --format csv"), "id").len(),
        5
    );
    let verdict = council.verified("town");
    for words in ["called off", "“123456”"] {
        assert!(verdict.contains(words), "{verdict}");
    }
}

#[test]
fn picking_a_panel_by_striking_others_off_shows_in_every_report() {
    let council = with_ceremonies();
    council.ok("announce town --term 1 --ceremony Dice");
    council.write("friends.csv", crate::common::register(1..=4));
    council.ok("enroll town friends.csv --replace --yes");
    council
        .run("randomness town --outcome 123456")
        .refused(&["abandon --announcement"]);
    council.write("friends.csv", crate::common::register(1..=5));
    council.ok("enroll town friends.csv");
    council.ok("randomness town --outcome 123456");
    council.ok("enroll town town.csv");
    assert!(
        council
            .verified("town")
            .contains("96 rows left the register or became ineligible, and later came back")
    );
    for line in ["report town", "verify public.bundle"] {
        assert!(
            council.ok(line).contains("who would have been drawn"),
            "{line}"
        );
    }
}

#[test]
fn an_abandoned_cycle_shows_in_every_report_for_ever() {
    let council = Council::start();
    council.found("panel_size = 5\nterms = 2", 100);
    council.ok("commit town");
    let first = council.ok("draw town --term 1");
    council.ok("abandon town --reason 'A district was missing'");
    council.run("draw town --term 2").refused(&["abandoned"]);
    council.ok("renew town");
    council.ok("draw town --term 1");
    assert_eq!(council.ok("draw town --term 1 --cycle 1"), first);
    council.verified("town");
    for line in [
        "status town",
        "report town",
        "report town --format json",
        "report town --format html",
        "verify public.bundle",
    ] {
        assert!(
            council.ok(line).contains("A district was missing"),
            "{line}"
        );
    }
}

#[test]
fn a_public_bundle_gives_away_nobody_even_to_one_who_knows_the_register() {
    let bundles = [(); 2].map(|()| {
        let council = Council::start();
        council.found("panel_size = 50\nterms = 1", 50);
        council.ok("commit town");
        council.ok("draw town --term 1");
        council.verified("town");
        assert!(
            ["resident-", "Surname", "Street"]
                .iter()
                .all(|text| !council.read("auditor.bundle").contains(text))
        );
        council.read("public.bundle")
    });
    assert!(
        ["resident-", "Surname", "Street", "Northgate", "northgate"]
            .iter()
            .all(|text| !bundles[0].contains(text))
    );
    // The same people and the same panel, yet no hash in common but the empty log's: so none can test a guess.
    let hashes = bundles[0]
        .split('"')
        .filter(|word| word.len() == 64 && word.bytes().all(|byte| byte.is_ascii_hexdigit()));
    let (shared, own): (Vec<_>, Vec<_>) = hashes.partition(|hash| bundles[1].contains(hash));
    assert!(shared.len() == 1 && shared[0].starts_with("e3b0c442") && own.len() > 10);
}

#[test]
fn a_receipt_proves_a_place_in_the_committed_register() {
    let council = Council::start();
    council.found("panel_size = 5\nterms = 2", 100);
    council
        .run("receipt town resident-0042")
        .refused(&["not committed"]);
    council.ok("commit town");
    council.ok("update town resident-0042 district=Elsewhere");
    council.ok("receipt town resident-0042 --output receipt");
    council.ok("checkpoint town --key --output key");
    let verdict = council.ok("verify receipt --key key");
    assert!(
        verdict.contains("\"resident-0042\" is in the register")
            && verdict.contains("Northgate")
            && !verdict.contains("unconfirmed")
    );
    council.write(
        "forged",
        council
            .read("receipt")
            .replace("resident-0042", "resident-0043"),
    );
    council
        .run("verify forged")
        .refused(&["not in the register to which cycle 1 was committed"]);
    council.write("late.csv", crate::common::register([101]));
    council.ok("enroll town late.csv");
    council
        .run("receipt town resident-0101")
        .refused(&["was not in the register"]);
    council.ok("draw town --term 1");
    council.ok("receipt town resident-0101 --term 1 --output receipt");
    assert!(
        council
            .ok("verify receipt")
            .contains("announced for term 1 of cycle 1")
    );
}

#[test]
fn a_checkpoint_serves_however_an_editor_saved_it() {
    let council = Council::start();
    council.found("panel_size = 5\nterms = 3", 20);
    council.verified("town");
    let note = council.ok("checkpoint town");
    let utf_16 = "\u{feff}"
        .encode_utf16()
        .chain(note.encode_utf16())
        .flat_map(u16::to_le_bytes)
        .collect();
    for saved in [
        note.replace('\n', " \r").into(),
        encoding_rs::WINDOWS_1252.encode(&note).0.into_owned(),
        utf_16,
    ] {
        council.write("saved", saved);
        council.ok("verify public.bundle --since saved");
    }
    council.write("saved", "");
    council
        .run("verify public.bundle --since saved")
        .refused(&["the earlier checkpoint", "as the council published"]);
}

#[test]
fn an_old_backup_is_refused_or_forks_in_the_open() {
    let council = Council::start();
    council.found("panel_size = 5\nterms = 3", 100);
    council.ok("commit town");
    council.ok("backup --output old.backup");
    let first = council.ok("draw town --term 1 --format csv");
    council.ok("backup --output new.backup");
    // As Notepad would save it.
    council.write(
        "latest",
        format!(
            "\u{feff}{}",
            council.ok("checkpoint town").replace('\n', "\r\n")
        ),
    );
    let file = |name: &str| council.path(name).display().to_string();

    let mut spare = Council::stopped();
    let restore =
        |backup: &str, more: &str| format!("restore '{}' --data data {more}", file(backup));
    let latest = format!("--checkpoint '{}'", file("latest"));
    spare
        .run(&restore("old.backup", &latest))
        .refused(&["could be drawn again", "--fork"]);
    spare
        .run(&restore("new.backup", ""))
        .refused(&["no checkpoint was given"]);
    spare.ok(&restore("new.backup", &latest));
    spare
        .run(&restore("new.backup", &latest))
        .refused(&["not empty"]);
    spare.restart();
    spare.ok(&format!(
        "status town --token-file '{}'",
        file("data/admin.token")
    ));
    assert_eq!(spare.ok("draw town --term 1 --format csv"), first);
    spare.ok("draw town --term 2");
    spare.verified("town");
    assert!(
        spare
            .ok(&format!(
                "verify auditor.bundle --since '{}'",
                file("latest")
            ))
            .contains("only appended")
    );

    spare.kill();
    std::fs::remove_dir_all(spare.path("data")).unwrap();
    spare.ok(&restore(
        "old.backup",
        &format!("{latest} --fork 'The disk burned'"),
    ));
    spare.restart();
    spare.ok("draw town --term 1");
    assert!(
        spare.verified("town").contains("The log forked")
            && spare.ok("report town").contains("The disk burned")
    );
    spare
        .run(&format!(
            "verify public.bundle --since '{}'",
            file("latest")
        ))
        .refused(&["history was rewritten"]);
}

#[test]
fn the_python_verifier_accepts_a_true_bundle_and_no_other() {
    if !python_has("cryptography") {
        return;
    }
    let council = with_ceremonies();
    council.ok("checkpoint town --output early");
    for term in [1, 2] {
        council.ok(&format!("announce town --term {term} --ceremony Würfel"));
        council.ok("randomness town --outcome 123456");
    }
    council.ok("invite town --term 1 --acceptance 50%");
    council.ok("close-wave town --term 1 --yes");
    council.verified("town");
    let key = council.ok("checkpoint town --key");
    let check = |bundle: &str| {
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/verify_public.py");
        let arguments = [script, bundle, "--key", key.trim(), "--since", "early"];
        run(std::process::Command::new("python3")
            .args(arguments)
            .current_dir(council.path("")))
    };
    check("public.bundle").ok();
    let honest = council.read("public.bundle");
    for forged in [
        honest.replace("123456", "123457"),
        honest.replacen("\\n11\\n", "\\n10\\n", 1),
        honest.clone() + "{}\n",
    ] {
        assert_ne!(forged, honest);
        council.write("forged", forged);
        assert_eq!(check("forged").code, Some(1));
    }
}
