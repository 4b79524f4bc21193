//! Reads OpenDocument's format, cell by cell.
//!
//! calamine would spell out every repeated row of every sheet in memory.

use std::collections::BTreeSet;
use std::io::Read;
use std::mem;
use std::ops::Range;

use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesRef, BytesStart, Event};

use super::allowance::Allowance;
use super::cells::{number_cell, text_cell, without_midnight};
use super::damage::{damaged, library_failure};
use super::worksheets::{CellPosition, Visibility, Worksheets};
use super::xml::XmlPart;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::files::WorkbookDamage;
use crate::files::unsaved::UNSAVED;
use crate::limits;
use crate::population::text::{all_digits, trim};

/// This is far above any limit, but low enough that sums of repeats cannot overflow.
const MOST_REPEATS: u64 = 1 << 30;
/// What the name of a style or a sheet takes in memory, beside its letters.
const BYTES_FOR_A_NAME: u64 = 64;

/// `content` is the archive's `content.xml`.
pub fn read(
    content: impl Read,
    worksheets: &mut Worksheets,
    allowance: &mut Allowance,
) -> Result<()> {
    let file = worksheets.file;
    let mut xml = XmlPart::new(content);

    let mut state = ContentState::default();
    let mut buffer = Vec::new();
    loop {
        let event = xml
            .next(&mut buffer, allowance)?
            .map_err(|error| library_failure(file, error))?;

        match event {
            Event::Start(element) => state.open(&element, worksheets, allowance)?,
            Event::End(element) => match element.local_name().as_ref() {
                "document-content" => return Ok(()),
                name => state.close(name, worksheets)?,
            },
            Event::Text(text) => state.write(&text.xml10_content()),
            Event::CData(text) => state.write(&text.xml10_content()),
            Event::GeneralRef(entity) => state.write(&resolve(file, &entity)?),
            Event::Eof => return Err(damaged(file, WorkbookDamage::CutShort)),
            _ => {}
        }
    }
}

/// The text that `&#233;` or `&amp;` stands for.
fn resolve(file: &str, entity: &BytesRef) -> Result<String> {
    let letter = entity
        .resolve_char_ref()
        .map_err(|error| library_failure(file, error))?;
    if let Some(letter) = letter {
        return Ok(letter.to_string());
    }

    match resolve_predefined_entity(entity) {
        Some(text) => Ok(text.into()),
        None => Err(damaged(file, WorkbookDamage::BadEntity)),
    }
}

/// How far the reading of the XML has come.
#[derive(Default)]
struct ContentState {
    /// The name of the style that was opened last.
    style: String,
    /// The names of the table styles that hide a sheet.
    hiding_styles: BTreeSet<String>,

    /// The open row, from 0, and how many equal rows it stands for.
    row: u64,
    row_repeats: u64,
    /// The open row's cells that are not empty, each with the columns that it is repeated in.
    cells: Vec<(Range<u64>, String)>,
    /// The column of the next cell, from 0.
    column: u64,
    cell: Option<OpenCell>,

    /// How deep the reading is within comments and drawings, whose text is not the cell's.
    ignored_depth: u32,
}

