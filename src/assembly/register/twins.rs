//! Ids that may be one id written in two ways, such as `09` and `9`.

use super::identity::Fields;
use crate::numbering::RowIndex;
use crate::population::text::{all_digits, fold};

/// With so many digits an id is a national number, whose punctuation tells nobody apart.
const LONG_NUMBER: usize = 9;

/// No spreadsheet holds a whole number of more digits.
const MOST_DIGITS: usize = 40;

/// Strangers often agree in fewer cells than this.
const TELLING_CELLS: usize = 3;

/// What to do about a new id that looks like an enrolled one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum SimilarIds {
    /// Stop if their fields suggest one person, and warn otherwise.
    #[default]
    Check,
    /// Read it as the enrolled id.
    SamePeople,
    DifferentPeople,
}

/// What came of reading new ids as the same people's.
#[derive(Clone, Default)]
pub struct RespeltIds {
    /// Whether any was read as an enrolled one.
    pub has_paired: bool,
    /// Newcomers' ids as they were sent, and in the register's form.
    pub mended: Counted<(String, String)>,
    /// Newcomers' ids that fit no such form.
    pub as_sent: Counted<String>,
}

#[derive(Clone, Default)]
pub struct Counted<T> {
    pub first: Option<T>,
    pub all: u64,
}

impl<T> Counted<T> {
    pub fn add(&mut self, one: T) {
        self.first.get_or_insert(one);
        self.all += 1;
    }
}

/// Somebody who joins, and the enrolled row whose id is like theirs.
pub struct Twin {
    pub id: String,
    pub fields: Fields,
    pub enrolled: RowIndex,
    pub are_both_sent: bool,
}

/// What is left of an id after all that spreadsheets and exports do to one: case, spaces, leading
/// zeros, thousands, a fraction of nought, and scientific notation.
pub fn bare_id(id: &str) -> String {
    let mut id = fold(id);
    id.retain(|letter| !matches!(letter, ' ' | '\'' | '"' | '='));

    if let Some(digits) = written_out(&id).or_else(|| whole_number(&id)) {
        id = digits;
    }
    without_leading_zeros(&id)
}

/// Most ids are plain numbers, which is quick to see.
pub(super) fn is_plain_number(id: &str) -> bool {
    !id.starts_with('0') && all_digits(id)
}

/// Whether an id is such as `1.23457E+11`, whose last digits may be lost.
pub(super) fn is_rounded(id: &str) -> bool {
    id.contains('+') && id.contains(['.', ',']) && written_out(&id.to_lowercase()).is_some()
}

/// The digits of a whole number in scientific notation.
fn written_out(id: &str) -> Option<String> {
    let (mantissa, exponent) = id.split_once('e')?;
    let (first, rest) = mantissa.split_once(['.', ',']).unwrap_or((mantissa, ""));
    let rest = rest.trim_end_matches('0');
    let exponent: usize = exponent.parse().ok()?;

    let is_number = first.len() == 1 && all_digits(first) && all_digits(rest);
    let zeros = exponent.checked_sub(rest.len())?;
    (is_number && exponent < MOST_DIGITS).then(|| format!("{first}{rest}{}", "0".repeat(zeros)))
}

/// The digits of a number with thousands or with a fraction of nought, or of a long one.
fn whole_number(id: &str) -> Option<String> {
    let mut groups: Vec<&str> = id.split(['.', ',', '-', '/']).collect();
    if !groups.iter().all(|group| all_digits(group)) {
        return None;
    }
    let is_decimal = !id.contains(['-', '/']);

    // Three noughts are thousands.
    let is_nought = |last: &mut &str| last.len() != 3 && last.bytes().all(|digit| digit == b'0');
    if is_decimal && groups.len() > 1 {
        groups.pop_if(is_nought);
    }

    let digits = groups.concat();
    let is_in_thousands = is_decimal && groups.iter().skip(1).all(|group| group.len() == 3);
    (is_in_thousands || digits.len() >= LONG_NUMBER).then_some(digits)
}

/// In every run of digits.
fn without_leading_zeros(id: &str) -> String {
    let mut bare = String::with_capacity(id.len());
    let mut letters = id.chars().peekable();

    while let Some(letter) = letters.next() {
        let is_leading = !bare.ends_with(|before: char| before.is_ascii_digit());
        let is_padding = letter == '0' && letters.peek().is_some_and(char::is_ascii_digit);
        if !(is_leading && is_padding) {
            bare.push(letter);
        }
    }
    bare
}

impl Twin {
    /// Whether most of the cells that both have agree. If the enrolled one leaves just as this one
    /// joins, half are enough. An office that sends both ids tells them apart, unless all agree.
    pub fn resembles(&self, enrolled: &Fields, is_leaving: bool) -> bool {
        let mut shared = 0;
        let mut agreeing = 0;
        for (column, cell) in &self.fields {
            if let Some(other) = enrolled.get(column)
                && !(cell.is_empty() && other.is_empty())
            {
                shared += 1;
                agreeing += usize::from(bare_id(cell) == bare_id(other));
            }
        }

        let all_agree = agreeing == shared;
        if self.are_both_sent {
            return all_agree && shared >= TELLING_CELLS;
        }

        let most_agree = 2 * agreeing > shared;
        let half_agree = 2 * agreeing == shared;
        all_agree || most_agree || (half_agree && is_leaving)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_is_known_again_after_a_spreadsheet_has_had_it() {
        for (enrolled, mangled) in [
            ("09", "9"),
            ("000", "0"),
            ("101", "101.0"),
            ("0101", "101,00"),
            ("1234567", "1.234.567"),
            ("1234", "1,234.00"),
            ("12000", "12.000"),
            ("12 345", "12\u{A0}345"),
            ("ab12", "AB 12"),
            ("A-007", "a-7"),
            ("007", "'007"),
            ("007", "=\"007\""),
            ("1200000", "1.2E+06"),
            ("100000", "1e5"),
            ("123456", "1,234560e+05"),
            ("85.07.30-033.28", "85073003328"),
        ] {
            assert_eq!(bare_id(enrolled), bare_id(mangled), "{mangled}");
        }
    }

    #[test]
    fn other_ids_stay_apart() {
        for (one, other) in [
            ("10", "1"),
            ("101", "11"),
            ("1.1", "11"),
            ("1.5", "1"),
            ("1-0", "1"),
            ("1-23", "12-3"),
            ("12.000", "12"),
            ("a1", "b1"),
            ("1e99999999999", "1"),
        ] {
            assert_ne!(bare_id(one), bare_id(other), "{one}");
        }
    }
}
