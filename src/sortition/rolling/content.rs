//! The reservoir as it lies on today's sites.

use std::collections::BTreeMap;

use super::layout::Layout;
use super::{SEAT, Substitution};
use crate::convert::Convert;
use crate::population::Site;
use crate::sortition::Stream;

/// A ready seat is overdue once the reservoir has turned over this many times.
const PATIENCE: u64 = 8;

/// Head starts count in full for this many terms, and then lose a tenth each term.
const UNFADED_TERMS: u32 = 10;

/// No gap is taken to be larger than this, so that no sum of them overflows.
pub const GREATEST_GAP: i64 = SEAT << 20;

pub struct Content {
    /// The seats that it is filled to before a term is taken out.
    pub depth: u64,
    /// The real terms so far.
    pub terms: u32,
    /// Whole seats, the oldest first.
    pub ready: Vec<Ready>,
    /// The masses below one seat that the flight has left on sites outside the blocks.
    pub fractions: BTreeMap<Site, i64>,
    /// By block, its mass below one seat. Its next seat is ready when that is full.
    pub block_masses: Vec<i64>,
    /// In the order of the layout's groups.
    pub standings: Vec<Standing>,
}

#[derive(Clone, Copy)]
pub struct Ready {
    pub site: Site,
    /// The seats that were filled since it became ready.
    pub waited: u64,
}

/// How a group stands.
///
/// The pour keeps `ahead` plus the group's content equal to its share of the content plus `surplus`.
/// The choice aims at `ahead + head_start = 0`. Both offsets are set by the random start, and are 0
/// for a group that appears later. Only `head_start` fades.
#[derive(Clone, Copy, Default)]
pub struct Standing {
    /// Seats held minus seats due.
    pub ahead: i64,
    /// How far ahead it was at the random start. The choice reckons with this at first.
    pub head_start: i64,
    /// What the reservoir held for it at the start, beyond its share.
    pub surplus: i64,
}

impl Standing {
    /// As much of `ahead` as one term may try to make good, for a group that is `due` this much.
    pub fn capped_gap(self, due: i64) -> i64 {
        let most = 2 * SEAT + due / 8;
        self.ahead.clamp(-most, most)
    }
}

impl Content {
    /// Nothing, except that each block is a uniform part of the way to its turn.
    pub fn empty(layout: &Layout, stream: &mut Stream) -> Self {
        let blocks = layout.blocks.list.iter();
        Self {
            depth: 0,
            terms: 0,
            ready: Vec::new(),
            fractions: BTreeMap::new(),
            block_masses: blocks.map(|_| any_fraction(stream)).collect(),
            standings: vec![Standing::default(); layout.groups.len()],
        }
    }

    /// All that it holds. A block counts from half a seat, where it stands on average, so that one
    /// which appears or vanishes adds nothing on average.
    pub fn masses(&self, layout: &Layout) -> impl Iterator<Item = (Site, i64)> {
        let ready = self.ready.iter().map(|seat| (seat.site, SEAT));
        let fractions = self.fractions.iter().map(|(&site, &mass)| (site, mass));
        let block_masses = self.block_masses_on_sites(layout);
        ready
            .chain(fractions)
            .chain(block_masses.map(|(site, mass)| (site, mass - SEAT / 2)))
    }

    /// Each block's mass, on the site that stands for it.
    pub fn block_masses_on_sites(&self, layout: &Layout) -> impl Iterator<Item = (Site, i64)> {
        let sites = layout.blocks.list.iter().map(|sites| sites[0]);
        sites.zip(self.block_masses.iter().copied())
    }

    /// Adds mass to a site. Each whole seat of it becomes ready.
    pub fn add(&mut self, layout: &Layout, site: Site, mass: i64) {
        let held = match layout.blocks.of(site) {
            Some(block) => &mut self.block_masses[block],
            None => self.fractions.entry(site).or_default(),
        };

        let sum = *held + mass;
        *held = sum % SEAT;
        self.make_ready(site, sum / SEAT);
    }

    pub fn make_ready(&mut self, site: Site, seats: i64) {
        self.ready
            .extend((0..seats).map(|_| Ready { site, waited: 0 }));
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
                let standing = &mut self.standings[group];
                let stated = if layout.groups[group].is_range {
                    standing.ahead + moved[group]
                } else {
                    let of_value = ahead.get(column).and_then(|values| values.get(value));
                    of_value.copied().unwrap_or(0)
                };
                standing.ahead = stated.clamp(-GREATEST_GAP, GREATEST_GAP);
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
        PATIENCE * self.depth
    }

    /// Lets the choice forget the random start, and so aim at the true account.
    pub fn fade_head_starts(&mut self) {
        self.terms = self.terms.saturating_add(1);
        if self.terms >= UNFADED_TERMS {
            for standing in &mut self.standings {
                standing.head_start = standing.head_start * 9 / 10;
            }
        }
    }

    fn book(&mut self, layout: &Layout, sites: &[Site]) {
        let held = layout.by_group(sites.iter().map(|&site| (site, SEAT)));
        for ((standing, group), held) in self.standings.iter_mut().zip(&layout.groups).zip(held) {
            standing.ahead += held - layout.due(group.people);
        }
    }
}

/// Uniform below one seat.
pub fn any_fraction(stream: &mut Stream) -> i64 {
    stream.below(SEAT.to_u64()).to_i64()
}
