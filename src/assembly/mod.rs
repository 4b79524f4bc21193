//! An assembly's life cycle as a state machine. Knows nothing of storage, clocks or networks.

pub mod columns;
pub mod intake;
pub mod reply;
pub mod schedule;
pub mod settings;
mod settings_check;
