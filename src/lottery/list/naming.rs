//! Turns classes into people, so that a class's members differ by one ticket at most.
//!
//! Seats are first given to households: no ticket may have one twice, and each class must use its
//! households evenly. That is an equitable colouring of a bipartite graph's edges, which always
//! exists (de Werra, 1971).

use std::collections::{BTreeMap, BTreeSet};

use crate::convert::Convert;
use crate::lottery::pool::{Class, Pool};
use crate::sortition::{Progress, Stream};

/// A seat on a ticket, and the household within its class that gets it.
#[derive(Clone, Copy)]
struct Seat {
    ticket: usize,
    class: usize,
    household: usize,
}

pub fn name(
    pool: &Pool,
    tickets: &[Vec<usize>],
    stream: &mut Stream,
    progress: &dyn Progress,
) -> Vec<Vec<usize>> {
    let mut order: Vec<usize> = (0..tickets.len()).collect();
    stream.shuffle(&mut order);

    let mut by_kind = vec![Vec::new(); pool.classes().len()];
    for ticket in order {
        for &class in &tickets[ticket] {
            by_kind[pool.first_of_kind(class)].push(Seat {
                ticket,
                class,
                household: 0,
            });
        }
    }

    let mut named = vec![Vec::with_capacity(pool.seats().to_usize()); tickets.len()];
    for (first, mut seats) in by_kind.into_iter().enumerate() {
        if seats.is_empty() {
            continue;
        }
        progress.stop_if_asked();

        let households = pool.classes()[first].capacity.to_usize();
        let classes = pool.classes()[first]
            .kind
            .map_or(1, |kind| pool.household_kinds()[kind].classes.len());

        let mut used = take_turns(&mut seats, first, classes, households, stream);
        even_out(&mut seats, first, &mut used, progress);

        let mut rotas: Vec<Rota> = (first..first + classes)
            .map(|class| Rota::new(&pool.classes()[class]))
            .collect();
        for seat in seats {
            named[seat.ticket].push(rotas[seat.class - first].next(seat.household, stream));
        }
    }

    named.iter_mut().for_each(|ticket| stream.shuffle(ticket));
    named
}

/// Each class goes through its households in rounds, each in a new order, and passes over those
/// that the ticket has already. Gives how often each class used each household.
fn take_turns(
    seats: &mut [Seat],
    first: usize,
    classes: usize,
    households: usize,
    stream: &mut Stream,
) -> Vec<Vec<u32>> {
    let mut used = vec![vec![0; households]; classes];
    let mut waiting: Vec<Vec<usize>> = vec![Vec::new(); classes];
    let mut last_ticket = vec![None; households];

    for seat in seats {
        let waiting = &mut waiting[seat.class - first];
        let is_free = |&household: &usize| last_ticket[household] != Some(seat.ticket);

        let place = waiting.iter().rposition(is_free).or_else(|| {
            let mut round: Vec<usize> = (0..households).collect();
            stream.shuffle(&mut round);
            waiting.splice(..0, round);
            waiting.iter().rposition(is_free)
        });

        // A sound ticket has no more seats for a kind than it has households.
        seat.household = place.map_or(0, |place| waiting.remove(place));
        last_ticket[seat.household] = Some(seat.ticket);
        used[seat.class - first][seat.household] += 1;
    }
    used
}

/// While a class uses one household twice more than another, the two change places on some tickets.
fn even_out(seats: &mut [Seat], first: usize, used: &mut [Vec<u32>], progress: &dyn Progress) {
    let uneven = |used: &[Vec<u32>]| {
        used.iter().enumerate().find_map(|(class, used)| {
            let often = (0..used.len()).max_by_key(|&household| used[household])?;
            let seldom = (0..used.len()).min_by_key(|&household| used[household])?;
            (used[often] > used[seldom] + 1).then_some((class, often, seldom))
        })
    };

    while let Some((mut class, often, seldom)) = uneven(used) {
        progress.stop_if_asked();
        let with = |household| {
            (0..seats.len())
                .filter(|&seat| seats[seat].household == household)
                .collect::<Vec<_>>()
        };
        let mut with_often = BTreeSet::from_iter(
            with(often)
                .into_iter()
                .map(|seat| (seats[seat].class - first, seat)),
        );
        let with_seldom = BTreeMap::from_iter(
            with(seldom)
                .into_iter()
                .map(|seat| (seats[seat].ticket, seat)),
        );

        // Whoever gets `often` in exchange may then have it too often, and goes on.
        while let Some(&(_, seat)) = with_often.range((class, 0)..(class + 1, 0)).next() {
            with_often.remove(&(class, seat));
            seats[seat].household = seldom;
            used[class][often] -= 1;
            used[class][seldom] += 1;

            let Some(&other) = with_seldom.get(&seats[seat].ticket) else {
                break;
            };
            seats[other].household = often;
            class = seats[other].class - first;
            used[class][seldom] -= 1;
            used[class][often] += 1;
            if used[class][often] <= used[class][seldom] + 1 {
                break;
            }
        }
    }
}

/// Housemates of one class take their household's seats in turn.
struct Rota<'a> {
    class: &'a Class,
    /// For each household, those who have not sat in this round.
    waiting: Vec<Vec<usize>>,
}

impl<'a> Rota<'a> {
    fn new(class: &'a Class) -> Self {
        Self {
            class,
            waiting: vec![Vec::new(); class.capacity.to_usize()],
        }
    }

    fn next(&mut self, household: usize, stream: &mut Stream) -> usize {
        let members = self.class.members_in(household);
        if let [only] = members {
            return *only;
        }

        let waiting = &mut self.waiting[household];
        if waiting.is_empty() {
            waiting.extend(members);
        }
        waiting.swap_remove(stream.index_below(waiting.len()))
    }
}
