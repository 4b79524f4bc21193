//! Answers many questions about the weight around one point, and computes the distances to each
//! leaf at most once.

use super::Index;
use super::lanes::Lanes;
use crate::population::columns::Point;
use crate::population::cpu::vectorised;

/// An index as seen from one point.
pub struct Neighbourhood<'a> {
    index: &'a Index,
    point: Point,
    /// Every live leaf. The first `near_count` are those whose box is within `near_limit`.
    leaves: Vec<SeenLeaf>,
    near_count: usize,
    /// The limit that was last asked about.
    near_limit: u32,
    distances: Vec<Lanes<u32>>,
}

#[derive(Clone, Copy)]
struct SeenLeaf {
    leaf: u32,
    /// The distance to its box.
    least: u32,
    /// Where the distances to its sites stand in `distances`, once they have been computed.
    distances_at: Option<u32>,
}

impl<'a> Neighbourhood<'a> {
    /// It is empty until it is moved to a point.
    pub fn new(index: &'a Index) -> Self {
        Self {
            index,
            point: Point::default(),
            leaves: Vec::new(),
            near_count: 0,
            near_limit: 0,
            distances: Vec::new(),
        }
    }

    /// Moves to a site's point. For each leaf, `on_leaf` gets a distance that none of its sites is
    /// nearer than, and its weight.
    #[expect(clippy::as_conversions, reason = "a tuned loop; leaves fit a u32")]
    pub fn move_to(&mut self, point: &Point, mut on_leaf: impl FnMut(u32, u64)) {
        self.point.clone_from(point);
        self.leaves.clear();
        self.distances.clear();

        vectorised(
            #[inline(always)]
            || {
                self.index.for_leaves_within(
                    point,
                    u32::MAX,
                    #[inline(always)]
                    |leaf, least| {
                        on_leaf(least, self.index.leaf_weights[leaf]);
                        self.leaves.push(SeenLeaf {
                            leaf: leaf as u32,
                            least,
                            distances_at: None,
                        });
                    },
                );
            },
        );

        self.near_count = self.leaves.len();
        self.near_limit = u32::MAX;
    }

    /// The exact weight at most `limit` away. Asking for ever smaller limits is cheapest.
    pub fn weight_within(&mut self, limit: u32) -> u64 {
        self.bring_near_leaves_forward(limit);
        vectorised(
            #[inline(always)]
            || self.weigh_near_leaves(limit),
        )
    }

    fn bring_near_leaves_forward(&mut self, limit: u32) {
        // A leaf that was too far for the last limit is too far for a smaller one.
        let candidates = if limit <= self.near_limit {
            self.near_count
        } else {
            self.leaves.len()
        };

        // Swapping every leaf, near or not, spares a branch that is hard to predict.
        self.near_count = 0;
        self.near_limit = limit;
        for at in 0..candidates {
            let is_near = self.leaves[at].least <= limit;
            self.leaves.swap(self.near_count, at);
            self.near_count += usize::from(is_near);
        }
    }

    #[inline(always)]
    #[expect(clippy::as_conversions, reason = "a tuned loop; leaves fit a u32")]
    fn weigh_near_leaves(&mut self, limit: u32) -> u64 {
        let index = self.index;
        let mut weight = 0;

        for seen in &mut self.leaves[..self.near_count] {
            let leaf = seen.leaf as usize;
            let is_wholly_inside = seen.least + index.leaf_boxes.spread(leaf) <= limit;
            if is_wholly_inside {
                weight += index.leaf_weights[leaf];
                continue;
            }

            let at = match seen.distances_at {
                Some(at) => at as usize,
                None => {
                    let at = self.distances.len();
                    seen.distances_at = Some(at as u32);
                    let distances = index.leaves.distances(&self.point, leaf);
                    self.distances.push(Lanes(distances));
                    at
                }
            };
            weight += index.leaf_weight_within(leaf, &self.distances[at].0, limit);
        }
        weight
    }
}
