//! The dashboard: pure functions from wire types to HTML, with no scripts, inline styles or outside assets.

mod calendar;
mod chances;
mod cycle;
mod frame;
mod guarantee;
mod index;
mod invitations;
mod log;
mod panels;
mod parts;
mod shares;
mod small_groups;
mod standing;
mod words;

#[cfg(test)]
mod invented;
#[cfg(test)]
mod tests;

use maud::{Markup, html};

use self::cycle::{Cycle, Medium};
pub use self::index::index;
use crate::api::proto;
use crate::error::Error;

/// Served at `/style.css`.
pub const STYLE: &str = include_str!("style.css");
/// Served at `/favicon.svg`.
pub const ICON: &str = include_str!("icon.svg");

/// Who is looking.
#[derive(Clone, Debug, Default)]
pub struct Viewer {
    /// The token's name; `None` if not signed in.
    pub name: Option<String>,
}

/// All that one assembly's page shows.
#[derive(Clone, Debug, Default)]
pub struct AssemblyView {
    pub status: proto::Status,
    /// Its cycle is the one shown.
    pub report: proto::Report,
    /// The latest entries, oldest first.
    pub log: Vec<proto::LogEntry>,
    pub checkpoint: String,
}

/// One cycle of an assembly.
pub fn assembly(view: &AssemblyView, viewer: &Viewer) -> String {
    frame::served(
        &view.status.name,
        Some(viewer),
        story(&Cycle::new(view, Medium::Served)),
    )
}

/// The same page as one file that needs no daemon.
pub fn minutes(view: &AssemblyView) -> String {
    frame::standalone(&view.status.name, story(&Cycle::new(view, Medium::Minutes)))
}

fn story(cycle: &Cycle) -> Markup {
    let sections = [
        ("panels", "Who has the seats", panels::section(cycle)),
        ("small-groups", "Small groups", small_groups::section(cycle)),
        ("calendar", "Calendar", Some(calendar::section(cycle))),
        (
            "guarantee",
            "The guarantee",
            Some(guarantee::section(cycle)),
        ),
        ("chances", "Chances and change", chances::section(cycle)),
        ("invitations", "Invitations", invitations::section(cycle)),
        ("verify", "Check the draw", Some(log::how_to_verify(cycle))),
        ("log", "Public log", log::section(cycle)),
    ];
    let sections: Vec<_> = sections
        .into_iter()
        .filter_map(|(id, title, body)| Some((id, title, body?)))
        .collect();
    html! {
        (standing::opening(cycle))
        nav.contents aria-label="On this page" {
            ul.pills { @for (id, title, _) in &sections { li { a href={ "#" (id) } { (title) } } } }
        }
        @for (id, title, body) in &sections {
            section id=(id) { h2 { (title) } (body) }
        }
    }
}

/// The sign-in form, with the reason why the last attempt failed.
pub fn sign_in(problem: Option<&str>) -> String {
    let described_by = if problem.is_some() {
        "problem hint"
    } else {
        "hint"
    };
    let main = html! {
        div.card.narrow {
            h1 { "Sign in" }
            @if let Some(problem) = problem {
                p #problem .notice role="alert" { (words::sentence(problem)) }
            }
            form method="post" action="/sign-in" {
                label for="token" { "Access token" }
                input #token name="token" type="password" required autocomplete="current-password"
                    aria-describedby=(described_by) aria-invalid=[problem.map(|_| "true")];
                p #hint .quiet {
                    "Whoever runs this service can give you one. The first is in the file " code { "admin.token" }
                    " in its data folder."
                }
                button.primary type="submit" { "Sign in" }
            }
        }
    };
    frame::served("Sign in", None, main)
}

/// A refusal or failure, with its cure.
pub fn problem(title: &str, error: &Error) -> String {
    let main = html! {
        div.card.narrow {
            h1 { (title) }
            p { (words::sentence(&error.cause())) }
            @if !error.problems.is_empty() {
                ul { @for problem in &error.problems { li { (problem) } } }
            }
            p { strong { "What to do: " } (words::sentence(&error.cure())) }
            p.quiet { "Code " code { (error.code()) } }
            ul.pills {
                li { a href="/" { "All assemblies" } }
                li { a href="/sign-in" { "Sign in" } }
            }
        }
    };
    frame::served(title, None, main)
}
