//! A smallest set of quotas that no panel can meet together.
//!
//! Quotas are first dropped one by one, for as long as the rest still clash. Smaller sets are then
//! ruled out by examples: a clash holds a broken quota of every panel there is, so only the sets
//! that do so for all panels seen need a trial, and each trial that fails adds a panel.

use super::effort::Effort;
use super::elastic::{Flex, add_elastic_quotas};
use super::integer::{Program, Row, Span, minimise};
use super::kinds::{Kinds, Wish, tie_breaker};
use super::rules::Rules;
use super::search::{Outcome, find_panel};
use crate::convert::Convert;

/// It is proved that these quotas cannot hold together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clash {
    /// In ascending order. There are none if the pool cannot fill the seats at all.
    pub quotas: Vec<usize>,
    /// The proof needs the rule of one person to a household. Unless the clash is `Unreduced`,
    /// these quotas could hold without that rule.
    pub households: bool,
    pub size: ClashSize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClashSize {
    /// No set of fewer quotas clashes.
    Smallest,
    /// None of these can be left out, but another set may be smaller.
    Irreducible,
    /// The search gave up on whether all of these are needed.
    Unreduced,
}

/// Gives nothing unless it is proved that no panel exists.
pub fn smallest_clash(rules: &Rules, effort: &mut Effort) -> Option<Clash> {
    let outcome = find_panel(rules, &Wish::default(), effort);
    (outcome == Outcome::Impossible).then(|| explain(rules, &[], effort))
}

/// It must have been proved that no panel has all of `seated`.
pub(super) fn explain(rules: &Rules, seated: &[usize], effort: &mut Effort) -> Clash {
    let wish = Wish {
        seated,
        ..Wish::default()
    };
    let inquiry = Inquiry { rules, wish };

    let all = Vec::from_iter(0..rules.quotas.len());
    let (mut quotas, mut size) = effort.part(2, |effort| inquiry.reduce(all, effort));

    // Half is kept back for the question of households.
    if let Some(smallest) = effort.part(2, |effort| inquiry.smallest(&quotas, effort)) {
        quotas = smallest;
        size = ClashSize::Smallest;
    }

    let apart = find_panel(&rules.only(&quotas).without_households(), &wish, effort);
    if apart == Outcome::GaveUp {
        size = ClashSize::Unreduced;
    }
    Clash {
        quotas,
        households: apart != Outcome::Impossible,
        size,
    }
}

struct Inquiry<'a> {
    rules: &'a Rules,
    wish: Wish<'a>,
}

impl Inquiry<'_> {
    fn try_only(&self, quotas: &[usize], effort: &mut Effort) -> Outcome {
        if effort.is_spent() {
            return Outcome::GaveUp;
        }
        find_panel(&self.rules.only(quotas), &self.wish, effort)
    }

    /// Drops quotas in runs that halve in length, since most are usually beside the point.
    fn reduce(&self, mut clash: Vec<usize>, effort: &mut Effort) -> (Vec<usize>, ClashSize) {
        let mut size = ClashSize::Irreducible;
        let mut run = clash.len();
        loop {
            run = run.div_ceil(2).max(1);

            let mut start = 0;
            while start < clash.len() {
                let mut rest = clash.clone();
                rest.drain(start..clash.len().min(start + run));

                match effort.part(4, |effort| self.try_only(&rest, effort)) {
                    Outcome::Impossible => clash = rest,
                    Outcome::GaveUp if run == 1 => {
                        size = ClashSize::Unreduced;
                        start += run;
                    }
                    Outcome::Found { .. } | Outcome::GaveUp => start += run,
                }
            }

            if run == 1 {
                return (clash, size);
            }
        }
    }

    /// A clash that is proved smallest, which may be the one that is known.
    fn smallest(&self, known: &[usize], effort: &mut Effort) -> Option<Vec<usize>> {
        let quotas = 0..self.rules.quotas.len();
        let mut suspects = Program::default();
        for _ in quotas.clone() {
            suspects.add_variable(Span::new(0, 1), 1);
        }
        let fewer = Span::new(0, known.len().to_i64() - 1);
        suspects.rows.push(Row::sum(quotas.collect(), fewer));

        let mut stream = tie_breaker(0);
        let mut best = known.to_vec();
        while !effort.is_spent() {
            let answer = minimise(&suspects, Some(i64::MAX), &mut stream, effort);
            let Some(chosen) = answer.best else {
                return answer.proved.then_some(best);
            };

            let chosen = chosen.values.iter().enumerate();
            let trial = Vec::from_iter(chosen.filter(|(_, is)| **is == 1).map(|(quota, _)| quota));
            match self.try_only(&trial, effort) {
                Outcome::GaveUp => return None,
                Outcome::Impossible => {
                    suspects.rows[0].span.high = trial.len().to_i64() - 1;
                    best = trial;
                }
                Outcome::Found { panel, .. } => {
                    let closer = effort.part(8, |effort| self.breaking_few(&trial, effort));
                    let breaches = self.rules.breaches(&closer.unwrap_or(panel));
                    let broken = Vec::from_iter(breaches.iter().map(|breach| breach.quota));
                    let at_least_one = Span::new(1, broken.len().to_i64());
                    suspects.rows.push(Row::sum(broken, at_least_one));
                }
            }
        }
        None
    }

    /// A panel that keeps these quotas and most others. The fewer it breaks, the more it rules out.
    fn breaking_few(&self, kept: &[usize], effort: &mut Effort) -> Option<Vec<usize>> {
        let mut flex = vec![Flex::FREE; self.rules.quotas.len()];
        for &quota in kept {
            flex[quota] = Flex::none(self.rules.quotas[quota]);
        }

        let mut kinds = Kinds::new(self.rules, &self.wish, effort)?;
        for slack in add_elastic_quotas(&mut kinds, self.rules, &flex).concat() {
            kinds.program.variables[slack].cost = 1;
        }

        let mut stream = tie_breaker(0);
        let found = minimise(&kinds.program, Some(i64::MAX), &mut stream, effort).best?;
        Some(kinds.panel(&found.values, &mut stream))
    }
}
