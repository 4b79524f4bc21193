//! What cells mean to a stored register, to letters and replies, and to a lottery.

use crate::common::{Council, assert_contains, assert_lacks};

fn settings(lines: &str, feature: &str) -> String {
    format!(
        "name = 'town'\npanel_size = 2\nterms = 1\n{lines}\n[[feature]]\ncolumn = '{feature}'\nkind = 'category'"
    )
}

fn enrolled(settings: &str, register: &str) -> Council {
    let council = Council::start();
    council.write("town.toml", settings);
    council.write("r.csv", register);
    council.ok("create town.toml");
    council.ok("enroll town r.csv");
    council
}

#[test]
fn stored_cells_keep_their_meaning_until_an_extract_or_a_setting_changes_it() {
    let register = "id,sex,province\n1,F,NULL\n2,M,NA\n3,F,SA\n";
    let council = enrolled(&settings("id_column = 'id'", "sex"), register);
    let summary = || council.csv("summary town");

    council.write("town.toml", settings("id_column = 'id'", "province"));
    let reread = council.run("configure town.toml").exited_with(0);
    assert_contains(&reread.err, "stored cells such as \"NULL\" keep");
    assert_contains(&summary(), "province,NULL,1");

    let next = council.run("enroll town r.csv --replace").exited_with(0);
    assert_contains(&next.err, "\"NULL\" were read as empty (row 2)");
    assert_contains(&next.out, "1 changed");
    assert_contains(&summary(), "province,(missing),2");

    let naples = "id_column = 'id'\n[values]\nnot_missing = { province = 'NA' }";
    council.write("town.toml", settings(naples, "province"));
    council.ok("configure town.toml");
    assert_contains(&summary(), "province,NA,1");

    council.ok("commit town");
    council.verified("town");
}

#[test]
fn a_limit_on_a_column_of_ages_follows_the_settings_and_the_extracts() {
    let rules =
        |age| format!("id_column = 'id'\n[eligibility]\nage_column = 'age'\nmin_age = {age}");
    let register = "id,sex,age\n1,F,15\n2,M,17\n3,F,40\n4,M,70\n";
    let council = enrolled(&settings(&rules(16), "sex"), register);
    assert_contains(&council.ok("summary town"), "3 eligible");

    council.write("town.toml", settings(&rules(18), "sex"));
    council.ok("configure town.toml");
    council.ok("commit town");
    council.ok("draw town --term 1");
    let mut drawn = council.ids("panel town --term 1");
    drawn.sort();
    assert_eq!(drawn, ["3", "4"]);

    council.ok("update town 2 age=18");
    assert_contains(&council.ok("summary town"), "3 eligible");
    council.verified("town");
}

#[test]
fn an_id_of_several_columns_goes_through_exports_letters_and_replies() {
    let settings = settings("id_column = ['ward', 'no']", "ward");
    let council = enrolled(&settings, "ward,no\nAA,1\nAB,1\n");
    assert_contains(&council.ok("person town AB-1"), "eligible");

    council.ok("register town --output out.xlsx");
    assert_contains(&council.ok("enroll town out.xlsx --replace"), "2 unchanged");

    council.ok("commit town");
    council.ok("draw town --term 1");
    assert_contains(
        &council.csv("invite town --term 1 --letters-per-seat 1"),
        ",AA-1,",
    );
    council.write("replies.csv", "Ward,No,reply\nAA,1,yes\n");
    assert_contains(
        &council.ok("replies town --term 1 replies.csv"),
        "1 new reply",
    );
}

#[test]
fn a_pool_s_cells_are_read_as_a_register_s() {
    let council = Council::stopped();
    council.write(
        "q.csv",
        "feature,value,min,max\nzip,01067,0,3\nzip,(blank),1,1\n",
    );
    council.write(
        "p.csv",
        "ward,no,zip,street\nA,1,01067,Ringstr. 3\nB,1,1067,Ringstraße 3\nA,2,NULL,\\N\nB,2,01067,\\N\n",
    );

    let mut select = council.command(
        "select q.csv p.csv --seats 3 --tickets 8 --seed 1 --household street --format csv",
    );
    let ran = crate::common::run(select.args(["--id-column", "ward + no"])).exited_with(0);
    assert_contains(&ran.err, "differ only in leading zeros");
    assert_lacks(&ran.err, "\"NULL\"");

    let seated = ["A-1", "B-1", "A-2", "B-2"].map(|id| ran.out.contains(id));
    assert!(
        matches!(seated, [one, other, true, true] if one != other),
        "{}",
        ran.out
    );
}
