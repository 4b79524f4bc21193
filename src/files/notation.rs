//! Settles `1.234` and `01/02/1990` by the whole column, and rewrites cells in a form that has one
//! meaning.

use jiff::civil::Date;

use super::findings::ColumnNotation;
use super::options::ReadOptions;
use super::values::{DateForms, time_of};
use crate::error::files::Convention;
use crate::population::text::{self, DateOrder, Decimal, Why};

pub use crate::error::files::Doubt;

/// What is known of how one column writes its numbers or dates.
pub struct Notation {
    kind: ColumnKind,
    /// The way that the options give, if they do.
    given: Option<Way>,
    latest_year: Option<i16>,
    /// The first row that can be read only with a decimal point, or with the day first.
    point_or_day_row: Option<u32>,
    /// The first row that can be read only in the opposite way.
    comma_or_month_row: Option<u32>,
    pub dates: DateForms,
}

/// What a column holds. Each kind rules out some readings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnKind {
    Number,
    Count,
    /// A latitude or a longitude.
    Angle,
    Date,
}

/// Numbers can be read in two ways, and so can dates. The same rules choose between either pair.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    PointOrDayFirst,
    CommaOrMonthFirst,
}

/// What a cell means when it is read in one way.
#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Number(f64),
    Date(Date),
}

impl Notation {
    pub fn new(kind: ColumnKind, options: &ReadOptions) -> Self {
        let given = match kind.convention() {
            Convention::DateOrder => options.date_order.map(Way::of_date_order),
            Convention::DecimalMark => options.decimal.map(Way::of_decimal),
        };

        Self {
            kind,
            given,
            latest_year: options.latest_year,
            point_or_day_row: None,
            comma_or_month_row: None,
            dates: DateForms::default(),
        }
    }

    /// Takes every cell of the column, also those that a workbook stored as numbers.
    pub fn tally(&mut self, cell: &str) {
        if self.kind == ColumnKind::Date {
            self.dates.add(cell);
        }
    }

    /// Every cell of the column must be observed before any is rewritten.
    pub fn observe(&mut self, row: u32, cell: &str) {
        if self.is_plain(cell) {
            return;
        }

        let point_or_day = self.reading(cell, Way::PointOrDayFirst);
        let comma_or_month = self.reading(cell, Way::CommaOrMonthFirst);
        let evidence = match (point_or_day, comma_or_month) {
            (Some(_), None) => &mut self.point_or_day_row,
            (None, Some(_)) => &mut self.comma_or_month_row,
            _ => return,
        };
        evidence.get_or_insert(row);
    }

    /// The cell in the form that `Intake` takes. It is `None` if the cell can stay as it is, and
    /// also if the cell is no value at all, which `Intake` will report.
    pub fn rewrite(&self, cell: &str) -> Result<Option<String>, Doubt> {
        if self.is_plain(cell) {
            return Ok(None);
        }

        match self.meaning(cell)? {
            None => Ok(self.partial_date(cell)),
            // `Review` decides which day such a time belongs to.
            Some(Reading::Date(date)) if text::is_next_midnight(cell) => {
                Ok(Some(format!("{date}T{}", time_of(cell))))
            }
            Some(Reading::Date(date)) => Ok(Some(date.to_string())),
            Some(Reading::Number(number)) => {
                // A count is always rewritten, because `Intake` refuses one such as "1.000".
                let can_stay = self.kind != ColumnKind::Count && cell.parse() == Ok(number);
                Ok((!can_stay).then(|| number.to_string()))
            }
        }
    }

    /// What was found, unless it is the plain decimal point.
    pub fn detected(&self) -> Option<ColumnNotation> {
        match (self.way()?, self.kind) {
            (Way::PointOrDayFirst, ColumnKind::Date) => Some(ColumnNotation::DayFirst),
            (Way::PointOrDayFirst, ColumnKind::Number | ColumnKind::Count | ColumnKind::Angle) => {
                None
            }
            (Way::CommaOrMonthFirst, ColumnKind::Date) => Some(ColumnNotation::MonthFirst),
            (Way::CommaOrMonthFirst, ColumnKind::Count) => {
                Some(ColumnNotation::DotsBetweenThousands)
            }
            (Way::CommaOrMonthFirst, ColumnKind::Number | ColumnKind::Angle) => {
                Some(ColumnNotation::DecimalCommas)
            }
        }
    }

