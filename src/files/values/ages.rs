//! Finds ages and dates of birth that nobody alive can have.
//!
//! It depends on the clock and on guesses about a column, so it only warns, and changes no cell.

use jiff::civil::Date;

use crate::assembly::columns::column_key;
use crate::assembly::settings::Settings;
use crate::files::findings::CellFinding;
use crate::population::FeatureKind;
use crate::population::text::{self, plain};

/// Hardly anybody has ever been older.
const OLDEST: i16 = 120;
/// What surveys and old programs write for an unknown number.
const CODES: [f64; 9] = [-999.0, -99.0, -9.0, -8.0, -1.0, 888.0, 998.0, 999.0, 9999.0];

/// Without accents.
const AGE_WORDS: &str = "age alter lebensalter eta leeftijd";
const BIRTH_STEMS: &str = "birth born dob yob geb jahrgang naissance nascita";

/// What a column holds, as far as the settings and its name tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Births,
    /// Of birth, or of anything else.
    Dates,
    Ages,
    YearsOfBirth,
    /// Ages, or anything else.
    Numbers,
}

pub struct AgeCheck {
    holds: Holds,
    today: Option<Date>,
    possible: u64,
    impossible: u64,
    /// Whether any number is neither an age nor a code.
    has_other_numbers: bool,
}

impl Holds {
    /// Only for a number feature, and so not for a latitude.
    pub fn of_numbers(settings: &Settings, name: &str) -> Option<Self> {
        let mut kinds = settings.features.iter().map(|feature| &feature.kind);
        let is_it = |column: &str| column_key(column) == column_key(name);
        if !kinds.any(|kind| matches!(kind, FeatureKind::Number { column, .. } if is_it(column))) {
            return None;
        }

        let is_age = |word: &str| AGE_WORDS.split(' ').any(|known| known == word);
        Some(if has_word(name, is_age) {
            Self::Ages
        } else if speaks_of_birth(name) {
            Self::YearsOfBirth
        } else {
            Self::Numbers
        })
    }
}

impl AgeCheck {
    pub fn new(holds: Holds, name: &str, today: Option<Date>) -> Self {
        let is_births = holds == Holds::Dates && speaks_of_birth(name);
        Self {
            holds: if is_births { Holds::Births } else { holds },
            today,
            possible: 0,
            impossible: 0,
            has_other_numbers: false,
        }
    }

    /// A cell that cannot be read is left for `Intake` to report.
    pub fn judge(&mut self, cell: &str) -> Option<CellFinding> {
        let finding = match self.holds {
            Holds::Births | Holds::Dates => judge_birth(cell, self.today?),
            Holds::YearsOfBirth => {
                let age = f64::from(self.today?.year()) - text::number(cell).ok()?;
                (!is_age(age)).then_some(CellFinding::ImpossibleBirth)
            }
            Holds::Ages | Holds::Numbers => {
                let number = text::number(cell).ok()?;
                self.has_other_numbers |= !is_age(number) && !CODES.contains(&number);
                (!is_age(number)).then_some(CellFinding::ImpossibleAge)
            }
        };

        match finding {
            Some(_) => self.impossible += 1,
            None => self.possible += 1,
        }
        finding
    }

    /// Whether the column as a whole is one of ages or births, so that its findings count.
    pub fn is_about_ages(&self) -> bool {
        match self.holds {
            Holds::Births | Holds::Ages => true,
            Holds::Dates | Holds::YearsOfBirth => self.possible >= self.impossible,
            Holds::Numbers => !self.has_other_numbers && self.possible >= self.impossible,
        }
    }
}

fn judge_birth(cell: &str, today: Date) -> Option<CellFinding> {
    // The year nearly always settles it, which spares reading the date.
    let years = today.year() - OLDEST + 1..today.year();
    let year = cell.get(..4).and_then(|digits| digits.parse().ok());
    if year.is_some_and(|year| years.contains(&year)) {
        return None;
    }

    let (year, is_future) = match text::date(cell) {
        Ok(day) if text::year_typed_as(day).is_some_and(|year| year <= today.year()) => {
            return Some(CellFinding::YearAsDay);
        }
        // East of Greenwich it may be tomorrow already.
        Ok(day) => (day.year(), day > today.tomorrow().ok()?),
        Err(_) => {
            let year = text::date_or_last_day(cell).ok()?.year();
            (year, year > today.year())
        }
    };
    (is_future || year <= today.year() - OLDEST).then_some(CellFinding::ImpossibleBirth)
}

fn is_age(years: f64) -> bool {
    (0.0..=f64::from(OLDEST)).contains(&years)
}

fn speaks_of_birth(name: &str) -> bool {
    let name = plain(name);
    BIRTH_STEMS.split(' ').any(|stem| name.contains(stem))
}

fn has_word(name: &str, is_wanted: impl Fn(&str) -> bool) -> bool {
    plain(name)
        .split(|letter: char| !letter.is_alphabetic())
        .any(is_wanted)
}
