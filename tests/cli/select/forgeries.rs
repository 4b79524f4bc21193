//! Records that were changed, by a forger who knows the format.

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::public::{ROUND_42, awaiting_round_42, committed};
use super::{strings, with_files};
use crate::common::{Council, assert_contains};

/// Changes one line of the record `r`, counted from 0.
pub fn edit(council: &Council, line: usize, change: impl FnOnce(&mut Value)) {
    let mut lines: Vec<String> = council.read("r").lines().map(String::from).collect();
    let mut value: Value = serde_json::from_str(&lines[line]).unwrap();
    change(&mut value);

    // A record is known by its first key, and `Value` sorts them.
    lines[line] = match value.as_object_mut().unwrap().remove("format") {
        Some(format) => format!("{{\"format\":{format},{}", &value.to_string()[1..]),
        None => value.to_string(),
    };
    council.write("r", lines.join("\n") + "\n");
}

/// Changes the list, and makes the first line fit it.
fn forge_list(council: &Council, change: impl FnOnce(&mut Value)) {
    edit(council, 1, change);
    let hash = Sha256::digest(format!(
        "allot lottery list\0{}",
        council.read("r").lines().nth(1).unwrap()
    ));
    edit(council, 0, |commitment| {
        commitment["list"] = hex::encode(hash).into()
    });
}

/// Two women and three men, of whom the first of each share a home.
fn small() -> Council {
    let council = with_files(
        super::ONE_OF_EACH,
        "id,sex,home\na,F,1\nb,F,2\nc,M,1\nd,M,3\ne,M,4\n",
    );
    council.ok(
        "select q.csv p.csv --seats 2 --household home --tickets 12 --commit r --pick-by ticket",
    );
    council
}

#[test]
fn a_changed_list_is_caught_even_if_the_first_line_is_made_to_fit() {
    let council = small();
    let reorder = |list: &mut Value| list["tickets"].as_array_mut().unwrap().fill(json!([1, 3]));

    edit(&council, 1, reorder);
    council
        .run("verify r")
        .refused(&["line 2", "not the one that was committed to"]);
    council
        .run("pick r --ticket 1")
        .refused(&["not the one that was committed to"]);

    forge_list(&council, |_| ());
    council
        .run("verify r --commitment r.commitment")
        .refused(&["not the commitment that you gave"]);
}

#[test]
fn an_unsound_list_is_caught_under_its_own_commitment() {
    let council = small();
    let honest = council.read("r");

    for (place, forged, says) in [
        (
            "/tickets/4",
            json!([0, 1]),
            "ticket 5 breaks the quota of 1 to 1 for \"sex\" = \"F\", with 2",
        ),
        ("/tickets/4", json!([0, 2]), "of one household"),
        ("/tickets/4", json!([3, 3]), "twice"),
        ("/tickets/4", json!([1]), "wrong number of seats"),
        ("/tickets/4", json!([1, 99]), "not in the pool"),
        ("/tickets", json!([[1, 3]]), "figures do not fit"),
        ("/roster/ids/4", json!("d"), "a name comes twice"),
        (
            "/roster/features/0/values",
            json!(["F", "M", "m"]),
            "a name comes twice",
        ),
        ("/roster/people/0/values", json!([7]), "is missing"),
        (
            "/roster/quotas/0/conditions/0/feature",
            json!(7),
            "is missing",
        ),
        (
            "/certificate/lowest/seats",
            json!(i64::MIN),
            "certificate is unsound",
        ),
        (
            "/certificate/excluded",
            json!([{"people": [0], "proof": null}]),
            "\"a\" can never sit",
        ),
        ("/salt", json!("none"), "cannot be read"),
    ] {
        council.write("r", &honest);
        forge_list(&council, |list| *list.pointer_mut(place).unwrap() = forged);
        council.run("verify r").refused(&[says]);
    }
}

