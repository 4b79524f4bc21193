//! Call lists keep the quotas and households, and never come to anybody twice.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{
    golden_digest, keeps_households_apart, pool, settings, some_account, stream, volunteers,
};
use crate::assembly::account::SEAT;
use crate::assembly::member::{Member, Seating};
use crate::assembly::sealed::{Origin, TermPool, TicketList};
use crate::assembly::volunteers::{ClosedPool, PoolBasis, PoolLists, SeatHolders};
use crate::convert::Convert;
use crate::lottery::Certificate;
use crate::numbering::SeatIndex;
use crate::sortition::Stream;

const SEATS: usize = 6;

/// A pool, and a panel that was drawn from it with no search, so that no solver bears on the lists.
struct Drawn {
    basis: PoolBasis,
    members: Vec<Member>,
    stream: Stream,
}

impl Drawn {
    fn new(case: u64) -> Self {
        let settings = settings("[[quota]]\nwhere = { area = '2', sex = '1' }\nmin = 1");
        let mut stream = stream(case);
        let account = some_account(&mut stream);
        let pool = pool(
            &settings,
            &account,
            SEATS.to_u32(),
            &volunteers(40, &mut stream),
        );

        let mut order = Vec::from_iter(0..pool.people.len());
        let panels = std::iter::repeat_with(|| {
            stream.shuffle(&mut order);
            order[..SEATS].to_vec()
        });
        let panels = panels.filter(|panel| keeps_households_apart(&pool, panel));
        let best = panels.take(50).min_by_key(|panel| misses(&pool, panel));
        let members = Vec::from_iter(best.unwrap().iter().map(|&one| pool.volunteers[one]));

        let list = TicketList {
            tickets: Vec::new(),
            certificate: Certificate::default(),
        };
        let basis = PoolBasis {
            closed: Arc::new(ClosedPool { pool, list }),
            alternates: Vec::new(),
            forgotten: BTreeSet::new(),
        };
        Self {
            basis,
            members,
            stream,
        }
    }

    fn pool(&self) -> &TermPool {
        &self.basis.closed.pool
    }

    /// Every seventh row is not available.
    fn lists(&self) -> PoolLists<'_> {
        let household = |member: Member| self.pool().people[member.row.index()].household;
        let is_available = |member| is_available(member) || self.members.contains(&member);
        PoolLists::new(&self.basis, &[9; 32], is_available, |one| {
            household(one).map(u64::from)
        })
    }

    fn next_wave(
        &self,
        seated: &[Option<Member>],
        called: &[Member],
        per_seat: u32,
    ) -> Vec<Seating> {
        self.lists()
            .next_wave(&self.seats(seated), called.iter().copied(), per_seat)
    }

    fn seats<'a>(&'a self, seated: &'a [Option<Member>]) -> SeatHolders<'a> {
        SeatHolders {
            drawn: &self.members,
            seated,
        }
    }

    fn without(&self, seat: usize) -> Vec<Option<Member>> {
        let mut seated = Vec::from_iter(self.members.iter().copied().map(Some));
        seated[seat] = None;
        seated
    }

    /// Half of those who are asked accept. Gives all who were called, and the seats in the end.
    fn hold_waves(&mut self, per_seat: u32) -> (Vec<Member>, Vec<Option<Member>>) {
        let (mut called, mut accepted) = (Vec::new(), Vec::new());
        let mut seated = vec![None; SEATS];

        loop {
            let letters = self.next_wave(&seated, &called, per_seat);
            if letters.is_empty() {
                return (called, seated);
            }
            for (_, member) in letters {
                called.push(member);
                accepted.extend((self.stream.below(2) == 0).then_some(member));
            }

            let (asked, willing) = (called.iter().copied(), accepted.iter().copied());
            for (seat, member) in self.lists().seat(&self.seats(&seated), asked, willing) {
                assert!(accepted.contains(&member));
                assert_eq!(seated[seat.index()].replace(member), None);
            }
        }
    }
}

fn is_available(member: Member) -> bool {
    member.row.index() % 7 != 6
}

/// Rows and places in the pool are the same here.
fn places(members: impl IntoIterator<Item = Member>) -> Vec<usize> {
    members.into_iter().map(|one| one.row.index()).collect()
}

