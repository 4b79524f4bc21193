//! What the bounds on waves of letters refuse, in words.

use super::{Explanation, explain};
use crate::error::invitations::{InvitationsFault, WaveRefusal};
use crate::numbering::TermId;
use crate::numerals::count;
use crate::wording::quoted;

pub fn wave(refusal: &WaveRefusal) -> Explanation {
    match refusal {
        WaveRefusal::TooLarge { per_seat, largest } => explain(
            format!(
                "a wave of this term may have {} a seat, not {per_seat}: that was `largest_wave` \
                 when it was drawn",
                count(*largest, "letter", "letters")
            ),
            format!("send {largest} a seat, and another wave if seats stay vacant"),
        ),
        WaveRefusal::StaysOpen {
            term,
            until,
            silent,
        } => explain(
            format!(
                "the reply period of term {term} runs until {until}, and {} not answered",
                count(*silent, "person has", "people have")
            ),
            "close the wave then, or as soon as everybody has answered",
        ),
        WaveRefusal::PanelHasServed(TermId { cycle, term }) => explain(
            format!(
                "term {term} of cycle {cycle} is over, and a first wave would empty the panel that \
                 sat in it"
            ),
            "check the term and the cycle with `allot status`; a past term stays as it is",
        ),
    }
}

pub fn fault(fault: &InvitationsFault) -> Explanation {
    match fault {
        InvitationsFault::NotAPeriod(text) => explain(
            format!("{} is not a period", quoted(text)),
            "write a whole number of days, weeks or months, like \"14 days\"",
        ),
        InvitationsFault::NoLetters => explain(
            "with 0, no letter could go out",
            "give the most letters that one wave may have for each seat, such as 50",
        ),
    }
}
