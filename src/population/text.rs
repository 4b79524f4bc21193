//! The rules for values, shared by files and gRPC: what counts as equal, missing, yes, a number or
//! a date.

mod ages;
mod blanks;
mod dates;
mod loose;
mod numbers;
mod odd_dates;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark, is_nfc};

pub use crate::error::cell::Why;
pub use ages::age_span;
pub use blanks::{is_no_address, is_null, is_unknown};
pub use dates::{DateOrder, date, date_with, without_time, years};
pub use loose::{loose, loose_address, without_zero_fraction};
pub use numbers::{Decimal, number, number_with};
pub use odd_dates::{
    date_or_last_day, has_time_of_day, is_next_midnight, is_zero_date, partial_date, serial_date,
    year_typed_as,
};

/// What people and spreadsheets write for a missing value. `#NV` is German Excel's `#N/A`.
const MISSING: [&str; 6] = ["", "?", "na", "n/a", "#n/a", "#nv"];

/// In English, German, French, Italian and Dutch, without accents. Access writes -1.
const YES: &[&str] = &[
    "1", "yes", "true", "y", "t", "x", "ja", "j", "wahr", "oui", "vrai", "si", "vero", "waar",
    "1.0", "1,0", "✓", "✔", "-1", "-1.0",
];
const NO: &[&str] = &[
    "0", "no", "false", "n", "f", "-", "nein", "falsch", "non", "faux", "falso", "nee", "neen",
    "onwaar", "0.0", "0,0",
];

/// The text without the spaces and invisible marks around it.
#[inline]
pub fn trim(text: &str) -> &str {
    match text.as_bytes() {
        // Nearly every cell begins and ends with visible ASCII, which is quick to see.
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(|letter: char| letter.is_whitespace() || is_invisible(letter)),
    }
}

/// Whether this is one of the marks that take no room, which pasting from the web leaves behind.
fn is_invisible(letter: char) -> bool {
    matches!(
        letter,
        '\u{AD}' // soft hyphen
        | '\u{200B}' // zero-width space
        | '\u{200E}' | '\u{200F}' | '\u{202A}'
            ..='\u{202E}' // direction of writing
        | '\u{2060}' // word joiner
        | '\u{FEFF}' // byte-order mark
    )
}

/// The text as it is kept and shown: trimmed, with its accents composed.
pub fn tidy(text: &str) -> Cow<'_, str> {
    let text = trim(text);
    if text.is_ascii() || is_nfc(text) {
        Cow::Borrowed(text)
    } else {
        Cow::Owned(text.nfc().collect())
    }
}

/// The text as it is compared: regardless of case, spacing, Unicode form and the style of
/// apostrophes and dashes.
pub fn fold(text: &str) -> String {
    let text = trim(text);
    let is_printable_ascii = text.bytes().all(|byte| matches!(byte, b' '..=b'~'));
    if is_printable_ascii && !text.contains("  ") {
        return text.to_ascii_lowercase();
    }

    // Going through upper case makes ß equal to SS, and the two Greek sigmas equal.
    let letters = text
        .nfkd()
        .flat_map(char::to_lowercase)
        .flat_map(char::to_uppercase)
        .flat_map(char::to_lowercase)
        .filter(|&letter| !is_invisible(letter))
        .nfc();

    let mut folded = String::with_capacity(text.len());
    for letter in letters {
        match letter {
            '‘' | '’' | 'ʼ' => folded.push('\''),
            '\u{2010}'..='\u{2015}' | '−' => folded.push('-'),
            _ if letter.is_whitespace() => {
                if !folded.is_empty() && !folded.ends_with(' ') {
                    folded.push(' ');
                }
            }
            _ => folded.push(letter),
        }
    }
    folded
}

/// The text folded and without accents, for looking a word up in a list of our own.
pub fn plain(text: &str) -> String {
    let folded = fold(text);
    if folded.is_ascii() {
        return folded;
    }

    folded
        .nfd()
        .filter(|&letter| !is_combining_mark(letter))
        .collect()
}

pub fn is_missing(text: &str) -> bool {
    const LONGEST_MARK: usize = 4;

    let text = trim(text);
    text.len() <= LONGEST_MARK && is_among(text, &MISSING)
}

/// Whether this is what a spreadsheet shows for a formula that failed, in whatever language:
/// `#REF!`, `#NAME?`, `#WERT!`, `#N/A`.
pub fn is_formula_error(text: &str) -> bool {
    let text = trim(text);
    if !text.starts_with('#') {
        return false;
    }

    let is_error_name =
        text.len() > 4 && text.ends_with(['!', '?']) && !text.contains(char::is_lowercase);
    is_error_name || is_missing(text)
}

/// A missing value is no. An unknown word is neither, and must be refused.
pub fn yes_no(text: &str) -> Option<bool> {
    if is_missing(text) || is_null(text) {
        return Some(false);
    }

    let word = if text.is_ascii() {
        Cow::Borrowed(trim(text))
    } else {
        Cow::Owned(plain(text))
    };

    if is_among(&word, YES) {
        Some(true)
    } else if is_among(&word, NO) {
        Some(false)
    } else {
        None
    }
}

#[inline]
fn is_among(word: &str, words: &[&str]) -> bool {
    words.iter().any(|known| word.eq_ignore_ascii_case(known))
}

/// Whether the text holds nothing but the digits 0 to 9. An empty text does.
#[inline]
pub fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The candidate that `word` is most likely a typo for. Of equally near ones, it is the first.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = comparable(word);
    candidates
        .into_iter()
        .filter_map(|candidate| Some((edits_if_near(&word, &comparable(candidate))?, candidate)))
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, candidate)| candidate)
}

/// Only the beginning is compared, because an edit distance takes quadratic time.
fn comparable(text: &str) -> String {
    plain(text).chars().take(64).collect()
}

/// Two words are near if about a third of their letters differ at most, or one holds the other.
fn edits_if_near(one: &str, other: &str) -> Option<usize> {
    let shorter = one.len().min(other.len());
    let longer = one.len().max(other.len());
    let edits = strsim::osa_distance(one, other);

    let are_similar = edits <= (longer + 1) / 3;
    let one_holds_other = shorter >= 3 && (other.contains(one) || one.contains(other));
    (are_similar || one_holds_other).then_some(edits)
}
