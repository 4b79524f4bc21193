//! Cuts numbers and places into ranges of about equal people, which can be counted like categories.
//!
//! A range is known by its rank, such as the youngest eighth, so it keeps its meaning when the
//! register changes. Draws depend on every detail here.

use std::cmp::Reverse;
use std::iter;

use super::Site;
use super::scale::Scale;
use super::sites::{CategoryColumn, Population};
use crate::convert::Convert;

const RANGES_OF_A_NUMBER: u32 = 8;
/// A place is cut into this many strips, and each strip into as many regions.
const STRIPS: u32 = 4;

/// Each site's value in one coordinate, if it is known.
type Coordinate = Vec<Option<u32>>;

impl Population {
    /// A column for each number without bands and each place, in the order of the features.
    ///
    /// Its last value is for those who have none.
    pub fn ranges(&self) -> Vec<CategoryColumn> {
        let coordinates = self.numbers();
        let (numbers, axes) = coordinates.split_at(self.columns.numbers.len());
        let mut numbers = numbers.iter();
        let mut places = axes.chunks(3);

        let column = |(feature, scale): (usize, &Scale)| match scale {
            Scale::Category => None,
            Scale::Number(_) => Some(self.ranges_of_number(feature, numbers.next()?)),
            Scale::Place(_) => Some(self.regions(feature, places.next()?)),
        };
        let scales = self.quantisation.scales.iter().enumerate();
        scales.filter_map(column).collect()
    }

    fn ranges_of_number(&self, feature: usize, number: &Coordinate) -> CategoryColumn {
        let ranges = self.cut(known_sites(number), number, RANGES_OF_A_NUMBER);
        self.column_of(feature, &ranges)
    }

    /// The strips cross the longest axis, and are cut across the second longest.
    fn regions(&self, feature: usize, axes: &[Coordinate]) -> CategoryColumn {
        let mut axes: Vec<&Coordinate> = axes.iter().collect();
        axes.sort_by_cached_key(|axis| Reverse(axis.iter().flatten().max().copied()));

        let strips = self.cut(known_sites(axes[0]), axes[0], STRIPS);
        let regions: Vec<Vec<Site>> = strips
            .into_iter()
            .flat_map(|strip| self.cut(strip, axes[1], STRIPS))
            .collect();
        self.column_of(feature, &regions)
    }

    /// Sites of equal value stay together, in the part that holds the middle of their people.
    fn cut(&self, mut sites: Vec<Site>, coordinate: &Coordinate, parts: u32) -> Vec<Vec<Site>> {
        let value = |site: &Site| coordinate[site.to_usize()];
        sites.sort_by_key(value);

        let total = self.people_on(&sites);
        let mut cut = vec![Vec::new(); parts.to_usize()];
        let mut before = 0;
        for alike in sites.chunk_by(|a, b| value(a) == value(b)) {
            let people = self.people_on(alike);
            let part = (2 * before + people) * u128::from(parts) / (2 * total + 1);
            cut[part.to_usize()].extend(alike);
            before += people;
        }
        cut
    }

    fn column_of(&self, feature: usize, ranges: &[Vec<Site>]) -> CategoryColumn {
        let mut of_site = vec![ranges.len().to_u32(); self.sites()];
        for (rank, sites) in (0..).zip(ranges) {
            for site in sites {
                of_site[site.to_usize()] = rank;
            }
        }

        let ranks = (0..ranges.len()).map(|rank| format!("{rank:02}"));
        let keys: Vec<String> = ranks.chain(iter::once("none".to_owned())).collect();
        let name = self.features()[feature].name();
        CategoryColumn::new(feature, name, keys.clone(), keys, of_site, &self.people)
    }
}

fn known_sites(coordinate: &Coordinate) -> Vec<Site> {
    let by_site = (0..).zip(coordinate);
    by_site
        .filter_map(|(site, value)| value.map(|_| site))
        .collect()
}
