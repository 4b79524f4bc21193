//! The front page: every assembly that the viewer may see.

use maud::{Markup, html};

use super::words::{self, Zone};
use super::{Viewer, frame, standing};
use crate::api::proto::Status;

/// The list of assemblies, and the names of those that could not be opened.
pub fn index(assemblies: &[Status], unavailable: &[&str], viewer: &Viewer) -> String {
    let main = html! {
        h1 { "Citizens’ assemblies" }
        p.lead { "Each term a new panel is drawn by lot, so that the assembly mirrors the people it speaks for." }
        @for name in unavailable {
            div.notice { p { strong { (name) } " could not be opened. The daemon’s log gives the reason." } }
        }
        @if !assemblies.is_empty() || !unavailable.is_empty() {
            ul.cards { @for status in assemblies { li.card { (card(status)) } } }
        } @else if viewer.name.is_some() {
            div.card {
                h2 { "No assemblies yet" }
                p { "Describe one in a settings file, then run " code { "allot create ASSEMBLY.toml" } "." }
            }
        } @else {
            div.card {
                h2 { "No assembly is open to the public" }
                p { a href="/sign-in" { "Sign in" } " if you have an access token." }
            }
        }
    };
    frame::served("Assemblies", Some(viewer), main)
}

fn card(status: &Status) -> Markup {
    let zone = Zone::of(status);
    html! {
        div.title {
            h2 { a href={ "/assemblies/" (status.name) } { (status.name) } }
            (standing::stage_badge(status))
        }
        p { (standing::headline(status)) }
        (standing::progress(status.terms_released, standing::terms_in_cycle(status)))
        p.quiet {
            (crate::numerals::count(status.people, "person", "people")) " in the register."
            @if let Some(due) = standing::next_term(status).and_then(|term| term.due_time) {
                " Next draw due " (zone.day(due)) "."
            }
        }
        @if !status.notices.is_empty() {
            p { a href={ "/assemblies/" (status.name) "#notices" } {
                (words::count(status.notices.len() as u64, "notice")) " to read"
                span.unseen { " about " (status.name) }
            } }
        }
    }
}