impl ContentState {
    fn open(
        &mut self,
        element: &BytesStart,
        worksheets: &mut Worksheets,
        allowance: &mut Allowance,
    ) -> Result<()> {
        let name = element.local_name();
        if self.ignores(name.as_ref()) {
            self.ignored_depth += 1;
            return Ok(());
        }

        match name.as_ref() {
            "style" => self.style = attribute(element, "name").unwrap_or_default(),
            "table-properties" if attribute(element, "display").as_deref() == Some("false") => {
                allowance.hold(BYTES_FOR_A_NAME + self.style.len().to_u64())?;
                self.hiding_styles.insert(mem::take(&mut self.style));
            }
            "table" => {
                allowance.hold(BYTES_FOR_A_NAME + element.len().to_u64())?;
                self.begin_sheet(element, worksheets)?;
            }
            "table-row" => {
                self.row_repeats = repeats(element, "number-rows-repeated");
                self.column = 0;
            }
            "table-cell" | "covered-table-cell" => self.cell = Some(OpenCell::new(element)),
            "p" | "h" => self.begin_paragraph(),
            "s" => {
                let spaces = repeats(element, "c").to_usize().min(limits::CELL_BYTES);
                worksheets.count(spaces.to_u64())?;
                self.write(&" ".repeat(spaces));
            }
            "tab" => self.write("\t"),
            "line-break" => self.write("\n"),
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str, worksheets: &mut Worksheets) -> Result<()> {
        if self.ignored_depth > 0 {
            self.ignored_depth -= 1;
            return Ok(());
        }

        match name {
            "table" => worksheets.end_sheet(),
            "table-row" => self.end_row(worksheets)?,
            "table-cell" | "covered-table-cell" => self.end_cell(),
            "p" | "h" => self.end_paragraph(),
            _ => {}
        }
        Ok(())
    }

    /// Comments and drawings are ignored, and so is whatever a cell holds beside its paragraphs.
    fn ignores(&self, name: &str) -> bool {
        let is_between_paragraphs = self.cell.as_ref().is_some_and(|cell| !cell.in_paragraph);

        self.ignored_depth > 0
            || matches!(name, "annotation" | "shapes")
            || (is_between_paragraphs && !matches!(name, "p" | "h"))
    }

    fn begin_sheet(&mut self, element: &BytesStart, worksheets: &mut Worksheets) -> Result<()> {
        let title = attribute(element, "name").unwrap_or_default();
        let visibility = match attribute(element, "style-name") {
            Some(style) if self.hiding_styles.contains(&style) => Visibility::Hidden,
            _ => Visibility::Visible,
        };

        self.row = 0;
        worksheets.begin_sheet(&title, visibility)
    }

    fn begin_paragraph(&mut self) {
        let Some(cell) = &mut self.cell else {
            return;
        };

        cell.in_paragraph = true;
        cell.paragraphs += 1;
        if cell.paragraphs > 1 {
            self.write("\n");
        }
    }

    fn end_paragraph(&mut self) {
        if let Some(cell) = &mut self.cell {
            cell.in_paragraph = false;
        }
    }

    fn write(&mut self, text: &str) {
        // Once past the limit, the cell is refused whatever follows, so it need not grow.
        if let Some(cell) = &mut self.cell
            && self.ignored_depth == 0
            && cell.in_paragraph
            && cell.shown.len() <= limits::CELL_BYTES
        {
            cell.shown.push_str(text);
        }
    }

    fn end_cell(&mut self) {
        let Some(cell) = self.cell.take() else {
            return;
        };
        let columns = self.column..self.column + cell.repeats;
        self.column = columns.end;

        let text = cell.text();
        if text.trim().is_empty() || trim(&text).is_empty() {
            return;
        }

        // One cell past either limit is enough to have the sheet refused, so no more are kept.
        let is_past_a_limit = self.cells.last().is_some_and(|(columns, text)| {
            columns.end > limits::COLUMNS.to_u64() || text.len() > limits::CELL_BYTES
        });
        if !is_past_a_limit {
            self.cells.push((columns, text));
        }
    }

    fn end_row(&mut self, worksheets: &mut Worksheets) -> Result<()> {
        let rows = self.row..self.row + self.row_repeats;
        self.row = rows.end;

        // A sheet often ends with an empty row that is repeated a million times.
        let cells = mem::take(&mut self.cells);
        if cells.is_empty() {
            return Ok(());
        }

        for row in rows {
            for (columns, text) in &cells {
                for column in columns.clone() {
                    let position = CellPosition { row, column };
                    if worksheets.set(position, text)?.is_break() {
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }
}

/// A cell whose end has not been read yet.
#[derive(Default)]
struct OpenCell {
    /// How many equal cells it stands for.
    repeats: u64,
    stored_number: Option<f64>,
    /// A date, a truth value or a string, in a form that does not depend on the language.
    stored_text: Option<String>,
    /// It has a formula, and no attribute with a result, not even an empty one.
    has_bare_formula: bool,
    /// The text that the spreadsheet showed.
    shown: String,
    paragraphs: u32,
    in_paragraph: bool,
}

impl OpenCell {
    fn new(element: &BytesStart) -> Self {
        Self {
            repeats: repeats(element, "number-columns-repeated"),
            stored_number: attribute(element, "value").and_then(|value| value.parse().ok()),
            stored_text: stored_text(element),
            has_bare_formula: has_bare_formula(element),
            ..Self::default()
        }
    }

    fn text(&self) -> String {
        // A formula that gave empty text has an empty paragraph.
        if self.has_bare_formula && self.paragraphs == 0 {
            return UNSAVED.into();
        }
        if let Some(number) = self.stored_number {
            // An id that is shown with leading zeros keeps them.
            let is_padded = self.shown.starts_with('0') && all_digits(&self.shown);
            if is_padded && self.shown.parse() == Ok(number) {
                return self.shown.clone();
            }

            // A formula that failed stores 0, but shows its error.
            let is_error = number == 0.0 && self.shown.starts_with('#');
            if !is_error {
                return number_cell(number);
            }
        }
        text_cell(self.stored_text.as_ref().unwrap_or(&self.shown))
    }
}

fn has_bare_formula(cell: &BytesStart) -> bool {
    let has = |name| attribute(cell, name).is_some();
    let is_filled = |name| attribute(cell, name).is_some_and(|value| !value.is_empty());

    has("formula")
        && !has("string-value")
        && !["value", "date-value", "boolean-value"]
            .into_iter()
            .any(is_filled)
}

fn stored_text(cell: &BytesStart) -> Option<String> {
    if let Some(date) = attribute(cell, "date-value") {
        return Some(without_midnight(&date).into());
    }
    if let Some(truth) = attribute(cell, "boolean-value") {
        return Some(truth.to_ascii_uppercase());
    }
    attribute(cell, "string-value").filter(|text| !text.is_empty())
}

/// The count in an attribute, which is 1 if it is absent or unreadable.
fn repeats(element: &BytesStart, name: &str) -> u64 {
    let count = attribute(element, name).and_then(|count| count.parse().ok());
    count.unwrap_or(1).clamp(1, MOST_REPEATS)
}

/// The value of the attribute with this name, in whatever namespace.
fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let attribute = element
        .attributes()
        .with_checks(false)
        .flatten()
        .find(|attribute| attribute.key.local_name().as_ref() == name)?;

    let value = attribute.normalized_value(XmlVersion::Implicit1_0).ok()?;
    Some(value.into_owned())
}
