//! What `select`, `pick` and `replace` print and write.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::outputs::Outputs;
use crate::cli::output::{json, write_table};
use crate::cli::terminal::{ask, lines, note, print, warn};
use crate::convert::Convert;
use crate::error::{Code, Error, Result};
use crate::files::output::{Format, printable};
use crate::lottery::Lottery;
use crate::setup::select::{Details, tables};
use crate::verify::lottery::{Drawn, Record};
use crate::wording::lottery::{chances, outcome, plot};

#[derive(clap::Args)]
#[command(next_help_heading = "Results (a table's file ends in .csv, .xlsx, .json or .txt)")]
pub struct Results {
    /// For people without it. csv prints the panel, id first, or before a pick the chances
    #[arg(long, value_parser = ["text", "csv", "json"], default_value = "text", hide_default_value = true)]
    format: String,
    /// Write those who sit
    #[arg(short = 's', long, value_name = "FILE")]
    selected: Option<PathBuf>,
    /// Write everybody else
    #[arg(short = 'r', long, value_name = "FILE")]
    remaining: Option<PathBuf>,
    /// Write the alternates
    #[arg(long, value_name = "FILE")]
    alternates_file: Option<PathBuf>,
    /// Write all tickets, as ticket,id
    #[arg(long, value_name = "FILE")]
    list: Option<PathBuf>,
    /// Write each volunteer's chance
    #[arg(long, value_name = "FILE")]
    chances: Option<PathBuf>,
    /// Draw the chances, as SVG
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Write CSV for a German or French Excel: with semicolons and decimal commas
    #[arg(long)]
    semicolons: bool,
}

/// What a command shows besides the panel or the chances.
#[derive(Default)]
pub struct Shown<'a> {
    pub before: String,
    /// Programs get it on stderr.
    pub after: String,
    /// The seed and the lottery, if the list was made just now.
    pub made: Option<(u64, &'a Lottery)>,
}

impl Results {
    pub fn reserve(&self, outputs: &mut Outputs) -> Result<()> {
        outputs.semicolons = self.semicolons;
        for path in [
            &self.selected,
            &self.remaining,
            &self.alternates_file,
            &self.list,
            &self.chances,
        ] {
            outputs.reserve_table(path.as_deref())?;
        }
        outputs.reserve(self.plot.as_deref())
    }

    /// The file may be the only trace of an earlier draw. Scripts are warned, and people asked.
    pub fn confirm_new_panel(&self) -> Result<()> {
        let is_filled =
            |path: &&PathBuf| path.metadata().is_ok_and(|it| it.is_file() && it.len() > 0);
        let Some(path) = self.selected.as_ref().filter(is_filled) else {
            return Ok(());
        };

        let exists = format!("{} exists, and may hold an earlier panel", path.display());
        match ask(&format!("{exists}. Draw again and overwrite it?")) {
            Some(true) => {}
            Some(false) => {
                let cure = "choose another name; nothing was written";
                return Err(Error::worded(Code::AlreadyExists, exists, cure));
            }
            None => warn(&format!("{exists}; this draw overwrites it")),
        }
        Ok(())
    }

