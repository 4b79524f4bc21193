//! A population as the methods see it: sites, the people on each, and whole distances between them.

use std::sync::Arc;

use super::Site;
use super::columns::{Columns, PlaceColumn, Point, WholeColumn, pick};
use super::feature::Feature;
use super::profiles::{ProfileId, Profiles};
use super::scale::{GREATEST_DISTANCE, MISSING_NUMBER, MISSING_PLACE, Scale, UNKNOWN_CATEGORY};
use crate::convert::{Convert, whole};

/// Stands for the site of a profile that has no people.
pub(super) const NO_SITE: Site = Site::MAX;

/// People grouped into sites. Distances obey the triangle inequality exactly, and are at most 2^28.
#[derive(Clone, Debug)]
pub struct Population {
    pub(super) quantisation: Arc<Quantisation>,
    pub(super) is_subset: bool,
    pub(super) total: u64,
    pub(super) people: Vec<u64>,
    /// For each site, the profile that stands for it.
    pub(super) representatives: Vec<ProfileId>,
    pub(super) columns: Columns,
    pub(super) categories: Vec<CategoryColumn>,
}

/// How profiles became sites. A population shares this with its subsets.
#[derive(Debug)]
pub(super) struct Quantisation {
    pub features: Vec<Feature>,
    /// One for each feature.
    pub scales: Vec<Scale>,
    /// These are sites of the whole population, never of a subset.
    pub site_by_profile: Vec<Site>,
}

/// One feature whose values are categories. Missing is a value, with an empty key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CategoryColumn {
    /// Its place among all the features.
    pub feature: usize,
    pub name: String,
    /// In ascending order. `labels` and `people` are in the same order.
    pub keys: Vec<String>,
    pub labels: Vec<String>,
    pub people: Vec<u64>,
    /// Each site's value, as an index into `keys`.
    pub of_site: Vec<u32>,
}

impl Population {
    /// The number of sites.
    pub fn sites(&self) -> usize {
        self.people.len()
    }

    /// The number of people.
    pub fn total(&self) -> u64 {
        self.total
    }

    /// The number of people on each site.
    pub fn people(&self) -> &[u64] {
        &self.people
    }

    /// A profile's site, unless it has no people. A subset has to search, and gives the first site
    /// that matches.
    pub fn site_of(&self, profile: ProfileId) -> Option<Site> {
        let site_by_profile = &self.quantisation.site_by_profile;
        let site = *site_by_profile.get(profile.to_usize())?;
        if site == NO_SITE {
            return None;
        }
        if !self.is_subset {
            return Some(site);
        }

        self.representatives
            .iter()
            .position(|profile| site_by_profile[profile.to_usize()] == site)
            .map(Convert::to_u32)
    }

    /// Of the profiles on a site, the one with the least values.
    pub fn profile_of(&self, site: Site) -> ProfileId {
        self.representatives[site.to_usize()]
    }

    pub fn distance(&self, a: Site, b: Site) -> u32 {
        self.columns.distance(a.to_usize(), b.to_usize())
    }

    /// The distance between two people who differ as much as they can in every feature.
    pub fn diameter(&self) -> u32 {
        self.columns.diameter()
    }

    /// Replaces `out` with the distance to every site.
    pub fn distances_from(&self, site: Site, out: &mut Vec<u32>) {
        self.distances_from_point(&self.point_of(site), out);
    }

    /// Replaces `out` with the distance to every site.
    pub fn distances_from_point(&self, point: &Point, out: &mut Vec<u32>) {
        self.columns.distances_from(point, out);
    }

    /// A site as a point, which serves in every subset of the same population.
    pub fn point_of(&self, site: Site) -> Point {
        self.columns.point(site.to_usize())
    }

    /// Places any profile in this population's metric, even one with a new category or a number
    /// out of range.
    pub fn point(&self, profiles: &Profiles, profile: ProfileId) -> Point {
        let mut point = Point::default();
        for (feature, scale) in self.quantisation.scales.iter().enumerate() {
            let value = profiles.stored_value(profile, feature);
            match scale {
                Scale::Category => {
                    let column = &self.categories[point.categories.len()];
                    let (key, _) = value.category();
                    let code = column.find(key).map_or(UNKNOWN_CATEGORY, Convert::to_u32);
                    point.categories.push(code);
                }
                Scale::Number(scale) => point.numbers.push(scale.coordinate(value)),
                Scale::Place(scale) => point.places.push(scale.coordinates(value)),
            }
        }
        point
    }

    /// [`Self::point`] for many profiles.
    pub fn columns_of_profiles(&self, profiles: &Profiles, ids: &[ProfileId]) -> Columns {
        let mut columns = self.columns.select(&[]);
        for &id in ids {
            columns.push(&self.point(profiles, id));
        }
        columns
    }

    /// [`Self::point_of`] for many sites.
    pub fn columns_of_sites(&self, sites: &[Site]) -> Columns {
        self.columns.select(sites)
    }

    /// The same metric on chosen sites, which may repeat. Site `i` of the result is `sites[i]`, and
    /// has `people[i]` people.
    pub fn subset(&self, sites: &[Site], people: Vec<u64>) -> Self {
        let categories = self
            .categories
            .iter()
            .map(|column| column.subset(sites, &people))
            .collect();

        Self {
            quantisation: Arc::clone(&self.quantisation),
            is_subset: true,
            total: people.iter().sum(),
            people,
            representatives: pick(&self.representatives, sites),
            columns: self.columns.select(sites),
            categories,
        }
    }

    pub fn features(&self) -> &[Feature] {
        &self.quantisation.features
    }

    /// The features whose values are categories, in the order of the features.
    pub fn categories(&self) -> &[CategoryColumn] {
        &self.categories
    }

    /// Each site's value in each coordinate that is not a category: first the numbers, then three
    /// axes for each place. A missing value is `None`.
    ///
    /// Values lie from 0 to 2^28. They count steps of distance, unless a place's short span would
    /// take them beyond that range.
    pub fn numbers(&self) -> Vec<Vec<Option<u32>>> {
        let numbers = self.columns.numbers.iter().map(steps_above_least);
        let axes = self.columns.places.iter().flat_map(steps_along_axes);
        numbers.chain(axes).collect()
    }
}

/// The population's least number has the cap as its coordinate.
fn steps_above_least(column: &WholeColumn) -> Vec<Option<u32>> {
    column
        .values
        .iter()
        .map(|&value| (value != MISSING_NUMBER).then(|| value - column.cap))
        .collect()
}

fn steps_along_axes(column: &PlaceColumn) -> [Vec<Option<u32>>; 3] {
    let is_known = |value: &f64| *value != MISSING_PLACE[0];

    let known = column.axes.iter().flatten().copied().filter(is_known);
    let greatest = known.fold(0.0, f64::max);
    let step = (greatest / f64::from(GREATEST_DISTANCE)).max(1.0);

    let in_steps = |value: &f64| is_known(value).then(|| whole(value / step).to_u32());
    let axes = column.axes.each_ref();
    axes.map(|axis| axis.iter().map(in_steps).collect())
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
        for (code, on_site) in of_site.iter().zip(people_by_site) {
            people[code.to_usize()] += on_site;
        }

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

    /// It keeps every key, even those that none of these sites holds.
    fn subset(&self, sites: &[Site], people: &[u64]) -> Self {
        Self::new(
            self.feature,
            self.name.clone(),
            self.keys.clone(),
            self.labels.clone(),
            pick(&self.of_site, sites),
            people,
        )
    }
}
