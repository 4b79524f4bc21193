//! Why a proof, a checkpoint or a public value is refused, in words.

use super::Explanation;
use crate::error::ledger::LedgerRefusal;

pub fn refusal(refusal: &LedgerRefusal) -> Explanation {
    match *refusal {}
}
