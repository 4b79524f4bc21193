//! Made-up towns, and the real registers of the figures.

use std::fs::File;
use std::io::Read;

use flate2::read::GzDecoder;

use super::kit::Town;
use crate::population::{Feature, FeatureKind, Value};
use crate::sortition::Stream;
use crate::sortition::calling::tests::kit::seed;
use crate::testing::shared_path;

pub fn category(column: &str) -> Feature {
    let column = column.to_owned();
    feature(FeatureKind::Category { column })
}

pub fn number(column: &str, bands: &[f64]) -> Feature {
    feature(FeatureKind::Number {
        column: column.to_owned(),
        bands: bands.to_vec(),
    })
}

pub fn place() -> Feature {
    feature(FeatureKind::Place {
        latitude: "latitude".to_owned(),
        longitude: "longitude".to_owned(),
        span_km: None,
    })
}

fn feature(kind: FeatureKind) -> Feature {
    Feature { kind, weight: 1.0 }
}

/// `values` says how many each feature has. With `skew`, the later ones are the rarer.
pub fn made_up(people: u64, values: &[u64], skew: bool) -> Town {
    let features = (0..values.len()).map(|at| category(&at.to_string()));
    let mut stream = Stream::new(seed(people));

    let mut value = |&count: &u64| {
        let first = stream.below(count);
        let second = if skew { stream.below(count) } else { first };
        Value::category(&first.min(second).to_string())
    };
    let rows = (0..people).map(|_| (values.iter().map(&mut value).collect(), 1));
    Town::new(features.collect(), rows)
}

pub fn adult() -> Town {
    let mut features = Vec::from(["sex", "race", "marital_status"].map(category));
    features.push(number("age", &[25.0, 35.0, 45.0, 55.0, 65.0]));
    features.push(number("education_num", &[9.0, 10.0, 13.0]));
    read("data/census/adult.csv", features, None)
}

pub fn adult_fine() -> Town {
    let mut features = Vec::from(["sex", "race", "marital_status", "occupation"].map(category));
    features.extend([number("age", &[]), number("education_num", &[])]);
    read("data/census/adult.csv", features, None)
}

pub fn france() -> Town {
    read(
        "data/geo/france_communes.csv",
        vec![place()],
        Some("population"),
    )
}

pub fn census() -> Town {
    let categories = [
        "sex",
        "race",
        "education",
        "marital_status",
        "class_of_worker",
        "occupation",
        "citizenship",
        "birth_country",
    ];
    let mut features = Vec::from(categories.map(category));
    features.extend([number("age", &[]), number("weeks_worked", &[])]);
    read("data/census/census_income_kdd.csv.gz", features, None)
}

fn read(path: &str, features: Vec<Feature>, count_column: Option<&str>) -> Town {
    let file = File::open(shared_path(path)).unwrap();
    let text: Box<dyn Read> = if path.ends_with(".gz") {
        Box::new(GzDecoder::new(file))
    } else {
        Box::new(file)
    };

    let mut reader = csv::Reader::from_reader(text);
    let headers = reader.headers().unwrap().clone();
    let rows = reader.records().map(|record| {
        let record = record.unwrap();
        let cell = |column: &str| &record[headers.iter().position(|name| name == column).unwrap()];

        let values = features.iter().map(|feature| value(feature, &cell));
        let people = count_column.map_or(1, |column| cell(column).parse().unwrap());
        (values.collect(), people)
    });
    Town::new(features.clone(), rows)
}

fn value<'a>(feature: &Feature, cell: &dyn Fn(&str) -> &'a str) -> Value {
    let number = |column: &str| cell(column).parse::<f64>().unwrap_or(f64::NAN);

    match &feature.kind {
        FeatureKind::Category { column } => Value::category(cell(column)),
        FeatureKind::Number { column, bands }
        | FeatureKind::Date { column, bands }
        | FeatureKind::Age { column, bands } => {
            let number = number(column);
            let band = bands.partition_point(|&bound| bound <= number);
            if bands.is_empty() {
                Value::Number(number)
            } else {
                Value::category(&band.to_string())
            }
        }
        FeatureKind::Place {
            latitude,
            longitude,
            ..
        } => Value::Place {
            latitude: number(latitude),
            longitude: number(longitude),
        },
    }
}
