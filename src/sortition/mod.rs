//! The draw itself. Knows nothing of storage, clocks or networks.

mod balls;
mod calling;
mod capture;
mod chain;
mod coarsen;
mod even;
mod federated;
mod ground;
mod lot;
mod method;
mod nested;
mod plan;
mod planner;
mod progress;
mod promise;
mod recipe;
mod reseat;
mod rounding;
mod settle;
mod steady;
mod stream;
#[cfg(test)]
mod tests;
mod version;

pub use balls::Balls;
pub use calling::{Calling, Letter, Person, Roll, letters_per_seat};
pub use capture::{Capture, Group, Variant, capture};
pub use coarsen::{Coarsening, coarsen};
pub use method::Method;
pub use plan::{Chain, Level, Outline, Plan, Pool, Seat};
pub use planner::Planner;
pub use progress::Progress;
pub use promise::{BodyKind, Promise};
pub use reseat::{Chances, Reseating};
pub use stream::{Seed, Stream};
pub use version::Version;
