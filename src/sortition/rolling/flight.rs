//! The flight of the cube method, with no landing: masses move at random until few are fractional.
//!
//! Up to one mass for each total is kept in a basis. Each further mass gives, with those, one
//! direction that changes no total. We go along it, one way or the other at the odds that keep every
//! expectation, until some mass is nothing or a whole seat. Masses come along the tour, so moves
//! are mostly between near sites.
//!
//! Directions are found in fixed point, and so balance only very nearly. Whatever they are, only
//! whole multiples of them are taken, so an error cannot change a chance.

use std::mem;

use super::SEAT;
use super::layout::Layout;
use crate::convert::Convert;
use crate::population::Site;
use crate::sortition::{Progress, Stream};

/// In flight, a seat is this much finer than elsewhere.
const FINER: i64 = 1 << 40;
const WHOLE: i64 = SEAT * FINER;

/// The bits after the point in the inverse of the basis.
const PRECISION: u32 = 36;
const ONE: i64 = 1 << PRECISION;
/// Anything smaller is taken for the noise of fixed point.
const NEGLIGIBLE: u64 = 1 << (PRECISION - 15);
/// A direction has this many bits less, which leaves room for many multiples of it.
const COARSER: u32 = 8;

/// The inverse is worked out afresh after this many changes for each total, before errors add up.
const CHANGES_A_TOTAL: usize = 4;

/// Says yes with the first number's chances out of the second.
pub type Coin<'a> = &'a mut dyn FnMut(u64, u64) -> bool;

/// Takes masses below one seat. Returns those that are left: whole seats, and a fraction for each
/// total at most.
pub fn fly(
    layout: &Layout,
    masses: &[(Site, i64)],
    stream: &mut Stream,
    progress: &dyn Progress,
) -> Vec<(Site, i64)> {
    let mut coin = |favourable, possible| stream.below(possible) < favourable;
    fly_with_coin(layout, masses, &mut coin, progress)
}

/// Takes any coin, so that tests can follow every way in which it may fall.
pub fn fly_with_coin(
    layout: &Layout,
    masses: &[(Site, i64)],
    coin: Coin,
    progress: &dyn Progress,
) -> Vec<(Site, i64)> {
    let mut flight = Flight::new(layout);
    for &(site, mass) in masses {
        progress.stop_if_asked();
        let amount = mass * FINER;
        flight.admit(Mass { site, amount }, coin);

        if flight.changes > CHANGES_A_TOTAL * layout.totals {
            flight.refresh(coin);
        }
    }

    let mut left: Vec<(Site, i64)> = flight.whole.iter().map(|&site| (site, SEAT)).collect();
    for Mass { site, amount } in flight.basis.into_iter().flatten() {
        let rounds_up = coin((amount % FINER).to_u64(), FINER.to_u64());
        left.push((site, amount / FINER + i64::from(rounds_up)));
    }
    left
}

#[derive(Clone, Copy)]
struct Mass {
    site: Site,
    /// From 0 to `WHOLE`.
    amount: i64,
}

/// How often a direction can be taken, and the slot of the mass that then stops it. The newcomer
/// has no slot.
#[derive(Clone, Copy)]
struct Room {
    times: i64,
    slot: Option<usize>,
}

struct Flight<'a> {
    layout: &'a Layout<'a>,
    /// A slot for each total.
    basis: Vec<Option<Mass>>,
    /// By total and then by slot: the mix of slots that adds one to that total alone.
    inverse: Vec<Vec<i64>>,
    /// Of the inverse, since it was fresh.
    changes: usize,
    whole: Vec<Site>,
}

impl<'a> Flight<'a> {
    fn new(layout: &'a Layout) -> Self {
        Self {
            layout,
            basis: vec![None; layout.totals],
            inverse: identity(layout.totals),
            changes: 0,
            whole: Vec::new(),
        }
    }

    fn refresh(&mut self, coin: Coin) {
        let masses = mem::replace(&mut self.basis, vec![None; self.layout.totals]);
        self.inverse = identity(self.layout.totals);
        for mass in masses.into_iter().flatten() {
            self.admit(mass, coin);
        }
        self.changes = 0;
    }

