//! The draw itself. Knows nothing of storage, clocks or networks.

mod method;
mod stream;

pub use method::Method;
pub use stream::{Seed, Stream};
