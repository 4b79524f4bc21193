//! What was found while a table was read, in words.

mod shape;

use std::fmt;

use super::{quoted, values};
use crate::files::findings::{
    ColumnNotation, Detected, MissingMeans, ReadingSummary, RowList, RowWarning, Typo, Warning,
    WorkbookFormat,
};
use crate::numerals::count;

impl fmt::Display for ReadingSummary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = count(self.rows, "row", "rows");
        write!(f, "read {rows} from {}: {}", self.file, list(self.detected))
    }
}

impl fmt::Display for Detected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Gzip => f.write_str("gzip"),
            Self::Zip(member) => write!(f, "{} in a zip archive", quoted(member)),
            Self::Text {
                encoding,
                delimiter,
            } => write!(f, "{encoding} text separated by {}", delimiters(*delimiter)),
            Self::Workbook {
                format,
                sheet,
                number,
                sheets,
            } => {
                let format = match format {
                    WorkbookFormat::Xlsx => "xlsx",
                    WorkbookFormat::Xls => "xls",
                    WorkbookFormat::Ods => "ods",
                };
                let sheet = quoted(sheet);
                write!(f, "{format} workbook, sheet {sheet} ({number} of {sheets})")
            }
            Self::Header { row } => write!(f, "header in row {row}"),
            Self::Notation { column, notation } => {
                let notation = match notation {
                    ColumnNotation::DayFirst => "day before month",
                    ColumnNotation::MonthFirst => "month before day",
                    ColumnNotation::DotsBetweenThousands => "dots between thousands",
                    ColumnNotation::DecimalCommas => "decimal commas",
                };
                write!(f, "{notation} in {}", quoted(column))
            }
            Self::NoIdColumn => f.write_str("people numbered from 1, for want of an id column"),
        }
    }
}

fn delimiters(delimiter: u8) -> String {
    match delimiter {
        b',' => "commas".into(),
        b'|' => "bars".into(),
        b';' => "semicolons".into(),
        b'\t' => "tabs".into(),
        other => quoted(&char::from(other).to_string()),
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::GuessedEncoding {
                encoding,
                example,
                row,
            } => write!(
                f,
                "the text is not UTF-8 and was taken for {encoding}; \
                 if {} in row {row} looks wrong, give --encoding",
                quoted(example)
            ),
            Self::Rows(warning, rows) => write!(f, "{warning}: {rows}"),
            Self::Missing {
                columns,
                rows,
                means,
            } => {
                let name = quoted(&columns.join(", "));
                let rows = count(*rows, "row", "rows");
                let meaning = match means {
                    MissingMeans::OwnValue => "a value of its own",
                    MissingMeans::No => "no",
                };
                write!(f, "{name} is missing in {rows}, which counts as {meaning}")
            }
            Self::Typo(typo) => typo.fmt(f),
            Self::Cells(warning) => warning.fmt(f),
            Self::Alike {
                column,
                spellings,
                more,
            } => f.write_str(&values::alike(column, spellings, *more)),
            Self::RespeltAddresses {
                earlier_row,
                spellings,
                rows,
            } => f.write_str(&values::respelt_addresses(*earlier_row, spellings, rows)),
            Self::IncompleteAddresses { column, rows } => {
                f.write_str(&values::incomplete_addresses(column, rows))
            }
            Self::Shape(shape, rows) => f.write_str(&shape::warning(shape, rows)),
        }
    }
}

impl fmt::Display for RowWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::QuotesHoldRows => "a quoted cell seems to hold whole rows; check its quotes",
            Self::WithoutId => "skipped for want of an id",
            Self::Filler => "skipped as a total, a note or the header again",
            Self::Short => "shorter than the header, so the last cells were taken as empty",
            Self::Repeated => "merged with an earlier row that is the same",
        })
    }
}

/// Such as `row 4`, `rows 4, 9` or `rows 4, 9, 10, 11, 15 and 12 more`.
impl fmt::Display for RowList {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = if self.first.len() == 1 { "row" } else { "rows" };
        write!(f, "{noun} {}", list(&self.first))?;
        if self.more > 0 {
            write!(f, " and {} more", self.more)?;
        }
        Ok(())
    }
}

impl fmt::Display for Typo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "in {}, {} ({}, first in row {}) may be a typo for {} ({} rows); \
             it counts as a value of its own",
            quoted(&self.column),
            quoted(&self.rare.text),
            count(self.rare.rows, "row", "rows"),
            self.rare.first_row,
            quoted(&self.common.text),
            self.common.rows
        )
    }
}

fn list(items: &[impl ToString]) -> String {
    let items: Vec<String> = items.iter().map(ToString::to_string).collect();
    items.join(", ")
}
