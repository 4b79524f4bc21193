//! What only a whole column can show of its dates: whether numbers are days, and times midnights.

use crate::population::text::{self, without_time};

/// Midnight from Portugal in summer to Finland, in UTC.
const EUROPEAN_MIDNIGHTS: [&str; 3] = ["21:00", "22:00", "23:00"];

/// Midnights may have one odd time among so many, which comes of an old time zone.
const MIDNIGHTS_FOR_AN_ODD_TIME: u64 = 20;

/// So many numbers hardly all have a month in their middle by chance.
const TELLING_NUMBERS: u64 = 3;

/// How many cells of a column of dates have each form.
#[derive(Clone, Copy, Default)]
pub struct DateForms {
    all: u64,
    serials: u64,
    /// Those of the serials that could be `010160` without its first zero.
    like_short_dates: u64,
    next_midnights: u64,
    other_times: u64,
}

impl DateForms {
    pub fn add(&mut self, cell: &str) {
        if is_whole_iso_date(cell) {
            self.all += 1;
        } else if cell.contains(':') {
            self.add_time(cell);
        } else if cell.contains(|letter| matches!(letter, '1'..='9')) {
            self.all += 1;
            if text::serial_date(cell).is_some() {
                self.serials += 1;
                self.like_short_dates += u64::from(is_like_short_date(cell));
            }
        }
    }

    /// As `add`, but takes no number for a day.
    pub(super) fn add_time(&mut self, cell: &str) {
        self.all += u64::from(cell.contains(|letter| matches!(letter, '1'..='9')));
        if text::is_next_midnight(cell) {
            self.next_midnights += 1;
        } else if text::has_time_of_day(cell) {
            self.other_times += 1;
        }
    }

    /// Whether most cells are a spreadsheet's counts of days. Among written dates, such a number is
    /// more likely a slip.
    pub(super) fn has_serials(&self) -> bool {
        let are_short_dates =
            self.serials >= TELLING_NUMBERS && self.like_short_dates == self.serials;
        2 * self.serials > self.all && !are_short_dates
    }

    /// For a cell whose time could be the next day's midnight. Among ordinary times, 23:00 is one too.
    pub(super) fn means_next_day(&self, cell: &str) -> bool {
        let has_ordinary_times = MIDNIGHTS_FOR_AN_ODD_TIME * self.other_times > self.next_midnights;
        let is_the_rule = 2 * self.next_midnights > self.all;
        let time = time_of(cell);
        let is_european = EUROPEAN_MIDNIGHTS.iter().any(|hour| time.starts_with(hour));

        !has_ordinary_times && (is_european || is_the_rule)
    }
}

/// Such as `1990-12-31`, which nearly every date is.
pub(super) fn is_whole_iso_date(cell: &str) -> bool {
    matches!(
        cell.as_bytes(),
        [_, _, _, _, b'-', month @ .., b'-', tens, ones @ b'0'..=b'9']
            if month.len() == 2 && month != b"00" && [*tens, *ones] != *b"00"
    )
}

/// What follows the day, such as `23:00Z`.
pub fn time_of(cell: &str) -> &str {
    cell[without_time(cell).len()..].trim_start_matches([' ', 'T'])
}

fn is_like_short_date(cell: &str) -> bool {
    let digits = text::without_zero_fraction(cell);
    let month = digits.get(1..3).and_then(|month| month.parse().ok());
    digits.len() == 5 && month.is_some_and(|month: u8| (1..=12).contains(&month))
}
