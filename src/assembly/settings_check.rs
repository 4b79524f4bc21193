//! What makes settings usable, whether they came from a file or over gRPC.

use super::columns::column_key;
use super::settings::Settings;
use crate::error::{Code, Error, Problem, Result};
use crate::limits;
use crate::population::text::quoted;
use crate::population::{Feature, FeatureKind};

/// The faults found so far.
#[derive(Default)]
struct Faults(Vec<Problem>);

impl Faults {
    fn add(&mut self, key: impl Into<String>, cause: impl Into<String>, cure: impl Into<String>) {
        self.0.push(Problem::worded(key, cause, cure));
    }
}

impl Settings {
    /// Every fault. A place is a key such as `feature[2].bands`, with features counted from 1.
    pub fn problems(&self) -> Vec<Problem> {
        let mut faults = Faults::default();
        if !is_assembly_name(&self.name) {
            let cure = format!(
                "use 1 to {} ASCII letters, digits, \"-\", \"_\" or \".\", and begin with a letter or digit",
                limits::NAME_LETTERS
            );
            faults.add(
                "name",
                format!("{} cannot be an assembly's name", quoted(&self.name)),
                cure,
            );
        }
        self.check_terms(&mut faults);
        self.check_columns(&mut faults);
        self.check_eligibility(&mut faults);
        self.check_features(&mut faults);
        faults.0.extend(
            self.schedule
                .as_ref()
                .and_then(|schedule| schedule.calendar().err()),
        );
        faults.0
    }

    pub fn check(&self) -> Result<()> {
        let mut problems = self.problems();
        if problems.is_empty() {
            return Ok(());
        }
        problems.truncate(limits::PROBLEMS_SHOWN);
        let error = Error::worded(
            Code::InvalidSettings,
            "the settings cannot be used",
            "correct them and try again",
        );
        Err(error.with_problems(problems))
    }

    /// Every column that the settings read, once each, apart from the id.
    pub fn columns(&self) -> Vec<&str> {
        let mut seen = std::collections::BTreeSet::new();
        self.keyed_columns()
            .into_iter()
            .map(|(_, column)| column)
            .filter(|&column| seen.insert(column))
            .collect()
    }

    /// Each mention of a column, apart from the id, with the key that mentions it.
    fn keyed_columns(&self) -> Vec<(String, &str)> {
        let mut columns = Vec::new();
        for (number, feature) in (1..).zip(&self.features) {
            let keys: &[&str] = if feature.columns().len() == 1 {
                &["column"]
            } else {
                &["latitude", "longitude"]
            };
            columns.extend(
                keys.iter()
                    .map(|key| format!("feature[{number}].{key}"))
                    .zip(feature.columns()),
            );
        }
        let lists = [
            ("count_column", self.count_column.as_slice()),
            ("household_columns", &self.household_columns),
            (
                "eligibility.birth_date_column",
                self.eligibility.birth_date_column.as_slice(),
            ),
            ("eligibility.require", &self.eligibility.require),
            ("eligibility.exclude", &self.eligibility.exclude),
        ];
        for (key, names) in lists {
            columns.extend(names.iter().map(|name| (key.to_owned(), name.as_str())));
        }
        columns
    }

    fn check_terms(&self, faults: &mut Faults) {
        let sizes = &self.panel_sizes;
        if !(1..=limits::TERMS).contains(&sizes.len()) {
            let cure = format!(
                "plan from 1 to {} terms; another cycle can follow",
                limits::TERMS
            );
            faults.add(
                "panel_sizes",
                format!("there are {} terms", sizes.len()),
                cure,
            );
        } else if self.seats() > limits::SEATS {
            let cause = format!(
                "the cycle has {} seats, and the limit is {}",
                self.seats(),
                limits::SEATS
            );
            faults.add("panel_sizes", cause, "plan smaller panels or fewer terms");
        }
        if let Some(term) = sizes.iter().position(|&size| size == 0) {
            faults.add(
                "panel_sizes",
                format!("term {} has a panel size of 0", term + 1),
                "give it at least one seat",
            );
        }
        if self.method.needs_equal_sizes() && sizes.iter().any(|&size| size != sizes[0]) {
            let cause = format!("{} needs panels of equal size", self.method.name());
            faults.add(
                "method",
                cause,
                "make them equal, or use steady, even or chain",
            );
        }
        if !(1..=limits::TERMS as u32).contains(&self.serves) {
            let cure = format!("use a number from 1 to {}", limits::TERMS);
            faults.add(
                "serves",
                format!("a member cannot sit for {} terms", self.serves),
                cure,
            );
        }
    }

    fn check_columns(&self, faults: &mut Faults) {
        let mut columns = self.keyed_columns();
        if columns.len() > limits::COLUMNS {
            let cause = format!(
                "{} columns are named, and the limit is {}",
                columns.len(),
                limits::COLUMNS
            );
            return faults.add("settings", cause, "name fewer");
        }
        let id = self.id_column.as_deref().map(column_key);
        for (key, column) in columns
            .iter()
            .filter(|(_, column)| Some(column_key(column)) == id)
        {
            faults.add(
                key,
                format!("{} is the id column", quoted(column)),
                "name another column",
            );
        }
        columns.extend(
            self.id_column
                .as_deref()
                .map(|column| ("id_column".to_owned(), column)),
        );
        for (key, column) in columns {
            if crate::population::text::trim(column).is_empty() || column.len() > limits::CELL_BYTES
            {
                faults.add(
                    key,
                    format!("{} cannot be a column's name", quoted(column)),
                    "copy it from the register",
                );
            }
        }
        if self.count_column.is_some() && !self.household_columns.is_empty() {
            let cause = "the people of a counted row have no addresses of their own";
            faults.add(
                "household_columns",
                cause,
                "remove either this or count_column",
            );
        }
    }

