//! Keeps the basis, its inverse and the variables' values in step.

use super::inverse::Inverse;
use super::{Program, State, TOLERANCE};

impl Program {
    /// Works out the reduced costs, and from them the values, for the basis as it is.
    pub(super) fn refresh(&mut self) {
        let duals = self.duals();

        let mut sums = vec![0.0; self.slots.len()];
        for variable in &mut self.variables {
            if matches!(variable.state, State::Basic | State::Asleep) {
                continue;
            }

            variable.reduced_cost = variable.cost - variable.times(&duals);
            if variable.reduced_cost > TOLERANCE {
                variable.state = State::AtLow;
            } else if variable.reduced_cost < -TOLERANCE {
                variable.state = State::AtHigh;
            }

            variable.value = if variable.state == State::AtLow {
                variable.low
            } else {
                variable.high
            };
            for &(row, entry) in &variable.entries {
                sums[row] += entry * variable.value;
            }
        }

        for &basic in &self.basis {
            self.variables[basic].value = 0.0;
        }
        self.make_up_for(&sums);
    }

    /// Moves the basic variables so as to undo these changes in the rows.
    pub(super) fn make_up_for(&mut self, changes: &[f64]) {
        let changes = self.awake.iter().map(|&row| changes[row]).enumerate();
        let changes: Vec<_> = changes.filter(|&(_, change)| change != 0.0).collect();

        for (&basic, shift) in self.basis.iter().zip(self.inverse.times(&changes)) {
            self.variables[basic].value -= shift;
        }
    }

    /// Wakes the rows that the present values break. Whether there were any.
    pub(super) fn wake_broken_rows(&mut self) -> bool {
        let awake_before = self.awake.len();

        for (row, sum) in self.sums().into_iter().enumerate() {
            let variable = &mut self.variables[row];
            if variable.state != State::Asleep {
                continue;
            }
            variable.value = sum;
            if variable.excess() <= TOLERANCE {
                continue;
            }
            variable.state = State::Basic;

            self.inverse.grow(self.basis.iter().map(|&basic| {
                let entries = &self.variables[basic].entries;
                entries
                    .iter()
                    .find(|entry| entry.0 == row)
                    .map_or(0.0, |entry| entry.1)
            }));
            self.slots[row] = Some(self.awake.len());
            self.awake.push(row);
            self.basis.push(row);
        }

        self.awake.len() > awake_before
    }

    /// Builds the inverse anew. Rows that do not bind go back to sleep, and a column that depends
    /// on the others leaves the basis.
    pub(super) fn invert(&mut self) {
        let rows = self.slots.len();
        let (sums, columns): (Vec<usize>, Vec<usize>) =
            self.basis.iter().partition(|&&basic| basic < rows);

        for row in sums {
            if self.variables[row].excess() < 0.0 {
                self.variables[row].state = State::Asleep;
                self.slots[row] = None;
            }
        }
        self.awake.retain(|&row| self.slots[row].is_some());
        for (slot, &row) in self.awake.iter().enumerate() {
            self.slots[row] = Some(slot);
        }

        self.basis.clone_from(&self.awake);
        self.inverse = Inverse::of_sums(self.awake.len());
        for entering in columns {
            let column = self.in_basis(entering);
            let open = (0..column.len())
                .filter(|&place| self.variables[self.basis[place]].state != State::Basic);

            match open.max_by(|&a, &b| column[a].abs().total_cmp(&column[b].abs())) {
                Some(place) if column[place].abs() > TOLERANCE => {
                    self.inverse.exchange(place, &column);
                    self.basis[place] = entering;
                }
                Some(_) | None => self.variables[entering].state = State::AtLow,
            }
        }

        for &basic in &self.basis {
            self.variables[basic].state = State::Basic;
        }
        self.pivots_since_inversion = 0;
    }

    /// A variable's column as a sum of the basic ones.
    pub(super) fn in_basis(&self, variable: usize) -> Vec<f64> {
        let entries = self.variables[variable].entries.iter();
        let awake: Vec<_> = entries
            .filter_map(|&(row, entry)| Some((self.slots[row]?, entry)))
            .collect();

        self.inverse.times(&awake)
    }

    /// Spreads numbers for the rows that are awake over all rows.
    pub(super) fn by_row(&self, by_slot: &[f64]) -> Vec<f64> {
        let mut by_row = vec![0.0; self.slots.len()];
        for (&row, &number) in self.awake.iter().zip(by_slot) {
            by_row[row] = number;
        }

        by_row
    }
}
