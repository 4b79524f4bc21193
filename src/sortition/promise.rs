//! What each method guarantees in every draw. `docs/methods.md` has the proofs.

use super::Method;
use crate::numbering::TermNumber;

/// A set of seats that is judged as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BodyKind {
    /// One term's seats.
    Panel,
    /// The seats of a term and all before it.
    Prefix,
    /// All the cycle's seats.
    Union,
}

/// Proved factors of approximation. Less is better, and `None` promises nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Promise {
    /// For proportionally representative fairness (PRF).
    pub prf: Option<f64>,
    /// For proportionally fair clustering (PFC).
    pub pfc: Option<f64>,
}

impl Promise {
    const NONE: Self = Self {
        prf: None,
        pfc: None,
    };

    /// For a body with one member from each captured group.
    const CAPTURED: Self = Self::both(2.0, 2.0);

    const fn both(prf: f64, pfc: f64) -> Self {
        Self {
            prf: Some(prf),
            pfc: Some(pfc),
        }
    }

    const fn pfc(pfc: f64) -> Self {
        Self {
            prf: None,
            pfc: Some(pfc),
        }
    }

    /// For a body with a member from each group of the level that lies `height` levels above the
    /// finest in the hierarchy.
    fn nested(height: u32) -> Self {
        if height == 0 {
            return Self::pfc(2.0);
        }

        // Unlike `powi`, plain multiplication gives the same result on every platform.
        let mut power_of_four = 1.0;
        for _ in 0..height {
            power_of_four *= 4.0;
        }
        Self::pfc(6.0 * power_of_four - 6.0)
    }
}

impl Method {
    /// The guarantee for a body that ends with `term`, in a cycle of `terms`.
    ///
    /// A body gets the best that holds under any of its names: the first panel is also a prefix,
    /// and the last prefix is also the union.
    pub fn promise(self, body: BodyKind, term: TermNumber, terms: u32) -> Promise {
        let is_first = term <= TermNumber(1);
        let later_terms = terms.saturating_sub(term.0);

        let is_prefix = body != BodyKind::Panel || is_first;
        let is_union = body == BodyKind::Union || (is_prefix && later_terms == 0);
        let is_panel = body == BodyKind::Panel || (body == BodyKind::Prefix && is_first);

        match self {
            Self::Federated | Self::Even | Self::Steady if is_union => Promise::CAPTURED,
            Self::Nested | Self::Chain if is_union => Promise::pfc(2.0),
            Self::Federated if is_panel => Promise::both(12.0, 14.0),
            Self::Even if is_panel => Promise::CAPTURED,
            Self::Steady if is_prefix => Promise::both(10.0, 11.0),
            Self::Chain if is_prefix => Promise::pfc(17.0),
            Self::Nested if is_prefix => Promise::nested(later_terms),
            // Every panel has a member from each group of the first level.
            Self::Nested => Promise::nested(terms.saturating_sub(1)),
            Self::Lot
            | Self::Federated
            | Self::Even
            | Self::Steady
            | Self::Chain
            | Self::Rolling
            | Self::Volunteers => Promise::NONE,
        }
    }

    /// Whether everybody's chance is the same in each term, and not only over the cycle.
    pub fn equal_chance_each_term(self) -> bool {
        matches!(self, Self::Lot | Self::Federated | Self::Even)
    }
}
