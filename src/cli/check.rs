//! `allot check`: tries settings and a register without a daemon.

use std::collections::HashMap;
use std::path::PathBuf;

use super::common::{Shown, write_text};
use crate::assembly::event::Day;
use crate::assembly::intake::{Facts, Intake};
use crate::assembly::schedule::utc_day;
use crate::assembly::settings::Settings;
use crate::daemon::clock::{Clock, SystemClock};
use crate::error::{Code, Error, Result};
use crate::files::output::{self, Cell, Table};
use crate::files::register::{self, RegisterFile};
use crate::files::{ReadOptions, settings};
use crate::numerals::{count, grouped};
use crate::population::text::quoted;
use crate::population::{CategoryColumn, MISSING_LABEL, Population, Profiles, Value};

/// More people than this at one address are an institution, or a sign that the household columns are too few.
const LARGE_HOUSEHOLD: u64 = 20;
const SMALL_GROUPS_NAMED: usize = 8;

#[derive(clap::Args)]
pub struct Args {
    /// The settings file
    settings: PathBuf,
    /// The register: CSV, xlsx or ods, or - for standard input
    register: PathBuf,
    #[command(flatten)]
    shown: Shown,
    #[command(flatten)]
    reading: ReadOptions,
}

/// The people who could be drawn on the first term's day.
struct Census {
    population: Population,
    ineligible: u64,
    /// For each feature, the people without a value.
    missing: Vec<u64>,
    largest_household: u64,
}

pub fn run(args: Args) -> Result<()> {
    let settings = settings::read(crate::cli::input::open(&args.settings)?)?;
    let register = register::read(
        crate::cli::input::open(&args.register)?,
        &settings,
        &args.reading,
        &[],
    )?;
    register.report();
    let census = Census::take(&settings, &register)?;
    let (people, seats) = (census.population.total(), settings.seats());
    if people < seats {
        let cause = format!(
            "the cycle has {}, but only {people} can be drawn",
            count(seats, "seat", "seats")
        );
        return Err(Error::worded(
            Code::TooFewPeople,
            cause,
            "lower panel_size or terms, or use a larger register",
        ));
    }
    census
        .warnings(&settings)
        .iter()
        .for_each(|warning| output::warn(warning));

    let table = census.shares(&settings);
    if !args.shown.for_people() {
        return args.shown.table(&table);
    }
    let ineligible = if census.ineligible > 0 {
        format!(" ({} more are not eligible)", grouped(census.ineligible))
    } else {
        String::new()
    };
    write_text(
        args.shown.output.as_deref(),
        &format!(
            "{}: {}{ineligible} with {}\n{} in {}; each person's chance in the cycle is 1 in {:.1}\n\n{}",
            settings.name,
            count(people, "person", "people"),
            count(
                census.population.sites() as u64,
                "different profile",
                "different profiles"
            ),
            count(seats, "seat", "seats"),
            count(settings.panel_sizes.len() as u64, "term", "terms"),
            people as f64 / seats as f64,
            table.to_text()
        ),
    )
}

impl Census {
    fn take(settings: &Settings, register: &RegisterFile) -> Result<Self> {
        let refused = |problems| {
            Error::internal("a register that was read cannot be used").with_problems(problems)
        };
        let intake = Intake::new(settings, register.columns()).map_err(refused)?;
        let day = first_day(settings);
        let (mut profiles, mut people) = (Profiles::new(settings.features.len()), Vec::new());
        let (mut ineligible, mut missing, mut households) =
            (0, vec![0; settings.features.len()], HashMap::new());
        for row in 0..register.len() {
            let facts = intake.read(&register.cells(row)).map_err(refused)?;
            if !is_eligible(settings, &facts, day) {
                ineligible += facts.count;
                continue;
            }
            let profile = profiles.intern(&facts.values) as usize;
            people.resize(profiles.len(), 0);
            people[profile] += facts.count;
            for (missing, _) in missing
                .iter_mut()
                .zip(&facts.values)
                .filter(|(_, value)| **value == Value::Missing)
            {
                *missing += facts.count;
            }
            if let Some(household) = facts.household {
                *households.entry(household).or_insert(0) += 1;
            }
        }
        let population = Population::new(&settings.features, &profiles, &people);
        Ok(Self {
            population,
            ineligible,
            missing,
            largest_household: households.into_values().max().unwrap_or(0),
        })
    }

