//! From the letters to the seats, with local randomness.

use std::collections::BTreeSet;

use super::{EDUCATION, codes, count_of, log_size, recruiting, replies, town, volunteer_all};
use crate::common::{BINARY, assert_contains, assert_lacks, column, run};
use crate::reply_receipts::told;

#[test]
fn a_whole_term_seats_volunteers_by_their_quotas_and_verifies() {
    let mut council = town("", "letters = 90\nalternates = 2");
    assert_contains(&council.ok("pool town"), "no letters yet");
    let codes = codes(&council, 1);
    assert_eq!(BTreeSet::from_iter(&codes).len(), 90);

    volunteer_all(&council, &codes);
    council.ok(&format!(
        "volunteer town --code {} --receipt mine",
        codes[0]
    ));
    let status = council.ok("status town");
    assert_contains(&status, "recruiting");
    assert_contains(&status, "90 letters, 90 replies, 90 volunteers");
    assert_contains(&status, "A panel is possible, with every quota met");
    council.run("draw town --term 1").refused(&["close-pool"]);

    let panel = council.csv("close-pool town --term 1");
    assert!(
        column(&panel, "phone")
            .iter()
            .all(|one| one.starts_with("tel-"))
    );
    council.restart();
    assert_eq!(council.csv("close-pool town --term 1"), panel);
    assert_eq!(council.csv("draw town --term 1"), panel);
    assert_eq!(council.ids("panel town --term 1 --alternates").len(), 2);

    let people = council.csv("pool town --people");
    let seats = column(&people, "drawn_seat").into_iter();
    let drawn = seats.zip(column(&people, "education"));
    let drawn = Vec::from_iter(drawn.filter(|(seat, _)| !seat.is_empty()).map(|one| one.1));
    assert_eq!(EDUCATION.map(|kind| count_of(&drawn, kind)), [2, 2, 2]);
    let chances = column(&people, "chance").into_iter();
    let seats: f64 = chances.map(|chance| chance.parse::<f64>().unwrap()).sum();
    assert!((seats - 6.0).abs() < 1e-6, "{seats}");

    let confirmations = council.csv("invite town --term 1 --letters-per-seat 1");
    assert_eq!(column(&confirmations, "phone"), column(&panel, "phone"));
    let member = &column(&panel, "id")[0];
    assert_contains(
        &council.ok(&format!("person town {member}")),
        "phone = tel-",
    );

    council.verified("town");
    assert_contains(&council.ok("verify mine --bundle public.bundle"), "pool");
    let late = format!("volunteer town --code {} --correct willing=no", codes[0]);
    council.run(&late).refused(&["closed"]);

    council.ok(&format!("reply town --term 1 {member} declined"));
    assert_contains(&told(&council, member), "that they declined");
    council.verified("town");
}

