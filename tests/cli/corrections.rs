//! A clerk's ordinary mistakes with replies and substitutes, and the ways back.

use crate::common::{Council, assert_contains, assert_lacks, column, project_path, run};

/// Three letters have gone out for each of six seats. Gives the ids, the drawn first.
fn after_the_letters() -> (Council, Vec<String>) {
    let council = Council::after_first_draw("");
    let invited = council.ids("invite town --term 1 --letters-per-seat 3");
    (council, invited)
}

fn write_replies(council: &Council, ids: &[String], word: &str) {
    let rows: Vec<String> = ids.iter().map(|id| format!("{id},{word}\n")).collect();
    council.write("replies.csv", format!("id,reply\n{}", rows.concat()));
}

fn after_everybody_accepted() -> (Council, Vec<String>) {
    let (council, invited) = after_the_letters();
    write_replies(&council, &invited, "yes");
    council.ok("replies town --term 1 replies.csv");
    council.ok("close-wave town --term 1");
    (council, invited)
}

fn recorded_replies(council: &Council) -> Vec<String> {
    column(&council.csv("letters town --term 1"), "reply")
}

#[test]
fn a_form_s_own_id_is_refused_until_a_flag_chooses() {
    let council = Council::start();
    council.write(
        "t.toml",
        "name = 't'\nid_column = 'id'\npanel_size = 2\nterms = 1\n\
         [[feature]]\ncolumn = 's'\nkind = 'category'",
    );
    council.write("t.csv", "id,s\n1,F\n2,M\n3,F\n4,M\n");
    council.write("form.csv", "ID,Number,Answer\n1,4,Yes\n2,3,verstorben\n");
    for line in [
        "create t.toml",
        "enroll t t.csv",
        "commit t",
        "draw t --term 1",
    ] {
        council.ok(line);
    }
    council.ok("invite t --term 1 --letters-per-seat 2");

    let replies = "replies t --term 1 form.csv";
    council
        .run(replies)
        .refused(&["two ways", "\"ID\"", "\"Number\"", "--id-column"]);
    let chosen = council
        .run(&format!("{replies} --id-column Number"))
        .exited_with(0);
    assert_contains(
        &chosen.err,
        "ids from the column \"Number\", and replies from \"Answer\"",
    );
    assert_contains(&chosen.err, "1 \"verstorben\" as ineligible");

    let letters = council.csv("letters t --term 1");
    assert_contains(&letters, ",4,accepted,");
    assert_contains(&letters, ",3,ineligible,");
}

#[test]
fn sending_a_file_again_undoes_no_correction() {
    let (council, invited) = after_the_letters();
    let first = &invited[0];
    let send = "replies town --term 1 replies.csv";
    write_replies(&council, &invited, "declined");
    council.ok(send);

    let corrected = council.ok(&format!("reply town --term 1 {first} accepted"));
    assert_contains(&corrected, "0 new replies and changed 1;");
    assert_contains(&corrected, &format!("{first}: declined -> accepted"));

    let again = council.run(send).exited_with(0);
    assert_contains(&again.out, "Recorded 0 new replies;");
    assert_contains(&again.err, &format!("{first} stays accepted"));
    assert_eq!(recorded_replies(&council)[0], "accepted");

    council.ok(&format!("{send} --overwrite"));
    assert_eq!(recorded_replies(&council)[0], "declined");

    // A file can still bring a correction of its own, and an old one does no harm after the closing.
    write_replies(&council, &invited[1..2], "accepted");
    assert_contains(&council.ok(send), "declined -> accepted");
    council.ok("close-wave town --term 1");
    write_replies(&council, &invited, "declined");
    assert_contains(&council.ok(send), "Recorded 0 new replies;");
}

#[test]
fn a_late_yes_takes_the_vacant_seat() {
    let (council, invited) = after_the_letters();
    council.ok("close-wave town --term 1 --yes");
    council.ok("letters town --term 1 --output old.csv");

    let late = council.ok(&format!("reply town --term 1 {} accepted", invited[0]));
    assert_contains(&late, &format!("{} takes seat 1.", invited[0]));
    council.ok("replies town --term 1 old.csv");

    assert_eq!(council.ids("sitting town"), invited[..1]);
    assert_eq!(council.json("status town")["terms"][0]["vacantSeats"], 5);
    assert_contains(
        &council.verified("town"),
        "1 late acceptance, 1 seat filled",
    );
}

#[test]
fn a_reserve_who_was_declined_by_mistake_gets_their_place_back() {
    let (mut council, invited) = after_everybody_accepted();
    let reserve = |council: &Council| council.ids("reserve town --term 1");
    assert_eq!(reserve(&council), invited[6..]);

    council.ok(&format!("reply town --term 1 {} declined", invited[6]));
    council.ok("replies town --term 1 replies.csv");
    assert_eq!(reserve(&council), invited[7..]);

    council.restart();
    council.ok(&format!("reply town --term 1 {} accepted", invited[6]));
    assert_eq!(reserve(&council), invited[6..]);

    council.ok(&format!("withdraw town {}", invited[17]));
    assert_eq!(reserve(&council), invited[6..17]);
    let letters = council.ok("letters town --term 1");
    let count = |word| letters.matches(word).count();
    assert_eq!(["seated", "reserve", "unavailable"].map(count), [6, 11, 1]);
    assert_lacks(&council.csv("letters town --term 1"), "standing");
}