    /// What the cell means in this column, or `None` if it cannot be read in either way.
    fn meaning(&self, cell: &str) -> Result<Option<Reading>, Doubt> {
        let is_settled = self.way().is_some() || self.is_dotted_date(cell);
        let preferred = self.way().unwrap_or(Way::PointOrDayFirst);

        let reading = self.reading(cell, preferred);
        if reading.is_some() && is_settled {
            return Ok(reading);
        }

        match (reading, self.reading(cell, preferred.opposite())) {
            (Some(one), Some(other)) if one != other => Err(self.ambiguity(cell)),
            (Some(reading), _) => Ok(Some(reading)),
            (None, Some(_)) if self.given.is_some() => Err(Doubt::AgainstOption {
                cell: cell.into(),
                convention: self.kind.convention(),
            }),
            (None, Some(reading)) => Ok(Some(reading)),
            (None, None) if self.has_short_year(cell) => {
                Err(Doubt::ShortYear { cell: cell.into() })
            }
            (None, None) => Ok(None),
        }
    }

    /// The way that was given, or else the only one that the column has shown.
    fn way(&self) -> Option<Way> {
        let shown = match (self.point_or_day_row, self.comma_or_month_row) {
            (Some(_), None) => Some(Way::PointOrDayFirst),
            (None, Some(_)) => Some(Way::CommaOrMonthFirst),
            _ => None,
        };
        self.given.or(shown)
    }

    /// Whether the cell is empty, only digits or an ISO date. Most are, and need no parsing here.
    fn is_plain(&self, cell: &str) -> bool {
        match self.kind {
            ColumnKind::Date => {
                matches!(cell.as_bytes(), [] | [_, _, _, _, b'-', _, _, b'-', _, _])
            }
            ColumnKind::Number | ColumnKind::Count | ColumnKind::Angle => text::all_digits(cell),
        }
    }

    /// Those who write 01.02.1990 put the day first, unless the column shows otherwise.
    fn is_dotted_date(&self, cell: &str) -> bool {
        self.kind == ColumnKind::Date
            && self.comma_or_month_row.is_none()
            && cell.chars().take(3).any(|letter| letter == '.')
    }

    /// A bare year can stay as it is.
    fn partial_date(&self, cell: &str) -> Option<String> {
        if self.kind != ColumnKind::Date || cell.len() == 4 {
            return None;
        }

        // `06/30/1990` need not be there to show that `00/30/1990` has the month first.
        let preferred = self.way().unwrap_or(Way::PointOrDayFirst);
        let read = |way: Way| text::partial_date(cell, way.date_order());
        let partial = read(preferred).or_else(|| read(preferred.opposite()))?;
        Some(partial.to_string())
    }

    fn has_short_year(&self, cell: &str) -> bool {
        self.kind == ColumnKind::Date
            && text::date_with(cell, DateOrder::DayFirst, self.latest_year) == Err(Why::ShortYear)
    }

    /// The cell read in one way, if that gives a value that this kind of column can hold.
    fn reading(&self, cell: &str, way: Way) -> Option<Reading> {
        if self.kind == ColumnKind::Date {
            let date = text::date_with(cell, way.date_order(), self.latest_year).ok()?;
            return Some(Reading::Date(date));
        }

        let number = text::number_with(cell, way.decimal()).ok()?;
        let is_possible = match self.kind {
            ColumnKind::Count => number.fract() == 0.0,
            ColumnKind::Angle => number.abs() <= 180.0,
            ColumnKind::Number | ColumnKind::Date => true,
        };
        is_possible.then_some(Reading::Number(number))
    }

    fn ambiguity(&self, cell: &str) -> Doubt {
        let rows = self.point_or_day_row.zip(self.comma_or_month_row);
        Doubt::Ambiguous {
            cell: cell.into(),
            convention: self.kind.convention(),
            disagreeing_rows: rows.map(|(one, other)| [one.min(other), one.max(other)]),
        }
    }
}

impl ColumnKind {
    fn convention(self) -> Convention {
        match self {
            Self::Number | Self::Count | Self::Angle => Convention::DecimalMark,
            Self::Date => Convention::DateOrder,
        }
    }
}

impl Way {
    fn of_decimal(decimal: Decimal) -> Self {
        match decimal {
            Decimal::Point => Self::PointOrDayFirst,
            Decimal::Comma => Self::CommaOrMonthFirst,
        }
    }

    fn of_date_order(order: DateOrder) -> Self {
        match order {
            DateOrder::DayFirst => Self::PointOrDayFirst,
            DateOrder::MonthFirst => Self::CommaOrMonthFirst,
        }
    }

    fn decimal(self) -> Decimal {
        match self {
            Self::PointOrDayFirst => Decimal::Point,
            Self::CommaOrMonthFirst => Decimal::Comma,
        }
    }

    fn date_order(self) -> DateOrder {
        match self {
            Self::PointOrDayFirst => DateOrder::DayFirst,
            Self::CommaOrMonthFirst => DateOrder::MonthFirst,
        }
    }

    fn opposite(self) -> Self {
        match self {
            Self::PointOrDayFirst => Self::CommaOrMonthFirst,
            Self::CommaOrMonthFirst => Self::PointOrDayFirst,
        }
    }
}
