//! How far a register has moved since it was committed.

use std::collections::BTreeMap;

use crate::population::{Population, ProfileId, Profiles};

#[derive(Clone, Debug, PartialEq)]
pub struct Drift {
    /// The share of people who would have to change profile to turn one population into the other, from 0 to 1.
    pub moved: f64,
    /// The largest change, up or down, in any category's share of the people, from 0 to 1.
    pub largest_shift: f64,
    /// That category's feature and value, unless no share has changed.
    pub shifted: Option<(String, String)>,
}

/// Both populations must have the same features, and be built on these profiles.
pub fn drift(then: &Population, now: &Population, profiles: &Profiles) -> Drift {
    // Shares are whole numbers over one denominator, so an unchanged register gives exactly 0.
    let (total_then, total_now) = (
        u128::from(then.total().max(1)),
        u128::from(now.total().max(1)),
    );
    let whole = total_then * total_now;

    // Each population quantises in its own way, so sites are matched through the profiles that they share.
    let mut unmatched_then: Vec<u128> = then
        .people()
        .iter()
        .map(|&people| u128::from(people) * total_now)
        .collect();
    let mut unmatched_now: Vec<u128> = now
        .people()
        .iter()
        .map(|&people| u128::from(people) * total_then)
        .collect();
    for (a, b) in
        (0..profiles.len() as ProfileId).filter_map(|id| then.site_of(id).zip(now.site_of(id)))
    {
        let common = unmatched_then[a as usize].min(unmatched_now[b as usize]);
        unmatched_then[a as usize] -= common;
        unmatched_now[b as usize] -= common;
    }
    let moved = unmatched_then
        .iter()
        .sum::<u128>()
        .max(unmatched_now.iter().sum());

    let (mut largest, mut shifted) = (0, None);
    for (before, after) in then.categories().iter().zip(now.categories()) {
        let mut values: BTreeMap<&str, (&str, [u128; 2])> = BTreeMap::new();
        for (side, (column, scale)) in [(before, total_now), (after, total_then)]
            .into_iter()
            .enumerate()
        {
            for ((key, label), &people) in
                column.keys.iter().zip(&column.labels).zip(&column.people)
            {
                values.entry(key).or_insert((label, [0; 2])).1[side] = u128::from(people) * scale;
            }
        }
        for (label, [was, is]) in values.into_values() {
            if was.abs_diff(is) > largest {
                (largest, shifted) = (
                    was.abs_diff(is),
                    Some((before.name.clone(), label.to_owned())),
                );
            }
        }
    }
    Drift {
        moved: moved as f64 / whole as f64,
        largest_shift: largest as f64 / whole as f64,
        shifted,
    }
}
