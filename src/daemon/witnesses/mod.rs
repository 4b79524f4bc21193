//! Sends checkpoints to an assembly's witnesses. No witness is trusted: every answer is checked
//! against its key.

mod calling;
mod contacts;
mod reach;

pub use calling::WitnessOptions;
pub(super) use contacts::{Contacts, Offer};
pub use reach::WitnessHosts;
