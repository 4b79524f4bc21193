//! Whether a renaming makes sense for the register and the names that it has.

use crate::assembly::columns::column_key;
use crate::assembly::register::Register;
use crate::assembly::renaming::Renaming;
use crate::assembly::settings::Settings;
use crate::error::Result;
use crate::error::extract::RenamingRefusal;
use crate::limits;
use crate::population::text::{fold, is_formula_error, is_null};

impl Register {
    pub(super) fn check_renaming(&self, renaming: &Renaming, settings: &Settings) -> Result<()> {
        let Renaming { column, values, to } = renaming;
        let to = to.as_deref();
        if values.is_empty() {
            return self.check_column_renaming(column, to, settings);
        }
        if values.len() > limits::RENAMED_AT_ONCE {
            return Err(RenamingRefusal::TooManyValues.into());
        }

        let Some(feature) = self.category_at(column, self.moment()) else {
            let column = column.clone();
            return Err(RenamingRefusal::NotACategory { column }.into());
        };
        if !settings.is_in_register(feature) {
            let column = column.clone();
            return Err(RenamingRefusal::OnlyDeclared { column }.into());
        }

        // A stored `NULL` is a value, and may be renamed. As a new name, every reader would empty it.
        if let Some(to) = to {
            let marks = settings.values.marks(&settings.features[feature].name());
            for value in values {
                check_name(value, marks.is_missing(value))?;
            }
            let is_no_value = (is_null(to) || is_formula_error(to)) && !marks.keeps(to);
            check_name(to, marks.is_missing(to) || is_no_value)?;
        }
        self.check_value_renaming(column, values, to)
    }

    fn check_column_renaming(
        &self,
        from: &str,
        to: Option<&str>,
        settings: &Settings,
    ) -> Result<()> {
        let synonyms = &self.names.columns;
        let Some(to) = to else {
            if synonyms.of(from).is_empty() {
                return Err(RenamingRefusal::NotRenamed { name: from.into() }.into());
            }
            return Ok(());
        };

        check_name(to, column_key(to).is_empty())?;

        let is_read = |name: &str| {
            let mut read = settings.columns().into_iter();
            read.any(|column| synonyms.are_one(column, name))
        };
        let both = || (from.to_owned(), to.to_owned());
        if synonyms.are_one(from, to) {
            return Err(RenamingRefusal::AlreadyOne(both()).into());
        }
        if !synonyms.of(to).is_empty() || (is_read(from) && is_read(to)) {
            return Err(RenamingRefusal::OtherColumn(both()).into());
        }
        Ok(())
    }

    fn check_value_renaming(
        &self,
        column: &str,
        values: &[String],
        to: Option<&str>,
    ) -> Result<()> {
        let replacements = self.names.replacements(column);
        for value in values {
            let refusal = match (replacements.get(&fold(value)), to) {
                (None, None) => RenamingRefusal::NotRenamed {
                    name: value.clone(),
                },
                (None, Some(to)) if fold(value) == fold(to) => {
                    RenamingRefusal::AlreadyOne((value.clone(), to.to_owned()))
                }
                (Some(earlier), Some(_)) => {
                    RenamingRefusal::AlreadyRenamed((value.clone(), earlier.label.clone()))
                }
                (None, Some(_)) | (Some(_), None) => continue,
            };
            return Err(refusal.into());
        }

        // Only the value that has replaced it may go back to an old name.
        let is_named = |key: &str| values.iter().any(|value| fold(value) == key);
        if let Some(to) = to
            && let Some(earlier) = replacements.get(&fold(to))
            && !is_named(&earlier.key)
        {
            let names = (to.to_owned(), earlier.label.clone());
            return Err(RenamingRefusal::AlreadyRenamed(names).into());
        }
        Ok(())
    }
}

fn check_name(name: &str, is_blank: bool) -> Result<()> {
    if is_blank || name.len() > limits::CELL_BYTES || name.contains(char::is_control) {
        return Err(RenamingRefusal::UnfitName { name: name.into() }.into());
    }
    Ok(())
}
