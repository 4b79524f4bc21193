//! Sends checkpoints to an assembly's witnesses. No witness is trusted: every answer is checked
//! against its key.

mod calling;
mod contacts;
mod reach;

pub use calling::{Answer, Offer, WitnessOptions};
pub use contacts::Contacts;
pub use reach::WitnessHosts;
