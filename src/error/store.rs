//! Why data cannot be stored, read or restored.

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StoreRefusal {}

impl StoreRefusal {
    pub fn code(&self) -> Code {
        match *self {}
    }
}
