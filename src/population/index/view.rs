//! Many questions about the weight around one point, with each leaf's distances computed at most once.

use super::Index;
use super::lanes::{LANES, Lanes};
use crate::population::{Point, vectorised};

pub struct View<'a> {
    index: &'a Index,
    point: Point,
    parts: Vec<Part>,
    /// The parts whose least distance is at most `near_limit` come first in `parts`.
    near: usize,
    near_limit: u32,
    distances: Vec<Lanes<u32>>,
}

#[derive(Clone, Copy)]
struct Part {
    leaf: u32,
    least: u32,
    /// Its place in `distances`, once they are known.
    known: Option<u32>,
}

impl<'a> View<'a> {
    pub fn new(index: &'a Index) -> Self {
        Self {
            index,
            point: Point::default(),
            parts: Vec::new(),
            near: 0,
            near_limit: 0,
            distances: Vec::new(),
        }
    }

    /// Moves to a site's point, and tells `each` of all the weight, in parts, with a distance that no site of the
    /// part is nearer than.
    pub fn look_from(&mut self, point: &Point, mut each: impl FnMut(u32, u64)) {
        self.point.clone_from(point);
        self.parts.clear();
        self.distances.clear();
        vectorised(
            #[inline(always)]
            || {
                self.index.for_leaves_within(
                    point,
                    u32::MAX,
                    #[inline(always)]
                    |leaf, least| {
                        each(least, self.index.leaf_weights[leaf]);
                        self.parts.push(Part {
                            leaf: leaf as u32,
                            least,
                            known: None,
                        });
                    },
                );
            },
        );
        (self.near, self.near_limit) = (self.parts.len(), u32::MAX);
    }

    /// The exact weight at most `limit` away. Asking for ever smaller limits is cheapest.
    pub fn weight_within(&mut self, limit: u32) -> u64 {
        let candidates = if limit <= self.near_limit {
            self.near
        } else {
            self.parts.len()
        };
        (self.near, self.near_limit) = (0, limit);
        for at in 0..candidates {
            let is_near = self.parts[at].least <= limit;
            self.parts.swap(self.near, at);
            self.near += usize::from(is_near);
        }
        vectorised(
            #[inline(always)]
            || {
                let mut weight = 0;
                for part in &mut self.parts[..self.near] {
                    let leaf = part.leaf as usize;
                    if part.least + self.index.leaf_boxes.spread(leaf) <= limit {
                        weight += self.index.leaf_weights[leaf];
                        continue;
                    }
                    if part.known.is_none() {
                        part.known = Some(self.distances.len() as u32);
                        self.distances
                            .push(Lanes(self.index.leaves.distances(&self.point, leaf)));
                    }
                    let distances: &[u32; LANES] =
                        &self.distances[part.known.unwrap_or(0) as usize].0;
                    weight += self.index.weight_at_most(leaf, distances, limit);
                }
                weight
            },
        )
    }
}
