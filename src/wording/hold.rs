//! Why the daemon holds an assembly, and how a person lets it go on.

use crate::error::clock::Hold;
use crate::steps::LocalTime;

/// The cause and the cure, in lower case and with no full stop.
pub fn hold(assembly: &str, hold: &Hold) -> String {
    let if_right = format!("If the clock is right, run `allot resume {assembly}`");
    let if_wrong = "If it is wrong, set it right";

    match hold {
        Hold::LogAhead { logged, now } => {
            format!(
                "{}; {}",
                log_ahead(logged, now),
                cure_for_log_ahead(assembly)
            )
        }
        Hold::BeaconDisagrees { beacon, now } => format!(
            "the daemon's clock says {now}, but by the drand beacon it is {beacon}. {if_right}. \
             {if_wrong}"
        ),
        Hold::ClockJumped { expected, now } => {
            let or_outage = if expected.time < now.time {
                ", or the daemon was down for that long"
            } else {
                ""
            };
            format!(
                "the daemon's clock has jumped from {expected} to {now}{or_outage}. {if_right}. \
                 {if_wrong}"
            )
        }
        Hold::SeveralTermsDue { terms, now } => format!(
            "{terms} terms are due at once, by a clock that says {now}. If the clock and the \
             schedule are right, `allot resume {assembly}` draws them all. If the schedule is \
             wrong, end the cycle with `allot abandon`, and give `allot renew` --settings with a \
             later `first`"
        ),
    }
}

pub(super) fn log_ahead(logged: &LocalTime, now: &LocalTime) -> String {
    format!("the log's last entry is dated {logged}, but the daemon's clock says {now}")
}

pub(super) fn cure_for_log_ahead(assembly: &str) -> String {
    format!(
        "if the clock is wrong, set it right; if the entry is, an admin runs \
         `allot correct-date {assembly} --reason TEXT`"
    )
}
