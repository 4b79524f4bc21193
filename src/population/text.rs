//! The rules for values, shared by files and gRPC: what counts as equal, missing, yes, a number or a date.

mod dates;
mod numbers;
#[cfg(test)]
mod tests;

use std::borrow::Cow;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark, is_nfc};

pub use dates::{DateOrder, date, date_with, years};
pub use numbers::{Decimal, number, number_with};

/// Why a text is not the value that was wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Why {
    NotANumber,
    TooLarge,
    AmbiguousNumber,
    NotADate,
    AmbiguousDate,
    ShortYear,
}

impl Why {
    /// Follows the value in a message.
    pub fn cause(self) -> &'static str {
        match self {
            Self::NotANumber => "is not a number",
            Self::TooLarge => "is too large a number",
            Self::AmbiguousNumber => "may have a decimal mark or a thousands separator",
            Self::NotADate => "is not a date",
            Self::AmbiguousDate => "may have the day or the month first",
            Self::ShortYear => "does not say which century it is in",
        }
    }

    pub fn cure(self) -> &'static str {
        match self {
            Self::NotANumber => {
                "write digits without a unit, such as 12.5, or leave the cell empty"
            }
            Self::TooLarge => {
                "use a larger unit, so that numbers have at most 15 digits before the decimal mark"
            }
            Self::AmbiguousNumber => "write it like 1234 or 1.5",
            Self::NotADate | Self::AmbiguousDate | Self::ShortYear => "write it like 1990-12-31",
        }
    }
}

/// Marks that take no room, which pasting from the web leaves behind.
fn is_invisible(letter: char) -> bool {
    matches!(
        letter,
        '\u{AD}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{202A}'
            ..='\u{202E}' | '\u{2060}' | '\u{FEFF}'
    )
}

/// The text without the spaces and invisible marks around it.
#[inline]
pub fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [] | [b'!'..=b'~'] | [b'!'..=b'~', .., b'!'..=b'~'] => text,
        _ => text.trim_matches(|letter: char| letter.is_whitespace() || is_invisible(letter)),
    }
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

/// The text as it is compared: regardless of case, spacing, Unicode form and the style of apostrophes and dashes.
pub fn fold(text: &str) -> String {
    let text = trim(text);
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) && !text.contains("  ") {
        return text.to_ascii_lowercase();
    }
    let mut folded = String::with_capacity(text.len());
    // Going through upper case makes ß equal to SS, and the two Greek sigmas equal.
    let letters = text
        .nfkd()
        .flat_map(char::to_lowercase)
        .flat_map(char::to_uppercase)
        .flat_map(char::to_lowercase);
    for letter in letters.filter(|&letter| !is_invisible(letter)).nfc() {
        match letter {
            '‘' | '’' | 'ʼ' => folded.push('\''),
            '\u{2010}'..='\u{2015}' | '−' => folded.push('-'),
            _ if !letter.is_whitespace() => folded.push(letter),
            _ if folded.is_empty() || folded.ends_with(' ') => {}
            _ => folded.push(' '),
        }
    }
    folded
}

/// Folded and without accents, for looking a word up in a list of our own.
pub fn plain(text: &str) -> String {
    let folded = fold(text);
    if folded.is_ascii() {
        folded
    } else {
        folded
            .nfd()
            .filter(|&letter| !is_combining_mark(letter))
            .collect()
    }
}

pub fn is_missing(text: &str) -> bool {
    let text = trim(text);
    text.len() <= 4
        && ["", "?", "na", "n/a", "#n/a", "#nv"]
            .iter()
            .any(|mark| text.eq_ignore_ascii_case(mark))
}

/// What a spreadsheet shows for a formula that failed: `#REF!`, `#NAME?`, `#WERT!`, `#N/A`.
pub fn is_formula_error(text: &str) -> bool {
    let text = trim(text);
    let shouts =
        || text.len() > 4 && text.ends_with(['!', '?']) && !text.contains(char::is_lowercase);
    text.starts_with('#') && (shouts() || is_missing(text))
}

/// A missing value is no. An unknown word is neither, and must be refused.
pub fn yes_no(text: &str) -> Option<bool> {
    const YES: &[&str] = &[
        "1", "yes", "true", "y", "t", "x", "ja", "j", "wahr", "oui", "vrai", "si", "vero", "waar",
        "1.0", "1,0", "✓", "✔",
    ];
    const NO: &[&str] = &[
        "0", "no", "false", "n", "f", "-", "nein", "falsch", "non", "faux", "falso", "nee", "neen",
        "onwaar", "0.0", "0,0",
    ];
    if is_missing(text) {
        return Some(false);
    }
    let word = if text.is_ascii() {
        Cow::Borrowed(trim(text))
    } else {
        Cow::Owned(plain(text))
    };
    let among = |words: &[&str]| words.iter().any(|known| word.eq_ignore_ascii_case(known));
    if among(YES) {
        Some(true)
    } else {
        among(NO).then_some(false)
    }
}

/// A user's text for a message: in quotes, with control characters escaped, and cut short if long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}…", &text[..end]),
        None => format!("{text:?}"),
    }
}

/// The candidate that `word` is most likely a slip for.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let short = |text: &str| plain(text).chars().take(64).collect::<String>();
    let word = short(word);
    let close = candidates.into_iter().filter_map(|candidate| {
        let other = short(candidate);
        let (shorter, longer) = (word.len().min(other.len()), word.len().max(other.len()));
        let edits = strsim::osa_distance(&word, &other);
        let part = shorter >= 3 && (other.contains(&word) || word.contains(&other));
        (edits <= longer.div_ceil(3) && edits < longer || part).then_some((edits, candidate))
    });
    close
        .min_by_key(|&(edits, _)| edits)
        .map(|(_, candidate)| candidate)
}
