//! Why a table cannot be read, in words.

use super::Explanation;
use crate::error::files::{FilesRefusal, TableFault};

pub fn refusal(refusal: &FilesRefusal) -> Explanation {
    match *refusal {}
}

pub fn fault(fault: &TableFault) -> Explanation {
    match *fault {}
}
