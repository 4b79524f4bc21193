//! The only grounds on which the search rules anything out. All of them are in integers.
//!
//! For any multipliers y, every solution x with row sums s has c·x = (c − yA)·x + y·s. Each term on
//! the right is least at one end of its span, which bounds the cost from below. Floats only propose
//! y: poor ones give a weak bound, and never a false one.

use super::program::{Program, Span};
use crate::convert::{Convert, whole};

/// A multiplier for each of some rows.
pub type Multipliers = Vec<(usize, f64)>;

/// What multipliers prove about the cost of every solution within some spans.
pub struct CostBound {
    /// The denominator of the other fields.
    scale: i128,
    least: i128,
    /// For each unknown, what one unit of it adds to the cost.
    prices: Vec<i128>,
}

impl CostBound {
    pub fn new(program: &Program, spans: &[Span], multipliers: &Multipliers) -> Self {
        let costs = program.variables.iter().map(|variable| variable.cost);
        Self::with_costs(program, spans, multipliers, costs)
    }

    fn with_costs(
        program: &Program,
        spans: &[Span],
        multipliers: &Multipliers,
        costs: impl Iterator<Item = i32>,
    ) -> Self {
        const SCALE: u64 = 1 << 40;
        // This keeps every sum far from overflow, however wild the multipliers.
        const LARGEST: f64 = 1e18;

        let sizes = multipliers.iter().map(|(_, multiplier)| multiplier.abs());
        let scale = whole(LARGEST / sizes.fold(1.0, f64::max)).clamp(1, SCALE);

        let mut prices = Vec::from_iter(costs.map(|cost| i128::from(cost) * i128::from(scale)));
        prices.resize(spans.len(), 0);
        for &(row, multiplier) in multipliers {
            let size = i128::from(whole(
                (multiplier.abs() * scale.to_f64() + 0.5).min(LARGEST),
            ));
            let rounded = if multiplier < 0.0 { -size } else { size };

            prices[program.variables.len() + row] += rounded;
            for &variable in &program.rows[row].added {
                prices[variable] -= rounded;
            }
            for &variable in &program.rows[row].subtracted {
                prices[variable] += rounded;
            }
        }

        let cheaper_end = |(&price, span): (&i128, &Span)| {
            price * i128::from(if price < 0 { span.high } else { span.low })
        };
        Self {
            scale: scale.into(),
            least: prices.iter().zip(spans).map(cheaper_end).sum(),
            prices,
        }
    }

    /// Whether every solution costs more than this.
    pub fn exceeds(&self, cost: i64) -> bool {
        self.least > i128::from(cost) * self.scale
    }

    /// The part of an unknown's span that is left to solutions which cost no more than `cost`.
    /// The bound itself must not exceed that.
    pub fn narrowed(&self, unknown: usize, span: Span, cost: i64) -> Span {
        let price = self.prices[unknown];
        let room = i128::from(cost) * self.scale - self.least;
        if price.abs() * i128::from(span.high - span.low) <= room {
            return span;
        }

        let units = (room / price.abs()).to_i64();
        if price > 0 {
            span.up_to(span.low + units)
        } else {
            span.at_least(span.high - units)
        }
    }
}

/// Farkas's argument: if nothing cost anything, a solution would still cost more than nothing.
pub fn refutes(program: &Program, spans: &[Span], multipliers: &Multipliers) -> bool {
    CostBound::with_costs(program, spans, multipliers, std::iter::empty()).exceeds(0)
}
