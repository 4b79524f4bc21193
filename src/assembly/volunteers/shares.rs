//! The shares that a panel of volunteers is to mirror: the register's, or those that the council
//! states.

use crate::assembly::census::{Census, FeatureCensus};
use crate::assembly::register::Snapshot;
use crate::assembly::settings::Settings;
use crate::assembly::volunteering::{Share, Volunteering};
use crate::convert::{Convert, whole};
use crate::population::Population;

/// Amounts count in millionths, so that percentages and counts alike stay exact.
const PARTS_OF_AN_AMOUNT: f64 = 1e6;

/// What the weights add up to, where stated shares and the register's have to be mixed.
const MIXED_WHOLE: u128 = 1 << 48;

/// It has one entry for each feature that is a category, in the order of the settings.
pub fn census_for_volunteers(snapshot: &Snapshot, rules: &Volunteering) -> Census {
    with_shares(&snapshot.view.rules.settings, &snapshot.population, rules)
}

/// The same, for people who are in no assembly's register yet.
pub fn with_shares(settings: &Settings, population: &Population, rules: &Volunteering) -> Census {
    let mut census = Census::of_population(settings, population);
    let people = census.people;

    let columns = population.categories();
    for (feature, column) in census.features.iter_mut().zip(columns) {
        let Some(own) = rules.features.get(column.feature) else {
            continue;
        };

        if own.needs_no_column() {
            *feature =
                with_stated_shares(&FeatureCensus::named(&feature.name), &own.shares, people);
        } else if !own.shares.is_empty() {
            *feature = with_stated_shares(feature, &own.shares, people);
        } else if own.declared {
            give_missing_no_share(feature);
        }
    }
    census
}

/// Every volunteer has to answer, so nobody could take a seat that was due to a missing value.
fn give_missing_no_share(feature: &mut FeatureCensus) {
    if let Some(missing) = feature.place_of("").filter(|_| feature.keys.len() > 1) {
        feature.weights.clone_from(&feature.people);
        feature.weights[missing] = 0;
    }
}

/// A value that the council does not name keeps its share of the register, so that nobody is shut
/// out by an omission. The stated shares divide the rest.
fn with_stated_shares(counted: &FeatureCensus, stated: &[Share], people: u64) -> FeatureCensus {
    let is_stated = |key: &str| stated.iter().any(|share| share.value.key == key);
    let others = (0..counted.keys.len()).filter(|&at| !is_stated(&counted.keys[at]));
    let others = Vec::from_iter(others);

    let everybody = u128::from(people.max(1));
    let other_people: u128 = others
        .iter()
        .map(|&at| u128::from(counted.people[at]))
        .sum();
    let amount = |share: &Share| u128::from(whole((share.amount * PARTS_OF_AN_AMOUNT).round()));
    let amounts = stated.iter().map(amount).sum::<u128>().max(1);

    let mut feature = FeatureCensus::named(&counted.name);
    let mut add = |key: &str, label: &str, weight: u128| {
        feature.keys.push(key.to_owned());
        feature.labels.push(label.to_owned());
        feature.weights.push(weight.to_u64());
    };

    let stated_whole = match other_people {
        0 => amounts,
        _ => MIXED_WHOLE * everybody.saturating_sub(other_people) / everybody,
    };
    for share in stated {
        let weight = amount(share) * stated_whole / amounts;
        add(&share.value.key, &share.value.label, weight);
    }
    for at in others {
        let weight = MIXED_WHOLE * u128::from(counted.people[at]) / everybody;
        add(&counted.keys[at], &counted.labels[at], weight);
    }

    feature.people = people_by_weight(&feature.weights, people);
    feature
}

/// For reports, which speak of people: so many would have each value.
fn people_by_weight(weights: &[u64], people: u64) -> Vec<u64> {
    let all = weights.iter().copied().map(u128::from).sum::<u128>().max(1);
    let rounded = |&weight: &u64| (u128::from(weight) * u128::from(people) + all / 2) / all;
    weights
        .iter()
        .map(|weight| rounded(weight).to_u64())
        .collect()
}
