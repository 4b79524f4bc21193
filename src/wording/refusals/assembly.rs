//! Why an assembly refuses a step of its life cycle, in words.

use super::Explanation;
use crate::error::assembly::{AssemblyRefusal, RowFault};

pub fn refusal(refusal: &AssemblyRefusal) -> Explanation {
    match *refusal {}
}

pub fn fault(fault: &RowFault) -> Explanation {
    match *fault {}
}
