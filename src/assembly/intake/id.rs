//! The rules for ids.

use crate::error::cell::{CellFault, IdFault};
use crate::error::{Place, Problem};
use crate::limits;
use crate::population::text::{all_digits, tidy};

/// An id that is made of several columns is named by theirs, with this between them.
pub const ID_JOINER: &str = " + ";

/// A column's name, and those of its parts if it has any.
pub fn with_parts(name: &str) -> impl Iterator<Item = &str> {
    std::iter::once(name).chain(name.split(ID_JOINER))
}

/// An id as it is kept: text, with its case and leading zeros.
///
/// `counted` says that the register has a count column, so that a row's people are named `ID#n`.
pub fn checked_id(text: &str, counted: bool) -> Result<String, Problem> {
    let id = tidy(text).into_owned();
    match id_fault(&id, counted) {
        None => Ok(id),
        Some(fault) => Err(Problem::new(Place::IdCell, CellFault::Id { id, fault })),
    }
}

fn id_fault(id: &str, counted: bool) -> Option<IdFault> {
    if id.is_empty() {
        Some(IdFault::Empty)
    } else if id.len() > limits::ID_BYTES {
        Some(IdFault::TooLong)
    } else if id.contains(char::is_control) {
        Some(IdFault::HoldsControlCharacter)
    } else if counted && is_like_counted_person(id) {
        Some(IdFault::LikeCountedPerson)
    } else {
        None
    }
}

fn is_like_counted_person(id: &str) -> bool {
    id.rsplit_once('#')
        .is_some_and(|(_, number)| !number.is_empty() && all_digits(number))
}
