//! Why a bundle or a receipt does not verify.

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum VerifyRefusal {}

impl VerifyRefusal {
    pub fn code(&self) -> Code {
        match *self {}
    }
}
