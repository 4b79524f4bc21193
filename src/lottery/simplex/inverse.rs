//! The dense inverse of a basis.

/// Entries below this are rounding errors. Dropping them keeps the matrix sparse.
const NOISE: f64 = 1e-13;

/// A line for each basic variable, with an entry for each row that is awake.
#[derive(Clone, Default)]
pub struct Inverse {
    lines: Vec<Vec<f64>>,
}

impl Inverse {
    pub fn line(&self, place: usize) -> &[f64] {
        &self.lines[place]
    }

    /// The product with a column, of which only the entries that are not zero are given.
    pub fn times(&self, column: &[(usize, f64)]) -> Vec<f64> {
        let product = |line: &Vec<f64>| column.iter().map(|&(at, entry)| line[at] * entry).sum();

        self.lines.iter().map(product).collect()
    }

    /// The sum of the lines, each times its factor.
    pub fn combine(&self, factors: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut sum = vec![0.0; self.lines.len()];
        for (line, factor) in self.lines.iter().zip(factors) {
            if factor != 0.0 {
                for (sum, entry) in sum.iter_mut().zip(line) {
                    *sum += factor * entry;
                }
            }
        }

        sum
    }

    /// Adds a row, with its own sum as a basic variable. `entries` are the other basic variables'.
    pub fn grow(&mut self, entries: impl Iterator<Item = f64>) {
        let mut last = self.combine(entries);
        last.push(-1.0);

        self.lines.iter_mut().for_each(|line| line.push(0.0));
        self.lines.push(last);
    }

    /// Puts a variable in the basis at `place`. `column` is [`Self::times`] its column.
    pub fn exchange(&mut self, place: usize, column: &[f64]) {
        let mut pivot_line = std::mem::take(&mut self.lines[place]);
        for entry in &mut pivot_line {
            *entry = if entry.abs() < NOISE {
                0.0
            } else {
                *entry / column[place]
            };
        }

        for (line, &factor) in self.lines.iter_mut().zip(column) {
            if factor.abs() > NOISE {
                for (entry, pivot) in line.iter_mut().zip(&pivot_line) {
                    *entry -= factor * pivot;
                }
            }
        }
        self.lines[place] = pivot_line;
    }

    /// The inverse of the basis that holds only the rows' own sums.
    pub fn of_sums(rows: usize) -> Self {
        let mut lines = vec![vec![0.0; rows]; rows];
        for (place, line) in lines.iter_mut().enumerate() {
            line[place] = -1.0;
        }

        Self { lines }
    }
}
