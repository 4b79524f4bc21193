//! Settles `1.234` and `01/02/1990` by the whole column, and rewrites cells in a form that has one meaning.

use jiff::civil::Date;

use super::options::ReadOptions;
use crate::population::text::{self, DateOrder, Decimal, Why, quoted};

/// What a column holds. Each kind rules out some readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Number,
    Count,
    /// A latitude or a longitude.
    Angle,
    Date,
}

/// Every pair here has the decimal point or the day first in place 0, and the comma or the month first in place 1.
pub struct Notation {
    kind: Kind,
    /// By a flag.
    given: Option<usize>,
    latest_year: Option<i16>,
    /// The first row that only this way can read.
    shown_by: [Option<u32>; 2],
}

#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Number(f64),
    Date(Date),
}

/// A cell that cannot be read until somebody decides.
pub struct Doubt {
    pub cause: String,
    pub cure: &'static str,
}

impl Notation {
    pub fn new(kind: Kind, options: &ReadOptions) -> Self {
        let given = match kind {
            Kind::Date => options
                .date_order
                .map(|order| usize::from(order == DateOrder::MonthFirst)),
            _ => options
                .decimal
                .map(|decimal| usize::from(decimal == Decimal::Comma)),
        };
        Self {
            kind,
            given,
            latest_year: options.latest_year,
            shown_by: [None; 2],
        }
    }

    /// Every cell of the column must be seen before any is rewritten.
    pub fn observe(&mut self, row: u32, cell: &str) {
        if self.is_plain(cell) {
            return;
        }
        match [self.reading(cell, 0), self.reading(cell, 1)] {
            [Some(_), None] => _ = self.shown_by[0].get_or_insert(row),
            [None, Some(_)] => _ = self.shown_by[1].get_or_insert(row),
            _ => {}
        }
    }

    /// The cell as `Intake` takes it; `None` if it can stay, or if it is no value at all, which `Intake` will say.
    pub fn rewrite(&self, cell: &str) -> Result<Option<String>, Doubt> {
        if self.is_plain(cell) {
            return Ok(None);
        }
        let way = self
            .way()
            .or_else(|| self.is_dotted_date(cell).then_some(0));
        let first = self.reading(cell, way.unwrap_or(0));
        let other = || self.reading(cell, 1 - way.unwrap_or(0));
        let reading = match first {
            Some(reading) if way.is_some() || other().is_none_or(|other| other == reading) => {
                reading
            }
            Some(_) => return Err(self.ambiguity(cell)),
            None => match other() {
                Some(_) if self.given.is_some() => return Err(self.against_flag(cell)),
                Some(reading) => reading,
                None => return self.short_year(cell).map_or(Ok(None), Err),
            },
        };
        Ok(match reading {
            Reading::Number(number) if self.kind != Kind::Count && cell.parse() == Ok(number) => {
                None
            }
            Reading::Number(number) => Some(number.to_string()),
            Reading::Date(date) => Some(date.to_string()),
        })
    }

    /// What was found, unless it is the plain decimal point.
    pub fn detected(&self) -> Option<&'static str> {
        match (self.kind, self.way()?) {
            (Kind::Date, way) => Some(["day before month", "month before day"][way]),
            (_, 0) => None,
            (Kind::Count, _) => Some("dots between thousands"),
            _ => Some("decimal commas"),
        }
    }

    fn way(&self) -> Option<usize> {
        self.given.or(match self.shown_by {
            [Some(_), None] => Some(0),
            [None, Some(_)] => Some(1),
            _ => None,
        })
    }

    fn is_plain(&self, cell: &str) -> bool {
        match self.kind {
            Kind::Date => {
                cell.is_empty()
                    || cell.len() == 10 && cell.as_bytes()[4] == b'-' && cell.as_bytes()[7] == b'-'
            }
            _ => cell.bytes().all(|byte| byte.is_ascii_digit()),
        }
    }

    /// Those who write 01.02.1990 put the day first, unless the column shows otherwise.
    fn is_dotted_date(&self, cell: &str) -> bool {
        self.kind == Kind::Date
            && self.shown_by[1].is_none()
            && cell.chars().take(3).any(|letter| letter == '.')
    }

    fn reading(&self, cell: &str, way: usize) -> Option<Reading> {
        if self.kind == Kind::Date {
            let order = [DateOrder::DayFirst, DateOrder::MonthFirst][way];
            return text::date_with(cell, order, self.latest_year)
                .ok()
                .map(Reading::Date);
        }
        let number = text::number_with(cell, [Decimal::Point, Decimal::Comma][way]).ok()?;
        let possible = match self.kind {
            Kind::Count => number.fract() == 0.0,
            Kind::Angle => number.abs() <= 180.0,
            Kind::Number | Kind::Date => true,
        };
        possible.then_some(Reading::Number(number))
    }

    fn ambiguity(&self, cell: &str) -> Doubt {
        let column = match self.shown_by {
            [Some(one), Some(other)] => {
                format!("rows {} and {} disagree", one.min(other), one.max(other))
            }
            _ => "no other row shows which".into(),
        };
        let (why, cure) = match self.kind {
            Kind::Date => (
                Why::AmbiguousDate,
                "give --date-order dmy or --date-order mdy",
            ),
            _ => (
                Why::AmbiguousNumber,
                "give --decimal point or --decimal comma",
            ),
        };
        Doubt {
            cause: format!("{} {}, and {column}", quoted(cell), why.cause()),
            cure,
        }
    }

    fn against_flag(&self, cell: &str) -> Doubt {
        let flag = if self.kind == Kind::Date {
            "--date-order"
        } else {
            "--decimal"
        };
        Doubt {
            cause: format!("{} does not fit the {flag} given", quoted(cell)),
            cure: "correct the cell or the flag",
        }
    }

    fn short_year(&self, cell: &str) -> Option<Doubt> {
        let short = self.kind == Kind::Date
            && text::date_with(cell, DateOrder::DayFirst, self.latest_year) == Err(Why::ShortYear);
        short.then(|| Doubt {
            cause: format!("{} {}", quoted(cell), Why::ShortYear.cause()),
            cure: "save years with four digits, or give the latest that there can be, such as --latest-year 2010",
        })
    }
}
