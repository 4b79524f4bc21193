//! A clerk with a token and honest dice who picks the members, and the bounds that `init` writes.

use crate::common::{Council, assert_contains, assert_lacks, column, project_path, run};

const FRIENDS: [&str; 8] = [
    "0221", "0223", "0226", "0228", "0231", "0233", "0235", "0236",
];

/// The example town, committed with these further settings.
fn town(more_settings: &str) -> Council {
    let council = Council::start();
    let example = |name: &str| std::fs::read_to_string(project_path("examples/town").join(name));
    council.write("town.toml", example("town.toml").unwrap() + more_settings);
    council.write("town.csv", example("register.csv").unwrap());

    council.ok("create town.toml");
    council.ok("enroll town town.csv");
    by_dice(&council, "commit town");
    council
}

fn by_dice(council: &Council, line: &str) {
    council.ok(&format!("{line} --ceremony Dice"));
    council.ok("randomness town --outcome 31415265353234626433");
}

/// Enrolls the town with one cell replaced in every row but those of the `spared`.
fn shape(council: &Council, spared: &[&str], place: usize, value: &str) {
    let register = council.read("town.csv");
    let rows = register.lines().enumerate().map(|(line, row)| {
        let mut cells: Vec<&str> = row.split(',').collect();
        if line > 0 && !spared.contains(&cells[0]) {
            cells[place] = value;
        }
        cells.join(",") + "\n"
    });
    council.write("shaped.csv", rows.collect::<String>());
    council.ok("enroll town shaped.csv --replace --yes");
}

/// What the public is told, and what an auditor is.
fn notices(council: &Council) -> [String; 2] {
    council.verified("town");
    ["public", "auditor"].map(|kind| {
        let verdict = council.json(&format!("verify {kind}.bundle"));
        verdict["notices"].to_string()
    })
}

/// Invites the whole town, and records the friends' acceptances.
fn invite_everybody(council: &Council) {
    council.ok("invite town --term 1 --letters-per-seat 100 --output wave.csv");
    let replies = FRIENDS.map(|id| format!("{id},yes\n")).concat();
    council.write("replies.csv", format!("id,reply\n{replies}"));
    council.ok("replies town --term 1 replies.csv");
}

#[test]
fn an_honest_term_gives_no_notice() {
    let council = town("");
    by_dice(&council, "announce town --term 1");
    council.ok("invite town --term 1 --letters-per-seat 2 --output wave.csv");

    let invited = column(&council.read("wave.csv"), "id");
    let replies = invited.iter().map(|id| format!("{id},yes\n"));
    council.write(
        "replies.csv",
        format!("id,reply\n{}", replies.collect::<String>()),
    );
    council.ok("replies town --term 1 replies.csv");
    council.ok("close-wave town --term 1");

    let member = &council.ids("panel town --term 1 --seated")[0];
    council.ok(&format!("substitute town {member} --reason moved"));
    council.ok(&format!("reinstate town {member}"));

    assert_eq!(notices(&council), ["[]", "[]"]);
    let verdict = council.ok("verify public.bundle");
    assert_eq!(
        Vec::from_iter(verdict.lines().take(4)),
        [
            "Verified: the public bundle of town. Its signed log of 1 panel is in order. That the \
             council signed it is unconfirmed.",
            "The log names public randomness for its 2 draws, but this check had no witness's key, \
             and cannot say whether each was committed to beforehand.",
            "The public log shows no sign of steering; an auditor can look more closely.",
            "",
        ]
    );
    for line in [
        "verify public.bundle",
        "report town",
        "report town --format html",
    ] {
        assert_contains(&council.ok(line), "1 substitution undone");
    }
}

#[test]
fn one_wave_to_everybody_closed_at_once_is_a_public_notice() {
    let council = town("");
    by_dice(&council, "announce town --term 1");
    invite_everybody(&council);
    council.ok("close-wave town --term 1");

    let [public, _] = notices(&council);
    assert_contains(
        &public,
        "within five days of the letters, when 536 people had not",
    );
    assert_contains(&council.ok("report town"), "within five days");

    let verdict = council.ok("verify public.bundle");
    assert_contains(verdict.lines().nth(2).unwrap(), "should be able to explain");
}

