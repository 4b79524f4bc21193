//! The page on which a visitor enters a token.

use maud::html;

use super::{frame, words};

/// The sign-in form, with the reason why the last attempt failed.
pub fn sign_in(problem: Option<&str>) -> String {
    let described_by = match problem {
        Some(_) => "problem hint",
        None => "hint",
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
                    "Whoever runs this service can give you one. The first is in the file "
                    code { "admin.token" }
                    " in its data folder."
                }
                button.primary type="submit" { "Sign in" }
            }
        }
    };
    frame::served("Sign in", None, main)
}
