//! Between the terms: invitations, substitutes, a changing register and erasure.

use std::collections::BTreeSet;
use std::path::Path;

use crate::common::{Council, column, copy_folder, files_below, register};

fn after_first_draw(lines: &str) -> Council {
    let council = Council::start();
    council.found(&format!("panel_size = 6\nterms = 3\n{lines}"), 300);
    council.ok("commit town");
    council.ok("draw town --term 1");
    council
}

fn ids(council: &Council, line: &str) -> Vec<String> {
    column(&council.ok(&format!("{line} --format csv")), "id")
}

#[test]
fn the_order_of_replies_changes_nothing() {
    let mut council = after_first_draw("");
    let invited = ids(&council, "invite town --term 1 --acceptance 30%");
    assert_eq!(invited.iter().collect::<BTreeSet<_>>().len(), invited.len());
    council.kill();
    let mut twin = Council::stopped();
    copy_folder(&council.path("data"), &twin.path("data"));
    council.restart();
    twin.restart();

    let accepting: Vec<_> = invited.iter().step_by(2).collect();
    council.write(
        "replies.csv",
        accepting
            .iter()
            .fold("id;Antwort\n".to_owned(), |file, id| file + id + ";ja\n"),
    );
    council.ok("replies town --term 1 replies.csv");
    twin.ok(&format!("reply town --term 1 {} accepted", invited[1]));
    for id in accepting.iter().rev() {
        twin.ok(&format!("reply town --term 1 {id} accepted"));
    }
    twin.ok(&format!("reply town --term 1 {} declined", invited[1]));
    let seated = [&council, &twin].map(|council| {
        council.ok("close-wave town --term 1");
        council.verified("town");
        ids(council, "panel town --term 1 --seated")
    });
    assert_eq!(seated[0], seated[1]);
    assert!(!seated[0].is_empty() && seated[0].iter().all(|id| accepting.contains(&id)));
}

#[test]
fn the_first_on_each_list_is_seated_and_the_next_stands_in() {
    let council = after_first_draw("");
    let drawn = council.ok("draw town --term 1 --format csv");
    council.ok("invite town --term 1 --letters-per-seat 3 --output wave.csv");
    council
        .run("invite town --term 1 --acceptance 0.5")
        .refused(&["still open"]);
    assert!(
        council
            .read("wave.csv")
            .starts_with("\u{feff}term,wave,seat,id,reply,name,address,")
    );
    council.write(
        "wave.csv",
        council
            .read("wave.csv")
            .replace(",,Surname", ",accepted,Surname"),
    );
    assert!(
        council
            .ok("replies town --term 1 wave.csv")
            .contains("18 new replies")
    );
    council.ok("close-wave town --term 1");
    let first = column(&drawn, "id");
    assert_eq!(ids(&council, "panel town --term 1 --seated"), first);
    council
        .run(&format!("reply town --term 1 {} declined", first[0]))
        .refused(&["substitution"]);
    council
        .run("invite town --term 1 --acceptance 0.5")
        .refused(&["every seat"]);

    let successor = ids(
        &council,
        &format!("substitute town {} --reason died", first[2]),
    );
    assert!(
        column(&council.read("wave.csv"), "id").contains(&successor[0])
            && !first.contains(&successor[0])
    );
    assert_eq!(ids(&council, "sitting town")[2], successor[0]);
    council
        .run(&format!("substitute town {} --reason died", first[2]))
        .refused(&["holds no such seat"]);
    assert_eq!(council.ok("draw town --term 1 --format csv"), drawn);
    assert!(council.ok("report town").contains("panel seated"));
    council.verified("town");
    assert!(!council.read("public.bundle").contains("died"));
}

#[test]
fn without_invitations_a_substitute_is_the_next_on_the_list() {
    let council = after_first_draw("");
    let mut served: BTreeSet<_> = ids(&council, "panel town").into_iter().collect();
    for _ in 0..3 {
        let line = format!(
            "substitute town {} --reason resigned",
            ids(&council, "sitting town")[1]
        );
        assert!(served.insert(ids(&council, &line).remove(0)));
    }
    council
        .run("substitute town --term 1 --seat 2 --reason resigned")
        .refused(&["only for a member who was erased"]);
    assert!(
        ids(&council, "draw town --term 2")
            .into_iter()
            .all(|id| served.insert(id))
    );
    council.verified("town");
}

#[test]
fn somebody_who_dies_before_the_letters_go_out_gets_none() {
    let council = after_first_draw("");
    let drawn = ids(&council, "panel town");
    let withdrawn = council.run(&format!("withdraw town {}", drawn[0]));
    assert!(
        withdrawn
            .err
            .contains(&format!("until `allot substitute`: {}", drawn[0])),
        "{}",
        withdrawn.err
    );
    council.ok(&format!("substitute town {} --reason died", drawn[1]));
    let invited = ids(&council, "invite town --term 1 --letters-per-seat 2");
    assert_eq!(
        drawn
            .iter()
            .map(|id| invited.contains(id))
            .collect::<Vec<_>>(),
        [false, false, true, true, true, true]
    );
    council
        .run("close-wave town --term 1")
        .refused(&["no reply to this wave", "--yes"]);
    assert!(
        council
            .ok("close-wave town --term 1 --yes")
            .contains("6 vacant")
    );
    council.verified("town");
}

