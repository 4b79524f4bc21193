//! What the pages say. How they look in a browser is tested in `tests/cli/browser.rs`.

use super::invented::{Column, body, town, view};
use super::*;
use crate::api::proto::{Awaited, BodyKind, Drift, Invitations, Stage, TermState};
use crate::error::Code;

const HOSTILE: &str = "<script>alert(1)</script>\"'><img src=x>";

fn served(view: &AssemblyView) -> String {
    assembly(
        view,
        &Viewer {
            name: Some("clerk".into()),
        },
    )
}

/// A page's words, with one space wherever a tag stood.
fn read(page: &str) -> String {
    let texts = page
        .split('<')
        .filter_map(|piece| Some(piece.split_once('>')?.1));
    texts
        .flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ")
}

#[track_caller]
fn check(view: &AssemblyView, says: &[&str], omits: &[&str]) {
    let text = read(&served(view));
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
    check(
        &view(&town(), 10, 4),
        &says,
        &["Please note", "Seated", "Cycle 1"],
    );
}

#[test]
fn small_groups_are_followed_term_by_term() {
    let says = [
        "There are 2 such groups",
        "district : Moor 1.5% of all people",
        "Term 1 0 0.4 Term 2 1 0.7",
    ];
    check(&view(&town(), 10, 4), &says, &["district : Hills"]);
    check(
        &view(&town()[..2], 10, 4),
        &["large enough to be owed a seat on each panel"],
        &["such groups"],
    );
}

#[test]
fn empty_states_claim_nothing() {
    let measured = ["Who has the seats", "seats off", "Reach ", "Small groups"];
    check(
        &AssemblyView::default(),
        &["Nothing is drawn yet"],
        &measured,
    );
    check(
        &view(&town(), 10, 0),
        &["The first panel is still to be drawn", "0 of 10"],
        &measured,
    );
    check(
        &view(&[], 10, 4),
        &["no groups to chart", "Reach 1.6"],
        &["seats off", "Small groups"],
    );
}

#[test]
fn trouble_comes_first_and_once() {
    let mut view = view(&town(), 10, 4);
    view.status.notices = vec!["a draw was abandoned".into()];
    view.report.notices = vec!["a draw was abandoned".into(), "the log forked".into()];
    view.status.halted = "the disk is full".into();
    view.status.terms[4].set_state(TermState::Overdue);
    let notices = "The disk is full. A draw was abandoned. The log forked. Panels drawn";
    check(
        &view,
        &["Halted", "The draw for term 5 is overdue", notices],
        &[],
    );
}

#[test]
fn what_is_awaited_is_said_once() {
    let mut view = view(&town(), 10, 4);
    view.status.set_stage(Stage::Announced);
    let (description, last_failure) = ("drand round 7".into(), "no relay answered".into());
    view.status.awaited = Some(Awaited {
        description,
        last_failure,
        ..Default::default()
    });
    check(
        &view,
        &[
            "Term 5 is announced",
            "Awaited: drand round 7.",
            "No relay answered.",
        ],
        &[],
    );
    view.status.next_step = "drand round 7; then the release".into();
    check(&view, &["drand round 7; then the release."], &["Awaited:"]);
}

#[test]
fn times_are_the_councils_or_else_utc() {
    let mut view = view(&town(), 10, 4);
    check(
        &view,
        &["1 Mar 2027, 09:00", "all times Europe/Brussels"],
        &[],
    );
    view.status.settings = None;
    check(&view, &["1 Mar 2027, 08:00", "all times UTC"], &[]);
}

#[test]
fn unbounded_and_sampled_reach_are_not_passed_off_as_proof() {
    let mut view = view(&town(), 10, 1);
    view.report.bodies[0].reach_sampled = true;
    check(
        &view,
        &["Reach 1.6 (sampled)", "proves nothing"],
        &["Everybody finds"],
    );
    view.report.bodies[0].reach = None;
    check(
        &view,
        &[
            "Reach unbounded",
            "hold fewer seats than their number deserves",
        ],
        &["Everybody finds"],
    );
}

#[test]
fn the_seated_stand_beside_the_drawn() {
    let mut view = view(&town(), 10, 4);
    let mut seated = body(&town(), BodyKind::Panel, 4, 24);
    (seated.seated, seated.seats_off) = (true, 2.24);
    (seated.shares[0].seats, seated.shares[1].seats) = (10, 14);
    view.report
        .bodies
        .extend([seated, body(&town(), BodyKind::Sitting, 4, 72)]);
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

    let mut view = super::invented::view(&town(), 10, 4);
    view.report.bodies.push(proto::Body {
        seated: true,
        ..body(&town(), BodyKind::Panel, 4, 24)
    });
    check(&view, &["among the 24 seated"], &["Drawn Seated"]);
}

