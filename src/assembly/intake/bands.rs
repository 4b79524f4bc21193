//! Sorts numbers and dates into the bands that the settings give.
//!
//! A band's key and its label, such as "16 to under 25", are hashed into the register's root. So
//! although the labels are English, they are data and not wording: they must stay exactly as they
//! are, or stored registers would no longer verify.

use crate::population::{FeatureKind, Value};

#[derive(Clone, Debug)]
pub struct Bands {
    /// In rising order. A value on a bound belongs to the band above it.
    bounds: Vec<f64>,
    /// One more than there are bounds. Without bounds there are none, and numbers stay numbers.
    categories: Vec<Value>,
}

/// The values that one band holds.
enum Band {
    Lowest { below: f64 },
    Between { from: f64, below: f64 },
    Highest { from: f64 },
}

impl Bands {
    /// Nothing for a kind that has none.
    pub fn of(kind: &FeatureKind) -> Option<Self> {
        match kind {
            FeatureKind::Number { bands, .. } | FeatureKind::Age { bands, .. } => {
                Some(Self::of_numbers(bands))
            }
            FeatureKind::Date { bands, .. } => Some(Self::of_years(bands)),
            FeatureKind::Category { .. } | FeatureKind::Place { .. } => None,
        }
    }

    /// In rising order.
    pub fn labels(&self) -> impl Iterator<Item = &str> {
        self.categories.iter().map(|band| band.key_and_label().1)
    }

    pub fn of_numbers(bounds: &[f64]) -> Self {
        Self::new(bounds, number_label)
    }

    pub fn of_years(bounds: &[f64]) -> Self {
        Self::new(bounds, year_label)
    }

    fn new(bounds: &[f64], label: fn(Band) -> String) -> Self {
        let mut categories = Vec::new();
        for (index, band) in bands(bounds).into_iter().enumerate() {
            categories.push(Value::Category {
                // The zeros make keys sort as the bands do.
                key: format!("{index:03}"),
                label: label(band),
            });
        }

        Self {
            bounds: bounds.to_vec(),
            categories,
        }
    }

    pub fn value(&self, number: f64) -> Value {
        let index = self.bounds.partition_point(|&bound| bound <= number);
        match self.categories.get(index) {
            Some(category) => category.clone(),
            None => Value::Number(number),
        }
    }
}

fn bands(bounds: &[f64]) -> Vec<Band> {
    let (Some(&first), Some(&last)) = (bounds.first(), bounds.last()) else {
        return Vec::new();
    };

    let mut bands = vec![Band::Lowest { below: first }];
    for pair in bounds.windows(2) {
        bands.push(Band::Between {
            from: pair[0],
            below: pair[1],
        });
    }
    bands.push(Band::Highest { from: last });
    bands
}

fn number_label(band: Band) -> String {
    match band {
        Band::Lowest { below } => format!("under {below}"),
        Band::Between { from, below } => format!("{from} to under {below}"),
        Band::Highest { from } => format!("{from} and over"),
    }
}

fn year_label(band: Band) -> String {
    match band {
        Band::Lowest { below } => format!("before {below}"),
        Band::Between { from, below } if below - from == 1.0 => from.to_string(),
        Band::Between { from, below } => format!("{from} to {}", below - 1.0),
        Band::Highest { from } => format!("{from} and later"),
    }
}
