//! Why data cannot be stored, read or restored, in words.

use super::Explanation;
use crate::error::store::StoreRefusal;

pub fn refusal(refusal: &StoreRefusal) -> Explanation {
    match *refusal {}
}
