//! An assembly's life cycle as a state machine. Knows nothing of storage, clocks or networks.

pub mod bodies;
mod calls;
pub mod columns;
pub mod command;
mod decide;
pub mod event;
pub mod intake;
pub mod part;
pub mod receipt;
pub mod register;
pub mod rehearsal;
pub mod reply;
pub mod schedule;
pub mod settings;
mod settings_check;
pub mod state;
pub mod term;
pub mod timeline;
