//! The sets of seats that every body should hold in proportion: categories, ranges of numbers, neighbourhoods, floors.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::Bodies;
use crate::population::Population;
use crate::sortition::{Variant, capture};

/// Tallies times bodies is kept below this, by leaving out the smallest tallies.
const MOST_ENTRIES: usize = 4_000_000;
/// Each number is cut into this many equal parts of the sample, in turn. No two cuts coincide.
const RANGES: [usize; 3] = [2, 3, 5];

pub struct Tallies {
    /// The first stands for all those left out, and costs nothing.
    pub(super) list: Vec<Tally>,
    /// For each seat, its tally in each of several partitions of the sample.
    pub(super) of_seat: Vec<Vec<u32>>,
    /// For each seat, the floors that it counts for, in ascending order.
    pub(super) floors_of_seat: Vec<Vec<u32>>,
    floors: BTreeMap<Vec<u32>, usize>,
    most: usize,
    population: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Tally {
    pub kind: Kind,
    /// A body is due `part / whole` of its seats.
    pub part: u64,
    pub whole: u64,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Category,
    Site,
    Neighbourhood,
    Range,
    Floor,
    Ignored,
}

/// A body must hold at least its share of `people`, rounded down, from among `seats`.
pub struct Floor {
    pub seats: Vec<u32>,
    pub people: u64,
}

/// Some seats, and the column of `of_seat` that they belong to.
struct Part {
    column: usize,
    seats: Vec<usize>,
    tally: Tally,
}

#[derive(Default)]
struct Partitions {
    columns: usize,
    parts: Vec<Part>,
}

impl Tallies {
    /// `sites` are the seats' sites in `population`, and `members` the same as a population of their own.
    pub fn new(
        population: &Population,
        sites: &[u32],
        members: &Population,
        bodies: &Bodies,
    ) -> Self {
        let (seats, everybody) = (sites.len(), population.total());
        let mut partitions = Partitions::default();
        for (all, drawn) in population.categories().iter().zip(members.categories()) {
            partitions.add(Kind::Category, &drawn.of_site, |value, _| {
                (all.people[value as usize], everybody)
            });
        }
        partitions.add(Kind::Site, sites, |site, _| {
            (population.people()[site as usize], everybody)
        });
        let of_sample = |_, held: usize| (held as u64, seats as u64);
        let panel = (seats / bodies.terms()) as u64;
        for groups in [panel, panel / 3].into_iter().filter(|&groups| groups > 1) {
            partitions.add(
                Kind::Neighbourhood,
                &neighbourhoods(members, groups),
                of_sample,
            );
        }
        for coordinate in members.numbers() {
            RANGES.iter().for_each(|&parts| {
                partitions.add(Kind::Range, &ranges(&coordinate, parts), of_sample)
            });
        }
        let most = MOST_ENTRIES / bodies.list.len().max(1);
        let Partitions { columns, mut parts } = partitions;
        parts.sort_by_key(|part| Reverse(part.seats.len()));
        parts.truncate(most);
        let (mut list, mut of_seat) = (
            vec![Tally {
                kind: Kind::Ignored,
                part: 0,
                whole: 1,
            }],
            vec![vec![0; columns]; seats],
        );
        for part in parts {
            part.seats
                .iter()
                .for_each(|&seat| of_seat[seat][part.column] = list.len() as u32);
            list.push(part.tally);
        }
        let (floors_of_seat, floors) = (vec![Vec::new(); seats], BTreeMap::new());
        Self {
            most: list.len() + most,
            list,
            of_seat,
            floors_of_seat,
            floors,
            population: everybody,
        }
    }

    /// Takes on as many more floors as there is room for.
    pub fn press(&mut self, floors: Vec<Floor>) {
        for Floor { seats, people } in floors {
            if let Some(&known) = self.floors.get(&seats) {
                self.list[known].part = people.max(self.list[known].part);
            } else if self.list.len() < self.most {
                seats.iter().for_each(|&seat| {
                    self.floors_of_seat[seat as usize].push(self.list.len() as u32)
                });
                self.floors.insert(seats, self.list.len());
                self.list.push(Tally {
                    kind: Kind::Floor,
                    part: people,
                    whole: self.population,
                });
            }
        }
    }
}

impl Partitions {
    /// Seats with the same key make a tally. `share` has the key and the number of those seats.
    fn add(&mut self, kind: Kind, keys: &[u32], share: impl Fn(u32, usize) -> (u64, u64)) {
        let mut by_key: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        keys.iter()
            .enumerate()
            .for_each(|(seat, &key)| by_key.entry(key).or_default().push(seat));
        if by_key.len() < 2 {
            return;
        }
        let before = self.parts.len();
        for (key, seats) in by_key
            .into_iter()
            .filter(|(_, seats)| kind == Kind::Category || seats.len() > 1)
        {
            let (part, whole) = share(key, seats.len());
            self.parts.push(Part {
                column: self.columns,
                seats,
                tally: Tally { kind, part, whole },
            });
        }
        self.columns += usize::from(self.parts.len() > before);
    }
}

/// Each seat's group, when the sample is captured into this many. A seat that is split goes with the first.
fn neighbourhoods(members: &Population, groups: u64) -> Vec<u32> {
    let mut group_of = vec![0; members.sites()];
    for (index, group) in capture(members, groups, Variant::Plain, &())
        .groups
        .iter()
        .enumerate()
        .rev()
    {
        group
            .shares
            .iter()
            .for_each(|&(seat, _)| group_of[seat as usize] = index as u32);
    }
    group_of
}

/// Each seat's range, from 1 up, or 0 if its value is missing. Equal values stay together.
fn ranges(values: &[Option<u32>], parts: usize) -> Vec<u32> {
    let mut sorted: Vec<u32> = values.iter().flatten().copied().collect();
    sorted.sort_unstable();
    let range = |value: u32| {
        let twice_middle = sorted.partition_point(|&other| other < value)
            + sorted.partition_point(|&other| other <= value);
        (twice_middle * parts / (2 * sorted.len())) as u32 + 1
    };
    values.iter().map(|value| value.map_or(0, range)).collect()
}
