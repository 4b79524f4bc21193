//! Why a cycle cannot be planned, or a panel not filled.

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SortitionRefusal {}

impl SortitionRefusal {
    pub fn code(&self) -> Code {
        match *self {}
    }
}
