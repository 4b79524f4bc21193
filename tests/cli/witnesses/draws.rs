//! Draws under witnesses that are up, down, back again, or gone for good.

use base64::Engine;
use base64::prelude::BASE64_STANDARD as BASE64;
use sha2::{Digest, Sha256};

use super::{
    CEREMONIES, DICE, Witness, configure, results, serve, trusting, until_it_says, watched,
};
use crate::common::{Council, assert_contains, assert_lacks, column, project_path, run, settings};

#[test]
fn a_quorum_dates_every_draw_and_a_witness_that_is_down_only_delays() {
    let (mut daemon, mut council, [mut a, mut b, c]) = watched(CEREMONIES, ["a", "b", "c"]);

    a.kill();
    let said = council.ok(&format!("commit town {DICE}"));
    assert_contains(&said, "the ceremony may be held");
    assert_lacks(&said, "Publish");
    council.ok("randomness town --outcome 1234");

    b.kill();
    let said = council.ok(&format!("announce town --term 1 {DICE}"));
    assert_contains(&said, "do not hold the ceremony yet: 1 of the 2");
    let early = council.run("randomness town --outcome 5678");
    early.refused(&["not taken yet", "allot configure"]);
    let status = council.ok("status town");
    assert_contains(&status, "WITNESSES: the draw waits");
    assert_contains(&status, "The witness b cannot be reached");
    assert_contains(
        &council.ok("report town --format html"),
        "Waiting for witnesses",
    );

    // The daemon forgets what size each witness has, and the witness must not.
    daemon.kill();
    b.restart();
    let _daemon = serve(&mut council);
    until_it_says(&council, "status town", "the ceremony may be held");
    council.ok("randomness town --outcome 5678");

    until_it_says(&council, "checkpoint town", "— b ");
    until_it_says(&council, "checkpoint town", "— c ");
    let verdict = council.verified("town");
    assert_contains(&verdict, "Keys that only the log names prove nothing");
    assert_lacks(&verdict, "Take note");
    assert_contains(
        council.read("public.bundle").lines().next().unwrap(),
        "— c ",
    );

    let all = trusting(&[&a, &b, &c]);
    assert_eq!(results(&council, &all), ["no_due_time"; 2]);
    let strict = format!("{all} --quorum 3");
    assert_eq!(results(&council, &strict), ["no_quorum", "no_quorum"]);
    let verdict = council.ok(&format!("verify auditor.bundle {all}"));
    assert_contains(&verdict, "The plan of cycle 1: witnessed at");
    assert_contains(&verdict, "Of 2 draws, your witnesses show only 0");
}

#[test]
fn no_drand_round_is_named_until_the_witness_is_back() {
    let lines = "panel_size = 4\nterms = 4\nentropy = 'drand'";
    let (_daemon, council, [mut gazette]) = watched(lines, ["gazette"]);

    gazette.kill();
    let refused = council.run("commit town");
    refused.refused(&["no drand round is named yet", "gazette cannot be reached"]);
    assert_lacks(&council.ok("log town"), "committed");

    gazette.restart();
    assert_contains(&council.ok("commit town"), "the witnesses have cosigned");
    council.verified("town");
    assert_eq!(results(&council, &trusting(&[&gazette])), ["in_time"]);
}

#[test]
fn both_draws_of_a_term_from_volunteers_and_its_waves_are_witnessed() {
    let lines = "panel_size = 4\nentropy = 'ceremony'\n[volunteers]\nletters = 40";
    let (_daemon, council, [gazette]) = watched(lines, ["gazette"]);
    let announce_and_draw = |command: &str| {
        let announced = council.run(&format!("{command} town --term 1 {DICE}"));
        announced.refused(&["the ceremony may be held"]);
        council.ok("randomness town --outcome 1234");
    };

    council.ok("commit town");
    announce_and_draw("mail");
    let codes = column(&council.csv("mail town --term 1"), "code");
    let replies = String::from_iter(codes.iter().map(|code| format!("{code},yes,yes,yes\n")));
    council.write(
        "replies.csv",
        format!("code,willing,eligible,consent\n{replies}"),
    );
    council.ok("volunteers town replies.csv --output receipts.csv");
    announce_and_draw("close-pool");

    for line in [
        "invite town --term 1 --letters-per-seat 1",
        "close-wave town --term 1 --yes",
    ] {
        council.ok(line);
        let log = council.csv("log town");
        let kinds = column(&log, "kind");
        let covered = kinds.iter().rposition(|kind| kind != "witnessed").unwrap() + 1;
        until_it_says(
            &council,
            "log town",
            &format!("log of {covered} entries was cosigned"),
        );
    }

    assert_lacks(&council.verified("town"), "not witnessed");
    assert_eq!(
        results(&council, &trusting(&[&gazette])),
        ["no_due_time"; 2]
    );
}

/// The plan's witness is replaced while it is awaited, and term 1's is left out.
fn after_losing_two_witnesses() -> (Council, [Witness; 2]) {
    let (_daemon, council, [mut gone]) = watched(CEREMONIES, ["gone"]);
    gone.kill();
    let undated = council.run(&format!("commit town {DICE}"));
    assert_contains(&undated.exited_with(0).err, "without --due");

    let mut heir = Witness::start("heir", &gone.log_key);
    configure(&council, CEREMONIES, &[&heir]);
    until_it_says(&council, "status town", "the ceremony may be held");
    council.ok("randomness town --outcome 1234");

    heir.kill();
    council.ok(&format!("announce town --term 1 {DICE}"));
    configure(&council, CEREMONIES, &[]);
    council.ok("randomness town --outcome 5678");
    council.verified("town");
    (council, [gone, heir])
}

