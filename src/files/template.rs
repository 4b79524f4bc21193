//! Guesses settings to suit a register, for `allot init`.
//!
//! `survey` finds what each column holds and `names` what its name suggests. From these `choice`
//! decides what becomes of each column, as data, and `writer` turns that into commented TOML.

mod choice;
mod features;
mod measurements;
mod names;
mod survey;
mod writer;

pub use self::features::{ColumnContents, LeftOut};
use self::survey::Survey;
use super::options::ReadOptions;
use super::register::{self, RegisterFile};
use super::settings;
use super::sheet::{Sheet, Wanted};
use super::source::SourceFile;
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
    /// What comes of reading the register with them.
    pub trial: Result<RegisterFile>,
}

/// Guesses settings for an assembly called `name` from the register in `source`.
pub fn write(source: SourceFile, name: &str, options: &ReadOptions) -> Result<Template> {
    let sheet = Sheet::from_source(source, options, &Wanted::default())?;
    from_sheet(sheet, name, options)
}

pub(super) fn from_sheet(sheet: Sheet, name: &str, options: &ReadOptions) -> Result<Template> {
    let survey = Survey::of(&sheet);
    if survey.rows == 0 {
        return Err(Error::from(SettingsRefusal::NobodyBelowHeader {
            file: sheet.name.clone(),
            header_row: sheet.header.row,
        }));
    }

    let choice = choice::choose(survey, options);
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
        trial,
    })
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
