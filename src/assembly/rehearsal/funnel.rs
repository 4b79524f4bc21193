//! What became of a rehearsal's letters, by term and by group.

use std::collections::BTreeMap;

use crate::assembly::account::{Holdings, in_seats};
use crate::assembly::sealed::TermPool;
use crate::assembly::volunteers::Turnout;
use crate::convert::Convert;
use crate::lottery::Checked;

/// By a feature's name and a value's key. Letters count only where the register holds the feature.
pub(super) type Turnouts = BTreeMap<(String, String), Turnout>;

#[derive(Default)]
pub struct Funnel {
    pub terms: Vec<TermFunnel>,
    /// By a feature's name and a value's key.
    pub groups: BTreeMap<(String, String), GroupFunnel>,
    /// By feature, how many answers were made up because no cell gave one.
    pub invented: BTreeMap<String, u64>,
}

#[derive(Clone, Copy, Debug)]
pub struct TermFunnel {
    pub letters: u64,
    pub mailings: u32,
    pub volunteers: usize,
    /// By how many seats each gave way.
    pub shares_gave: u32,
    pub account_gave: u32,
    pub chances: Chances,
    /// The largest gap between a group's seats and its share, in the panel as it was seated.
    pub panel_off: f64,
    /// The same for all terms so far.
    pub so_far_off: f64,
}

/// Those of one pool, from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Chances {
    /// What everybody would have without quotas.
    pub even: f64,
    /// Among those who can sit at all.
    pub lowest: f64,
    pub highest: f64,
    /// The share of the pool that is on no possible panel.
    pub shut_out: f64,
}

/// Sums over the terms.
#[derive(Clone, Debug, Default)]
pub struct GroupFunnel {
    pub label: String,
    /// The places of its feature and value in a census.
    pub place: (usize, usize),
    pub letters: u64,
    pub volunteers: u64,
    /// Of all its volunteers together.
    pub chances: f64,
    pub seats: f64,
    pub due: f64,
}

impl Chances {
    pub(super) fn of(pool: &TermPool, checked: &Checked) -> Self {
        let volunteers = pool.volunteers.len().to_f64();
        let tickets = f64::from(checked.tickets);

        Self {
            even: f64::from(pool.seats) / volunteers,
            lowest: f64::from(checked.lowest) / tickets,
            highest: f64::from(checked.highest) / tickets,
            shut_out: checked.excluded.len().to_f64() / volunteers,
        }
    }
}

impl Funnel {
    pub(super) fn count_groups(
        &mut self,
        pool: &TermPool,
        checked: &Checked,
        turnouts: &Turnouts,
        seated: &Holdings,
    ) {
        let mut balances = seated.lines(&pool.census).map(|line| line.balance);

        for (place, feature) in pool.census.features.iter().enumerate() {
            for (value, key) in feature.keys.iter().enumerate() {
                let balance = balances.next().unwrap_or_default();
                let mut group = GroupFunnel {
                    label: feature.labels[value].clone(),
                    place: (place, value),
                    seats: in_seats(balance.held),
                    due: in_seats(balance.due),
                    ..GroupFunnel::default()
                };

                for (person, &count) in pool.people.iter().zip(&checked.counts) {
                    if person.values[place].to_usize() == value {
                        group.volunteers += 1;
                        group.chances += f64::from(count) / f64::from(checked.tickets);
                    }
                }

                let name = (feature.name.clone(), key.clone());
                group.letters = turnouts.get(&name).map_or(0, |turnout| turnout.letters);
                self.groups.entry(name).or_default().add(&group);
            }
        }
    }
}

impl GroupFunnel {
    pub fn add(&mut self, other: &Self) {
        self.label.clone_from(&other.label);
        self.place = other.place;
        self.letters += other.letters;
        self.volunteers += other.volunteers;
        self.chances += other.chances;
        self.seats += other.seats;
        self.due += other.due;
    }
}
