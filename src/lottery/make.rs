//! The whole way from a pool to a checked list.

use std::cmp::Reverse;

use super::chances::{Certified, Mixtures, Relaxation, certify, fairest};
use super::check::{check, check_length};
use super::exact::{Effort, Outcome, Rules, Wish, find_panel, who_never_sits};
use super::list::{Draft, name};
use super::outcome::{Failure, Fairness, Lottery, Options};
use super::pool::Pool;
use super::search::Search;
use crate::convert::Convert;
use crate::sortition::{Progress, Stream};

/// Column generation has a row for each class, and is too slow for more than this.
const MOST_CLASSES_TO_MIX: usize = 400;
/// With so few classes it is quick enough to try for the sake of a single ticket.
const FEW_CLASSES: usize = 50;
/// For each round of mending, and for column generation.
const SEARCH_STEPS: u64 = Effort::USUAL / 3;

/// The fairest list of tickets that the search finds. It has passed [`check`].
///
/// The same pool and options give the same list on every platform.
pub fn make(pool: &Pool, options: &Options, progress: &dyn Progress) -> Result<Lottery, Failure> {
    check_length(pool, options.tickets.to_u64())?;

    let mut maker = Maker {
        pool,
        options,
        excluded: Vec::new(),
        stream: Stream::derived(&options.seed, "lottery", 0),
        progress,
    };
    match pool.quotas().len() {
        ..=64 => maker.make::<1>(),
        65..=128 => maker.make::<2>(),
        _ => maker.make::<8>(),
    }
}

struct Maker<'a> {
    pool: &'a Pool,
    options: &'a Options,
    /// For each class, whether it is known that it can never sit.
    excluded: Vec<bool>,
    stream: Stream,
    progress: &'a dyn Progress,
}

/// What the exact search says of those whom no sound ticket names.
#[derive(Default)]
struct Survey {
    /// Classes, in rising order.
    never: Vec<usize>,
    /// People.
    undecided: Vec<usize>,
    /// True panels, as classes.
    panels: Vec<Vec<usize>>,
}

impl<'a> Maker<'a> {
    fn make<const W: usize>(&mut self) -> Result<Lottery, Failure> {
        let (mut certified, mut draft) = self.relax_and_deal::<W>(&[])?;

        // Somebody who can have part of a seat may still be on no panel, and hold the others down.
        let survey = self.survey(&draft)?;
        if survey.never.iter().any(|&class| !self.excluded[class]) {
            (certified, draft) = self.relax_and_deal(&survey.never)?;
        }

        let known = survey.panels.first().ok_or(Failure::GaveUp)?;
        self.mend(&mut draft, known);

        if !draft.tally.is_within(self.slack()) && self.classes() <= MOST_CLASSES_TO_MIX {
            draft = self.mix(draft, &survey.panels);
        }

        let (tickets, pairs_missed) = draft.finish(self.pool, &mut self.stream, self.progress);
        let checked =
            check(self.pool, &tickets, &certified.certificate).map_err(|_| Failure::GaveUp)?;

        let is_unnamed = |&person: &usize| checked.counts[person] == 0;
        Ok(Lottery {
            undecided: survey.undecided.into_iter().filter(is_unnamed).collect(),
            tickets,
            certificate: certified.certificate,
            checked,
            costs: certified.costs,
            pairs_missed,
        })
    }

    fn relax_and_deal<const W: usize>(
        &mut self,
        never: &[usize],
    ) -> Result<(Certified, Draft<W>), Failure> {
        self.progress.report("chances", 0, 1);
        let mut relaxation = Relaxation::new(self.pool, self.progress);

        // Floats prove nothing, so the exact search says why there are no chances.
        let certified = certify(self.pool, never, &mut relaxation).ok_or_else(|| self.failure())?;
        self.excluded.clone_from(&certified.excluded);
        let chances = fairest(
            self.pool,
            &self.excluded,
            self.options.fairness,
            &mut relaxation,
        );
        let chances = chances.ok_or_else(|| self.failure())?;
        self.progress.report("chances", 1, 1);

        Ok((certified, self.deal(&chances)))
    }

    fn failure(&self) -> Failure {
        self.any_panel().err().unwrap_or(Failure::GaveUp)
    }

    /// How many classes may sit.
    fn classes(&self) -> usize {
        self.excluded.iter().filter(|&&excluded| !excluded).count()
    }

    fn deal<const W: usize>(&mut self, chances: &[f64]) -> Draft<W> {
        Draft::deal(
            self.pool,
            chances,
            self.options.tickets,
            &mut self.stream,
            self.progress,
        )
    }

    fn any_panel(&self) -> Result<Vec<usize>, Failure> {
        let mut effort = Effort::new(4 * Effort::USUAL, self.progress);

        match find_panel(&Rules::of(self.pool), &Wish::default(), &mut effort) {
            Outcome::Found { panel, .. } => Ok(self.pool.classes_of(&panel)),
            Outcome::Impossible => Err(Failure::NoPanel),
            Outcome::GaveUp => Err(Failure::GaveUp),
        }
    }

