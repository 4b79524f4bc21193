//! A spanning forest of fractional edges, which turns each further edge into a cycle.

use super::flow::{Circulation, Edge};

pub struct Forest<'a> {
    edges: &'a [Edge],
    /// By node, the edge towards its tree's root.
    upward: Vec<Option<u32>>,
    /// By node, the last search that passed it.
    passed: Vec<u64>,
    search: u64,
}

impl<'a> Forest<'a> {
    pub fn new(edges: &'a [Edge], nodes: usize) -> Self {
        Self {
            edges,
            upward: vec![None; nodes],
            passed: vec![0; nodes],
            search: 0,
        }
    }

    /// Joins two trees by this edge or, leaving the forest as it is, returns the cycle that the edge closes.
    pub fn add(&mut self, edge: usize) -> Option<Circulation> {
        let Edge { from, to, .. } = self.edges[edge];
        match self.meeting(from, to) {
            Ok(meeting) => {
                let mut cycle = vec![(edge, 1)];
                self.trace(to, meeting, 1, &mut cycle);
                self.trace(from, meeting, -1, &mut cycle);
                Some(cycle)
            }
            Err(shallower) => {
                self.hang(shallower, edge as u32);
                None
            }
        }
    }

    /// Does nothing to an edge outside the forest.
    pub fn remove(&mut self, edge: usize) {
        for node in [self.edges[edge].from, self.edges[edge].to] {
            self.upward[node as usize].take_if(|upward| *upward as usize == edge);
        }
    }

    fn across(&self, edge: u32, node: u32) -> u32 {
        let Edge { from, to, .. } = self.edges[edge as usize];
        if node == from { to } else { from }
    }

    /// Where the ways up from two nodes meet, or else the node nearer its root. They climb in turns, so that a short
    /// cycle is cheap however deep it lies.
    fn meeting(&mut self, first: u32, second: u32) -> Result<u32, u32> {
        self.search += 1;
        let (mut climbers, mut shallower) = ([Some(first), Some(second)], None);
        while climbers != [None, None] {
            for (climber, start) in climbers.iter_mut().zip([first, second]) {
                let Some(node) = *climber else { continue };
                if std::mem::replace(&mut self.passed[node as usize], self.search) == self.search {
                    return Ok(node);
                }
                *climber = self.upward[node as usize].map(|edge| self.across(edge, node));
                if climber.is_none() {
                    shallower.get_or_insert(start);
                }
            }
        }
        Err(shallower.unwrap_or(first))
    }

    /// Sends `amount` from a node up to one of its ancestors.
    fn trace(&self, mut node: u32, ancestor: u32, amount: i64, cycle: &mut Circulation) {
        while let Some(edge) = self.upward[node as usize].filter(|_| node != ancestor) {
            cycle.push((
                edge as usize,
                if self.edges[edge as usize].from == node {
                    amount
                } else {
                    -amount
                },
            ));
            node = self.across(edge, node);
        }
    }

    /// Makes a node its tree's root, and hangs it from an edge.
    fn hang(&mut self, mut node: u32, mut edge: u32) {
        while let Some(former) = self.upward[node as usize].replace(edge) {
            (node, edge) = (self.across(former, node), former);
        }
    }
}
