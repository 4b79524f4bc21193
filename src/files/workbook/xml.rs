//! Reads the XML of a workbook's parts, in bounded memory and time.

use std::io::{BufReader, Read, Take};

use quick_xml::Reader;
use quick_xml::errors::{Error as XmlError, IllFormedError};
use quick_xml::events::Event;

use super::allowance::Allowance;
use crate::error::Result;
use crate::error::files::FileLimit;
use crate::limits;

/// The parser keeps the name of every open element, so a long name counts as several levels.
const NAME_BYTES_A_LEVEL: usize = 64;

pub struct XmlPart<R> {
    /// The parser holds a whole tag or text in memory, so it is given only so much for each.
    reader: Reader<Take<BufReader<R>>>,
    /// For each open element, the levels of nesting down to it.
    open: Vec<usize>,
}

impl<R: Read> XmlPart<R> {
    pub fn new(bytes: R) -> Self {
        let mut reader = Reader::from_reader(BufReader::new(bytes).take(0));
        reader.config_mut().expand_empty_elements = true;

        Self {
            reader,
            open: Vec::new(),
        }
    }

    /// The outer error is a limit. The inner one is bad XML, which matters only in some parts.
    pub fn next<'b>(
        &mut self,
        buffer: &'b mut Vec<u8>,
        allowance: &mut Allowance,
    ) -> Result<Result<Event<'b>, XmlError>> {
        allowance.count_piece()?;
        buffer.clear();

        self.reader.get_mut().set_limit(limits::XML_PIECE_BYTES);
        let event = self.reader.read_event_into(buffer);
        if self.reader.get_ref().limit() == 0 {
            return Err(allowance.over(FileLimit::XmlPieceLength));
        }

        match &event {
            Ok(Event::Start(element)) => {
                let above = self.open.last().copied().unwrap_or(0);
                let levels = above + 1 + element.name().as_ref().len() / NAME_BYTES_A_LEVEL;
                if levels > limits::XML_DEPTH {
                    return Err(allowance.over(FileLimit::XmlDepth));
                }
                self.open.push(levels);
            }
            Ok(Event::End(_)) => drop(self.open.pop()),
            Err(error) if is_wrong_end_tag(error) => drop(self.open.pop()),
            _ => {}
        }
        Ok(event)
    }

    /// How many elements are open.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    /// How many bytes have been parsed.
    pub fn position(&self) -> u64 {
        self.reader.buffer_position()
    }
}

/// After this error the parser can go on, taking the open element for closed.
pub fn is_wrong_end_tag(error: &XmlError) -> bool {
    matches!(
        error,
        XmlError::IllFormed(IllFormedError::MismatchedEndTag { .. })
    )
}
