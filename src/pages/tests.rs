//! What the pages say. How they look in a browser is tested in `tests/cli/browser.rs`.

use std::slice;

use super::invented::{InventedFeature, account, body, town, view};
use super::{AssemblyView, Viewer, assembly, index, minutes, problem, sign_in, words};
use crate::api::proto::{
    Awaited, Body, BodyKind, Drift, Invitations, Method, Stage, TermState, TermStatus,
};
use crate::error::{Code, Error};

const HOSTILE: &str = "<script>alert(1)</script>\"'><img src=x>";

/// The town, with four of its ten terms released.
fn running() -> AssemblyView {
    view(&town(), 10, 4)
}

fn served(view: &AssemblyView) -> String {
    let viewer = Viewer {
        name: Some("clerk".into()),
    };
    assembly(view, &viewer)
}

/// A page's words, with one space wherever a tag stood.
fn text_of(page: &str) -> String {
    let words: Vec<&str> = page
        .split('<')
        .filter_map(|piece| piece.split_once('>'))
        .flat_map(|(_tag, text)| text.split_whitespace())
        .collect();
    words.join(" ")
}

/// Checks the text of the view's page, which must also have no figure that is not finite.
#[track_caller]
fn check(view: &AssemblyView, says: &[&str], omits: &[&str]) {
    let text = text_of(&served(view));

    for phrase in says {
        assert!(text.contains(phrase), "{phrase:?} is not in: {text}");
    }
    for phrase in omits.iter().chain(&["NaN", "inf "]) {
        assert!(!text.contains(phrase), "{phrase:?} is in: {text}");
    }
}

#[test]
fn a_running_assembly_tells_its_story() {
    let says = [
        "4 of 10 panels drawn",
        "Term 1 Ended 24 1 Mar 2027, 09:00",
        "Term 4 In office",
        "The latest panel: term 4",
        "Harbour 32% 7.6 8",
        "terms 1 to 4 together",
        "Term 3: 24 members, 0.5 seats off",
        "Reach 1.6",
        "within 10 times its own width",
        "1 in 83",
        "Equal chances hold for the first invitation, not for serving.",
        "you must trust the operator",
        "allot verify riverton.bundle --key allot/riverton+0a1b2c3d+",
        "--since riverton.checkpoint",
    ];
    check(&running(), &says, &["Please note", "Seated", "Cycle 1"]);
}

#[test]
fn the_top_tile_gives_the_account_and_not_just_the_latest_panel() {
    let mut view = running();
    let account = view.report.account.as_mut().unwrap();
    account.seats_off = 19.7;
    account.balances[7].owed = 19.7;

    let says = [
        "Who is owed most The groups that are owed most Group Chart Due Held Owed \
                 district : Harbour 30.2 30 19.7",
    ];
    check(&view, &says, &[]);

    let page = served(&view);
    let tiles = text_of(&page[page.find("<dl").unwrap()..]);
    assert!(
        tiles.starts_with("The assembly so far 19.7 seats off"),
        "{tiles}"
    );
}

#[test]
fn a_group_that_has_gone_is_not_hidden_if_it_was_furthest_off() {
    let mut view = running();
    let moor = view
        .report
        .account
        .as_mut()
        .unwrap()
        .balances
        .last_mut()
        .unwrap();
    moor.people = 0;
    moor.owed = 3.0;

    let says = [
        "no people now, such as district : Moor",
        "Moor (no people now)",
    ];
    check(&view, &says, &[]);
}

#[test]
fn small_groups_are_followed_term_by_term() {
    let says = [
        "There are 2 such groups",
        "district : Moor 1.5% of all people",
        "1 term 0 0.4 2 terms 1 0.7",
    ];
    check(&running(), &says, &["district : Hills 19% of all people"]);

    let without_districts = view(&town()[..2], 10, 4);
    let says = ["large enough to be owed a seat on each panel"];
    check(&without_districts, &says, &["such groups"]);
}

#[test]
fn empty_states_claim_nothing() {
    let measures = ["Who has the seats", "seats off", "Reach ", "Small groups"];

    let draft = AssemblyView::default();
    check(&draft, &["Nothing is drawn yet"], &measures);

    let none_released = view(&town(), 10, 0);
    let says = ["The first panel is still to be drawn", "0 of 10"];
    check(&none_released, &says, &measures);

    let without_categories = view(&[], 10, 4);
    let says = ["no groups to chart", "Reach 1.6"];
    check(&without_categories, &says, &["seats off", "Small groups"]);
}

#[test]
fn a_hold_is_shown_with_its_cause() {
    let mut view = running();
    view.status.held = "the daemon's clock has jumped".into();

    let says = [
        "On hold until somebody has checked the date",
        "clock has jumped.",
    ];
    check(&view, &says, &["Under way"]);
}

#[test]
fn trouble_comes_first_and_once() {
    let mut view = running();
    view.status.notices = vec!["a draw was abandoned".into()];
    view.report.notices = vec!["a draw was abandoned".into(), "the log forked".into()];
    view.status.halted = "the disk is full".into();
    view.status.terms[4].set_state(TermState::Overdue);

    let says = [
        "Halted",
        "The draw for term 5 is overdue",
        "The disk is full. A draw was abandoned. The log forked. The assembly so far",
    ];
    check(&view, &says, &[]);
}

