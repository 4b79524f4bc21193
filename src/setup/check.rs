//! Checks a register against settings: who can be drawn, what each group is due, and what looks
//! like a mistake.

mod volunteers;

use std::collections::HashMap;

use jiff::civil::Date;

use self::volunteers::{FirstQuota, FirstTerm};
use super::inputs::Inputs;
use super::totals::DrawSize;
use crate::assembly::day::Day;
use crate::assembly::intake::{Ages, Intake};
use crate::assembly::rest;
use crate::assembly::schedule::LateStart;
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::error::setup::SetupRefusal;
use crate::error::{Error, Problem, Result};
use crate::numbering::Time;
use crate::population::{CategoryColumn, Population, Profiles, Value};
use crate::sortition::Method;

/// More people than this at one address are an institution, or a sign that the household columns
/// are too few.
const LARGE_HOUSEHOLD: u64 = 20;

/// Refuses a register that has fewer eligible people than the cycle has seats. Ages are those on
/// the first term's day, which without a schedule is `today`.
pub fn check(inputs: &Inputs, today: Date) -> Result<RegisterFindings> {
    let settings = &inputs.settings;
    let census = Census::take(inputs, first_day(settings).unwrap_or(today).into())?;

    let totals = DrawSize::of(settings, &census.population);
    let people = totals.people;
    let seats = settings.people_needed();
    if people < seats {
        return Err(SetupRefusal::MoreSeatsThanPeople { seats, people }.into());
    }

    // Who is behind an authority's codes, and whether they have sat, is not known.
    let has_rest = settings.is_planless() && !settings.is_drawn_elsewhere();
    let once_in = has_rest.then(|| rest_terms(settings, people));

    let mut concerns = census.concerns(settings);
    let mut first_quotas = Vec::new();
    if let Some(rules) = &settings.volunteers {
        let first_term = FirstTerm::new(settings, rules, &census.population)?;
        concerns.extend(first_term.concerns());
        first_quotas = first_term.quotas();
    }

    Ok(RegisterFindings {
        totals,
        once_in: once_in.transpose()?,
        ineligible: census.ineligible,
        shares: census.shares(settings, totals),
        first_quotas,
        concerns,
    })
}

/// Within how many terms nobody would sit twice without a plan, if the people suffice for that.
fn rest_terms(settings: &Settings, people: u64) -> Result<u32> {
    let terms = 0..settings.terms_ahead(0).to_usize();
    let sizes = terms.filter_map(|index| settings.panel_size(index));
    let sizes: Vec<u64> = sizes.map(u64::from).collect();

    let mut once_in = rest::most_rest_terms(settings);
    let mut seats = 0;
    for (index, &size) in sizes.iter().enumerate() {
        let earlier = || sizes[..index].iter().rev().copied();
        let rest_terms = rest::rest_terms(settings, size, earlier(), people);
        let earlier_seats: u64 = earlier().take(rest_terms.to_usize() - 1).sum();

        once_in = once_in.min(rest_terms);
        seats = seats.max(size + earlier_seats);
    }

    if seats > people {
        return Err(SetupRefusal::PeriodTooLong {
            once_in,
            seats,
            people,
        }
        .into());
    }
    Ok(once_in)
}

/// Whether a cycle would be late that starts on the schedule's first date.
pub fn late_start(settings: &Settings, now: Time) -> Option<LateStart> {
    let calendar = settings.schedule.as_ref()?.calendar().ok()?;
    calendar.late_start(0, settings.terms_ahead(0), now)
}

#[derive(Debug)]
pub struct RegisterFindings {
    /// With no last term, those of one term.
    pub totals: DrawSize,
    /// Without a plan, within how many terms nobody sits twice.
    pub once_in: Option<u32>,
    /// The people in the register who cannot be drawn.
    pub ineligible: u64,
    /// Feature by feature. Groups with nobody in them are left out.
    pub shares: Vec<GroupShare>,
    /// Empty unless terms are drawn from volunteers.
    pub first_quotas: Vec<FirstQuota>,
    pub concerns: Vec<Concern>,
}

/// A group's part of the population, and the seats that this is worth.
#[derive(Debug)]
pub struct GroupShare {
    pub feature: String,
    pub value: GroupValue,
    pub people: u64,
    pub percent: f64,
    pub seats_a_panel: f64,
    pub seats_a_cycle: f64,
}

/// What the people of a group have in common. A feature that has no categories parts people only
/// into those who have a value and those who lack one.
#[derive(Debug, PartialEq, Eq)]
pub enum GroupValue {
    Category(String),
    Missing,
    Any,
}

/// Something that does not stop a draw, but may not be what the council means.
#[derive(Debug, PartialEq, Eq)]
pub enum Concern {
    /// These values have too few people to be sure of a seat in the whole cycle.
    RareValues {
        feature: String,
        values: Vec<RareValue>,
    },
    /// Everybody has the same value, so the feature changes nothing.
    OneValue { feature: String },
    /// The stated shares omit these values, which keep their share of the register.
    ValuesWithoutShare {
        feature: String,
        values: Vec<String>,
    },
    /// Shares or quotas name these values, which nobody in the register has.
    ValuesNotInRegister {
        feature: String,
        values: Vec<String>,
    },
    /// This many people count as one household.
    LargeHousehold { people: u64 },
    /// It counts cycles, and `rolling` goes by `once_in`.
    CoolingOffUnused,
    /// Without ids, the register can be rehearsed but not enrolled.
    NoIdColumn,
}

