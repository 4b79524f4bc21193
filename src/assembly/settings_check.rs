//! What makes settings usable, whether they came from a file or over gRPC.

mod volunteers;

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::columns::column_key;
use super::settings::{Eligibility, NamedColumn, Settings, feature_key};
use crate::convert::Convert;
use crate::error::settings::{
    BandsFault, EligibilityFault, FeatureFault, Float, NamedColumnFault, SettingsFault,
    SettingsRefusal, TermsFault,
};
use crate::error::{Error, Problem, Result};
use crate::limits;
use crate::population::text::trim;
use crate::population::{Feature, FeatureKind};

const SPANS_KM: RangeInclusive<f64> = 0.001..=100_000.0;

impl Settings {
    /// Fails with the first few of [`Self::problems`], if there are any.
    pub fn check(&self) -> Result<()> {
        let mut problems = self.problems();
        if problems.is_empty() {
            return Ok(());
        }

        problems.truncate(limits::PROBLEMS_SHOWN);
        Err(Error::from(SettingsRefusal::Unusable).with_problems(problems))
    }

    /// Every fault. A place is a key such as `feature[2].bands`, with features counted from 1.
    pub fn problems(&self) -> Vec<Problem> {
        let mut checker = Checker::default();

        checker.check_name(&self.name);
        checker.check_terms(self);
        checker.check_rolling(self);
        checker.check_columns(self);
        checker.check_values(self);
        checker.check_ages(self);
        checker.check_birth_column(self);
        checker.check_yes_no_columns(&self.eligibility);
        checker.check_features(&self.features);
        if let Some(schedule) = &self.schedule
            && let Err(problem) = schedule.calendar()
        {
            checker.problems.push(problem);
        }
        checker.problems.extend(self.invitations.problems());
        checker.problems.extend(self.retention.problems());
        checker.problems.extend(volunteers::problems(self));

        checker.problems
    }
}

/// Collects faults, so that they can be reported together.
#[derive(Default)]
struct Checker {
    problems: Vec<Problem>,
}

impl Checker {
    fn refuse(&mut self, key: impl Into<String>, fault: impl Into<SettingsFault>) {
        self.problems.push(Problem::at_key(key, fault));
    }

    /// The rule is narrow because names go into paths, URLs and the origins of checkpoints.
    fn check_name(&mut self, name: &str) {
        let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
        let is_usable = name.len() <= limits::NAME_LETTERS
            && name.starts_with(|letter: char| letter.is_ascii_alphanumeric())
            && name.bytes().all(is_allowed);

        if !is_usable {
            self.refuse("name", SettingsFault::BadName(name.into()));
        }
    }

    fn check_terms(&mut self, settings: &Settings) {
        let sizes = &settings.panel_sizes;
        let possible_terms = 1..=limits::TERMS;

        if !possible_terms.contains(&sizes.len()) {
            self.refuse("panel_sizes", TermsFault::SizesOutOfRange(sizes.len()));
        } else if settings.seats() > limits::SEATS {
            self.refuse("panel_sizes", TermsFault::TooManySeats(settings.seats()));
        }

        if let Some(index) = sizes.iter().position(|&size| size == 0) {
            let position = index + 1;
            self.refuse("panel_sizes", TermsFault::EmptyPanel { position });
        }

        if settings.method.needs_equal_sizes() && sizes.iter().any(|&size| size != sizes[0]) {
            let method = settings.method.name();
            self.refuse("method", TermsFault::UnequalSizes { method });
        }

        if !possible_terms.contains(&settings.serves.to_usize()) {
            self.refuse("serves", TermsFault::ServesOutOfRange(settings.serves));
        }
    }

    fn check_rolling(&mut self, settings: &Settings) {
        let method = settings.method.name();

        if settings.endless && !settings.is_planless() {
            self.refuse("endless", TermsFault::NeedsLastTerm { method });
        } else if settings.endless && settings.panel_sizes.len() > 1 {
            self.refuse("panel_sizes", TermsFault::EndlessWithSizes);
        }

        let Some(terms) = settings.once_in else {
            return;
        };
        let serves = settings.serves;
        if !settings.is_planless() {
            self.refuse("once_in", TermsFault::OnceInNotTaken { method });
        } else if terms < serves || terms.to_usize() > limits::TERMS {
            self.refuse("once_in", TermsFault::OnceInOutOfRange { terms, serves });
        }
    }

