//! Which profiles share a site, and in what order the sites come.

use super::{number_feature, one_person_each, place_feature};
use crate::convert::Convert;
use crate::population::hostile::Hostile;
use crate::population::{Index, Population, Value};
use crate::sortition::Stream;

#[test]
fn row_order_and_former_profiles_change_no_site() {
    for case in 0..100 {
        let Hostile {
            features,
            mut rows,
            profiles,
            population,
            mut stream,
        } = Hostile::new(case, 300);

        rows.retain(|&(_, people)| people > 0);
        stream.shuffle(&mut rows);
        let (other_profiles, other) = Population::of(&features, &rows);

        assert_eq!(population.people(), other.people());
        assert_eq!(population.categories(), other.categories());
        for site in 0..population.sites().to_u32() {
            let point = population.point_of(site);
            assert_eq!(point, other.point_of(site));

            let profile = population.profile_of(site);
            let other_values = other_profiles.values(other.profile_of(site));
            assert_eq!(profiles.values(profile), other_values);
            assert_eq!(population.point(&profiles, profile), point);
        }
    }
}

#[test]
fn sites_are_in_dictionary_order_however_many_features_there_are() {
    // These features have more combinations than one sort key can tell apart.
    let mut stream = Stream::new([1; 32]);
    let mut random_value = |feature| {
        let choices = if feature < 20 { 2 } else { 1000 };
        Value::Number(stream.below(choices).to_f64())
    };
    let rows: Vec<_> = (0..3000)
        .map(|_| ((0..32).map(&mut random_value).collect(), 1))
        .collect();

    let (_, population) = Population::of(&vec![number_feature(1.0); 32], &rows);

    assert_eq!(population.sites(), 3000);
    assert_eq!(population.diameter(), 1 << 28);
    let coordinates = (0..3000).map(|site| population.point_of(site).numbers);
    assert!(coordinates.is_sorted());
}

#[test]
fn only_values_closer_than_a_step_share_a_site() {
    let values = [1e7, 1.000_000_01, 1.0, 0.0, 2.0].map(Value::Number);

    let (profiles, population) = one_person_each(number_feature(1.0), &values);

    assert_eq!(population.people(), [1, 2, 1, 1]);
    let representative = population.profile_of(1);
    assert_eq!(profiles.values(representative), [Value::Number(1.0)]);
}

#[test]
fn a_subset_keeps_the_metric() {
    let values = [
        Value::Number(0.0),
        Value::Number(1.0),
        Value::Number(4.0),
        Value::Missing,
    ];
    let (_, population) = one_person_each(number_feature(1.0), &values);

    let subset = population.subset(&[3, 1, 1], vec![5, 1, 1]);

    assert_eq!(subset.total(), 7);
    assert_eq!(subset.distance(1, 2), 0);
    assert_eq!(subset.distance(0, 1), population.distance(3, 1));
    let sites = [0, 1, 2].map(|profile| subset.site_of(profile));
    assert_eq!(sites, [None, Some(1), None]);
    assert_eq!(subset.numbers(), [[None, Some(1 << 22), Some(1 << 22)]]);
}

#[test]
fn a_population_may_be_empty() {
    let features = [number_feature(1.0), place_feature(None)];

    let (profiles, population) = Population::of(&features, &[(vec![Value::Missing; 2], 0)]);

    assert_eq!(population.sites(), 0);
    assert_eq!(population.total(), 0);
    assert_eq!(population.site_of(0), None);
    assert!(Index::new(&population, &[]).order().is_empty());

    let mut distances = vec![1];
    population.distances_from_point(&population.point(&profiles, 0), &mut distances);
    assert!(distances.is_empty());
}