#[test]
fn a_substitution_names_the_leaver_and_can_be_tried_and_undone() {
    let (mut council, invited) = after_everybody_accepted();
    let leaver = &invited[0];
    let substitute = format!("substitute town {leaver} --reason resigned");
    let log = council.ok("log town");

    let expected = council.ids(&format!("{substitute} --dry-run"));
    assert_eq!(council.ok("log town"), log);

    let done = council
        .run(&format!("{substitute} --format csv"))
        .exited_with(0);
    assert_contains(&done.err, &format!("{leaver} (Surname"));
    assert_eq!(column(&done.out, "id"), expected);
    let person = council.ok(&format!("person town {leaver}"));
    assert_contains(&person, "drawn and left seat 1 at");
    assert_contains(&person, "(resigned)");

    council.ok(&format!("withdraw town {leaver}"));
    let reinstate = format!("reinstate town {leaver}");
    council.run(&reinstate).refused(&["left the register"]);
    council.ok("enroll town town.csv");
    assert_contains(&council.ok(&reinstate), &expected[0]);
    council.run(&reinstate).refused(&["nothing to undo"]);

    council.restart();
    assert_eq!(council.ids("sitting town"), invited[..6]);
    assert_eq!(council.ids("reserve town --term 1"), invited[6..]);
    assert_contains(
        &council.ok(&format!("person town {leaver}")),
        "drawn and seated",
    );
    assert_contains(&council.verified("town"), "1 substitution undone");
    assert_contains(&council.ok("report town"), "1 substitution undone");
}

#[test]
fn a_dry_run_shows_nobody_from_a_list_that_is_still_secret() {
    let council = Council::after_first_draw("");
    let leaver = council.ids("sitting town").remove(0);
    let dry_run = format!("substitute town {leaver} --dry-run");

    let said = council.ok(&dry_run);
    assert_contains(&said, "is not named beforehand");
    assert_eq!(said.matches("resident-").count(), 1);
    assert!(council.ids(&dry_run).is_empty());
}

#[test]
fn a_departure_is_dated_within_the_member_s_time_in_office() {
    let council = Council::after_first_draw("");
    let leaver = council.ids("sitting town").remove(0);
    let on = |date: &str| {
        council.run(&format!(
            "substitute town {leaver} --reason died --on {date}"
        ))
    };

    on("2001-01-01").refused(&["only since"]);
    on("2999-01-01").refused(&["still to come"]);

    let status = council.json("status town");
    let released = status["terms"][0]["releaseTime"].as_str().unwrap();
    let time = jiff::Timestamp::from_second(released.parse().unwrap()).unwrap();
    on(&time.to_string()).ok();

    let person = council.json(&format!("person town {leaver}"));
    assert_eq!(person["departures"][0]["time"], released);
    assert!(
        !council
            .ids(&format!("sitting town --on {time}"))
            .contains(&leaver)
    );
    council.verified("town");
    assert_lacks(&council.read("public.bundle"), "departure");
}

#[test]
fn status_shows_vacant_seats_until_letters_go_out() {
    let council = Council::after_first_draw("");
    let text = council.ok("status town");
    let row = text
        .lines()
        .find(|line| line.contains("  released"))
        .unwrap();
    assert!(row.ends_with(" 6"), "{text}");
    assert_contains(&text, "Nobody has been invited yet for term 1");

    let term = &council.json("status town")["terms"][0];
    assert_eq!([&term["uninvitedSeats"], &term["vacantSeats"]], [6, 0]);

    council.ok("invite town --term 1 --letters-per-seat 1");
    assert_lacks(&council.ok("status town"), "Nobody has been invited");
}

#[test]
fn person_says_why_somebody_is_not_eligible() {
    let council = Council::start();
    council.write(
        "t.toml",
        "name = 't'\nid_column = 'id'\npanel_size = 1\nterms = 1\n[eligibility]\n\
         birth_date_column = 'born'\nmin_age = 90\n\
         require = ['resident']\nexclude = ['office']\n\
         [[feature]]\ncolumn = 'born'\nkind = 'age'",
    );
    council.write(
        "t.csv",
        "id,born,resident,office\na,1920-01-01,yes,no\nb,2020-01-01,no,no\nc,1920-01-01,yes,yes\n",
    );
    council.ok("create t.toml");
    council.ok("enroll t t.csv");

    assert_contains(&council.ok("person t a"), "and eligible.");
    let young = council.ok("person t b");
    assert_contains(
        &young,
        "\"resident\" must say yes, and does not; they are under 90 on",
    );
    assert_contains(&council.ok("person t c"), "\"office\" says yes");
}

#[test]
#[ignore = "needs python3 with cryptography"]
fn the_independent_verifier_counts_corrections() {
    let (council, invited) = after_the_letters();
    council.ok("close-wave town --term 1 --yes");
    write_replies(&council, &invited, "yes");
    council.ok("replies town --term 1 replies.csv");
    council.ok(&format!("reply town --term 1 {} no", invited[17]));
    council.ok(&format!("reply town --term 1 {} yes", invited[17]));
    council.ok(&format!("substitute town {} --reason moved", invited[0]));
    council.ok(&format!("reinstate town {}", invited[0]));
    council.verified("town");

    let mut python = council.program("python3");
    python.arg(project_path("examples/verify_public.py"));
    assert_contains(
        &run(python.arg("public.bundle")).ok(),
        "late acceptances 18, reserves restored 1, seats filled by those 6, substitutions undone 1",
    );
}
