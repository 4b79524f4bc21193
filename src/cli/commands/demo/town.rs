//! A made-up town, the same every time.

use crate::api::proto::Person;
use crate::assembly::retention::Retention;
use crate::assembly::settings::{Eligibility, Entropy, Settings};
use crate::convert::Convert;
use crate::population::{Feature, FeatureKind};
use crate::sortition::{Method, Stream};

pub const NAME: &str = "riverton";
pub const PEOPLE: u32 = 12_000;
pub const SEATS: u32 = 24;
pub const TERMS: u32 = 6;
/// It is too small for a seat in one panel, but is owed more than one in the cycle.
pub const SMALL_DISTRICT: &str = "Island";

const DISTRICTS: [(&str, u64); 5] = [
    ("Old Town", 340),
    ("Harbour", 270),
    ("Hillside", 230),
    ("Farmlands", 145),
    (SMALL_DISTRICT, 15),
];
const GENDERS: [(&str, u64); 3] = [("Woman", 504), ("Man", 484), ("Non-binary", 12)];

pub fn settings(name: &str, method: Method) -> Settings {
    let category = |column: &str| FeatureKind::Category {
        column: column.into(),
    };
    let age = FeatureKind::Number {
        column: "age".into(),
        bands: vec![30.0, 45.0, 65.0],
    };
    let kinds = [
        category("gender"),
        age,
        category("district"),
        category("education"),
    ];

    Settings {
        name: name.into(),
        id_column: Some("id".into()),
        panel_sizes: vec![SEATS; TERMS.to_usize()],
        method,
        entropy: Entropy::Local,
        count_column: None,
        serves: 1,
        household_columns: Vec::new(),
        cooling_off: 0,
        once_in: None,
        endless: false,
        schedule: None,
        eligibility: Eligibility::default(),
        retention: Retention::default(),
        features: kinds.map(|kind| Feature { kind, weight: 1.0 }).into(),
    }
}

pub fn residents() -> Vec<Person> {
    let mut stream = Stream::derived(&[0; 32], NAME, 0);
    (1..=PEOPLE)
        .map(|number| resident(number, &mut stream))
        .collect()
}

fn resident(number: u32, stream: &mut Stream) -> Person {
    let district = pick(stream, &DISTRICTS);

    let span_of_ages = if district == "Farmlands" { 74 } else { 60 };
    let age = 16 + stream.below(span_of_ages) + stream.below(8);

    let graduates = match district {
        _ if age < 23 => 0,
        "Hillside" => 55,
        _ => 22,
    };
    let educations = [
        ("School", 30),
        ("Vocational", 45),
        ("University", graduates),
    ];
    let education = pick(stream, &educations);
    let gender = pick(stream, &GENDERS);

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

/// Picks a value with a chance in proportion to its weight.
fn pick<'a>(stream: &mut Stream, weighted: &[(&'a str, u64)]) -> &'a str {
    let total = weighted.iter().map(|(_, weight)| weight).sum();
    let mut ticket = stream.below(total);

    for &(value, weight) in weighted {
        if ticket < weight {
            return value;
        }
        ticket -= weight;
    }
    ""
}
