//! Works out what calamine would keep in memory of an xlsx file, before it does.
//!
//! calamine loads shared strings, styles, relationships, defined names and the list of sheets
//! whole, and has no limits. The file itself says which part is which, so this goes by the names
//! of elements, in whatever part they stand.

use std::io::Read;

use quick_xml::events::{BytesStart, Event};

use super::allowance::Allowance;
use super::damage::library_failure;
use super::xlsx::Formulas;
use super::xml::{XmlPart, is_wrong_end_tag};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::files::FileLimit;
use crate::limits;

/// What a string takes in a list and on the heap, beside its letters.
const BYTES_FOR_A_STRING: u64 = 48;
/// The same for a style, or for any other entry of a list.
const BYTES_FOR_AN_ENTRY: u64 = 256;

#[derive(Default)]
pub struct Estimate {
    pub formulas: Formulas,
    /// Every style has a copy of its font's name and of its number format.
    styles: Copies,
    /// Every sheet has a copy of its relationship's path.
    sheets: Copies,
    /// The outermost cell, shared string or defined name whose end has not been read yet.
    string: Option<OpenString>,
}

struct OpenString {
    depth: usize,
    /// Where it begins in the part.
    start: u64,
    /// A cell is held only until the next one.
    is_kept: bool,
}

impl Estimate {
    /// Stops without complaint where the part is not XML. If calamine reads it, it stops there too.
    pub fn charge(&mut self, part: impl Read, allowance: &mut Allowance) -> Result<()> {
        let mut xml = XmlPart::new(part);
        let mut buffer = Vec::new();
        self.string = None;

        loop {
            let start = xml.position();
            match xml.next(&mut buffer, allowance)? {
                Ok(Event::Start(element)) => {
                    allowance.hold(self.cost(&element))?;
                    self.formulas.note(&element);
                    self.open_string(&element, xml.depth(), start);
                }
                Ok(Event::End(_)) => {
                    self.string.take_if(|string| string.depth > xml.depth());
                }
                Ok(Event::Eof) => return Ok(()),
                Ok(_) if self.string.as_ref().is_some_and(|string| string.is_kept) => {
                    allowance.hold(xml.position() - start)?;
                }
                Ok(_) => {}
                // calamine reads on past such a tag, and Excel's own drawings have them. Within a
                // string, it would hide where that string ends.
                Err(error) if is_wrong_end_tag(&error) => {
                    if self.string.is_some() {
                        return Err(library_failure(allowance.file, error));
                    }
                }
                Err(_) => return Ok(()),
            }

            if let Some(string) = &self.string
                && xml.position() - string.start > limits::XML_PIECE_BYTES
            {
                return Err(allowance.over(FileLimit::XmlPieceLength));
            }
        }
    }

    /// The bytes of memory for an element, without the text in it.
    fn cost(&mut self, element: &BytesStart) -> u64 {
        let length = element.len().to_u64();
        let entry = BYTES_FOR_AN_ENTRY + length;

        match element.local_name().as_ref() {
            "si" => BYTES_FOR_A_STRING,
            "name" | "family" => length + self.styles.add_original(length),
            "numFmt" => entry + self.styles.add_original(length),
            "xf" => entry + self.styles.add_copy(),
            "Relationship" => entry + self.sheets.add_original(length),
            "sheet" => entry + self.sheets.add_copy(),
            "font" | "fill" | "border" | "definedName" => entry,
            _ => 0,
        }
    }

    fn open_string(&mut self, element: &BytesStart, depth: usize, start: u64) {
        let is_kept = match element.local_name().as_ref() {
            "c" => false,
            "si" | "definedName" => true,
            _ => return,
        };

        let outermost = self.string.get_or_insert(OpenString {
            depth,
            start,
            is_kept,
        });
        outermost.is_kept |= is_kept;
    }
}

/// Entries that each copy some text. All are taken to copy the longest, whichever comes first.
#[derive(Default)]
struct Copies {
    count: u64,
    longest: u64,
}

impl Copies {
    /// Gives the bytes by which all copies together grow.
    fn add_original(&mut self, length: u64) -> u64 {
        let growth = length.saturating_sub(self.longest);
        self.longest += growth;
        growth * self.count
    }

    /// Gives the bytes of the new copy.
    fn add_copy(&mut self) -> u64 {
        self.count += 1;
        self.longest
    }
}