/// By how many seats a panel misses the council's quotas and the shares, and the account's by stake.
fn misses(pool: &TermPool, panel: &[usize]) -> [u64; 3] {
    [Origin::Council, Origin::Share, Origin::Account].map(|origin| {
        let missed = pool.missed_by(panel).into_iter();
        let quotas = missed.map(|missed| (&pool.quotas[missed.quota], missed.held));
        let own = quotas.filter(|(quota, _)| quota.origin == origin);
        own.map(|(quota, held)| quota.limit().distance(held) * quota.stake.max(1))
            .sum()
    })
}

/// The squared gaps between seats and what is due, of the shares that a panel misses.
fn gaps(pool: &TermPool, panel: &[usize]) -> i128 {
    let gaps = pool.missed_by(panel).into_iter().filter_map(|missed| {
        let quota = &pool.quotas[missed.quota];
        let of = quota.conditions[0];
        let due = pool.census.dues(of.feature, pool.seats)[of.value.to_usize()];
        (quota.origin == Origin::Share).then(|| i64::from(missed.held) * SEAT - due)
    });
    gaps.map(|gap| i128::from(gap).pow(2)).sum()
}

#[test]
fn the_first_wave_goes_to_those_who_were_drawn() {
    let drawn = Drawn::new(0);

    let letters = drawn.next_wave(&[None; SEATS], &[], 1);

    assert_eq!(
        letters,
        Vec::from_iter(SeatIndex::all(SEATS).zip(drawn.members))
    );
}

#[test]
fn a_replacement_keeps_the_quotas_as_well_as_anybody_could_and_is_then_the_nearest() {
    for case in 0..100 {
        let drawn = Drawn::new(case);
        let (pool, seat) = (drawn.pool(), case.to_usize() % SEATS);
        let leaver = &pool.people[drawn.members[seat].row.index()];

        let merit = |member: Member| {
            let mut panel = places(drawn.members.clone());
            panel[seat] = member.row.index();
            let pairs = pool.people[panel[seat]].values.iter().zip(&leaver.values);
            let differences = pairs.filter(|(one, other)| one != other).count();
            let [council, shares, account] = misses(pool, &panel);
            let merit = (council, shares, gaps(pool, &panel), account, differences);
            keeps_households_apart(pool, &panel).then_some(merit)
        };
        let others = pool.volunteers.iter().copied();
        let others = others.filter(|&one| is_available(one) && !drawn.members.contains(&one));

        let letters = drawn.next_wave(&drawn.without(seat), &drawn.members, 1);

        assert_eq!(letters.len(), 1);
        assert_eq!(merit(letters[0].1), others.filter_map(merit).min());
    }
}

#[test]
fn nobody_is_called_twice_or_sits_with_a_housemate() {
    for case in 0..100 {
        let mut drawn = Drawn::new(case);

        let (called, seated) = drawn.hold_waves(1 + case.to_u32() % 3);

        assert_eq!(BTreeSet::from_iter(&called).len(), called.len());
        assert!(
            called
                .iter()
                .all(|&one| is_available(one) || drawn.members.contains(&one))
        );

        let panel = places(seated.into_iter().flatten());
        assert_eq!(BTreeSet::from_iter(&panel).len(), SEATS, "case {case}");
        assert!(keeps_households_apart(drawn.pool(), &panel));
    }
}

#[test]
fn a_seat_waits_for_somebody_who_could_keep_the_councils_quota() {
    let mut waits = 0;

    for (case, seat) in (0..20).flat_map(|case| (0..SEATS).map(move |seat| (case, seat))) {
        let drawn = Drawn::new(case);
        let seated = drawn.without(seat);
        let council_with = |member| {
            let panel = places(seated.iter().map(|holder| holder.unwrap_or(member)));
            misses(drawn.pool(), &panel)[0]
        };
        let list = drawn.next_wave(&seated, &drawn.members, 40);
        let (first, last) = (list[0].1, list[list.len() - 1].1);

        let called = drawn.members.iter().copied().chain([last]);
        let seatings = drawn
            .lists()
            .seat(&drawn.seats(&seated), called, [last].into_iter());

        assert_eq!(
            seatings.is_empty(),
            council_with(first) < council_with(last)
        );
        waits += u32::from(seatings.is_empty());
    }
    assert!(waits > 0);
}

#[test]
fn golden_call_lists() {
    let waves = (0..6).map(|case| Drawn::new(case).hold_waves(1 + case.to_u32() % 2));

    assert_eq!(
        golden_digest(&Vec::from_iter(waves)),
        "c42e713598658bf6e0a04920"
    );
}