    fn check_eligibility(&self, faults: &mut Faults) {
        let rules = &self.eligibility;
        for (key, age) in [
            ("eligibility.min_age", rules.min_age),
            ("eligibility.max_age", rules.max_age),
        ] {
            match age {
                Some(age) if age > limits::AGE => {
                    faults.add(key, format!("{age} is not an age"), "give it in years")
                }
                Some(_) if rules.birth_date_column.is_none() => {
                    faults.add(
                        key,
                        "ages are worked out from dates of birth",
                        "add birth_date_column",
                    );
                }
                _ => {}
            }
        }
        match (rules.min_age, rules.max_age) {
            (Some(least), Some(most)) if least > most => {
                faults.add(
                    "eligibility.max_age",
                    format!("{most} is below min_age"),
                    "swap or correct the two",
                );
            }
            (None, None) if rules.birth_date_column.is_some() => {
                faults.add(
                    "eligibility.birth_date_column",
                    "no age limit uses it",
                    "add min_age or max_age",
                );
            }
            _ => {}
        }
        let required: std::collections::BTreeSet<_> =
            rules.require.iter().map(|name| column_key(name)).collect();
        if let Some(both) = rules
            .exclude
            .iter()
            .find(|name| required.contains(&column_key(name)))
        {
            let cause = format!("{} is also required, so nobody is eligible", quoted(both));
            faults.add(
                "eligibility.exclude",
                cause,
                "remove it from one of the lists",
            );
        }
    }

    fn check_features(&self, faults: &mut Faults) {
        if self.features.is_empty() {
            faults.add(
                "feature",
                "there is nothing for the panels to mirror",
                "add a [[feature]]",
            );
        } else if self.features.len() > limits::FEATURES {
            let cause = format!(
                "there are {} features, and the limit is {}",
                self.features.len(),
                limits::FEATURES
            );
            return faults.add("feature", cause, "keep those that matter most");
        }
        for (index, feature) in self.features.iter().enumerate() {
            let key = format!("feature[{}]", index + 1);
            let name = column_key(&feature.name());
            // A number may well be mirrored both by its bands and exactly.
            let same = |other: &Feature| {
                column_key(&other.name()) == name && other.is_category() == feature.is_category()
            };
            if let Some(earlier) = self.features[..index].iter().position(same) {
                let cause = format!(
                    "{} is already feature {}",
                    quoted(&feature.name()),
                    earlier + 1
                );
                faults.add(
                    &key,
                    cause,
                    "remove one; a weight makes a feature count for more",
                );
            }
            check_feature(&key, feature, faults);
        }
    }
}

fn check_feature(key: &str, feature: &Feature, faults: &mut Faults) {
    if !limits::WEIGHTS.contains(&feature.weight) {
        let (least, most) = limits::WEIGHTS.into_inner();
        let cure = format!("use a number from {least} to {most}, or remove the feature");
        faults.add(
            format!("{key}.weight"),
            format!("{:?} cannot be a weight", feature.weight),
            cure,
        );
    }
    match &feature.kind {
        FeatureKind::Category { .. } => {}
        FeatureKind::Number { bands, .. } => check_bands(key, bands, faults),
        FeatureKind::Date { bands, .. } => {
            check_bands(key, bands, faults);
            let is_year =
                |bound: f64| bound.fract() == 0.0 && limits::YEARS.contains(&(bound as i32));
            if let Some(bound) = bands.iter().find(|&&bound| !is_year(bound)) {
                faults.add(
                    format!("{key}.bands"),
                    format!("{bound} is not a year"),
                    "write them like [1960, 1980]",
                );
            }
        }
        FeatureKind::Place {
            latitude,
            longitude,
            span_km,
        } => {
            if column_key(latitude) == column_key(longitude) {
                faults.add(
                    format!("{key}.longitude"),
                    "it is the same column as the latitude",
                    "name two columns",
                );
            }
            if let Some(span) = span_km.filter(|span| !(0.001..=100_000.0).contains(span)) {
                let cure = "use kilometres from 0.001 to 100000, or leave it out";
                faults.add(
                    format!("{key}.span_km"),
                    format!("{span:?} cannot be a span"),
                    cure,
                );
            }
        }
    }
}

fn check_bands(key: &str, bands: &[f64], faults: &mut Faults) {
    let cause = if bands.len() > limits::BANDS {
        format!(
            "there are {} bounds, and the limit is {}",
            bands.len(),
            limits::BANDS
        )
    } else if let Some(bound) = bands
        .iter()
        .find(|bound| bound.is_nan() || bound.abs() >= limits::NUMBER)
    {
        format!("{bound:?} cannot be a bound")
    } else if let Some(pair) = bands.windows(2).find(|pair| pair[0] >= pair[1]) {
        format!("{} comes after {}", pair[1], pair[0])
    } else {
        return;
    };
    faults.add(
        format!("{key}.bands"),
        cause,
        "list a few numbers in rising order, such as [30, 45, 60]",
    );
}

/// Names go into paths, URLs and checkpoint origins.
fn is_assembly_name(name: &str) -> bool {
    name.len() <= limits::NAME_LETTERS
        && name.starts_with(|letter: char| letter.is_ascii_alphanumeric())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
}
