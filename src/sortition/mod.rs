//! The draw itself. Knows nothing of storage, clocks or networks.

mod balls;
mod capture;
mod coarsen;
mod method;
mod progress;
mod stream;

pub use balls::{Balls, Floor};
pub use capture::{Capture, Group, Variant, capture};
pub use coarsen::{Coarsening, coarsen};
pub use method::Method;
pub use progress::Progress;
pub use stream::{Seed, Stream};
