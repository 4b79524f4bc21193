//! The search for one panel.

use super::effort::Effort;
use super::integer::{Row, Span, minimise};
use super::kinds::{Kinds, Wish};
use super::rules::Rules;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Found {
        /// In ascending order, and checked against the rules.
        panel: Vec<usize>,
        /// It is proved that no panel costs less.
        cheapest: bool,
    },
    /// It is proved that no panel meets the rules and the wish.
    Impossible,
    /// The steps ran out. A panel may exist or not.
    GaveUp,
}

pub fn find_panel(rules: &Rules, wish: &Wish, effort: &mut Effort) -> Outcome {
    let Some(mut kinds) = Kinds::new(rules, wish, effort) else {
        return Outcome::Impossible;
    };
    for (limit, counted) in rules.quotas.iter().zip(&kinds.counted) {
        let span = Span::new(limit.min, limit.max.min(rules.seats));
        kinds.program.rows.push(Row::sum(counted.clone(), span));
    }

    let mut stream = wish.stream();
    let answer = minimise(&kinds.program, wish.good_enough, &mut stream, effort);
    let panel = answer
        .best
        .map(|best| kinds.panel(&best.values, &mut stream));

    match panel {
        Some(panel) if rules.admits(&panel) => Outcome::Found {
            panel,
            cheapest: answer.proved,
        },
        None if answer.proved => Outcome::Impossible,
        Some(_) | None => Outcome::GaveUp,
    }
}
