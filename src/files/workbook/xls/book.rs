//! What an xls workbook says before its sheets: their names, the shared texts and the formats.

use std::collections::BTreeMap;

use calamine::{DataRef, ExcelDateTime, ExcelDateTimeType};
use encoding_rs::{Encoding, MACINTOSH, WINDOWS_1252};

use super::records::{Letters, Record};
use crate::convert::Convert;
use crate::files::workbook::worksheets::Visibility;
use crate::files::workbook::xlsx::cell_text;

pub const BEGIN: u16 = 0x0809;
const DATE_MODE: u16 = 0x0022;
const CODE_PAGE: u16 = 0x0042;
const SHEET: u16 = 0x0085;
const STYLE: u16 = 0x00E0;
const SHARED_TEXTS: u16 = 0x00FC;
/// Names the program that last calculated the workbook.
const CALCULATED_BY: u16 = 0x01C1;
const FORMAT: u16 = 0x041E;

const EXCEL_95: u16 = 0x0500;

pub struct Book {
    pub letters: Letters,
    pub sheets: Vec<SheetEntry>,
    pub is_calculated: bool,
    /// One after another, and where each begins and ends.
    shared: String,
    shared_bounds: Vec<usize>,
    /// The number of each style's format.
    styles: Vec<u16>,
    formats: BTreeMap<u16, Format>,
    counts_from_1904: bool,
}

pub struct SheetEntry {
    pub title: String,
    pub visibility: Visibility,
    /// Where its records begin.
    pub offset: usize,
}

struct Format {
    code: String,
    is_date: bool,
}

impl Book {
    pub fn new() -> Self {
        Self {
            letters: Letters::Unicode,
            sheets: Vec::new(),
            is_calculated: false,
            shared: String::new(),
            shared_bounds: vec![0],
            styles: Vec::new(),
            formats: BTreeMap::new(),
            counts_from_1904: false,
        }
    }

    pub fn take(&mut self, record: &mut Record) -> Option<()> {
        match (record.kind, self.letters) {
            (BEGIN, _) if record.u16()? == EXCEL_95 => {
                self.letters = Letters::CodePage(WINDOWS_1252)
            }
            (CODE_PAGE, Letters::CodePage(_)) => {
                self.letters = Letters::CodePage(code_page(record.u16()?)?);
            }
            (CALCULATED_BY, _) => self.is_calculated = true,
            (DATE_MODE, _) => self.counts_from_1904 = record.u16()? == 1,
            (STYLE, _) => {
                let _font = record.u16()?;
                self.styles.push(record.u16()?);
            }
            (FORMAT, letters) => {
                let number = record.u16()?;
                let code = match letters {
                    Letters::Unicode => record.text(letters)?,
                    Letters::CodePage(_) => record.short_text(letters)?,
                };
                let is_date = shows_a_date(&code);
                self.formats.insert(number, Format { code, is_date });
            }
            (SHEET, letters) => self.take_sheet(record, letters)?,
            (SHARED_TEXTS, letters) => {
                // Some programs count the texts wrongly. A cell that needs a lost one is refused.
                let _counts = record.bytes::<8>()?;
                while record.has_more()
                    && let Some(text) = record.text(letters)
                {
                    self.shared += &text;
                    self.shared_bounds.push(self.shared.len());
                }
            }
            _ => {}
        }
        Some(())
    }

    /// Charts and macros have sheets too, which are left out.
    fn take_sheet(&mut self, record: &mut Record, letters: Letters) -> Option<()> {
        let offset = record.u32()?.to_usize();
        let [state, kind] = record.bytes()?;
        let visibility = match state & 3 {
            0 => Visibility::Visible,
            _ => Visibility::Hidden,
        };

        let title = record.short_text(letters)?;
        if kind == 0 {
            self.sheets.push(SheetEntry {
                title,
                visibility,
                offset,
            });
        }
        Some(())
    }

    pub fn shared_text(&self, index: u32) -> Option<&str> {
        let &[start, end] = self.shared_bounds.get(index.to_usize()..)?.first_chunk()?;
        self.shared.get(start..end)
    }

    /// A number as the grid holds it, which for some formats is a date or has leading zeros.
    pub fn number_text(&self, number: f64, style: u16) -> String {
        let format_number = self.styles.get(usize::from(style)).copied().unwrap_or(0);
        let (code, is_date) = match self.formats.get(&format_number) {
            Some(format) => (format.code.as_str(), format.is_date),
            None => (
                "",
                matches!(format_number, 14..=22 | 27..=36 | 45 | 47 | 50..=58),
            ),
        };

        let value = if is_date {
            let kind = ExcelDateTimeType::DateTime;
            DataRef::DateTime(ExcelDateTime::new(number, kind, self.counts_from_1904))
        } else {
            DataRef::Float(number)
        };
        cell_text(&value, code)
    }
}

fn code_page(number: u16) -> Option<&'static Encoding> {
    match number {
        367 | 1200 | 32769 => Some(WINDOWS_1252),
        10000 | 32768 => Some(MACINTOSH),
        _ => Encoding::for_label(format!("windows-{number}").as_bytes()),
    }
}

/// Whether a format has a letter for a part of a date or a time, outside quotes and brackets.
/// `[h]:mm` is a duration.
fn shows_a_date(code: &str) -> bool {
    let code = code.to_ascii_lowercase();
    if ["[h", "[mm", "[m]", "[s"]
        .iter()
        .any(|unit| code.contains(unit))
    {
        return false;
    }

    let mut letters = code.chars();
    while let Some(letter) = letters.next() {
        let _skipped = match letter {
            'd' | 'm' | 'y' | 'h' | 's' => return true,
            '\\' | '_' | '*' => letters.next(),
            '"' => letters.find(|&end| end == '"'),
            '[' => letters.find(|&end| end == ']'),
            _ => None,
        };
    }
    false
}
