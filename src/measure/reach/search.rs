//! Judges one centre against every body's records.

use std::cmp::Reverse;

use super::record::{Claim, Record, Records};
use crate::population::{
    Columns, Index, Point, Population, ProfileId, Profiles, Scratch, Site, View,
};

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
        let mut seats: Vec<(ProfileId, u32)> = (0..)
            .zip(bodies)
            .flat_map(|(body, members)| members.iter().map(move |&member| (member, body)))
            .collect();
        seats.sort_unstable();
        let members = || seats.chunk_by(|a, b| a.0 == b.0);
        let mut starts = vec![0];
        bodies
            .iter()
            .enumerate()
            .for_each(|(at, body)| starts.push(starts[at] + body.len()));
        Self {
            members: population.columns_of_profiles(
                profiles,
                &members().map(|seats| seats[0].0).collect::<Vec<_>>(),
            ),
            seats: members()
                .map(|seats| seats.iter().map(|&(_, body)| body).collect())
                .collect(),
            starts,
        }
    }
}

/// One thread's working space.
pub struct Search<'a> {
    bodies: &'a Bodies,
    row: Vec<u32>,
    by_distance: Vec<u64>,
    /// Body after body, the distances to its members in ascending order.
    got: Vec<u32>,
    around: Around<'a>,
}

/// What is known of the people around the present centre.
struct Around<'a> {
    population: &'a Population,
    index: &'a Index,
    view: View<'a>,
    scratch: Scratch,
    point: Point,
    claim: Claim,
    /// For each [`step`], at least the people up to its end.
    at_most: Vec<u64>,
    is_exact: Vec<bool>,
}

impl<'a> Search<'a> {
    pub fn new(population: &'a Population, index: &'a Index, bodies: &'a Bodies) -> Self {
        let (row, by_distance, scratch, point, claim) = Default::default();
        let steps = step(population.diameter()) + 1;
        let (view, at_most, is_exact) = (View::new(index), vec![0; steps], vec![false; steps]);
        let around = Around {
            population,
            index,
            view,
            scratch,
            point,
            claim,
            at_most,
            is_exact,
        };
        Self {
            bodies,
            row,
            by_distance,
            got: vec![0; bodies.starts.last().copied().unwrap_or(0)],
            around,
        }
    }

    pub fn visit(&mut self, centre: Site, records: &mut [Records]) {
        self.around.move_to(centre);
        self.bodies
            .members
            .distances_from(&self.around.point, &mut self.row);
        self.sort_members();
        for (records, ends) in records.iter_mut().zip(self.bodies.starts.windows(2)) {
            let got = &self.got[ends[0]..ends[1]];
            self.around
                .challenge(&mut records.all, got, got.len() as u64);
            self.around.challenge(
                &mut records.first,
                &got[..got.len().min(1)],
                got.len() as u64,
            );
        }
    }

    fn sort_members(&mut self) {
        self.by_distance.clear();
        self.by_distance.extend(
            self.row
                .iter()
                .zip(0..)
                .map(|(&distance, member)| u64::from(distance) << 32 | member),
        );
        self.by_distance.sort_unstable();
        let mut next = self.bodies.starts.clone();
        for &packed in &self.by_distance {
            for &body in &self.bodies.seats[packed as u32 as usize] {
                self.got[next[body as usize]] = (packed >> 32) as u32;
                next[body as usize] += 1;
            }
        }
    }
}

impl Around<'_> {
    fn move_to(&mut self, centre: Site) {
        self.point = self.population.point_of(centre);
        self.claim = (self.population.people()[centre as usize], Reverse(centre));
        self.at_most.fill(0);
        self.is_exact.fill(false);
        self.view.look_from(&self.point, |least, people| {
            self.at_most[step(least)] += people
        });
        let mut sum = 0;
        for people in &mut self.at_most {
            sum += *people;
            *people = sum;
        }
    }

    /// Offers the ratios of the nearest members of a body of so many seats, passing over those that cannot win.
    fn challenge(&mut self, record: &mut Record, got: &[u32], seats: u64) {
        let (total, mut q) = (self.population.total(), got.len());
        while q > 0 {
            let Some(limit) = record.beaten_up_to(got[q - 1], self.claim) else {
                return;
            };
            let (limit, need) = (
                limit.min(self.population.diameter()),
                (q as u64 * total).div_ceil(seats),
            );
            let people = self.people_within(limit, need);
            if people >= need
                && let Some(owed) =
                    self.index
                        .radius_holding(&self.point, need, 0..=limit, &mut self.scratch)
            {
                record.offer(Record {
                    got: got[q - 1],
                    owed,
                    claim: self.claim,
                });
            }
            // Nearer members have lower limits, which hold no more people than this one.
            q = (q - 1).min((people * seats / total) as usize);
        }
    }

    /// At least the people within the limit, and exactly them unless it is less than `need`.
    fn people_within(&mut self, limit: u32, need: u64) -> u64 {
        let step = step(limit);
        if self.at_most[step] >= need && !self.is_exact[step] {
            // Weighing up to the step's end serves later questions too.
            let people = self.view.weight_within(end_of(step));
            self.at_most[..=step]
                .iter_mut()
                .rev()
                .take_while(|most| **most > people)
                .for_each(|most| *most = people);
            self.is_exact[step] = true;
        }
        if self.at_most[step] < need {
            self.at_most[step]
        } else {
            self.view.weight_within(limit)
        }
    }
}

/// Distances that agree in their leading bits share a step, so steps grow by about 6% each.
#[inline(always)]
fn step(distance: u32) -> usize {
    let shift = (distance | 16).ilog2() - 4;
    (shift * 16 + (distance >> shift)) as usize
}

fn end_of(step: usize) -> u32 {
    let shift = (step as u32 / 16).saturating_sub(1);
    ((step as u32 - shift * 16 + 1) << shift) - 1
}
