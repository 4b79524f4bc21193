//! What is refused because of a wrong date, in words.

use super::{Explanation, explain};
use crate::error::clock::ClockRefusal;
use crate::wording::hold::{cure_for_log_ahead, log_ahead};

pub fn refusal(refusal: &ClockRefusal) -> Explanation {
    match refusal {
        ClockRefusal::LogAhead {
            assembly,
            logged,
            now,
        } => explain(log_ahead(logged, now), cure_for_log_ahead(assembly)),
        ClockRefusal::ErasureHeld { assembly } => explain(
            "what is due for erasure goes by the daemon's clock, and time is implausible",
            format!("`allot status {assembly}` says why, and how to go on"),
        ),
        ClockRefusal::NothingToCorrect { logged } => explain(
            format!("the log's last entry is dated {logged}, which is not in the future"),
            "if that date is wrong, set the daemon's clock right first",
        ),
        ClockRefusal::BeforeKnownRound { round, published } => explain(
            format!(
                "the corrected date is before {published}, but drand round {round}, which came out \
                 then, exists already"
            ),
            "the daemon's clock is behind: set it right",
        ),
    }
}
