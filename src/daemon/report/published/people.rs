//! Each term's people by value, counted so coarsely that no single change of the register shows.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::assembly::account::FEWEST;
use crate::assembly::census::Census;
use crate::assembly::settings::Settings;
use crate::assembly::state::Assembly;
use crate::convert::Convert;
use crate::daemon::report::masking::is_merged;
use crate::wording::status::MERGED_GROUPS;

/// One term's features, in the order of its census.
pub type People<'a> = Vec<Rc<CountedFeature<'a>>>;

/// A feature as it was last counted, which may have been for an earlier term.
pub struct CountedFeature<'a> {
    pub name: &'a str,
    /// The last has no key, and is the small ones together. It may be empty.
    pub groups: Vec<Group<'a>>,
    /// Among `groups`, by the key of each value.
    places: BTreeMap<&'a str, usize>,
    exact: Exact<'a>,
}

#[derive(Clone, Copy)]
pub struct Group<'a> {
    pub key: Option<&'a str>,
    pub label: &'a str,
    pub people: u64,
    /// From 0 to 1.
    pub share: f64,
}

/// A feature as a census has it.
#[derive(Default)]
struct Exact<'a> {
    values: Vec<Value<'a>>,
    /// By key.
    people: BTreeMap<&'a str, u64>,
    everybody: u64,
    /// The council states every share, so they are public and say nothing of the register.
    is_stated: bool,
}

struct Value<'a> {
    key: &'a str,
    label: &'a str,
    people: u64,
    /// Only where shares do not simply go by people.
    weight: Option<u64>,
}

/// For each of the first so many `terms`.
pub fn by_term(state: &Assembly, terms: usize) -> Vec<People<'_>> {
    let census_at = |position: usize| {
        let settings = &state.terms[position].view.rules.settings;
        features_of(state.census(position), settings)
    };
    if terms == 0 {
        return Vec::new();
    }
    let first = BTreeMap::from_iter(census_at(0));

    let mut last_counted = BTreeMap::<&str, Rc<CountedFeature>>::new();
    let mut by_term = Vec::new();
    for position in 0..terms {
        let mut people = Vec::new();
        for (name, exact) in census_at(position) {
            let counted = match last_counted.get(name) {
                Some(last) if !exact.is_far_from(&last.exact) => last.clone(),
                Some(_) | None => Rc::new(CountedFeature::new(name, exact, first.get(name))),
            };
            last_counted.insert(name, counted.clone());
            people.push(counted);
        }
        by_term.push(people);
    }
    by_term
}

/// Two sets of bands on one column have one name, and are one feature here.
fn features_of<'a>(census: &'a Census, settings: &Settings) -> Vec<(&'a str, Exact<'a>)> {
    let mut features: Vec<(&str, Exact)> = Vec::new();
    for feature in &census.features {
        let known = features.iter().position(|&(name, _)| name == feature.name);
        let place = known.unwrap_or_else(|| {
            features.push((&feature.name, Exact::default()));
            features.len() - 1
        });
        let (_, exact) = &mut features[place];

        let values = feature.keys.iter().zip(&feature.labels);
        for (at, ((key, label), &people)) in values.zip(&feature.people).enumerate() {
            exact.people.insert(key, people);
            exact.values.push(Value {
                key,
                label,
                people,
                weight: feature.weights.get(at).copied(),
            });
        }
        exact.everybody = census.people;
        exact.is_stated = are_stated(settings, &feature.name, &exact.values);
    }
    features
}

fn are_stated(settings: &Settings, name: &str, values: &[Value]) -> bool {
    let rules = settings.volunteers.iter().flat_map(|rules| &rules.features);
    let mut features = settings.features.iter().zip(rules);
    let Some((_, own)) = features.find(|(feature, _)| feature.name() == name) else {
        return false;
    };

    let is_named = |key: &str| own.shares.iter().any(|share| share.value.key == key);
    let mut values = values.iter();
    !own.shares.is_empty() && values.all(|value| value.weight == Some(0) || is_named(value.key))
}

