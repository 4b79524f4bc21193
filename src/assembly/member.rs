//! People as the sealed record knows them: by row, never by name.

use serde::{Deserialize, Serialize};

use crate::numbering::{RowIndex, SeatIndex};

/// One person: a row of the register, and which of the people that it counts, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Member {
    pub row: RowIndex,
    pub nth: u64,
}

/// A seat, and a person who holds it or is invited to it.
pub type Seating = (SeatIndex, Member);

/// Why a member left early. It is a closed list so that no personal detail can be typed in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DepartureReason {
    Resigned,
    Died,
    Moved,
    Ineligible,
    Absent,
}
