//! Files of replies, as forms and clerks write them.

use super::{HEADER, codes, commit, log_size, recruiting};
use crate::common::{Council, assert_contains, assert_lacks, column, register, windows_1252};

#[test]
fn the_mail_merge_table_can_be_filled_in_and_handed_back() {
    let (council, codes) = recruiting();
    let table = council.csv("mail town --term 1");
    council.write("back.csv", table.replacen(",0,,,,,", ",0,x,x,x,trade,", 3));

    let ran = council.run("volunteers town back.csv --output receipts.json");
    assert_contains(&ran.err, "passed over 87 rows without an answer");
    assert_contains(&ran.err, "3 new replies (3 volunteers)");

    let answer: serde_json::Value = serde_json::from_str(&council.read("receipts.json")).unwrap();
    council.write("mine", answer["results"][2]["receipt"].as_str().unwrap());
    council.ok("verify mine");

    assert_lacks(
        &council.ok(&format!("volunteer town --code {}", codes[0])),
        "Details",
    );
    assert_eq!(
        column(&council.csv("mail town --term 1"), "replies")[2..4],
        ["1", "0"]
    );
}

#[test]
fn a_form_s_export_is_read_in_other_languages_and_with_sloppy_codes() {
    let (council, codes) = recruiting();
    let sloppy = codes[0].to_lowercase().replace('-', " ").replace('0', "o");
    let file = format!(
        "Anmeldungen\n\nZugangscode;Teilnahme?;Éligible;Toestemming:;Bildung;Straße;IP\n\
         {sloppy};Ja;oui;waar;DEGREE;Große Gasse 1;10.0.0.1\n{};nee;NULL;NULL;;NULL;10.0.0.2\n",
        codes[1].replace('-', "")
    );
    council.write("form.csv", windows_1252(&file));
    let line = "volunteers town form.csv --column education=Bildung --ignore IP";

    let before = log_size(&council);
    let tried = council.run(&format!("{line} --dry-run"));
    assert_contains(&tried.err, "code from \"Zugangscode\"");
    assert_contains(&tried.err, "took as details: \"Straße\"\n");
    assert_contains(&tried.ok(), "2 new replies (1 volunteer)");
    assert_eq!(log_size(&council), before);

    council.ok(line);
    let one = &council.json(&format!("volunteer town --code {}", codes[0]))["registrations"][0];
    assert_eq!(one["declared"]["education"], "Degree");
    assert_eq!(
        one["details"],
        serde_json::json!({ "Straße": "Große Gasse 1" })
    );
}

#[test]
fn all_faults_are_told_at_once_and_nothing_is_stored() {
    let (council, codes) = recruiting();
    let rows = [
        format!("{},yes,yes,yes,Trade,", codes[0]),
        format!("{},perhaps,yes,yes,Trade,", codes[1]),
        "AAAA-AAAA-AAAA,yes,yes,yes,Trade,".into(),
        format!("{},yes,yes,yes,Wizardry,", codes[2]),
        format!("{},yes,yes,,Trade,", codes[3]),
        format!("{},no,,,,", codes[0]),
        format!("{},yes,yes,yes,,", codes[4]),
    ];
    let header = HEADER.replace("consent", "Einwilligung");
    council.write("bad.csv", header + &rows.join("\n"));

    let before = log_size(&council);
    council.run("volunteers town bad.csv").refused(&[
        "bad.csv, row 3, column \"willing\": \"perhaps\" is neither",
        "bad.csv, row 4, column \"code\": no letter",
        "bad.csv, row 5, column \"education\": \"Wizardry\"",
        "bad.csv, row 6, column \"Einwilligung\": the answer is missing",
        "bad.csv, row 7: row 2 says something else",
        "bad.csv, row 8, column \"education\": a volunteer has to answer",
    ]);
    assert_eq!(log_size(&council), before);
}

#[test]
fn two_readings_are_refused_until_one_is_chosen() {
    let (council, codes) = recruiting();
    let header = "ID,code,reply,Teilnahme,consent,education";
    council.write(
        "form.csv",
        format!("{header}\n1,{},no,yes,,Trade\n", codes[0]),
    );

    let mut line = String::from("volunteers town form.csv");
    for (says, cure) in [
        ("\"reply\" and \"Teilnahme\"", " --column willing=Teilnahme"),
        ("not the id of the letter", " --ignore ID"),
        ("--assume", " --assume eligible=yes --assume consent=no"),
    ] {
        council.run(&line).refused(&[says]);
        line += cure;
    }

    council.ok(&line);
    assert_eq!(
        column(&council.csv("pool town --people"), "standing"),
        ["no consent"]
    );
}

#[test]
fn a_detail_stays_text_in_a_spreadsheet() {
    let (council, codes) = recruiting();
    let answers = "willing=y eligible=y consent=y education=trade phone==1+1";
    council.ok(&format!("volunteer town --code {} {answers}", codes[0]));

    assert_eq!(
        column(&council.csv("pool town --people"), "phone"),
        ["'=1+1"]
    );
}

#[test]
fn a_date_or_a_number_with_two_meanings_is_settled_by_its_column_or_a_flag() {
    let council = Council::start();
    let settings = "name = 'town'\nid_column = 'id'\npanel_size = 2\n[volunteers]\n\
        [[feature]]\ncolumn = 'arrived'\nkind = 'date'\nbands = [1991]\ndeclared = true\n\
        shares = { 'before 1991' = 1, '1991 and later' = 1 }\n\
        [[feature]]\ncolumn = 'rent'\nkind = 'number'\nbands = [1000]\ndeclared = true\n\
        shares = { 'under 1000' = 1, '1000 and over' = 1 }";
    commit(&council, settings, &register(1..=9));
    let codes = codes(&council, 1);

    let header = "code;willing;eligible;consent;arrived;rent";
    let first = format!("{header}\n{};y;y;y;01/06/1991;1.500\n", codes[0]);
    council.write("one.csv", &first);
    council
        .run("volunteers town one.csv")
        .refused(&["--date-order", "--decimal"]);
    council.ok("volunteers town one.csv --date-order dmy --decimal comma");

    council.write(
        "two.csv",
        format!("{first}{};y;y;y;25/01/1990;750,50\n", codes[1]),
    );
    assert_contains(&council.ok("volunteers town two.csv"), "1 unchanged");
    let people = council.csv("pool town --people");
    assert_eq!(column(&people, "rent"), ["1000 and over", "under 1000"]);
    assert_eq!(
        column(&people, "arrived"),
        ["1991 and later", "before 1991"]
    );
}

#[test]
fn a_feature_without_a_column_is_one_fault() {
    let (council, codes) = recruiting();
    let file = super::replies(&codes, &["Trade"]).replace("education", "Schulabschluss");
    council.write("form.csv", file);

    council
        .run("volunteers town form.csv")
        .refused(&["1 fault", "--column education=HEADING"]);
    council.ok("volunteers town form.csv --column education=Schulabschluss");
}

#[test]
fn a_rehearsal_with_too_few_volunteers_names_the_rate_and_the_register() {
    let council = Council::stopped();
    let top = "name = 'town'\nid_column = 'id'\npanel_size = 6\n[volunteers]\ntickets = 20";
    council.write("town.toml", format!("{top}\n{}", super::DECLARED));
    council.write("town.csv", register(1..=200));

    let told = council.ok("simulate town.toml town.csv --seed 1 --draws 1 --terms 1");
    assert_contains(&told, "the whole register");
    assert_contains(
        &told,
        "rate of 5%, so many letters bring about 10 volunteers",
    );
    assert_lacks(&told, "rare");
}
