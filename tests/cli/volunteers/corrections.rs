//! What a correction may change, and what an old file may not bring back.

use super::registering::{YES, is_on_disk, looked_up};
use super::{DECLARED, HEADER, codes, commit, recruiting, volunteer_all};
use crate::common::{Council, Ran, assert_contains, column, register};

fn correct_by_file(council: &Council, file: &str) -> Ran {
    council.write("export.csv", file);
    council.run("volunteers town export.csv --correct")
}

/// Everybody in the register gets a letter.
fn small_town(lines: &str, register: &str) -> (Council, Vec<String>) {
    let council = Council::start();
    let top = "name = 'town'\nid_column = 'id'\npanel_size = 2";
    commit(&council, &format!("{top}\n{lines}"), register);

    let codes = codes(&council, 1);
    (council, codes)
}

#[test]
fn no_file_restores_consent_or_erased_details_whatever_else_it_says() {
    let (council, codes) = recruiting();
    volunteer_all(&council, &codes[..3]);
    let correct = |code: &str, answers: &str| {
        council.ok(&format!("volunteer town --code {code} --correct {answers}"))
    };

    correct(&codes[0], "consent=no");
    council.ok(&format!("forget town --code {}", codes[1]));
    council.ok(&format!("forget town --code {}", codes[2]));
    assert_contains(&correct(&codes[2], YES), "is in the pool");

    let row = |code| format!("{code},yes,yes,yes,{},tel-back\n", "Trade");
    let rows = row(&codes[0]) + &row(&codes[1]).replace("Trade", "School") + &row(&codes[2]);
    let told = correct_by_file(&council, &format!("{HEADER}{rows}")).ok();
    assert_contains(&told, "0 corrections");
    assert_contains(&told, "rows 2, 3, 4.");
    assert!(!is_on_disk(&council, "tel-back"));
    assert_eq!(council.json("pool town")["volunteers"], 1);
}

#[test]
fn a_second_refusal_of_consent_is_never_passed_over() {
    let (council, codes) = recruiting();
    let saying = |consent| format!("{HEADER}{},yes,yes,{consent},Trade,tel-1\n", codes[0]);
    correct_by_file(&council, &saying("no")).ok();
    assert_contains(
        &correct_by_file(&council, &saying("yes")).ok(),
        "1 correction",
    );

    correct_by_file(&council, &saying("no")).refused(&["row 2", "refused consent before"]);
    council.ok(&format!(
        "volunteer town --code {} --correct consent=no",
        codes[0]
    ));
    assert_contains(
        &correct_by_file(&council, &saying("no")).ok(),
        "1 unchanged",
    );
}

#[test]
fn what_an_earlier_no_would_drop_is_refused() {
    let lines = "[volunteers]\n[eligibility]\nmin_age = 16\n\
        [[feature]]\ncolumn = 'years'\nkind = 'age'\nbands = [40]\ndeclared = true\n\
        shares = { 'under 40' = 1, '40 and over' = 1 }";
    let (council, codes) = small_town(lines, &register(1..=9));
    let say = |who: usize, answers: &str| {
        council.run(&format!("volunteer town --code {} {answers}", codes[who]))
    };

    say(0, &format!("{YES} years=4")).ok();
    assert_contains(&say(0, "--correct years=4").err, "recorded already");
    say(0, "--correct years=45").refused(&["also give eligible=yes"]);
    assert_contains(
        &say(0, "--correct years=45 eligible=yes").ok(),
        "40 and over",
    );

    say(1, "willing=yes eligible=yes consent=no").ok();
    say(1, "--correct phone=1").refused(&["also give consent=yes"]);
}

#[test]
fn a_correction_counts_even_if_the_register_says_the_same() {
    let lines = format!("[volunteers]\n{DECLARED}");
    let (council, codes) = small_town(&lines, "id,phone,email\na,1,\nb,1,\nc,1,\n");
    let who = format!("volunteer town --code {}", codes[0]);
    let details = || looked_up(&council, &codes[0])["details"].clone();
    council.ok(&format!("{who} {YES} education=trade phone=2 email=e"));

    // In the mail-merge table, the register's number is not their word.
    let table = council.csv("mail town --term 1");
    let told = correct_by_file(&council, &table.replace(",1,,,,,", ",1,,,,degree,")).ok();
    assert_contains(&told, "1 correction");
    assert_eq!(
        looked_up(&council, &codes[0])["declared"]["education"],
        "Degree"
    );
    assert_eq!(details()["phone"], "2");

    council.ok(&format!("{who} --correct phone=1 email="));
    assert_eq!(details(), serde_json::json!({ "phone": "1" }));
}

#[test]
fn a_person_s_number_is_honoured_in_a_counted_row() {
    let lines = format!("count_column = 'people'\n[volunteers]\n{DECLARED}");
    let (council, codes) = small_town(&lines, "id,people\nX,2\nY,2\nZ,2\n");
    volunteer_all(&council, &codes);

    assert_contains(&council.ok("forget town --id X --person 2"), "X#2");
    assert_contains(&council.ok("volunteer town --id X#1"), "is in the pool");
    council
        .run("forget town --id X#1 --person 2")
        .refused(&["this number"]);

    correct_by_file(&council, "id,person,phone\nY,2,new\n").ok();
    assert_contains(&council.ok("volunteer town --id Y#2"), "phone = new");
}

#[test]
fn a_volunteer_whom_the_register_keeps_out_is_named_with_the_result() {
    let (council, codes) = recruiting();
    let ids = council.ids("mail town --term 1");
    council.ok(&format!("withdraw town {}", ids[1]));
    council.write("replies.csv", super::replies(&codes[..2], &["Trade"]));

    let ran = council.run("volunteers town replies.csv --format csv");
    assert_contains(&ran.err, "the register lacks or bars them: row 3.");
    assert_eq!(column(&ran.ok(), "standing"), ["in pool", "left or barred"]);
}