#[test]
fn what_is_awaited_is_said_once() {
    let mut view = running();
    view.status.set_stage(Stage::Announced);
    view.status.next_step = "drand round 7; then the release".into();
    view.status.awaited = Some(Awaited {
        description: "drand round 7".into(),
        last_failure: "no relay answered".into(),
        ..Default::default()
    });

    let says = [
        "Term 5 is announced",
        "drand round 7; then the release.",
        "No relay answered.",
    ];
    check(&view, &says, &[]);
    assert_eq!(served(&view).matches("round 7").count(), 1);
}

#[test]
fn times_are_the_councils_or_else_utc() {
    let mut view = running();
    let says = ["1 Mar 2027, 09:00", "all times Europe/Brussels"];
    check(&view, &says, &[]);

    view.status.settings = None;
    check(&view, &["1 Mar 2027, 08:00", "all times UTC"], &[]);
}

#[test]
fn unbounded_and_sampled_reach_are_not_passed_off_as_proof() {
    let mut view = view(&town(), 10, 1);

    view.report.bodies[0].reach_sampled = true;
    let says = ["Reach 1.6 (sampled)", "proves nothing"];
    check(&view, &says, &["Everybody finds"]);

    view.report.bodies[0].reach = None;
    let says = [
        "Reach unbounded",
        "hold fewer seats than their number deserves",
    ];
    check(&view, &says, &["Everybody finds"]);
}

/// The latest panel of [`running`], seated just as it was drawn.
fn seated_panel() -> Body {
    Body {
        seated: true,
        ..body(&town(), BodyKind::Panel, 4, 24)
    }
}

#[test]
fn the_seated_stand_beside_the_drawn() {
    let mut seated = seated_panel();
    seated.seats_off = 2.24;
    seated.shares[0].seats = 10;
    seated.shares[1].seats = 14;
    let sitting = body(&town(), BodyKind::Sitting, 4, 72);

    let mut view = running();
    view.report.bodies.extend([seated, sitting]);
    view.report.invitations = vec![Invitations {
        term: 4,
        waves: 2,
        letters: 400,
        accepted: 30,
        ..Default::default()
    }];

    let says = [
        "Female 51% 12.2 12 10",
        "2.3 seats off",
        "All who sit during term 4",
        "30 acceptances (7.5%)",
    ];
    check(&view, &says, &[]);
}

#[test]
fn the_seated_are_not_charted_where_they_match_the_drawn() {
    let mut view = running();
    view.report.bodies.push(seated_panel());

    check(&view, &["among the 24 seated"], &["Drawn Seated"]);
}

#[test]
fn a_panel_with_vacancies_is_not_praised_for_its_balance() {
    let mut view = running();
    view.status.terms[3].vacant_seats = 22;

    let says = [
        "Latest panel 2 of 24 seated 22 seats vacant",
        "24 (22 vacant)",
    ];
    check(&view, &says, &["the largest gap in term 4"]);
}

#[test]
fn an_earlier_cycle_is_not_mixed_with_the_latest() {
    let mut view = view(&town(), 3, 3);
    view.status.set_stage(Stage::Committed);
    view.status.cycle = 2;
    view.status.terms_released = 0;
    view.status.next_step = "wait for the plan".into();
    view.status.terms.push(TermStatus {
        cycle: 2,
        term: 1,
        seats: 77,
        ..Default::default()
    });

    let says = [
        "Cycle 1 is over, with 3 of 3 panels drawn",
        "Cycle 2 (latest)",
    ];
    check(&view, &says, &["77", "Wait for the plan"]);
    assert!(served(&view).contains("href=\"/assemblies/riverton?cycle=2\""));
}

/// Puts the same text wherever a user's words can reach.
fn filled_with(text: &str) -> AssemblyView {
    let feature = InventedFeature::new(text, &[(text, 1), ("other", 99)]);
    let mut view = view(&[feature], 10, 4);

    view.status.name = text.into();
    view.status.notices = vec![text.into(), format!("`{text}`")];
    view.status.next_step = text.into();
    view.status.halted = text.into();
    view.status.awaited = Some(Awaited {
        description: text.into(),
        last_failure: text.into(),
        ..Default::default()
    });

    view.report.drift = Some(Drift {
        shifted: text.into(),
        largest_shift: 0.1,
        ..Default::default()
    });
    for body in &mut view.report.bodies {
        body.worst_served = text.into();
    }

    view.log[0].actor = text.into();
    view.log[0].summary = text.into();
    view.checkpoint = text.into();
    view
}

