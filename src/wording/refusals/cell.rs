//! What is wrong with a cell or a column, in words.

use super::{Explanation, explain, quoted};
use crate::error::cell::{CellFault, ColumnHint, IdFault, ValueFault, Why};
use crate::limits;

pub fn fault(fault: &CellFault) -> Explanation {
    match fault {
        CellFault::TooManyColumns { columns } => explain(
            format!("there are {columns}, and the limit is {}", limits::COLUMNS),
            "leave out those that are not needed",
        ),
        CellFault::NoSuchColumn(hint) => explain("there is no such column", column_hint(hint)),
        CellFault::AmbiguousColumn { columns } => explain(
            format!("{columns} columns have this name"),
            "rename or remove all but one",
        ),
        CellFault::WrongCellCount { cells, columns } => explain(
            format!("there are {cells} for {columns} columns"),
            "give one for each column, even if empty",
        ),
        CellFault::RowTooLong => explain(
            format!(
                "together they are longer than the limit of {} bytes",
                limits::ROW_BYTES
            ),
            "shorten them",
        ),
        CellFault::UnsavedFormula => explain(
            "the workbook has a formula here, but not its result",
            "open it in a spreadsheet, have all formulas calculated, and save it",
        ),
        // The file may have had `NULL` or `00.00.0000` here.
        CellFault::Value { text, fault } if text.is_empty() => {
            let Explanation { cause, cure } = value_fault(*fault);
            explain(format!("an empty or unknown value {cause}"), cure)
        }
        CellFault::Value { text, fault } => about(text, value_fault(*fault)),
        CellFault::Id { id, fault } => about(id, id_fault(*fault)),
        CellFault::LikeInvitedId { id, invited } => explain(
            format!(
                "no letter has the id {}, but one has {}",
                quoted(id),
                quoted(invited)
            ),
            "write it so, or add --same-people to read all such ids as those on the letters",
        ),
    }
}

fn column_hint(hint: &ColumnHint) -> String {
    match hint {
        ColumnHint::Nearest(column) => format!("did you mean {}?", quoted(column)),
        ColumnHint::Others { first, has_more } => {
            let listed: Vec<String> = first.iter().map(|column| quoted(column)).collect();
            let more = if *has_more { ", …" } else { "" };
            format!(
                "add it, or give its name to one of {}{more}",
                listed.join(", ")
            )
        }
        ColumnHint::NoColumns => "add it".into(),
    }
}

/// Puts the user's text before a cause that lacks its subject.
fn about(text: &str, Explanation { cause, cure }: Explanation) -> Explanation {
    explain(format!("{} {cause}", quoted(text)), cure)
}

fn value_fault(fault: ValueFault) -> Explanation {
    match fault {
        ValueFault::TooLong => explain(
            format!("is longer than the limit of {} bytes", limits::CELL_BYTES),
            "shorten it",
        ),
        ValueFault::HoldsNul => explain("holds a NUL character", "remove it"),
        ValueFault::FormulaError => explain(
            "is a spreadsheet's error, not a value",
            "mend the formula, or leave the cell empty",
        ),
        ValueFault::Unreadable(why) => explain(why.cause(), why.cure()),
        ValueFault::NotALatitude => {
            explain("is not a latitude", "give decimal degrees from -90 to 90")
        }
        ValueFault::NotALongitude => explain(
            "is not a longitude",
            "give decimal degrees from -180 to 180",
        ),
        ValueFault::AmbiguousCount => {
            explain(Why::AmbiguousNumber.cause(), "write it without separators")
        }
        ValueFault::TooManyPeople => explain("is over the limit on people", "correct it"),
        ValueFault::NotACount => explain(
            "is not a count of people",
            "write a whole number, 0 or more",
        ),
        ValueFault::NoBirthDate => explain(
            "is no date of birth, which the age limit needs",
            "fill it in, or remove the row",
        ),
        ValueFault::NotYesOrNo => explain("is neither yes nor no", "write yes or no"),
        ValueFault::MinusOneBesideOne => explain(
            "may mean yes or unknown, since other rows have 1",
            "write yes or no, or list it under `missing` in the settings' [values]",
        ),
        ValueFault::NotAnAge => explain(
            "is no age, which the age limit needs",
            "write it in years, or remove the row",
        ),
        ValueFault::AgesAcrossLimit => explain(
            "has ages on both sides of the age limit",
            "split the row at the limit, or give each person's age",
        ),
    }
}

fn id_fault(fault: IdFault) -> Explanation {
    match fault {
        IdFault::Empty => explain("is empty", "give everybody an id"),
        IdFault::TooLong => explain(
            format!("is longer than the limit of {} bytes", limits::ID_BYTES),
            "use shorter ids",
        ),
        IdFault::HoldsControlCharacter => {
            explain("holds a line break or a control character", "remove it")
        }
        IdFault::LikeCountedPerson => explain(
            "ends like the name of one person in a counted row",
            "use an id that does not end in # and a number",
        ),
    }
}

impl Why {
    /// The words that follow the value in a message.
    pub fn cause(self) -> &'static str {
        match self {
            Self::NotANumber => "is not a number",
            Self::TooLarge => "is too large a number",
            Self::AmbiguousNumber => "may have a decimal mark or a thousands separator",
            Self::NotADate => "is not a date",
            Self::AmbiguousDate => "may have the day or the month first",
            Self::ShortYear => "does not say which century it is in",
            Self::AgeForDate => "is not a date, but may be an age",
        }
    }

    fn cure(self) -> &'static str {
        match self {
            Self::NotANumber => {
                "write digits without a unit, such as 12.5, or leave the cell empty"
            }
            Self::TooLarge => {
                "use a larger unit, so that numbers have at most 15 digits before the decimal mark"
            }
            Self::AmbiguousNumber => "write it like 1234 or 1.5",
            Self::AgeForDate => {
                "write it like 1990-12-31; a column of ages serves a limit as `age_column` in \
                 [eligibility], and a feature as kind = \"number\""
            }
            Self::NotADate | Self::AmbiguousDate | Self::ShortYear => "write it like 1990-12-31",
        }
    }
}
