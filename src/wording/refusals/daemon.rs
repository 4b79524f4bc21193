//! Why the daemon refuses a caller or a request, in words.

use super::Explanation;
use crate::error::daemon::{DaemonRefusal, RequestFault};

pub fn refusal(refusal: &DaemonRefusal) -> Explanation {
    match *refusal {}
}

pub fn fault(fault: &RequestFault) -> Explanation {
    match *fault {}
}
