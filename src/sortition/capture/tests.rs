//! Capture against its definition.

use super::{Capture, Group, Variant, capture};
use crate::convert::Convert;
use crate::population::hostile::{Hostile, on_threads};
use crate::population::{Population, Site};
use crate::sortition::tests::line;

/// Capture with no queue, no index and no bounds. Every ball is weighed afresh for every group.
struct Definition {
    seat_mass: u64,
    /// By centre, every site with its distance, the nearest first.
    by_distance: Vec<Vec<(u32, usize)>>,
    left: Vec<u64>,
    /// By site, the distance to the nearest centre whose ball keeps growing.
    absorbed_beyond: Vec<u32>,
}

impl Definition {
    fn capture(population: &Population, seats: u64, variant: Variant) -> Capture {
        let sites = 0..population.sites().to_u32();
        let people = population.people().iter();
        let mut state = Self {
            seat_mass: population.total(),
            by_distance: sites
                .map(|centre| by_distance(population, centre))
                .collect(),
            left: people.map(|people| people * seats).collect(),
            absorbed_beyond: vec![u32::MAX; population.sites()],
        };

        let mut groups = Vec::new();
        while let Some((radius, centre)) = state.smallest_ball() {
            groups.push(state.take(centre, radius, variant));
        }
        Capture {
            groups,
            left: state.left,
        }
    }

    /// Its radius and its centre.
    fn smallest_ball(&self) -> Option<(u32, usize)> {
        let mut absorptions: Vec<(u32, usize)> =
            self.absorbed_beyond.iter().copied().zip(0..).collect();
        absorptions.sort_unstable();

        (0..self.left.len())
            .filter_map(|centre| Some((self.radius(centre, &absorptions)?, centre)))
            .min()
    }

    /// Grows a ball until it holds a seat's mass, while it loses the sites that others absorb.
    fn radius(&self, centre: usize, absorptions: &[(u32, usize)]) -> Option<u32> {
        let mut absorptions = absorptions.iter().peekable();
        let mut counted = vec![0; self.left.len()];
        let mut mass = 0;

        for shell in self.by_distance[centre].chunk_by(|one, other| one.0 == other.0) {
            let (radius, _) = shell[0];
            while let Some(&(_, site)) = absorptions.next_if(|&&(beyond, _)| beyond < radius) {
                mass -= counted[site];
            }

            for &(_, site) in shell {
                if self.absorbed_beyond[site] >= radius {
                    counted[site] = self.left[site];
                    mass += self.left[site];
                }
            }
            if mass >= self.seat_mass {
                return Some(radius);
            }
        }
        None
    }

    fn take(&mut self, centre: usize, radius: u32, variant: Variant) -> Group {
        let mut wanted = self.seat_mass;
        let mut shares = Vec::new();

        for &(distance, site) in &self.by_distance[centre] {
            let mass = wanted.min(self.left[site]);
            if mass > 0 && self.absorbed_beyond[site] >= radius {
                shares.push((site.to_u32(), mass));
                wanted -= mass;
                self.left[site] -= mass;
            }
            if variant == Variant::Absorbing {
                self.absorbed_beyond[site] = distance.min(self.absorbed_beyond[site]);
            }
        }

        Group {
            centre: centre.to_u32(),
            radius,
            shares,
        }
    }
}

fn by_distance(population: &Population, centre: Site) -> Vec<(u32, usize)> {
    let mut sites: Vec<(u32, usize)> = (0..population.sites())
        .map(|site| (population.distance(centre, site.to_u32()), site))
        .collect();
    sites.sort_unstable();
    sites
}

#[test]
fn tuned_capture_equals_its_definition() {
    for case in 0..240 {
        let most_sites = if case < 200 { 40 } else { 400 };
        let mut hostile = Hostile::new(case, most_sites);
        let population = hostile.population;
        let seats = 1 + hostile.stream.below(population.total().min(30));

        for variant in [Variant::Plain, Variant::Absorbing] {
            let tuned = capture(&population, seats, variant, &());
            let defined = Definition::capture(&population, seats, variant);
            assert_eq!(tuned, defined, "case {case}, {variant:?}");
        }
    }
}

#[test]
fn plain_capture_gives_every_seat_a_group_and_uses_all_mass() {
    for case in 0..20 {
        let population = Hostile::new(case, 2000).population;
        let seats = population.total().min(300);

        let Capture { groups, left } = capture(&population, seats, Variant::Plain, &());

        assert_eq!(groups.len().to_u64(), seats);
        assert!(left.iter().all(|&mass| mass == 0));
        assert!(groups.is_sorted_by_key(|group| group.radius));
        for group in groups {
            let mass: u64 = group.shares.iter().map(|&(_, mass)| mass).sum();
            assert_eq!(mass, population.total());
            for (site, _) in group.shares {
                assert!(population.distance(group.centre, site) <= group.radius);
            }
        }
    }
}

#[test]
fn thread_count_changes_no_group() {
    for case in 0..6 {
        let population = Hostile::new(case, 6000).population;
        let seats = population.total().min(40);

        for variant in [Variant::Plain, Variant::Absorbing] {
            let on_one = on_threads(1, || capture(&population, seats, variant, &()));
            let on_two = on_threads(2, || capture(&population, seats, variant, &()));
            assert_eq!(on_one, on_two, "case {case}");
        }
    }
}

#[test]
fn a_growing_ball_absorbs_its_neighbours() {
    let population = line(&[(0, 2), (1, 1), (16, 1)]);
    let first = Group {
        centre: 0,
        radius: 0,
        shares: vec![(0, 4)],
    };
    let second = Group {
        centre: 1,
        radius: 15 << 20,
        shares: vec![(1, 2), (2, 2)],
    };

    let plain = capture(&population, 2, Variant::Plain, &());
    assert_eq!(plain.groups, [first.clone(), second]);

    let absorbing = capture(&population, 2, Variant::Absorbing, &());
    assert_eq!(absorbing.groups, [first]);
    assert_eq!(absorbing.left, [0, 2, 2]);
}

#[test]
fn an_empty_population_has_no_groups() {
    let nobody = line(&[(0, 2), (1, 1), (16, 1)]).subset(&[], Vec::new());
    assert_eq!(capture(&nobody, 2, Variant::Plain, &()).groups, []);
}
