//! What a panel should mirror, and one person's value for it.

use serde::{Deserialize, Serialize};

/// What reports call a missing value. Its key is empty, so it sorts first.
pub const MISSING_LABEL: &str = "(missing)";

/// One respect in which panels should mirror the population.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Feature {
    pub kind: FeatureKind,
    /// How much it counts in a distance, relative to the other features.
    pub weight: f64,
}

/// The kind of a feature's values, with the register's columns that hold them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum FeatureKind {
    Category {
        column: String,
    },
    /// A number with bands is a category. A value on a bound starts the next band.
    Number {
        column: String,
        bands: Vec<f64>,
    },
    /// A date, usually of birth, taken as a number of years. Its bands are years such as 1980.
    Date {
        column: String,
        bands: Vec<f64>,
    },
    /// Whole years on a term's first day, from a date or a year of birth. Its bands are ages.
    Age {
        column: String,
        bands: Vec<f64>,
    },
    Place {
        latitude: String,
        longitude: String,
        /// Places this far apart differ as much as places can. Without it, the span is the diagonal
        /// of the box around the population.
        span_km: Option<f64>,
    },
}

/// One person's value for one feature. Banded numbers and dates are already categories.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Value {
    Missing,
    /// `key` decides equality and order; `label` is only shown.
    Category {
        key: String,
        label: String,
    },
    Number(f64),
    /// In degrees.
    Place {
        latitude: f64,
        longitude: f64,
    },
}

impl Value {
    /// Whatever is not a category counts as missing.
    pub fn key_and_label(&self) -> (&str, &str) {
        match self {
            Self::Category { key, label } => (key, label),
            Self::Missing | Self::Number(_) | Self::Place { .. } => ("", MISSING_LABEL),
        }
    }
}

impl Feature {
    /// The register's columns that this feature reads.
    pub fn columns(&self) -> Vec<&str> {
        match &self.kind {
            FeatureKind::Category { column }
            | FeatureKind::Number { column, .. }
            | FeatureKind::Date { column, .. }
            | FeatureKind::Age { column, .. } => vec![column],
            FeatureKind::Place {
                latitude,
                longitude,
                ..
            } => vec![latitude, longitude],
        }
    }

    /// What reports call it.
    pub fn name(&self) -> String {
        self.columns().join(", ")
    }

    /// Whether its values are categories, and so have shares of the seats.
    pub fn is_category(&self) -> bool {
        match &self.kind {
            FeatureKind::Category { .. } => true,
            FeatureKind::Number { bands, .. }
            | FeatureKind::Date { bands, .. }
            | FeatureKind::Age { bands, .. } => !bands.is_empty(),
            FeatureKind::Place { .. } => false,
        }
    }
}
