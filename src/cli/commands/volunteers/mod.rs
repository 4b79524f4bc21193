//! Terms from volunteers, from the letters to the panel.

mod former;
mod mail;
mod one;
mod people_text;
mod pool;
mod pool_text;
mod register;

pub use former::FormerMembers;
pub use mail::{Codes, Mail};
pub use one::{Forget, Volunteer};
pub use people_text::registration_lines;
pub use pool::{ClosePool, Pool, outlook_for_status};
pub use register::Volunteers;
