//! The tree of `nested`, built from the last term's small groups up to the first's large ones.

use super::group_capture::{CapturedBall, ModifiedGreedyCapture};
use super::tree::{Contents, NestedGroup};
use crate::convert::Convert;
use crate::population::{Population, Site};
use crate::sortition::capture::modified_greedy_capture;
use crate::sortition::shape::CycleShape;
use crate::sortition::{Capture, Level, Outline, Progress};

pub struct Hierarchy {
    pub root: Contents,
    /// One for each term. In all of them a person weighs the cycle's seats.
    pub levels: Vec<Level>,
}

impl Hierarchy {
    pub fn new(population: &Population, shape: &CycleShape, progress: &dyn Progress) -> Self {
        let finest = modified_greedy_capture(population, shape.seats(), progress);

        // The paper tries every person as a centre at every level. But every dense place has one of
        // the finest level's centres nearby, so the wider levels need try no others.
        let mut centres: Vec<Site> = finest.groups.iter().map(|group| group.centre).collect();
        centres.sort_unstable();
        centres.dedup();

        let mut hierarchy = Self::of_finest_level(finest, shape);
        let terms = shape.terms().to_u64();
        for level in (0..shape.terms() - 1).rev() {
            // A group of this level is due one seat of the prefix that ends with the level's term.
            let prefix_terms = level.to_u64() + 1;
            let group_mass = (population.total() * terms).div_ceil(prefix_terms);

            let Self { root, levels } = &hierarchy;
            let capture = ModifiedGreedyCapture::new(population, root, levels, group_mass);
            hierarchy.add_level(level, capture.run(&centres, progress));
            progress.report("capture", terms - level.to_u64(), terms);
        }
        hierarchy
    }

    /// A tree with the last term's groups, in which the other levels are still empty.
    fn of_finest_level(finest: Capture, shape: &CycleShape) -> Self {
        let mut levels = Vec::new();
        for prefix_terms in 1..shape.terms().to_u64() {
            levels.push(Level {
                seats: u64::from(shape.sizes[0]) * prefix_terms,
                person_weight: shape.seats(),
                groups: Vec::new(),
            });
        }
        levels.push(Level::of(shape.seats(), &finest.groups));

        let mut groups = Vec::new();
        for (index, group) in finest.groups.into_iter().enumerate() {
            groups.push(NestedGroup {
                level: shape.terms() - 1,
                index,
                contents: Contents {
                    groups: Vec::new(),
                    loose: group.shares,
                },
            });
        }
        let by_site = (0..).zip(finest.left);
        let loose = by_site.filter(|&(_, mass)| mass > 0).collect();

        Self {
            root: Contents { groups, loose },
            levels,
        }
    }

    /// Moves what each ball took from the root into a new group of this level.
    fn add_level(&mut self, level: usize, balls: Vec<CapturedBall>) {
        let mut old_groups: Vec<Option<NestedGroup>> =
            self.root.groups.drain(..).map(Some).collect();
        let mut new_groups = Vec::new();

        for (index, ball) in balls.into_iter().enumerate() {
            let contents = take_children(&ball, &mut old_groups, &mut self.root.loose);
            for child in &contents.groups {
                let outline = &mut self.levels[child.level].groups[child.index];
                outline.parent = Some((level.to_u32(), index.to_u32()));
            }

            self.levels[level].groups.push(Outline {
                centre: ball.centre,
                radius: ball.radius,
                sites: contents.sites().len().to_u32(),
                mass: ball.taken.iter().map(|&(_, mass)| mass).sum(),
                parent: None,
            });
            new_groups.push(NestedGroup {
                level,
                index,
                contents,
            });
        }

        self.root.groups = old_groups.into_iter().flatten().chain(new_groups).collect();
        self.root.loose.retain(|&(_, mass)| mass > 0);
    }
}

/// Takes a ball's share of the root's children. Both lists keep their length, so that the numbers
/// in later balls still hold.
fn take_children(
    ball: &CapturedBall,
    groups: &mut [Option<NestedGroup>],
    loose: &mut [(Site, u64)],
) -> Contents {
    let mut contents = Contents::default();
    for &(child, mass) in &ball.taken {
        if child < groups.len() {
            contents.groups.extend(groups[child].take());
        } else {
            let (site, left) = &mut loose[child - groups.len()];
            *left -= mass;
            contents.loose.push((*site, mass));
        }
    }
    contents
}
