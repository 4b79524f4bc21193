//! Schedules by themselves: what new ones may say, and what holds of them in every zone.

use jiff::tz::{TimeZone, TimeZoneDatabase};
use jiff::{Timestamp, ToSpan};

use super::{Calendar, Schedule};
use crate::assembly::day::Day;

fn schedule(first: &str, every: &str, lead: &str) -> Schedule {
    Schedule {
        first: first.into(),
        time_zone: "Europe/Brussels".into(),
        every: every.into(),
        lead: Some(lead.into()),
    }
}

#[track_caller]
fn assert_misread(first: &str, every: &str, lead: &str, keys: &[&str]) {
    let schedule = schedule(first, every, lead);
    schedule.calendar().unwrap();

    let problems = schedule.misreadings();
    let places: Vec<String> = problems.iter().map(|problem| problem.place()).collect();
    assert_eq!(places, keys, "{schedule:?}");
}

#[test]
fn an_m_is_a_mistake_only_where_it_could_mean_months() {
    let first = "2027-03-01T09:00";

    for length in ["6m", "6 m", "1y 6m", "1 year, 6m", "1.5m"] {
        assert_misread(first, length, "0s", &["schedule.every"]);
        assert_misread(first, "1 year", length, &["schedule.lead"]);
    }
    for length in [
        "6 minutes",
        "6min",
        "6mo",
        "2s",
        "1h30m",
        "2m 30s",
        "P6M",
        "PT6M",
        "pt6m",
    ] {
        assert_misread(first, length, length, &[]);
    }
    assert_misread(first, "6m", "2m", &["schedule.every", "schedule.lead"]);
    assert_misread(first, "2 hours", "30m", &[]);
    assert_misread(first, "1 year", "0m", &[]);
}

#[test]
fn an_offset_is_a_mistake_only_where_it_would_change_the_start() {
    for first in [
        "2027-03-01T09:00+01:00",
        "2027-07-01T09:00+02:00",
        "2027-10-31T02:30+02:00",
        "2027-03-01T09:00[Europe/Paris]",
    ] {
        assert_misread(first, "1 year", "0s", &[]);
    }
    for first in [
        "2027-03-01T09:00+00:00",
        "2027-07-01T09:00+01:00",
        "2027-10-31T02:30+01:00",
        "2027-03-01T09:00[Europe/London]",
    ] {
        assert_misread(first, "1 year", "0s", &["schedule.first"]);
    }
}

#[track_caller]
fn assert_allowed(calendar: &Calendar, index: u32) {
    let slot = calendar.slot(index).unwrap();
    let ends = calendar.slot(index + 2).unwrap().starts;
    let day = Day::from(slot.first_day);

    let term = calendar.on_the_wall_clock(index, 2).unwrap();
    let is_allowed = term.may_start_on(day)
        && term.may_run(slot.starts, ends)
        && term.may_fall_due(slot.due, slot.starts, day);
    assert!(is_allowed, "term {index} of {calendar:?}");
}

/// Terms that start in and around the first two changes of the zone's clocks after this instant.
fn assert_allowed_around_changes(zone: &TimeZone, after: &str) {
    let after: Timestamp = after.parse().unwrap();

    for change in zone.following(after).take(2) {
        let last_shown = zone.to_datetime(change.timestamp() - 1.second());
        for (minutes, every, lead) in [
            (30, "1 month", "1 month"),
            (600, "1 day", "1 week"),
            (-1_410, "1 day", "36 hours"),
            (-1_410, "12 hours", "1 month 2 hours"),
            (-1_470, "24 hours", "0s"),
        ] {
            let first = last_shown + minutes.minutes();
            let mut calendar = schedule(&first.to_string(), every, lead)
                .calendar()
                .unwrap();
            calendar.zone = zone.clone();
            (0..4).for_each(|index| assert_allowed(&calendar, index));
        }
    }
}

#[test]
fn the_dates_of_every_zone_are_allowed_without_knowing_the_zone() {
    let database = TimeZoneDatabase::bundled();
    assert!(database.available().count() > 500);

    for name in database.available() {
        let zone = database.get(name.as_str()).unwrap();
        // Kwajalein, Kiritimati and Samoa each skipped a whole day after one of these.
        for after in [
            "1993-08-01T00:00Z",
            "2011-12-01T00:00Z",
            "2030-01-01T00:00Z",
        ] {
            assert_allowed_around_changes(&zone, after);
        }
    }
}
