//! Reads everything that a lottery is made from.

use super::details::Details;
use crate::assembly::columns::find_column;
use crate::error::Result;
use crate::files::lottery::pool::{IdColumn, PoolFile};
use crate::files::lottery::quotas::QuotaSheet;
use crate::files::lottery::roster::{self, Entrants};
use crate::files::lottery::{Notice, Tolerance, already, settings};
use crate::files::{ReadOptions, SourceFile};
use crate::lottery::Fairness;
use crate::verify::lottery::{Barred, Columns, Roster};

pub struct Files<'a> {
    pub quotas: SourceFile<'a>,
    pub pool: SourceFile<'a>,
    pub settings: Option<SourceFile<'a>>,
    pub already: Option<SourceFile<'a>>,
}

/// What the organiser says directly. It goes before the settings file.
pub struct Choices {
    pub seats: u32,
    pub id_column: Option<String>,
    pub household: Vec<String>,
    pub tolerance: Option<Tolerance>,
    pub fairness: Option<Fairness>,
    pub seed: Option<u64>,
    /// For the pool. Only its decimal mark holds for the quotas too.
    pub reading: ReadOptions,
}

pub struct Inputs {
    pub pool: PoolFile,
    pub roster: Roster,
    pub details: Details,
    pub fairness: Fairness,
    pub seed: Option<u64>,
    pub(super) barred: Barred,
    pub(super) columns: Columns,
}

impl Inputs {
    /// `notices` are worth telling even if the files are then refused.
    pub fn read(files: Files, choices: Choices, notices: &mut Vec<Notice>) -> Result<Self> {
        let settings = files.settings.map(|source| settings::read(source, notices));
        let settings = settings.transpose()?.unwrap_or_default();
        let id_column = choices.id_column.or(settings.id_column);
        let household = if choices.household.is_empty() {
            settings.household
        } else {
            choices.household
        };

        let sheet = QuotaSheet::open(files.quotas)?;
        let used = [sheet.features(), household.clone()].concat();
        let id_column = id_column
            .as_deref()
            .map_or(IdColumn::Detected, IdColumn::Named);
        let pool = PoolFile::read(files.pool, &choices.reading, id_column, &used, notices)?;
        pool.refuse_if_empty()?;
        let quotas = sheet.read(&pool, choices.reading.decimal, notices)?;

        let barred = files
            .already
            .map(|source| already::read(source, &pool, &household, notices));
        let barred = barred.transpose()?.unwrap_or_default();
        let entrants = Entrants {
            pool: &pool,
            household: &household,
            barred: &barred,
        };
        let roster = roster::build(entrants, &quotas, choices.seats, choices.tolerance, notices)?;

        let columns = Columns {
            id: pool.id_column().map(String::from),
            household,
            kept: settings
                .kept_columns
                .map(|kept| those_present(kept, &pool, notices)),
        };
        Ok(Self {
            details: Details::of_pool(&pool, &columns, &roster)?,
            pool,
            roster,
            fairness: choices.fairness.or(settings.fairness).unwrap_or_default(),
            seed: choices.seed.or(settings.seed),
            barred,
            columns,
        })
    }
}

/// A column that is only shown decides nothing, so its absence need not stop the lottery.
fn those_present(columns: Vec<String>, pool: &PoolFile, notices: &mut Vec<Notice>) -> Vec<String> {
    let is_present = |name: &String| find_column(&pool.columns, name).is_ok();
    let (present, missing): (Vec<_>, Vec<_>) = columns.into_iter().partition(is_present);

    notices.extend(
        missing
            .into_iter()
            .map(|column| Notice::KeptColumnMissing { column }),
    );
    present
}
