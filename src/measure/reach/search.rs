//! Judges one centre against every body's records.

use std::cmp::Reverse;

use super::record::{Claim, Record, Records};
use crate::population::{Columns, Hit, Index, Population, ProfileId, Profiles, Site};

/// The distinct members of all bodies, and where each sits.
pub struct Bodies {
    members: Columns,
    /// For each member, the bodies that it sits in, once for each seat.
    seats: Vec<Vec<u32>>,
    /// Where each body begins in a list of all seats, and where the last ends.
    starts: Vec<usize>,
}

impl Bodies {
    pub fn new(population: &Population, profiles: &Profiles, bodies: &[&[ProfileId]]) -> Self {
        let mut seats: Vec<(ProfileId, u32)> =
            (0..).zip(bodies).flat_map(|(body, members)| members.iter().map(move |&member| (member, body))).collect();
        seats.sort_unstable();
        let members = || seats.chunk_by(|a, b| a.0 == b.0);
        let mut starts = vec![0];
        bodies.iter().enumerate().for_each(|(at, body)| starts.push(starts[at] + body.len()));
        Self {
            members: population.columns_of_profiles(profiles, &members().map(|seats| seats[0].0).collect::<Vec<_>>()),
            seats: members().map(|seats| seats.iter().map(|&(_, body)| body).collect()).collect(),
            starts,
        }
    }
}

/// One thread's working space.
pub struct Search<'a> {
    population: &'a Population,
    index: &'a Index,
    bodies: &'a Bodies,
    row: Vec<u32>,
    by_distance: Vec<u64>,
    /// Body after body, the distances to its members in ascending order.
    got: Vec<u32>,
    /// The bodies whose records this centre may still beat.
    doubtful: Vec<usize>,
    tally: Tally,
    hits: Vec<Hit>,
}

impl<'a> Search<'a> {
    pub fn new(population: &'a Population, index: &'a Index, bodies: &'a Bodies) -> Self {
        let (row, by_distance, doubtful, hits) = Default::default();
        let got = vec![0; bodies.starts.last().copied().unwrap_or(0)];
        Self { population, index, bodies, row, by_distance, got, doubtful, tally: Tally::default(), hits }
    }

    /// Looks three times, each more closely and less far: at the index's boxes, at counted and at sorted distances.
    pub fn visit(&mut self, centre: Site, records: &mut [Records]) {
        let point = self.population.point_of(centre);
        let claim = (self.population.people()[centre as usize], Reverse(centre));
        self.bodies.members.distances_from(&point, &mut self.row);
        self.sort_members();
        self.doubtful.clear();
        self.doubtful.extend(0..records.len());

        self.tally.reset(self.population.diameter());
        self.index.outline(&point, |distance, people| self.tally.add(distance, people));
        let Some(limit) = self.narrow(claim, records) else { return };

        self.index.within(&point, limit, &mut self.hits);
        self.tally.reset(limit);
        self.hits.iter().for_each(|hit| self.tally.add(hit.distance, hit.weight));
        let Some(limit) = self.narrow(claim, records) else { return };

        self.hits.retain(|hit| hit.distance <= limit);
        self.hits.sort_unstable_by_key(|hit| hit.distance);
        (1..self.hits.len()).for_each(|at| self.hits[at].weight += self.hits[at - 1].weight);
        for &body in &self.doubtful {
            self.offer(body, claim, &mut records[body]);
        }
    }

    fn sort_members(&mut self) {
        self.by_distance.clear();
        self.by_distance.extend(self.row.iter().zip(0..).map(|(&distance, member)| u64::from(distance) << 32 | member));
        self.by_distance.sort_unstable();
        let mut next = self.bodies.starts.clone();
        for &packed in &self.by_distance {
            for &body in &self.bodies.seats[packed as u32 as usize] {
                self.got[next[body as usize]] = (packed >> 32) as u32;
                next[body as usize] += 1;
            }
        }
    }

    /// Drops the bodies that the tally clears, and returns how far one must look for the rest.
    fn narrow(&mut self, claim: Claim, records: &[Records]) -> Option<u32> {
        self.tally.accumulate();
        let (total, mut furthest) = (self.population.total(), None);
        self.doubtful.retain(|&body| {
            let got = &self.got[self.bodies.starts[body]..self.bodies.starts[body + 1]];
            let doubt = |record: &Record, mut q: usize| {
                while q > 0 {
                    let limit = record.beaten_up_to(got[q - 1], claim)?;
                    let owed_seats = (self.tally.at_most(limit) * got.len() as u64 / total) as usize;
                    if owed_seats >= q {
                        return Some(limit);
                    }
                    // Nearer members have lower limits, which hold no more people than this one.
                    q = owed_seats;
                }
                None
            };
            let limit = doubt(&records[body].all, got.len()).max(doubt(&records[body].first, got.len().min(1)));
            furthest = furthest.max(limit);
            limit.is_some()
        });
        furthest.map(|limit| limit.min(self.tally.limit))
    }

    /// The hits are sorted by now, and each weighs as much as all up to it.
    fn offer(&self, body: usize, claim: Claim, records: &mut Records) {
        let got = &self.got[self.bodies.starts[body]..self.bodies.starts[body + 1]];
        let mut further = &self.hits[..];
        for (q, &distance) in (1..).zip(got) {
            further = &further
                [further.partition_point(|hit| hit.weight * (got.len() as u64) < q * self.population.total())..];
            let Some(owed) = further.first() else { return };
            let record = Record { got: distance, owed: owed.distance, claim };
            records.all.offer(record);
            if q == 1 {
                records.first.offer(record);
            }
        }
    }
}

/// People counted by distance, in steps. It may overstate how many are within a distance, but never understates.
#[derive(Default)]
struct Tally {
    people: Vec<u64>,
    shift: u32,
    /// Nothing further was counted, nor needs to be.
    limit: u32,
}

impl Tally {
    const STEP_BITS: u32 = 9;

    fn reset(&mut self, limit: u32) {
        self.limit = limit;
        self.shift = (u32::BITS - limit.leading_zeros()).saturating_sub(Self::STEP_BITS);
        self.people.clear();
        self.people.resize((limit >> self.shift) as usize + 1, 0);
    }

    #[inline(always)]
    fn add(&mut self, distance: u32, people: u64) {
        self.people[(distance >> self.shift) as usize] += people;
    }

    fn accumulate(&mut self) {
        let mut sum = 0;
        for people in &mut self.people {
            sum += *people;
            *people = sum;
        }
    }

    fn at_most(&self, distance: u32) -> u64 {
        self.people[(distance.min(self.limit) >> self.shift) as usize]
    }
}
