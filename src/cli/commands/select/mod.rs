//! `select`, `pick` and `replace`: a lottery among volunteers, with no daemon.

mod outputs;
mod pick;
mod record_file;
mod replace;
mod results;
mod stopping;
mod terms;

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

pub use self::pick::Pick;
pub use self::record_file::{read_details, read_record};
pub use self::replace::Replace;
pub use self::results::facts;

use self::outputs::Outputs;
use self::results::{Results, Shown};
use self::stopping::until_stopped;
use self::terms::Publicly;
use super::Run;
use crate::cli::client::Connection;
use crate::cli::progress::Bar;
use crate::cli::terminal::{lines, note, warn};
use crate::cli::{input, times};
use crate::error::{Code, Error, Result};
use crate::files::ReadOptions;
use crate::files::lottery::{Notice, Tolerance};
use crate::files::output::printable;
use crate::lottery::Fairness;
use crate::lottery::exact::Diagnosis;
use crate::setup::select::{Choices, Files, Inputs, Made, Making, local_value, relaxed, tables};
use crate::store::fresh_randomness;
use crate::verify::lottery::{MOST_ALTERNATES, Record, Roster};
use crate::wording::lottery::{chances, impasse, spelling_cure};

const EXAMPLES: &str = "\
At once:
  allot select quotas.csv pool.csv --seats 30 --household address --selected panel.csv
In public:
  allot select quotas.csv pool.csv --seats 30 --commit draw.record --pick-by dice
  allot pick draw.record --dice \"4 1 6 2\"
  allot verify draw.record --commitment draw.record.commitment";

/// Hold a lottery among volunteers under quotas, with no daemon
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Select {
    /// A table of feature,value,min,max, or of percentages or census counts
    quotas: PathBuf,
    /// The volunteers: CSV, a workbook or a zip, or - for standard input
    pool: PathBuf,
    /// How many sit
    #[arg(short = 'n', long, value_name = "K", value_parser = clap::value_parser!(u32).range(1..))]
    seats: u32,
    /// The pool's column of ids [default: "id", or a first column that ends in that word; else rows
    /// count from 1]
    #[arg(long, value_name = "COLUMN")]
    id_column: Option<String>,
    /// Of those who are the same in all these columns, at most one sits
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',')]
    household: Vec<String>,
    /// The settings file of sortition-algorithms. Flags go before it
    #[arg(short = 'S', long, value_name = "FILE")]
    settings: Option<PathBuf>,
    /// Those selected earlier; they and their households are left out
    #[arg(short = 'a', long, value_name = "FILE")]
    already: Option<PathBuf>,
    /// For quotas from shares: by how many seats (2) or how much of the panel (5%) a value may be off
    #[arg(long, value_name = "SEATS", value_parser = parse_tolerance)]
    tolerance: Option<Tolerance>,
    /// narrow: the best lowest chance, then the best highest. leximin: the best lowest, then the
    /// next lowest [default: narrow]
    #[arg(long, value_parser = fairness_parser())]
    fairness: Option<Fairness>,
    /// How many equally likely panels to list
    #[arg(long, value_name = "M", default_value_t = 1_000, value_parser = clap::value_parser!(u32).range(1..))]
    tickets: u32,
    /// The same files and seed give the same list [default: a random one]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many alternates to name, each like one of the members
    #[arg(long, value_name = "N", default_value_t = 0)]
    #[arg(value_parser = clap::value_parser!(u32).range(..=i64::from(MOST_ALTERNATES)))]
    alternates: u32,
    /// Show everybody's chance, and draw nothing
    #[arg(long, conflicts_with_all = ["commit", "record", "selected", "remaining", "alternates_file"])]
    preview: bool,
    /// Keep a record of the draw, for `allot replace` and `allot verify`
    #[arg(long, value_name = "RECORD", conflicts_with = "commit")]
    record: Option<PathBuf>,
    /// Write the quotas in seats, as they were understood
    #[arg(long, value_name = "FILE")]
    save_quotas: Option<PathBuf>,
    /// If no panel exists, write the quotas with the smallest relaxation
    #[arg(long, value_name = "FILE")]
    relaxed: Option<PathBuf>,
    #[command(flatten)]
    results: Box<Results>,
    #[command(flatten)]
    publicly: Box<Publicly>,
    #[command(flatten)]
    reading: Box<ReadOptions>,
}

impl Run for Select {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        until_stopped(move |bar| self.select(bar)).await
    }
}

