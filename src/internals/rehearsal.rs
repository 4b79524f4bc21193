//! A rehearsal in separate steps, so that a benchmark can time each.

use std::path::Path;

use rayon::prelude::*;

use crate::assembly::intake::Intake;
use crate::assembly::settings::Settings;
use crate::error::{Code, Error, Result};
use crate::files::{self, ReadOptions};
use crate::measure;
use crate::population::{Point, Population, ProfileId, Profiles, Site};
use crate::sortition::{Method, Planner, Progress, Stream};

/// A register that has been read.
pub struct Register {
    settings: Settings,
    profiles: Profiles,
    people: Vec<u64>,
}

/// A register grouped into sites.
pub struct Rehearsal {
    settings: Settings,
    profiles: Profiles,
    population: Population,
}

/// The first of the cycles that were planned.
pub struct Cycle {
    seats: Vec<ProfileId>,
    /// As a share of the greatest possible distance, if the population was coarsened.
    pub greatest_move: Option<f64>,
}

struct Listener<F>(F);

impl<F: Fn(&'static str, u64) + Sync> Progress for Listener<F> {
    fn report(&self, phase: &'static str, done: u64, _of: u64) {
        self.0(phase, done);
    }
}

impl Register {
    pub fn read(settings: &Path, register: &Path) -> Result<Self> {
        let refused =
            |problems| Error::internal("a checked register was refused").with_problems(problems);
        let settings = files::settings::read(crate::cli::input::open(settings)?)?;
        let file = files::register::read(
            crate::cli::input::open(register)?,
            &settings,
            &ReadOptions::default(),
            &[],
        )?;
        let intake = Intake::new(&settings, file.columns()).map_err(refused)?;
        let (mut profiles, mut people) = (Profiles::new(settings.features.len()), Vec::new());
        for row in 0..file.len() {
            let facts = intake.read(&file.cells(row)).map_err(refused)?;
            let profile = profiles.intern(&facts.values);
            people.resize(profiles.len(), 0);
            people[profile as usize] += facts.count;
        }
        Ok(Self {
            settings,
            profiles,
            people,
        })
    }

    pub fn into_sites(self) -> Rehearsal {
        let Self {
            settings,
            profiles,
            people,
        } = self;
        Rehearsal {
            population: Population::new(&settings.features, &profiles, &people),
            settings,
            profiles,
        }
    }
}

impl Rehearsal {
    /// People, sites and seats.
    pub fn size(&self) -> (u64, usize, u64) {
        (
            self.population.total(),
            self.population.sites(),
            self.settings.seats(),
        )
    }

    /// Computes the distance from each of the first `centres` sites to every site, as fast as the crate can: on all
    /// cores, vectorised, and in tiles that stay in the first-level cache.
    pub fn all_pairs(&self, centres: usize) {
        let sites: Vec<Site> = (0..self.population.sites() as Site).collect();
        for centres in sites[..centres].chunks(2048) {
            let points: Vec<Point> = centres
                .iter()
                .map(|&site| self.population.point_of(site))
                .collect();
            sites.par_chunks(512).for_each_init(Vec::new, |row, tile| {
                let tile = self.population.columns_of_sites(tile);
                for point in &points {
                    tile.distances_from(point, row);
                    std::hint::black_box(&row);
                }
            });
        }
    }

    /// Plans `draws` cycles, one after another. `hear` is given each phase's name and how much of it is done.
    pub fn plan(
        &self,
        method: &str,
        draws: u64,
        hear: impl Fn(&'static str, u64) + Sync,
    ) -> Result<Cycle> {
        let unknown = || {
            Error::worded(
                Code::InvalidArgument,
                format!("there is no method {method}"),
                "check its spelling",
            )
        };
        let (method, progress) = (Method::named(method).ok_or_else(unknown)?, Listener(hear));
        let planner = Planner::new(
            &self.population,
            method,
            crate::sortition::Version::First,
            &self.settings.panel_sizes,
            self.settings.serves,
            &progress,
        )?;
        let plan =
            |draw| planner.plan(&Stream::derive_seed(&[0; 32], "benchmark", draw), &progress);
        let first = plan(0)?;
        (1..draws).try_for_each(|draw| plan(draw).map(drop))?;
        Ok(Cycle {
            seats: first
                .terms
                .iter()
                .flatten()
                .map(|seat| self.population.profile_of(seat.site))
                .collect(),
            greatest_move: first
                .greatest_move
                .map(|far| f64::from(far) / f64::from(self.population.diameter())),
        })
    }

    /// Measures every panel and prefix. Returns the panels' mean seats off and the prefixes' worst reach.
    pub fn measure(&self, cycle: &Cycle) -> (f64, f64) {
        let (mut panels, mut prefixes, mut start) = (Vec::new(), Vec::new(), 0);
        for &size in &self.settings.panel_sizes {
            panels.push(&cycle.seats[start..][..size as usize]);
            start += size as usize;
            prefixes.push(&cycle.seats[..start]);
        }
        let (terms, bodies) = (panels.len(), [panels, prefixes].concat());
        let off: Vec<f64> = bodies
            .iter()
            .map(|body| measure::shares(&self.population, &self.profiles, body).seats_off)
            .collect();
        let reach = measure::reach(&self.population, &self.profiles, &bodies);
        (
            off[..terms].iter().sum::<f64>() / terms as f64,
            reach[terms..]
                .iter()
                .map(|reach| reach.all)
                .fold(0.0, f64::max),
        )
    }
}
