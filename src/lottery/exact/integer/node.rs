//! One look at the present spans, which branching and probing share.

use super::proof::{CostBound, refutes};
use super::simplex::{Relaxed, Simplex};
use crate::convert::{Convert, whole};
use crate::lottery::exact::effort::Effort;

pub enum Node {
    /// It is proved that no solution within the spans is cheap enough.
    Refuted,
    /// The simplex holds a fractional solution. There is a bound if the cost is limited.
    Open(Option<CostBound>),
    /// Nothing is known, and the simplex is of no further use.
    Stalled,
}

/// Looks for a fractional solution that costs no more than `ceiling`.
pub fn examine(simplex: &mut Simplex, ceiling: Option<i64>, effort: &mut Effort) -> Node {
    let program = simplex.program;
    let relaxed = simplex.solve(effort);
    effort.spend(20 * simplex.spans().len());

    match (relaxed, ceiling) {
        (Relaxed::Infeasible(ray), _) if refutes(program, simplex.spans(), &ray) => Node::Refuted,
        (Relaxed::Infeasible(_) | Relaxed::Stalled, _) => Node::Stalled,
        (Relaxed::Optimal, None) => Node::Open(None),
        (Relaxed::Optimal, Some(ceiling)) => {
            let bound = CostBound::new(program, simplex.spans(), &simplex.multipliers());
            if bound.exceeds(ceiling) {
                Node::Refuted
            } else {
                Node::Open(Some(bound))
            }
        }
    }
}

/// The greatest whole number that is no greater.
pub fn floor(value: f64) -> i64 {
    let size = whole(value.floor().abs().min(1e15)).to_i64();
    if value < 0.0 { -size } else { size }
}
