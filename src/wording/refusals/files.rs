//! Why a table cannot be read, in words.

use std::fmt;

use super::{Explanation, explain, quoted};
use crate::error::cell::Why;
use crate::error::files::{
    BadText, BadWorkbook, Convention, Doubt, FileLimit, FilePart, FilesRefusal, ForeignFormat,
    Location, NotAReply, TableFault, Unreadable, WorkbookDamage,
};
use crate::{limits, numerals};

const HEADER_CURE: &str = "name the file's columns as the settings do, or change the settings if no planned cycle runs; \
     if this row is not the header, give --header-row";
const REPLY_CURE: &str = "write accepted, declined, no reply or ineligible";

pub fn refusal(refusal: &FilesRefusal) -> Explanation {
    match refusal {
        FilesRefusal::Unreadable { at, reason } => located(at, unreadable(reason)),
        FilesRefusal::OverLimit { at, limit } => located(at, over_limit(*limit)),
        FilesRefusal::NoSuchSheet {
            file,
            wanted,
            sheets,
        } => explain(
            format!("{file} has no sheet {}", quoted(wanted)),
            choose_sheet(sheets),
        ),
        FilesRefusal::Faults {
            file,
            subject,
            count,
            shown,
        } => faults(file, *subject, *count, *shown),
        FilesRefusal::UnusableHeader => explain("the header cannot be used", HEADER_CURE),
    }
}

/// Puts a location such as `people.xlsx, sheet "North", row 7, column 2` before the cause.
fn located(at: &Location, Explanation { cause, cure }: Explanation) -> Explanation {
    let mut steps = vec![at.file.clone()];
    if let Some(sheet) = &at.sheet {
        steps.push(format!("sheet {}", quoted(sheet)));
    }
    if let Some(row) = at.row {
        steps.push(format!("row {row}"));
    }
    if let Some(column) = at.column {
        steps.push(format!("column {column}"));
    }

    explain(format!("{}: {cause}", steps.join(", ")), cure)
}

fn faults(file: &str, subject: FilePart, count: u64, shown: u64) -> Explanation {
    let cause = if count > shown {
        format!("{file} has {count} faults, of which these are the first {shown}")
    } else {
        format!("{file} has {}", numerals::count(count, "fault", "faults"))
    };
    let cure = match subject {
        FilePart::RegisterHeader => HEADER_CURE,
        FilePart::Replies => "do as it says above, and try again; nothing in the file was used",
        FilePart::RegisterRows | FilePart::Lottery => {
            "correct the file and try again; nothing in it was used"
        }
    };
    explain(cause, cure)
}

fn unreadable(reason: &Unreadable) -> Explanation {
    match reason {
        Unreadable::Empty => explain("it is empty", "check that it is the right file"),
        Unreadable::Foreign(format) => explain(
            format!("it is {}", foreign_format(*format)),
            "save it as xlsx or \"CSV UTF-8\", with no password",
        ),
        Unreadable::DamagedGzip { library_message } => explain(
            format!("the gzip data is damaged or cut short ({library_message})"),
            "copy or pack the file again",
        ),
        Unreadable::PackedWorkbook => explain("it is packed twice", "unpack it with gunzip"),
        Unreadable::EmptyHeaderRow { row } => explain(
            format!("row {row} is empty"),
            "give the row with the columns' names as --header-row",
        ),
        Unreadable::NobodyBelowHeader { header_row } => explain(
            format!("there is nobody below the header in row {header_row}"),
            "check that it is the right file, and that its rows have ids",
        ),
        Unreadable::Text(reason) => bad_text(reason),
        Unreadable::Workbook(reason) => bad_workbook(reason),
    }
}

fn foreign_format(format: ForeignFormat) -> &'static str {
    match format {
        ForeignFormat::OldOrEncryptedExcel => "an Excel 97-2003 workbook, or one with a password",
        ForeignFormat::Pdf => "a PDF document",
        ForeignFormat::Utf32 => "UTF-32 text",
        ForeignFormat::GzipInGzip => "packed twice",
        ForeignFormat::Xml => "XML",
        ForeignFormat::Html => "a web page",
    }
}

