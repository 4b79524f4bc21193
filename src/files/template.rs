//! Writes commented settings to suit a register.

mod choice;
mod names;
mod survey;

use std::collections::BTreeMap;
use std::path::Path;

use super::Source;

use self::choice::{Choice, Proposal};
use super::faults::unreadable;
use super::options::ReadOptions;
use super::register::{self, RegisterFile};
use super::settings;
use super::sheet::{Sheet, Wanted};
use crate::error::Result;
use crate::limits;
use crate::numerals::count;
use crate::population::FeatureKind;
use crate::population::text::plain;

const PANEL_SIZE: u64 = 24;
const TERMS: u64 = 10;

pub struct Template {
    /// The settings, as TOML.
    pub text: String,
    /// What comes of reading the register with them.
    pub trial: Result<RegisterFile>,
}

pub fn write(source: Source, name: &str, options: &ReadOptions) -> Result<Template> {
    let sheet = Sheet::from_source(source, options, &Wanted::default())?;
    from_sheet(sheet, name, options)
}

pub(super) fn from_sheet(sheet: Sheet, name: &str, options: &ReadOptions) -> Result<Template> {
    let (columns, rows) = survey::survey(&sheet);
    if rows == 0 {
        let cause = format!(
            "there is nobody below the header in row {}",
            sheet.header.row
        );
        return Err(unreadable(
            &sheet.name,
            cause,
            "check that it is the right file, or give --header-row",
        ));
    }
    let choice = choice::choose(columns, rows, options);
    if choice
        .proposals
        .iter()
        .all(|proposal| proposal.held_back.is_some())
    {
        let reason = choice
            .proposals
            .iter()
            .find_map(|proposal| proposal.held_back.clone());
        let cure = reason.map_or("add one, such as sex, age or district".into(), |reason| {
            format!("one comes close, but {reason}")
        });
        return Err(unreadable(
            &sheet.name,
            "no column is fit for panels to mirror",
            cure,
        ));
    }
    let features: String = choice.proposals.iter().map(feature).collect();
    let text = [
        top(name, &choice),
        rules(&choice),
        features,
        left_out(&choice),
    ]
    .concat();
    let settings = settings::parse("the new settings", &text)?;
    Ok(Template {
        text,
        trial: register::from_sheet(sheet, &settings, options, &[]),
    })
}

/// A name for an assembly, from that of its register's file.
pub fn name_after(path: &Path) -> String {
    let file = plain(&path.file_name().unwrap_or_default().to_string_lossy());
    let stem = file.split('.').next().unwrap_or_default();
    let words = stem
        .split(|letter: char| !letter.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let name: String = words
        .collect::<Vec<_>>()
        .join("-")
        .chars()
        .take(limits::NAME_LETTERS)
        .collect();
    if name.is_empty() {
        "assembly".into()
    } else {
        name
    }
}

/// JSON's strings are TOML's too, but for one control character.
fn string(text: &str) -> String {
    serde_json::Value::from(text)
        .to_string()
        .replace('\u{7F}', "\\u007F")
}

fn top(name: &str, choice: &Choice) -> String {
    // A cycle seats at most half of the people, so that there are others to ask when some decline.
    let size = (choice.people / 4).clamp(1, PANEL_SIZE);
    let terms = (choice.people / (2 * size)).clamp(1, TERMS);
    let id = match &choice.id {
        Some(id) => format!("id_column = {}", string(id)),
        None => {
            "# No column looks like an id. Rehearsals go by row number, but enrolling needs one.\n# id_column = \"id\""
                .into()
        }
    };
    let count = match &choice.count {
        Some(count) => format!(
            "\n# Each row stands for this many people. Remove the line if each row is one person.\ncount_column = {}",
            string(count)
        ),
        None => String::new(),
    };
    format!(
        "# Settings guessed by `allot init`. Read them through, then try them with `allot check`.\n\
         \n\
         name = {}\n\
         {id}{count}\n\
         \n\
         # Seats on each panel, and panels in one cycle. Nobody sits twice in a cycle.\n\
         panel_size = {size}\n\
         terms = {terms}\n",
        string(name)
    )
}

fn rules(choice: &Choice) -> String {
    format!(
        r#"
# method = "steady"       # or "even", "chain", "nested", "federated", "lot"
# entropy = "drand"       # or "ceremony"; the default, "local", means trusting the operator
# serves = 1              # terms that a member sits
# cooling_off = 1         # cycles for which those who have served are passed over
# household_columns = ["street", "number"]

# Without a schedule, terms are released on request.
# [schedule]
# first = "2030-03-01T09:00"
# time_zone = "Europe/Brussels"
# every = "6 months"
# lead = "8 weeks"

# [eligibility]
# birth_date_column = {}
# min_age = 16

# What the panels should mirror. With `weight = 2`, a feature counts double.
"#,
        string(choice.birth_date.as_deref().unwrap_or("date_of_birth"))
    )
}

fn feature(proposal: &Proposal) -> String {
    let one = |column: &str, kind: &str| {
        vec![
            format!("column = {}", string(column)),
            format!("kind = \"{kind}\""),
        ]
    };
    let banded = |column: &str, kind: &str, bands: &[f64]| {
        let bounds: Vec<String> = bands.iter().map(f64::to_string).collect();
        let bands = (!bands.is_empty()).then(|| format!("bands = [{}]", bounds.join(", ")));
        one(column, kind).into_iter().chain(bands).collect()
    };
    let keys = match &proposal.kind {
        FeatureKind::Category { column } => one(column, "category"),
        FeatureKind::Number { column, bands } => banded(column, "number", bands),
        FeatureKind::Date { column, bands } => banded(column, "date", bands),
        FeatureKind::Place {
            latitude,
            longitude,
            ..
        } => {
            vec![
                "kind = \"place\"".into(),
                format!("latitude = {}", string(latitude)),
                format!("longitude = {}", string(longitude)),
            ]
        }
    };
    let (note, mark) = match &proposal.held_back {
        Some(reason) => (format!("\n# Not in use: {reason}."), "# "),
        None => (String::new(), ""),
    };
    let keys: String = keys.iter().map(|key| format!("{mark}{key}\n")).collect();
    format!("\n# {}.{note}\n{mark}[[feature]]\n{keys}", proposal.about)
}

fn left_out(choice: &Choice) -> String {
    let mut by_reason: BTreeMap<&str, u64> = BTreeMap::new();
    choice
        .left_out
        .iter()
        .for_each(|reason| *by_reason.entry(reason).or_default() += 1);
    let line = |(reason, columns): (&str, u64)| {
        format!(
            "\n# Left out, but kept for the letters: {} with {reason}.\n",
            count(columns, "column", "columns")
        )
    };
    by_reason.into_iter().map(line).collect()
}
