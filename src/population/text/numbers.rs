//! Numbers as people write them.

use super::{Why, trim};
use crate::limits;

/// The mark before a number's fraction. The other of the two may separate thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

/// A number with no column around it to settle doubts. A lone dot is the decimal point.
pub fn number(text: &str) -> Result<f64, Why> {
    match number_with(text, Decimal::Point) {
        Ok(value)
            if text.contains(',')
                && number_with(text, Decimal::Comma).is_ok_and(|other| other != value) =>
        {
            Err(Why::AmbiguousNumber)
        }
        Err(Why::NotANumber) => number_with(text, Decimal::Comma),
        reading => reading,
    }
}

/// A number whose decimal mark is known.
pub fn number_with(text: &str, decimal: Decimal) -> Result<f64, Why> {
    let text = trim(text);
    let unsigned = text.strip_prefix(['-', '−', '–']);
    let digits = unsigned.or_else(|| text.strip_prefix('+')).unwrap_or(text);
    let size = magnitude(digits, decimal).ok_or(Why::NotANumber)?;
    if size >= limits::NUMBER {
        return Err(Why::TooLarge);
    }
    // Subtracting keeps "-0" from becoming a second zero.
    Ok(if unsigned.is_some() { 0.0 - size } else { size })
}

fn magnitude(text: &str, decimal: Decimal) -> Option<f64> {
    if text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'.' && decimal == Decimal::Point)
    {
        return text.parse().ok();
    }
    let (mark, thousands) = if decimal == Decimal::Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once(mark).unwrap_or((mantissa, ""));
    if !all_digits(fraction) {
        return None;
    }
    format!("{}.{fraction}e{exponent}", ungrouped(whole, thousands)?)
        .parse()
        .ok()
}

/// The digits of `1'234'567`, provided that one kind of separator stands at every third place.
fn ungrouped(whole: &str, thousands: char) -> Option<String> {
    let Some(separator) = whole.chars().find(|letter| !letter.is_ascii_digit()) else {
        return Some(whole.into());
    };
    if separator != thousands
        && !matches!(
            separator,
            ' ' | '\u{A0}' | '\u{2009}' | '\u{202F}' | '\'' | '’'
        )
    {
        return None;
    }
    let mut groups = whole.split(separator);
    let leads = groups
        .next()
        .is_some_and(|first| (1..=3).contains(&first.len()) && !first.starts_with('0'));
    (leads && groups.all(|group| group.len() == 3 && all_digits(group)))
        .then(|| whole.replace(separator, ""))
}

fn all_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