    fn shares(&self, settings: &Settings) -> Table {
        let mut table = Table::new(&[
            "feature",
            "value",
            "people",
            "percent",
            "seats_a_panel",
            "seats_a_cycle",
        ]);
        let (total, seats, terms) = (
            self.population.total(),
            settings.seats() as f64,
            settings.panel_sizes.len() as f64,
        );
        for (at, feature) in settings.features.iter().enumerate() {
            let groups: Vec<(&str, u64)> = match self
                .population
                .categories()
                .iter()
                .find(|column| column.feature == at)
            {
                Some(column) => groups(column).collect(),
                None => vec![
                    (MISSING_LABEL, self.missing[at]),
                    ("(any value)", total - self.missing[at]),
                ],
            };
            for (label, people) in groups.into_iter().filter(|&(_, people)| people > 0) {
                let share = people as f64 / total as f64;
                let figures = [100.0, seats / terms, seats].map(|whole| Cell::Real(share * whole));
                table.rows.push(
                    [feature.name().into(), label.into(), people.into()]
                        .into_iter()
                        .chain(figures)
                        .collect(),
                );
            }
        }
        table
    }

    fn warnings(&self, settings: &Settings) -> Vec<String> {
        let mut warnings = Vec::new();
        for column in self.population.categories() {
            let small: Vec<_> = groups(column)
                .filter(|&(_, people)| people * settings.seats() < self.population.total())
                .collect();
            let named = small
                .iter()
                .take(SMALL_GROUPS_NAMED)
                .map(|(label, people)| format!("{} ({people})", quoted(label)));
            let more = small
                .len()
                .checked_sub(SMALL_GROUPS_NAMED + 1)
                .map(|more| format!("{} more", more + 1));
            if !small.is_empty() {
                let list = named.chain(more).collect::<Vec<_>>().join(", ");
                warnings.push(format!(
                    "in {}, too few people to be sure of a seat in the whole cycle: {list}",
                    quoted(&column.name)
                ));
            } else if column.labels.len() == 1 {
                warnings.push(format!(
                    "{} has one value, so it changes nothing",
                    quoted(&column.name)
                ));
            }
        }
        if self.largest_household > LARGE_HOUSEHOLD {
            let people = self.largest_household;
            warnings.push(format!(
                "{people} people count as one household; check that household_columns give the whole address"
            ));
        }
        if settings.id_column.is_none() {
            warnings
                .push("without id_column, this register can be rehearsed but not enrolled".into());
        }
        warnings
    }
}

fn groups(column: &CategoryColumn) -> impl Iterator<Item = (&str, u64)> {
    column
        .labels
        .iter()
        .map(String::as_str)
        .zip(column.people.iter().copied())
}

fn first_day(settings: &Settings) -> Day {
    let slot = settings
        .schedule
        .as_ref()
        .and_then(|schedule| schedule.calendar().ok()?.slot(0).ok());
    slot.map_or_else(|| utc_day(SystemClock.now()), |slot| slot.first_day)
        .into()
}

fn is_eligible(settings: &Settings, facts: &Facts, day: Day) -> bool {
    let ages = settings.eligibility.min_age.unwrap_or(0)
        ..=settings.eligibility.max_age.unwrap_or(u32::MAX);
    !facts.barred
        && facts
            .born
            .is_none_or(|born| day.age(born.into()).is_some_and(|age| ages.contains(&age)))
}
