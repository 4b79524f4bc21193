//! Why a proof, a checkpoint or a public value is refused.

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LedgerRefusal {}

impl LedgerRefusal {
    pub fn code(&self) -> Code {
        match *self {}
    }
}
