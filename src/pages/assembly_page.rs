//! The page of one cycle of an assembly, and the order of its sections.

use maud::{Markup, html};

use super::shown_cycle::{Medium, ShownCycle};
use super::view::{AssemblyView, Viewer};
use super::{
    account, calendar, chances, frame, funnel, guarantee, invitations, log, opening, panels,
    small_groups, verifying,
};

/// One cycle of an assembly, as the daemon serves it.
pub fn assembly(view: &AssemblyView, viewer: &Viewer) -> String {
    let cycle = ShownCycle::new(view, Medium::Served);
    frame::served(&view.status.name, Some(viewer), content(&cycle))
}

/// The same page as one file that needs no daemon.
pub fn minutes(view: &AssemblyView) -> String {
    let cycle = ShownCycle::new(view, Medium::Minutes);
    frame::standalone(&view.status.name, content(&cycle))
}

fn content(cycle: &ShownCycle) -> Markup {
    let sections = sections(cycle);

    html! {
        (opening::opening(cycle))
        nav.contents aria-label="On this page" {
            ul.pills {
                @for section in &sections {
                    li { a href={ "#" (section.id) } { (section.title) } }
                }
            }
        }
        @for section in &sections {
            section id=(section.id) {
                h2 { (section.title) }
                (section.body)
            }
        }
    }
}

struct PageSection {
    id: &'static str,
    title: &'static str,
    body: Markup,
}

/// The sections that have something to show.
fn sections(cycle: &ShownCycle) -> Vec<PageSection> {
    let mut sections = Vec::new();
    let mut add = |id, title, body: Option<Markup>| {
        if let Some(body) = body {
            sections.push(PageSection { id, title, body });
        }
    };

    add("account", "The account", account::section(cycle));
    add("panels", "Who has the seats", panels::section(cycle));
    add(
        "volunteers",
        "From letters to seats",
        funnel::section(cycle),
    );
    add("small-groups", "Small groups", small_groups::section(cycle));
    add("calendar", "Calendar", Some(calendar::section(cycle)));
    add(
        "guarantee",
        "The guarantee",
        Some(guarantee::section(cycle)),
    );
    add("chances", "Chances and change", chances::section(cycle));
    add("invitations", "Invitations", invitations::section(cycle));
    add("verify", "Check the draw", Some(verifying::section(cycle)));
    add("log", "Public log", log::section(cycle));

    sections
}
