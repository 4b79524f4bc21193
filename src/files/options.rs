//! The options that override the reader's guesses.

use jiff::civil::Date;
use std::collections::{BTreeMap, BTreeSet};

use super::encoding::Charset;
use crate::population::text::{DateOrder, Decimal};

/// Whatever is `None` is detected.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub delimiter: Option<u8>,
    pub encoding: Option<Charset>,
    /// A workbook's sheet, by name or by number from 1.
    pub sheet: Option<String>,
    /// The row with the columns' names, from 1.
    pub header_row: Option<u32>,
    pub decimal: Option<Decimal>,
    pub date_order: Option<DateOrder>,
    /// The latest year that two digits can stand for.
    pub latest_year: Option<i16>,
    /// By the key of another name that a register's column may have: the name to read it as.
    pub columns_read_as: BTreeMap<String, String>,
    /// The keys of a column and of a value that has a recorded new name, and so needs no hint.
    pub renamed_values: BTreeSet<(String, String)>,
    /// Without it, no date of birth is found impossible.
    pub today: Option<Date>,
    pub totals: Totals,
}

/// Which rows of a table of counts are left out as totals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Totals {
    /// Those that are beyond doubt.
    #[default]
    Detect,
    /// None.
    Keep,
    /// The doubtful ones too.
    Drop,
}