impl Exact<'_> {
    /// One person changes at most two counts, so this takes at least [`FEWEST`] of them.
    fn is_far_from(&self, earlier: &Self) -> bool {
        let gone = earlier.people.iter();
        let gone = gone.filter(|(key, _)| !self.people.contains_key(*key));
        let changed = self.people.iter();
        let changed = changed.map(|(key, people)| people.abs_diff(earlier.people_with(key)));
        let distance = changed
            .chain(gone.map(|(_, &people)| people))
            .fold(0, u64::saturating_add);

        distance >= 2 * FEWEST.to_u64() || !self.stated_weights().eq(earlier.stated_weights())
    }

    fn people_with(&self, key: &str) -> u64 {
        self.people.get(key).copied().unwrap_or(0)
    }

    fn stated_weights(&self) -> impl Iterator<Item = (&str, u64)> {
        let values = self.values.iter().filter(|_| self.is_stated);
        values.filter_map(|value| Some((value.key, value.weight.filter(|&weight| weight > 0)?)))
    }
}

impl<'a> CountedFeature<'a> {
    /// `first` is the feature in the assembly's first term, from whose counts the steps go.
    fn new(name: &'a str, exact: Exact<'a>, first: Option<&Exact>) -> Self {
        let coarse = |values: &[&Value]| {
            let at_first = |value: &&Value| first.map_or(0, |first| first.people_with(value.key));
            let people = values.iter().map(|value| value.people);
            in_steps(
                people.fold(0, u64::saturating_add),
                values.iter().map(at_first).fold(0, u64::saturating_add),
            )
        };

        let sizes = exact.values.iter();
        let sizes = Vec::from_iter(sizes.map(|value| value.people.min(coarse(&[value]))));
        let mut parts = Vec::new();
        let mut small = Vec::new();
        for (value, is_merged) in exact.values.iter().zip(is_merged(&sizes)) {
            if is_merged {
                small.push(value);
            } else {
                parts.push((Some(value.key), value.label, vec![value]));
            }
        }
        parts.push((None, MERGED_GROUPS, small));

        let weight = |values: &[&Value]| {
            let sharing = values.iter().copied();
            let sharing = Vec::from_iter(sharing.filter(|value| value.weight != Some(0)));
            if exact.is_stated {
                let weights = sharing.iter().filter_map(|value| value.weight);
                weights.fold(0, u64::saturating_add).to_f64()
            } else {
                coarse(&sharing).to_f64()
            }
        };
        let whole = if exact.values.iter().any(|value| value.weight.is_some()) {
            parts.iter().map(|(_, _, values)| weight(values)).sum()
        } else {
            exact.everybody.to_f64()
        };

        let mut groups = Vec::new();
        let mut places = BTreeMap::new();
        for (key, label, values) in parts {
            places.extend(values.iter().map(|value| (value.key, groups.len())));
            groups.push(Group {
                key,
                label,
                people: coarse(&values),
                share: (weight(&values) / whole.max(1.0)).min(1.0),
            });
        }
        Self {
            name,
            groups,
            places,
            exact,
        }
    }

    /// The place among `groups` of a value, or with no key of the small ones. Nothing if nobody had
    /// the value when the feature was counted.
    pub fn place_of(&self, key: Option<&str>) -> Option<usize> {
        match key {
            Some(key) => self.places.get(key).copied(),
            None => Some(self.groups.len() - 1),
        }
    }
}

/// The number nearest to `people` that whole steps of [`FEWEST`] lead to from `first`. A register
/// that stays as it was so keeps its exact shares, and its account gathers no error.
fn in_steps(people: u64, first: u64) -> u64 {
    let step = FEWEST.to_u64();
    let moved = people.abs_diff(first).saturating_add(step / 2) / step * step;

    if people >= first {
        first.saturating_add(moved)
    } else {
        first.saturating_sub(moved)
    }
}