    fn check_columns(&mut self, settings: &Settings) {
        let mut named = settings.named_columns();
        if named.len() > limits::COLUMNS {
            self.refuse("settings", NamedColumnFault::TooMany(named.len()));
            return;
        }

        if let Some(id_column) = &settings.id_column {
            let id = column_key(id_column);
            for NamedColumn { key, column } in &named {
                if column_key(column) == id {
                    self.refuse(key, NamedColumnFault::IsId(column.to_string()));
                }
            }

            named.push(NamedColumn {
                key: "id_column".into(),
                column: id_column,
            });
        }

        for NamedColumn { key, column } in named {
            if trim(column).is_empty() || column.len() > limits::CELL_BYTES {
                self.refuse(key, NamedColumnFault::BadName(column.into()));
            }
        }

        if settings.count_column.is_some() && !settings.household_columns.is_empty() {
            let fault = NamedColumnFault::HouseholdsOfCountedRows;
            self.refuse("household_columns", fault);
        }
    }

    fn check_values(&mut self, settings: &Settings) {
        let rules = &settings.values;
        let read: BTreeSet<_> = settings.columns().into_iter().map(column_key).collect();

        for (key, words) in [
            ("values.missing", &rules.missing),
            ("values.not_missing", &rules.not_missing),
        ] {
            for column in words.keys().take(limits::COLUMNS) {
                if !read.contains(&column_key(column)) {
                    self.refuse(key, NamedColumnFault::NotRead(column.clone()));
                } else if let Some(word) = rules.marks(column).contradiction() {
                    self.refuse(key, NamedColumnFault::MissingAndNot(word.clone()));
                }
            }
        }
    }

    fn check_ages(&mut self, settings: &Settings) {
        let rules = &settings.eligibility;
        let has_birth_dates = settings.birth_column().is_some();
        let has_age_feature = settings.age_features().next().is_some();
        let mut declared = settings.declared_features();
        let asks_age = declared.any(|feature| matches!(feature.kind, FeatureKind::Age { .. }));

        for (key, age) in [
            ("eligibility.min_age", rules.min_age),
            ("eligibility.max_age", rules.max_age),
        ] {
            let Some(age) = age else { continue };
            if age > limits::AGE {
                self.refuse(key, EligibilityFault::NotAnAge(age));
            } else if !has_birth_dates && !asks_age && rules.age_column.is_none() {
                self.refuse(key, EligibilityFault::NoBirthDate);
            }
        }

        match (rules.min_age, rules.max_age) {
            (Some(min_age), Some(max_age)) if min_age > max_age => {
                let fault = EligibilityFault::MaxBelowMin { max_age };
                self.refuse("eligibility.max_age", fault);
            }
            (None, None) if has_birth_dates && !has_age_feature => {
                let fault = EligibilityFault::BirthDateUnused;
                self.refuse("eligibility.birth_date_column", fault);
            }
            (None, None) if rules.age_column.is_some() => {
                self.refuse("eligibility.age_column", EligibilityFault::BirthDateUnused);
            }
            _ if rules.age_column.is_some() && rules.birth_date_column.is_some() => {
                self.refuse("eligibility.age_column", EligibilityFault::AgesGivenTwice);
            }
            _ => {}
        }
    }

    /// A row has one day of birth on record.
    fn check_birth_column(&mut self, settings: &Settings) {
        let Some(birth_column) = settings.birth_column() else {
            return;
        };

        for feature in settings.age_features() {
            if column_key(feature.column) != column_key(birth_column) {
                let key = format!("{}.column", feature_key(feature.index));
                self.refuse(key, FeatureFault::OtherBirthColumn(birth_column.into()));
            }
        }
    }

