//! `simulate`: rehearses cycles on a register file.

mod comparison;
mod forecast;

use std::num::NonZeroU32;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::Run;
use crate::assembly::settings::Settings;
use crate::cli::client::Connection;
use crate::cli::output::Destination;
use crate::cli::progress::Bar;
use crate::cli::terminal::note;
use crate::cli::{input, times};
use crate::error::Result;
use crate::error::setup::SetupRefusal;
use crate::files::ReadOptions;
use crate::files::output::Table;
use crate::limits;
use crate::setup::comparison::{Rivals, compare};
use crate::setup::forecast::{Forecast, invented_answers};
use crate::setup::simulation::{Rates, Simulation};
use crate::setup::{self, Inputs};
use crate::sortition::Method;
use crate::store::fresh_randomness;

/// Every rehearsed term stays in memory.
const MOST_TERMS: i64 = 100_000;

/// Rehearse whole cycles and compare the methods, with no daemon and no record
#[derive(clap::Args)]
pub struct Simulate {
    /// The settings
    #[arg(value_name = "ASSEMBLY.toml")]
    settings: PathBuf,
    /// The register: CSV, a workbook or a zip, or - for standard input
    register: PathBuf,
    /// The same seed gives the same panels [default: a random one]
    #[arg(long)]
    seed: Option<u64>,
    /// How many cycles to draw [default: 1, or for people up to 20]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    draws: Option<u32>,
    /// Use this method, not the settings'. For people, it is then compared with a plain lot alone
    #[arg(long, value_parser = method_parser())]
    method: Option<Method>,
    /// How many terms to rehearse [default: the settings', or 20 if there is no last term]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=MOST_TERMS))]
    terms: Option<u32>,
    /// A yes/no column of who would accept or volunteer; panels are then shown as finally seated
    #[arg(long, value_name = "COLUMN")]
    willing: Option<String>,
    #[command(flatten)]
    volunteers: VolunteerFlags,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: ReadOptions,
}

#[derive(clap::Args)]
struct VolunteerFlags {
    /// With volunteers: try so many letters a term [default: the settings']
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=i64::from(limits::LETTERS_A_TERM)))]
    letters: Option<u32>,
    /// With volunteers: how many in a hundred letters bring one, in every group alike [default: 5]
    #[arg(long, value_name = "PERCENT", value_parser = percentage, conflicts_with = "willing")]
    volunteer_rate: Option<f64>,
    /// With volunteers: how many in a hundred drop out when they are drawn [default: 0]
    #[arg(long, value_name = "PERCENT", value_parser = percentage)]
    drop_outs: Option<f64>,
}

impl Run for Simulate {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        let settings = setup::read_settings(input::open(&self.settings)?, None)?;
        let terms = self.terms.and_then(NonZeroU32::new);
        let mut settings = setup::for_rehearsal(settings, self.method, terms)?;
        let rates = self.volunteers.apply(&mut settings)?;

        let register = input::open(&self.register)?;
        let inputs = Inputs::read(settings, register, &self.reading, self.willing.as_deref())?;
        input::report_reading(&inputs.register);

        let seed = match self.seed {
            Some(seed) => seed,
            None => random_seed()?,
        };
        let mut simulation = Simulation::new(inputs, seed, times::today())?;
        simulation.rates = rates;

        if !self.destination.is_for_people() {
            self.write_members(&simulation)
        } else if simulation.settings.volunteers.is_some() {
            self.write_forecast(&simulation)
        } else {
            self.write_comparison(&simulation)
        }
    }
}

impl VolunteerFlags {
    fn apply(&self, settings: &mut Settings) -> Result<Rates> {
        match &mut settings.volunteers {
            Some(rules) => rules.letters = self.letters.or(rules.letters),
            None if self.letters.is_none() && self.volunteer_rate.or(self.drop_outs).is_none() => {}
            None => return Err(SetupRefusal::NoVolunteers.into()),
        }

        Ok(Rates {
            volunteer: self.volunteer_rate.unwrap_or(Rates::USUAL.volunteer),
            drop_out: self.drop_outs.unwrap_or(Rates::USUAL.drop_out),
        })
    }
}

impl Simulate {
    fn write_comparison(&self, simulation: &Simulation) -> Result<()> {
        let rivals = match self.method {
            Some(_) => Rivals::PlainLot,
            None => Rivals::All,
        };
        let draws = self.draws.and_then(NonZeroU32::new);
        let comparison = compare(simulation, rivals, draws, &Bar::of_phases())?;

        let text = comparison::text(&simulation.settings.name, simulation.seed, &comparison);
        self.destination.write_text(&text)
    }

    fn write_forecast(&self, simulation: &Simulation) -> Result<()> {
        let draws = self.draws.and_then(NonZeroU32::new);
        let forecast = Forecast::make(simulation, draws, &Bar::of_phases())?;

        let text = forecast::text(simulation, self.willing.as_deref(), &forecast);
        self.destination.write_text(&text)
    }

    fn write_members(&self, simulation: &Simulation) -> Result<()> {
        if self.seed.is_none() {
            note(&format!("seed {}", simulation.seed));
        }
        let draws = self.draws.unwrap_or(1);
        let cycles = simulation.run(simulation.settings.method, draws, &Bar::of_phases())?;

        if simulation.settings.volunteers.is_some() {
            let invented = invented_answers(&cycles);
            for line in forecast::assumptions(simulation, self.willing.as_deref(), &invented) {
                note(&line);
            }
        }

        let mut table = Table::new(&["draw", "term", "id"]);
        for (draw, cycle) in (1_u32..).zip(cycles) {
            for (term, panel) in (1_u32..).zip(cycle.panels) {
                for member in panel {
                    let id = simulation.id_of(member);
                    table.rows.push(vec![draw.into(), term.into(), id.into()]);
                }
            }
        }
        self.destination.write_table(&table)
    }
}

fn method_parser() -> impl TypedValueParser<Value = Method> {
    PossibleValuesParser::new(Method::ALL.map(Method::name))
        .map(|name| Method::named(&name).unwrap_or_default())
}

fn percentage(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').parse().ok();
    let percent = number.filter(|number| (0.0..=100.0).contains(number));
    percent.ok_or("give a percentage from 0 to 100, such as 4.5")
}

/// It has 32 bits, which is short enough to type in again.
fn random_seed() -> Result<u64> {
    Ok(u32::from_be_bytes(fresh_randomness()?.prefix()).into())
}
