//! Looks around one centre for ratios that are worse than each body's worst so far.

use super::members::{MemberPoints, SeatDistances};
use super::people::PeopleAround;
use super::worst::{Precedence, Ratio, WorstRatios};
use crate::convert::Convert;
use crate::population::{Index, Population, Site};

/// One thread's working space.
pub struct ReachSearch<'a> {
    population: &'a Population,
    people: PeopleAround<'a>,
    seats: SeatDistances<'a>,
}

impl<'a> ReachSearch<'a> {
    pub fn new(population: &'a Population, index: &'a Index, members: &'a MemberPoints) -> Self {
        Self {
            population,
            people: PeopleAround::new(population, index),
            seats: SeatDistances::new(members),
        }
    }

    /// Raises each body's worst ratios to those of this centre, where they are worse.
    pub fn visit(&mut self, site: Site, worst_by_body: &mut [WorstRatios]) {
        self.people.move_to(self.population.point_of(site));
        self.seats.measure_from(self.people.centre());

        let mut centre = VisitedCentre {
            people: &mut self.people,
            precedence: Precedence::new(site, self.population.people()[site.to_usize()]),
            total: self.population.total(),
            diameter: self.population.diameter(),
        };
        for (worst, distances) in worst_by_body.iter_mut().zip(self.seats.by_body()) {
            let seats = distances.len();
            centre.raise(&mut worst.all, distances, seats.to_u64());
            centre.raise(&mut worst.first, &distances[..seats.min(1)], seats.to_u64());
        }
    }
}

/// All that a centre's ratios depend on, apart from the body.
struct VisitedCentre<'a, 'index> {
    people: &'a mut PeopleAround<'index>,
    precedence: Precedence,
    /// The people in the whole population.
    total: u64,
    diameter: u32,
}

impl VisitedCentre<'_, '_> {
    /// Raises `worst` to the worst ratio for the nearest members of a body of so many seats.
    /// `distances` are those members' distances, in ascending order.
    ///
    /// It goes from the furthest member inwards. The ratio for q can be worse only if q seats'
    /// worth of people lie within a certain limit, and a bound on those people mostly rules it out.
    fn raise(&mut self, worst: &mut Ratio, distances: &[u32], seats: u64) {
        let mut q = distances.len();
        while q > 0 {
            let to_member = distances[q - 1];
            let Some(limit) = worst.greatest_radius_to_beat(to_member, self.precedence) else {
                return;
            };
            let limit = limit.min(self.diameter);
            let need = (q.to_u64() * self.total).div_ceil(seats);

            let people = self.people.bound_within(limit, need);
            if people >= need
                && let Some(owed) = self.people.radius_holding(need, limit)
            {
                worst.raise_to(Ratio {
                    to_member,
                    owed,
                    precedence: self.precedence,
                });
            }

            // Nearer members have lower limits, which hold no more people than this one. So every
            // q that needs more people than these can be passed over.
            let seats_worth = (people * seats / self.total).to_usize();
            q = (q - 1).min(seats_worth);
        }
    }
}
