//! Raises the lowest chance, or lowers the highest, as far as it will go; then does so for the rest.
//!
//! A level that cannot be met yields a cut, and the cut names the next level to try. This is
//! Newton's method, and it ends on the best level. The last cut then shows whose chances have no
//! room left to move.

use crate::convert::Convert;
use crate::lottery::outcome::Fairness;
use crate::lottery::pool::Pool;

/// A smaller share of a cut's greatest score is a rounding error.
const LEAST_SCORE: f64 = 1e-7;
/// Rounding errors may make the two ends cross by this much.
const OVERLAP: f64 = 1e-7;

/// The mean seats for each class that lotteries can give.
pub trait Attainable {
    /// Looks for seats within these bounds.
    fn find(&mut self, bounds: &[(f64, f64)]) -> Found;
}

pub enum Found {
    Seats(Vec<f64>),
    /// There are none, since none within the bounds meet this.
    Cut(Cut),
    GaveUp,
}

/// Each class's seats times its score add up to `need` or more, in every lottery.
pub struct Cut {
    pub scores: Vec<f64>,
    pub need: f64,
    /// The weights of the pool's rows, if it is made of those.
    pub weights: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum End {
    Lowest,
    Highest,
}

/// One end, as far in as it goes.
pub struct Pushed {
    pub level: f64,
    /// What stops it. Nothing, if all who are still free can have the same chance.
    pub cut: Option<Cut>,
    seats: Vec<f64>,
}

/// What is settled so far.
pub struct Squeeze {
    seats: f64,
    sizes: Vec<f64>,
    fixed: Vec<Option<f64>>,
    /// The other classes' chances lie between these two.
    pub floor: f64,
    ceiling: f64,
}

/// The chance of each class's members. Nothing if no attainable chances were found at all.
pub fn fairest(
    pool: &Pool,
    excluded: &[bool],
    fairness: Fairness,
    attainable: &mut dyn Attainable,
) -> Option<Vec<f64>> {
    let ends: &[End] = match fairness {
        Fairness::Narrow => &[End::Lowest, End::Highest],
        Fairness::Leximin => &[End::Lowest],
    };

    let mut squeeze = Squeeze::new(pool, excluded);
    let mut seats = None;
    for &end in ends.iter().cycle() {
        let Some(pushed) = squeeze.push(end, attainable) else {
            break;
        };

        let any_fixed = squeeze.fix(end, &pushed);
        seats = Some(pushed.seats);
        if !any_fixed {
            break;
        }
    }

    let chances = seats?
        .into_iter()
        .zip(squeeze.sizes)
        .map(|(seats, size)| (seats / size).clamp(0.0, 1.0));
    Some(chances.collect())
}

impl Squeeze {
    pub fn new(pool: &Pool, excluded: &[bool]) -> Self {
        Self {
            seats: pool.seats().to_f64(),
            sizes: pool
                .classes()
                .iter()
                .map(|class| class.members.len().to_f64())
                .collect(),
            fixed: excluded
                .iter()
                .map(|excluded| excluded.then_some(0.0))
                .collect(),
            floor: 0.0,
            ceiling: 1.0,
        }
    }

    /// Nothing if no class is free, no level can be met, or the search gave up.
    pub fn push(&self, end: End, attainable: &mut dyn Attainable) -> Option<Pushed> {
        let mut level = self.mean_of_the_free()?;
        let mut last_cut = None;

        while (self.floor - OVERLAP..=self.ceiling + OVERLAP).contains(&level) {
            level = level.max(self.floor).min(self.ceiling);

            let cut = match attainable.find(&self.bounds(end, level)) {
                Found::Seats(seats) => {
                    return Some(Pushed {
                        level,
                        cut: last_cut,
                        seats,
                    });
                }
                Found::Cut(cut) => cut,
                Found::GaveUp => return None,
            };

            let next = self.level_allowed(end, &cut);
            let retreats = match end {
                End::Lowest => next < level && level > self.floor,
                End::Highest => next > level && level < self.ceiling,
            };
            if !retreats {
                return None;
            }

            level = next;
            last_cut = Some(cut);
        }
        None
    }

    fn mean_of_the_free(&self) -> Option<f64> {
        let mut seats = self.seats;
        let mut people = 0.0;
        for (fixed, size) in self.fixed.iter().zip(&self.sizes) {
            match fixed {
                Some(chance) => seats -= chance * size,
                None => people += size,
            }
        }

        (people > 0.0).then(|| seats / people)
    }

    /// Each class's least and most seats, with one end at this level.
    pub fn bounds(&self, end: End, level: f64) -> Vec<(f64, f64)> {
        let (low, high) = match end {
            End::Lowest => (level, self.ceiling),
            End::Highest => (self.floor, level),
        };

        (self.fixed.iter().zip(&self.sizes))
            .map(|(fixed, size)| (fixed.unwrap_or(low) * size, fixed.unwrap_or(high) * size))
            .collect()
    }

    /// The level at which the cut is just met. It is not finite if the level makes no difference.
    fn level_allowed(&self, end: End, cut: &Cut) -> f64 {
        let (need, above, below) = self.sums(cut);

        match end {
            End::Lowest => (above * self.ceiling - need) / below,
            End::Highest => (need + below * self.floor) / above,
        }
    }

    /// What the free classes must bring, and the sizes of their positive and negative scores.
    pub fn sums(&self, cut: &Cut) -> (f64, f64, f64) {
        let mut need = cut.need;
        let mut above = 0.0;
        let mut below = 0.0;
        for ((fixed, size), &score) in self.fixed.iter().zip(&self.sizes).zip(&cut.scores) {
            match fixed {
                Some(chance) => need -= score * size * chance,
                None if score > 0.0 => above += score * size,
                None => below -= score * size,
            }
        }

        (need, above, below)
    }

    /// The cut is only just met, so whoever has a score must stay at the end that serves it.
    fn fix(&mut self, end: End, pushed: &Pushed) -> bool {
        match end {
            End::Lowest => self.floor = pushed.level,
            End::Highest => self.ceiling = pushed.level,
        }
        let Some(cut) = &pushed.cut else {
            return false;
        };

        let greatest = cut
            .scores
            .iter()
            .map(|score| score.abs())
            .fold(0.0, f64::max);
        let mut any_fixed = false;
        for (fixed, &score) in self.fixed.iter_mut().zip(&cut.scores) {
            if fixed.is_none() && score.abs() > LEAST_SCORE * greatest {
                *fixed = Some(if score > 0.0 {
                    self.ceiling
                } else {
                    self.floor
                });
                any_fixed = true;
            }
        }

        any_fixed
    }
}
