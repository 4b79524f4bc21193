//! What a schedule can say but is unlikely to mean. New settings are refused for it, while stored
//! ones keep the meaning that they always had.

use jiff::Span;
use jiff::fmt::temporal::Pieces;
use jiff::tz::{TimeZone, TimeZoneDatabase};

use super::{Calendar, Schedule, has_calendar_units};
use crate::assembly::zone;
use crate::error::schedule::ScheduleMistake;
use crate::error::settings::ScheduleFault;
use crate::error::{Place, Problem};

impl Schedule {
    /// All that is refused in new settings only.
    pub fn mistakes(&self) -> Vec<Problem> {
        let mut mistakes = self.misreadings();
        mistakes.extend(self.unknown_zone());

        // The calendar's last hours exist on the wall clock, but not in every zone.
        if let Ok(calendar) = self.calendar() {
            mistakes.extend(calendar.slot(0).err());
        }
        mistakes
    }

    /// The keys that are read otherwise than their author probably thinks.
    pub fn misreadings(&self) -> Vec<Problem> {
        let Ok(calendar) = self.calendar() else {
            return Vec::new();
        };
        let every = ambiguous_length(&self.every);

        // Nobody draws months ahead for terms that are hours apart.
        let is_brisk = every.is_none() && !has_calendar_units(calendar.every);
        let lead = self.lead.as_deref().filter(|_| !is_brisk);

        let mistakes = [
            ("schedule.first", self.ignored_offset(&calendar)),
            ("schedule.every", every),
            ("schedule.lead", lead.and_then(ambiguous_length)),
        ];
        mistakes
            .into_iter()
            .filter_map(|(key, mistake)| Some(at_key(key, mistake?)))
            .collect()
    }

    fn unknown_zone(&self) -> Option<Problem> {
        const KEY: &str = "schedule.time_zone";
        let name = self.time_zone.clone();

        if zone::named(&name).is_some() {
            None
        } else if name.eq_ignore_ascii_case("localtime") {
            Some(at_key(KEY, ScheduleMistake::ZoneOfHost))
        } else {
            Some(Problem::at_key(KEY, ScheduleFault::UnknownZone(name)))
        }
    }

    /// `first` may carry an offset, or a zone in brackets, if that changes nothing.
    fn ignored_offset(&self, calendar: &Calendar) -> Option<ScheduleMistake> {
        let instant_in = |zone: &TimeZone| zone.to_timestamp(calendar.first).ok();
        let as_read = instant_in(&zone::named(&self.time_zone)?)?;

        let pieces = Pieces::parse(&self.first).ok()?;
        let written = match pieces.to_numeric_offset() {
            Some(offset) => Some(TimeZone::fixed(offset)),
            None => pieces
                .to_time_zone_with(&TimeZoneDatabase::bundled())
                .ok()?,
        };

        (instant_in(&written?) != Some(as_read)).then(|| ScheduleMistake::OtherOffset {
            first: self.first.clone(),
            zone: self.time_zone.clone(),
        })
    }
}

/// An `m` means minutes, but alone or after years it may have been meant for months.
fn ambiguous_length(text: &str) -> Option<ScheduleMistake> {
    let span: Span = text.parse().ok()?;
    let mut units = text
        .split(|letter: char| !letter.is_alphabetic())
        .filter(|unit| !unit.is_empty());

    let is_ambiguous = units.next_back() == Some("m")
        && units.all(|unit| unit.starts_with('y'))
        && span.get_minutes() != 0;
    is_ambiguous.then(|| ScheduleMistake::MinutesOrMonths(text.into()))
}

pub(super) fn at_key(key: &str, mistake: ScheduleMistake) -> Problem {
    Problem::new(Place::Key(key.into()), mistake)
}
