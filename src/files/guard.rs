//! Keeps a spreadsheet from running a CSV cell as a formula, in a way that reading undoes.

use std::borrow::Cow;

/// Apostrophes already there are looked past, so that guarding is one to one.
fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
}

pub fn guarded(text: &str) -> Cow<'_, str> {
    if looks_like_formula(text) {
        Cow::Owned(format!("'{text}"))
    } else {
        Cow::Borrowed(text)
    }
}

/// Undoes `guarded`, and also `="007"`, by which other programs keep Excel from dropping zeros.
#[inline]
pub fn unguarded(text: &str) -> &str {
    match text.as_bytes() {
        [b'\'', ..] if looks_like_formula(text) => &text[1..],
        [b'=', b'"', inner @ .., b'"'] if !inner.contains(&b'"') => &text[2..text.len() - 1],
        _ => text,
    }
}
