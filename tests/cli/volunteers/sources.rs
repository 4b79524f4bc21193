//! Letters to addresses, letters that an authority draws, and letters to former members.

use std::collections::BTreeSet;
use std::fmt::Write;

use super::{DECLARED, EDUCATION, codes, commit, log_size, recruiting, volunteer_all};
use crate::common::{Council, assert_contains, assert_lacks, column};

fn settings(id_column: &str, table: &str) -> String {
    let top = format!("name = 'town'\nid_column = '{id_column}'\npanel_size = 6");
    format!("{top}\n[volunteers]\ntickets = 60\n{table}\n{DECLARED}")
}

fn addresses() -> (Council, Vec<String>) {
    let council = Council::start();
    let houses = String::from_iter((1..=40).map(|house| format!("A{house},Street {house}\n")));
    let settings = settings("id", "letters = 12\naddresses = true");
    commit(&council, &settings, &format!("id,address\n{houses}"));

    let codes = codes(&council, 1);
    (council, codes)
}

#[test]
fn the_people_at_an_address_are_told_apart_and_one_of_them_sits() {
    let (council, codes) = addresses();
    let mut file = String::from("code,Vorname,Nachname,willing,eligible,consent,education\n");
    for (index, code) in codes.iter().enumerate() {
        writeln!(file, "{code},Kim,Lee{index},no,yes,yes,").unwrap();
        for name in ["Ann", "Bob"] {
            let education = EDUCATION[index % 3];
            writeln!(file, "{code},{name},Lee{index},yes,yes,yes,{education}").unwrap();
        }
    }
    council.write("replies.csv", file);
    council.ok("volunteers town replies.csv");

    let before = log_size(&council);
    assert_contains(&council.ok("volunteers town replies.csv"), "36 unchanged");
    assert_eq!(log_size(&council), before);
    assert_contains(&council.ok("pool town"), "24 volunteers from 12 households");

    let there = format!("town --code {}", codes[0]);
    council
        .run(&format!("volunteer {there} --correct phone=1"))
        .refused(&["--person"]);
    council
        .run(&format!("forget {there}"))
        .refused(&["--person"]);
    let bob = council.ok(&format!(
        "volunteer {there} --correct Vorname=bob Nachname=Lee0 phone=1"
    ));
    assert_contains(&bob, "#3 is in the pool");
    council.ok(&format!("forget {there} --person 2"));
    let standings = column(&council.csv(&format!("volunteer {there}")), "standing");
    assert_eq!(standings, ["not willing", "erased", "in the pool"]);

    let panel = council.csv("close-pool town --term 1");
    assert_eq!(BTreeSet::from_iter(column(&panel, "Nachname")).len(), 6);
    let sitting = council.run("sitting town");
    assert_lacks(&sitting.err, "no longer eligible");
    assert_contains(&sitting.ok(), "Lee");
    council.verified("town");
}

#[test]
fn nobody_at_an_address_is_taken_for_somebody_erased_nor_brings_them_back() {
    let (council, codes) = addresses();
    let there = format!("town --code {}", codes[0]);
    let record = |more: &str| {
        let answers = "willing=yes eligible=yes consent=yes education=trade";
        council.run(&format!("volunteer {there} {answers} {more}"))
    };
    record("name=Anna").ok();
    council.ok(&format!("forget {there}"));

    for flag in ["", "--correct"] {
        record(&format!("name=Ben {flag}")).refused(&["--person", "2 for a newcomer"]);
    }
    assert_contains(&record("name=Ben --person 2").ok(), "#2 is in the pool");
    assert_contains(&record("name=Ben").err, "recorded already");

    let header = "code,name,willing,eligible,consent,education";
    council.write(
        "old.csv",
        format!("{header}\n{},Anna,y,y,y,degree\n", codes[0]),
    );
    council
        .run("volunteers town old.csv --correct")
        .refused(&["may be person 1"]);
}

#[test]
fn without_names_the_same_answers_at_an_address_are_one_person_s() {
    let (council, codes) = addresses();
    let record = |more: &str| {
        let answers = "willing=yes eligible=yes consent=yes";
        let line = format!("volunteer town --code {} {answers} {more}", codes[0]);
        council.ids(&line)[0].rsplit('#').next().unwrap().to_owned()
    };

    assert_eq!(record("education=trade"), "1");
    assert_eq!(record("education=school"), "2");
    assert_eq!(record("education=trade"), "1");
    assert_eq!(record("education=trade --person 3"), "3");
    let crowd = format!("volunteer town --code {} --person 21 willing=no", codes[0]);
    council.run(&crowd).refused(&["at most 20"]);
}

#[test]
fn an_authority_s_codes_register_people_of_whom_nothing_else_is_known() {
    let council = Council::start();
    let fresh = council.csv("codes 30");
    assert_ne!(council.csv("codes 30"), fresh);
    commit(
        &council,
        &settings("code", "drawn_by = 'National Register'"),
        &fresh,
    );

    let mailed = council.run("mail town --term 1 --format csv");
    assert_lacks(&mailed.err, "warning");
    let codes = column(&mailed.ok(), "code");
    assert_eq!(codes, column(&fresh, "code"));

    let sloppy = codes
        .iter()
        .map(|code| code.replace('-', "").to_lowercase());
    volunteer_all(&council, &Vec::from_iter(sloppy));
    assert_lacks(&council.ok("log town"), "without the letter's code");
    assert_eq!(council.ids("close-pool town --term 1").len(), 6);

    let serial = String::from_iter((0..30).map(|number| format!("BE-2027-{number:06}\n")));
    council.write("next.csv", format!("code\n{serial}"));
    council.ok("enroll town next.csv");
    let mailed = council.run("mail town --term 2 --format csv");
    assert_contains(&mailed.err, "can guess others");
    assert_eq!(column(&mailed.ok(), "code").len(), 30);
    council.verified("town");
}

#[test]
fn every_code_for_an_authority_has_a_digit() {
    let codes = column(&Council::stopped().csv("codes 2000"), "code");

    assert_eq!(BTreeSet::from_iter(&codes).len(), 2000);
    assert!(codes.iter().all(|code| code.contains(char::is_numeric)));
}

#[test]
fn former_members_are_a_register_for_another_assembly() {
    let (council, first) = recruiting();
    volunteer_all(&council, &first);
    let members = BTreeSet::from_iter(council.ids("close-pool town --term 1"));
    assert!(council.ids("former-members town").is_empty());

    volunteer_all(&council, &codes(&council, 2));
    council.ok("close-pool town --term 2");
    assert_eq!(
        council.ids("former-members town --include-sitting").len(),
        12
    );
    council.ok("former-members town --output former.csv");
    assert_eq!(
        BTreeSet::from_iter(column(&council.read("former.csv"), "id")),
        members
    );

    council.write(
        "council.toml",
        "name = 'council'\nid_column = 'id'\npanel_size = 3\n[volunteers]\n\
         [[feature]]\ncolumn = 'education'\nkind = 'category'",
    );
    council.ok("create council.toml");
    council.ok("enroll council former.csv");
    council.ok("commit council");

    let letters = council.csv("mail council --term 1");
    assert_eq!(BTreeSet::from_iter(column(&letters, "id")), members);
    assert!(
        column(&letters, "phone")
            .iter()
            .all(|one| one.starts_with("tel-"))
    );
    assert!(
        column(&letters, "education")
            .iter()
            .all(|one| EDUCATION.contains(&&**one))
    );
}
