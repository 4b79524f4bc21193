//! Why an assembly refuses a step of its life cycle.

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AssemblyRefusal {}

impl AssemblyRefusal {
    pub fn code(&self) -> Code {
        match *self {}
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RowFault {}
