//! The reservoir as it lies on today's sites.

use std::collections::BTreeMap;

use super::layout::Layout;
use super::{SEAT, Substitution};
use crate::convert::Convert;
use crate::population::Site;
use crate::sortition::Stream;

/// No balance is taken to be larger than this, so that no sum of them overflows.
pub const GREATEST_BALANCE: i64 = SEAT << 20;

pub struct Content {
    /// The seats that it is filled to before a term is taken out.
    pub depth: u64,
    /// The real terms so far.
    pub terms: u32,
    /// Whole seats, the oldest first.
    pub ready: Vec<Ready>,
    /// The masses below one seat that the flight has left on sites which are not large.
    pub fractions: BTreeMap<Site, i64>,
    /// One for each large site.
    pub turns: BTreeMap<Site, Turn>,
    /// In the order of the layout's groups.
    pub balances: Vec<Balance>,
}

#[derive(Clone, Copy)]
pub struct Ready {
    pub site: Site,
    /// The seats that were filled since it became ready.
    pub waited: u64,
}

/// How a large site stands.
#[derive(Clone, Copy)]
pub struct Turn {
    /// Below one seat. Its next seat is ready when this is full.
    pub mass: i64,
    /// The seats drawn for it, minus those due.
    pub ahead: i64,
}

/// How a group stands.
#[derive(Clone, Copy, Default)]
pub struct Balance {
    /// Seats held minus seats due.
    pub ahead: i64,
    /// How far ahead it was at the random start. The choice reckons with this at first.
    pub head_start: i64,
    /// What the reservoir held for it at the start, beyond its share.
    pub surplus: i64,
}

impl Turn {
    /// The first turn is equally likely to come at any time.
    pub fn at_random(stream: &mut Stream) -> Self {
        Self {
            mass: stream.below(SEAT.to_u64()).to_i64(),
            ahead: 0,
        }
    }
}

impl Balance {
    /// As much of `ahead` as one term may try to make good, for a group that is `due` this much.
    pub fn to_mend(self, due: i64) -> i64 {
        let most = SEAT * 200 / 100 + due / 8;
        self.ahead.clamp(-most, most)
    }
}

impl Content {
    /// Nothing, except that each large site is somewhere on the way to its turn.
    pub fn empty(layout: &Layout, stream: &mut Stream) -> Self {
        let large_sites = layout.large_sites();
        Self {
            depth: 0,
            terms: 0,
            ready: Vec::new(),
            fractions: BTreeMap::new(),
            turns: large_sites
                .map(|site| (site, Turn::at_random(stream)))
                .collect(),
            balances: vec![Balance::default(); layout.groups.len()],
        }
    }

    /// All that it holds. A large site counts from half a seat, where it stands on average, so that
    /// a site which becomes large or ceases to be adds nothing on average.
    pub fn masses(&self) -> impl Iterator<Item = (Site, i64)> {
        let ready = self.ready.iter().map(|seat| (seat.site, SEAT));
        let fractions = self.fractions.iter().map(|(&site, &mass)| (site, mass));
        let turns = self.turns.iter();
        let turns = turns.map(|(&site, turn)| (site, turn.mass - SEAT / 2));
        ready.chain(fractions).chain(turns)
    }

    /// Adds mass to a site. Each whole seat of it becomes ready.
    pub fn add(&mut self, site: Site, mass: i64) {
        let held = match self.turns.get_mut(&site) {
            Some(turn) => &mut turn.mass,
            None => self.fractions.entry(site).or_default(),
        };

        *held += mass;
        for _ in 0..*held / SEAT {
            self.ready.push(Ready { site, waited: 0 });
        }
        *held %= SEAT;
    }

    /// Categories stand as the account says. Ranges are in no account, so they are counted here.
    pub fn take_account(
        &mut self,
        layout: &Layout,
        ahead: &[Vec<i64>],
        substitutions: &[Substitution],
    ) {
        let is_site = |site: Site| site.to_usize() < layout.population.sites();
        let moves = substitutions
            .iter()
            .filter(|seat| is_site(seat.drawn) && is_site(seat.seated))
            .flat_map(|seat| [(seat.drawn, -SEAT), (seat.seated, SEAT)]);
        let moved = layout.by_group(moves);

        for (column, groups) in layout.columns.iter().enumerate() {
            for (value, group) in groups.clone().enumerate() {
                let balance = &mut self.balances[group];
                let stated = if layout.groups[group].is_range {
                    balance.ahead + moved[group]
                } else {
                    let of_value = ahead.get(column).and_then(|values| values.get(value));
                    of_value.copied().unwrap_or(0)
                };
                balance.ahead = stated.clamp(-GREATEST_BALANCE, GREATEST_BALANCE);
            }
        }
    }

    /// Takes out the ready seats at these places, and books them. Returns their sites.
    pub fn seat(&mut self, layout: &Layout, chosen: &[usize]) -> Vec<Site> {
        let sites: Vec<Site> = chosen.iter().map(|&at| self.ready[at].site).collect();
        self.book(layout, &sites);

        let mut is_chosen = vec![false; self.ready.len()];
        for &at in chosen {
            is_chosen[at] = true;
        }

        let longest_wait = 2 * self.patience();
        let mut is_chosen = is_chosen.into_iter();
        self.ready.retain_mut(|seat| {
            seat.waited += u64::from(layout.seats);
            is_chosen.next() == Some(false) && seat.waited < longest_wait
        });
        sites
    }

    /// A ready seat is overdue once this many others were filled. After twice as many it is dropped,
    /// which happens only if its site has nobody to take it.
    pub fn patience(&self) -> u64 {
        4 * self.depth
    }

    /// Lets the choice forget the random start, and so aim at the true account.
    pub fn fade_head_starts(&mut self) {
        self.terms = self.terms.saturating_add(1);
        if i64::from(self.terms) >= 10 {
            for balance in &mut self.balances {
                balance.head_start = balance.head_start * 90 / 100;
            }
        }
    }

    fn book(&mut self, layout: &Layout, sites: &[Site]) {
        let held = layout.by_group(sites.iter().map(|&site| (site, SEAT)));
        for ((balance, group), held) in self.balances.iter_mut().zip(&layout.groups).zip(held) {
            balance.ahead += held - layout.due(group.people);
        }

        for (&site, turn) in &mut self.turns {
            turn.ahead -= layout.due(layout.people_on(site));
        }
        for site in sites {
            if let Some(turn) = self.turns.get_mut(site) {
                turn.ahead += SEAT;
            }
        }
    }
}
