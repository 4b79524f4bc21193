//! Terms from volunteers, from the letters to the panel.

mod former;
mod mail;
mod one;
mod pool;
mod register;
mod text;

pub use former::FormerMembers;
pub use mail::{Codes, Mail};
pub use one::{Forget, Volunteer};
pub use pool::{ClosePool, Pool, outlook_for_status};
pub use register::Volunteers;
pub use text::registration_lines;
