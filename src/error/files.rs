//! Why a table cannot be read.

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FilesRefusal {}

impl FilesRefusal {
    pub fn code(&self) -> Code {
        match *self {}
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TableFault {}
