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

/// The names of each month, without accents.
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

/// Words that may stand in a date without adding to it: the endings of ordinals, and weekdays.
const IGNORED_WORDS: &str = "st nd rd th er of \
    monday tuesday wednesday thursday friday saturday sunday mon tue wed thu fri sat sun \
    montag dienstag mittwoch donnerstag freitag samstag sonntag \
    lundi mardi mercredi jeudi vendredi samedi dimanche \
    lunedi martedi mercoledi giovedi venerdi sabato domenica \
    maandag dinsdag woensdag donderdag vrijdag zaterdag zondag";

const SEPARATORS: [char; 6] = [' ', '.', '/', '-', ',', '°'];

/// A year, a month or a day, before it is known which.
#[derive(Clone, Copy)]
enum DatePart {
    /// A value, and how many digits it was written with.
    Digits(i32, usize),
    /// A month that was written by name, from 1.
    Month(i32),
}

/// A date as it was written, which need not exist.
struct WrittenDate {
    year: i32,
    year_digits: usize,
    month: i32,
    day: i32,
}

/// Reads a date with no column around it to settle doubts. If dots stand between its parts, the day
/// comes first.
pub fn date(text: &str) -> Result<Date, Why> {
    let day_first = date_with(text, DateOrder::DayFirst, None);
    let is_iso = text.len() == 10 && text.as_bytes()[4] == b'-';
    if day_first.is_ok() && (is_iso || without_time(text).contains('.')) {
        return day_first;
    }

    let month_first = date_with(text, DateOrder::MonthFirst, None);
    match (day_first, month_first) {
        (Ok(one), Ok(other)) if one != other => Err(Why::AmbiguousDate),
        (Ok(date), _) | (_, Ok(date)) => Ok(date),
        (Err(why), _) => Err(why),
    }
}

/// Reads a date whose order is known. A year of two digits is the last such year up to
/// `latest_year`.
pub fn date_with(text: &str, order: DateOrder, latest_year: Option<i16>) -> Result<Date, Why> {
    let text = without_time(trim(text));
    let tokens = if text.is_ascii() {
        tokens(text)
    } else {
        tokens(&plain(text))
    };
    let written = tokens
        .and_then(|tokens| arrange(tokens, order))
        .ok_or(Why::NotADate)?;

    let year = match (written.year_digits, latest_year.map(i32::from)) {
        (4, _) => written.year,
        (2, Some(latest)) => latest - (latest - written.year).rem_euclid(100),
        (2, None) => return Err(Why::ShortYear),
        _ => return Err(Why::NotADate),
    };
    existing_date(year, written.month, written.day).ok_or(Why::NotADate)
}

/// A date as a number: 1 January 1980 is exactly 1980.
pub fn years(date: Date) -> f64 {
    f64::from(date.year()) + f64::from(date.day_of_year() - 1) / f64::from(date.days_in_year())
}

/// Databases add a time of day, such as `T00:00:00`.
pub fn without_time(text: &str) -> &str {
    let Some((up_to_hour, _)) = text.split_once(':') else {
        return text;
    };
    up_to_hour
        .trim_end_matches(|letter: char| letter.is_ascii_digit())
        .strip_suffix([' ', 'T'])
        .unwrap_or(text)
}

/// The numbers and the names of months. A text with more than three, or with an unknown word, is
/// no date.
fn tokens(mut text: &str) -> Option<[Option<DatePart>; 3]> {
    let mut tokens = [None; 3];
    let mut free_slots = tokens.iter_mut();

    loop {
        text = text.trim_start_matches(SEPARATORS);
        let Some(first) = text.bytes().next() else {
            return Some(tokens);
        };

        if first.is_ascii_digit() {
            let digits = take_run(&mut text, u8::is_ascii_digit);
            *free_slots.next()? = Some(DatePart::Digits(digits.parse().ok()?, digits.len()));
            continue;
        }

        // At any character but a letter the word is empty, and so unknown.
        let word = take_run(&mut text, u8::is_ascii_alphabetic).to_ascii_lowercase();
        if let Some(month) = month(&word) {
            *free_slots.next()? = Some(DatePart::Month(month));
        } else if !IGNORED_WORDS.split(' ').any(|ignored| ignored == word) {
            return None;
        }
    }
}

/// Splits off the ASCII characters of one kind that the text begins with.
fn take_run<'a>(text: &mut &'a str, belongs: impl Fn(&u8) -> bool) -> &'a str {
    let (run, rest) = text.split_at(text.bytes().take_while(belongs).count());
    *text = rest;
    run
}

/// The one month whose name begins with these three or more letters.
pub(super) fn month(word: &str) -> Option<i32> {
    if word.len() < 3 {
        return None;
    }

    let mut matching = (1..)
        .zip(MONTHS)
        .filter(|(_, names)| names.iter().any(|name| name.starts_with(word)));
    let (month, _) = matching.next()?;
    matching.next().is_none().then_some(month)
}

/// Decides which token is the year, which the month and which the day.
fn arrange(tokens: [Option<DatePart>; 3], order: DateOrder) -> Option<WrittenDate> {
    use DatePart::{Digits, Month};

    // 19901231
    if let [Some(Digits(all, 8)), None, None] = tokens {
        return Some(WrittenDate {
            year: all / 10_000,
            year_digits: 4,
            month: all / 100 % 100,
            day: all % 100,
        });
    }

    let [first, second, third] = [tokens[0]?, tokens[1]?, tokens[2]?];
    let (year, month, day) = match (first, second, third) {
        // 1990-12-31
        (Digits(_, 4), Digits(month, ..=2) | Month(month), Digits(day, ..=2)) => {
            (first, month, day)
        }
        // 31 December 1990, or December 31, 1990
        (Digits(day, ..=2), Month(month), _) | (Month(month), Digits(day, ..=2), _) => {
            (third, month, day)
        }
        // 01/02/1990
        (Digits(left, ..=2), Digits(right, ..=2), _) => match order {
            DateOrder::DayFirst => (third, right, left),
            DateOrder::MonthFirst => (third, left, right),
        },
        _ => return None,
    };

    let Digits(year, year_digits) = year else {
        return None;
    };
    Some(WrittenDate {
        year,
        year_digits,
        month,
        day,
    })
}

fn existing_date(year: i32, month: i32, day: i32) -> Option<Date> {
    if !limits::YEARS.contains(&year) {
        return None;
    }

    let year = i16::try_from(year).ok()?;
    let month = i8::try_from(month).ok()?;
    let day = i8::try_from(day).ok()?;
    Date::new(year, month, day).ok()
}
