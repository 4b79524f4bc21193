//! What is wrong with a schedule that is probably not read as it was meant, in words.

use super::{Explanation, explain};
use crate::error::schedule::ScheduleMistake;

const AS_THE_CLOCKS_SHOW: &str =
    "write the time as the council's clocks show it, like \"2027-03-01T09:00\"";

pub fn fault(mistake: &ScheduleMistake) -> Explanation {
    match mistake {
        ScheduleMistake::ZoneOfHost => explain(
            "\"localtime\" is another zone on each computer",
            "use a name like \"Europe/Brussels\"",
        ),
        ScheduleMistake::MinutesOrMonths(text) => explain(
            format!("the \"m\" in {text:?} means minutes, not months"),
            "write the unit out, like \"6 months\" or \"6 minutes\"",
        ),
        ScheduleMistake::InUtc(first) => explain(
            format!("the \"Z\" in {first:?} means UTC, but only time_zone sets the zone"),
            AS_THE_CLOCKS_SHOW,
        ),
        ScheduleMistake::OtherOffset { first, zone } => explain(
            format!("the offset in {first:?} is ignored, and {zone} has another at that time"),
            AS_THE_CLOCKS_SHOW,
        ),
    }
}
