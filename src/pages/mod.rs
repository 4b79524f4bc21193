//! The dashboard: pure functions from `api` types to HTML.
//!
//! No page has scripts, inline styles or outside assets.

mod account;
mod account_chart;
mod assembly_page;
mod calendar;
mod chances;
mod frame;
mod funnel;
mod guarantee;
mod index;
mod invitations;
mod log;
mod opening;
mod panels;
mod parts;
mod problem;
mod shares;
mod shown_cycle;
mod sign_in;
mod small_groups;
mod standing;
mod times;
mod verifying;
mod view;
mod words;

#[cfg(test)]
mod invented;
#[cfg(test)]
mod tests;

pub use self::assembly_page::{assembly, minutes};
pub use self::frame::{ICON, STYLE};
pub use self::index::index;
pub use self::problem::problem;
pub use self::sign_in::sign_in;
pub use self::view::{AssemblyView, Viewer};
