//! The tree of `nested`, built from the last term's small groups up to the first term's large ones.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use crate::population::{Population, Site};
use crate::sortition::recipe::Cycle;
use crate::sortition::{Level, Outline, Progress, Variant, capture};

pub struct Hierarchy {
    pub root: Contents,
    /// One for each term. In all of them a person weighs the cycle's seats.
    pub levels: Vec<Level>,
}

#[derive(Default)]
pub struct Contents {
    pub groups: Vec<Node>,
    /// Mass in none of the groups.
    pub loose: Vec<(Site, u64)>,
}

/// A group, which needs a seat by the term of its level, counted from 0.
pub struct Node {
    pub level: usize,
    /// Its place in that level.
    index: usize,
    pub contents: Contents,
}

impl Contents {
    pub fn absorb(&mut self, other: Self) {
        self.groups.extend(other.groups);
        self.loose.extend(other.loose);
    }

    fn gather_sites(&self, sites: &mut Vec<Site>) {
        sites.extend(self.loose.iter().map(|&(site, _)| site));
        self.groups
            .iter()
            .for_each(|group| group.contents.gather_sites(sites));
    }

    fn sites(&self) -> Vec<Site> {
        let mut sites = Vec::new();
        self.gather_sites(&mut sites);
        sites.sort_unstable();
        sites.dedup();
        sites
    }
}

impl Hierarchy {
    pub fn new(population: &Population, cycle: &Cycle, progress: &dyn Progress) -> Self {
        let (terms, seats) = (cycle.sizes.len(), cycle.seats());
        let finest = capture(population, seats, Variant::Absorbing, progress);
        let empty = |term| Level {
            seats: u64::from(cycle.sizes[0]) * term,
            person_weight: seats,
            groups: Vec::new(),
        };
        let mut levels: Vec<Level> = (1..terms as u64).map(empty).collect();
        levels.push(Level::of(seats, &finest.groups));
        // Every dense place has one of these centres nearby, so the wider levels need try no others.
        let mut centres: Vec<Site> = finest.groups.iter().map(|group| group.centre).collect();
        centres.sort_unstable();
        centres.dedup();
        let node = |(index, loose)| Node {
            level: terms - 1,
            index,
            contents: Contents {
                groups: Vec::new(),
                loose,
            },
        };
        let groups = finest
            .groups
            .into_iter()
            .map(|group| group.shares)
            .enumerate()
            .map(node)
            .collect();
        let loose = (0..)
            .zip(finest.left)
            .filter(|&(_, mass)| mass > 0)
            .collect();
        let mut hierarchy = Self {
            root: Contents { groups, loose },
            levels,
        };
        for level in (0..terms - 1).rev() {
            let unit = (population.total() * terms as u64).div_ceil(level as u64 + 1);
            let balls = Items::new(population, &hierarchy, unit).capture(&centres);
            hierarchy.raise(level, balls);
            progress.report("capture", (terms - level) as u64, terms as u64);
        }
        hierarchy
    }

    /// Moves what each ball took from the root into a new group.
    fn raise(&mut self, level: usize, balls: Vec<Ball>) {
        let mut inner: Vec<Option<Node>> = self.root.groups.drain(..).map(Some).collect();
        let mut made = Vec::new();
        for (
            index,
            Ball {
                centre,
                radius,
                taken,
            },
        ) in balls.into_iter().enumerate()
        {
            let mut contents = Contents::default();
            for &(item, mass) in &taken {
                if let Some(node) = inner.get_mut(item).and_then(Option::take) {
                    self.levels[node.level].groups[node.index].parent =
                        Some((level as u32, index as u32));
                    contents.groups.push(node);
                } else {
                    let (site, left) = &mut self.root.loose[item - inner.len()];
                    *left -= mass;
                    contents.loose.push((*site, mass));
                }
            }
            let (sites, mass) = (
                contents.sites().len() as u32,
                taken.iter().map(|&(_, mass)| mass).sum(),
            );
            self.levels[level].groups.push(Outline {
                centre,
                radius,
                sites,
                mass,
                parent: None,
            });
            made.push(Node {
                level,
                index,
                contents,
            });
        }
        self.root.groups = inner.into_iter().flatten().chain(made).collect();
        self.root.loose.retain(|&(_, mass)| mass > 0);
    }
}

