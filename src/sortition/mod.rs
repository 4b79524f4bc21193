//! The draw itself. It knows nothing of storage, clocks or networks.
//!
//! [`Planner`] turns a population and a seed into a [`Plan`]. Each method first does the work that
//! needs no seed, and leaves a `Sampler` that does the rest. `docs/methods.md` describes the
//! methods and proves their guarantees.
//!
//! "The paper" is Kalaycı and Micha's *Temporal Panel Selection in Ongoing Citizens' Assemblies*.
//! The comment on each of its algorithms says where we depart from it.
//!
//! | In the paper | Section | Here |
//! | --- | --- | --- |
//! | Fair Greedy Capture | 3 | `fair_greedy_capture::FairGreedyCapture` |
//! | Metric Expanding Approval (Expanding Approvals) | 3 | `federated::metric_expanding_approval` |
//! | NestedBasedRepresentation | 4 | `nested::NestedBasedRepresentation` |
//! | FindRepresentative | 4 | `nested::find_representative` |
//! | ModifiedGreedyCapture, of people | 4.1 | `capture::modified_greedy_capture` |
//! | ModifiedGreedyCapture, of groups | 4.1 | `nested::group_capture::ModifiedGreedyCapture` |
//! | ChainBasedRepresentation | 5 | `chain::ChainBasedRepresentation` |
//! | ConstructChain | 5 | `chain::construct_chain` |

mod balls;
mod calling;
mod capture;
mod chain;
mod coarsen;
mod counts;
mod even;
mod fair_greedy_capture;
mod federated;
mod fixed_point;
mod frame;
mod lot;
mod method;
mod nested;
mod plan;
mod planner;
mod progress;
mod promise;
mod reseat;
mod rolling;
mod rounding;
mod sampler;
mod sampling;
mod settle;
mod shape;
mod steady;
mod stream;
#[cfg(test)]
mod tests;
mod urn;
mod version;

pub use balls::Balls;
pub use calling::{Calling, Letter, Person, Roll, letters_per_seat};
pub use capture::{Capture, Group, Variant, capture};
pub use coarsen::Coarsening;
pub use fixed_point::SEAT;
pub use method::Method;
pub use plan::{Chain, Level, Outline, Plan, Pool, Seat};
pub use planner::Planner;
pub use progress::{Progress, interruptible};
pub use promise::{BodyKind, Promise};
pub use reseat::{Chances, FormerValues, Reseating, Trace};
pub use rolling::{Anchor, Anchors, Reservoir, Rolling, Substitution};
pub use sampling::Sampling;
pub use stream::{Seed, Stream};
pub use version::Version;
