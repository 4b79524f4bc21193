//! Why a bundle or a receipt does not verify, in words.

use super::Explanation;
use crate::error::verify::VerifyRefusal;

pub fn refusal(refusal: &VerifyRefusal) -> Explanation {
    match *refusal {}
}
