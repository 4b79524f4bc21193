//! From profiles to sites: quantise each feature's distinct values, sort, and merge what has become equal.

use std::sync::Arc;

use rayon::prelude::*;

use super::columns::{Column, Columns, pick};
use super::profiles::Entry;
use super::scale::{self, Scale};
use super::sites::{NO_SITE, Shared};
use super::{CategoryColumn, Feature, Population, ProfileId, Profiles, Site};

/// One feature's distinct quantised values in order, and where each dictionary entry falls among them.
struct Ranked {
    rank_of_entry: Vec<u32>,
    values: Distinct,
}

enum Distinct {
    Categories {
        keys: Vec<String>,
        labels: Vec<String>,
    },
    Numbers(Vec<u32>),
    Places(Vec<[f64; 3]>),
}

impl Population {
    /// Sites are the profiles that have people, merged where quantising makes them equal. They are in dictionary
    /// order of their quantised values, feature by feature, whatever the order of the profiles.
    pub fn new(features: &[Feature], profiles: &Profiles, people_by_profile: &[u64]) -> Self {
        let held: Vec<ProfileId> = (0..)
            .zip(people_by_profile)
            .filter(|&(_, &people)| people > 0)
            .map(|(id, _)| id)
            .collect();
        let caps = scale::caps(features);
        let (scales, ranked): (Vec<Scale>, Vec<Ranked>) = (0..features.len())
            .into_par_iter()
            .map(|at| rank(&features[at], caps[at], at, profiles, &held))
            .unzip();

        let mut site_by_profile = vec![NO_SITE; people_by_profile.len()];
        let (mut people, mut representatives) = (Vec::new(), Vec::new());
        for alike in sort(profiles, &held, &ranked).chunk_by(|a, b| a.0 == b.0) {
            let ids = alike.iter().map(|&(_, id)| id);
            ids.clone()
                .for_each(|id| site_by_profile[id as usize] = people.len() as Site);
            people.push(ids.clone().map(|id| people_by_profile[id as usize]).sum());
            representatives.extend(ids.min_by(|&a, &b| profiles.compare(a, b)));
        }

        let mut columns = Columns {
            len: people.len(),
            ..Columns::default()
        };
        let mut categories = Vec::new();
        for (
            feature,
            (
                Ranked {
                    rank_of_entry,
                    values,
                },
                cap,
            ),
        ) in ranked.into_iter().zip(caps).enumerate()
        {
            let ranks: Vec<u32> = representatives
                .par_iter()
                .map(|&id| rank_of_entry[profiles.row(id)[feature] as usize])
                .collect();
            match values {
                Distinct::Categories { keys, labels } => {
                    columns.categories.push(Column {
                        cap,
                        values: ranks.clone(),
                    });
                    let name = features[feature].name();
                    categories.push(CategoryColumn::new(
                        feature, name, keys, labels, ranks, &people,
                    ));
                }
                Distinct::Numbers(numbers) => columns.numbers.push(Column {
                    cap,
                    values: pick(&numbers, &ranks),
                }),
                Distinct::Places(places) => {
                    let values = [0, 1, 2].map(|axis| {
                        ranks
                            .iter()
                            .map(|&rank| places[rank as usize][axis])
                            .collect()
                    });
                    columns.places.push(Column { cap, values });
                }
            }
        }
        let shared = Arc::new(Shared {
            scales,
            site_by_profile,
        });
        Self {
            shared,
            is_subset: false,
            total: people.iter().sum(),
            people,
            representatives,
            columns,
            categories,
        }
    }
}

fn rank(
    feature: &Feature,
    cap: u32,
    at: usize,
    profiles: &Profiles,
    held: &[ProfileId],
) -> (Scale, Ranked) {
    let entries = profiles.entries(at);
    let mut is_held = vec![false; entries.len()];
    held.iter()
        .for_each(|&id| is_held[profiles.row(id)[at] as usize] = true);
    let used: Vec<u32> = (0..entries.len() as u32)
        .filter(|&entry| is_held[entry as usize])
        .collect();
    let scale = Scale::fit(
        feature,
        cap,
        used.iter().map(|&entry| &entries[entry as usize]),
    );
    let (rank_of_entry, values) = match &scale {
        Scale::Category => {
            let (ranks, names) = rank_by(entries, &used, Entry::category);
            let (keys, labels) = names
                .into_iter()
                .map(|(key, label)| (key.to_owned(), label.to_owned()))
                .unzip();
            (ranks, Distinct::Categories { keys, labels })
        }
        Scale::Number(scale) => {
            let (ranks, numbers) = rank_by(entries, &used, |entry| scale.coordinate(entry));
            (ranks, Distinct::Numbers(numbers))
        }
        Scale::Place(scale) => {
            // No coordinate of a site is negative, so their bits sort as they do.
            let (ranks, places) = rank_by(entries, &used, |entry| {
                scale.coordinates(entry).map(f64::to_bits)
            });
            (
                ranks,
                Distinct::Places(
                    places
                        .into_iter()
                        .map(|bits| bits.map(f64::from_bits))
                        .collect(),
                ),
            )
        }
    };
    (
        scale,
        Ranked {
            rank_of_entry,
            values,
        },
    )
}

fn rank_by<'a, T: Ord + Copy + Send>(
    entries: &'a [Entry],
    used: &[u32],
    quantise: impl Fn(&'a Entry) -> T + Sync,
) -> (Vec<u32>, Vec<T>) {
    let mut sorted: Vec<(T, u32)> = used
        .par_iter()
        .map(|&entry| (quantise(&entries[entry as usize]), entry))
        .collect();
    sorted.par_sort_unstable();
    let (mut ranks, mut distinct) = (vec![0; entries.len()], Vec::new());
    for (value, entry) in sorted {
        if distinct.last() != Some(&value) {
            distinct.push(value);
        }
        ranks[entry as usize] = distinct.len() as u32 - 1;
    }
    (ranks, distinct)
}

/// The profiles in order of their ranks, each with a key that is equal only where all ranks are.
fn sort(profiles: &Profiles, held: &[ProfileId], ranked: &[Ranked]) -> Vec<(u64, ProfileId)> {
    let mut keyed: Vec<(u64, ProfileId)> = held.iter().map(|&id| (0, id)).collect();
    let mut possible_keys = 1u64;
    for (feature, Ranked { rank_of_entry, .. }) in ranked.iter().enumerate() {
        let base = rank_of_entry
            .iter()
            .max()
            .map_or(1, |&rank| u64::from(rank) + 1);
        if possible_keys.checked_mul(base).is_none() {
            keyed.par_sort_unstable();
            possible_keys = 0;
            for alike in keyed.chunk_by_mut(|a, b| a.0 == b.0) {
                alike.iter_mut().for_each(|(key, _)| *key = possible_keys);
                possible_keys += 1;
            }
        }
        possible_keys *= base;
        keyed.par_iter_mut().for_each(|(key, id)| {
            *key = *key * base + u64::from(rank_of_entry[profiles.row(*id)[feature] as usize]);
        });
    }
    keyed.par_sort_unstable();
    keyed
}
