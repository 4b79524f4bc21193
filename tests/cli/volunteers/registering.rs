//! Replies, corrections and erasure.

use super::{HEADER, codes, log_size, recruiting, volunteer_all};
use crate::common::{Council, assert_contains, assert_lacks, column, files_below};

pub const YES: &str = "willing=yes eligible=yes consent=yes";

pub fn looked_up(council: &Council, code: &str) -> serde_json::Value {
    council.json(&format!("volunteer town --code {code}"))["registrations"][0].clone()
}

pub fn is_on_disk(council: &Council, text: &str) -> bool {
    files_below(&council.path("data")).iter().any(|file| {
        let bytes = std::fs::read(file).unwrap_or_default();
        String::from_utf8_lossy(&bytes).contains(text)
    })
}

#[test]
fn an_old_file_sent_again_undoes_no_correction() {
    let (council, codes) = recruiting();
    volunteer_all(&council, &codes[..5]);

    let change = format!("volunteer town --code {} education=degree", codes[0]);
    council.run(&change).refused(&["--correct"]);
    council.ok(&format!("{change} --correct"));
    council.ok(&format!(
        "volunteer town --code {} --correct phone=new",
        codes[1]
    ));
    council.ok(&format!("forget town --code {}", codes[2]));

    let before = log_size(&council);
    for flag in ["", "--correct"] {
        let told = council.ok(&format!("volunteers town replies.csv {flag}"));
        assert_contains(&told, "2 unchanged");
        assert_contains(&told, "rows 2, 3, 4.");
    }
    assert_eq!(log_size(&council), before);

    let corrected = looked_up(&council, &codes[0]);
    assert_eq!(corrected["declared"]["education"], "Degree");
    assert_eq!(
        corrected["details"],
        serde_json::json!({ "phone": "tel-0000" })
    );
    assert_eq!(
        looked_up(&council, &codes[2])["standing"],
        "POOL_STANDING_ERASED"
    );
    assert_eq!(council.json("pool town")["volunteers"], 4);

    let back = format!("volunteer town --code {} education=school", codes[0]);
    council.run(&back).refused(&["--correct"]);
    assert_contains(
        &council.ok(&format!("{back} --correct")),
        "education = School",
    );
}

#[test]
fn a_file_of_corrections_keeps_what_it_does_not_mention() {
    let (council, codes) = recruiting();
    volunteer_all(&council, &codes[..2]);

    council.write(
        "new.csv",
        format!("code,email\n{},a@example.org\n", codes[1]),
    );
    council.run("volunteers town new.csv").refused(&["willing"]);
    assert_contains(
        &council.ok("volunteers town new.csv --correct"),
        "1 correction",
    );

    let one = looked_up(&council, &codes[1]);
    assert_eq!(one["declared"]["education"], "Trade");
    assert_eq!(one["details"]["phone"], "tel-0001");
    assert_eq!(one["details"]["email"], "a@example.org");
}

#[test]
fn nothing_but_the_three_answers_is_kept_without_consent() {
    let (council, codes) = recruiting();
    let rows = format!(
        "{},yes,yes,no,Trade,never-stored\n{},yes,yes,yes,Trade,taken-back\n",
        codes[0], codes[1]
    );
    council.write("replies.csv", format!("{HEADER}{rows}"));
    council.ok("volunteers town replies.csv");

    assert!(!is_on_disk(&council, "never-stored"));
    assert!(is_on_disk(&council, "taken-back"));
    council.ok(&format!(
        "volunteer town --code {} --correct consent=no",
        codes[1]
    ));
    council.ok("volunteers town replies.csv --correct");
    assert!(!is_on_disk(&council, "taken-back"));

    for code in &codes[..2] {
        let told = council.ok(&format!("volunteer town --code {code}"));
        assert_contains(&told, "did not consent");
        assert_lacks(&told, "Trade");
    }
    council.verified("town");
}

#[test]
fn somebody_who_telephones_is_found_by_id_and_the_log_says_so() {
    let (council, _) = recruiting();
    let ids = council.ids("mail town --term 1");
    let everybody = council.ids("register town");
    let stranger = everybody.iter().find(|id| !ids.contains(id)).unwrap();

    let record = |id: &str| council.run(&format!("volunteer town --id {id} {YES} education=trade"));
    let unknown = record(stranger);
    assert_lacks(&unknown.err, "row 1");
    assert_lacks(&unknown.err, "code");
    unknown.refused(&["no letter", "zeros in front"]);
    council
        .run("volunteer town --id 1")
        .refused(&["zeros in front"]);
    assert_contains(&record(&ids[0]).ok(), "is in the pool");
    assert_contains(&council.ok("log town"), "1 without the letter's code");

    let silent = council.run(&format!("volunteer town --id {}", ids[1]));
    silent.refused(&["answered"]);
    council.ok(&format!("withdraw town {}", ids[0]));
    let told = council.ok(&format!("volunteer town --id {}", ids[0]));
    assert_contains(&told, "the register lacks or bars them");
}

#[test]
fn a_no_becomes_a_yes_only_with_all_answers() {
    let (council, codes) = recruiting();
    let who = format!("volunteer town --code {}", codes[0]);
    assert_contains(&council.ok(&format!("{who} willing=nein")), "they said no");

    let half = council.run(&format!("{who} --correct willing=yes"));
    half.refused(&["\"eligible\"", "\"consent\""]);
    let told = council.ok(&format!("{who} --correct {YES} education=school"));
    assert_contains(&told, "is in the pool");

    // This would have changed nothing while they said no, but it is no old news.
    council.write("new.csv", format!("code,education\n{},trade\n", codes[0]));
    assert_contains(
        &council.ok("volunteers town new.csv --correct"),
        "1 correction",
    );
}

#[test]
fn a_misspelt_answer_is_refused_and_a_detail_that_is_merely_alike_is_not() {
    let (council, codes) = recruiting();
    volunteer_all(&council, &codes[..1]);
    let correct = |what: &str| {
        council.run(&format!(
            "volunteer town --code {} --correct {what}",
            codes[0]
        ))
    };

    let before = log_size(&council);
    correct("consnet=no").refused(&["slip for \"consent\""]);
    correct("educaton=trade").refused(&["slip for \"education\""]);
    council.write("new.csv", format!("code,Consnet\n{},no\n", codes[0]));
    council
        .run("volunteers town new.csv --correct")
        .refused(&["--column consent="]);
    assert_eq!(log_size(&council), before);

    assert_contains(
        &correct("contact=Ann consent_date=today").ok(),
        "contact = Ann",
    );
}

#[test]
fn an_earlier_term_s_code_still_finds_its_receipt_but_registers_nobody() {
    let (council, first) = recruiting();
    volunteer_all(&council, &first);
    council.ok("close-pool town --term 1");
    codes(&council, 2);

    council
        .run("volunteers town replies.csv")
        .refused(&["90 faults", "no letter"]);
    let told = council.ok(&format!(
        "volunteer town --code {} --receipt mine",
        first[0]
    ));
    assert_contains(&told, "term 1");
    assert_contains(&told, "Chance: ");
    council.ok("verify mine");
    assert_eq!(
        column(&council.csv("pool town --term 1 --people"), "id").len(),
        90
    );
}
