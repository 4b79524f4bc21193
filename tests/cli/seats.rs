//! Filling the seats of a released term: invitations, replies and substitutes.

use std::collections::BTreeSet;

use crate::common::{
    Council, assert_contains, assert_lacks, assert_starts_with, column, copy_folder,
};

#[test]
fn the_order_of_replies_changes_nothing() {
    let mut council = Council::after_first_draw("");
    let invited = council.ids("invite town --term 1 --acceptance 30%");
    assert_eq!(BTreeSet::from_iter(&invited).len(), invited.len());
    let twin = twin_of(&mut council);
    let accepting: Vec<_> = invited.iter().step_by(2).collect();

    // One council reads all replies from a file.
    let mut replies = String::from("id;Antwort\n");
    for id in &accepting {
        replies += &format!("{id};ja\n");
    }
    council.write("replies.csv", replies);
    council.ok("replies town --term 1 replies.csv");

    // The other gets them one by one and backwards, and somebody changes their mind.
    twin.ok(&format!("reply town --term 1 {} accepted", invited[1]));
    for id in accepting.iter().rev() {
        twin.ok(&format!("reply town --term 1 {id} accepted"));
    }
    twin.ok(&format!("reply town --term 1 {} declined", invited[1]));

    let seated = close_wave(&council);
    assert_eq!(seated, close_wave(&twin));
    assert!(!seated.is_empty());
    assert!(seated.iter().all(|id| accepting.contains(&id)));
}

/// A second daemon on a copy of the council's data.
fn twin_of(council: &mut Council) -> Council {
    let mut twin = Council::stopped();
    council.kill();
    copy_folder(&council.path("data"), &twin.path("data"));
    council.restart();
    twin.restart();
    twin
}

/// Closes the first term's wave, and gives those who are seated.
fn close_wave(council: &Council) -> Vec<String> {
    council.ok("close-wave town --term 1");
    council.verified("town");
    council.ids("panel town --term 1 --seated")
}

#[test]
fn the_first_on_each_list_is_seated_and_the_next_stands_in() {
    let council = Council::after_first_draw("");
    let panel = council.csv("draw town --term 1");
    let drawn = column(&panel, "id");

    council.ok("invite town --term 1 --letters-per-seat 3 --output wave.csv");
    let wave = council.read("wave.csv");
    assert_starts_with(&wave, "\u{feff}term,wave,seat,id,reply,name,address,");
    council
        .run("invite town --term 1 --acceptance 0.5")
        .refused(&["still open"]);

    council.write("wave.csv", wave.replace(",,Surname", ",accepted,Surname"));
    let recorded = council.ok("replies town --term 1 wave.csv");
    assert_contains(&recorded, "18 new replies");

    assert_eq!(close_wave(&council), drawn);
    council
        .run(&format!("reply town --term 1 {} declined", drawn[0]))
        .refused(&["substitution"]);
    council
        .run("invite town --term 1 --acceptance 0.5")
        .refused(&["every seat"]);

    let substitute = format!("substitute town {} --reason died", drawn[2]);
    let successor = council.ids(&substitute).remove(0);
    assert!(column(&wave, "id").contains(&successor));
    assert!(!drawn.contains(&successor));
    assert_eq!(council.ids("sitting town")[2], successor);
    council.run(&substitute).refused(&["holds no such seat"]);

    assert_eq!(council.csv("draw town --term 1"), panel);
    assert_contains(&council.ok("report town"), "panel seated");
    council.verified("town");
    assert_lacks(&council.read("public.bundle"), "died");
}

#[test]
fn without_invitations_a_substitute_is_the_next_on_the_list() {
    let council = Council::after_first_draw("");
    let mut served = BTreeSet::from_iter(council.ids("panel town"));

    for _ in 0..3 {
        let leaver = council.ids("sitting town").remove(1);
        let substitute = format!("substitute town {leaver} --reason resigned");
        let successor = council.ids(&substitute).remove(0);
        assert!(served.insert(successor), "somebody sits twice");
    }
    council
        .run("substitute town --term 1 --seat 2 --reason resigned")
        .refused(&["only for a member who was erased"]);

    for member in council.ids("draw town --term 2") {
        assert!(served.insert(member), "somebody sits twice");
    }
    council.verified("town");
}

#[test]
fn somebody_who_dies_before_the_letters_go_out_gets_none() {
    let council = Council::after_first_draw("");
    let drawn = council.ids("panel town");

    let withdrawn = council.run(&format!("withdraw town {}", drawn[0]));
    let notice = format!("until `allot substitute`: {}", drawn[0]);
    assert_contains(&withdrawn.err, &notice);
    council.ok(&format!("substitute town {} --reason died", drawn[1]));

    let invited = council.ids("invite town --term 1 --letters-per-seat 2");
    let got_a_letter: Vec<_> = drawn.iter().map(|id| invited.contains(id)).collect();
    assert_eq!(got_a_letter, [false, false, true, true, true, true]);

    council
        .run("close-wave town --term 1")
        .refused(&["no reply to this wave", "--yes"]);
    assert_contains(&council.ok("close-wave town --term 1 --yes"), "6 vacant");
    council.verified("town");
}
