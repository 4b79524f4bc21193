//! What a reader detected in a file, and what it warns of. `wording` puts these into words.
//!
//! Rows are numbered from 1 here, as a spreadsheet shows them.

pub mod shape;

/// What was read, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ReadingSummary<'a> {
    pub file: &'a str,
    pub rows: u64,
    pub detected: &'a [Detected],
}

/// One fact about how a file is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Detected {
    Gzip,
    /// The name of the file that was read from the archive.
    Zip(String),
    Text {
        encoding: &'static str,
        delimiter: u8,
    },
    Workbook {
        format: WorkbookFormat,
        /// The title of the sheet that was read.
        sheet: String,
        /// Its place among the sheets, from 1.
        number: usize,
        sheets: usize,
    },
    Header {
        row: u32,
    },
    Notation {
        column: String,
        notation: ColumnNotation,
    },
    /// The settings name no id column, so people are numbered from 1.
    NoIdColumn,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WorkbookFormat {
    Xlsx,
    Xls,
    Ods,
}

/// How a column writes its dates or numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnNotation {
    DayFirst,
    MonthFirst,
    DotsBetweenThousands,
    DecimalCommas,
}

/// Something that did not stop the reading, but that somebody should look at.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Warning {
    GuessedEncoding {
        encoding: &'static str,
        /// A cell of `row` that looks wrong if the guess is wrong.
        example: String,
        row: u32,
    },
    Rows(RowWarning, RowList),
    Missing {
        /// The columns of one feature or rule.
        columns: Vec<String>,
        rows: u64,
        means: MissingMeans,
    },
    Typo(Typo),
    Cells(CellWarning),
    /// Two categories differ only in zeros, spaces, punctuation or an abbreviation.
    Alike {
        column: String,
        spellings: [Spelling; 2],
        /// How many other categories of the column have such a twin.
        more: u64,
    },
    /// These rows have an earlier row's address in another spelling. The first is the example.
    RespeltAddresses {
        earlier_row: u32,
        spellings: [String; 2],
        rows: RowList,
    },
    /// The largest household of those that lack a part of the address which most people have.
    IncompleteAddresses {
        column: String,
        rows: RowList,
    },
    Shape(shape::Shape, RowList),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowWarning {
    /// A quoted cell looks like whole rows between two stray quotes.
    QuotesHoldRows,
    /// The row was skipped, since it has no id and does not look like a person.
    WithoutId,
    /// The row was skipped as a total, a note or the header again.
    Filler,
    /// The row ends before the header does, and its last cells were taken as empty.
    Short,
    /// The row was merged with an earlier one that is the same.
    Repeated,
}

/// The rows that share one warning.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct RowList {
    pub first: Vec<u32>,
    /// How many rows there are beyond `first`.
    pub more: u64,
}

impl RowList {
    const LISTED: usize = 5;

    pub(super) fn add(&mut self, row: u32) {
        if self.first.len() < Self::LISTED {
            self.first.push(row);
        } else {
            self.more += 1;
        }
    }

    /// Without rows there is no warning.
    pub(super) fn into_warning(self, warning: RowWarning) -> Option<Warning> {
        if self.first.is_empty() {
            None
        } else {
            Some(Warning::Rows(warning, self))
        }
    }
}

/// What a missing value counts as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MissingMeans {
    OwnValue,
    No,
}

/// A rare category that is spelt almost like a common one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Typo {
    pub column: String,
    pub rare: Spelling,
    pub common: Spelling,
}

/// A category as it was first written, and the number of rows that have it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spelling {
    pub text: String,
    pub first_row: u32,
    pub rows: u64,
}

/// What some cells of one column have in common.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CellWarning {
    pub column: String,
    pub finding: CellFinding,
    /// Whether the column decides who is of age.
    pub serves_age_limit: bool,
    /// The first of the cells, with a date as it is stored. Of a count of days, it is the day meant.
    pub example: String,
    pub rows: RowList,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CellFinding {
    /// Such as `NULL`, which was taken for an empty cell.
    Emptied,
    /// `NA` counts as missing, though the other values are such codes.
    MayBeCode,
    MinusOneBesideOne,
    /// The time was taken for the next day's midnight, written in UTC.
    NextDay,
    PartialDate,
    /// A number was taken for a spreadsheet's count of days.
    SerialDate,
    ImpossibleAge,
    ImpossibleBirth,
    /// A day of 1905, which is what a year becomes in a cell that is formatted as a date.
    YearAsDay,
}