#[derive(Debug, PartialEq, Eq)]
pub struct RareValue {
    pub label: String,
    pub people: u64,
}

/// A count of the people who could be drawn on one day.
struct Census {
    population: Population,
    ineligible: u64,
    /// For each feature, the people without a value.
    missing: Vec<u64>,
    largest_household: u64,
}

impl Census {
    fn take(inputs: &Inputs, day: Day) -> Result<Self> {
        let Inputs {
            settings, register, ..
        } = inputs;
        let intake = Intake::new(settings, register.columns()).map_err(unusable)?;
        let ages = Ages::of(settings);

        let mut profiles = Profiles::new(settings.features.len());
        let mut people_by_profile = Vec::new();
        let mut ineligible = 0;
        let mut missing = vec![0; settings.features.len()];
        let mut households = HashMap::new();

        for row in 0..register.len() {
            let mut facts = intake.read(&register.cells(row)).map_err(unusable)?;
            let born = facts.born.unwrap_or(Day::UNKNOWN);
            let is_of_age = !settings.counts_ages() || settings.eligibility.admits(born, day);
            if facts.barred || !is_of_age {
                ineligible += facts.count;
                continue;
            }
            ages.fill_in(&mut facts.values, Ages::years(born, day));

            let profile = profiles.intern(&facts.values).to_usize();
            people_by_profile.resize(profiles.len(), 0);
            people_by_profile[profile] += facts.count;

            for (missing, value) in missing.iter_mut().zip(&facts.values) {
                if *value == Value::Missing {
                    *missing += facts.count;
                }
            }
            if let Some(household) = facts.household {
                *households.entry(household).or_insert(0) += 1;
            }
        }

        Ok(Self {
            population: Population::new(&settings.features, &profiles, &people_by_profile),
            ineligible,
            missing,
            largest_household: households.into_values().max().unwrap_or(0),
        })
    }

    fn shares(&self, settings: &Settings, totals: DrawSize) -> Vec<GroupShare> {
        let seats_a_cycle = totals.seats.to_f64();
        let seats_a_panel = seats_a_cycle / totals.terms.to_f64();

        let mut shares = Vec::new();
        for (position, feature) in settings.features.iter().enumerate() {
            for (value, people) in self.groups(position) {
                if people == 0 {
                    continue;
                }
                let share = people.to_f64() / totals.people.to_f64();
                shares.push(GroupShare {
                    feature: feature.name(),
                    value,
                    people,
                    percent: share * 100.0,
                    seats_a_panel: share * seats_a_panel,
                    seats_a_cycle: share * seats_a_cycle,
                });
            }
        }
        shares
    }

    /// The groups of the feature at this position, each with its people.
    fn groups(&self, feature: usize) -> Vec<(GroupValue, u64)> {
        let categories = self.population.categories();
        if let Some(column) = categories.iter().find(|column| column.feature == feature) {
            let values = column.labels.iter().cloned().map(GroupValue::Category);
            return values.zip(column.people.iter().copied()).collect();
        }

        let missing = self.missing[feature];
        vec![
            (GroupValue::Missing, missing),
            (GroupValue::Any, self.population.total() - missing),
        ]
    }

    fn concerns(&self, settings: &Settings) -> Vec<Concern> {
        let mut concerns = Vec::new();

        // Where the council states the shares, the register's say nothing of seats.
        let has_no_shares = |column: &&CategoryColumn| {
            let rules = settings.volunteers.as_ref();
            rules.is_none_or(|rules| rules.features[column.feature].shares.is_empty())
        };
        for column in self.population.categories().iter().filter(has_no_shares) {
            let feature = column.name.clone();
            let values = self.rare_values(column, settings.seats());

            // With no last term, every group's turn comes.
            if !values.is_empty() && !settings.endless {
                concerns.push(Concern::RareValues { feature, values });
            } else if column.labels.len() == 1 {
                concerns.push(Concern::OneValue { feature });
            }
        }

        if self.largest_household > LARGE_HOUSEHOLD {
            let people = self.largest_household;
            concerns.push(Concern::LargeHousehold { people });
        }
        if settings.method == Method::Rolling && settings.cooling_off > 0 {
            concerns.push(Concern::CoolingOffUnused);
        }
        if settings.id_column.is_none() {
            concerns.push(Concern::NoIdColumn);
        }
        concerns
    }

    /// The values that are due less than one of these seats.
    fn rare_values(&self, column: &CategoryColumn, seats: u64) -> Vec<RareValue> {
        let mut values = Vec::new();
        for (label, &people) in column.labels.iter().zip(&column.people) {
            if people * seats < self.population.total() {
                let label = label.clone();
                values.push(RareValue { label, people });
            }
        }
        values
    }
}

/// The reader has put every row through `Intake` already, so this should never be needed.
fn unusable(problems: Vec<Problem>) -> Error {
    Error::internal("a register that was read cannot be used").with_problems(problems)
}

/// The day on which the schedule starts the first term.
fn first_day(settings: &Settings) -> Option<Date> {
    let calendar = settings.schedule.as_ref()?.calendar().ok()?;
    Some(calendar.slot(0).ok()?.first_day)
}
