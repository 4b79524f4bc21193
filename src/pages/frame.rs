//! The document round a page: head, masthead and footer.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use sha2::{Digest, Sha256};

use super::view::Viewer;
use super::words;

/// Served at `/style.css`.
pub const STYLE: &str = include_str!("style.css");
/// Served at `/favicon.svg`.
pub const ICON: &str = include_str!("icon.svg");

/// A page of the daemon. Without a viewer it offers neither signing in nor out.
pub fn served(title: &str, viewer: Option<&Viewer>, main: Markup) -> String {
    let head = html! {
        link rel="stylesheet" href="/style.css";
        link rel="icon" href="/favicon.svg" type="image/svg+xml";
    };
    let masthead = html! {
        a.brand href="/" { (brand()) }
        @if let Some(viewer) = viewer {
            (account(viewer))
        }
    };

    document(title, head, masthead, main)
}

/// A file that carries its own style, and a policy that allows nothing else.
pub fn standalone(title: &str, main: Markup) -> String {
    // Browsers hash the style with line feeds alone, whatever a Windows checkout put there.
    let style = STYLE.replace('\r', "");
    let hash = STANDARD.encode(Sha256::digest(&style));
    let policy = format!(
        "default-src 'none'; style-src 'sha256-{hash}'; img-src data:; base-uri 'none'; \
         form-action 'none'"
    );

    let head = html! {
        meta http-equiv="Content-Security-Policy" content=(policy);
        style { (PreEscaped(style)) }
        link rel="icon" href={ "data:image/svg+xml;base64," (STANDARD.encode(ICON)) };
    };
    let masthead = html! {
        span.brand { (brand()) }
        span { "Report for the minutes" }
    };

    document(title, head, masthead, main)
}

fn brand() -> Markup {
    html! {
        span.mark aria-hidden="true" { (PreEscaped(ICON)) }
        "allot"
    }
}

fn account(viewer: &Viewer) -> Markup {
    html! {
        @if let Some(name) = &viewer.name {
            form.account method="post" action="/sign-out" {
                span { "Signed in as " (words::label(name)) }
                button type="submit" { "Sign out" }
            }
        } @else {
            a.account href="/sign-in" { "Sign in" }
        }
    }
}

fn document(title: &str, head: Markup, masthead: Markup, main: Markup) -> String {
    let version = env!("CARGO_PKG_VERSION");

    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · allot" }
                (head)
            }
            body {
                header.masthead {
                    a.skip href="#main" { "Skip to the content" }
                    div { (masthead) }
                }
                main #main { (main) }
                footer { "Citizens’ assemblies drawn by lot, with allot " (version) "." }
            }
        }
    };
    page.into_string()
}
