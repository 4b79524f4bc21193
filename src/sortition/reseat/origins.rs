//! Tells, in one feature, a value that was replaced from people who merely moved.
//!
//! Those who merely move must change pools. Otherwise the students' pools would keep every
//! graduate, and take in every new student too.

use std::collections::{BTreeMap, BTreeSet};

use crate::convert::Convert;
use crate::population::{CategoryColumn, Site, Value};

/// A flow is large if it takes one in so many of those who are left of a value.
const LARGE_FLOW: u64 = 10;

/// A committed value and one of today's, each as its place among the keys of its time.
type Flow = (usize, usize);

/// The committed value for which somebody counts, or `None` for the value that they have today.
type Origin = Option<usize>;

/// How many of one value's people count for each origin.
type Shares = BTreeMap<Origin, u64>;

/// How people have gone from value to value since the commitment.
pub(super) struct Flows<'a> {
    then: &'a CategoryColumn,
    now: &'a CategoryColumn,
    /// By today's value: the same as committed, unless it is new.
    same: Vec<Option<usize>>,
    /// By today's value.
    stayed: Vec<u64>,
    moved: BTreeMap<Flow, u64>,
    /// By committed value: those who are still eligible, whatever their value now.
    remaining: Vec<u64>,
}

/// For which value everybody counts.
pub(super) struct Origins<'a> {
    then: &'a CategoryColumn,
    now: &'a CategoryColumn,
    followed: BTreeSet<Flow>,
    /// By today's value, unless all its people count for itself.
    newcomers: Vec<Option<Dealer>>,
}

impl<'a> Flows<'a> {
    pub fn new(then: &'a CategoryColumn, now: &'a CategoryColumn) -> Self {
        Self {
            then,
            now,
            same: now.keys.iter().map(|key| then.find(key)).collect(),
            stayed: vec![0; now.keys.len()],
            moved: BTreeMap::new(),
            remaining: vec![0; then.keys.len()],
        }
    }

    pub fn add(&mut self, was: Option<Site>, site: Site, people: u64) {
        let Some(was) = was else {
            return;
        };
        let from = value_at(self.then, was);
        let to = value_at(self.now, site);

        self.remaining[from] += people;
        if self.same[to] == Some(from) {
            self.stayed[to] += people;
        } else {
            *self.moved.entry((from, to)).or_default() += people;
        }
    }

    /// Nothing if everybody counts for the value that they have today.
    pub fn origins(self) -> Option<Origins<'a>> {
        let followed = self.followed();
        let mut shares = self.shares(&followed);
        self.bequeath_lost_values(&mut shares);

        let newcomers: Vec<_> = shares.into_iter().map(Dealer::new).collect();
        newcomers.iter().any(Option::is_some).then_some(Origins {
            then: self.then,
            now: self.now,
            followed,
            newcomers,
        })
    }

    /// Those out of a value that has gone, and those into a new one. The large ones too, if that
    /// leaves the values no further from their committed shares.
    fn followed(&self) -> BTreeSet<Flow> {
        let mut certain = BTreeSet::new();
        let mut with_large = BTreeSet::new();
        for (&(from, to), &people) in &self.moved {
            let is_certain = self.is_gone(from) || self.same[to].is_none();
            if is_certain {
                certain.insert((from, to));
            }
            if is_certain || people * LARGE_FLOW >= self.remaining[from] {
                with_large.insert((from, to));
            }
        }

        if self.gap(&with_large) <= self.gap(&certain) {
            with_large
        } else {
            certain
        }
    }

    fn is_gone(&self, committed: usize) -> bool {
        self.now.find(&self.then.keys[committed]).is_none()
    }

    /// By today's value, leaving newcomers out.
    fn shares(&self, followed: &BTreeSet<Flow>) -> Vec<Shares> {
        let own = |&people: &u64| Shares::from([(None, people)]);
        let mut shares: Vec<Shares> = self.stayed.iter().map(own).collect();

        for (&(from, to), &people) in &self.moved {
            let origin = followed.contains(&(from, to)).then_some(from);
            *shares[to].entry(origin).or_default() += people;
        }
        shares
    }

    /// How far all values together would be from their committed shares.
    fn gap(&self, followed: &BTreeSet<Flow>) -> u128 {
        let mut counted = vec![0; self.then.keys.len()];
        let mut with_new_values = 0;

        for (value, shares) in self.shares(followed).iter().enumerate() {
            let people = self.now.people[value];
            let known: u64 = shares.values().sum();

            for (origin, &share) in shares {
                let with_newcomers = match known {
                    0 => people,
                    _ => part(people, share, known),
                };
                match origin.or(self.same[value]) {
                    Some(committed) => counted[committed] += with_newcomers,
                    None => with_new_values += with_newcomers,
                }
            }
        }

        let all_then = u128::from(self.then.people.iter().sum::<u64>());
        let all_now = u128::from(self.now.people.iter().sum::<u64>());
        let pairs = self.then.people.iter().zip(counted);
        let gaps = pairs
            .map(|(&then, now)| (u128::from(then) * all_now).abs_diff(u128::from(now) * all_then));
        gaps.sum::<u128>() + u128::from(with_new_values) * all_then
    }

    /// Where ids are made of values, as in a census table, a renamed value's rows all leave and
    /// others join. Newcomers then count for the lost values, if they are about as many.
    fn bequeath_lost_values(&self, shares: &mut [Shares]) {
        let is_lost = |&value: &usize| self.remaining[value] == 0 && self.is_gone(value);
        let lost: Vec<usize> = (0..self.then.keys.len()).filter(is_lost).collect();
        let lost_people: u64 = lost.iter().map(|&value| self.then.people[value]).sum();

        for (heir, gain) in self.heirs(lost_people, shares) {
            let known: u64 = shares[heir].values().sum();
            let other_newcomers = self.now.people[heir] - known - gain;

            // From here on the heir's shares are of its newcomers, who alone are dealt out by them.
            let of_newcomers = |(&origin, &people): (&Origin, &u64)| {
                (origin, part(other_newcomers, people, known.max(1)))
            };
            let mut newcomers: Shares = shares[heir].iter().map(of_newcomers).collect();
            if known == 0 {
                newcomers.insert(None, other_newcomers);
            }
            for &value in &lost {
                let share = part(gain, self.then.people[value], lost_people);
                newcomers.insert(Some(value), share);
            }
            shares[heir] = newcomers;
        }
    }

    /// The values that only newcomers have, or else one that newcomers have swelled. Each comes with
    /// its gain.
    fn heirs(&self, lost_people: u64, shares: &[Shares]) -> Vec<(usize, u64)> {
        let fits = |gain: u64| gain > 0 && are_about_as_many(gain, lost_people);

        let mut new = Vec::new();
        let mut swelled = Vec::new();
        for (value, &people) in self.now.people.iter().enumerate() {
            let newcomers = people - shares[value].values().sum::<u64>();
            match self.same[value] {
                Some(same) => {
                    let gain = people.saturating_sub(self.then.people[same]);
                    swelled.push((value, gain.min(newcomers)));
                }
                None if newcomers == people => new.push((value, people)),
                None => {}
            }
        }

        if fits(new.iter().map(|&(_, gain)| gain).sum()) {
            return new;
        }
        let fitting = swelled.into_iter().filter(|&(_, gain)| fits(gain));
        Vec::from_iter(fitting.min_by_key(|&(_, gain)| gain.abs_diff(lost_people)))
    }
}