impl Select {
    fn select(self, bar: &Bar) -> Result<()> {
        let record_path = self.publicly.commit.as_deref().or(self.record.as_deref());
        let commitment_path = self.publicly.commitment_path();
        let mut outputs = self.outputs(record_path, commitment_path.as_deref())?;
        // A mistake in these flags should not wait for the list.
        self.publicly.terms(self.alternates)?;

        let (inputs, notices) = self.read()?;
        if !self.preview && self.publicly.commit.is_none() {
            self.results.confirm_new_panel()?;
        }
        let seed = match inputs.seed {
            Some(seed) => seed,
            None => random_seed()?,
        };
        outputs.add_table(self.save_quotas.as_deref(), || {
            tables::quotas(&inputs.roster)
        })?;

        let making = inputs.make(self.tickets, seed, bar);
        bar.clear();
        let Made { lottery, reasons } = match making? {
            Making::Made(made) => *made,
            Making::Stuck(diagnosis) => {
                return Err(self.refuse(&inputs.roster, &diagnosis, &notices, outputs)?);
            }
        };

        let list = inputs.list(&lottery, fresh_randomness()?)?;
        let mut record = Record::commit(list, self.publicly.terms(self.alternates)?)?;
        if !self.preview && self.publicly.commit.is_none() {
            record.pick(local_value(seed), times::now(), &Bar::of_phases())?;
        }
        for warning in chances::warnings(&record, &lottery, &reasons) {
            warn(&printable(&warning));
        }

        outputs.add_new(record_path, || record.text());
        outputs.add_new(commitment_path.as_deref(), || record.commitment_text());
        let shown = Shown {
            before: lines(chances::summary(&record, &lottery, &reasons)) + "\n",
            after: self.publicly.next_steps(&record),
            made: Some((seed, &lottery)),
        };
        self.results
            .deliver(&record, &inputs.details, shown, outputs)
    }

    fn outputs(&self, record: Option<&Path>, commitment: Option<&Path>) -> Result<Outputs> {
        let inputs = [
            Some(&self.quotas),
            Some(&self.pool),
            self.settings.as_ref(),
            self.already.as_ref(),
        ];
        let mut outputs = Outputs::sparing(inputs.into_iter().flatten());

        outputs.reserve_new(record)?;
        outputs.reserve_new(commitment)?;
        outputs.reserve_table(self.save_quotas.as_deref())?;
        outputs.reserve_table(self.relaxed.as_deref())?;
        self.results.reserve(&mut outputs)?;
        Ok(outputs)
    }

    fn read(&self) -> Result<(Inputs, Vec<Notice>)> {
        let files = Files {
            quotas: input::open(&self.quotas)?,
            pool: input::open(&self.pool)?,
            settings: self.settings.as_deref().map(input::open).transpose()?,
            already: self.already.as_deref().map(input::open).transpose()?,
        };
        let choices = Choices {
            seats: self.seats,
            id_column: self.id_column.clone(),
            household: self.household.clone(),
            tolerance: self.tolerance,
            fairness: self.fairness,
            seed: self.seed,
            reading: ReadOptions::clone(&self.reading),
        };

        let mut notices = Vec::new();
        let inputs = Inputs::read(files, choices, &mut notices);
        if let Ok(inputs) = &inputs {
            note(&inputs.pool.detected().to_string());
        }
        for notice in &notices {
            warn(&notice.to_string());
        }
        Ok((inputs?, notices))
    }

    /// Writes the quotas that were asked for, and gives the error that says why there is no list.
    fn refuse(
        &self,
        roster: &Roster,
        diagnosis: &Diagnosis,
        notices: &[Notice],
        mut outputs: Outputs,
    ) -> Result<Error> {
        let cure = match (relaxed(roster, diagnosis), &self.relaxed) {
            (Some(relaxed), Some(path)) => {
                outputs.add_table(Some(path), || tables::quotas(&relaxed))?;
                format!(
                    "recruit more volunteers, or use the relaxed quotas in {}",
                    path.display()
                )
            }
            (Some(_), None) => {
                "recruit more volunteers, or relax the quotas; --relaxed FILE writes them so".into()
            }
            (None, _) if impasse::is_proved(diagnosis) => {
                "recruit more volunteers, or change the seats or the limits".into()
            }
            (None, _) => "try another --seed, or widen the narrowest quotas".into(),
        };
        let cure = match spelling_cure(notices) {
            Some(first) => format!("{first}; only otherwise {cure}"),
            None => cure,
        };
        outputs.save()?;

        let code = if impasse::is_proved(diagnosis) {
            Code::TooFewPeople
        } else {
            Code::LimitExceeded
        };
        Ok(Error::worded(
            code,
            lines(impasse::explain(roster, diagnosis)).trim_end(),
            cure,
        ))
    }
}

fn random_seed() -> Result<u64> {
    // It fits a TOML number, so that it can go into a settings file.
    let seed = u64::from_be_bytes(fresh_randomness()?.prefix()) >> 1;
    note(&format!("seed {seed}"));
    Ok(seed)
}

fn parse_tolerance(text: &str) -> Result<Tolerance, &'static str> {
    Tolerance::parse(text).ok_or("use a number of seats, such as 2, or a percentage, such as 5%")
}

fn fairness_parser() -> impl TypedValueParser<Value = Fairness> {
    PossibleValuesParser::new(["narrow", "leximin"]).map(|name| match name.as_str() {
        "leximin" => Fairness::Leximin,
        _ => Fairness::Narrow,
    })
}
