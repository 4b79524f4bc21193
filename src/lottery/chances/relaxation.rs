//! Panels in which a person may hold part of a seat. They allow all that lotteries do, and rarely more.

use super::squeeze::{Attainable, Cut, Found};
use crate::convert::{Convert, whole};
use crate::lottery::pool::Pool;
use crate::lottery::scatter::tie_break;
use crate::lottery::simplex::{Program, Solved};
use crate::sortition::{Progress, Stream};

/// Some minutes' work.
const STEPS: u64 = 100_000_000_000;
/// A count this near to a whole number is taken for it.
const NEARLY_WHOLE: f64 = 1e-5;

pub struct Relaxation<'a> {
    pool: &'a Pool,
    rows: Vec<(f64, f64)>,
    program: Program,
    progress: &'a dyn Progress,
}

impl<'a> Relaxation<'a> {
    pub fn new(pool: &'a Pool, progress: &'a dyn Progress) -> Self {
        // A maximum far above the seats would cost digits. One just above them binds as little.
        let bounds =
            |(min, max): (u32, u32)| (min.to_f64(), max.min(pool.seats() + 1).max(min).to_f64());
        let rows: Vec<_> = pool.rows().into_iter().map(bounds).collect();

        let mut program = Program::new(rows.iter().copied(), STEPS);
        for (index, class) in pool.classes().iter().enumerate() {
            // Any solution will do. One that spares households wakes fewer of their rows.
            let cost = tie_break(index) + f64::from(u8::from(class.kind.is_some()));
            program.add_column(
                pool.rows_of(index).map(|row| (row, 1.0)).collect(),
                (0.0, 0.0),
                cost,
            );
        }

        Self {
            pool,
            rows,
            program,
            progress,
        }
    }
}

impl Attainable for Relaxation<'_> {
    fn find(&mut self, bounds: &[(f64, f64)]) -> Found {
        for (class, &bounds) in bounds.iter().enumerate() {
            self.program.set_bounds(class, bounds);
        }

        let weights = match self.program.solve(self.progress) {
            Solved::Optimal => return Found::Seats(self.program.values()),
            Solved::Infeasible(weights) => weights,
            Solved::GaveUp => return Found::GaveUp,
        };

        let score = |class| self.pool.rows_of(class).map(|row| weights[row]).sum();
        let need = |(&weight, &(min, max)): (&f64, &(f64, f64))| {
            weight * if weight > 0.0 { min } else { max }
        };
        Found::Cut(Cut {
            scores: (0..bounds.len()).map(score).collect(),
            need: weights.iter().zip(&self.rows).map(need).sum(),
            weights,
        })
    }
}

/// How often each class is named on all tickets together: its due, rounded up or down by lot.
///
/// The totals fill all seats and keep the household rule. They keep the quotas too, but for the
/// few classes that a corner of the relaxation leaves fractional.
pub fn round(
    pool: &Pool,
    chances: &[f64],
    tickets: u32,
    stream: &mut Stream,
    progress: &dyn Progress,
) -> Vec<u32> {
    let tickets_f64 = tickets.to_f64();
    let dues: Vec<f64> = (pool.classes().iter().zip(chances))
        .map(|(class, chance)| chance * class.members.len().to_f64() * tickets_f64)
        .collect();

    let mut program = Relaxation::new(pool, progress).program;
    for (class, &due) in dues.iter().enumerate() {
        let (down, up) = whole_neighbours(due);
        let threshold = stream.below(1 << 32).to_f64() / (1_u64 << 32).to_f64();

        program.set_bounds(
            class,
            (down.to_f64() / tickets_f64, up.to_f64() / tickets_f64),
        );
        program.set_cost(class, threshold - (due - down.to_f64()));
    }

    let nearly_whole = match program.solve(progress) {
        Solved::Optimal => program
            .values()
            .iter()
            .map(|seats| seats * tickets_f64)
            .collect(),
        Solved::Infeasible(_) | Solved::GaveUp => dues,
    };
    by_largest_remainders(pool, &nearly_whole, tickets)
}

/// The whole numbers at or below, and at or above.
pub fn whole_neighbours(number: f64) -> (u32, u32) {
    let down = whole(number + NEARLY_WHOLE).to_u32();

    (
        down,
        down + u32::from(number > down.to_f64() + NEARLY_WHOLE),
    )
}

fn by_largest_remainders(pool: &Pool, dues: &[f64], tickets: u32) -> Vec<u32> {
    let mut left = pool.seats() * tickets;
    let mut room: Vec<u64> = (pool.classes().iter())
        .map(|class| class.capacity.to_u64() * tickets.to_u64())
        .collect();
    let mut totals = vec![0; dues.len()];
    let mut give = |class: usize, wanted: u32| {
        let room = &mut room[pool.first_of_kind(class)];
        let given = (*room).min(wanted.min(left).to_u64()).to_u32();
        *room -= given.to_u64();
        left -= given;
        totals[class] += given;
    };

    for (class, &due) in dues.iter().enumerate() {
        give(class, whole_neighbours(due).0);
    }

    let remainder = |class: usize| dues[class] - whole_neighbours(dues[class]).0.to_f64();
    let mut order: Vec<usize> = (0..dues.len()).collect();
    order.sort_by(|&a, &b| remainder(b).total_cmp(&remainder(a)));

    // The second round gives nothing, unless rounding errors have added up to whole seats.
    for wanted in [1, u32::MAX] {
        order.iter().for_each(|&class| give(class, wanted));
    }
    totals
}
