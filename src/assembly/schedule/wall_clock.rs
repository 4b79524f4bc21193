//! What a schedule says of a term under any zone rules. A log is held to no more than this, since
//! rules change, and nobody knows those of the computer that wrote it.
//!
//! It takes two things for granted: clocks are within 26 hours of UTC, and they never jump by more
//! than a day.

use std::ops::RangeInclusive;

use jiff::civil::{Date, DateTime, Time as TimeOfDay, date};
use jiff::{SignedDuration, Span};

use super::{Calendar, has_calendar_units};
use crate::assembly::day::Day;
use crate::numbering::Time;

/// No zone can be further from UTC.
const WIDEST_OFFSET: u64 = 26 * 3_600;

const EPOCH: DateTime = date(1970, 1, 1).at(0, 0, 0, 0);

/// A term as clocks would show it that are never put forward or back.
pub struct WallClockTerm {
    starts: DateTime,
    ends: DateTime,
    lead: Span,
    /// Terms follow one another by hours or less, whatever the clocks do.
    has_fixed_length: bool,
    is_first: bool,
}

impl Calendar {
    /// The term `index` steps after the first, which ends `serves` steps later.
    pub fn on_the_wall_clock(&self, index: u32, serves: u32) -> Option<WallClockTerm> {
        let starts = self.wall_clock_start(index).ok()?;
        starts.checked_sub(self.lead).ok()?;

        Some(WallClockTerm {
            starts,
            ends: self.wall_clock_start(index.checked_add(serves)?).ok()?,
            lead: self.lead,
            has_fixed_length: !has_calendar_units(self.every),
            is_first: index == 0,
        })
    }
}

impl WallClockTerm {
    /// In some zones such a term has no instants at all.
    pub fn is_at_calendar_end(&self) -> bool {
        self.ends.year() == Date::MAX.year()
    }

    pub fn may_start_on(&self, day: Day) -> bool {
        self.date_of(day).is_some()
    }

    /// Clocks that go forward can push a start past midnight. Those that go back can pull it before
    /// midnight, but only if it is counted in hours from an earlier one.
    fn date_of(&self, day: Day) -> Option<Date> {
        let date = self.starts.date();
        let may_be_earlier = self.has_fixed_length && !self.is_first;
        let earlier = date.yesterday().ok().filter(|_| may_be_earlier);

        [Some(date), date.tomorrow().ok(), earlier]
            .into_iter()
            .flatten()
            .find(|&date| Day::from(date) == day)
    }

    pub fn may_run(&self, starts: Time, ends: Time) -> bool {
        let is_near = |logged: Time, wall| logged.0.abs_diff(seconds(wall)) <= WIDEST_OFFSET;
        let length = seconds(self.ends) - seconds(self.starts);

        is_near(starts, self.starts)
            && is_near(ends, self.ends)
            && (!self.has_fixed_length || ends.0 - starts.0 == length)
    }

    /// `starts` and `first_day` are as logged with `due`.
    pub fn may_fall_due(&self, due: Time, starts: Time, first_day: Day) -> bool {
        if has_calendar_units(self.lead) {
            let possible = self.due_by_calendar(first_day);
            return possible.is_some_and(|possible| possible.contains(&due.0));
        }

        let lead = seconds(self.starts) - self.less_lead(self.starts);
        starts.0.checked_sub(due.0) == Some(lead)
    }

    /// Days and months of lead count back from what the clocks really show at the start.
    fn due_by_calendar(&self, first_day: Day) -> Option<RangeInclusive<i64>> {
        let date = self.date_of(first_day)?;
        let is_as_written = date == self.starts.date() && !self.has_fixed_length;
        let earliest = if is_as_written {
            self.starts
        } else {
            date.to_datetime(TimeOfDay::MIN)
        };
        let latest = date.to_datetime(TimeOfDay::MAX);

        let slack = WIDEST_OFFSET.cast_signed();
        Some(self.less_lead(earliest) - slack..=self.less_lead(latest) + slack)
    }

    fn less_lead(&self, wall: DateTime) -> i64 {
        seconds(wall.saturating_sub(self.lead))
    }
}

/// The Unix time at which clocks in UTC show this.
pub(super) fn seconds(wall: DateTime) -> i64 {
    let since_epoch: SignedDuration = wall.duration_since(EPOCH);
    since_epoch.as_secs()
}
