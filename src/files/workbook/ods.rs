//! OpenDocument's format, cell by cell. calamine would spell out every repeated row of every sheet in memory.

use std::io::{BufReader, Read};

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::{Book, damaged, typed, untyped};
use crate::error::Result;
use crate::limits;

/// Where the reading stands.
#[derive(Default)]
struct Walk {
    /// Names of the table styles that hide a sheet.
    hiding_styles: Vec<String>,
    style: String,
    row: u64,
    row_repeats: u64,
    column: u64,
    /// The row's cells that are not empty.
    cells: Vec<(u64, String)>,
    cell: Option<Cell>,
    /// How deep we are within comments and drawings, whose text is not the cell's.
    ignoring: u32,
}

#[derive(Default)]
struct Cell {
    repeats: u64,
    number: Option<f64>,
    /// A date or a truth value, in a form that does not depend on the language.
    value: Option<String>,
    shown: String,
    paragraphs: u32,
    in_paragraph: bool,
}

pub fn read(content: impl Read, book: &mut Book) -> Result<()> {
    let mut reader = Reader::from_reader(BufReader::new(content));
    reader.config_mut().expand_empty_elements = true;
    let (mut walk, mut buffer) = (Walk::default(), Vec::new());
    loop {
        buffer.clear();
        match reader
            .read_event_into(&mut buffer)
            .map_err(|error| damaged(book.name, error))?
        {
            Event::Start(element) => walk.open(&element, book)?,
            Event::End(element) if element.local_name().as_ref() == "document-content" => {
                return Ok(());
            }
            Event::End(element) => walk.close(element.local_name().as_ref(), book)?,
            Event::Text(text) => walk.write(&text.xml10_content()),
            Event::CData(text) => walk.write(&text.xml10_content()),
            Event::GeneralRef(entity) => match entity
                .resolve_char_ref()
                .map_err(|error| damaged(book.name, error))?
            {
                Some(letter) => walk.write(&letter.to_string()),
                None => walk.write(
                    resolve_predefined_entity(&entity)
                        .ok_or_else(|| damaged(book.name, "bad entity"))?,
                ),
            },
            Event::Eof => return Err(damaged(book.name, "cut short")),
            _ => {}
        }
    }
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found = element
        .attributes()
        .with_checks(false)
        .flatten()
        .find(|found| found.key.local_name().as_ref() == name);
    Some(
        found?
            .normalized_value(XmlVersion::Implicit1_0)
            .ok()?
            .into_owned(),
    )
}

/// Capped far above any limit, so that sums cannot overflow.
fn repeats(element: &BytesStart, name: &str) -> u64 {
    attribute(element, name)
        .and_then(|count| count.parse().ok())
        .unwrap_or(1)
        .clamp(1, 1 << 30)
}

impl Walk {
    fn open(&mut self, element: &BytesStart, book: &mut Book) -> Result<()> {
        let name = element.local_name();
        let beside_text = |cell: &Cell| !cell.in_paragraph && !matches!(name.as_ref(), "p" | "h");
        if self.ignoring > 0
            || matches!(name.as_ref(), "annotation" | "shapes")
            || self.cell.as_ref().is_some_and(beside_text)
        {
            self.ignoring += 1;
            return Ok(());
        }
        match (name.as_ref(), &mut self.cell) {
            ("p" | "h", Some(cell)) => {
                (cell.in_paragraph, cell.paragraphs) = (true, cell.paragraphs + 1);
                if cell.paragraphs > 1 {
                    self.write("\n");
                }
            }
            ("s", _) => {
                self.write(&" ".repeat((repeats(element, "c") as usize).min(limits::CELL_BYTES)))
            }
            ("tab", _) => self.write("\t"),
            ("line-break", _) => self.write("\n"),
            ("style", _) => self.style = attribute(element, "name").unwrap_or_default(),
            ("table-properties", _)
                if attribute(element, "display").as_deref() == Some("false") =>
            {
                self.hiding_styles.push(std::mem::take(&mut self.style));
            }
            ("table", _) => {
                let hidden = attribute(element, "style-name")
                    .is_some_and(|style| self.hiding_styles.contains(&style));
                book.begin_sheet(&attribute(element, "name").unwrap_or_default(), hidden)?;
                self.row = 0;
            }
            ("table-row", _) => {
                (self.row_repeats, self.column) = (repeats(element, "number-rows-repeated"), 0)
            }
            ("table-cell" | "covered-table-cell", _) => self.cell = Some(Cell::new(element)),
            _ => {}
        }
        Ok(())
    }

    fn close(&mut self, name: &str, book: &mut Book) -> Result<()> {
        match (name, &mut self.cell) {
            _ if self.ignoring > 0 => self.ignoring -= 1,
            ("p" | "h", Some(cell)) => cell.in_paragraph = false,
            ("table-cell" | "covered-table-cell", _) => self.end_cell(),
            ("table-row", _) => self.end_row(book)?,
            ("table", _) => book.end_sheet(),
            _ => {}
        }
        Ok(())
    }

    fn write(&mut self, text: &str) {
        // Once past the limit, the cell is refused whatever follows.
        let open = |cell: &&mut Cell| cell.in_paragraph && cell.shown.len() <= limits::CELL_BYTES;
        if let (0, Some(cell)) = (self.ignoring, self.cell.as_mut().filter(open)) {
            cell.shown.push_str(text);
        }
    }

    fn end_cell(&mut self) {
        let Some(cell) = self.cell.take() else { return };
        let (columns, text) = (self.column..self.column + cell.repeats, cell.text());
        self.column = columns.end;
        if !text.trim().is_empty() {
            let room = if text.len() > limits::CELL_BYTES {
                1
            } else {
                usize::MAX
            };
            let room = room.min(limits::COLUMNS + 1 - self.cells.len());
            self.cells
                .extend(columns.take(room).map(|column| (column, text.clone())));
        }
    }

    fn end_row(&mut self, book: &mut Book) -> Result<()> {
        let (rows, cells) = (
            self.row..self.row + self.row_repeats,
            std::mem::take(&mut self.cells),
        );
        self.row = rows.end;
        for row in rows.take_while(|_| !cells.is_empty()) {
            for (column, text) in &cells {
                if !book.set(row, *column, text)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }
}

impl Cell {
    fn new(element: &BytesStart) -> Self {
        let date = attribute(element, "date-value")
            .map(|date| date.trim_end_matches("T00:00:00").to_owned());
        let truth = || attribute(element, "boolean-value").map(|truth| truth.to_ascii_uppercase());
        let text = || attribute(element, "string-value").filter(|text| !text.is_empty());
        Self {
            repeats: repeats(element, "number-columns-repeated"),
            number: attribute(element, "value").and_then(|value| value.parse().ok()),
            value: date.or_else(truth).or_else(text),
            ..Self::default()
        }
    }

    fn text(&self) -> String {
        let padded =
            self.shown.starts_with('0') && self.shown.bytes().all(|byte| byte.is_ascii_digit());
        match self.number {
            // An id shown with leading zeros keeps them, and a failed formula stores 0 but shows its error.
            Some(number) if padded && self.shown.parse() == Ok(number) => self.shown.clone(),
            Some(number) if number != 0.0 || !self.shown.starts_with('#') => typed(number),
            _ => untyped(self.value.as_ref().unwrap_or(&self.shown)),
        }
    }
}
