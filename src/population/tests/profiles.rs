//! Interning profiles, and finding them again.

use super::place;
use crate::population::{Profiles, Value};

#[test]
fn profiles_are_equal_by_key_and_keep_the_first_label() {
    let labelled = |label: &str| Value::Category {
        key: "f".into(),
        label: label.into(),
    };
    let mut profiles = Profiles::new(2);
    assert_eq!(profiles.find(&[labelled("F"), Value::Number(0.0)]), None);

    assert_eq!(profiles.intern(&[labelled("F"), Value::Number(0.0)]), 0);
    assert_eq!(profiles.intern(&[labelled("f"), Value::Number(-0.0)]), 0);
    assert_eq!(profiles.intern(&[labelled("f"), Value::Missing]), 1);

    assert_eq!(profiles.values(1), [labelled("F"), Value::Missing]);
    assert_eq!(profiles.find(&[Value::Missing, Value::Missing]), None);
    assert_eq!(profiles.len(), 2);
}

#[test]
fn every_interned_profile_is_found_again() {
    let values_of = |id: u32| {
        let number = Value::Number(f64::from(id % 100));
        [number, place(f64::from(id / 100), 1.0)]
    };

    let mut profiles = Profiles::new(2);
    for id in 0..5000 {
        assert_eq!(profiles.intern(&values_of(id)), id);
    }

    for id in 0..5000 {
        assert_eq!(profiles.find(&values_of(id)), Some(id));
        assert_eq!(profiles.values(id), values_of(id));
    }
}