#[test]
fn a_witness_that_is_gone_can_be_done_without_but_only_in_the_open() {
    let (council, _) = after_losing_two_witnesses();

    let verdict = council.ok("verify public.bundle");

    assert_contains(&verdict, "a quorum needs none of those");
    assert_contains(&verdict, "The plan of cycle 1 was not witnessed in time");
    assert_contains(&verdict, "lowered from 1 to 0");
    assert_contains(&verdict, "Term 1 of cycle 1 was not witnessed in time");
}

#[test]
#[ignore = "needs python3 with cryptography"]
fn the_python_verifier_agrees_about_witnesses() {
    let (council, [gone, heir]) = after_losing_two_witnesses();
    let python = |bundle: &str, flags: &str| {
        let mut python = council.program("python3");
        python.arg(project_path("examples/verify_public.py"));
        run(python.arg(bundle).args(flags.split_whitespace()))
    };

    for flags in [trusting(&[&heir]), trusting(&[&gone, &heir])] {
        let said = python("public.bundle", &flags).ok();
        let theirs = said.lines().filter_map(|line| line.split_once("drawn: "));
        let theirs = Vec::from_iter(theirs.map(|(_, result)| result));
        assert_eq!(theirs, results(&council, &flags));
    }

    let said = python("public.bundle", "").ok();
    assert_eq!(said.matches("not witnessed in time").count(), 2, "{said}");
    assert_contains(&said, "needs none of the witnesses");
    assert_contains(&said, "lowered to 0");

    // A cosignature of the log, put beside a checkpoint that it is not for.
    let honest = council.read("public.bundle");
    let (_, rest) = honest.split_once("— heir ").unwrap();
    let genuine = rest.split(['"', '\\']).next().unwrap();
    let mut undated = BASE64.decode(genuine).unwrap();
    undated[4..12].fill(0);

    let flags = trusting(&[&heir]);
    let logged = honest.rsplit_once("— heir ").unwrap().1;
    let misplaced = logged.split('"').next().unwrap();
    for signature in [misplaced, &genuine[..96], &BASE64.encode(undated)] {
        let line = format!("\\n— heir {signature}\\n\"}}");
        council.write("forged", honest.replacen("\\n\"}", &line, 1));
        assert_contains(&python("forged", &flags).exited_with(1).out, "cosignature");
        let ours = council.run(&format!("verify forged {flags}"));
        ours.refused(&["not that witness's"]);
    }

    // A key for which anybody can sign, and one beside its negation.
    let mut negated = BASE64
        .decode(heir.key().splitn(3, '+').last().unwrap())
        .unwrap();
    negated[32] ^= 0x80;
    for typed_key in [[&[4, 1][..], &[0; 31]].concat(), negated] {
        let id = hex::encode(&Sha256::digest([b"other\n", &typed_key[..]].concat())[..4]);
        let flags = format!("{flags} --witness other+{id}+{}", BASE64.encode(typed_key));
        assert_contains(&python("public.bundle", &flags).exited_with(1).out, "key");
        let ours = council.run(&format!("verify public.bundle {flags}"));
        ours.refused(&["witness"]);
    }
}

#[test]
fn a_file_without_the_witnesses_drops_them_only_if_that_is_meant() {
    let lines = "panel_size = 4\nterms = 1";
    let (_daemon, council, [_gazette]) = watched(lines, ["gazette"]);
    council.write("old.toml", settings(lines));
    let says = ["drop the witnesses", "--weaken-witnesses"];

    council.run("configure old.toml").refused(&says);
    council.ok("commit town");
    council.ok("draw town --term 1");
    council.run("renew town --settings old.toml").refused(&says);
    assert_contains(&council.ok("status town"), "The witness gazette");

    council.ok("renew town --settings old.toml --weaken-witnesses");
    assert_contains(&council.ok("status town"), "lowered from 1 to 0");
}

#[test]
fn faulty_witnesses_are_refused_with_their_line() {
    let (_daemon, council, [gazette]) = watched(CEREMONIES, ["gazette"]);
    let lines = &gazette.lines;
    let sound = settings(CEREMONIES) + lines;

    for (text, says) in [
        (
            sound.clone() + lines,
            "witness[2].key: one witness is there twice",
        ),
        (sound.replace("://", "://user:secret@"), "no password"),
        (
            sound.replace(gazette.key(), &gazette.log_key),
            "a log's own key",
        ),
        (
            format!("witness_quorum = 2\n{sound}"),
            "line 1, witness_quorum",
        ),
        (
            sound.clone() + "witness_quorum = 1",
            "witness[1].witness_quorum",
        ),
    ] {
        council.write("faulty.toml", text);
        council.run("configure faulty.toml").refused(&[says]);
    }

    council.ok(&format!("commit town {DICE}"));
    council.write(
        "faulty.toml",
        sound.replace("panel_size = 4", "witness_quorum = 0\npanel_size = 5"),
    );
    council
        .run("configure faulty.toml --weaken-witnesses")
        .refused(&["committed for the running cycle"]);

    council.ok("receipt town resident-0001 --output receipt");
    let flags = trusting(&[&gazette]);
    council
        .run(&format!("verify receipt {flags}"))
        .refused(&["holds no draw"]);
    council.verified("town");
    council
        .run(&format!("verify public.bundle {flags} --quorum 2"))
        .refused(&["from 1 to 1"]);
}
