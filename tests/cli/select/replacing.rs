//! Alternates, and members who drop out.

use super::{ONE_OF_EACH, SELECT, assert_valid, example, strings, with_files};
use crate::common::{assert_contains, column};

#[test]
fn drop_outs_are_replaced_within_the_quotas_and_the_record_verifies() {
    // With three more of everybody, a replacement exists whoever leaves.
    let council = example();
    let pool = council.read("pool.csv");
    let copy = |mark: &str| -> String {
        let rows = pool
            .lines()
            .skip(1)
            .map(|row| row.replacen(',', &format!("{mark},{mark}"), 2));
        rows.map(|row| row + "\n").collect()
    };
    council.write(
        "pool.csv",
        pool.clone() + &["x", "y", "z"].map(copy).concat(),
    );
    let first = strings(&council.json(&format!("{SELECT} --record r"))["panel"]);

    council.ok(&format!("replace r --left {}", first[0]));
    let now = council.ids(&format!(
        "replace r --left {},{} --remaining rest.csv",
        first[1], first[2]
    ));

    assert_valid(&council, &now);
    assert!(first[..3].iter().all(|id| !now.contains(id)));
    assert!(first[3..].iter().all(|id| now.contains(id)));
    assert_eq!(column(&council.read("rest.csv"), "id").len(), 480 - 20 - 3);
    assert_eq!(strings(&council.json("verify r")["panel"]), now);
}

#[test]
fn alternates_are_like_members_and_are_seated_first() {
    let council = with_files(ONE_OF_EACH, &format!("sex\n{}", "F\nM\n".repeat(20)));
    let panel = council.csv("select q.csv p.csv --seats 2 --tickets 40 --alternates 2 --alternates-file a.csv --record r");
    let file = council.read("a.csv");
    let [members, alternates] = [&panel, &file].map(|table| column(table, "id"));
    assert_eq!(column(&file, "differences"), ["0", "0"]);

    let member = &column(&file, "alternate_for")[0];
    let now = council.ids(&format!("replace r --left {member}"));
    assert!(now.contains(&alternates[0]));

    // The other alternate is of the other sex, so this lot is among all.
    let later = council.ids(&format!("replace r --left {}", alternates[0]));
    assert_eq!(
        later
            .iter()
            .filter(|id| !members.contains(id) && !alternates.contains(id))
            .count(),
        1
    );
    assert_contains(&council.ok("verify r"), "2 replacements");
}

#[test]
fn quotas_give_way_only_when_asked_and_then_the_verifier_says_so() {
    let council = with_files(ONE_OF_EACH, "id,sex\na,F\nb,M\nc,M\n");
    council.ok("select q.csv p.csv --seats 2 --tickets 2 --record r");
    let before = council.read("r");

    council
        .run("replace r --left a")
        .refused(&["\"sex\" = \"F\", with 0", "--relax"]);
    assert_eq!(council.read("r"), before);

    assert_eq!(council.ids("replace r --left a --relax"), ["b", "c"]);
    assert_contains(
        &council.ok("verify r"),
        "sex = F (exactly 1) is no longer met",
    );
    council
        .run("replace r --left a")
        .refused(&["dropped out already"]);
    council
        .run("replace r --left b --relax")
        .refused(&["too few volunteers"]);
}

#[test]
fn only_a_member_can_leave_and_the_unavailable_are_not_asked() {
    let council = with_files(ONE_OF_EACH, "id,sex\na,F\nb,M\nc,M\nd,M\n");
    let man = council
        .ids("select q.csv p.csv --seats 2 --tickets 3 --record r")
        .remove(1);
    let others: Vec<_> = ["b", "c", "d"]
        .into_iter()
        .filter(|id| *id != man)
        .collect();

    council
        .run("replace r --left z")
        .refused(&["nobody in this lottery"]);
    council
        .run(&format!("replace r --left {}", others[0]))
        .refused(&["does not sit"]);
    council
        .run(&format!("replace r --left {man} --unavailable a"))
        .refused(&["--left"]);

    let now = council.ids(&format!(
        "replace r --left {man} --unavailable {}",
        others[0]
    ));
    assert_eq!(now, ["a", others[1]]);
}
