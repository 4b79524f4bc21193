//! Dates as people write them, in English, German, French, Italian and Dutch.

use jiff::civil::Date;

use super::{Why, plain, trim};
use crate::limits;

/// Which comes first in a date such as `01/02/1990`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

const MONTHS: [&[&str]; 12] = [
    &[
        "january", "januar", "janner", "janvier", "gennaio", "januari",
    ],
    &["february", "februar", "fevrier", "febbraio", "februari"],
    &[
        "march", "marz", "maerz", "mrz", "mars", "marzo", "maart", "mrt",
    ],
    &["april", "avril", "aprile"],
    &["may", "mai", "maggio", "mei"],
    &["june", "juni", "juin", "giugno"],
    &["july", "juli", "juillet", "luglio"],
    &["august", "aout", "agosto", "augustus"],
    &["september", "septembre", "settembre"],
    &["october", "oktober", "octobre", "ottobre"],
    &["november", "novembre"],
    &["december", "dezember", "decembre", "dicembre"],
];

const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun \
    montag dienstag mittwoch donnerstag freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche \
    lunedi martedi mercoledi giovedi venerdi sabato domenica maandag dinsdag woensdag donderdag vrijdag zaterdag zondag";

#[derive(Clone, Copy)]
enum Part {
    /// A value and how many digits it was written with.
    Digits(i32, usize),
    Month(i32),
}

/// A date with no column around it to settle doubts. With dots between its parts, the day comes first.
pub fn date(text: &str) -> Result<Date, Why> {
    let day_first = date_with(text, DateOrder::DayFirst, None);
    if day_first.is_ok()
        && (text.len() == 10 && text.as_bytes()[4] == b'-' || without_time(text).contains('.'))
    {
        return day_first;
    }
    match (day_first, date_with(text, DateOrder::MonthFirst, None)) {
        (Ok(one), Ok(other)) if one != other => Err(Why::AmbiguousDate),
        (Ok(date), _) | (_, Ok(date)) => Ok(date),
        (Err(why), _) => Err(why),
    }
}

/// A date whose order is known. A year of two digits is the last such year up to `latest_year`.
pub fn date_with(text: &str, order: DateOrder, latest_year: Option<i16>) -> Result<Date, Why> {
    use Part::{Digits, Month};
    let text = without_time(trim(text));
    let parts = if text.is_ascii() {
        parts(text)
    } else {
        parts(&plain(text))
    };
    let (year, digits, month, day) = match parts.ok_or(Why::NotADate)? {
        [Some(Digits(all, 8)), None, None] => (all / 10_000, 4, all / 100 % 100, all % 100),
        [
            Some(Digits(year, 4)),
            Some(Digits(month, ..=2) | Month(month)),
            Some(Digits(day, ..=2)),
        ] => (year, 4, month, day),
        [
            Some(Digits(day, ..=2)),
            Some(Month(month)),
            Some(Digits(year, digits)),
        ]
        | [
            Some(Month(month)),
            Some(Digits(day, ..=2)),
            Some(Digits(year, digits)),
        ] => (year, digits, month, day),
        [
            Some(Digits(first, ..=2)),
            Some(Digits(second, ..=2)),
            Some(Digits(year, digits)),
        ] => match order {
            DateOrder::DayFirst => (year, digits, second, first),
            DateOrder::MonthFirst => (year, digits, first, second),
        },
        _ => return Err(Why::NotADate),
    };
    let year = match (digits, latest_year.map(i32::from)) {
        (4, _) => year,
        (2, Some(latest)) => latest - (latest - year).rem_euclid(100),
        (2, None) => return Err(Why::ShortYear),
        _ => return Err(Why::NotADate),
    };
    if !limits::YEARS.contains(&year) {
        return Err(Why::NotADate);
    }
    // The year has four digits, and the others two.
    Date::new(year as i16, month as i8, day as i8).map_err(|_| Why::NotADate)
}

/// A date as a number: 1 January 1980 is exactly 1980.
pub fn years(date: Date) -> f64 {
    f64::from(date.year()) + f64::from(date.day_of_year() - 1) / f64::from(date.days_in_year())
}

/// Databases add a time of day, such as `T00:00:00`.
fn without_time(text: &str) -> &str {
    let Some((before, _)) = text.split_once(':') else {
        return text;
    };
    before
        .trim_end_matches(|letter: char| letter.is_ascii_digit())
        .strip_suffix([' ', 'T'])
        .unwrap_or(text)
}

fn parts(mut text: &str) -> Option<[Option<Part>; 3]> {
    let mut parts = [None; 3];
    let mut slots = parts.iter_mut();
    loop {
        text = text.trim_start_matches([' ', '.', '/', '-', ',', '°']);
        let Some(first) = text.bytes().next() else {
            return Some(parts);
        };
        let alike = |byte: &u8| {
            if first.is_ascii_digit() {
                byte.is_ascii_digit()
            } else {
                byte.is_ascii_alphabetic()
            }
        };
        let (word, rest) = text.split_at(text.bytes().take_while(alike).count());
        text = rest;
        if first.is_ascii_digit() {
            *slots.next()? = Some(Part::Digits(word.parse().ok()?, word.len()));
            continue;
        }
        let word = word.to_ascii_lowercase();
        if let Some(month) = month(&word) {
            *slots.next()? = Some(Part::Month(month));
        } else if !["st", "nd", "rd", "th", "er", "of"]
            .into_iter()
            .chain(WEEKDAYS.split(' '))
            .any(|known| known == word)
        {
            return None;
        }
    }
}

/// The one month whose name begins like this.
fn month(word: &str) -> Option<i32> {
    let mut found = (1..)
        .zip(MONTHS)
        .filter(|(_, names)| names.iter().any(|name| name.starts_with(word)));
    let (month, _) = found.next()?;
    (word.len() >= 3 && found.next().is_none()).then_some(month)
}
