//! What a record leaves to the organiser's word, `verify` says is not checked.

use serde_json::json;

use super::forgeries::{edit, forge_list, small};
use super::{ONE_OF_EACH, strings, with_files};
use crate::common::{Council, assert_contains};

/// One part of the verdict on the record `r`.
fn told(council: &Council, part: &str) -> String {
    strings(&council.json("verify r --pool p.csv")[part]).join("\n")
}

/// Women have the odd ids, from 1 to 40.
fn forty() -> Council {
    with_files(ONE_OF_EACH, &format!("sex\n{}", "F\nM\n".repeat(20)))
}

#[test]
fn those_who_were_left_out_are_named_and_so_are_the_household_columns() {
    let council = with_files(
        ONE_OF_EACH,
        "id,sex,home\na,F,1\nb,M,2\ncritic,F,3\nson,M,3\n",
    );
    council.write("a.csv", "id,home\ncritic,3\n");
    council.ok("select q.csv p.csv -n 2 --household home -a a.csv --tickets 2 --record r");

    let unchecked = told(&council, "not_checked");
    assert_contains(&unchecked, "were selected earlier: critic.");
    assert_contains(&unchecked, "who was selected earlier: son.");
    assert_contains(&told(&council, "notices"), "the same in \"home\"");
}

#[test]
fn no_label_hides_a_high_chance() {
    let council = small();
    forge_list(&council, |list| {
        list["fairness"] = "leximin".into();
        list["tickets"].as_array_mut().unwrap().fill(json!([1, 3]));
    });

    assert_contains(&told(&council, "notices"), "above its bound");
    assert_contains(&told(&council, "not_checked"), "the list is leximin");
}

#[test]
fn bounds_that_rest_on_an_unproved_exclusion_are_not_called_checked() {
    let council = small();
    forge_list(&council, |list| {
        list["tickets"].as_array_mut().unwrap().fill(json!([1, 3]));
        list["certificate"]["excluded"] = json!([{"people": [4], "proof": null}]);
    });

    let answer = council.json("verify r");
    assert_eq!(
        [&answer["never"], &answer["never_unproved"]],
        [&json!([]), &json!(["e"])]
    );
    assert!(!told(&council, "checked").contains("No lottery"));
    assert_contains(&told(&council, "not_checked"), "without a full proof: e.");
}

#[test]
fn friends_who_keep_the_quotas_do_not_pass_as_replacements() {
    let council = forty();
    let first = council.ids("select q.csv p.csv -n 2 --tickets 20 --record r");
    let now = council.ids(&format!("replace r --left {}", first.join(",")));

    let is_unused = |pair: &[u32; 2]| {
        let ids = pair.map(|person| (person + 1).to_string());
        !ids.iter().any(|id| first.contains(id) || now.contains(id))
    };
    let friends = (0..20).map(|it| [2 * it, 2 * it + 1]).find(is_unused);
    edit(&council, 3, |line| {
        line["replacement"]["lot"]["joining"] = json!(friends)
    });

    council
        .run("verify r")
        .refused(&["replacement is not the one"]);
}

#[test]
fn all_who_were_called_unavailable_are_named_apart_from_those_who_left() {
    let council = forty();
    let panel = council.ids("select q.csv p.csv -n 2 --tickets 20 --record r");
    let others = (1..=40)
        .map(|id| id.to_string())
        .filter(|id| !panel.contains(id));
    let others = Vec::from_iter(others.take(15));
    council.ok(&format!(
        "replace r --left {} --unavailable {}",
        panel[0],
        others.join(",")
    ));

    let named = format!("no longer be asked: {}.", others.join(", "));
    assert_contains(&told(&council, "not_checked"), &named);
    assert_contains(
        &told(&council, "notices"),
        &format!("left the panel: {};", panel[0]),
    );

    edit(&council, 3, |line| {
        let change = &mut line["replacement"];
        let other = change["unavailable"].as_array_mut().unwrap().remove(0);
        change["left"].as_array_mut().unwrap().push(other);
    });
    council
        .run("verify r")
        .refused(&["replacement is not the one"]);
}

#[test]
fn dice_decide_a_replacement_only_if_the_commitment_says_so() {
    let council = forty();
    let select = "select q.csv p.csv -n 2 --tickets 20 --pick-by ticket --commit";
    council.ok(&format!("{select} plain"));
    council.ok(&format!("{select} r --replace-by-dice"));
    let [plain, panel] = ["plain", "r"].map(|it| council.ids(&format!("pick {it} --ticket 1")));
    let replace = format!("replace r --left {}", panel.join(","));

    council
        .run(&format!(
            "replace plain --left {} --dice 1,2,3,4,5,6,1,2,3,4",
            plain[0]
        ))
        .refused(&["leave out --dice"]);
    council.run(&replace).refused(&["takes 10 throws"]);

    let before = council.read("r");
    let panels = [1, 2, 3, 4, 5].map(|last| {
        council.write("r", &before);
        council.ids(&format!("{replace} --dice 1,2,3,4,5,6,1,2,3,{last}"))
    });
    assert!(panels.iter().any(|panel| *panel != panels[0]));
    assert_contains(&told(&council, "not_checked"), "fell 1 2 3 4 5 6 1 2 3 5.");
}
