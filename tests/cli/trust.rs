//! What a doubter can check: ceremonies, abandoned draws, receipts and bundles.

use crate::common::{
    Council, assert_contains, assert_lacks, project_path, register, run, utf_16, windows_1252,
};

/// A town whose randomness comes from ceremonies, with its plan sealed by the first of them.
fn with_ceremonies() -> Council {
    let mut council = Council::start();
    council.found("panel_size = 5\nterms = 2\nentropy = 'ceremony'", 100);

    council
        .run("commit town")
        .refused(&["description is missing", "--ceremony"]);
    let committed = council.ok("commit town --ceremony 'Twenty dice, read from left to right'");
    assert_contains(&committed, "waits for the outcome");

    council.restart();
    council.run("draw town --term 1").refused(&["Twenty dice"]);

    council
        .run("randomness town --outcome ' - '")
        .refused(&["no digit or letter"]);
    let dice = "3 1 4 1 5 2 6 5 3 5 3 2 3 4 6 2 6 4 3 3";
    let entered = council.ok(&format!("randomness town --outcome '{dice}'"));
    assert_contains(&entered, "sealed");
    council
}

#[test]
fn a_ceremony_is_described_first_and_entered_once() {
    let council = with_ceremonies();
    let refused = |line: &str, says: &str| council.run(line).refused(&[says]);
    refused("randomness town --outcome 666", "entered once");

    let lottery = "announce town --term 1 --ceremony Lottery --due";
    refused(&format!("{lottery} 2020-01-01T18:00"), "already public");
    refused(&format!("{lottery} 2099-01-01"), "not a time");
    council.ok(&format!("{lottery} '2 days'"));
    refused("randomness town --outcome 666", "does not exist until");
    let status = council.ok("status town");
    assert_contains(&status, "term 1 waits for the ceremony “Lottery”, due at");

    let abandon = "abandon town --announcement --reason";
    refused(&format!("{abandon} ' '"), "reason is missing");
    council.ok(&format!("{abandon} 'The lottery was called off'"));

    refused(
        "draw town --term 1 --ceremony Dice",
        "announced, but there is no panel yet",
    );
    refused(
        "announce town --term 1 --ceremony Cards",
        "another value is already named",
    );
    refused("randomness town --outcome '1 2 𝟥'", "outside ASCII");
    council.ok("randomness town --outcome 123456");
    assert_eq!(council.ids("draw town --term 1").len(), 5);

    let verdict = council.verified("town");
    assert_contains(&verdict, "called off");
    assert_contains(&verdict, "“123456”");
}

#[test]
fn picking_a_panel_by_striking_others_off_shows_in_every_report() {
    let council = with_ceremonies();
    council.ok("announce town --term 1 --ceremony Dice");

    // Four friends cannot fill five seats.
    council.write("friends.csv", register(1..=4));
    council.ok("enroll town friends.csv --replace --yes");
    council
        .run("randomness town --outcome 123456")
        .refused(&["abandon --announcement"]);

    council.write("friends.csv", register(1..=5));
    council.ok("enroll town friends.csv");
    council.ok("randomness town --outcome 123456");
    council.ok("enroll town town.csv");

    assert_contains(
        &council.verified("town"),
        "96 rows left the register or became ineligible, and later came back",
    );
    for line in ["report town", "verify public.bundle"] {
        assert_contains(&council.ok(line), "who would have been drawn");
    }
}

#[test]
fn an_abandoned_cycle_shows_in_every_report_for_ever() {
    let council = Council::start();
    council.found("panel_size = 5\nterms = 2", 100);
    council.ok("commit town");
    let first_panel = council.ok("draw town --term 1");

    council.ok("abandon town --reason 'A district was missing'");
    council.run("draw town --term 2").refused(&["abandoned"]);
    council.ok("renew town");
    council.ok("draw town --term 1");

    assert_eq!(council.ok("draw town --term 1 --cycle 1"), first_panel);
    council.verified("town");
    for line in [
        "status town",
        "report town",
        "report town --format json",
        "report town --format html",
        "verify public.bundle",
    ] {
        assert_contains(&council.ok(line), "A district was missing");
    }
}

