//! One look at the present spans, which branching and probing share.

use super::fractional::{Fractional, Relaxed};
use super::proof::{CostBound, refutes};
use crate::convert::{Convert, whole};
use crate::lottery::exact::effort::Effort;

pub enum Node {
    /// It is proved that no solution within the spans is cheap enough.
    Refuted,
    /// There is a fractional solution, with a bound on its cost if that is limited.
    Open(Option<CostBound>),
    /// The steps ran out, or rounding errors spoilt a proof.
    Stalled,
}

/// Looks for a fractional solution that costs no more than `ceiling`.
pub fn examine(fractional: &mut Fractional, ceiling: Option<i64>, effort: &mut Effort) -> Node {
    let program = fractional.program;
    let relaxed = fractional.solve(effort);
    effort.spend(20 * fractional.spans().len());

    match (relaxed, ceiling) {
        (Relaxed::Infeasible(ray), _) if refutes(program, fractional.spans(), &ray) => {
            Node::Refuted
        }
        (Relaxed::Infeasible(_) | Relaxed::Stalled, _) => Node::Stalled,
        (Relaxed::Optimal, None) => Node::Open(None),
        (Relaxed::Optimal, Some(ceiling)) => {
            let bound = CostBound::new(program, fractional.spans(), &fractional.multipliers());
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
