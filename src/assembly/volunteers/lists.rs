//! The call lists of a term from volunteers. For each seat, the member who was drawn comes first.
//! Then come the other volunteers: those who keep the quotas, then the nearest, then by lot.
//!
//! `lottery::alternates::Replacement` does the like for `allot select`, but gives one set of
//! replacements at once. Waves need a fixed order for each seat, to ask several people at a time.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::recruitment::ClosedPool;
use crate::assembly::account::SEAT;
use crate::assembly::member::{Member, Seating};
use crate::assembly::sealed::Origin;
use crate::convert::Convert;
use crate::numbering::SeatIndex;
use crate::sortition::{Seed, Stream};

/// Seats that fall vacant together are chosen for in turn, and each choice can better the others.
const PASSES: usize = 3;

/// What a released term keeps of its pool.
#[derive(Clone)]
pub struct PoolBasis {
    pub closed: Arc<ClosedPool>,
    /// Each with the seat of the member whom they are like.
    pub alternates: Vec<Seating>,
    /// Those whose details have been erased, and whom nobody could reach.
    pub forgotten: BTreeSet<Member>,
}

/// A term's seats as they stand.
pub struct SeatHolders<'a> {
    pub drawn: &'a [Member],
    /// With `None` where a seat is vacant.
    pub seated: &'a [Option<Member>],
}

pub struct PoolLists<'a> {
    basis: &'a PoolBasis,
    /// In the order of the term's lot.
    candidates: Vec<Candidate>,
    /// For each volunteer, the quotas that count them.
    quotas_of: Vec<Vec<usize>>,
    /// By feature and value.
    dues: Vec<Vec<i64>>,
    /// Today's, for each volunteer.
    households: Vec<Option<u64>>,
}

/// A volunteer who could sit today.
#[derive(Clone, Copy)]
struct Candidate {
    volunteer: usize,
    is_alternate: bool,
}

/// Where somebody stands on a seat's list. The least comes first, comparing the fields in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Standing {
    /// By how many seats the panel would then miss the council's quotas.
    misses_council: i128,
    misses_shares: i128,
    is_no_alternate: bool,
    /// Of the shares that are missed, the squares of the gaps between seats and what is due.
    gaps: i128,
    /// Here each seat counts by its quota's stake, so that those who are owed least give way.
    misses_account: i128,
    /// In how many features they differ from the member who was drawn.
    differences: usize,
}

/// The panel as it is expected to be. A seat for which nobody is chosen counts as it was drawn.
struct Expected {
    drawn: Vec<usize>,
    /// By seat, its member or whoever is chosen for it.
    holders: Vec<Option<usize>>,
}

impl<'a> PoolLists<'a> {
    pub fn new(
        basis: &'a PoolBasis,
        seed: &Seed,
        is_available: impl Fn(Member) -> bool,
        household: impl Fn(Member) -> Option<u64>,
    ) -> Self {
        let pool = &basis.closed.pool;
        let alternates = BTreeSet::from_iter(basis.alternates.iter().map(|&(_, member)| member));

        // Everybody is shuffled, so that one person's leaving moves nobody else.
        let mut order = Vec::from_iter(0..pool.volunteers.len());
        Stream::derived(seed, "pool order", 0).shuffle(&mut order);

        let candidate = |volunteer: usize| {
            let member = pool.volunteers[volunteer];
            (is_available(member) && !basis.forgotten.contains(&member)).then(|| Candidate {
                volunteer,
                is_alternate: alternates.contains(&member),
            })
        };
        let quotas_of = pool.people.iter().map(|person| {
            let quotas = 0..pool.quotas.len();
            Vec::from_iter(quotas.filter(|&quota| pool.quotas[quota].counts(&person.values)))
        });

        let features = 0..pool.census.features.len();

        Self {
            basis,
            candidates: order.into_iter().filter_map(candidate).collect(),
            quotas_of: quotas_of.collect(),
            dues: features
                .map(|at| pool.census.dues(at, pool.seats))
                .collect(),
            households: pool.volunteers.iter().copied().map(household).collect(),
        }
    }