#[test]
fn a_panel_with_vacancies_is_not_praised_for_its_balance() {
    let mut view = view(&town(), 10, 4);
    view.status.terms[3].vacant_seats = 22;
    check(
        &view,
        &[
            "Latest panel 2 of 24 seated 22 seats vacant",
            "24 (22 vacant)",
        ],
        &["the furthest any group"],
    );
}

#[test]
fn an_earlier_cycle_is_not_mixed_with_the_latest() {
    let mut view = view(&town(), 3, 3);
    view.status.set_stage(Stage::Committed);
    (view.status.cycle, view.status.terms_released) = (2, 0);
    view.status.next_step = "wait for the plan".into();
    view.status.terms.push(proto::TermStatus {
        cycle: 2,
        term: 1,
        seats: 77,
        ..Default::default()
    });
    check(
        &view,
        &[
            "Cycle 1 is over, with 3 of 3 panels drawn",
            "Cycle 2 (latest)",
        ],
        &["77", "Wait for the plan"],
    );
    assert!(served(&view).contains("href=\"/assemblies/riverton?cycle=2\""));
}

/// Puts the same text wherever a user's words can reach.
fn filled_with(text: &str) -> AssemblyView {
    let columns: Vec<Column> = vec![(text.into(), vec![(text.into(), 1), ("other".into(), 99)])];
    let mut view = view(&columns, 10, 4);
    view.status.notices = vec![text.into(), format!("`{text}`")];
    (view.status.next_step, view.status.halted, view.checkpoint) =
        (text.into(), text.into(), text.into());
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
    view.report
        .bodies
        .iter_mut()
        .for_each(|body| body.worst_served = text.into());
    (view.log[0].actor, view.log[0].summary) = (text.into(), text.into());
    view
}

#[test]
fn users_text_stays_text_and_no_page_needs_a_script_or_inline_style() {
    let mut view = filled_with(HOSTILE);
    view.status.name = HOSTILE.into();
    let viewer = Viewer {
        name: Some(HOSTILE.into()),
    };
    let pages = [
        assembly(&view, &viewer),
        index(
            std::slice::from_ref(&view.status),
            &[&view.status.name],
            &viewer,
        ),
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
    assert_eq!(
        words::label("a\u{202e}b\0").into_string(),
        "<bdi>a\u{fffd}b\u{fffd}</bdi>"
    );
    let long = words::label(&format!("start{}end", "é".repeat(4_000))).into_string();
    assert!(
        long.starts_with("<bdi>start") && long.ends_with("end</bdi>") && long.chars().count() < 100
    );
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
    let percents = [0.0, 0.0004, 0.015, 0.5, 0.996, 0.9999, 1.0].map(words::percent);
    assert_eq!(
        percents,
        ["0%", "<0.1%", "1.5%", "50%", "99.6%", ">99.9%", "100%"]
    );
}

#[test]
fn the_minutes_say_the_same_and_need_no_daemon() {
    let view = view(&town(), 10, 4);
    let file = minutes(&view);
    let mut targets = file.split("href=\"").skip(1);
    assert!(targets.all(|target| target.starts_with('#') || target.starts_with("data:")));
    assert!(!file.contains("<form") && file.contains("default-src 'none'; style-src 'sha256-"));
    let shared = |page: &str| {
        let (from, to) = (
            page.find("<h1>").unwrap(),
            page.find("<section id=\"verify\"").unwrap(),
        );
        page[from..to].to_owned()
    };
    assert_eq!(shared(&file), shared(&served(&view)));
}

#[test]
fn the_largest_assembly_makes_a_page_that_loads_and_hides_no_outlier() {
    let mut columns = town();
    columns.push((
        "street".into(),
        (0..1_500)
            .map(|street| (format!("Street {street}"), 2_000 - street))
            .collect(),
    ));
    let mut view = view(&columns, 200, 200);
    view.report.bodies[0].shares.last_mut().unwrap().seats = 5;
    let page = served(&view);
    assert!(page.len() < 3_000_000, "{} bytes", page.len());
    check(
        &view,
        &[
            "Street 1499 &lt;0.1% &lt;0.1 5",
            "Not shown: 511 groups",
            "Term 1: 24 members",
        ],
        &[],
    );
}
