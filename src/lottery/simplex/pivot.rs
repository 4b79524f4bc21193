//! One step: a variable that is out of bounds leaves the basis, and others move to bring it back.

use super::{Program, State, TOLERANCE};

/// A smaller slope is a rounding error.
const LEAST_SLOPE: f64 = 1e-9;
/// Dividing by less than this share of the steepest slope at hand would lose too many digits.
const LEAST_PIVOT_SHARE: f64 = 1e-3;

/// A variable that helps by moving off its bound.
#[derive(Clone, Copy)]
struct Candidate {
    variable: usize,
    /// How much it helps for each unit that it moves.
    slope: f64,
    /// What a unit of its help costs.
    price: f64,
}

impl Program {
    /// The place in the basis whose variable is furthest out of bounds, by steepest edge.
    pub(super) fn leaving(&self) -> Option<usize> {
        let steepness = |place: usize| {
            let excess = self.variables[self.basis[place]].excess();
            let length = || {
                self.inverse
                    .line(place)
                    .iter()
                    .map(|entry| entry * entry)
                    .sum::<f64>()
            };

            (excess > TOLERANCE).then(|| (place, excess * excess / length()))
        };

        let candidates = (0..self.basis.len()).filter_map(steepness);
        candidates
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|(place, _)| place)
    }

    /// Fails, with the rows' weights, if nothing can bring the variable within its bounds.
    pub(super) fn pivot(&mut self, place: usize) -> Result<(), Vec<f64>> {
        let leaving = &self.variables[self.basis[place]];
        let (sign, bound, state) = if leaving.value > leaving.high {
            (1.0, leaving.high, State::AtHigh)
        } else {
            (-1.0, leaving.low, State::AtLow)
        };

        let mut weights = self.by_row(self.inverse.line(place));
        weights.iter_mut().for_each(|weight| *weight *= sign);
        let slopes: Vec<f64> = (self.variables.iter())
            .map(|variable| {
                if variable.may_enter() {
                    variable.times(&weights)
                } else {
                    0.0
                }
            })
            .collect();

        let mut candidates = self
            .cheapest_candidates(&slopes, leaving.excess())
            .ok_or(weights)?;
        let Some(entering) = candidates.pop() else {
            return Ok(());
        };
        self.flip(&candidates);

        for (variable, slope) in self.variables.iter_mut().zip(slopes) {
            variable.reduced_cost -= entering.price * slope;
        }

        let column = self.in_basis(entering.variable);
        let shift = (self.variables[self.basis[place]].value - bound) / column[place];
        for (&basic, entry) in self.basis.iter().zip(&column) {
            self.variables[basic].value -= shift * entry;
        }

        let left = &mut self.variables[self.basis[place]];
        left.state = state;
        left.value = bound;
        left.reduced_cost = -sign * entering.price;

        let entered = &mut self.variables[entering.variable];
        entered.state = State::Basic;
        entered.value += shift;

        self.basis[place] = entering.variable;
        self.inverse.exchange(place, &column);
        self.pivots_since_inversion += 1;
        Ok(())
    }

    /// Those that make up for `excess` between them, the dearest last. Nothing if all cannot.
    fn cheapest_candidates(&self, slopes: &[f64], mut excess: f64) -> Option<Vec<Candidate>> {
        let mut candidates = Vec::new();
        for (index, (variable, &slope)) in self.variables.iter().zip(slopes).enumerate() {
            let direction = if variable.state == State::AtLow {
                1.0
            } else {
                -1.0
            };
            if direction * slope > LEAST_SLOPE {
                let price = variable.reduced_cost / slope;
                let price = if price > 0.0 { price } else { 0.0 };
                candidates.push(Candidate {
                    variable: index,
                    slope: slope.abs(),
                    price,
                });
            }
        }

        // Few are needed as a rule, so they are sorted in growing batches.
        let order = |a: &Candidate, b: &Candidate| {
            a.price
                .total_cmp(&b.price)
                .then(a.variable.cmp(&b.variable))
        };
        let mut sorted = 0;
        let mut needed = 0;
        while excess > TOLERANCE {
            if needed == sorted {
                let rest = &mut candidates[sorted..];
                let batch = rest.len().min(16 + 3 * sorted);
                rest.select_nth_unstable_by(batch.checked_sub(1)?, order);
                rest[..batch].sort_unstable_by(order);
                sorted += batch;
            }

            let variable = &self.variables[candidates[needed].variable];
            excess -= candidates[needed].slope * (variable.high - variable.low);
            needed += 1;
        }
        candidates.truncate(needed);

        let steepest = candidates
            .iter()
            .map(|candidate| candidate.slope)
            .fold(0.0, f64::max);
        while candidates
            .pop_if(|last| last.slope < LEAST_PIVOT_SHARE * steepest)
            .is_some()
        {}
        Some(candidates)
    }

    /// Moves each to its other bound.
    fn flip(&mut self, candidates: &[Candidate]) {
        let mut changes = vec![0.0; self.slots.len()];
        for candidate in candidates {
            let variable = &mut self.variables[candidate.variable];
            let before = variable.value;
            (variable.state, variable.value) = if variable.state == State::AtLow {
                (State::AtHigh, variable.high)
            } else {
                (State::AtLow, variable.low)
            };

            for &(row, entry) in &variable.entries {
                changes[row] += entry * (variable.value - before);
            }
        }

        self.make_up_for(&changes);
    }
}
