//! How many seats and people a draw can take, under any method.

use crate::error::sortition::SortitionRefusal;
use crate::limits;

/// The arithmetic relies on these limits.
pub(super) fn check_seats_and_people(seats: u64, people: u64) -> Result<(), SortitionRefusal> {
    if seats > limits::SEATS {
        let limit = limits::SEATS;
        return Err(SortitionRefusal::TooManySeats { seats, limit });
    }

    if people > limits::PEOPLE {
        let limit = limits::PEOPLE;
        return Err(SortitionRefusal::TooManyPeople { people, limit });
    }

    if seats > people {
        return Err(SortitionRefusal::MoreSeatsThanPeople { seats, people });
    }
    Ok(())
}