    /// Saves before it prints, so that nobody sees a panel that the record lacks.
    pub fn deliver(
        &self,
        record: &Record,
        details: &Details,
        shown: Shown,
        mut outputs: Outputs,
    ) -> Result<()> {
        outputs.add_table(self.list.as_deref(), || tables::tickets(record))?;
        outputs.add_table(self.chances.as_deref(), || tables::chances(record))?;
        if let Some(path) = &self.plot {
            outputs.add(path, plot::svg(&record.checked, record.commitment.seats));
        }
        if let Some(drawn) = &record.drawn {
            outputs.add_table(self.selected.as_deref(), || {
                details.table(drawn.members.iter().copied())
            })?;
            outputs.add_table(self.remaining.as_deref(), || {
                details.remaining(&record.list, drawn)
            })?;
            outputs.add_table(self.alternates_file.as_deref(), || {
                tables::alternates(record, drawn, details)
            })?;
            for warning in outcome::warnings(record, drawn) {
                warn(&printable(&warning));
            }
        }
        outputs.save()?;

        if self.format == "text" {
            let middle = match &record.drawn {
                Some(drawn) => panel_text(record, drawn),
                None => chances::people(record, 0..record.list.roster.ids.len()).to_text(),
            };
            return print(&[shown.before, middle, shown.after].concat());
        }

        shown.after.trim().lines().for_each(note);
        if self.format == "json" {
            return print(&json(&with_making(facts(record), record, shown.made)));
        }
        let table = match &record.drawn {
            Some(drawn) => details.table(drawn.members.iter().copied()),
            None => tables::chances(record),
        };
        write_table(
            &table,
            Some(Format::Csv.with_semicolons(self.semicolons)),
            None,
        )
    }
}

fn panel_text(record: &Record, drawn: &Drawn) -> String {
    let mut text = lines([outcome::pick(record, drawn)]) + &lines(outcome::changes(record, drawn));
    text += "\n";
    text += &chances::people(record, drawn.members.iter().copied()).to_text();

    let alternates = outcome::alternates(record, drawn);
    if !alternates.rows.is_empty() {
        text += "\n";
        text += &alternates.to_text();
    }
    text
}

/// What programs are told of a record.
pub fn facts(record: &Record) -> Value {
    let (ids, checked) = (&record.list.roster.ids, &record.checked);
    let named = |people: &[usize]| Vec::from_iter(people.iter().map(|&person| &ids[person]));
    let chance = |count: u32| count.to_f64() / checked.tickets.to_f64();
    let chances = ids
        .iter()
        .zip(&checked.counts)
        .map(|(id, &count)| json!({"id": id, "chance": chance(count)}));
    let drawn = record.drawn.as_ref();

    let unproved = record.excluded_unproved();
    let mut proved = checked.excluded.clone();
    proved.retain(|person| unproved.binary_search(person).is_err());

    json!({
        "seats": record.commitment.seats,
        "volunteers": record.commitment.volunteers,
        "tickets": checked.tickets,
        "distinct": checked.distinct,
        "fairness": record.list.fairness,
        "lowest": chance(checked.lowest),
        "best_lowest": checked.best_lowest.to_f64(),
        "highest": chance(checked.highest),
        "best_highest": checked.best_highest.to_f64(),
        "certain": named(&checked.certain()),
        "never": named(&proved),
        "never_unproved": named(&unproved),
        "chances": Vec::from_iter(chances),
        "commitment": record.fingerprint,
        "ticket": drawn.map(|drawn| drawn.ticket),
        "panel": drawn.map(|drawn| named(&drawn.members)),
        "alternates": drawn.map(|drawn| {
            let free = drawn.free_alternates().into_iter();
            Vec::from_iter(free.map(|one| json!({"id": ids[one.person], "for": ids[one.member]})))
        }),
    })
}

fn with_making(mut facts: Value, record: &Record, made: Option<(u64, &Lottery)>) -> Value {
    let Some((seed, lottery)) = made else {
        return facts;
    };
    let costs = lottery.costs.iter().map(|cost| {
        let conditions = record.list.roster.conditions(cost.quota);
        json!({
            "quota": Value::from_iter(conditions),
            "side": cost.side,
            "lowest_gain": cost.lowest_gain,
            "highest_drop": cost.highest_drop,
        })
    });

    // The search has just proved what a certificate cannot.
    let never = record.checked.excluded.iter();
    facts["never"] = never
        .map(|&person| record.list.roster.ids[person].as_str())
        .collect();
    facts["never_unproved"] = json!([]);

    // As text, since JavaScript would round it.
    facts["seed"] = seed.to_string().into();
    facts["costs"] = costs.collect();
    facts["pairs_missed"] =
        json!({"before": lottery.pairs_missed.before, "after": lottery.pairs_missed.after});
    facts
}
