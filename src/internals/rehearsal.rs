//! The steps of `allot simulate`, one by one, so that a benchmark can time each.

use std::hint::black_box;
use std::path::Path;

use rayon::prelude::*;

use crate::assembly::rehearsal::RehearsedCycle;
use crate::cli::{input, times};
use crate::convert::Convert;
use crate::error::{Error, Result};
use crate::files::ReadOptions;
use crate::population::{Point, Site};
use crate::setup::simulation::Simulation;
use crate::setup::totals::DrawSize;
use crate::setup::trial::Trial;
use crate::setup::{Inputs, read_settings};
use crate::sortition::{Method, Progress};

const SEED: u64 = 1;
/// The yardstick takes pairs in tiles of so many centres and sites, which stay in the first-level
/// cache.
const CENTRES_A_TILE: usize = 2_048;
const SITES_A_TILE: usize = 512;

/// Settings and a register that have been read.
pub struct ReadFiles(Inputs);

/// A register that has been enrolled in memory and grouped into sites.
pub struct Sites(Simulation);

/// The cycles that were drawn.
pub struct Draws(Vec<RehearsedCycle>);

/// What shows that a faster method is no worse.
pub struct Quality {
    /// The mean over all panels.
    pub seats_off: f64,
    /// The worst of any prefix.
    pub reach: f64,
    /// The furthest that coarsening moved anybody, as a share of the greatest possible distance.
    pub greatest_move: Option<f64>,
}

impl ReadFiles {
    pub fn read(settings: &Path, register: &Path, method: &str) -> Result<Self> {
        let Some(method) = Method::named(method) else {
            return Err(Error::internal(format!("there is no method {method}")));
        };
        let settings = read_settings(input::open(settings)?, Some(method))?;

        let reading = ReadOptions::default();
        Inputs::read(settings, input::open(register)?, &reading, None).map(Self)
    }

    pub fn into_sites(self) -> Result<Sites> {
        Simulation::new(self.0, SEED, times::today()).map(Sites)
    }
}

impl Sites {
    pub fn totals(&self) -> DrawSize {
        self.0.totals()
    }

    pub fn draw(&self, draws: u32, progress: &dyn Progress) -> Result<Draws> {
        let method = self.0.settings.method;
        self.0.run(method, draws, progress).map(Draws)
    }

    pub fn measure(&self, Draws(cycles): &Draws) -> Quality {
        let figures = Trial::measure(&self.0, self.0.settings.method, cycles).figures;
        let diameter = f64::from(self.0.rehearsal.population().diameter());
        let greatest_move = cycles.first().and_then(|cycle| cycle.greatest_move);

        Quality {
            seats_off: figures.seats_off.map_or(0.0, |off| off.panel),
            reach: figures.prefix_reach,
            greatest_move: greatest_move.map(|distance| f64::from(distance) / diameter),
        }
    }

    /// The yardstick, which is no part of a rehearsal. It computes the distance from each of the
    /// first `centres` sites to every site, as fast as the crate can: on all cores, vectorised and
    /// in tiles.
    pub fn all_pairs(&self, centres: usize) {
        let population = self.0.rehearsal.population();
        let sites: Vec<Site> = (0..population.sites().to_u32()).collect();

        for centres in sites[..centres].chunks(CENTRES_A_TILE) {
            let points: Vec<Point> = centres
                .iter()
                .map(|&site| population.point_of(site))
                .collect();

            let tiles = sites.par_chunks(SITES_A_TILE);
            tiles.for_each_init(Vec::new, |distances, tile| {
                let tile = population.columns_of_sites(tile);
                for point in &points {
                    tile.distances_from(point, distances);
                    black_box(&distances);
                }
            });
        }
    }
}
