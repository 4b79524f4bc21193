//! `simulate`: rehearses cycles on a register file.

mod comparison;

use std::path::PathBuf;

use super::bar::Bar;
use super::common::{Shown, write_text};
use crate::assembly::part::Member;
use crate::assembly::rehearsal::{Rehearsal, Rehearsed};
use crate::assembly::schedule::utc_day;
use crate::assembly::settings::Settings;
use crate::daemon::clock::{Clock, SystemClock};
use crate::error::{Code, Error, Result};
use crate::files::output::{self, Table};
use crate::files::register::{self, RegisterFile};
use crate::files::{ReadOptions, settings};
use crate::limits;
use crate::numerals::{count, grouped};
use crate::population::text::yes_no;
use crate::sortition::Method;
use crate::store::fresh;

#[derive(clap::Args)]
pub struct Args {
    /// The settings
    #[arg(value_name = "ASSEMBLY.toml")]
    settings: PathBuf,
    /// The register: CSV, xlsx or ods, or - for standard input
    register: PathBuf,
    /// The same seed gives the same panels [default: a random one]
    #[arg(long)]
    seed: Option<u64>,
    /// How many cycles to draw [default: 1, or for people up to 20]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    draws: Option<u32>,
    /// Use this method, not the settings'. For people, it is then compared with a plain lot alone
    #[arg(long, value_parser = clap::builder::TypedValueParser::map(clap::builder::PossibleValuesParser::new(Method::ALL.map(Method::name)), |name| Method::named(&name).unwrap_or_default()))]
    method: Option<Method>,
    /// A yes/no column of who would accept; panels are then shown as finally seated
    #[arg(long, value_name = "COLUMN")]
    willing: Option<String>,
    #[command(flatten)]
    shown: Shown,
    #[command(flatten)]
    reading: ReadOptions,
}

/// A register ready to be drawn from, again and again.
struct Stage {
    settings: Settings,
    rehearsal: Rehearsal,
    seed: u64,
    willing: Option<Vec<bool>>,
}

pub fn run(args: &Args) -> Result<()> {
    let written = settings::read(crate::cli::input::open(&args.settings)?)?;
    let settings = Settings {
        method: args.method.unwrap_or(written.method),
        ..written
    };
    settings.check()?;
    let file = register::read(
        crate::cli::input::open(&args.register)?,
        &settings,
        &args.reading,
        args.willing.as_deref().as_slice(),
    )?;
    file.report();
    let mut order: Vec<usize> = (0..file.len()).collect();
    order.sort_unstable_by_key(|&row| file.id(row));
    let stage = Stage::new(args, settings, &file, &order)?;
    if args.shown.for_people() {
        return write_text(
            args.shown.output.as_deref(),
            &comparison::text(&stage, args.draws, args.method.is_some())?,
        );
    }
    if args.seed.is_none() {
        output::note(&format!("seed {}", stage.seed));
    }
    let id = |member: Member| {
        let id = file.id(order[member.row as usize]);
        if stage.settings.count_column.is_some() {
            format!("{id}#{}", member.nth)
        } else {
            id.to_owned()
        }
    };
    let mut table = Table::new(&["draw", "term", "id"]);
    for (draw, cycle) in (1_u32..).zip(stage.run(stage.settings.method, args.draws.unwrap_or(1))?) {
        for (term, panel) in (1_u32..).zip(cycle.panels) {
            table.rows.extend(
                panel
                    .into_iter()
                    .map(|member| vec![draw.into(), term.into(), id(member).into()]),
            );
        }
    }
    args.shown.table(&table)
}

impl Stage {
    fn new(args: &Args, settings: Settings, file: &RegisterFile, order: &[usize]) -> Result<Self> {
        let read: Vec<_> = settings
            .columns()
            .into_iter()
            .filter_map(|column| Some((column.to_owned(), file.column(column)?)))
            .collect();
        let person = |&row: &usize| {
            let cells = file.cells(row);
            (
                file.id(row),
                read.iter()
                    .map(|(column, at)| (column.clone(), cells[*at].to_owned()))
                    .collect(),
            )
        };
        let rehearsal = Rehearsal::new(
            settings.clone(),
            order.iter().map(person),
            utc_day(SystemClock.now()).into(),
        )?;
        let willing = args.willing.as_ref().and_then(|column| file.column(column));
        let willing = willing.map(|at| {
            order
                .iter()
                .map(|&row| yes_no(file.cells(row)[at]) == Some(true))
                .collect()
        });
        let seed = args.seed.map_or_else(
            || fresh().map(|fresh| u32::from_be_bytes(fresh.prefix()).into()),
            Ok,
        )?;
        Ok(Self {
            settings,
            rehearsal,
            seed,
            willing,
        })
    }

    fn run(&self, method: Method, draws: u32) -> Result<Vec<Rehearsed>> {
        let seats = u64::from(draws) * self.settings.seats();
        if seats > limits::REHEARSED_SEATS {
            let cause = format!(
                "{draws} draws are {} seats, and one rehearsal has at most {}",
                grouped(seats),
                grouped(limits::REHEARSED_SEATS)
            );
            return Err(Error::worded(
                Code::LimitExceeded,
                cause,
                "ask for fewer draws, and run it again with another --seed",
            ));
        }
        let cycles = self.rehearsal.run(
            method,
            self.seed,
            draws,
            self.willing.as_deref(),
            &Bar::new(),
        )?;
        let vacant = seats
            - cycles
                .iter()
                .flat_map(|cycle| &cycle.panels)
                .map(|panel| panel.len() as u64)
                .sum::<u64>();
        if vacant > 0 {
            let cause = format!(
                "too few are willing: {} vacant after everybody was invited",
                count(vacant, "seat stays", "seats stay")
            );
            return Err(Error::worded(
                Code::TooFewPeople,
                cause,
                "check the column that --willing names, or lower the seats or terms",
            ));
        }
        Ok(cycles)
    }
}
