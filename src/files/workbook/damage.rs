//! The refusal of a workbook that is not sound.

use std::fmt::Display;

use crate::error::Error;
use crate::error::files::{BadWorkbook, Location, Unreadable, WorkbookDamage};

pub fn damaged(name: &str, damage: WorkbookDamage) -> Error {
    Location::file(name).unreadable(Unreadable::Workbook(BadWorkbook::Damaged(damage)))
}

/// For damage that the zip, XML or xlsx library has found.
pub fn library_failure(name: &str, error: impl Display) -> Error {
    damaged(name, WorkbookDamage::Reported(error.to_string()))
}
