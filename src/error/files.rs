//! Why a table cannot be read.
//!
//! Rows and columns are numbered from 1 here, as a spreadsheet shows them.

use super::{Code, Error};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FilesRefusal {
    Unreadable {
        at: Location,
        reason: Unreadable,
    },
    OverLimit {
        at: Location,
        limit: FileLimit,
    },
    NoSuchSheet {
        file: String,
        wanted: String,
        sheets: Vec<String>,
    },
    /// The file has `count` faults, and the error's problems are the first `shown` of them.
    Faults {
        file: String,
        subject: FilePart,
        count: u64,
        shown: u64,
    },
    /// The error's problems say why.
    UnusableHeader,
}

impl FilesRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::Unreadable { .. } | Self::UnusableHeader => Code::InvalidRegister,
            Self::OverLimit { .. } => Code::LimitExceeded,
            Self::NoSuchSheet { .. } => Code::InvalidArgument,
            Self::Faults { subject, .. } => match subject {
                FilePart::RegisterHeader | FilePart::RegisterRows => Code::InvalidRegister,
                FilePart::Replies | FilePart::Lottery => Code::InvalidArgument,
            },
        }
    }
}

/// What was being read when faults were collected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilePart {
    RegisterHeader,
    RegisterRows,
    Replies,
    /// A pool of volunteers, or its quotas.
    Lottery,
}

/// Where the reading stopped. The header may not be known yet, so a column has only a number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: String,
    pub sheet: Option<String>,
    pub row: Option<u64>,
    pub column: Option<u64>,
}

impl Location {
    /// The file as a whole.
    pub fn file(name: &str) -> Self {
        Self {
            file: name.into(),
            sheet: None,
            row: None,
            column: None,
        }
    }

    pub fn unreadable(self, reason: Unreadable) -> Error {
        FilesRefusal::Unreadable { at: self, reason }.into()
    }

    pub fn over_limit(self, limit: FileLimit) -> Error {
        FilesRefusal::OverLimit { at: self, limit }.into()
    }
}

/// Why a file is no table at all.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Unreadable {
    Empty,
    Foreign(ForeignFormat),
    DamagedGzip {
        library_message: String,
    },
    /// A workbook, which is a zip archive, inside gzip.
    PackedWorkbook,
    /// The row that was given as the header.
    EmptyHeaderRow {
        row: u32,
    },
    NobodyBelowHeader {
        header_row: u32,
    },
    Text(BadText),
    Workbook(BadWorkbook),
}

/// A kind of file that is recognised, but not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ForeignFormat {
    /// Excel 97-2003 workbooks and encrypted ones begin with the same bytes.
    OldOrEncryptedExcel,
    Pdf,
    Utf32,
    GzipInGzip,
    Xml,
    Html,
}

/// Why delimited text cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BadText {
    /// A sheet was asked for.
    HasNoSheets,
    NulByte,
    UnclosedQuote,
    MixedEncodings {
        utf8_row: u32,
        other_row: u32,
    },
    /// Found while the whole file was being transcoded, before it had rows.
    FileNotInEncoding {
        encoding: &'static str,
    },
    RowNotInEncoding {
        encoding: &'static str,
    },
}

/// Why an xlsx or ods workbook cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BadWorkbook {
    Damaged(WorkbookDamage),
    SeveralSheetsFit { sheets: Vec<String> },
    CellOutOfOrder,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum WorkbookDamage {
    /// In the words of the library that found it.
    Reported(String),
    BadEntity,
    BadStructure,
    CutShort,
    NoVisibleSheet,
}

/// Which of the `limits` a file is over. Text and workbooks differ where their cures do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileLimit {
    Size {
        most_bytes: u64,
    },
    UnpackedSize,
    People,
    RowLength,
    TextColumns,
    TextRows,
    UnquotedCellLength,
    QuotedCellLength,
    Sheets,
    WorkbookColumns,
    WorkbookRows,
    WorkbookCellLength,
    WorkbookParts,
    /// The memory for shared strings, styles, names and the like.
    BesideCells,
    XmlPieces,
    XmlPieceLength,
    XmlDepth,
}

/// What is wrong with one row of a file, beyond what is checked in a row from any source.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TableFault {
    TooManyCells {
        in_header: usize,
        in_row: usize,
    },
    TooFewCells {
        in_header: usize,
        in_row: usize,
    },
    Doubt(Doubt),
    /// The row has all that a person needs, except an id.
    PersonWithoutId,
    /// A spreadsheet has rounded the id, taking it for a number.
    IdLostDigits {
        id: String,
    },
    RepeatedId {
        id: String,
        earlier_row: u32,
        differing_column: String,
    },
    NotAReply(NotAReply),
    ReplyColumn(ReplyColumn, ColumnDoubt),
    ConflictingReply {
        id: String,
        earlier_row: u32,
    },
}

/// One of the two columns that are read from a file of replies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReplyColumn {
    Id,
    Reply,
}

/// Why it is not clear which column is meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ColumnDoubt {
    /// No column has the name. These are the first that there are.
    Missing { columns: Vec<String> },
    /// Either of two columns could be, and they differ. Each comes with its number, from 1.
    TwoReadings([(usize, String); 2]),
}

/// A word that is not a reply in any of the languages.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NotAReply {
    pub word: String,
}

/// A cell that cannot be read until somebody decides how.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// The cell has two meanings, and the rest of its column does not settle which.
    Ambiguous {
        cell: String,
        convention: Convention,
        /// Two rows that can only be read in opposite ways, the upper one first.
        disagreeing_rows: Option<[u32; 2]>,
    },
    /// The cell can be read, but not in the way that was given.
    AgainstOption {
        cell: String,
        convention: Convention,
    },
    /// The year has two digits, and no latest year was given.
    ShortYear { cell: String },
}

/// Something that countries write in opposite ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    DecimalMark,
    DateOrder,
}
