//! Setting up from bytes alone, as a page does with an upload.

use std::collections::BTreeSet;
use std::num::NonZeroU32;

use jiff::civil::{Date, date};

use super::check::{Concern, RareValue, check};
use super::comparison::{Rivals, compare};
use super::init::propose_settings;
use super::simulation::Simulation;
use super::totals::DrawSize;
use super::{Inputs, read_settings};
use crate::error::Error;
use crate::error::setup::SetupRefusal;
use crate::files::{ReadOptions, SourceFile};
use crate::sortition::Method;

const TODAY: Date = date(2030, 1, 1);

const SETTINGS: &str = "
    name = 'village'
    id_column = 'id'
    panel_size = 4
    terms = 3

    [eligibility]
    birth_date_column = 'born'
    min_age = 18

    [[feature]]
    column = 'district'
    kind = 'category'
";

/// Sixty people, two of them on the Island. The last ten come of age in 2038, and the first five
/// are willing.
fn village() -> String {
    let mut register = String::from("id,district,born,willing\n");
    for number in 1..=60 {
        let district = match number {
            1..=2 => "Island",
            3..=26 => "North",
            _ => "South",
        };
        let year = if number > 50 { 2020 } else { 1930 + number };
        let willing = if number <= 5 { "yes" } else { "no" };
        register += &format!("P{number:02},{district},{year}-06-15,{willing}\n");
    }
    register
}

fn upload(text: &str) -> SourceFile<'_> {
    SourceFile::new("upload", text.as_bytes()).unwrap()
}

fn inputs(settings: &str, register: &str, willing_column: Option<&str>) -> Inputs {
    let settings = read_settings(upload(settings), None).unwrap();
    let reading = ReadOptions::default();
    Inputs::read(settings, upload(register), &reading, willing_column).unwrap()
}

fn simulation(register: &str, willing_column: Option<&str>) -> Simulation {
    Simulation::new(inputs(SETTINGS, register, willing_column), 7, TODAY).unwrap()
}

fn drawn_ids(register: &str) -> Vec<String> {
    let simulation = simulation(register, None);
    let cycles = simulation.run(Method::Steady, 1, &()).unwrap();
    let members = cycles[0].panels.iter().flatten();
    members.map(|&member| simulation.id_of(member)).collect()
}

#[test]
fn a_check_counts_those_who_are_eligible_on_the_given_day() {
    let inputs = inputs(SETTINGS, &village(), None);

    let findings = check(&inputs, TODAY).unwrap();
    let totals = DrawSize {
        people: 50,
        sites: 3,
        seats: 12,
        terms: 3,
    };
    assert_eq!(findings.totals, totals);
    assert_eq!(findings.ineligible, 10);
    assert_eq!(findings.shares[0].percent, 4.0);

    let island = RareValue {
        label: "Island".into(),
        people: 2,
    };
    let concern = Concern::RareValues {
        feature: "district".into(),
        values: vec![island],
    };
    assert_eq!(findings.concerns, [concern]);

    assert_eq!(check(&inputs, date(2040, 1, 1)).unwrap().ineligible, 0);
}

#[test]
fn a_check_refuses_more_seats_than_people() {
    let settings = SETTINGS.replace("terms = 3", "terms = 13");
    let error = check(&inputs(&settings, &village(), None), TODAY).unwrap_err();

    let refusal = SetupRefusal::MoreSeatsThanPeople {
        seats: 52,
        people: 50,
    };
    assert_eq!(error, Error::from(refusal));
}

#[test]
fn proposed_settings_pass_the_check() {
    let register = village();
    let proposal = propose_settings(upload(&register), "village", &ReadOptions::default()).unwrap();
    assert!(proposal.trial.is_ok());

    let findings = check(&inputs(&proposal.text, &register, None), TODAY).unwrap();
    // The ten who were born in 2020 are too young.
    assert_eq!(findings.totals.people, 50);
}

#[test]
fn a_rehearsal_seats_nobody_twice_and_ignores_the_order_of_rows() {
    let register = village();
    let ids = drawn_ids(&register);
    assert_eq!(ids.iter().collect::<BTreeSet<_>>().len(), 12);

    let mut lines: Vec<&str> = register.lines().collect();
    lines[1..].reverse();
    assert_eq!(drawn_ids(&lines.join("\n")), ids);
}

#[test]
fn a_rehearsal_refuses_too_many_draws_and_too_few_willing() {
    let simulation = simulation(&village(), Some("willing"));
    let refusal_of = |draws| simulation.run(Method::Steady, draws, &()).err();

    let too_many = SetupRefusal::TooManyDraws {
        draws: 2_000_000,
        seats: 24_000_000,
    };
    assert_eq!(refusal_of(2_000_000), Some(too_many.into()));
    assert_eq!(refusal_of(1).unwrap().code(), "TOO_FEW_PEOPLE");
}

#[test]
fn a_comparison_measures_each_method_and_follows_small_groups() {
    let simulation = simulation(&village(), None);
    let draws = NonZeroU32::new(2);

    let all = compare(&simulation, Rivals::All, draws, &()).unwrap();
    assert_eq!(all.methods.len(), Method::ALL.len());
    assert!(all.methods.iter().all(|method| method.seats_off.is_some()));

    let [island] = all.small_groups.as_slice() else {
        panic!("{:?}", all.small_groups);
    };
    assert_eq!(island.value, "Island");
    assert_eq!(island.seats_due, 0.48);
    assert_eq!(island.first_seats.len(), 2);

    let two = compare(&simulation, Rivals::PlainLot, draws, &()).unwrap();
    assert_eq!(two.methods.len(), 2);
}
