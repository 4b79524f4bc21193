//! Targets: the sets of seats that every body should hold in proportion. They are categories,
//! sites, neighbourhoods, ranges of numbers, and floors.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::bodies::JudgedBodies;
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::progress::Unreported;
use crate::sortition::{Progress, Variant, capture};

/// Targets times bodies is kept below this by leaving out the smallest targets. The floors may
/// take as much again.
const MOST_GAPS: usize = 4_000_000;
/// Each number is cut into this many equal parts of the sample, in turn. No two cuts coincide.
const RANGES: [usize; 3] = [2, 3, 5];

pub struct Targets {
    /// The first stands for all those left out, and costs nothing.
    pub(super) list: Vec<Target>,
    /// For each seat, its target in each of several partitions of the sample.
    pub(super) of_seat: Vec<Vec<u32>>,
    /// For each seat, the floors that it counts for, in ascending order.
    pub(super) floors_of_seat: Vec<Vec<u32>>,
    /// Each floor's place in `list`, by its seats.
    floors: BTreeMap<Vec<u32>, usize>,
    /// How long floors may make `list`.
    capacity: usize,
    everybody: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Target {
    pub kind: TargetKind,
    /// How much of a body should come from among the target's seats.
    pub due: Proportion,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TargetKind {
    Category,
    Site,
    Neighbourhood,
    Range,
    Floor,
    Ignored,
}

#[derive(Clone, Copy)]
pub(super) struct Proportion {
    part: u64,
    whole: u64,
}

/// A body must hold at least its share of `people`, rounded down, from among `seats`.
pub struct Floor {
    pub seats: Vec<u32>,
    pub people: u64,
}

impl Targets {
    /// `sites` are the seats' sites in `population`, and `members` are the same seats as a
    /// population of their own.
    pub fn new(
        population: &Population,
        sites: &[Site],
        members: &Population,
        bodies: &JudgedBodies,
        progress: &dyn Progress,
    ) -> Self {
        let partitions =
            Partitions::of_sample(population, sites, members, bodies.terms(), progress);
        let most_targets = MOST_GAPS / bodies.list.len().max(1);

        let mut strata = partitions.strata;
        strata.sort_by_key(|stratum| Reverse(stratum.seats.len()));
        strata.truncate(most_targets);

        let mut list = vec![Target {
            kind: TargetKind::Ignored,
            due: Proportion::new(0, 1),
        }];
        let mut of_seat = vec![vec![0; partitions.count]; sites.len()];
        for stratum in strata {
            for seat in stratum.seats {
                of_seat[seat][stratum.partition] = list.len().to_u32();
            }
            list.push(stratum.target);
        }

        Self {
            capacity: list.len() + most_targets,
            list,
            of_seat,
            floors_of_seat: vec![Vec::new(); sites.len()],
            floors: BTreeMap::new(),
            everybody: population.total(),
        }
    }

    /// Takes on as many more floors as there is room for. Of two floors on the same seats, the
    /// higher counts.
    pub fn add_floors(&mut self, floors: Vec<Floor>) {
        for Floor { seats, people } in floors {
            if let Some(&known) = self.floors.get(&seats) {
                let due = &mut self.list[known].due;
                due.part = people.max(due.part);
            } else if self.list.len() < self.capacity {
                self.add_new_floor(seats, people);
            }
        }
    }

    fn add_new_floor(&mut self, seats: Vec<u32>, people: u64) {
        let place = self.list.len();
        self.list.push(Target {
            kind: TargetKind::Floor,
            due: Proportion::new(people, self.everybody),
        });

        for seat in &seats {
            self.floors_of_seat[seat.to_usize()].push(place.to_u32());
        }
        self.floors.insert(seats, place);
    }
}

impl Proportion {
    fn new(part: u64, whole: u64) -> Self {
        Self { part, whole }
    }

    /// This proportion of an amount, rounded down.
    pub fn of(self, amount: u64) -> u64 {
        self.part * amount / self.whole
    }
}

/// Several ways to divide the sample into strata.
#[derive(Default)]
struct Partitions {
    count: usize,
    /// Those of all partitions together.
    strata: Vec<Stratum>,
}

/// The seats that are alike in one partition, and the target that they would make.
struct Stratum {
    partition: usize,
    seats: Vec<usize>,
    target: Target,
}

impl Partitions {
    fn of_sample(
        population: &Population,
        sites: &[Site],
        members: &Population,
        terms: usize,
        progress: &dyn Progress,
    ) -> Self {
        let mut partitions = Self::default();

        // A category or a site is due its share of the population.
        let everybody = population.total();
        for (of_all, of_members) in population.categories().iter().zip(members.categories()) {
            partitions.add(TargetKind::Category, &of_members.of_site, |value, _| {
                Proportion::new(of_all.people[value.to_usize()], everybody)
            });
        }
        partitions.add(TargetKind::Site, sites, |site, _| {
            Proportion::new(population.people()[site.to_usize()], everybody)
        });

        // A neighbourhood or a range is cut from the sample, and is due its share of that.
        let share_of_sample =
            |_, seats: usize| Proportion::new(seats.to_u64(), sites.len().to_u64());
        let mean_panel_size = (sites.len() / terms).to_u64();
        for groups in [mean_panel_size, mean_panel_size / 3] {
            if groups > 1 {
                let group_of = neighbourhoods(members, groups, progress);
                partitions.add(TargetKind::Neighbourhood, &group_of, share_of_sample);
            }
        }
        for values in members.numbers() {
            for parts in RANGES {
                partitions.add(TargetKind::Range, &ranges(&values, parts), share_of_sample);
            }
        }
        partitions
    }

    /// Adds a partition in which the seats with the same key make a stratum. `due` is given a key
    /// and the number of seats that have it.
    fn add(&mut self, kind: TargetKind, keys: &[u32], due: impl Fn(u32, usize) -> Proportion) {
        let mut seats_by_key: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
        for (seat, &key) in keys.iter().enumerate() {
            seats_by_key.entry(key).or_default().push(seat);
        }

        // No swap changes a stratum that holds every seat.
        if seats_by_key.len() < 2 {
            return;
        }

        // A single seat is worth a target only if it stands for a category.
        seats_by_key.retain(|_, seats| kind == TargetKind::Category || seats.len() > 1);
        if seats_by_key.is_empty() {
            return;
        }

        for (key, seats) in seats_by_key {
            let due = due(key, seats.len());
            self.strata.push(Stratum {
                partition: self.count,
                seats,
                target: Target { kind, due },
            });
        }
        self.count += 1;
    }
}

/// Each seat's group, when the sample is captured into this many. A seat that is split between
/// groups goes with the first.
fn neighbourhoods(members: &Population, group_count: u64, progress: &dyn Progress) -> Vec<u32> {
    let groups = capture(members, group_count, Variant::Plain, &Unreported(progress)).groups;

    let mut group_of = vec![0; members.sites()];
    for (index, group) in groups.iter().enumerate().rev() {
        for (seat, _) in &group.shares {
            group_of[seat.to_usize()] = index.to_u32();
        }
    }
    group_of
}

/// Each seat's range, from 1 up, or 0 if its value is missing.
fn ranges(values: &[Option<u32>], parts: usize) -> Vec<u32> {
    let mut sorted: Vec<u32> = values.iter().flatten().copied().collect();
    sorted.sort_unstable();

    // Equal values stay together, in the range where the middle of their run falls.
    let range_of = |value: u32| {
        let run_start = sorted.partition_point(|&other| other < value);
        let run_end = sorted.partition_point(|&other| other <= value);
        ((run_start + run_end) * parts / (2 * sorted.len())).to_u32() + 1
    };
    values
        .iter()
        .map(|value| value.map_or(0, range_of))
        .collect()
}
