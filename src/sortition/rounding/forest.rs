//! A spanning forest of fractional edges, which turns each further edge into a cycle.

use super::flow::{Circulation, Edge};
use crate::convert::Convert;

/// Nodes and edges are stored as `u32`, which keeps the arrays of a large network small.
pub struct Forest<'a> {
    edges: &'a [Edge],
    /// By node, the edge towards its tree's root.
    parent_edges: Vec<Option<u32>>,
    /// By node, the number of the last search that passed it.
    last_search: Vec<u64>,
    /// How many searches have begun.
    searches: u64,
}

/// How two nodes lie in the forest.
enum Relation {
    /// The node is their lowest common ancestor.
    SameTree { ancestor: u32 },
    /// The node is that one of the two which lies nearer to its root.
    OtherTrees { shallower: u32 },
}

impl<'a> Forest<'a> {
    /// A forest in which no edge has been added yet.
    pub fn new(edges: &'a [Edge], nodes: usize) -> Self {
        Self {
            edges,
            parent_edges: vec![None; nodes],
            last_search: vec![0; nodes],
            searches: 0,
        }
    }

    /// Joins two trees by this edge. If its ends are in one tree, the forest stays as it is, and
    /// the cycle that the edge closes is returned, with that edge first.
    pub fn add(&mut self, edge: usize) -> Option<Circulation> {
        let Edge { from, to, .. } = self.edges[edge];

        match self.relate(from, to) {
            Relation::SameTree { ancestor } => {
                let mut cycle = vec![(edge, 1)];
                self.send_upwards(1, to, ancestor, &mut cycle);
                self.send_upwards(-1, from, ancestor, &mut cycle);
                Some(cycle)
            }
            Relation::OtherTrees { shallower } => {
                self.hang(shallower, edge.to_u32());
                None
            }
        }
    }

    /// Cuts an edge, if it is in the forest.
    pub fn remove(&mut self, edge: usize) {
        let Edge { from, to, .. } = self.edges[edge];

        for node in [from, to] {
            self.parent_edges[node.to_usize()].take_if(|parent| parent.to_usize() == edge);
        }
    }

    /// Climbs from both nodes in turns, so that a short cycle is cheap however deep it lies.
    fn relate(&mut self, first: u32, second: u32) -> Relation {
        self.searches += 1;

        // A climber becomes `None` when it has passed its root.
        let mut climbers = [Some(first), Some(second)];
        let mut first_at_root = None;

        while climbers != [None, None] {
            for (climber, start) in climbers.iter_mut().zip([first, second]) {
                let Some(node) = *climber else { continue };

                let last_search = &mut self.last_search[node.to_usize()];
                if *last_search == self.searches {
                    return Relation::SameTree { ancestor: node };
                }
                *last_search = self.searches;

                *climber = self.parent(node);
                if climber.is_none() {
                    first_at_root.get_or_insert(start);
                }
            }
        }

        Relation::OtherTrees {
            shallower: first_at_root.unwrap_or(first),
        }
    }

    /// Adds to a cycle the edges that send `amount` from a node up to one of its ancestors.
    fn send_upwards(&self, amount: i64, mut node: u32, ancestor: u32, cycle: &mut Circulation) {
        while node != ancestor
            && let Some(edge) = self.parent_edges[node.to_usize()]
        {
            let points_upwards = self.edges[edge.to_usize()].from == node;
            let along_edge = if points_upwards { amount } else { -amount };

            cycle.push((edge.to_usize(), along_edge));
            node = self.other_end(edge, node);
        }
    }

    /// Makes a node the root of its tree, by turning round the path above it, and hangs it from an
    /// edge.
    fn hang(&mut self, mut node: u32, mut edge: u32) {
        while let Some(former_edge) = self.parent_edges[node.to_usize()].replace(edge) {
            node = self.other_end(former_edge, node);
            edge = former_edge;
        }
    }

    #[inline]
    fn parent(&self, node: u32) -> Option<u32> {
        let edge = self.parent_edges[node.to_usize()]?;

        Some(self.other_end(edge, node))
    }

    #[inline]
    fn other_end(&self, edge: u32, node: u32) -> u32 {
        let Edge { from, to, .. } = self.edges[edge.to_usize()];

        if node == from { to } else { from }
    }
}