#[test]
fn a_valid_but_unfair_list_is_told() {
    let council = small();

    forge_list(&council, |list| {
        list["tickets"].as_array_mut().unwrap().fill(json!([1, 3]))
    });

    let verdict = council.ok("verify r");
    assert_contains(&verdict, "On no ticket: a, c, e.");
    assert_contains(&verdict, "The lowest chance is 4 tickets below its bound");
}

#[test]
fn a_household_that_was_split_is_caught_against_the_pool() {
    let council = small();

    forge_list(&council, |list| {
        list["roster"]["people"][2]["household"] = 9.into()
    });

    council
        .run("verify r --pool p.csv")
        .refused(&["not the pool"]);
}

#[test]
fn a_forged_pick_alternate_or_replacement_is_caught() {
    let council = committed("dice --alternates 3");
    let panel = strings(&council.json("pick r --dice '1 2 3'")["panel"]);
    council.ok(&format!("replace r --left {} --relax", panel[0]));
    let honest = council.read("r");

    for (line, place, forged, says) in [
        (2, "/pick/ticket", json!(52), "its value picks ticket 51"),
        (
            2,
            "/pick/value",
            json!({"number": 51}),
            "the pick is by dice",
        ),
        (
            2,
            "/pick/alternates/0/person",
            json!(500),
            "alternates are not those",
        ),
        (
            3,
            "/replacement/lot/joining",
            json!([500]),
            "replacement is not the one",
        ),
        (
            3,
            "/replacement/lot/tickets",
            json!([]),
            "replacement is not the one",
        ),
        (
            3,
            "/replacement/gone",
            json!([500]),
            "replacement is not the one",
        ),
        (
            0,
            "/terms/pick_by/dice/sides",
            json!(1),
            "figures do not fit",
        ),
        (0, "/version", json!(2), "format version 2"),
    ] {
        council.write("r", &honest);
        edit(&council, line, |value| {
            *value.pointer_mut(place).unwrap() = forged
        });
        council.run("verify r").refused(&[says]);
    }
}

#[test]
fn lines_that_are_repeated_moved_or_cut_are_caught_but_other_line_ends_are_not() {
    let council = small();
    let panel = council.ids("pick r --ticket 1");
    council.ok(&format!("replace r --left {}", panel[1]));
    let honest = council.read("r");

    let lines: Vec<&str> = honest.lines().collect();
    for (order, says) in [
        ([0, 1, 2, 2], "picked already"),
        ([0, 1, 3, 2], "no ticket has been picked"),
    ] {
        council.write("r", order.map(|line| lines[line]).join("\n"));
        council.run("verify r").refused(&[says]);
    }
    council.write("r", &honest[..honest.len() - 9]);
    council.run("verify r").refused(&["line 4"]);
    council.write("r", format!("\u{FEFF}{}", honest.replace('\n', "\r\n")));
    council.ok("verify r --commitment r.commitment");
}

#[test]
fn a_false_or_a_known_drand_round_is_caught() {
    let council = awaiting_round_42();
    council.write("round.json", ROUND_42);
    council.ok("pick r --drand-file round.json --drand-relay none");
    let honest = council.read("r");

    council.write("r", honest.replace("95a9f9f5", "95a9f9f4"));
    council
        .run("verify r")
        .refused(&["not that of drand quicknet round 42"]);

    council.write("r", &honest);
    edit(&council, 0, |commitment| {
        commitment["terms"]["time"] = 1_700_000_000.into()
    });
    council
        .run("verify r")
        .refused(&["public before the commitment"]);
}

#[test]
fn an_alternate_who_was_passed_over_is_caught() {
    let council = with_files(super::ONE_OF_EACH, "id,sex\na,F\nb,M\nc,M\n");
    let man = council
        .ids("select q.csv p.csv --seats 2 --tickets 2 --alternates 1 --record r")
        .remove(1);
    council.ok(&format!("replace r --left {man}"));

    edit(&council, 3, |line| {
        line["replacement"]["among_alternates"] = false.into()
    });

    council
        .run("verify r")
        .refused(&["replacement is not the one"]);
}
