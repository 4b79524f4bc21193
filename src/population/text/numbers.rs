//! Numbers as people write them.

use super::{Why, all_digits, trim};
use crate::limits;

/// Spaces and apostrophes, which may stand between thousands whatever the decimal mark is.
const OTHER_SEPARATORS: [char; 6] = [' ', '\u{A0}', '\u{2009}', '\u{202F}', '\'', '’'];

/// The mark before a number's fraction. The other of the two may separate thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    fn mark(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    fn thousands_separator(self) -> char {
        match self {
            Self::Point => ',',
            Self::Comma => '.',
        }
    }
}

/// Reads a number with no column around it to settle doubts. A lone dot is the decimal point.
pub fn number(text: &str) -> Result<f64, Why> {
    let value = match number_with(text, Decimal::Point) {
        Err(Why::NotANumber) => return number_with(text, Decimal::Comma),
        reading => reading?,
    };

    if text.contains(',') && number_with(text, Decimal::Comma).is_ok_and(|other| other != value) {
        return Err(Why::AmbiguousNumber);
    }
    Ok(value)
}

/// Reads a number whose decimal mark is known.
pub fn number_with(text: &str, decimal: Decimal) -> Result<f64, Why> {
    let text = trim(text);
    let (is_negative, unsigned) = match text.strip_prefix(['-', '−', '–']) {
        Some(unsigned) => (true, unsigned),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    };

    let size = magnitude(unsigned, decimal).ok_or(Why::NotANumber)?;
    if size >= limits::NUMBER {
        return Err(Why::TooLarge);
    }

    // Subtracting keeps "-0" from becoming a second zero.
    Ok(if is_negative { 0.0 - size } else { size })
}

/// Reads a number that has no sign.
fn magnitude(text: &str, decimal: Decimal) -> Option<f64> {
    // Most numbers can be parsed as they stand, without a copy.
    let is_plain = |byte: u8| byte.is_ascii_digit() || (byte == b'.' && decimal == Decimal::Point);
    if text.bytes().all(is_plain) {
        return text.parse().ok();
    }

    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa
        .split_once(decimal.mark())
        .unwrap_or((mantissa, ""));
    if !all_digits(fraction) {
        return None;
    }

    let whole = ungrouped(whole, decimal)?;
    format!("{whole}.{fraction}e{exponent}").parse().ok()
}

/// The digits of `1'234'567`, provided that one kind of separator stands at every third place.
fn ungrouped(whole: &str, decimal: Decimal) -> Option<String> {
    let Some(separator) = whole.chars().find(|letter| !letter.is_ascii_digit()) else {
        return Some(whole.into());
    };
    if separator != decimal.thousands_separator() && !OTHER_SEPARATORS.contains(&separator) {
        return None;
    }

    let mut groups = whole.split(separator);
    let first = groups.next()?;
    let is_grouped = (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && all_digits(group));
    is_grouped.then(|| whole.replace(separator, ""))
}