    /// Gives the newcomer an empty slot if the basis cannot balance it, and else makes one move.
    fn admit(&mut self, mut newcomer: Mass, coin: Coin) {
        let mix = self.mix_like(newcomer.site);

        let needed = (0..mix.len()).filter(|&slot| self.basis[slot].is_none() && mix[slot] != 0);
        if let Some(slot) = needed.max_by_key(|&slot| mix[slot].unsigned_abs()) {
            self.replace(slot, newcomer, &mix);
            return;
        }

        let settled = match self.push(&mut newcomer, &mix, coin) {
            Some(slot) => self.replace(slot, newcomer, &mix),
            None => Some(newcomer),
        };

        // Whole multiples of a direction leave it a hair from 0 or from a seat.
        if let Some(Mass { site, amount }) = settled
            && coin(amount.to_u64(), WHOLE.to_u64())
        {
            self.whole.push(site);
        }
    }

    /// By slot, the mix that adds to the totals what a mass on this site does.
    fn mix_like(&self, site: Site) -> Vec<i64> {
        let mut mix = vec![0i64; self.basis.len()];
        for total in self.layout.totals_at(site) {
            for (sum, &part) in mix.iter_mut().zip(&self.inverse[total]) {
                *sum = sum.wrapping_add(part);
            }
        }

        for part in &mut mix {
            if part.unsigned_abs() < NEGLIGIBLE {
                *part = 0;
            }
        }
        mix
    }

    /// Trades the newcomer against its mix, as far as it goes. Returns the slot that stopped it.
    fn push(&mut self, newcomer: &mut Mass, mix: &[i64], coin: Coin) -> Option<usize> {
        let gain = ONE >> COARSER;
        let room = |times| Room { times, slot: None };
        let mut forwards = room((WHOLE - newcomer.amount) / gain);
        let mut backwards = room(newcomer.amount / gain);

        for (slot, (mass, &part)) in self.basis.iter().zip(mix).enumerate() {
            let loss = coarse(part);
            if let Some(Mass { amount, .. }) = *mass
                && loss != 0
            {
                let (falling, rising) = if loss > 0 {
                    (&mut forwards, &mut backwards)
                } else {
                    (&mut backwards, &mut forwards)
                };
                falling.narrow(amount, loss.abs(), slot);
                rising.narrow(WHOLE - amount, loss.abs(), slot);
            }
        }

        let both = forwards.times + backwards.times;
        let (times, stop) = if both == 0 || coin(backwards.times.to_u64(), both.to_u64()) {
            (forwards.times, forwards.slot)
        } else {
            (-backwards.times, backwards.slot)
        };

        newcomer.amount += times * gain;
        for (mass, &part) in self.basis.iter_mut().zip(mix) {
            if let Some(mass) = mass {
                mass.amount -= times * coarse(part);
            }
        }
        stop
    }

    /// Puts the newcomer into a slot, by one step of elimination. Returns the mass that had it.
    ///
    /// The arithmetic wraps only for a basis that is all but singular, and that costs only balance.
    fn replace(&mut self, slot: usize, newcomer: Mass, mix: &[i64]) -> Option<Mass> {
        for parts in self.inverse.iter_mut().filter(|parts| parts[slot] != 0) {
            let factor = low_bits((i128::from(parts[slot]) << PRECISION) / i128::from(mix[slot]));
            for (part, &of_mix) in parts.iter_mut().zip(mix) {
                let product = i128::from(factor) * i128::from(of_mix);
                *part = part.wrapping_sub(low_bits((product + i128::from(ONE / 2)) >> PRECISION));
            }
            parts[slot] = factor;
        }

        self.changes += 1;
        self.basis[slot].replace(newcomer)
    }
}

impl Room {
    /// Allows for a mass that has `space` left, and uses `step` of it each time.
    fn narrow(&mut self, space: i64, step: i64, slot: usize) {
        // Multiplying first spares most divisions.
        if i128::from(self.times) * i128::from(step) > i128::from(space) {
            self.times = space / step;
            self.slot = Some(slot);
        }
    }
}

fn identity(size: usize) -> Vec<Vec<i64>> {
    let mut rows = vec![vec![0; size]; size];
    for (at, row) in rows.iter_mut().enumerate() {
        row[at] = ONE;
    }
    rows
}

/// A part of a mix as a part of a direction, rounded to the nearest.
fn coarse(part: i64) -> i64 {
    ((part >> (COARSER - 1)) + 1) >> 1
}

#[inline]
#[expect(clippy::as_conversions, reason = "truncation is meant")]
fn low_bits(number: i128) -> i64 {
    number as i64
}