fn bad_text(reason: &BadText) -> Explanation {
    match reason {
        BadText::HasNoSheets => explain("it is text, which has no sheets", "leave out --sheet"),
        BadText::NulByte => explain(
            "there is a NUL byte, so this is not text",
            "check that it is the right file, and save it as \"CSV UTF-8\" or xlsx",
        ),
        BadText::UnclosedQuote => explain(
            "a quote opens the cell, but none closes it",
            "remove it, or put the whole cell in quotes and double those within, \
             as in \"O\"\"Neil, Jo\"",
        ),
        BadText::MixedEncodings {
            utf8_row,
            other_row,
        } => explain(
            format!("row {utf8_row} is in UTF-8, but row {other_row} is in another encoding"),
            "save the whole file in one encoding, or give --encoding",
        ),
        BadText::FileNotInEncoding { encoding } => explain(
            format!("it is not valid {encoding}"),
            "save it as \"CSV UTF-8\", or give --encoding",
        ),
        BadText::RowNotInEncoding { encoding } => explain(
            format!("it is not valid {encoding}"),
            "save the file as \"CSV UTF-8\", or give the right --encoding",
        ),
    }
}

fn bad_workbook(reason: &BadWorkbook) -> Explanation {
    match reason {
        BadWorkbook::Damaged(damage) => damaged(damage),
        BadWorkbook::SeveralSheetsFit { sheets } => {
            explain("several sheets have the columns", choose_sheet(sheets))
        }
        BadWorkbook::CellOutOfOrder => explain(
            "the cell is stored out of order",
            "open the workbook and save it again",
        ),
    }
}

fn damaged(damage: &WorkbookDamage) -> Explanation {
    let detail = quoted(match damage {
        WorkbookDamage::Reported(message) => message,
        WorkbookDamage::BadEntity => "bad entity",
        WorkbookDamage::BadStructure => "bad structure",
        WorkbookDamage::CutShort => "cut short",
        WorkbookDamage::NoVisibleSheet => "no visible sheet",
    });
    explain(
        format!("it is not a sound xlsx or ods workbook ({detail})"),
        "unpack it if it is a zip archive; otherwise open it in a spreadsheet and save it again",
    )
}

fn choose_sheet(sheets: &[String]) -> String {
    let titles: Vec<String> = sheets.iter().map(|title| quoted(title)).collect();
    format!("give --sheet with one of {}", titles.join(", "))
}

fn over_limit(limit: FileLimit) -> Explanation {
    explain(limit_cause(limit), limit_cure(limit))
}

fn limit_cause(limit: FileLimit) -> String {
    let (what, most) = match limit {
        FileLimit::Size { most_bytes } => ("the size", format!("{} MiB", most_bytes >> 20)),
        FileLimit::UnpackedSize => {
            let ratio = limits::UNPACKED_RATIO;
            let gibibytes = limits::UNPACKED_BYTES >> 30;
            let most = format!("{ratio} times the packed size, or {gibibytes} GiB");
            ("the unpacked size", most)
        }
        FileLimit::People => ("the number of people", limits::PEOPLE.to_string()),
        FileLimit::Sheets => ("the number of sheets", limits::SHEETS.to_string()),
        FileLimit::RowLength => ("the row's length in bytes", limits::ROW_BYTES.to_string()),
        FileLimit::TextColumns | FileLimit::WorkbookColumns => {
            ("the number of columns", limits::COLUMNS.to_string())
        }
        FileLimit::TextRows | FileLimit::WorkbookRows => {
            ("the number of rows", limits::ROWS.to_string())
        }
        FileLimit::UnquotedCellLength
        | FileLimit::QuotedCellLength
        | FileLimit::WorkbookCellLength => {
            ("the cell's length", format!("{} bytes", limits::CELL_BYTES))
        }
        FileLimit::WorkbookParts => (
            "the number of the workbook's parts",
            limits::WORKBOOK_PARTS.to_string(),
        ),
        FileLimit::BesideCells => {
            let ratio = limits::BESIDE_CELLS_RATIO;
            let gibibytes = limits::BESIDE_CELLS_BYTES >> 30;
            let most = format!("{ratio} times the file's size, or {gibibytes} GiB");
            ("the memory for shared strings, styles and names", most)
        }
        FileLimit::XmlPieces => {
            let most = format!("{} for each byte of the file", limits::XML_PIECES_RATIO);
            ("the number of XML tags and texts", most)
        }
        FileLimit::XmlPieceLength => {
            let most = format!("{} MiB", limits::XML_PIECE_BYTES >> 20);
            ("the length of one piece of XML", most)
        }
        FileLimit::XmlDepth => ("the depth of the XML", limits::XML_DEPTH.to_string()),
    };
    format!("{what} is over the limit of {most}")
}

