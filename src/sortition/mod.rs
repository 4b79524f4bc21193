//! The draw itself. Knows nothing of storage, clocks or networks.

mod balls;
mod capture;
mod coarsen;
mod method;
mod plan;
mod progress;
mod promise;
mod stream;

pub use balls::{Balls, Floor};
pub use capture::{Capture, Group, Variant, capture};
pub use coarsen::{Coarsening, coarsen};
pub use method::Method;
pub use plan::{Chain, Level, Outline, Plan, Pool, Seat};
pub use progress::Progress;
pub use promise::{BodyKind, Promise};
pub use stream::{Seed, Stream};
