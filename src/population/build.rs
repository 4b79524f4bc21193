//! From profiles to sites: quantise each feature's distinct values, sort the profiles by them, and
//! merge those that have become equal.

use std::sync::Arc;

use rayon::prelude::*;

use super::Site;
use super::columns::{Columns, PlaceColumn, WholeColumn, pick};
use super::feature::Feature;
use super::profiles::{ProfileId, Profiles, StoredValue};
use super::scale::{self, Scale};
use super::sites::{CategoryColumn, NO_SITE, Population, Quantisation};
use crate::convert::Convert;

impl Population {
    /// Sites are the profiles that have people, merged where quantising makes them equal. They are
    /// in dictionary order of their quantised values, feature by feature, whatever the order of
    /// the profiles.
    pub fn new(features: &[Feature], profiles: &Profiles, people_by_profile: &[u64]) -> Self {
        let held: Vec<ProfileId> = (0..people_by_profile.len())
            .filter(|&profile| people_by_profile[profile] > 0)
            .map(Convert::to_u32)
            .collect();

        let caps = scale::caps(features);
        let (scales, rankings): (Vec<Scale>, Vec<Ranking>) = (0..features.len())
            .into_par_iter()
            .map(|at| quantise(&features[at], at, caps[at], profiles, &held))
            .unzip();

        let sorted = sort_by_ranks(profiles, &held, &rankings);
        let sites = merge(sorted, profiles, people_by_profile);

        let mut population = Self {
            quantisation: Arc::new(Quantisation {
                features: features.to_vec(),
                scales,
                site_by_profile: sites.site_by_profile,
            }),
            is_subset: false,
            total: sites.people.iter().sum(),
            columns: Columns {
                len: sites.people.len(),
                ..Columns::default()
            },
            people: sites.people,
            representatives: sites.representatives,
            categories: Vec::new(),
        };
        for (at, ranking) in rankings.into_iter().enumerate() {
            population.add_column(&features[at], caps[at], ranking, profiles);
        }
        population
    }

    /// Gives every site its coordinates in one more feature.
    fn add_column(&mut self, feature: &Feature, cap: u32, ranking: Ranking, profiles: &Profiles) {
        let ranks: Vec<u32> = self
            .representatives
            .par_iter()
            .map(|&profile| ranking.rank_of(profiles, profile))
            .collect();

        match ranking.distinct {
            Distinct::Categories { keys, labels } => {
                let values = ranks.clone();
                self.columns.categories.push(WholeColumn { cap, values });
                self.categories.push(CategoryColumn::new(
                    ranking.feature,
                    feature.name(),
                    keys,
                    labels,
                    ranks,
                    &self.people,
                ));
            }
            Distinct::Numbers(numbers) => {
                let values = pick(&numbers, &ranks);
                self.columns.numbers.push(WholeColumn { cap, values });
            }
            Distinct::Places(places) => {
                let axes = [0, 1, 2].map(|axis| {
                    let coordinate = |rank: &u32| places[rank.to_usize()][axis];
                    ranks.iter().map(coordinate).collect()
                });
                self.columns.places.push(PlaceColumn { cap, axes });
            }
        }
    }
}

/// One feature's distinct quantised values, and where each value of its dictionary falls in them.
struct Ranking {
    /// Its place among all the features.
    feature: usize,
    rank_by_value_id: Vec<u32>,
    distinct: Distinct,
}

/// Quantised values, in ascending order.
enum Distinct {
    Categories {
        keys: Vec<String>,
        labels: Vec<String>,
    },
    Numbers(Vec<u32>),
    Places(Vec<[f64; 3]>),
}

impl Ranking {
    fn rank_of(&self, profiles: &Profiles, profile: ProfileId) -> u32 {
        self.rank_by_value_id[profiles.value_id(profile, self.feature)]
    }

    /// A number that every rank is below.
    fn rank_bound(&self) -> u64 {
        let highest = self.rank_by_value_id.iter().max();
        highest.map_or(1, |&rank| u64::from(rank) + 1)
    }
}

/// Fits a scale to the values that the `held` profiles have in feature number `at`, and ranks them.
fn quantise(
    feature: &Feature,
    at: usize,
    cap: u32,
    profiles: &Profiles,
    held: &[ProfileId],
) -> (Scale, Ranking) {
    let values = HeldValues::new(profiles, held, at);
    let scale = Scale::fit(feature, cap, values.iter());

    let (rank_by_value_id, distinct) = match &scale {
        Scale::Category => {
            let (ranks, names) = values.rank_by(StoredValue::category);
            let (keys, labels) = names
                .into_iter()
                .map(|(key, label)| (key.to_owned(), label.to_owned()))
                .unzip();
            (ranks, Distinct::Categories { keys, labels })
        }
        Scale::Number(scale) => {
            let (ranks, numbers) = values.rank_by(|value| scale.coordinate(value));
            (ranks, Distinct::Numbers(numbers))
        }
        Scale::Place(scale) => {
            // No coordinate of a site is negative, so their bits sort as they do.
            let (ranks, bits) = values.rank_by(|value| scale.coordinates(value).map(f64::to_bits));
            let places = bits.into_iter().map(|bits| bits.map(f64::from_bits));
            (ranks, Distinct::Places(places.collect()))
        }
    };

    let ranking = Ranking {
        feature: at,
        rank_by_value_id,
        distinct,
    };
    (scale, ranking)
}

