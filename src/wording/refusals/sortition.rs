//! Why a cycle cannot be planned, or a panel not filled, in words.

use super::Explanation;
use crate::error::sortition::SortitionRefusal;

pub fn refusal(refusal: &SortitionRefusal) -> Explanation {
    match *refusal {}
}