/// The root's children during one level's capture: first the groups, which are taken whole, then the loose sites.
struct Items<'a> {
    population: &'a Population,
    unit: u64,
    groups: Vec<Vec<Site>>,
    loose: Vec<Site>,
    left: Vec<u64>,
    /// The radius at which a finished ball, still growing, sets each item aside.
    reached_at: Vec<u32>,
}

struct Ball {
    centre: Site,
    radius: u32,
    /// Items, with the mass taken from each.
    taken: Vec<(usize, u64)>,
}

impl<'a> Items<'a> {
    fn new(population: &'a Population, Hierarchy { root, levels }: &Hierarchy, unit: u64) -> Self {
        let masses = root
            .groups
            .iter()
            .map(|node| levels[node.level].groups[node.index].mass);
        let left: Vec<u64> = masses
            .chain(root.loose.iter().map(|&(_, mass)| mass))
            .collect();
        let groups = root
            .groups
            .iter()
            .map(|node| node.contents.sites())
            .collect();
        let loose = root.loose.iter().map(|&(site, _)| site).collect();
        Self {
            population,
            unit,
            groups,
            loose,
            reached_at: vec![u32::MAX; left.len()],
            left,
        }
    }

    /// The paper's modified greedy capture. A centre's radius only grows, so stale ones can wait in the heap.
    fn capture(mut self, centres: &[Site]) -> Vec<Ball> {
        let first = |&centre: &Site| {
            self.ball(centre, 0)
                .map(|ball| Reverse((ball.radius, centre)))
        };
        let mut heap = BinaryHeap::from(centres.par_iter().filter_map(first).collect::<Vec<_>>());
        let mut balls = Vec::new();
        while let Some(Reverse((radius, centre))) = heap.pop() {
            let Some(ball) = self.ball(centre, radius) else {
                break;
            };
            heap.push(Reverse((ball.radius.max(radius), centre)));
            if ball.radius <= radius {
                ball.taken
                    .iter()
                    .for_each(|&(item, mass)| self.left[item] -= mass);
                for (distance, item) in self.free(centre, radius) {
                    self.reached_at[item] = distance.min(self.reached_at[item]);
                }
                balls.push(ball);
            }
        }
        balls
    }

    /// The smallest ball around a centre that holds a unit of what is free at this radius, if that much is.
    fn ball(&self, centre: Site, radius: u32) -> Option<Ball> {
        let mut nearest: BinaryHeap<_> =
            self.free(centre, radius).into_iter().map(Reverse).collect();
        let (mut ball, mut wanted) = (
            Ball {
                centre,
                radius,
                taken: Vec::new(),
            },
            self.unit,
        );
        while wanted > 0 {
            let Reverse((distance, item)) = nearest.pop()?;
            let mass = if item < self.groups.len() {
                self.left[item]
            } else {
                self.left[item].min(wanted)
            };
            ball.taken.push((item, mass));
            (ball.radius, wanted) = (distance, wanted.saturating_sub(mass));
        }
        Some(ball)
    }

    /// The items neither taken nor set aside, each with the distance to its farthest member.
    fn free(&self, centre: Site, radius: u32) -> Vec<(u32, usize)> {
        let mut distances = Vec::new();
        self.population.distances_from(centre, &mut distances);
        let farthest = |item: usize| match self.groups.get(item) {
            Some(sites) => sites
                .iter()
                .map(|&site| distances[site as usize])
                .max()
                .unwrap_or(0),
            None => distances[self.loose[item - self.groups.len()] as usize],
        };
        let free = (0..self.left.len())
            .filter(|&item| self.left[item] > 0 && self.reached_at[item] >= radius);
        free.map(|item| (farthest(item), item)).collect()
    }
}
