//! What a clerk can still do once a pool is closed.

use super::registering::{YES, is_on_disk, looked_up};
use super::{codes, log_size, recruiting, town, volunteer_all};
use crate::common::{Council, assert_contains, assert_lacks, column};

/// All but the last letter have brought a volunteer.
fn closed() -> (Council, Vec<String>) {
    let (council, codes) = recruiting();
    volunteer_all(&council, &codes[..89]);
    council.ok("close-pool town --term 1");
    (council, codes)
}

#[test]
fn taking_back_consent_still_erases_and_nothing_else_changes() {
    let (council, codes) = closed();
    let say = |who: usize, what: &str| {
        council.run(&format!("volunteer town --code {} {what}", codes[who]))
    };

    let before = log_size(&council);
    say(0, "--correct phone=new").refused(&["details are fixed", "allot update"]);
    say(89, &format!("{YES} education=trade")).refused(&["closed"]);
    say(89, "consent=no").refused(&["closed"]);
    say(0, "consent=no").refused(&["--correct"]);
    assert_eq!(log_size(&council), before);

    assert!(is_on_disk(&council, "tel-0000"));
    assert_contains(&say(0, "--correct consent=no").err, "details are erased");
    assert!(!is_on_disk(&council, "tel-0000"));
    assert_eq!(
        looked_up(&council, &codes[0])["standing"],
        "POOL_STANDING_ERASED"
    );
    assert_contains(&say(0, "--correct consent=no").err, "recorded already");
    say(0, &format!("--correct {YES} phone=back")).refused(&["closed"]);
    council.verified("town");
}

#[test]
fn an_unchanged_file_still_gives_its_receipts() {
    let (council, _) = closed();
    codes(&council, 2);

    let before = log_size(&council);
    let results = council.csv("volunteers town replies.csv --term 1");
    assert_eq!(column(&results, "outcome"), ["unchanged"; 89]);
    assert_eq!(log_size(&council), before);

    let answer = council.json("volunteers town replies.csv --term 1");
    council.write("mine", answer["results"][0]["receipt"].as_str().unwrap());
    council.verified("town");
    council.ok("verify mine --bundle public.bundle");
}

#[test]
fn the_next_term_s_letters_come_with_a_warning_while_seats_are_unsettled() {
    let (council, _) = closed();
    let next_term = |term: u32| {
        let ran = council.run(&format!("mail town --term {term} --format csv"));
        let warnings = ran.err.clone();
        volunteer_all(&council, &column(&ran.ok(), "code"));
        assert_lacks(
            &council.run(&format!("mail town --term {term}")).err,
            "warning",
        );

        council.ok(&format!("close-pool town --term {term} --give-way"));
        warnings
    };
    assert_contains(&next_term(2), "term 1 has not asked its members");

    assert_eq!(council.ids("invite town --term 2").len(), 6);
    assert_contains(&next_term(3), "term 2 has an open wave");

    council.ok("invite town --term 3");
    council.ok("close-wave town --term 3 --yes");
    assert_contains(&next_term(4), "term 3 has 6 vacant seats");
}

#[test]
fn a_member_who_is_forgotten_before_the_first_wave_is_passed_over() {
    let (council, _) = closed();
    let member = council.ids("panel town --term 1").remove(0);

    let told = council.run(&format!("forget town --id {member}")).err;
    assert_contains(&told, "passes them over");
    assert!(!council.ids("invite town --term 1").contains(&member));
}

#[test]
fn only_new_retention_periods_are_called_new() {
    let council = town(
        "[retention]\nleft = '6 months'\npool = '2 months'",
        "letters = 90",
    );
    assert_lacks(&council.ok("configure town.toml"), "New retention");

    council.write(
        "town.toml",
        council.read("town.toml").replace("2 months", "3 months"),
    );
    assert_contains(&council.ok("configure town.toml"), "New retention");
}
