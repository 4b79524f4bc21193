//! Guesses settings to suit a register, for `allot init`.
//!
//! `survey` finds what each column holds and `names` what its name suggests. From these `choice`
//! decides what becomes of each column, as data, and `writer` turns that into commented TOML.

mod choice;
mod features;
mod groups;
mod ids;
mod measurements;
mod rules;
mod survey;
mod writer;

pub use self::features::{ColumnContents, LeftOut};
pub use self::groups::Groups;
pub use self::rules::Rule;
use self::survey::Survey;
use super::census;
use super::census::wide::{Evidence, Wide};
pub use super::names::Flag;
use super::options::ReadOptions;
use super::register::{self, RegisterFile};
use super::settings;
use super::sheet::{Sheet, Wanted};
use super::source::SourceFile;
use crate::assembly::columns::find_column;
use crate::error::settings::SettingsRefusal;
use crate::error::{Error, Result};
use crate::limits;
use crate::population::text::plain;

/// Guessed settings.
pub struct Template {
    /// The settings, as TOML.
    pub text: String,
    /// Without one, any children in the register can be drawn.
    pub has_age_limit: bool,
    pub groups: Groups,
    /// Who is kept out, besides those too young.
    pub rules: Vec<Rule>,
    /// What comes of reading the register with them.
    pub trial: Result<RegisterFile>,
}

/// Guesses settings for an assembly called `name` from the register in `source`.
pub fn write(source: SourceFile, name: &str, options: &ReadOptions) -> Result<Template> {
    let sheet = Sheet::from_source(source, options, &Wanted::default())?;
    from_sheet(sheet, name, options)
}

pub(super) fn from_sheet(sheet: Sheet, name: &str, options: &ReadOptions) -> Result<Template> {
    let (sheet, survey, groups) = surveyed(sheet, options)?;
    if survey.rows == 0 {
        return Err(Error::from(SettingsRefusal::NobodyBelowHeader {
            file: sheet.name.clone(),
            header_row: sheet.header.row,
        }));
    }

    let choice = choice::choose(&sheet, survey, groups, options);
    if !choice.proposals.iter().any(|proposal| proposal.is_in_use()) {
        let closest = choice.proposals.into_iter().next();
        return Err(Error::from(SettingsRefusal::NothingToMirror {
            file: sheet.name.clone(),
            closest: closest.and_then(|proposal| proposal.held_back),
        }));
    }

    let text = writer::commented_toml(name, &choice);
    let settings = settings::parse("the new settings", &text)?;
    let trial = register::from_sheet(sheet, &settings, options, &[]);
    Ok(Template {
        text,
        has_age_limit: settings.eligibility.has_age_limit(),
        groups: choice.groups,
        rules: choice.rules,
        trial,
    })
}

/// A table of counts is first made long and loses its totals, as it will when it is enrolled.
fn surveyed(mut sheet: Sheet, options: &ReadOptions) -> Result<(Sheet, Survey, Groups)> {
    let groups = match Wide::find(&sheet, &[]) {
        Some(wide) if wide.evidence == Evidence::Plain => {
            let groups = Groups::CountedBy(wide.count_column.clone());
            sheet = wide.lengthen(sheet)?;
            groups
        }
        wide => {
            let survey = Survey::of(&sheet);
            match groups::find(&sheet, &survey, options) {
                groups @ Groups::CountedBy(_) => groups,
                Groups::No
                    if let Some(wide) = wide.filter(|wide| wide.evidence == Evidence::Likely) =>
                {
                    let groups = Groups::PerhapsAcross(wide.features.join(", "));
                    return Ok((sheet, survey, groups));
                }
                groups => return Ok((sheet, survey, groups)),
            }
        }
    };

    if let Groups::CountedBy(name) = &groups
        && let Ok(position) = find_column(&sheet.header.columns, name)
    {
        census::settle(&mut sheet, position, options);
    }
    let survey = Survey::of(&sheet);
    Ok((sheet, survey, groups))
}

/// A name for an assembly, after its register's file. `file_name` is without any folders.
pub fn name_after(file_name: &str) -> String {
    let file_name = plain(file_name);
    let stem = file_name.split('.').next().unwrap_or_default();

    let words: Vec<&str> = stem
        .split(|letter: char| !letter.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty())
        .collect();
    if words.is_empty() {
        return "assembly".into();
    }

    words.join("-").chars().take(limits::NAME_LETTERS).collect()
}