#[test]
fn the_picked_ticket_is_the_panel_and_only_an_auditor_sees_the_others() {
    let (council, codes) = recruiting();
    volunteer_all(&council, &codes);
    council
        .run("pool town --tickets")
        .refused(&["not been closed"]);
    let pseudonym = |id: String| {
        let found = council.json(&format!("volunteer town --id {id}"));
        found["registrations"][0]["pseudonym"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    let panel = council.ids("close-pool town --term 1").into_iter();
    let panel = BTreeSet::from_iter(panel.map(pseudonym));

    let token_of = |role: &str| {
        council.write(
            role,
            council.ok(&format!("token create {role} --role {role}")),
        );
        format!("--token-file {role}")
    };
    let (auditor, clerk) = (token_of("auditor"), token_of("clerk"));
    council
        .run(&format!("pool town --tickets {clerk}"))
        .refused(&[]);
    council
        .run(&format!("pool town --people {auditor}"))
        .refused(&[]);

    let picked = council.json(&format!("pool town {clerk}"))["ticket"].to_string();
    let tickets = council.csv(&format!("pool town --tickets {auditor}"));
    let rows = column(&tickets, "ticket")
        .into_iter()
        .zip(column(&tickets, "pseudonym"));
    assert_lacks(&tickets, "resident-");
    assert_eq!(rows.len(), 60 * 6);
    let on_ticket = rows
        .filter(|(ticket, _)| *ticket == picked)
        .map(|row| row.1);
    assert_eq!(BTreeSet::from_iter(on_ticket), panel);
}

#[test]
fn asking_again_for_a_mailing_never_draws_more() {
    let (council, first) = recruiting();
    let more = "mail town --term 1 --mailing 2 --letters 30";
    let second = council.csv(more);
    let before = log_size(&council);

    assert_eq!(council.csv(more), second);
    assert_eq!(codes(&council, 1), first);
    let slip = council.run("mail town --term 1 --letters 30");
    slip.refused(&["drawn already", "--mailing 3"]);
    let skipped = council.run("mail town --term 1 --mailing 5");
    skipped.refused(&["--mailing 3"]);
    assert_eq!(log_size(&council), before);

    let mut ids = column(&second, "id");
    council.ok(&format!("withdraw town {}", ids.remove(0)));
    assert_eq!(council.ids(more), ids);
    assert_eq!(ids.len(), 29);
    assert!(
        !council
            .ids("mail town --term 1")
            .iter()
            .any(|id| ids.contains(id))
    );
}

#[test]
fn short_groups_are_named_and_shares_give_way_only_with_consent() {
    let (council, codes) = recruiting();
    assert_contains(&council.ok("status town"), "No panel is possible yet");
    council
        .run("close-pool town --term 1")
        .refused(&["0 of 6 seats"]);

    council.write("replies.csv", replies(&codes, &["School", "Trade"]));
    council.ok("volunteers town replies.csv");
    assert_contains(&council.ok("status town"), "Short: education = Degree by 2");

    council.write("monitor", council.ok("token create m --role monitor"));
    let for_a_monitor = council.ok("status town --token-file monitor");
    assert_contains(&for_a_monitor, "90 replies");
    assert_lacks(&for_a_monitor, "Degree");

    let shown = "Gives way: education = Degree gets at least 0 in place of 2";
    council
        .run("close-pool town --term 1")
        .refused(&[shown, "--give-way"]);
    assert_eq!(council.ids("close-pool town --term 1 --give-way").len(), 6);
    assert_contains(&council.ok("pool town --term 1"), shown);
    council.verified("town");
}

#[test]
#[ignore = "needs script"]
fn on_a_terminal_the_pool_closes_only_after_a_yes() {
    let (council, codes) = recruiting();
    council.write("replies.csv", replies(&codes, &["School", "Trade"]));
    council.ok("volunteers town replies.csv");

    for (answer, state) in [("n", "POOL_STATE_OPEN"), ("y", "POOL_STATE_DRAWN")] {
        council.write("answer", format!("{answer}\n"));
        let mut script = council.program("script");
        script
            .args(["--quiet", "--command"])
            .args([&format!("'{BINARY}' close-pool town --term 1"), "/dev/null"])
            .stdin(std::fs::File::open(council.path("answer")).unwrap())
            .env("SHELL", "/bin/sh")
            .env("ALLOT_SERVER", &council.url)
            .env("ALLOT_TOKEN_FILE", "data/admin.token")
            .env_remove("ALLOT_TOKEN");

        assert_contains(&run(&mut script).out, "Let the shares give way");
        assert_eq!(council.json("pool town")["state"], state);
    }
}

#[test]
fn details_that_are_due_are_counted() {
    let council = town(
        "[retention]\nleft = '6 months'\npool = '1 month'",
        "letters = 90",
    );
    volunteer_all(&council, &codes(&council, 1));
    council.ok("close-pool town --term 1");
    let invited = council.csv("invite town --term 1 --letters-per-seat 1");

    let accepted = column(&invited, "id").join(",yes\n");
    council.write("confirmed.csv", format!("id,reply\n{accepted},yes\n"));
    council.ok("replies town --term 1 confirmed.csv");
    council.ok("close-wave town --term 1");

    assert_eq!(council.json("due town")["dueDetails"], "0");
    let later = council.ok("due town --by '2 months'");
    assert_contains(&later, "the registration details of 84 people");
}
