//! For how long people and their replaced values are kept, as the settings give it.

use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};
use serde::{Deserialize, Serialize};

use crate::error::Problem;
use crate::error::settings::RetentionFault;
use crate::numbering::Time;

/// A longer period is more likely a slip than a policy.
const LONGEST_YEARS: i64 = 200;

/// The table `[retention]`. What has no period is kept for good.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Retention {
    /// For everybody, from leaving the register.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub left: Option<String>,
    /// From the end of a term for which somebody was drawn or had a letter, and no more.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub invited: Option<String>,
    /// From the end of a term for which somebody said yes, and had no seat.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub volunteered: Option<String>,
    /// From the end of a term in which somebody held a seat.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sat: Option<String>,
    /// For a version of somebody's fields, from the change that replaced it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub replaced: Option<String>,
    /// For the details of volunteers who are neither members nor alternates, from the day on which
    /// their panel is formed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pool: Option<String>,
}

/// Why somebody who has left is kept. A greater class is a greater part in a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Left,
    Invited,
    Volunteered,
    Sat,
}

/// Whole days or months on the calendar in UTC, so that no zone's rules come into it.
#[derive(Clone, Copy, Debug)]
pub struct Period(Span);

impl Retention {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn of_class(&self, class: Class) -> Option<Period> {
        let text = match class {
            Class::Left => &self.left,
            Class::Invited => &self.invited,
            Class::Volunteered => &self.volunteered,
            Class::Sat => &self.sat,
        };
        Period::read(text.as_ref()?).ok()
    }

    pub fn of_replaced_values(&self) -> Option<Period> {
        Period::read(self.replaced.as_ref()?).ok()
    }

    pub fn of_pool(&self) -> Option<Period> {
        Period::read(self.pool.as_ref()?).ok()
    }

    /// Every fault, at a key such as `retention.left`.
    pub fn problems(&self) -> Vec<Problem> {
        let mut problems = Vec::new();
        for (key, text) in [
            ("retention.left", &self.left),
            ("retention.invited", &self.invited),
            ("retention.volunteered", &self.volunteered),
            ("retention.sat", &self.sat),
            ("retention.replaced", &self.replaced),
            ("retention.pool", &self.pool),
        ] {
            if let Some(Err(fault)) = text.as_deref().map(Period::read) {
                problems.push(Problem::at_key(key, fault));
            }
        }

        // Only leavers are erased, so without `left` the other classes' periods would do nothing.
        let names_a_part =
            self.invited.is_some() || self.volunteered.is_some() || self.sat.is_some();
        if names_a_part && self.left.is_none() {
            problems.push(Problem::at_key("retention.left", RetentionFault::NoLeft));
        }
        problems
    }
}

impl Period {
    /// Takes a number and a unit in full. The grammar is our own, since logs hold it for decades.
    pub(super) fn read(text: &str) -> Result<Self, RetentionFault> {
        let unit = text.trim_start_matches(|letter: char| letter.is_ascii_digit());
        let digits = &text[..text.len() - unit.len()];
        if digits.is_empty() {
            return Err(RetentionFault::NotAPeriod(text.into()));
        }
        let number = digits.parse().unwrap_or(i64::MAX);

        let none = Span::new();
        let (span, a_year) = match unit.trim_start_matches(' ').to_ascii_lowercase().as_str() {
            "day" | "days" => (none.try_days(number), 366),
            "week" | "weeks" => (none.try_weeks(number), 53),
            "month" | "months" => (none.try_months(number), 12),
            "year" | "years" => (none.try_years(number), 1),
            "m" | "min" | "mins" | "minute" | "minutes" => {
                return Err(RetentionFault::Minutes {
                    text: text.into(),
                    number,
                });
            }
            _ => return Err(RetentionFault::NotAPeriod(text.into())),
        };

        match span {
            Ok(span) if number <= LONGEST_YEARS * a_year => Ok(Self(span)),
            Ok(_) | Err(_) => Err(RetentionFault::TooLong {
                text: text.into(),
                longest_years: LONGEST_YEARS,
            }),
        }
    }

    /// When it ends. A period that runs off the calendar never does.
    pub fn after(self, start: Time) -> Time {
        let end = Timestamp::from_second(start.0).ok().and_then(|start| {
            let start = start.to_zoned_datetime(TimeZone::UTC);
            start.checked_add(self.0).ok()
        });
        Time(end.map_or(i64::MAX, |end| end.timestamp().as_second()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(instant: &str) -> Time {
        Time(instant.parse::<Timestamp>().unwrap().as_second())
    }

    #[test]
    fn a_period_runs_on_the_calendar() {
        let start = at("2027-08-31T07:00Z");
        for (text, end) in [
            ("0 days", "2027-08-31T07:00Z"),
            ("1 day", "2027-09-01T07:00Z"),
            ("2weeks", "2027-09-14T07:00Z"),
            ("6 Months", "2028-02-29T07:00Z"),
            ("10 years", "2037-08-31T07:00Z"),
        ] {
            assert_eq!(Period::read(text).unwrap().after(start), at(end), "{text}");
        }

        let never = Time(i64::MAX);
        assert_eq!(Period::read("1 day").unwrap().after(never), never);
    }

    #[test]
    fn a_period_that_could_be_misread_is_refused_with_the_cause() {
        for (text, words) in [
            ("6m", "minutes, not months"),
            ("6 M", "minutes, not months"),
            ("6", "not a period"),
            ("", "not a period"),
            ("-1 day", "not a period"),
            ("1.5 years", "not a period"),
            ("6 hours", "not a period"),
            ("６ months", "not a period"),
            ("201 years", "longer than 200 years"),
            ("99999999999999999999 days", "longer than 200 years"),
        ] {
            let retention = Retention {
                left: Some(text.into()),
                ..Retention::default()
            };
            let cause = retention.problems()[0].cause();
            assert!(cause.contains(words), "{text}: {cause}");
        }
    }
}