#[test]
fn other_features_empty_a_draft_register_and_are_refused_after_a_commitment() {
    let council = Council::start();
    council.found("panel_size = 6\nterms = 1", 50);
    let first = council.read("town.toml");
    council.write("town.toml", first.replace("[30, 50, 70]", "[40]"));
    council
        .run("configure town.toml")
        .refused(&["--empty-register"]);
    council.ok("configure town.toml --empty-register");
    assert!(
        ids(&council, "register town").is_empty() && !on_disk(&council.path("data"), "Surname")
    );
    council.ok("enroll town town.csv");
    assert!(council.ok("summary town").contains("under 40"));
    council.ok("commit town");
    council.ok("draw town --term 1");
    council.verified("town");
    council.write("town.toml", first);
    council
        .run("configure town.toml --empty-register")
        .refused(&["after the first commitment"]);
}

#[test]
fn a_new_extract_shows_its_changes_and_asks_before_a_large_removal() {
    let council = after_first_draw("");
    let first = council.ok("draw town --term 1 --format csv");
    council.write(
        "next.csv",
        register(3..=301).replace("Surname0007", "Renamed"),
    );
    let checkpoint = council.ok("checkpoint town");
    let changes = council.ok("enroll town next.csv --replace --dry-run --format csv");
    assert_eq!(
        changes.lines().collect::<Vec<_>>(),
        [
            "change,id",
            "joined,resident-0301",
            "changed,resident-0007",
            "left,resident-0001",
            "left,resident-0002"
        ]
    );
    assert!(council.ok("enroll town town.csv").contains("300 unchanged"));
    council.write(
        "wrong.csv",
        register(1001..=1040).replace("Northgate", "Newtown"),
    );
    council
        .run("enroll town wrong.csv --replace")
        .refused(&["300 rows would leave", "--yes"]);
    assert_eq!(council.ok("checkpoint town"), checkpoint);

    council.ok("enroll town next.csv --replace");
    assert_eq!(
        council.ok("register town --format csv").replace('\r', ""),
        council.read("next.csv")
    );
    assert!(council.ok("person town resident-0001").contains("has left"));
    council.ok("enroll town wrong.csv --replace --yes");
    assert!(
        council
            .ok("report town")
            .contains("Renew before the next term")
    );
    assert!(
        ids(&council, "draw town --term 2")
            .iter()
            .all(|id| id.as_str() > "resident-1000")
    );
    assert!(
        council
            .ok("status town")
            .contains("drawn from 40 eligible people, against 300")
    );
    assert_eq!(council.ok("draw town --term 1 --format csv"), first);
    council.verified("town");
}

#[test]
fn a_term_is_not_announced_while_too_few_are_left() {
    let council = after_first_draw("");
    council.write("few.csv", register(1001..=1005));
    council.ok("enroll town few.csv --replace --yes");
    council.run("draw town --term 2").refused(&[]);
    assert_eq!(council.json("status town")["stage"], "STAGE_RUNNING");
    council.ok("enroll town town.csv");
    assert_eq!(ids(&council, "draw town --term 2").len(), 6);
}

fn on_disk(folder: &Path, text: &str) -> bool {
    files_below(folder)
        .iter()
        .any(|file| String::from_utf8_lossy(&std::fs::read(file).unwrap()).contains(text))
}

#[test]
fn an_erased_member_leaves_no_byte_behind_and_every_draw_still_verifies() {
    let mut council = after_first_draw("household_columns = [\"address\"]");
    let (before, other) = (ids(&council, "panel town"), "Surname0300");
    let id = before.iter().find(|id| !id.ends_with("0300")).unwrap();
    council.ok(&format!("update town {id} name=Remarried"));
    let traces = [
        id.clone(),
        id.replace("resident-", "Surname"),
        "Remarried".into(),
    ];
    assert!(
        traces
            .iter()
            .all(|trace| on_disk(&council.path("data"), trace))
    );

    council.ok(&format!("erase town {id}"));
    council.ok("backup --output data/backup");
    for _ in 0..2 {
        assert!(
            traces
                .iter()
                .all(|trace| !on_disk(&council.path("data"), trace))
                && on_disk(&council.path("data"), other)
        );
        assert_eq!(
            ids(&council, "panel town"),
            before
                .iter()
                .map(|it| if it == id { "(erased)" } else { it })
                .collect::<Vec<_>>()
        );
        council
            .run(&format!("person town {id}"))
            .refused(&["nobody has the id"]);
        council.verified("town");
        council.restart();
    }
    let seat = 1 + before.iter().position(|it| it == id).unwrap();
    assert_eq!(
        ids(
            &council,
            &format!("substitute town --term 1 --seat {seat} --reason moved")
        )
        .len(),
        1
    );
    council.ok("draw town --term 2");
    council.verified("town");
    assert!(
        !council.read("daemon.log").contains("resident-")
            && !council.read("daemon.log").contains("Surname")
    );
}

#[test]
fn renewing_passes_over_those_who_served_and_a_refused_renewal_changes_nothing() {
    let council = Council::start();
    council.found("panel_size = 10\nterms = 1", 20);
    council.ok("commit town");
    let mut served = ids(&council, "draw town --term 1");
    council.run("commit town").refused(&["allot renew"]);
    council.ok("renew town --cooling-off 1");
    served.extend(ids(&council, "draw town --term 1"));
    assert_eq!(served.iter().collect::<BTreeSet<_>>().len(), 20);
    let checkpoint = council.ok("checkpoint town");
    council
        .run("renew town --cooling-off 2")
        .refused(&["only 0 eligible"]);
    assert_eq!(council.ok("checkpoint town"), checkpoint);
    council.ok("renew town");
    assert_eq!(ids(&council, "draw town --term 1 --cycle 1"), served[..10]);
    assert!(council.verified("town").contains("3 plans, 2 panels"));
}
