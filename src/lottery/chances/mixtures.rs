//! Mixtures of true panels, for where the relaxation is too hopeful. This is column generation.
//!
//! When the known panels cannot be mixed to meet some bounds, the exact search looks for a panel
//! that breaks their cut. Once its effort is spent, the known panels are taken to be all.

use std::collections::BTreeSet;

use super::squeeze::{Attainable, Cut, Found};
use crate::convert::{Convert, whole};
use crate::lottery::pool::Pool;
use crate::lottery::scatter::tie_break;
use crate::lottery::search::Search;
use crate::lottery::simplex::{Program, Solved};
use crate::sortition::Progress;

const STEPS: u64 = 3_000_000_000;
/// The greatest score, as the exact search gets it.
const SCALE: f64 = 720_720.0;
/// A panel must break a cut by this share of its greatest score to be worth adding.
const LEAST_BREACH: f64 = 1e-7;

pub struct Mixtures<'a> {
    /// A row for each class, and a last one for the sum of the panels' shares.
    program: Program,
    classes: usize,
    /// The classes on each panel.
    panels: Vec<Vec<usize>>,
    /// Each panel's share in the last mixture that was found.
    shares: Vec<f64>,
    search: Search<'a>,
    progress: &'a dyn Progress,
}

impl<'a> Mixtures<'a> {
    pub fn new(
        pool: &Pool,
        known: &[Vec<usize>],
        search: Search<'a>,
        progress: &'a dyn Progress,
    ) -> Self {
        let classes = pool.classes().len();
        let rows = vec![(1.0, 1.0); classes + 1];
        let mut mixtures = Self {
            program: Program::new(rows, STEPS),
            classes,
            panels: Vec::new(),
            shares: Vec::new(),
            search,
            progress,
        };

        let sorted = |panel: &Vec<usize>| {
            let mut panel = panel.clone();
            panel.sort_unstable();
            panel
        };
        for panel in known.iter().map(sorted).collect::<BTreeSet<_>>() {
            mixtures.add(panel);
        }
        mixtures
    }

    /// The last mixture, as nearly as so many tickets can give it.
    pub fn tickets(&self, tickets: u32) -> Vec<Vec<usize>> {
        let sum: f64 = self.shares.iter().map(|share| share.max(0.0)).sum();

        let mut list = Vec::new();
        let mut so_far = 0.0;
        for (panel, share) in self.panels.iter().zip(&self.shares) {
            so_far += share.max(0.0);
            list.resize(
                whole(so_far / sum * tickets.to_f64() + 0.5).to_usize(),
                panel.clone(),
            );
        }
        list
    }

    fn add(&mut self, panel: Vec<usize>) {
        let seats = panel
            .chunk_by(|a, b| a == b)
            .map(|run| (run[0], run.len().to_f64()));
        let entries = seats.chain([(self.classes, 1.0)]).collect();

        // No share can reach the upper bound, so it plays no part in a cut.
        self.program
            .add_column(entries, (0.0, 2.0), tie_break(self.panels.len()));
        self.panels.push(panel);
    }

    /// A panel whose scores add up to less than `need`.
    fn breaking(&mut self, scores: &[f64], need: f64) -> Option<Vec<usize>> {
        let cost = |score: &f64| {
            let size = i32::try_from(whole(score.abs() * SCALE + 0.5)).unwrap_or(i32::MAX);
            if *score < 0.0 { -size } else { size }
        };
        let costs: Vec<i32> = scores.iter().map(cost).collect();
        let breaks = |panel: &Vec<usize>| sum(panel, scores) < need - LEAST_BREACH;

        let quick = self.search.cheap(|class, _| costs[class]).filter(breaks);
        quick.or_else(|| self.search.cheapest(|class, _| costs[class]).filter(breaks))
    }
}

impl Attainable for Mixtures<'_> {
    fn find(&mut self, bounds: &[(f64, f64)]) -> Found {
        for (class, &bounds) in bounds.iter().enumerate() {
            self.program.set_row_bounds(class, bounds);
        }

        loop {
            let weights = match self.program.solve(self.progress) {
                Solved::Optimal => {
                    self.shares = self.program.values();
                    return Found::Seats(self.program.sums()[..self.classes].to_vec());
                }
                Solved::Infeasible(weights) => weights,
                Solved::GaveUp => return Found::GaveUp,
            };

            let weights = &weights[..self.classes];
            let greatest = weights
                .iter()
                .map(|weight| weight.abs())
                .fold(f64::MIN_POSITIVE, f64::max);
            let scores: Vec<f64> = weights.iter().map(|weight| -weight / greatest).collect();
            let need = self
                .panels
                .iter()
                .map(|panel| sum(panel, &scores))
                .fold(f64::INFINITY, f64::min);

            match self.breaking(&scores, need) {
                Some(panel) => self.add(panel),
                None => {
                    return Found::Cut(Cut {
                        scores,
                        need,
                        weights: Vec::new(),
                    });
                }
            }
        }
    }
}

fn sum(panel: &[usize], scores: &[f64]) -> f64 {
    panel.iter().map(|&class| scores[class]).sum()
}
