//! Keeps a spreadsheet from running a CSV cell as a formula, in a way that reading undoes.

use std::borrow::Cow;

/// Puts an apostrophe before a text that a spreadsheet would take for a formula.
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

/// Leading apostrophes are skipped, so that `'=1` is guarded too and is not read back as `=1`.
fn looks_like_formula(text: &str) -> bool {
    text.trim_start_matches('\'')
        .starts_with(['=', '+', '-', '@', '\t', '\r'])
}
