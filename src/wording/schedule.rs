//! What a clerk or a reader of the log should know about a schedule.

use std::fmt;

use crate::assembly::schedule::LateStart;
use crate::assembly::timeline::ScheduleNotice;
use crate::error::Problem;
use crate::numerals::count;

pub const STARTS_BEFORE_POOL_CLOSES: &str = "schedule.lead: it is shorter than `open_for`, so each \
    term starts before its pool may close; make it long enough for the replies and the confirmation";

pub fn late_start(assembly: &str, late: &LateStart) -> String {
    let start = if late.is_past {
        format!(
            "the schedule starts the cycle in the past, at {}",
            late.starts
        )
    } else {
        format!("the schedule starts the cycle at {}", late.starts)
    };

    match late.terms_due {
        0 | 1 => format!("{start}, so its first term is due as soon as it is planned"),
        terms => format!(
            "{start}, and {terms} terms are already due; after planning, the daemon holds and \
             draws none of them by itself until `allot resume {assembly}`"
        ),
    }
}

/// For a mistake in stored settings, which keep their meaning.
pub fn misreading(problem: &Problem) -> String {
    format!("{}: {}", problem.place(), problem.cause())
}

impl fmt::Display for ScheduleNotice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownZone(name) => write!(
                f,
                "This allot does not know the schedule's time zone, {name:?}. Further terms keep \
                 the last term's offset from UTC, or else follow UTC, until a renewal names a \
                 known zone."
            ),
            Self::OtherDates { first, entries } => write!(
                f,
                "The dates in {}, from entry {first} on, are not those that this allot's time \
                 zone rules give. Other rules could explain that; compare them with the \
                 council's calendar.",
                count(*entries, "entry", "entries")
            ),
        }
    }
}
