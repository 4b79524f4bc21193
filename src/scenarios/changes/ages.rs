//! Ages are those of a term's first day.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{AGE, settings};
use crate::assembly::day::Day;
use crate::assembly::register::{Fields, Mode, Rules, View};
use crate::assembly::rehearsal::Rehearsal;
use crate::population::Value;
use crate::scenarios::assert_contains;
use crate::scenarios::disk::{ACT, Disk};
use crate::scenarios::town::{id, resident};
use crate::sortition::Method;
use crate::store::EnrollOptions;

/// The labels of the population's bands on each day, if one person born so is enrolled.
fn bands_on<const DAYS: usize>(born: &str, limit: &str, days: [u32; DAYS]) -> [String; DAYS] {
    let disk = Disk::empty();
    let stored = disk.create(settings(&["panel_size = 1\nterms = 1", limit, AGE]));
    let person = Ok((id(1), Fields::from([("born".into(), born.into())])));
    let options = EnrollOptions::plain(Mode::Add);
    let mut writer = stored.writer().unwrap();
    writer
        .enroll(ACT.actor, || ACT.time, &options, [person].into_iter())
        .unwrap();

    let state = stored.state();
    let rules = Arc::new(Rules {
        settings: state.timeline.settings.clone(),
        cooling_off: BTreeSet::new(),
    });
    days.map(|day| {
        let view = View::new(rules.clone(), state.register.moment(), Day(day));
        state.snapshot(&view).population.categories()[0]
            .labels
            .concat()
    })
}

#[test]
fn a_band_begins_on_the_birthday_and_a_leap_day_counts_as_the_first_of_march() {
    let crossing = ["under 25", "25 to under 45"];

    assert_eq!(bands_on("2002-06-15", "", [20270614, 20270615]), crossing);
    assert_eq!(bands_on("2004-02-29", "", [20290228, 20290301]), crossing);
    assert_eq!(bands_on("2003-03-01", "", [20280229, 20280301]), crossing);
    assert_eq!(
        bands_on("2002-06-15", "", [20020101, 20670615]),
        ["under 25", "65 and over"]
    );
}

#[test]
fn a_year_of_birth_never_makes_anybody_older_than_they_are() {
    let limit = "[eligibility]\nmin_age = 16";

    assert_eq!(
        bands_on("2011", limit, [20271231, 20280101]),
        ["", "under 25"]
    );
    assert_eq!(Day::in_year(2011).to_string(), "2011");
}

#[test]
fn without_an_age_limit_a_birth_may_be_missing() {
    assert_eq!(bands_on("", "", [20270101]), ["(missing)"]);
}

#[test]
fn ages_come_from_one_column_and_have_whole_bounds() {
    let refusal = |lines: &str| {
        let text = format!("name = 't'\npanel_size = 1\nterms = 1\n{lines}");
        crate::files::settings::parse("t", &text)
            .unwrap_err()
            .to_string()
    };

    let other_column = format!("[eligibility]\nbirth_date_column = 'dob'\nmin_age = 16\n{AGE}");
    assert_contains(&refusal(&other_column), "already worked out from \"dob\"");
    for bound in ["1980", "64.5"] {
        assert_contains(&refusal(&AGE.replace("65", bound)), "a bound between ages");
    }
}

/// In thirty years nobody is under 25 any more, whatever the plan had for them.
#[test]
fn every_method_follows_a_town_that_grows_older() {
    let schedule = "[schedule]\nfirst = '2027-03-01T09:00'\ntime_zone = 'UTC'\nevery = '10 years'";
    let unbanded = "[[feature]]\ncolumn = 'born'\nkind = 'age'";
    let settings = settings(&["panel_size = 12\nterms = 4", schedule, AGE, unbanded]);
    let residents: Vec<_> = (1..=280).map(resident).collect();
    let people = residents
        .iter()
        .map(|(id, fields)| (id.as_str(), fields.clone()));
    let rehearsal = Rehearsal::new(settings, people, Day(20260101)).unwrap();

    for method in Method::ALL {
        let cycle = rehearsal.run(method, 1, 1, None, &()).unwrap().remove(0);

        for (position, year) in [(0, 2027), (3, 2057)] {
            let panel = &cycle.panels[position];
            let profiles = rehearsal.profiles_of(position, panel);
            assert_eq!(profiles.len(), 12);

            for (member, profile) in panel.iter().zip(profiles) {
                let born = &residents[member.row.index()].1["born"];
                let birthday_is_to_come = u32::from(&born[5..] > "03-01");
                let age = year - born[..4].parse::<u32>().unwrap() - birthday_is_to_come;

                let values = rehearsal.profiles().values(profile);
                assert_eq!(values[1], Value::Number(age.into()));
                assert_eq!(values[0].key_and_label().1 == "under 25", age < 25);
            }
        }
    }
}
