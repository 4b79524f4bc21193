//! Proofs by remainders: if everybody counts twice among some quotas, these cannot add up to an odd
//! number. Fractional panels are blind to that.

use super::program::{Program, Row, Span};
use crate::lottery::exact::effort::Effort;

const PRIMES: [i64; 4] = [2, 3, 5, 7];

/// Whether the rows with a fixed sum contradict each other modulo a small prime.
pub fn remainders_refute(program: &Program, spans: &[Span], effort: &mut Effort) -> bool {
    let mut primes = PRIMES.into_iter();
    primes.any(|prime| refuted_modulo(prime, program, spans, effort))
}

/// Gaussian elimination. An equation is its coefficients, and then its right-hand side.
fn refuted_modulo(prime: i64, program: &Program, spans: &[Span], effort: &mut Effort) -> bool {
    let variables = program.variables.len();
    let rows = program.rows.iter().zip(&spans[variables..]);

    let mut echelon: Vec<(usize, Vec<i64>)> = Vec::new();
    for (row, sum) in rows.filter(|(_, span)| span.is_fixed()) {
        if effort.is_spent() {
            return false;
        }

        let mut equation = equation(row, sum.low, &spans[..variables], prime);
        for (lead, earlier) in &echelon {
            let factor = equation[*lead];
            if factor != 0 {
                effort.spend(4 * variables);
                for (entry, other) in equation.iter_mut().zip(earlier) {
                    *entry = (*entry * earlier[*lead] - other * factor).rem_euclid(prime);
                }
            }
        }

        effort.spend(4 * variables);
        match equation.iter().position(|&entry| entry != 0) {
            Some(lead) if lead == variables => return true,
            Some(lead) => echelon.push((lead, equation)),
            None => {}
        }
    }
    false
}

/// Fixed variables move to the right-hand side.
fn equation(row: &Row, mut sum: i64, variables: &[Span], prime: i64) -> Vec<i64> {
    let mut equation = vec![0; variables.len()];
    for (variable, sign) in row.terms() {
        if variables[variable].is_fixed() {
            sum -= variables[variable].low * i64::from(sign);
        } else {
            equation[variable] = i64::from(sign).rem_euclid(prime);
        }
    }

    equation.push(sum.rem_euclid(prime));
    equation
}
