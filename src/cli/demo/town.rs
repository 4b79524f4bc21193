//! A made-up town, the same every time.

use crate::api::proto::Person;
use crate::assembly::settings::{Eligibility, Entropy, Settings};
use crate::population::{Feature, FeatureKind};
use crate::sortition::{Method, Stream};

pub const NAME: &str = "riverton";
pub const PEOPLE: u32 = 12_000;
pub const SEATS: u32 = 24;
pub const TERMS: u32 = 6;
/// Too small for a seat in one panel, but owed more than one in the cycle.
pub const SMALL_GROUP: (&str, &str) = ("district", "Island");

pub fn settings(name: &str, method: Method) -> Settings {
    let category = |column: &str| FeatureKind::Category {
        column: column.into(),
    };
    let age = FeatureKind::Number {
        column: "age".into(),
        bands: vec![30.0, 45.0, 65.0],
    };
    Settings {
        name: name.into(),
        id_column: Some("id".into()),
        panel_sizes: vec![SEATS; TERMS as usize],
        method,
        entropy: Entropy::Local,
        count_column: None,
        serves: 1,
        household_columns: Vec::new(),
        cooling_off: 0,
        schedule: None,
        eligibility: Eligibility::default(),
        features: [
            category("gender"),
            age,
            category("district"),
            category("education"),
        ]
        .map(|kind| Feature { kind, weight: 1.0 })
        .into(),
    }
}

pub fn residents() -> Vec<Person> {
    let mut stream = Stream::derived(&[0; 32], NAME, 0);
    (1..=PEOPLE)
        .map(|number| resident(number, &mut stream))
        .collect()
}

fn resident(number: u32, stream: &mut Stream) -> Person {
    let district = pick(
        stream,
        &[
            ("Old Town", 340),
            ("Harbour", 270),
            ("Hillside", 230),
            ("Farmlands", 145),
            (SMALL_GROUP.1, 15),
        ],
    );
    let age = 16 + stream.below(if district == "Farmlands" { 74 } else { 60 }) + stream.below(8);
    let graduates = if district == "Hillside" { 55 } else { 22 };
    let education = pick(
        stream,
        &[
            ("School", 30),
            ("Vocational", 45),
            ("University", if age < 23 { 0 } else { graduates }),
        ],
    );
    let gender = pick(stream, &[("Woman", 504), ("Man", 484), ("Non-binary", 12)]);
    let fields = [
        ("gender", gender),
        ("age", &age.to_string()),
        ("district", district),
        ("education", education),
    ];
    Person {
        id: format!("R{number:05}"),
        fields: fields
            .map(|(column, cell)| (column.to_owned(), cell.to_owned()))
            .into(),
    }
}

fn pick<'a>(stream: &mut Stream, weighted: &[(&'a str, u64)]) -> &'a str {
    let mut left = stream.below(weighted.iter().map(|(_, weight)| weight).sum());
    weighted
        .iter()
        .find(|(_, weight)| left.checked_sub(*weight).map(|rest| left = rest).is_none())
        .map_or("", |(value, _)| value)
}