/// The values in one feature's dictionary that somebody holds. The others must not shape a site.
struct HeldValues<'a> {
    dictionary: &'a [StoredValue],
    ids: Vec<u32>,
}

impl<'a> HeldValues<'a> {
    fn new(profiles: &'a Profiles, held: &[ProfileId], feature: usize) -> Self {
        let dictionary = profiles.dictionary(feature);
        let mut is_held = vec![false; dictionary.len()];
        for &profile in held {
            is_held[profiles.value_id(profile, feature)] = true;
        }

        let ids = (0..dictionary.len())
            .filter(|&id| is_held[id])
            .map(Convert::to_u32)
            .collect();
        Self { dictionary, ids }
    }

    fn iter(&self) -> impl Iterator<Item = &'a StoredValue> {
        self.ids.iter().map(|id| &self.dictionary[id.to_usize()])
    }

    /// Returns the rank of each value in the dictionary, and the distinct quantised values in
    /// ascending order. A value that nobody holds gets rank 0.
    fn rank_by<T: Ord + Copy + Send>(
        &self,
        quantise: impl Fn(&'a StoredValue) -> T + Sync,
    ) -> (Vec<u32>, Vec<T>) {
        let mut sorted: Vec<(T, u32)> = self
            .ids
            .par_iter()
            .map(|&id| (quantise(&self.dictionary[id.to_usize()]), id))
            .collect();
        sorted.par_sort_unstable();

        let mut ranks = vec![0; self.dictionary.len()];
        let mut distinct = Vec::new();
        for (quantised, id) in sorted {
            if distinct.last() != Some(&quantised) {
                distinct.push(quantised);
            }
            ranks[id.to_usize()] = distinct.len().to_u32() - 1;
        }
        (ranks, distinct)
    }
}

/// A profile after its sort key. Two keys are equal only if the profiles' ranks all are.
type KeyedProfile = (u64, ProfileId);

/// Sorts the profiles in dictionary order of their ranks.
///
/// The ranks are packed into one key as the digits of a number, the first feature's highest, so
/// that a comparison looks at one integer and not at every feature.
fn sort_by_ranks(
    profiles: &Profiles,
    held: &[ProfileId],
    rankings: &[Ranking],
) -> Vec<KeyedProfile> {
    let mut keyed: Vec<KeyedProfile> = held.iter().map(|&profile| (0, profile)).collect();
    let mut key_bound = 1u64;

    for ranking in rankings {
        let base = ranking.rank_bound();
        if key_bound.checked_mul(base).is_none() {
            key_bound = compact_keys(&mut keyed);
        }
        key_bound *= base;

        keyed.par_iter_mut().for_each(|(key, profile)| {
            *key = *key * base + u64::from(ranking.rank_of(profiles, *profile));
        });
    }

    keyed.par_sort_unstable();
    keyed
}

/// Makes room for more digits, by numbering the distinct keys from 0 in order. Returns their count.
fn compact_keys(keyed: &mut [KeyedProfile]) -> u64 {
    keyed.par_sort_unstable();

    let mut distinct_keys = 0;
    for alike in keyed.chunk_by_mut(have_equal_keys) {
        for (key, _) in alike {
            *key = distinct_keys;
        }
        distinct_keys += 1;
    }
    distinct_keys
}

fn have_equal_keys((a, _): &KeyedProfile, (b, _): &KeyedProfile) -> bool {
    a == b
}

/// The sites, before they have coordinates.
struct MergedProfiles {
    site_by_profile: Vec<Site>,
    people: Vec<u64>,
    representatives: Vec<ProfileId>,
}

/// Makes one site of each run of equal keys.
fn merge(
    sorted: Vec<KeyedProfile>,
    profiles: &Profiles,
    people_by_profile: &[u64],
) -> MergedProfiles {
    let mut merged = MergedProfiles {
        site_by_profile: vec![NO_SITE; people_by_profile.len()],
        people: Vec::new(),
        representatives: Vec::new(),
    };

    for alike in sorted.chunk_by(have_equal_keys) {
        let site = merged.people.len().to_u32();
        let on_site = alike.iter().map(|&(_, profile)| profile);

        let mut people = 0;
        for profile in on_site.clone() {
            merged.site_by_profile[profile.to_usize()] = site;
            people += people_by_profile[profile.to_usize()];
        }
        merged.people.push(people);

        let least = on_site.min_by(|&a, &b| profiles.compare(a, b));
        merged.representatives.extend(least);
    }
    merged
}
