//! The front page: every assembly that the viewer may see.

use maud::{Markup, html};

use super::parts::progress_bar;
use super::view::Viewer;
use super::{frame, standing, times, words};
use crate::api::proto::Status;
use crate::convert::Convert;
use crate::numbering::Time;
use crate::numerals;

/// The list of assemblies, and the names of those that could not be opened.
pub fn index(assemblies: &[Status], unavailable: &[&str], viewer: &Viewer) -> String {
    let main = html! {
        h1 { "Citizens’ assemblies" }
        p.lead {
            "Each term a new panel is drawn by lot, so that the assembly mirrors the people it "
            "speaks for."
        }
        @for name in unavailable {
            div.notice {
                p { strong { (name) } " could not be opened. The daemon’s log gives the reason." }
            }
        }
        @if assemblies.is_empty() && unavailable.is_empty() {
            div.card { (nothing_to_list(viewer)) }
        } @else {
            ul.cards {
                @for status in assemblies {
                    li.card { (card(status)) }
                }
            }
        }
    };
    frame::served("Assemblies", Some(viewer), main)
}

fn nothing_to_list(viewer: &Viewer) -> Markup {
    html! {
        @if viewer.name.is_some() {
            h2 { "No assemblies yet" }
            p {
                "Describe one in a settings file, then run "
                code { "allot create ASSEMBLY.toml" } "."
            }
        } @else {
            h2 { "No assembly is open to the public" }
            p { a href="/sign-in" { "Sign in" } " if you have an access token." }
        }
    }
}

fn card(status: &Status) -> Markup {
    let address = format!("/assemblies/{}", status.name);
    let next_due = standing::next_term(status).and_then(|term| term.due_time);

    html! {
        div.title {
            h2 { a href=(address) { (status.name) } }
            (standing::stage_badge(status))
        }
        p { (standing::headline(status)) }
        @if let Some(terms) = standing::terms_in_cycle(status) {
            (progress_bar(status.terms_released, terms))
        }
        p.quiet {
            (numerals::count(status.people, "person", "people")) " in the register."
            @if let Some(due) = next_due {
                " Next draw due " (times::day(&times::zone_of(status), Time(due))) "."
            }
        }
        @if !status.notices.is_empty() {
            p {
                a href={ (address) "#notices" } {
                    (words::count(status.notices.len().to_u64(), "notice")) " to read"
                    span.unseen { " about " (status.name) }
                }
            }
        }
    }
}
