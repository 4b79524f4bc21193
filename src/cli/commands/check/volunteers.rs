//! What `check` shows of an assembly that is drawn from volunteers.

use crate::assembly::settings::Settings;
use crate::assembly::volunteering::Volunteering;
use crate::convert::Convert;
use crate::files::output::Table;
use crate::numerals::{count, grouped};
use crate::setup::check::RegisterFindings;
use crate::wording::quoted;

/// What the rows of the register are, in the singular and the plural.
pub fn rows_are(settings: &Settings) -> (&'static str, &'static str) {
    if settings.is_drawn_elsewhere() {
        ("code", "codes")
    } else if settings.has_addresses() {
        ("address", "addresses")
    } else {
        ("person", "people")
    }
}

/// The seats, the letters and the chance of one.
pub fn chances(settings: &Settings, rules: &Volunteering, findings: &RegisterFindings) -> String {
    let totals = findings.totals;
    let seats = count(totals.seats, "seat", "seats");
    let terms = match settings.endless {
        true => "a term, with no last term".into(),
        false => format!("in {}", count(totals.terms, "term", "terms")),
    };
    let alternates = match rules.alternates {
        0 => String::new(),
        some => format!(", with {} a term", count(some, "alternate", "alternates")),
    };

    let (row, _) = rows_are(settings);
    let letters = rules.letters.map(u64::from);
    let letters = match (&rules.drawn_by, letters.filter(|&few| few < totals.people)) {
        (Some(authority), _) => format!(
            "{} draws the letters, so the chance of one is not known here",
            quoted(authority)
        ),
        (None, None) => format!("each eligible {row} gets a letter"),
        (None, Some(letters)) => format!(
            "the first mailing has {} letters; the chance of one is 1 in {:.1} for each {row}{}",
            grouped(letters),
            totals.people.to_f64() / letters.to_f64(),
            if rules.favour { ", on average" } else { "" }
        ),
    };
    format!("{seats} {terms}; drawn from volunteers{alternates}\n{letters}")
}

/// The register's shares, those that panels mirror, and the first term's quotas.
pub fn quota_table(settings: &Settings, findings: &RegisterFindings) -> Table {
    let mut table = Table::new(&[
        "feature",
        "value",
        "people",
        "percent",
        "target_percent",
        "seats_a_panel",
        "min",
        "max",
    ]);
    let percent = |part: f64, whole: u64| 100.0 * part / whole.to_f64();
    let seats = settings.panel_size(0).map_or(1, u64::from);

    for quota in &findings.first_quotas {
        let (features, values): (Vec<_>, Vec<_>) = quota.group.iter().cloned().unzip();
        let of_register = |people: u64| percent(people.to_f64(), findings.totals.people);

        table.rows.push(vec![
            (&features.join(" & ")).into(),
            (&values.join(" & ")).into(),
            quota.people.into(),
            quota.people.map(of_register).into(),
            quota.seats_due.map(|due| percent(due, seats)).into(),
            quota.seats_due.into(),
            u64::from(quota.min).into(),
            u64::from(quota.max).into(),
        ]);
    }
    table
}
