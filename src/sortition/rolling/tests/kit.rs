//! A register that can change, and an assembly that keeps its own account.

use std::collections::BTreeMap;

use crate::convert::Convert;
use crate::numbering::RowIndex;
use crate::population::{CategoryColumn, Feature, Population, ProfileId, Profiles, Site, Value};
use crate::sortition::calling::tests::kit::{seats_off, seed};
use crate::sortition::{
    Anchor, Anchors, Person, Reservoir, Rolling, SEAT, Seed, Stream, Substitution, Version,
};

/// A register. Whoever leaves keeps their row, with no people.
#[derive(Clone)]
pub struct Town {
    features: Vec<Feature>,
    pub profiles: Profiles,
    pub rows: Vec<(ProfileId, u64)>,
}

impl Town {
    pub fn new(features: Vec<Feature>, rows: impl IntoIterator<Item = (Vec<Value>, u64)>) -> Self {
        let mut profiles = Profiles::new(features.len());
        let intern = |(values, people): (Vec<Value>, u64)| (profiles.intern(&values), people);
        let rows = rows.into_iter().map(intern).collect();

        Self {
            features,
            profiles,
            rows,
        }
    }

    pub fn today(&self) -> Today {
        let mut people_by_profile = vec![0; self.profiles.len()];
        for &(profile, people) in &self.rows {
            people_by_profile[profile.to_usize()] += people;
        }
        let population = Population::new(&self.features, &self.profiles, &people_by_profile);

        let mut site_by_row = vec![None; self.rows.len()];
        let mut rows_by_site = vec![Vec::new(); population.sites()];
        for (row, &(profile, people)) in self.rows.iter().enumerate() {
            if let Some(site) = population.site_of(profile).filter(|_| people > 0) {
                site_by_row[row] = Some(site);
                rows_by_site[site.to_usize()].push((RowIndex::at(row), people));
            }
        }

        Today {
            population,
            site_by_row,
            rows_by_site,
        }
    }
}

/// A town on one day.
pub struct Today {
    pub population: Population,
    site_by_row: Vec<Option<Site>>,
    rows_by_site: Vec<Vec<(RowIndex, u64)>>,
}

impl Today {
    /// The step for a new account, with nobody resting.
    pub fn rolling(&self, seats: u32, seed: Seed) -> Rolling<'_> {
        Rolling {
            version: Version::First,
            population: &self.population,
            anchors: self,
            seats,
            ahead: &[],
            substitutions: &[],
            resting: &[],
            seed,
        }
    }
}

impl Anchors for Today {
    fn anchor(&self, person: Person) -> Anchor {
        let mut rank = person.rank;
        for &(row, people) in &self.rows_by_site[person.site.to_usize()] {
            if rank < people {
                return Anchor(row, rank + 1);
            }
            rank -= people;
        }
        panic!("{person:?} is not in the town");
    }

    fn site(&self, Anchor(row, _): Anchor) -> Option<Site> {
        *self.site_by_row.get(row.index())?
    }
}

/// Terms one after another.
pub struct Run {
    pub reservoir: Option<Reservoir>,
    /// Seats held minus seats due, by feature and key.
    pub account: BTreeMap<(String, String), f64>,
    pub substitutions: Vec<Substitution>,
    pub resting: Vec<Site>,
    pub stream: Stream,
}

/// The seats off after one term.
#[derive(Clone, Copy, Debug)]
pub struct Off {
    pub panel: f64,
    pub so_far: f64,
}

impl Run {
    pub fn new(index: u64) -> Self {
        Self {
            reservoir: None,
            account: BTreeMap::new(),
            substitutions: Vec::new(),
            resting: Vec::new(),
            stream: Stream::derived(&seed(index), "run", 0),
        }
    }

    /// A term that sits as it was drawn.
    pub fn term(&mut self, today: &Today, seats: u32) -> (Vec<Site>, Off) {
        let sites = self.draw(today, seats);
        let off = self.book(today, &sites);
        (sites, off)
    }

    /// Checks that the panel is full, and that no site is overdrawn.
    #[track_caller]
    pub fn draw(&mut self, today: &Today, seats: u32) -> Vec<Site> {
        let ahead = self.ahead(today);
        let rolling = Rolling {
            ahead: &ahead,
            substitutions: &self.substitutions,
            resting: &self.resting,
            ..today.rolling(seats, seed(self.stream.next_u64()))
        };
        let rolled = rolling.step(self.reservoir.as_ref(), &()).unwrap();

        assert_eq!(rolled.sites.len(), seats.to_usize());
        for &site in &rolled.sites {
            let held = rolled.sites.iter().filter(|&&other| other == site).count();
            assert!(held.to_u64() <= today.population.people()[site.to_usize()]);
        }

        self.substitutions.clear();
        self.reservoir = Some(rolled.reservoir);
        rolled.sites
    }

    pub fn book(&mut self, today: &Today, panel: &[Site]) -> Off {
        let population = &today.population;
        let mut so_far: f64 = 0.0;

        for column in population.categories() {
            for (value, (key, people)) in (0..).zip(column.keys.iter().zip(&column.people)) {
                let has_value = |site: &&Site| column.of_site[site.to_usize()] == value;
                let held = panel.iter().filter(has_value).count().to_f64();
                let due = people.to_f64() * panel.len().to_f64() / population.total().to_f64();

                let name = (column.name.clone(), key.clone());
                let ahead = self.account.entry(name).or_default();
                *ahead += held - due;
                so_far = so_far.max(ahead.abs());
            }
        }

        let panel = seats_off(population, panel);
        Off { panel, so_far }
    }

    /// The account as the method takes it.
    pub fn ahead(&self, today: &Today) -> Vec<Vec<i64>> {
        let columns = today.population.categories().iter();
        columns.map(|column| self.ahead_in(column)).collect()
    }

    #[expect(clippy::as_conversions, reason = "there is no other way from a float")]
    fn ahead_in(&self, column: &CategoryColumn) -> Vec<i64> {
        let ahead = |key: &String| {
            let seats = self.account.get(&(column.name.clone(), key.clone()));
            (seats.unwrap_or(&0.0) * SEAT.to_f64()).round() as i64
        };
        column.keys.iter().map(ahead).collect()
    }
}

/// The seats off of many terms.
#[derive(Debug)]
pub struct Summary {
    pub panel: f64,
    pub within_one: f64,
    pub so_far: f64,
    pub worst_so_far: f64,
}

impl Summary {
    pub fn of(terms: &[Off]) -> Self {
        let mean =
            |figure: fn(&Off) -> f64| terms.iter().map(figure).sum::<f64>() / terms.len().to_f64();

        Self {
            panel: mean(|off| off.panel),
            within_one: mean(|off| f64::from(off.panel < 1.0)),
            so_far: mean(|off| off.so_far),
            worst_so_far: terms.iter().map(|off| off.so_far).fold(0.0, f64::max),
        }
    }
}