#[test]
fn the_settings_refuse_a_larger_wave_and_an_early_close() {
    let council = town("[invitations]\nreply_period = '2 weeks'\nlargest_wave = 3");
    by_dice(&council, "announce town --term 1");

    // Looser bounds can be set at any time, and hold from the next term.
    let looser = council
        .read("town.toml")
        .replace("largest_wave = 3", "largest_wave = 9");
    council.write("looser.toml", looser);
    council.ok("configure looser.toml");

    council
        .run("invite town --term 1 --letters-per-seat 4")
        .refused(&["3 letters a seat, not 4", "largest_wave"]);
    council.ok("invite town --term 1 --acceptance 5% --output wave.csv");
    let invited = column(&council.read("wave.csv"), "id");
    assert_eq!(invited.len(), 24);
    assert_contains(&council.ok("status town"), "Replies for term 1 are due by");

    // To record that somebody is silent does not make it an answer.
    let replies = invited[1..].iter().map(|id| format!("{id},yes\n"));
    council.write(
        "replies.csv",
        format!("id,reply\n{}", replies.collect::<String>()),
    );
    council.ok("replies town --term 1 replies.csv");
    council.ok(&format!("reply town --term 1 {} no_reply", invited[0]));
    council
        .run("close-wave town --term 1 --yes")
        .refused(&["reply period", "1 person has not answered"]);

    council.ok(&format!("reply town --term 1 {} no", invited[0]));
    council.ok("close-wave town --term 1");
    assert_eq!(notices(&council), ["[]", "[]"]);
}

#[test]
fn init_writes_both_bounds() {
    let council = town("");
    council.ok("init town.csv --output proposed.toml");

    let proposed = council.read("proposed.toml");
    assert_contains(&proposed, "\n[invitations]\nreply_period = \"14 days\"");
    assert_contains(&proposed, "\nlargest_wave = 50");
}

#[test]
fn one_address_for_everybody_else_is_a_public_notice() {
    let council = town("");
    shape(&council, &FRIENDS, 2, "House X");
    by_dice(&council, "announce town --term 1");
    council.ok("enroll town town.csv --replace --yes");

    let [public, auditor] = notices(&council);
    assert_contains(
        &public,
        "544 eligible people in 9 households, the largest of 536",
    );
    assert_contains(&auditor, "drawn are among the 8 of 544 people");
    assert_contains(&council.ok("report town"), "These figures do not hold");
}

#[test]
fn making_everybody_else_too_young_for_a_substitution_is_a_public_notice() {
    let council = town("");
    by_dice(&council, "announce town --term 1");
    let drawn = council.ids("panel town --term 1");
    let mut friends = FRIENDS
        .into_iter()
        .filter(|id| !drawn.contains(&id.to_string()));

    // A friend who lives with a member would leave the seat vacant, which is noticed all the same.
    shape(&council, &[friends.next().unwrap()], 5, "2020-01-01");
    council.ok(&format!("substitute town {} --reason resigned", drawn[0]));
    council.ok("enroll town town.csv --replace --yes");

    let [public, auditor] = notices(&council);
    assert_contains(&public, "left only 1 eligible person");
    assert_contains(&auditor, "543 rows left the register or became ineligible");
}

#[test]
fn one_address_for_those_drawn_is_a_notice_even_if_it_is_never_undone() {
    let council = town("");
    by_dice(&council, "announce town --term 1");
    for id in &council.ids("panel town --term 1")[..6] {
        council.ok(&format!("update town {id} address=Hall"));
    }
    council.ok("invite town --term 1 --letters-per-seat 1 --output wave.csv");

    let [_, auditor] = notices(&council);
    assert_contains(&auditor, "kept off 5 of the 8 people who were next in line");
}

#[test]
fn a_wrong_file_that_no_draw_used_gives_no_notice() {
    let council = town("");
    shape(&council, &FRIENDS, 5, "2020-01-01");
    council.ok("enroll town town.csv --replace --yes");
    by_dice(&council, "announce town --term 1");

    assert_eq!(notices(&council), ["[]", "[]"]);
}

#[test]
fn renewing_until_pleased_is_a_public_notice_and_a_past_panel_cannot_be_emptied() {
    let council = town("");
    by_dice(&council, "announce town --term 1");
    by_dice(&council, "announce town --term 2");
    by_dice(&council, "renew town --cooling-off 1");
    by_dice(&council, "announce town --term 1");

    let seated = council.ids("panel town --cycle 1 --term 1 --seated");
    council
        .run("invite town --cycle 1 --term 1 --letters-per-seat 1")
        .refused(&["term 1 of cycle 1 is over"]);
    assert_eq!(
        council.ids("panel town --cycle 1 --term 1 --seated"),
        seated
    );

    let [public, _] = notices(&council);
    assert_contains(
        &public,
        "2 panels were replaced before they could have served",
    );
    assert_lacks(&public, "emptied");
}

#[test]
#[ignore = "needs python3 with cryptography"]
fn the_independent_verifier_reads_the_counts() {
    let council = town("[invitations]\nreply_period = '0 months'\nlargest_wave = 100");
    shape(&council, &FRIENDS, 2, "House X");
    by_dice(&council, "announce town --term 1");
    invite_everybody(&council);
    council.ok("close-wave town --term 1");
    council.verified("town");

    let mut python = council.program("python3");
    python.arg(project_path("examples/verify_public.py"));
    let told = run(python.arg("public.bundle")).ok();
    assert_contains(&told, "one household has 536 of 544");
    assert_contains(&told, "closed within five days");
}
