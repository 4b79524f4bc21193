//! The simplex method's basis, kept only for the rows that are held at a bound.
//!
//! A pool may have thousands of household rows, of which a few bind at a time. The others cost
//! nothing here.

/// Gives the basic variables in terms of as many tight rows.
#[derive(Default)]
pub struct Basis {
    pub variables: Vec<usize>,
    pub rows: Vec<usize>,
    /// How far each of `variables` moves when one of `rows` moves by one.
    pub inverse: Vec<Vec<f64>>,
}

/// The unknown that a pivot frees from its bound.
pub enum Entering {
    /// A variable, with its coefficient in each tight row and its effect on what leaves.
    Variable {
        variable: usize,
        column: Vec<f64>,
        effect: f64,
    },
    /// The tight row at this place.
    Row(usize),
}

/// The unknown that a pivot holds at a bound.
#[derive(Clone, Copy)]
pub enum Leaving {
    /// The basic variable at this place.
    Variable(usize),
    Row(usize),
}

impl Basis {
    /// `effects` says how far what leaves moves with each tight row.
    pub fn pivot(&mut self, entering: Entering, leaving: Leaving, mut effects: Vec<f64>) {
        let place = match entering {
            Entering::Row(place) => place,
            Entering::Variable {
                variable,
                column,
                effect,
            } => {
                effects.push(effect);
                self.border(variable, &column)
            }
        };

        for line in &mut self.inverse {
            let factor = line[place] / effects[place];
            if factor != 0.0 {
                for (entry, effect) in line.iter_mut().zip(&effects) {
                    *entry -= factor * effect;
                }
            }
            line[place] = factor;
        }

        match leaving {
            Leaving::Row(row) => self.rows[place] = row,
            Leaving::Variable(line) => self.remove(line, place),
        }
    }

    /// Makes a variable basic, under a stand-in row that is the variable itself. Gives its place.
    fn border(&mut self, variable: usize, column: &[f64]) -> usize {
        for line in &mut self.inverse {
            line.push(-dot(line, column));
        }

        let place = self.rows.len();
        let mut own_line = vec![0.0; place + 1];
        own_line[place] = 1.0;
        self.inverse.push(own_line);
        self.variables.push(variable);
        self.rows.push(usize::MAX);
        place
    }

    fn remove(&mut self, line: usize, place: usize) {
        self.variables.swap_remove(line);
        self.inverse.swap_remove(line);

        self.rows.swap_remove(place);
        for line in &mut self.inverse {
            line.swap_remove(place);
        }
    }
}

pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}
