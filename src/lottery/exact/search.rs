//! The search for one panel.

use super::effort::Effort;
use super::integer::{Row, Span, minimise};
use super::kinds::{Kinds, Wish, tie_breaker};
use super::rules::Rules;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome<Panel = Vec<usize>> {
    Found {
        /// Checked against the rules.
        panel: Panel,
        /// It is proved that no panel costs less.
        cheapest: bool,
    },
    /// It is proved that no panel meets the rules and the wish.
    Impossible,
    /// The steps ran out. A panel may exist or not.
    GaveUp,
}

impl<Panel> Outcome<Panel> {
    pub(super) fn new(
        best: Option<Panel>,
        proved: bool,
        is_valid: impl Fn(&Panel) -> bool,
    ) -> Self {
        match best {
            Some(panel) if is_valid(&panel) => Self::Found {
                panel,
                cheapest: proved,
            },
            None if proved => Self::Impossible,
            Some(_) | None => Self::GaveUp,
        }
    }
}

/// The cheapest panel, as its people in ascending order.
pub fn find_panel(rules: &Rules, wish: &Wish, effort: &mut Effort) -> Outcome {
    let Some(mut kinds) = Kinds::new(rules, wish, effort) else {
        return Outcome::Impossible;
    };
    for (limit, counted) in rules.quotas.iter().zip(&kinds.counted) {
        let span = Span::new(limit.min, limit.max.min(rules.seats));
        kinds.program.rows.push(Row::sum(counted.clone(), span));
    }

    let mut stream = tie_breaker(wish.variety);
    let answer = minimise(&kinds.program, wish.good_enough, &mut stream, effort);
    let panel = answer
        .best
        .map(|best| kinds.panel(&best.values, &mut stream));

    Outcome::new(panel, answer.proved, |panel| rules.admits(panel))
}