    /// The next `per_seat` people for each vacant seat, after those who were already `called`.
    pub fn next_wave(
        &self,
        seats: &SeatHolders,
        called: impl Iterator<Item = Member>,
        per_seat: u32,
    ) -> Vec<Seating> {
        let mut asked = self.places(called.chain(seats.seated.iter().copied().flatten()));
        let mut letters = Vec::new();

        for _ in 0..per_seat {
            let chosen = self.choose(seats, |volunteer| !asked.contains(&volunteer));
            if chosen.is_empty() {
                break;
            }

            asked.extend(chosen.values());
            letters.extend(self.seatings(&chosen));
        }
        letters
    }

    /// Who takes the vacant seats, of those who have `accepted`.
    ///
    /// A seat stays vacant rather than break a quota of the council's which somebody who has not
    /// been `called` yet could keep.
    pub fn seat(
        &self,
        seats: &SeatHolders,
        called: impl Iterator<Item = Member>,
        accepted: impl Iterator<Item = Member>,
    ) -> Vec<Seating> {
        let called = self.places(called);
        let accepted = self.places(accepted);
        let mut chosen = self.choose(seats, |volunteer| accepted.contains(&volunteer));

        let mut expected = self.expected(seats);
        for (&seat, &volunteer) in &chosen {
            expected.holders[seat] = Some(volunteer);
        }

        chosen.retain(|&seat, &mut volunteer| {
            if volunteer == expected.drawn[seat] {
                return true;
            }

            expected.holders[seat] = None;
            let own = self.best(&expected, seat, |other| other == volunteer);
            let uncalled = self.best(&expected, seat, |other| !called.contains(&other));

            let is_outdone = own
                .zip(uncalled)
                .is_some_and(|((own, _), (other, _))| other.misses_council < own.misses_council);
            expected.holders[seat] = (!is_outdone).then_some(volunteer);
            !is_outdone
        });
        self.seatings(&chosen).collect()
    }

    /// One volunteer for each vacant seat, by seat, as far as those who `may_come` go.
    fn choose(
        &self,
        seats: &SeatHolders,
        may_come: impl Fn(usize) -> bool,
    ) -> BTreeMap<usize, usize> {
        let mut expected = self.expected(seats);
        let vacant = (0..expected.holders.len()).filter(|&seat| expected.holders[seat].is_none());
        let vacant = Vec::from_iter(vacant);

        let mut to_replace = Vec::new();
        for &seat in &vacant {
            let drawn = expected.drawn[seat];
            let is_own_member = |volunteer| volunteer == drawn && may_come(volunteer);
            match self.best(&expected, seat, is_own_member) {
                Some(_) => expected.holders[seat] = Some(drawn),
                None => to_replace.push(seat),
            }
        }

        for _ in 0..PASSES {
            let before = expected.holders.clone();
            for &seat in &to_replace {
                expected.holders[seat] = None;
                let best = self.best(&expected, seat, &may_come);
                expected.holders[seat] = best.map(|(_, volunteer)| volunteer);
            }
            if expected.holders == before {
                break;
            }
        }

        let chosen = |seat: usize| Some((seat, expected.holders[seat]?));
        vacant.into_iter().filter_map(chosen).collect()
    }

    /// The first on the list of a vacant seat, of those who `may_come` and live with no member.
    fn best(
        &self,
        expected: &Expected,
        seat: usize,
        may_come: impl Fn(usize) -> bool,
    ) -> Option<(Standing, usize)> {
        let holders = BTreeSet::from_iter(expected.holders.iter().copied().flatten());
        let homes = BTreeSet::from_iter(holders.iter().filter_map(|&one| self.households[one]));
        let could_sit = |volunteer: usize| {
            !holders.contains(&volunteer)
                && self.households[volunteer].is_none_or(|home| !homes.contains(&home))
        };

        let held = self.held_without(expected, seat);
        self.candidates
            .iter()
            .filter(|one| may_come(one.volunteer) && could_sit(one.volunteer))
            .map(|&one| {
                (
                    self.standing(one, expected.drawn[seat], &held),
                    one.volunteer,
                )
            })
            .min_by_key(|&(standing, _)| standing)
    }