impl Origins<'_> {
    /// Whether such people may count for another value than they have today.
    pub fn concerns(&self, was: Option<Site>, site: Site) -> bool {
        let to = value_at(self.now, site);

        self.newcomers[to].is_some()
            && was.is_none_or(|was| self.followed.contains(&(value_at(self.then, was), to)))
    }

    /// Divides people of one row by their origins.
    pub fn of(&mut self, was: Option<Site>, site: Site, people: u64) -> Vec<(Origin, u64)> {
        let to = value_at(self.now, site);

        match (was, &mut self.newcomers[to]) {
            (None, Some(dealer)) => dealer.deal(people),
            (None, None) => vec![(None, people)],
            (Some(was), _) => {
                let from = value_at(self.then, was);
                vec![(self.followed.contains(&(from, to)).then_some(from), people)]
            }
        }
    }

    pub fn restore(&self, origin: Origin, values: &mut [Value]) {
        if let Some(committed) = origin {
            values[self.then.feature] = Value::Category {
                key: self.then.keys[committed].clone(),
                label: self.then.labels[committed].clone(),
            };
        }
    }
}

/// Deals one value's newcomers out to its origins, so that each always has about its share.
struct Dealer {
    shares: Vec<(Origin, u64)>,
    dealt: Vec<u64>,
}

impl Dealer {
    fn new(shares: Shares) -> Option<Self> {
        let has_other_origin = shares.keys().any(Option::is_some);
        has_other_origin.then(|| Self {
            dealt: vec![0; shares.len()],
            shares: shares.into_iter().collect(),
        })
    }

    fn deal(&mut self, people: u64) -> Vec<(Origin, u64)> {
        let all_shares = self.shares.iter().map(|&(_, share)| share).sum::<u64>();
        let all_dealt = people + self.dealt.iter().sum::<u64>();

        let whole_part = |&(_, share): &(Origin, u64)| part(people, share, all_shares.max(1));
        let mut hands: Vec<u64> = self.shares.iter().map(whole_part).collect();
        for _ in hands.iter().sum()..people {
            let shortfall = |&at: &usize| {
                let due = i128::from(all_dealt) * i128::from(self.shares[at].1);
                due - i128::from(self.dealt[at] + hands[at]) * i128::from(all_shares)
            };
            let furthest_behind = (0..hands.len()).max_by_key(shortfall).unwrap_or(0);
            hands[furthest_behind] += 1;
        }

        for (dealt, hand) in self.dealt.iter_mut().zip(&hands) {
            *dealt += hand;
        }
        let origins = self.shares.iter().map(|&(origin, _)| origin);
        origins.zip(hands).filter(|&(_, hand)| hand > 0).collect()
    }
}

/// Whether the fewer are at least three quarters of the others. Seats depend on this threshold.
fn are_about_as_many(one: u64, other: u64) -> bool {
    4 * one.min(other) >= 3 * one.max(other)
}

fn value_at(column: &CategoryColumn, site: Site) -> usize {
    column.of_site[site.to_usize()].to_usize()
}

/// `share` parts in `whole` of so many people, rounded down.
fn part(people: u64, share: u64, whole: u64) -> u64 {
    (u128::from(people) * u128::from(share) / u128::from(whole)).to_u64()
}