#[test]
fn users_text_stays_text_and_no_page_needs_a_script_or_inline_style() {
    let view = filled_with(HOSTILE);
    let viewer = Viewer {
        name: Some(HOSTILE.into()),
    };
    let pages = [
        assembly(&view, &viewer),
        index(slice::from_ref(&view.status), &[HOSTILE], &viewer),
        sign_in(Some(HOSTILE)),
        problem(HOSTILE, &Error::worded(Code::NotFound, HOSTILE, HOSTILE)),
    ];

    for page in pages {
        assert!(page.contains("&lt;script&gt;alert(1)&lt;/script&gt;"));
        for markup in ["<script", "<img", "<style", " style="] {
            assert!(!page.contains(markup), "{markup} is in {page}");
        }
    }
}

#[test]
fn labels_cannot_reorder_or_swamp_the_page() {
    let reordering = words::label("a\u{202e}b\0").into_string();
    assert_eq!(reordering, "<bdi>a\u{fffd}b\u{fffd}</bdi>");

    let long = words::label(&format!("start{}end", "é".repeat(4_000))).into_string();
    assert!(long.starts_with("<bdi>start"));
    assert!(long.ends_with("end</bdi>"));
    assert!(long.chars().count() < 100);
}

#[test]
fn messages_become_sentences() {
    assert_eq!(words::sentence("élan").into_string(), "élan.");
    assert_eq!(
        words::sentence("run `allot commit`").into_string(),
        "Run <code>allot commit</code>."
    );
}

#[test]
fn rounding_never_flatters() {
    assert_eq!(
        [0.0, 0.51, 1.1, 2.0].map(words::at_most),
        ["0.0", "0.6", "1.1", "2.0"]
    );
    assert_eq!(
        [0.0, 0.0004, 0.015, 0.5, 0.996, 0.9999, 1.0].map(words::percent),
        ["0%", "<0.1%", "1.5%", "50%", "99.6%", ">99.9%", "100%"]
    );
}

/// From the heading to the steps for checking the draw, which differ with the medium.
fn findings(page: &str) -> &str {
    let start = page.find("<h1>").unwrap();
    let end = page.find("<section id=\"verify\"").unwrap();
    &page[start..end]
}

#[test]
fn the_minutes_say_the_same_and_need_no_daemon() {
    let view = running();
    let file = minutes(&view);

    for target in file.split("href=\"").skip(1) {
        assert!(target.starts_with('#') || target.starts_with("data:"));
    }
    assert!(!file.contains("<form"));
    assert!(file.contains("default-src 'none'; style-src 'sha256-"));

    assert_eq!(findings(&file), findings(&served(&view)));
}

#[test]
fn the_largest_assembly_makes_a_page_that_loads_and_hides_no_outlier() {
    let streets = (0..1_500).map(|street| (format!("Street {street}"), 2_000 - street));
    let mut features = town();
    features.push(InventedFeature {
        name: "street".into(),
        values: streets.collect(),
    });

    // The smallest street gets far more seats on the first panel than it is due.
    let mut view = view(&features, 200, 200);
    view.report.bodies[0].shares.last_mut().unwrap().seats = 5;

    let page = served(&view);
    assert!(page.len() < 3_000_000, "{} bytes", page.len());

    let says = [
        "Street 1499 &lt;0.1% &lt;0.1 5",
        "Not shown: 511 groups",
        "Term 1: 24 members",
    ];
    check(&view, &says, &[]);
}

#[test]
fn an_assembly_with_no_last_term_makes_a_page_that_stops_growing() {
    let streets = (0..600).map(|street| (format!("Street {street}"), 700 - street));
    let features = [InventedFeature {
        name: "street".into(),
        values: streets.collect(),
    }];
    let mut view = view(&[], 1_003, 1_000);
    view.status.settings.as_mut().unwrap().endless = true;
    view.report.endless = true;
    view.report.set_method(Method::Rolling);
    view.report.chances = None;
    view.report.account = Some(account(&features, 1_000));

    let panel = |term| body(&features, BodyKind::Panel, term, 24);
    view.report.bodies = (981..=1_000).map(panel).collect();
    view.log.truncate(50);

    let page = served(&view);
    assert!(page.len() < 1_500_000, "{} bytes", page.len());

    let says = [
        "1,000 panels drawn",
        "which has no last term",
        "Each point is the worst of several terms",
        "Not shown: the 300 groups nearest to their due",
        "Only the last 20 panels are measured",
        "Term 1000 had 24 seats for 20,000 eligible people",
    ];
    check(&view, &says, &["of 1,003", "of 1003"]);
}

#[test]
fn a_published_page_says_what_is_held_back() {
    let mut view = running();
    view.report.held_back = "Figures move in steps".into();
    view.report.account.as_mut().unwrap().seats_held_back = 3;
    view.report.bodies.push(Body {
        seated: true,
        seats_held_back: 2,
        reach: None,
        reach_unmeasured: true,
        ..body(&town(), BodyKind::Panel, 4, 24)
    });

    let says = [
        "Figures move in steps",
        "Held back: 3 seats, counted for an earlier holder",
        "in term 4 alone, as last counted",
        "changes since then in 2 seats",
        "the reach is held back",
    ];
    check(&view, &says, &["unbounded"]);

    for body in &mut view.report.bodies {
        body.withheld = true;
        body.shares.clear();
    }
    check(&view, &["would describe its members"], &["no groups"]);
}