fn limit_cure(limit: FileLimit) -> &'static str {
    match limit {
        FileLimit::Size { .. } => {
            "check that it is the right file; \
             leave out the columns that are not needed, or save it as CSV"
        }
        FileLimit::UnpackedSize => "if the file is sound, save it as plain CSV",
        FileLimit::People => "check the count column",
        FileLimit::RowLength | FileLimit::WorkbookCellLength => "shorten it",
        FileLimit::TextColumns => "leave out the columns that are not needed",
        FileLimit::TextRows => "use a count column",
        FileLimit::UnquotedCellLength => {
            "shorten it, or give --delimiter if this is really a whole row"
        }
        FileLimit::QuotedCellLength => "shorten it, or close the quote that opens it",
        FileLimit::Sheets => "save the sheet by itself",
        FileLimit::WorkbookColumns => "clear this cell and any beyond it",
        FileLimit::WorkbookRows => "clear this cell and any below it",
        FileLimit::WorkbookParts
        | FileLimit::BesideCells
        | FileLimit::XmlPieces
        | FileLimit::XmlPieceLength
        | FileLimit::XmlDepth => "save the sheet as CSV, or paste its values into a new workbook",
    }
}

pub fn fault(fault: &TableFault) -> Explanation {
    match fault {
        TableFault::TooManyCells { in_header, in_row } => explain(
            format!("the header has {in_header} cells, but this row has {in_row}"),
            "put quotes around any cell that holds the delimiter, \
             or give --delimiter or --header-row",
        ),
        TableFault::TooFewCells { in_header, in_row } => explain(
            format!("the header has {in_header} cells, but this row has {in_row}"),
            "add the missing cells, even if empty, or remove the row; \
             check that the file is not cut short",
        ),
        TableFault::Doubt(doubt) => explain(doubt.cause(), doubt.cure()),
        TableFault::PersonWithoutId => explain(
            "there is no id, though the row looks like a person",
            "fill it in, or remove the row",
        ),
        TableFault::IdLostDigits { id } => explain(
            format!("{} was kept as a number, and has lost digits", quoted(id)),
            "export the register again, with this column formatted as text",
        ),
        TableFault::RepeatedId {
            id,
            earlier_row,
            differing_column,
        } => explain(
            format!(
                "{} is also the id in row {earlier_row}, which differs in {}",
                quoted(id),
                quoted(differing_column)
            ),
            "remove one of the rows, or correct its id",
        ),
        TableFault::NotAReply(NotAReply { word }) => {
            explain(format!("{} is not a reply", quoted(word)), REPLY_CURE)
        }
        TableFault::ReplyColumn(column, doubt) => super::replies::column(*column, doubt),
        TableFault::ConflictingReply { id, earlier_row } => explain(
            format!("{} has another reply in row {earlier_row}", quoted(id)),
            "keep the one that holds",
        ),
    }
}

impl Doubt {
    fn cause(&self) -> String {
        match self {
            Self::Ambiguous {
                cell,
                convention,
                disagreeing_rows,
            } => {
                let why = match convention {
                    Convention::DecimalMark => Why::AmbiguousNumber,
                    Convention::DateOrder => Why::AmbiguousDate,
                };
                let evidence = match disagreeing_rows {
                    Some([upper, lower]) => format!("rows {upper} and {lower} disagree"),
                    None => "no other row shows which".into(),
                };
                format!("{} {}, and {evidence}", quoted(cell), why.cause())
            }
            Self::AgainstOption { cell, convention } => {
                let flag = match convention {
                    Convention::DecimalMark => "--decimal",
                    Convention::DateOrder => "--date-order",
                };
                format!("{} does not fit the {flag} given", quoted(cell))
            }
            Self::ShortYear { cell } => format!("{} {}", quoted(cell), Why::ShortYear.cause()),
        }
    }

    pub fn cure(&self) -> &'static str {
        match self {
            Self::Ambiguous { convention, .. } => match convention {
                Convention::DecimalMark => "give --decimal point or --decimal comma",
                Convention::DateOrder => "give --date-order dmy or --date-order mdy",
            },
            Self::AgainstOption { .. } => "correct the cell or the flag",
            Self::ShortYear { .. } => {
                "save years with four digits, or give the latest that there can be, \
                 such as --latest-year 2010"
            }
        }
    }
}

/// This is only the cure, because clap prints the word itself before it.
impl fmt::Display for NotAReply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(REPLY_CURE)
    }
}

impl std::error::Error for NotAReply {}
