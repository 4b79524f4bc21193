//! The best chances over a list of all panels, by a textbook method apart from the product's.

use crate::lottery::scatter::tie_break;

/// All entries are quotients of small whole numbers, so anything less is a rounding error.
const EPSILON: f64 = 1e-7;

pub struct Oracle<'a> {
    panels: &'a [Vec<usize>],
    /// The least chance that each person must get.
    floors: Vec<f64>,
    /// Those who are on some panel.
    pub sitting: Vec<usize>,
}

impl<'a> Oracle<'a> {
    pub fn new(people: usize, panels: &'a [Vec<usize>]) -> Self {
        let sits = |person: &usize| panels.iter().any(|panel| panel.contains(person));

        Self {
            panels,
            floors: vec![0.0; people],
            sitting: (0..people).filter(sits).collect(),
        }
    }

    pub fn best_lowest(&self) -> f64 {
        self.best_least_share(&self.sitting, true)
    }

    pub fn best_highest(mut self, lowest: f64) -> f64 {
        self.sitting
            .iter()
            .for_each(|&person| self.floors[person] = lowest);

        1.0 - self.best_least_share(&self.sitting, false)
    }

    pub fn leximin(mut self) -> Vec<f64> {
        let mut free = self.sitting.clone();
        while !free.is_empty() {
            let level = self.best_least_share(&free, true);
            free.iter().for_each(|&person| self.floors[person] = level);

            let before = free.len();
            free.retain(|&person| self.best_least_share(&[person], true) > level + 1e-4);
            assert!(free.len() < before);
        }

        self.floors
    }

    /// The most that all these people can be on the panel, or off it.
    fn best_least_share(&self, people: &[usize], on: bool) -> f64 {
        // The columns are that share, each panel's weight, and the right side.
        let row = |first: f64, entry: &dyn Fn(&Vec<usize>) -> f64, last: f64| {
            [first]
                .into_iter()
                .chain(self.panels.iter().map(entry))
                .chain([last])
                .collect::<Vec<f64>>()
        };

        let mut rows = vec![row(0.0, &|_| 1.0, 1.0)];
        for person in people {
            rows.push(row(
                1.0,
                &|panel| -f64::from(panel.contains(person) == on),
                0.0,
            ));
        }
        for (person, floor) in self.floors.iter().enumerate() {
            rows.push(row(
                0.0,
                &|panel| floor - f64::from(panel.contains(&person)),
                0.0,
            ));
        }
        rows.push(row(-1.0, &|_| 0.0, 0.0));

        maximise(rows)
    }
}

/// The simplex method on a condensed tableau. The last row is the objective.
fn maximise(mut rows: Vec<Vec<f64>>) -> f64 {
    let objective = rows.len() - 1;
    let right = rows[0].len() - 1;

    // Pivots are chosen by a nudged copy of the right side, which has no ties to stall on.
    let nudged = right + 1;
    for (index, row) in rows.iter_mut().enumerate() {
        row.push(row[right] + 1e-7 * (1.0 + tie_break(index)));
    }

    loop {
        let gaining = (0..right).filter(|&column| rows[objective][column] < -EPSILON);
        let Some(column) =
            gaining.min_by(|&a, &b| rows[objective][a].total_cmp(&rows[objective][b]))
        else {
            return rows[objective][right];
        };

        let limiting = (0..objective).filter(|&row| rows[row][column] > EPSILON);
        let ratio = |row: usize| rows[row][nudged] / rows[row][column];
        let row = limiting
            .min_by(|&a, &b| ratio(a).total_cmp(&ratio(b)))
            .unwrap();

        let pivot = std::mem::replace(&mut rows[row][column], 1.0);
        let pivot_row: Vec<f64> = rows[row].iter().map(|entry| entry / pivot).collect();
        for other in &mut rows {
            let factor = std::mem::take(&mut other[column]);
            other
                .iter_mut()
                .zip(&pivot_row)
                .for_each(|(entry, by)| *entry -= factor * by);
        }
        rows[row] = pivot_row;
    }
}
