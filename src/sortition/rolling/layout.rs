//! What `rolling` needs to know of today's population, for a panel of today's size.

use std::cmp::Reverse;
use std::iter;
use std::ops::Range;

use sha2::{Digest, Sha256};

use super::SEAT;
use super::blocks::Blocks;
use crate::convert::Convert;
use crate::population::{CategoryColumn, Feature, FeatureKind, Population, Site, Tour};
use crate::sortition::Progress;

/// The reservoir holds this many panels, and this many seats for each total. Up to one of those is
/// in fractions, and the other gives the choice more room where there are many features.
const DEPTH_IN_TERMS: u64 = 4;
const DEPTH_FOR_A_TOTAL: u64 = 2;

/// A block lies within one corner: a neighbourhood so small that this many are due one seat.
const CORNERS_A_SEAT: u64 = 12;

/// The flight costs the square of the totals that it holds.
const MOST_HELD: usize = 128;

/// The sizes of neighbourhoods, in half seats.
const NEIGHBOURHOODS: [u64; 3] = [3, 8, 24];

/// A group's name is cut to what any reader of JSON can hold exactly.
const NAME_BITS: u32 = 48;

pub struct Layout<'a> {
    pub population: &'a Population,
    pub seats: u32,
    /// Column after column: first the categories, then the ranges of numbers and places.
    pub groups: Vec<Group>,
    /// Where each column's groups stand in `groups`.
    pub columns: Vec<Range<usize>>,
    /// How many totals the flight holds: that of all seats, and those of some groups.
    pub totals: usize,
    pub tour: Tour,
    pub blocks: Blocks,
    ranges: Vec<CategoryColumn>,
}

/// The people who have one value of a category, or who lie in one range of a number or a place.
pub struct Group {
    /// A hash of its feature's name and its own, which finds it again in a later term.
    pub name: u64,
    pub people: u64,
    pub is_range: bool,
    /// Its place among the totals, if the flight holds it. Place 0 is that of all seats.
    pub total: Option<usize>,
}

impl<'a> Layout<'a> {
    pub fn new(population: &'a Population, seats: u32, progress: &dyn Progress) -> Self {
        let ranges = population.ranges();
        let categories = population.categories();

        let mut groups = Vec::new();
        let mut columns = Vec::new();
        for column in categories.iter().chain(&ranges) {
            let first = groups.len();
            groups.extend(groups_of(column, &population.features()[column.feature]));
            columns.push(first..groups.len());
        }
        let totals = hold_commonest(&mut groups, population.total());

        let people_a_seat = population.total() / u64::from(seats);
        let finest = people_a_seat / CORNERS_A_SEAT;
        let mut sizes = Vec::from(NEIGHBOURHOODS.map(|halves| people_a_seat * halves / 2));
        sizes.push(finest);
        let mut tour = population.tour(&sizes, finest / 2, &|| progress.stop_if_asked());

        let corners = tour.neighbourhoods.pop().unwrap_or_default();
        let columns_by_site = categories
            .iter()
            .chain(&ranges)
            .map(|column| column.of_site.as_slice());
        let alike_in: Vec<&[u32]> = iter::once(corners.as_slice())
            .chain(columns_by_site)
            .collect();
        let blocks = Blocks::new(population, seats, &alike_in, progress);

        Self {
            population,
            seats,
            groups,
            columns,
            totals,
            tour,
            blocks,
            ranges,
        }
    }

    /// The seats that the reservoir should hold before a term of today's size is taken out.
    pub fn depth_needed(&self) -> u64 {
        let for_terms = u64::from(self.seats) * DEPTH_IN_TERMS;
        for_terms + self.totals.to_u64() * DEPTH_FOR_A_TOTAL
    }

    pub fn panel_mass(&self) -> i64 {
        i64::from(self.seats) * SEAT
    }

    /// The part of a mass that is due to this many people.
    pub fn share(&self, mass: i64, people: u64) -> i64 {
        let product = i128::from(mass) * i128::from(people);
        (product / i128::from(self.population.total())).to_i64()
    }

    /// What this many people are due in today's term.
    pub fn due(&self, people: u64) -> i64 {
        self.share(self.panel_mass(), people)
    }

    pub fn people_on(&self, site: Site) -> u64 {
        self.population.people()[site.to_usize()]
    }

    /// For each column, its groups' places in `groups`, and which of them each site is in.
    pub fn columns_by_site(&self) -> impl Iterator<Item = (Range<usize>, &[u32])> {
        let sources = self.population.categories().iter().chain(&self.ranges);
        let values = sources.map(|column| column.of_site.as_slice());
        self.columns.iter().cloned().zip(values)
    }

    /// A site's group in each column.
    pub fn groups_at(&self, site: Site) -> impl Iterator<Item = usize> {
        self.columns_by_site()
            .map(move |(groups, of_site)| groups.start + of_site[site.to_usize()].to_usize())
    }

    /// The totals to which a site's mass counts.
    pub fn totals_at(&self, site: Site) -> impl Iterator<Item = usize> {
        let of_groups = self.groups_at(site);
        let held = of_groups.filter_map(|group| self.groups[group].total);
        held.chain([0])
    }

    /// By group, the sum of these masses.
    pub fn by_group(&self, masses: impl Iterator<Item = (Site, i64)>) -> Vec<i64> {
        let mut sums = vec![0; self.groups.len()];
        for (site, mass) in masses {
            for group in self.groups_at(site) {
                sums[group] += mass;
            }
        }
        sums
    }
}

fn groups_of(column: &CategoryColumn, feature: &Feature) -> impl Iterator<Item = Group> {
    // A band's key is only its place among the bands, which a new band shifts. A category's label
    // is whichever spelling came first.
    let is_band = !matches!(feature.kind, FeatureKind::Category { .. });
    let names = if is_band {
        &column.labels
    } else {
        &column.keys
    };

    let is_range = !feature.is_category();
    let values = names.iter().zip(&column.people);
    values.map(move |(key, &people)| Group {
        name: lasting_name(is_range, &column.name, key),
        people,
        is_range,
        total: None,
    })
}

fn lasting_name(is_range: bool, feature: &str, key: &str) -> u64 {
    let hash = Sha256::new()
        .chain_update([u8::from(is_range)])
        .chain_update(feature.len().to_u64().to_be_bytes())
        .chain_update(feature)
        .chain_update(key)
        .finalize();

    let bytes = hash.iter().take((NAME_BITS / 8).to_usize());
    bytes.fold(0, |name, &byte| name << 8 | u64::from(byte))
}

/// Gives a total to the commonest groups, which would stray the most. Counts the totals.
fn hold_commonest(groups: &mut [Group], everybody: u64) -> usize {
    let can_stray = |group: &&mut Group| (1..everybody).contains(&group.people);
    let mut held: Vec<&mut Group> = groups.iter_mut().filter(can_stray).collect();
    held.sort_by_key(|group| Reverse(group.people));
    held.truncate(MOST_HELD);

    for (total, group) in (1..).zip(&mut held) {
        group.total = Some(total);
    }
    held.len() + 1
}
