//! Dates that lack a part, or that a program has turned into something else.

use std::fmt;
use std::ops::RangeInclusive;

use jiff::ToSpan;
use jiff::civil::Date;

use super::dates::{month, without_time};
use super::{DateOrder, Why, all_digits, date, plain, trim};
use crate::limits;

/// Spreadsheets count their days from here.
const DAY_ZERO: Date = Date::constant(1899, 12, 30);
/// From 1906 to 2099. A smaller number is a year or an age.
const SERIALS: RangeInclusive<i32> = 2_201..=73_050;

/// A date whose day is not known, and perhaps not its month.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PartialDate {
    /// The last day that it can be.
    pub last_day: Date,
    pub has_month: bool,
}

/// As population registers write it: `1950-00-00` or `1988-06-00`. It is stored, and read again.
impl fmt::Display for PartialDate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let month = if self.has_month {
            self.last_day.month()
        } else {
            0
        };
        write!(f, "{}-{month:02}-00", self.last_day.year())
    }
}

/// Reads `00.06.1988`, `XX.XX.1950`, `1950-00-00`, `19500000`, `1988-06`, `June 1988` or `1950`.
pub fn partial_date(text: &str, order: DateOrder) -> Option<PartialDate> {
    let text = plain(without_time(trim(text)));
    let text = text.strip_suffix(".0").unwrap_or(&text);
    let parts: Vec<&str> = if text.len() == 8 && all_digits(text) {
        vec![&text[..4], &text[4..6], &text[6..]]
    } else {
        let parts = text.split([' ', '.', '/', '-', ',']);
        parts.filter(|part| !part.is_empty()).collect()
    };

    let (year, month, day) = match (&parts[..], order) {
        // A minus before a year is no unknown day.
        (&[year], _) if text.len() != year.len() + 1 => (year, "0", "0"),
        (&[year, month], _) if year_of(year).is_some() => (year, month, "0"),
        (&[month, year], _) => (year, month, "0"),
        (&[year, month, day], _) if year_of(year).is_some() => (year, month, day),
        (&[day, month, year], DateOrder::DayFirst)
        | (&[month, day, year], DateOrder::MonthFirst) => (year, month, day),
        _ => return None,
    };

    let month = part_of(month).filter(|&month| month <= 12)?;
    let day = part_of(day).filter(|&day| day <= 31)?;
    let has_month = month != 0;
    if has_month && day != 0 {
        return None;
    }

    let first_day = Date::new(year_of(year)?, if has_month { month } else { 12 }, 1).ok()?;
    Some(PartialDate {
        last_day: first_day.last_of_month(),
        has_month,
    })
}

/// A date, or the last day that a partial one can be, so that nobody is older than they are.
pub fn date_or_last_day(text: &str) -> Result<Date, Why> {
    date(text).or_else(|why| {
        let partial = partial_date(text, DateOrder::DayFirst).ok_or(why)?;
        Ok(partial.last_day)
    })
}

fn year_of(part: &str) -> Option<i16> {
    let year: i16 = part.parse().ok()?;
    (part.len() == 4 && limits::YEARS.contains(&year.into())).then_some(year)
}

/// A day or a month, with 0 for one that is not known.
fn part_of(part: &str) -> Option<i8> {
    if part
        .chars()
        .all(|letter| matches!(letter, 'x' | '?' | '_' | '*'))
    {
        Some(0)
    } else if part.len() <= 2 && all_digits(part) {
        part.parse().ok()
    } else {
        i8::try_from(month(part)?).ok()
    }
}

/// Whether this is a database's empty date, such as `0000-00-00`.
pub fn is_zero_date(text: &str) -> bool {
    text.len() >= 8 && text.chars().all(|letter| "0.-/: T".contains(letter))
}

/// The day that a spreadsheet shows as a number, such as `33000`, once it has lost its format.
pub fn serial_date(text: &str) -> Option<Date> {
    let text = trim(text);
    let digits = text.strip_suffix(".0").unwrap_or(text);
    let days: i32 = digits.parse().ok()?;

    let is_serial = SERIALS.contains(&days) && !digits.starts_with(['0', '+']);
    is_serial.then(|| DAY_ZERO.saturating_add(days.days()))
}

/// The year that was typed into a cell formatted as a date, if that gives this day of 1905.
pub fn year_typed_as(date: Date) -> Option<i16> {
    let day_of_1905 = (date.year() == 1905).then(|| date.day_of_year())?;
    // 31 December 1904 is day 1827.
    Some(1_827 + day_of_1905).filter(|&year| year >= 1_900)
}

/// Whether the time after a date is marked as UTC, and is the next day's midnight somewhere east
/// of Greenwich.
pub fn is_next_midnight(text: &str) -> bool {
    let (clock, zone) = clock_and_zone(text);
    let mut parts = clock.split([':', '.', ',']).map(str::parse::<u32>);
    let (Some(Ok(13..24)), Some(Ok(0 | 15 | 30 | 45))) = (parts.next(), parts.next()) else {
        return false;
    };

    let zone = zone.trim().to_ascii_lowercase();
    let offset = zone.trim_start_matches(['z', 'u', 't', 'c', 'g', 'm']);
    let is_utc = !zone.is_empty() && offset.chars().all(|letter| "+0: ".contains(letter));
    is_utc && parts.all(|seconds| seconds == Ok(0))
}

/// Whether a date has a time after it other than 00:00.
pub fn has_time_of_day(text: &str) -> bool {
    let (clock, _) = clock_and_zone(text);
    clock.contains(|letter| matches!(letter, '1'..='9'))
}

fn clock_and_zone(text: &str) -> (&str, &str) {
    let text = trim(text);
    let time = text[without_time(text).len()..].trim_start_matches([' ', 'T']);

    let is_of_clock = |letter: char| letter.is_ascii_digit() || ":.,".contains(letter);
    time.split_at(time.find(|it| !is_of_clock(it)).unwrap_or(time.len()))
}