#[test]
fn a_public_bundle_gives_away_nobody_even_to_one_who_knows_the_register() {
    let council = where_everybody_sits();
    let twin = where_everybody_sits();
    let public = council.read("public.bundle");

    for identity in ["resident-", "Surname", "Street"] {
        assert_lacks(&council.read("auditor.bundle"), identity);
        assert_lacks(&twin.read("auditor.bundle"), identity);
        assert_lacks(&public, identity);
    }
    for feature in ["Northgate", "northgate"] {
        assert_lacks(&public, feature);
    }

    // The twin has the same people and the same panel. Yet the only hash in common is that of the
    // empty log, so nobody can use a hash to test a guess.
    let twins_public = twin.read("public.bundle");
    let hashes = public.split('"').filter(|word| is_hash(word));
    let (common, own): (Vec<_>, Vec<_>) = hashes.partition(|hash| twins_public.contains(hash));
    assert_eq!(common.len(), 1, "{common:?}");
    assert!(common[0].starts_with("e3b0c442"));
    assert!(own.len() > 10);
}

/// A town with one panel of all its people, and both of its bundles.
fn where_everybody_sits() -> Council {
    let council = Council::start();
    council.found("panel_size = 50\nterms = 1", 50);
    council.ok("commit town");
    council.ok("draw town --term 1");
    council.verified("town");
    council
}

fn is_hash(word: &str) -> bool {
    word.len() == 64 && word.bytes().all(|byte| byte.is_ascii_hexdigit())
}

#[test]
fn a_receipt_proves_a_place_in_the_committed_register() {
    let council = Council::start();
    council.found("panel_size = 5\nterms = 2", 100);
    council
        .run("receipt town resident-0042")
        .refused(&["not committed"]);

    // The receipt shows the district as it was committed.
    council.ok("commit town");
    council.ok("update town resident-0042 district=Elsewhere");
    council.ok("receipt town resident-0042 --output receipt");
    council.ok("checkpoint town --key --output key");
    let verdict = council.ok("verify receipt --key key");
    assert_contains(&verdict, "\"resident-0042\" is in the register");
    assert_contains(&verdict, "Northgate");
    assert_lacks(&verdict, "unconfirmed");

    let receipt = council.read("receipt");
    council.write("forged", receipt.replace("resident-0042", "resident-0043"));
    council
        .run("verify forged")
        .refused(&["not in the register to which cycle 1 was committed"]);

    // A latecomer gets a receipt only for a term.
    council.write("late.csv", register([101]));
    council.ok("enroll town late.csv");
    council
        .run("receipt town resident-0101")
        .refused(&["was not in the register"]);
    council.ok("draw town --term 1");
    council.ok("receipt town resident-0101 --term 1 --output receipt");
    let verdict = council.ok("verify receipt");
    assert_contains(&verdict, "announced for term 1 of cycle 1");
}

#[test]
fn a_checkpoint_serves_however_an_editor_saved_it() {
    let council = Council::start();
    council.found("panel_size = 5\nterms = 3", 20);
    council.verified("town");
    let note = council.ok("checkpoint town");

    let other_line_ends = note.replace('\n', " \r").into_bytes();
    for saved in [other_line_ends, windows_1252(&note), utf_16(&note)] {
        council.write("saved", saved);
        council.ok("verify public.bundle --since saved");
    }

    council.write("saved", "");
    council
        .run("verify public.bundle --since saved")
        .refused(&["the earlier checkpoint", "as the council published"]);
}

#[test]
#[ignore = "needs python3 with cryptography"]
fn the_python_verifier_accepts_a_true_bundle_and_no_other() {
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
    let verify = |bundle: &str| {
        let mut python = council.program("python3");
        python.arg(project_path("examples/verify_public.py"));
        run(python.args([bundle, "--key", key.trim(), "--since", "early"]))
    };

    verify("public.bundle").ok();

    let honest = council.read("public.bundle");
    let other_outcome = honest.replace("123456", "123457");
    let other_log_size = honest.replacen("\\n11\\n", "\\n10\\n", 1);
    let one_line_more = format!("{honest}{{}}\n");
    for forged in [other_outcome, other_log_size, one_line_more] {
        assert_ne!(forged, honest);
        council.write("forged", forged);
        verify("forged").exited_with(1);
    }
}