    /// By how many tickets a count may miss its due, before the slow searches are worth their time.
    fn slack(&self) -> u32 {
        let in_a_thousand = match self.options.fairness {
            _ if self.classes() <= FEW_CLASSES => 0,
            Fairness::Leximin => 1,
            Fairness::Narrow => 3,
        };

        in_a_thousand * self.options.tickets.div_ceil(1_000)
    }

    fn mend<const W: usize>(&mut self, draft: &mut Draft<W>, known: &[usize]) {
        draft.mend(
            known,
            self.slack(),
            &mut self.search(),
            &mut self.stream,
            self.progress,
        );
    }

    fn search(&self) -> Search<'a> {
        Search::new(self.pool, &self.excluded, SEARCH_STEPS, self.progress)
    }

    /// A survey has at least one panel.
    fn survey<const W: usize>(&mut self, draft: &Draft<W>) -> Result<Survey, Failure> {
        let mut panels: Vec<Vec<usize>> = draft.sound().cloned().collect();
        if panels.is_empty() {
            panels.push(self.any_panel()?);
        }

        let mut is_settled = self.excluded.clone();
        panels
            .iter()
            .flatten()
            .for_each(|&class| is_settled[class] = true);
        if !is_settled.contains(&false) {
            return Ok(Survey {
                panels,
                ..Survey::default()
            });
        }

        let known = name(self.pool, &panels, &mut self.stream, self.progress);
        let mut effort = Effort::new(Effort::USUAL, self.progress);
        let found =
            who_never_sits(&Rules::of(self.pool), &known, &mut effort).ok_or(Failure::GaveUp)?;

        let mut never = self.pool.classes_of(&found.proved);
        never.dedup();

        panels.extend(found.panels.iter().map(|panel| self.pool.classes_of(panel)));
        Ok(Survey {
            never,
            undecided: found.undecided,
            panels,
        })
    }

    /// The relaxation's chances were not met. Aims instead at the best that true panels allow.
    fn mix<const W: usize>(&mut self, draft: Draft<W>, panels: &[Vec<usize>]) -> Draft<W> {
        let first: Vec<Vec<usize>> = draft.sound().cloned().collect();
        let known = [&first[..], panels].concat();
        let mut mixtures = Mixtures::new(self.pool, &known, self.search(), self.progress);
        let Some(chances) = fairest(
            self.pool,
            &self.excluded,
            self.options.fairness,
            &mut mixtures,
        ) else {
            return draft;
        };

        // A new deal has more variety than copies of the mixture's few panels.
        let mut dealt = self.deal(&chances);
        self.mend(&mut dealt, &known[0]);

        let mut others = Vec::new();
        if !dealt.tally.is_within(self.slack()) {
            let mut copied = Draft::of(self.pool, &chances, mixtures.tickets(self.options.tickets));
            self.mend(&mut copied, &known[0]);
            others.push(copied);
        }
        others.push(Draft::of(self.pool, &chances, first));

        self.fairest_of(dealt, others)
    }

    /// The lowest count comes first. But in a large pool the mixture may be far from the best, so
    /// there one ticket in a thousand is not bought with a tenth more at the highest.
    fn fairest_of<const W: usize>(&self, first: Draft<W>, others: Vec<Draft<W>>) -> Draft<W> {
        let best_lowest = others
            .iter()
            .chain([&first])
            .map(|draft| self.ends(draft).0)
            .max()
            .unwrap_or(0);
        let may_trade =
            self.classes() > FEW_CLASSES && self.options.tickets >= 1_000 && best_lowest > 1;
        let floor = best_lowest - u32::from(may_trade);

        let merit = |draft: &Draft<W>| {
            let (lowest, highest) = self.ends(draft);
            let weighed = if lowest < best_lowest {
                highest + highest / 10 + 1
            } else {
                highest
            };
            (
                lowest >= floor,
                Reverse(weighed),
                Reverse(draft.tally.worst_miss()),
            )
        };
        others.into_iter().fold(first, |best, other| {
            if merit(&other) > merit(&best) {
                other
            } else {
                best
            }
        })
    }

    /// The lowest count, and the highest if it matters.
    fn ends<const W: usize>(&self, draft: &Draft<W>) -> (u32, u32) {
        let classes = (0..self.excluded.len()).filter(|&class| !self.excluded[class]);
        let counts = classes.map(|class| draft.tally.counts(class));
        let highest = match self.options.fairness {
            Fairness::Narrow => counts.clone().map(|counts| counts.1).max(),
            Fairness::Leximin => None,
        };

        (
            counts.map(|counts| counts.0).min().unwrap_or(0),
            highest.unwrap_or(0),
        )
    }
}
