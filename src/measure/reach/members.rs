//! The members of all bodies, and their distances from a centre.
//!
//! Bodies overlap, as a panel does with the prefixes that hold it. So each distinct profile is
//! measured and sorted only once, and its distance is then dealt to the bodies that it sits in.

use crate::population::{Columns, Point, Population, ProfileId, Profiles};

/// The distinct profiles that sit in any of the bodies.
pub struct MemberPoints {
    points: Columns,
    /// For each member, the bodies that it sits in, once for each seat.
    bodies_by_member: Vec<Vec<u32>>,
    /// Where each body begins in a list of all seats, and then where the last one ends.
    body_starts: Vec<usize>,
}

impl MemberPoints {
    pub fn new(population: &Population, profiles: &Profiles, bodies: &[&[ProfileId]]) -> Self {
        let mut seats: Vec<(ProfileId, u32)> = Vec::new();
        let mut body_starts = vec![0];
        for (body, members) in (0..).zip(bodies) {
            seats.extend(members.iter().map(|&profile| (profile, body)));
            body_starts.push(seats.len());
        }
        seats.sort_unstable();

        let mut distinct = Vec::new();
        let mut bodies_by_member = Vec::new();
        for of_one_member in seats.chunk_by(|(a, _), (b, _)| a == b) {
            let (profile, _) = of_one_member[0];
            distinct.push(profile);
            bodies_by_member.push(of_one_member.iter().map(|&(_, body)| body).collect());
        }

        Self {
            points: population.columns_of_profiles(profiles, &distinct),
            bodies_by_member,
            body_starts,
        }
    }

    /// The number of bodies.
    pub fn bodies(&self) -> usize {
        self.body_starts.len() - 1
    }
}

/// The distances from one centre to every seat. Its buffers serve one centre after another.
pub struct SeatDistances<'a> {
    members: &'a MemberPoints,
    by_member: Vec<u32>,
    /// A distance in the high half and its member in the low half, which sorts faster than a pair.
    packed: Vec<u64>,
    /// Body after body, the distances to its seats in ascending order.
    by_seat: Vec<u32>,
}

impl<'a> SeatDistances<'a> {
    pub fn new(members: &'a MemberPoints) -> Self {
        Self {
            members,
            by_member: Vec::new(),
            packed: Vec::new(),
            by_seat: vec![0; members.body_starts[members.bodies()]],
        }
    }

    pub fn measure_from(&mut self, centre: &Point) {
        let points = &self.members.points;
        points.distances_from(centre, &mut self.by_member);

        let pack = |(&distance, member): (&u32, u64)| u64::from(distance) << 32 | member;
        self.packed.clear();
        self.packed.extend(self.by_member.iter().zip(0..).map(pack));
        self.packed.sort_unstable();

        self.deal_to_bodies();
    }

    /// For each body, the distances to its seats in ascending order.
    pub fn by_body(&self) -> impl Iterator<Item = &[u32]> {
        let ranges = self.members.body_starts.windows(2);
        ranges.map(|range| &self.by_seat[range[0]..range[1]])
    }

    #[expect(clippy::as_conversions, reason = "a tuned loop that unpacks halves")]
    fn deal_to_bodies(&mut self) {
        let mut next_seats = self.members.body_starts.clone();
        for &packed in &self.packed {
            let distance = (packed >> 32) as u32;
            let member = packed as u32 as usize;

            for &body in &self.members.bodies_by_member[member] {
                let next_seat = &mut next_seats[body as usize];
                self.by_seat[*next_seat] = distance;
                *next_seat += 1;
            }
        }
    }
}
