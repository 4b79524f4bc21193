//! The page that stands in for one which cannot be shown.

use maud::html;

use super::{frame, words};
use crate::error::Error;

/// A refusal or failure, with its cure.
pub fn problem(title: &str, error: &Error) -> String {
    let main = html! {
        div.card.narrow {
            h1 { (title) }
            p { (words::sentence(&error.cause())) }
            @if !error.problems.is_empty() {
                ul {
                    @for problem in &error.problems {
                        li { (problem) }
                    }
                }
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
