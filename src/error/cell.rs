//! What is wrong with a cell or a column of a register, whether it came in a file or over the
//! network.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CellFault {
    TooManyColumns {
        columns: usize,
    },
    NoSuchColumn(ColumnHint),
    /// Several columns have the name that was looked for.
    AmbiguousColumn {
        columns: usize,
    },
    WrongCellCount {
        cells: usize,
        columns: usize,
    },
    RowTooLong,
    /// A workbook has the formula, but not its result.
    UnsavedFormula,
    Value {
        text: String,
        fault: ValueFault,
    },
    Id {
        id: String,
        fault: IdFault,
    },
    /// A reply's id is on no letter, but another spelling of it is.
    LikeInvitedId {
        id: String,
        invited: String,
    },
}

/// What a register has in place of a column that it lacks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ColumnHint {
    /// A column with almost the same name.
    Nearest(String),
    /// No name is near, so these are the register's first columns.
    Others {
        first: Vec<String>,
        has_more: bool,
    },
    NoColumns,
}

/// What is wrong with the text of one cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueFault {
    TooLong,
    HoldsNul,
    /// Such as `#REF!`.
    FormulaError,
    Unreadable(Why),
    NotALatitude,
    NotALongitude,
    /// A count such as `1.000`.
    AmbiguousCount,
    TooManyPeople,
    NotACount,
    NoBirthDate,
    NotYesOrNo,
    /// Beside 1 for yes, it may be a code for unknown.
    MinusOneBesideOne,
    NotAnAge,
    /// Such as `15-19`, with a limit of 16.
    AgesAcrossLimit,
}

/// Why a text is not the number or the date that was wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Why {
    NotANumber,
    TooLarge,
    /// Such as `1,234`.
    AmbiguousNumber,
    NotADate,
    /// Such as `01/02/1990`.
    AmbiguousDate,
    /// The year has two digits.
    ShortYear,
    /// An age stands where a date of birth should.
    AgeForDate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IdFault {
    Empty,
    TooLong,
    HoldsControlCharacter,
    /// It ends in `#` and a number, as the people of a counted row do.
    LikeCountedPerson,
}
