//! A lottery among volunteers, in words and pictures: its chances, its outcome, or why there is none.
//!
//! Whatever gives lines gives them raw, with users' text in them. A terminal must escape them.

mod advice;
pub mod chances;
pub mod impasse;
mod names;
mod notices;
pub mod outcome;
pub mod plot;
mod verdict;

pub use verdict::LotteryVerdict;