    /// How many of the other seats each quota counts.
    fn held_without(&self, expected: &Expected, seat: usize) -> Vec<u32> {
        let mut held = vec![0; self.basis.closed.pool.quotas.len()];

        for other in (0..expected.drawn.len()).filter(|&other| other != seat) {
            let volunteer = expected.holders[other].unwrap_or(expected.drawn[other]);
            for &quota in &self.quotas_of[volunteer] {
                held[quota] += 1;
            }
        }
        held
    }

    /// Only the quotas that count a candidate tell them from the others, so only those are summed.
    fn standing(&self, candidate: Candidate, drawn: usize, held: &[u32]) -> Standing {
        let pool = &self.basis.closed.pool;
        let misses = |origin: Origin| {
            let quotas = self.quotas_of[candidate.volunteer].iter();
            let own = quotas.filter(|&&quota| pool.quotas[quota].origin == origin);

            own.map(|&place| {
                let quota = &pool.quotas[place];
                let fills = held[place] < quota.min;
                let overfills = held[place] >= quota.max;
                (i128::from(overfills) - i128::from(fills)) * i128::from(quota.stake.max(1))
            })
            .sum()
        };

        let quotas = self.quotas_of[candidate.volunteer].iter();
        let values = |volunteer: usize| &pool.people[volunteer].values;
        let pairs = values(candidate.volunteer).iter().zip(values(drawn));
        Standing {
            misses_council: misses(Origin::Council),
            misses_shares: misses(Origin::Share),
            is_no_alternate: !candidate.is_alternate,
            gaps: quotas
                .map(|&at| self.gap(at, held[at] + 1) - self.gap(at, held[at]))
                .sum(),
            misses_account: misses(Origin::Account),
            differences: pairs.filter(|(ours, theirs)| ours != theirs).count(),
        }
    }

    /// Zero unless the quota is a share, and so many seats miss it.
    fn gap(&self, quota: usize, held: u32) -> i128 {
        let quota = &self.basis.closed.pool.quotas[quota];
        let is_missed = quota.origin == Origin::Share && quota.limit().distance(held) > 0;

        let of_value = quota.conditions.first().filter(|_| is_missed);
        of_value.map_or(0, |one| {
            let due = self.dues[one.feature].get(one.value.to_usize());
            (i128::from(held) * i128::from(SEAT) - i128::from(*due.unwrap_or(&0))).pow(2)
        })
    }

    /// Whoever was drawn or seated is in the pool, as `Assembly::apply` makes sure.
    fn expected(&self, seats: &SeatHolders) -> Expected {
        let place = |member: Member| self.basis.closed.pool.place_of(member);

        Expected {
            drawn: Vec::from_iter(seats.drawn.iter().map(|&one| place(one).unwrap_or(0))),
            holders: Vec::from_iter(seats.seated.iter().map(|&one| place(one?))),
        }
    }

    fn places(&self, members: impl Iterator<Item = Member>) -> BTreeSet<usize> {
        let pool = &self.basis.closed.pool;
        members.filter_map(|member| pool.place_of(member)).collect()
    }

    fn seatings(&self, chosen: &BTreeMap<usize, usize>) -> impl Iterator<Item = Seating> {
        let volunteers = &self.basis.closed.pool.volunteers;
        let seating = |(&seat, &place): (&usize, &usize)| (SeatIndex::at(seat), volunteers[place]);
        chosen.iter().map(seating)
    }
}
