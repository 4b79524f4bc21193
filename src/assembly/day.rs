//! Days of birth, and the days on which ages are worked out.

use std::fmt;

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

/// A date as the number YYYYMMDD, so that an age is a subtraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Day(pub u32);

impl Day {
    /// What sealed lines and receipts hold where a day of birth is not on record.
    pub const UNKNOWN: Self = Self(0);

    /// Stands for the month and day where only a year of birth is known. It follows every real day,
    /// so nobody is taken to be older than they are.
    const SOME_DAY: u32 = 1299;

    /// Somebody born in this year turns a year older on each 1 January after their birthday.
    pub fn in_year(year: u16) -> Self {
        Self(u32::from(year) * 10_000 + Self::SOME_DAY)
    }

    pub fn known(self) -> Option<Self> {
        (self != Self::UNKNOWN).then_some(self)
    }

    /// Whole years since `born`, or nothing for somebody not yet born.
    ///
    /// In a year without 29 February, that birthday falls on 1 March.
    pub fn age(self, born: Self) -> Option<u32> {
        Some(self.0.checked_sub(born.0)? / 10_000)
    }
}

impl From<Date> for Day {
    fn from(date: Date) -> Self {
        let year = i32::from(date.year());
        let month = i32::from(date.month());
        let day = i32::from(date.day());

        let number = year * 10_000 + month * 100 + day;
        u32::try_from(number).map_or(Self::UNKNOWN, Self)
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let year = self.0 / 10_000;
        if self.0 % 10_000 == Self::SOME_DAY {
            return write!(f, "{year:04}");
        }

        let month = self.0 / 100 % 100;
        let day = self.0 % 100;
        write!(f, "{year:04}-{month:02}-{day:02}")
    }
}
