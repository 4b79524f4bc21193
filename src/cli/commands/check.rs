//! `check`: tries settings and a register without a daemon.

mod volunteers;

use std::path::PathBuf;

use super::Run;
use crate::assembly::settings::Settings;
use crate::cli::client::Connection;
use crate::cli::output::Destination;
use crate::cli::terminal::warn;
use crate::cli::{input, times};
use crate::convert::Convert;
use crate::error::Result;
use crate::files::ReadOptions;
use crate::files::output::{Cell, Table};
use crate::numerals::{count, grouped};
use crate::population::MISSING_LABEL;
use crate::setup::Inputs;
use crate::setup::check::{
    Concern, GroupShare, GroupValue, RareValue, RegisterFindings, check, late_start,
};
use crate::wording::volunteering::some_of;
use crate::wording::{self, quoted};

const RARE_VALUES_NAMED: usize = 8;

/// Try settings and a register, without a daemon
#[derive(clap::Args)]
pub struct Check {
    /// The settings file
    settings: PathBuf,
    /// The register: CSV, a workbook or a zip archive, or - for standard input
    register: PathBuf,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    reading: ReadOptions,
}

impl Run for Check {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        let settings = input::read_settings(&self.settings)?;
        let inputs = Inputs::read(settings, input::open(&self.register)?, &self.reading, None)?;
        input::report_reading(&inputs.register);

        let findings = check(&inputs, times::today())?;
        for concern in &findings.concerns {
            warn(&warning(concern));
        }
        if let Some(late) = late_start(&inputs.settings, times::now()) {
            warn(&wording::schedule::late_start(&inputs.settings.name, &late));
        }

        let table = match inputs.settings.volunteers {
            Some(_) => volunteers::quota_table(&inputs.settings, &findings),
            None => share_table(&findings.shares, inputs.settings.endless),
        };
        if self.destination.is_for_people() {
            let shares = table.without_empty_columns().to_text();
            let text = heading(&inputs.settings, &findings) + &shares;
            self.destination.write_text(&text)
        } else {
            self.destination.write_table(&table)
        }
    }
}

fn heading(settings: &Settings, findings: &RegisterFindings) -> String {
    let totals = findings.totals;
    let (one, many) = volunteers::rows_are(settings);
    let people = count(totals.people, one, many);
    let ineligible = match findings.ineligible {
        0 => String::new(),
        more => format!(" ({} more are not eligible)", grouped(more)),
    };
    let profiles = count(totals.sites, "different profile", "different profiles");
    let seats = count(totals.seats, "seat", "seats");
    let terms = count(totals.terms, "term", "terms");
    let odds = totals.people.to_f64() / totals.seats.to_f64();

    let chances = if let Some(rules) = &settings.volunteers {
        volunteers::chances(settings, rules, findings)
    } else if settings.endless {
        format!(
            "{seats} a term, with no last term; each person's chance in a term is 1 in {odds:.1}"
        )
    } else if settings.is_planless() {
        format!("{seats} in {terms}")
    } else {
        format!("{seats} in {terms}; each person's chance in the cycle is 1 in {odds:.1}")
    };
    let period = match findings.once_in {
        None => String::new(),
        Some(1) => "a member may be drawn again for the very next term\n".into(),
        Some(terms) => format!("nobody sits twice within {terms} terms\n"),
    };

    let assembly = &settings.name;
    format!("{assembly}: {people}{ineligible} with {profiles}\n{chances}\n{period}\n")
}

/// An `endless` assembly has no seats a cycle, so that column stays empty.
fn share_table(shares: &[GroupShare], endless: bool) -> Table {
    let mut table = Table::new(&[
        "feature",
        "value",
        "people",
        "percent",
        "seats_a_panel",
        "seats_a_cycle",
    ]);
    for share in shares {
        let value = match &share.value {
            GroupValue::Category(label) => label,
            GroupValue::Missing => MISSING_LABEL,
            GroupValue::Any => "(any value)",
        };
        table.rows.push(vec![
            Cell::from(&share.feature),
            value.into(),
            share.people.into(),
            share.percent.into(),
            share.seats_a_panel.into(),
            (!endless).then_some(share.seats_a_cycle).into(),
        ]);
    }
    table
}

fn warning(concern: &Concern) -> String {
    match concern {
        Concern::RareValues { feature, values } => format!(
            "in {}, too few people to be sure of a seat in the whole cycle: {}",
            quoted(feature),
            list(values)
        ),
        Concern::OneValue { feature } => {
            format!("{} has one value, so it changes nothing", quoted(feature))
        }
        Concern::ValuesWithoutShare { feature, values } => format!(
            "the shares of {} leave out values, which keep their share of the register: {}",
            quoted(feature),
            some_of(values)
        ),
        Concern::ValuesNotInRegister { feature, values } => format!(
            "in {}, shares or quotas name values that nobody in the register has: {}; check the \
             spelling",
            quoted(feature),
            some_of(values)
        ),
        Concern::LargeHousehold { people } => format!(
            "{people} people count as one household; check that household_columns give the whole \
             address"
        ),
        Concern::CoolingOffUnused => {
            "cooling_off has no effect under rolling; once_in says how soon somebody may sit again"
                .into()
        }
        Concern::NoIdColumn => {
            "without id_column, this register can be rehearsed but not enrolled".into()
        }
    }
}

fn list(values: &[RareValue]) -> String {
    let mut items: Vec<String> = values
        .iter()
        .take(RARE_VALUES_NAMED)
        .map(|value| format!("{} ({})", quoted(&value.label), value.people))
        .collect();

    if values.len() > RARE_VALUES_NAMED {
        items.push(format!("{} more", values.len() - RARE_VALUES_NAMED));
    }
    items.join(", ")
}
