//! The search for one panel as seats for classes, which is how tickets are mended.

use super::effort::Effort;
use super::integer::{Program, Row, Span, minimise};
use super::kinds::tie_breaker;
use super::search::Outcome;
use crate::convert::Convert;
use crate::lottery::pool::Pool;

/// Some seats that one class may take, at one cost each.
///
/// A class with no tranche gets no seat. One with two can have cheap seats up to a number, and dear
/// ones beyond it, which draws the search towards a given panel.
#[derive(Clone, Copy, Debug)]
pub struct Tranche {
    pub class: usize,
    pub least: u32,
    pub most: u32,
    pub cost: i32,
}

/// The cheapest panel, as a number of seats for each class, or the first that is `good_enough`.
pub fn find_seats(
    pool: &Pool,
    tranches: &[Tranche],
    good_enough: Option<i64>,
    variety: u64,
    effort: &mut Effort,
) -> Outcome<Vec<u32>> {
    effort.spend(1_000 + 100 * tranches.len());

    let program = program(pool, tranches);
    let answer = minimise(&program, good_enough, &mut tie_breaker(variety), effort);
    let seats = answer.best.map(|best| {
        let mut seats = vec![0; pool.classes().len()];
        for (tranche, taken) in tranches.iter().zip(best.values) {
            seats[tranche.class] += taken.to_u32();
        }
        seats
    });

    Outcome::new(seats, answer.proved, |seats| pool.admits(seats))
}

fn program(pool: &Pool, tranches: &[Tranche]) -> Program {
    let mut program = Program::default();
    for (min, max) in pool.rows() {
        let span = Span::new(min, max.min(pool.seats()));
        program.rows.push(Row::sum(Vec::new(), span));
    }

    let mut by_class = vec![Vec::new(); pool.classes().len()];
    for tranche in tranches {
        let most = tranche.most.min(pool.classes()[tranche.class].capacity);
        let variable = program.add_variable(Span::new(tranche.least, most), tranche.cost);
        by_class[tranche.class].push(variable);
        for row in pool.rows_of(tranche.class) {
            program.rows[row].added.push(variable);
        }
    }

    for (class, variables) in pool.classes().iter().zip(by_class) {
        let most = variables.iter().map(|&at| program.variables[at].span.high);
        if most.sum::<i64>() > class.capacity.into() {
            let capacity = Span::new(0, class.capacity);
            program.rows.push(Row::sum(variables, capacity));
        }
    }
    program
}