    fn check_yes_no_columns(&mut self, rules: &Eligibility) {
        let required: BTreeSet<_> = rules.require.iter().map(|name| column_key(name)).collect();
        let is_required = |name: &&String| required.contains(&column_key(name));

        if let Some(column) = rules.exclude.iter().find(is_required) {
            let fault = EligibilityFault::RequiredAndExcluded(column.clone());
            self.refuse("eligibility.exclude", fault);
        }
    }

    fn check_features(&mut self, features: &[Feature]) {
        if features.is_empty() {
            self.refuse("feature", FeatureFault::NoFeatures);
            return;
        }
        if features.len() > limits::FEATURES {
            self.refuse("feature", FeatureFault::TooMany(features.len()));
            return;
        }

        for (index, feature) in features.iter().enumerate() {
            let key = feature_key(index);

            let mut before = features[..index].iter();
            if let Some(earlier) = before.position(|earlier| repeats(feature, earlier)) {
                let fault = FeatureFault::Repeated {
                    name: feature.name(),
                    earlier: earlier + 1,
                };
                self.refuse(&key, fault);
            }

            self.check_feature(&key, feature);
        }
    }

    fn check_feature(&mut self, key: &str, feature: &Feature) {
        if !limits::WEIGHTS.contains(&feature.weight) {
            let fault = FeatureFault::BadWeight(Float(feature.weight));
            self.refuse(format!("{key}.weight"), fault);
        }

        match &feature.kind {
            FeatureKind::Category { .. } => {}
            FeatureKind::Number { bands, .. } => self.check_bands(key, bands),
            FeatureKind::Date { bands, .. } => {
                self.check_bands(key, bands);
                if let Some(&bound) = bands.iter().find(|&&bound| !is_year(bound)) {
                    self.refuse(format!("{key}.bands"), BandsFault::NotAYear(Float(bound)));
                }
            }
            FeatureKind::Age { bands, .. } => {
                self.check_bands(key, bands);
                if let Some(&bound) = bands.iter().find(|&&bound| !is_age(bound)) {
                    self.refuse(format!("{key}.bands"), BandsFault::NotAnAge(Float(bound)));
                }
            }
            FeatureKind::Place {
                latitude,
                longitude,
                span_km,
            } => {
                if column_key(latitude) == column_key(longitude) {
                    let fault = FeatureFault::LongitudeIsLatitude;
                    self.refuse(format!("{key}.longitude"), fault);
                }
                if let Some(span) = *span_km
                    && !SPANS_KM.contains(&span)
                {
                    self.refuse(format!("{key}.span_km"), FeatureFault::BadSpan(Float(span)));
                }
            }
        }
    }

    fn check_bands(&mut self, key: &str, bands: &[f64]) {
        let is_unusable = |bound: &f64| bound.is_nan() || bound.abs() >= limits::NUMBER;

        let fault = if bands.len() > limits::BANDS {
            BandsFault::TooMany(bands.len())
        } else if let Some(bound) = bands.iter().copied().find(is_unusable) {
            BandsFault::BadBound(Float(bound))
        } else if let Some(pair) = bands.windows(2).find(|pair| pair[0] >= pair[1]) {
            BandsFault::NotRising {
                earlier: Float(pair[0]),
                later: Float(pair[1]),
            }
        } else {
            return;
        };
        self.refuse(format!("{key}.bands"), fault);
    }
}

/// Reading the same column is not enough, since a number may well be mirrored both by its bands
/// and exactly.
fn repeats(feature: &Feature, earlier: &Feature) -> bool {
    column_key(&feature.name()) == column_key(&earlier.name())
        && feature.is_category() == earlier.is_category()
}

fn is_age(bound: f64) -> bool {
    bound.fract() == 0.0 && (1.0..=f64::from(limits::AGE)).contains(&bound)
}

fn is_year(bound: f64) -> bool {
    let (first, last) = limits::YEARS.into_inner();
    bound.fract() == 0.0 && (f64::from(first)..=f64::from(last)).contains(&bound)
}
