//! What is wrong with a cell or a column, in words.

use super::Explanation;
use crate::error::cell::CellFault;

pub fn fault(fault: &CellFault) -> Explanation {
    match *fault {}
}
