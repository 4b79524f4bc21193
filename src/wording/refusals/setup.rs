//! Why a check or a rehearsal is refused, in words.

use super::{Explanation, explain};
use crate::error::setup::SetupRefusal;
use crate::limits;
use crate::numerals::{count, grouped};

pub fn refusal(refusal: &SetupRefusal) -> Explanation {
    match *refusal {
        SetupRefusal::MoreSeatsThanPeople { seats, people } => explain(
            format!(
                "the cycle has {}, but only {people} can be drawn",
                count(seats, "seat", "seats")
            ),
            "lower panel_size or terms, or use a larger register",
        ),
        SetupRefusal::PeriodTooLong {
            once_in,
            seats,
            people,
        } => explain(
            format!(
                "nobody may sit twice within {}, which takes {}, but only {people} can be drawn",
                count(once_in, "term", "terms"),
                count(seats, "person", "people")
            ),
            "lower once_in or panel_size, or use a larger register",
        ),
        SetupRefusal::MoreTermsThanSizes { sizes } => explain(
            format!("panel_sizes lists only {sizes} terms, and they differ in size"),
            format!("give --terms {sizes} or fewer, or list more sizes"),
        ),
        SetupRefusal::TooManyDraws { draws, seats } => explain(
            format!(
                "{draws} draws are {} seats, and one rehearsal has at most {}",
                grouped(seats),
                grouped(limits::REHEARSED_SEATS)
            ),
            "ask for fewer draws, and run it again with another --seed",
        ),
        SetupRefusal::NoVolunteers => explain(
            "--letters, --volunteer-rate and --drop-outs are for terms from volunteers",
            "add [volunteers] to the settings and give no --method, or leave them out",
        ),
        SetupRefusal::NoPanel {
            term,
            letters,
            volunteers,
        } => explain(
            format!(
                "term {term} has no panel, even with {} from {}",
                count(volunteers, "volunteer", "volunteers"),
                count(letters, "letter", "letters")
            ),
            "check who is willing, and whether every [[quota]] and `within` can be met; or give \
             more --letters",
        ),
        SetupRefusal::TooFewWilling { vacant } => explain(
            format!(
                "too few are willing: {} vacant after everybody was invited",
                count(vacant, "seat stays", "seats stay")
            ),
            "check the column that --willing names, or lower the seats or terms",
        ),
    }
}
