//! A population as the methods see it: sites, the people on each, and whole distances between them.

use std::sync::Arc;

use super::columns::{Columns, pick};
use super::scale::{GREATEST_DISTANCE, MISSING_NUMBER, MISSING_PLACE, Scale, UNKNOWN_CATEGORY};
use super::{Point, ProfileId, Profiles};

/// A site's place in its population's order.
pub type Site = u32;

pub(super) const NO_SITE: Site = Site::MAX;

/// People grouped into sites. Distances obey the triangle inequality exactly, and never exceed 2^28.
#[derive(Clone, Debug)]
pub struct Population {
    pub(super) shared: Arc<Shared>,
    pub(super) is_subset: bool,
    pub(super) total: u64,
    pub(super) people: Vec<u64>,
    pub(super) representatives: Vec<ProfileId>,
    pub(super) columns: Columns,
    pub(super) categories: Vec<CategoryColumn>,
}

/// What a population has in common with its subsets.
#[derive(Debug)]
pub(super) struct Shared {
    pub scales: Vec<Scale>,
    pub site_by_profile: Vec<Site>,
}

/// One feature whose values are categories. Missing is a value, with an empty key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CategoryColumn {
    /// Its place among all the features.
    pub feature: usize,
    pub name: String,
    /// In ascending order; `labels` and `people` run alongside.
    pub keys: Vec<String>,
    pub labels: Vec<String>,
    pub people: Vec<u64>,
    /// Each site's value, as an index into `keys`.
    pub of_site: Vec<u32>,
}

impl Population {
    pub fn sites(&self) -> usize {
        self.people.len()
    }

    pub fn total(&self) -> u64 {
        self.total
    }

    /// By site.
    pub fn people(&self) -> &[u64] {
        &self.people
    }

    /// `None` if the profile had no people. In a subset, it is the first site that matches, found by a search.
    pub fn site_of(&self, profile: ProfileId) -> Option<Site> {
        let sites = &self.shared.site_by_profile;
        let site = sites
            .get(profile as usize)
            .copied()
            .filter(|&site| site != NO_SITE)?;
        if !self.is_subset {
            return Some(site);
        }
        self.representatives
            .iter()
            .position(|&id| sites[id as usize] == site)
            .map(|at| at as Site)
    }

    /// Of the profiles on a site, the one with the least values.
    pub fn profile_of(&self, site: Site) -> ProfileId {
        self.representatives[site as usize]
    }

    pub fn distance(&self, a: Site, b: Site) -> u32 {
        self.columns.distance(a as usize, b as usize)
    }

    /// The distance between two people who differ as much as they can in every feature.
    pub fn diameter(&self) -> u32 {
        self.columns.diameter()
    }

    /// Replaces `out` with the distance to every site.
    pub fn distances_from(&self, site: Site, out: &mut Vec<u32>) {
        self.distances_from_point(&self.point_of(site), out);
    }

    pub fn distances_from_point(&self, point: &Point, out: &mut Vec<u32>) {
        self.columns.distances_from(point, out);
    }

    /// A site as a point, which serves in every subset of the same population.
    pub fn point_of(&self, site: Site) -> Point {
        self.columns.point(site as usize)
    }

    /// Places any profile in this population's metric, even one with new categories or numbers out of range.
    pub fn point(&self, profiles: &Profiles, profile: ProfileId) -> Point {
        let mut point = Point::default();
        for (feature, scale) in self.shared.scales.iter().enumerate() {
            let entry = profiles.entry(profile, feature);
            match scale {
                Scale::Category => {
                    let column = &self.categories[point.categories.len()];
                    point.categories.push(
                        column
                            .find(entry.category().0)
                            .map_or(UNKNOWN_CATEGORY, |at| at as u32),
                    );
                }
                Scale::Number(scale) => point.numbers.push(scale.coordinate(entry)),
                Scale::Place(scale) => point.places.push(scale.coordinates(entry)),
            }
        }
        point
    }

    /// [`Self::point`] for many profiles.
    pub fn columns_of_profiles(&self, profiles: &Profiles, ids: &[ProfileId]) -> Columns {
        let mut columns = self.columns.select(&[]);
        ids.iter()
            .for_each(|&id| columns.push(&self.point(profiles, id)));
        columns
    }

    /// [`Self::point_of`] for many sites.
    pub fn columns_of_sites(&self, sites: &[Site]) -> Columns {
        self.columns.select(sites)
    }

    /// The same metric on chosen sites: site `i` is `sites[i]`, with `people[i]`. Repeats are allowed.
    pub fn subset(&self, sites: &[Site], people: Vec<u64>) -> Self {
        let narrow = |all: &CategoryColumn| {
            let (keys, labels, of_site) = (
                all.keys.clone(),
                all.labels.clone(),
                pick(&all.of_site, sites),
            );
            CategoryColumn::new(
                all.feature,
                all.name.clone(),
                keys,
                labels,
                of_site,
                &people,
            )
        };
        Self {
            shared: Arc::clone(&self.shared),
            is_subset: true,
            total: people.iter().sum(),
            representatives: pick(&self.representatives, sites),
            columns: self.columns.select(sites),
            categories: self.categories.iter().map(narrow).collect(),
            people,
        }
    }

    pub fn categories(&self) -> &[CategoryColumn] {
        &self.categories
    }

    /// Each site's value in each coordinate that is not a category: the numbers, then three for each place.
    /// Values lie from 0 to 2^28, in steps of distance unless a place's short span would take them beyond that.
    pub fn numbers(&self) -> Vec<Vec<Option<u32>>> {
        let mut coordinates: Vec<Vec<Option<u32>>> = Vec::new();
        for column in &self.columns.numbers {
            coordinates.push(
                column
                    .values
                    .iter()
                    .map(|&at| (at != MISSING_NUMBER).then(|| at - column.cap))
                    .collect(),
            );
        }
        let known = |at: &f64| Some(*at).filter(|&at| at != MISSING_PLACE[0]);
        for column in &self.columns.places {
            let greatest = column
                .values
                .iter()
                .flatten()
                .filter_map(known)
                .fold(0.0, f64::max);
            let step = (greatest / f64::from(GREATEST_DISTANCE)).max(1.0);
            for axis in &column.values {
                coordinates.push(
                    axis.iter()
                        .map(|at| known(at).map(|at| (at / step) as u32))
                        .collect(),
                );
            }
        }
        coordinates
    }
}

impl CategoryColumn {
    pub(super) fn new(
        feature: usize,
        name: String,
        keys: Vec<String>,
        labels: Vec<String>,
        of_site: Vec<u32>,
        people_by_site: &[u64],
    ) -> Self {
        let mut people = vec![0; keys.len()];
        of_site
            .iter()
            .zip(people_by_site)
            .for_each(|(&value, here)| people[value as usize] += here);
        Self {
            feature,
            name,
            keys,
            labels,
            people,
            of_site,
        }
    }

    /// Where a key stands in `keys`.
    pub fn find(&self, key: &str) -> Option<usize> {
        self.keys
            .binary_search_by(|other| other.as_str().cmp(key))
            .ok()
    }
}

#[cfg(test)]
impl Population {
    /// A population from rows of values, each with its people.
    pub fn of(features: &[super::Feature], rows: &[(Vec<super::Value>, u64)]) -> (Profiles, Self) {
        let mut profiles = Profiles::new(features.len());
        let mut people = vec![0; rows.len()];
        rows.iter()
            .for_each(|(values, count)| people[profiles.intern(values) as usize] += count);
        let population = Self::new(features, &profiles, &people);
        (profiles, population)
    }
}
