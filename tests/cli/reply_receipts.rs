//! An invited person checks with their receipt what was recorded for them.

use crate::common::{Council, assert_contains, assert_lacks, project_path, run, settings};
use crate::fixtures::with_fixture;

const INVITE: &str = "invite town --term 1 --letters-per-seat 2";

/// Writes their receipt to `mine`, and gives the verdict on it with a new public bundle.
#[track_caller]
pub fn told(council: &Council, id: &str) -> String {
    council.ok(&format!("receipt town {id} --reply --output mine"));
    council.ok("export town --output public.bundle");
    council.ok("verify mine --bundle public.bundle")
}

#[test]
fn a_false_refusal_can_be_proved_even_after_it_is_corrected() {
    let mut council = Council::after_first_draw("");
    let invited = council.ids(INVITE);
    let id = &invited[0];

    council.ok(&format!("reply town --term 1 {id} declined"));
    let verdict = told(&council, id);
    assert_contains(&verdict, &format!("{id:?} had a letter in wave 1"));
    assert_contains(&verdict, "that they declined");
    assert_contains(&verdict, "still stands at the bundle's last entry");

    let receipt = council.read("mine");
    council.restart();
    assert_eq!(council.ok(&format!("receipt town {id} --reply")), receipt);

    council.ok(&format!("reply town --term 1 {id} accepted"));
    council.verified("town");
    let outdated = council.run("verify mine --bundle public.bundle");
    outdated.refused(&["a newer receipt is needed", "keep this one"]);
    assert_contains(&council.ok("verify mine"), "that they declined");

    council.ok("close-wave town --term 1");
    assert_contains(&told(&council, id), "they accepted. They held seat");

    // What happens in other terms leaves it standing.
    council.ok("draw town --term 2");
    council.ok("invite town --term 2 --letters-per-seat 1");
    council.verified("town");
    let replay = "an auditor's replay checks";
    assert_contains(&council.ok("verify mine --bundle public.bundle"), replay);
    assert_lacks(&council.ok("verify mine --bundle auditor.bundle"), replay);
}

#[test]
fn a_false_resignation_shows_in_a_rolling_term_without_letters() {
    let council = Council::start();
    council.found("panel_size = 6\nmethod = 'rolling'", 300);
    council.ok("commit town");
    let id = &council.ids("draw town --term 1")[0];
    let too_early = council.run(&format!("receipt town {id} --reply"));
    too_early.refused(&["no letter, reply or departure is recorded"]);

    council.ok(&format!("substitute town {id} --reason resigned"));

    let verdict = told(&council, id);
    assert_contains(&verdict, "had no letter. They left seat 1");
    assert_contains(&verdict, "the reason on record is that they resigned");
    let successor = &council.ids("panel town --term 1 --seated")[0];
    assert_contains(&told(&council, successor), "They held seat 1.");
    assert_contains(&told(&council, &council.ids(INVITE)[0]), "in wave 1");
    council.verified("town");
}

#[test]
fn a_receipt_for_the_register_stays_what_it_was_and_points_to_the_other() {
    let council = Council::after_first_draw("");
    let invited = council.ids(INVITE);
    let mut everybody = (1..).map(|number| format!("resident-{number:04}"));
    let other = everybody.find(|id| !invited.contains(id)).unwrap();

    for flags in ["", "--term 1"] {
        let ran = council.run(&format!("receipt town {} {flags}", invited[0]));
        assert_contains(&ran.err, "term 1 of cycle 1, add --reply");
        assert!(ran.ok().starts_with(r#"{"format":"allot-receipt","#));
    }

    assert_eq!(council.run(&format!("receipt town {other}")).err, "");
    let never_invited = council.run(&format!("receipt town {other} --reply --term 1"));
    never_invited.refused(&["no letter, reply or departure is recorded"]);
}

#[test]
fn an_erasure_ends_one_person_s_receipts_and_spoils_nobody_s() {
    let mut council = Council::after_first_draw("");
    let invited = council.ids(INVITE);
    told(&council, &invited[0]);

    council.ok(&format!("erase town {}", invited[0]));
    council.restart();

    council.verified("town");
    council.ok("verify mine --bundle public.bundle");
    let erased = council.run(&format!("receipt town {} --reply", invited[0]));
    erased.refused(&[&invited[0]]);
    assert_contains(&told(&council, &invited[1]), "No reply had been recorded");
}

#[test]
fn each_person_of_a_counted_row_has_a_record_of_their_own() {
    let council = Council::start();
    let lines = "panel_size = 4\nterms = 1\ncount_column = 'people'";
    council.write("town.toml", settings(lines));
    council.write(
        "town.csv",
        "id,district,age,people\na,North,20,4\nb,South,60,4\n",
    );
    council.ok("create town.toml");
    council.ok("enroll town town.csv");
    council.ok("commit town");
    council.ok("draw town --term 1");
    council.ok(INVITE);

    council.ok("reply town --term 1 a#2 declined");

    assert_contains(&told(&council, "a#3"), "No reply had been recorded");
    assert_contains(&told(&council, "a#2"), "person 2 of the id \"a\"");
    assert_contains(&told(&council, "a#2"), "that they declined");
}

#[test]
fn a_term_of_format_1_has_proofs_from_its_next_entry_on() {
    let mut council = with_fixture(1);
    council.ok("token recover --data data");
    council.restart();
    let seated = council.ids("panel town --term 1 --seated");
    let mut seated = seated.iter().filter(|id| *id != "(erased)");
    let (leaver, stayer) = (seated.next().unwrap(), seated.next().unwrap());

    let too_old = council.run(&format!("receipt town {stayer} --reply --term 1"));
    too_old.refused(&["recorded by an older allot", "`allot letters`"]);

    council.ok(&format!("substitute town {leaver} --reason absent"));
    council.restart();
    council.ok(&format!("receipt town {stayer} --reply --term 1 -o mine"));
    council.verified("town");
    let verdict = council.ok("verify mine --bundle auditor.bundle --key key --since checkpoint");
    assert_contains(&verdict, "they accepted. They held seat");
}

#[test]
#[ignore = "needs python3 with cryptography"]
fn the_independent_verifier_reads_a_receipt_alike() {
    let council = Council::after_first_draw("");
    let invited = council.ids(INVITE);
    let id = &invited[0];
    let python = |receipt: &str| {
        let mut python = council.program("python3");
        python.arg(project_path("examples/verify_public.py"));
        run(python.args(["public.bundle", "--receipt", receipt]))
    };

    for other in &invited[1..] {
        told(&council, other);
        python("mine").ok();
    }
    council.write("outdated", council.read("mine"));
    council.ok(&format!("reply town --term 1 {id} accepted"));
    council.ok("close-wave town --term 1");
    council.ok(&format!("substitute town {id} --reason moved"));
    told(&council, id);
    council.write("forged", council.read("mine").replace("moved", "died"));

    assert_contains(&python("mine").ok(), "moved");
    assert_contains(&python("outdated").exited_with(1).out, "newer receipt");
    assert_contains(&python("forged").exited_with(1).out, "not under the root");
}
