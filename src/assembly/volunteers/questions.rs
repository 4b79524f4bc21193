//! What volunteers are asked about themselves, and how their answers are read.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::assembly::census::Census;
use crate::assembly::columns::column_key;
use crate::assembly::day::Day;
use crate::assembly::intake::Bands;
use crate::assembly::register::Fields;
use crate::assembly::settings::Settings;
use crate::assembly::volunteering::NamedValue;
use crate::error::volunteers::AnswerFault;
use crate::error::{Error, Place, Problem};
use crate::limits;
use crate::population::{Feature, FeatureKind, text};

/// The ages that an answer allows.
type Ages = RangeInclusive<u32>;

/// The declared features of one term.
pub struct Questions<'a> {
    settings: &'a Settings,
    /// The day on which ages count.
    day: Day,
    pub asked: Vec<Question<'a>>,
}

pub struct Question<'a> {
    pub name: String,
    pub feature: &'a Feature,
    pub choices: Vec<NamedValue>,
}

/// One person's answers, as they were read.
pub struct Declared {
    /// Each value's key, by the feature's name.
    pub values: BTreeMap<String, String>,
    /// False if they gave an age that the limits do not admit.
    pub is_of_age: bool,
}

impl<'a> Questions<'a> {
    /// The `census` is the term's, and lists the values of each category.
    pub fn new(settings: &'a Settings, census: &Census, day: Day) -> Self {
        let question = |feature: &'a Feature| {
            let name = feature.name();
            let choices = match Bands::of(&feature.kind) {
                Some(bands) => bands.labels().map(band).collect(),
                None => values_of(census, &name),
            };
            Question {
                name,
                feature,
                choices,
            }
        };

        Self {
            settings,
            day,
            asked: settings.declared_features().map(question).collect(),
        }
    }

    /// Whether a field with this name answers a question.
    pub fn asks(&self, column: &str) -> bool {
        self.asked.iter().any(|question| question.is_called(column))
    }

    /// Whether the `fields` give an age that the limits do not admit, whatever they leave out.
    pub fn is_outside_age_limits(&self, fields: &Fields) -> bool {
        let names = self.asked.iter().map(|question| question.name.clone());
        let kept = names.map(|name| (name, String::new())).collect();
        (self.read_changes(fields, &kept)).is_ok_and(|declared| !declared.is_of_age)
    }

    /// A question that the `fields` do not answer keeps its value among those `kept`. A problem's
    /// place is its column.
    pub fn read_changes(
        &self,
        fields: &Fields,
        kept: &BTreeMap<String, String>,
    ) -> Result<Declared, Vec<Problem>> {
        let mut declared = Declared {
            values: BTreeMap::new(),
            is_of_age: true,
        };
        let mut problems = Vec::new();

        for question in &self.asked {
            let given = fields.iter().find(|(column, _)| question.is_called(column));
            let cell = given.map_or("", |(_, cell)| cell);

            let answer = match kept.get(&question.name) {
                Some(key) if text::trim(cell).is_empty() => Ok((key.clone(), None)),
                Some(_) | None => question.read(cell, self.day),
            };
            match answer {
                Ok((key, ages)) => {
                    declared.values.insert(question.name.clone(), key);
                    let admitted = self.settings.eligibility.ages();
                    declared.is_of_age &=
                        ages.is_none_or(|mut ages| ages.any(|age| admitted.contains(&age)));
                }
                Err(fault) => {
                    let place = Place::Column(question.name.clone());
                    problems.push(Problem::new(place, Error::from(fault)));
                }
            }
        }

        if problems.is_empty() {
            Ok(declared)
        } else {
            Err(problems)
        }
    }
}

impl Question<'_> {
    fn is_called(&self, column: &str) -> bool {
        column_key(column) == column_key(&self.name)
    }

    /// The key of the value that a cell names, and the ages if it gives any. A band may be named by
    /// its label, or by anything that falls in it.
    fn read(&self, cell: &str, day: Day) -> Result<(String, Option<Ages>), AnswerFault> {
        // The key of a missing value is empty too, but saying nothing is no answer.
        let folded = text::fold(cell);
        if folded.is_empty() {
            return Err(self.fault(cell));
        }

        let kind = &self.feature.kind;
        let is_age = matches!(kind, FeatureKind::Age { .. });
        let ages = is_age.then(|| ages_in(cell, day)).flatten();

        let is_named = |choice: &&NamedValue| {
            text::fold(&choice.key) == folded || text::fold(&choice.label) == folded
        };
        if let Some(choice) = self.choices.iter().find(is_named) {
            return Ok((choice.key.clone(), ages));
        }

        let alone = |number: f64| [number; 2];
        let ends = match kind {
            FeatureKind::Age { .. } => {
                (ages.as_ref()).map(|ages| [*ages.start(), *ages.end()].map(f64::from))
            }
            FeatureKind::Number { .. } => text::number(cell).ok().map(alone),
            FeatureKind::Date { .. } => text::date_or_last_day(cell)
                .ok()
                .map(text::years)
                .map(alone),
            FeatureKind::Category { .. } | FeatureKind::Place { .. } => None,
        };

        let labels = ends
            .zip(Bands::of(kind))
            .map(|(ends, bands)| ends.map(|end| bands.value(end).key_and_label().1.to_owned()));
        match labels {
            Some([first, last]) if first == last => Ok((first, ages)),
            Some(_) | None => Err(self.fault(cell)),
        }
    }

    fn fault(&self, cell: &str) -> AnswerFault {
        let choices = self.choices.iter().map(|choice| choice.label.clone());
        let choices = choices.collect();

        if text::is_missing(cell) {
            AnswerFault::Unanswered { choices }
        } else {
            let text = cell.into();
            AnswerFault::NotAChoice { text, choices }
        }
    }
}

/// A cell may give a day or a year of birth, an age, or a span of ages.
fn ages_in(cell: &str, day: Day) -> Option<Ages> {
    let ages = match text::date_or_last_day(cell) {
        Ok(born) => day.age(born.into()).map(|age| age..=age)?,
        Err(_) => text::age_span(cell)?,
    };

    let (youngest, oldest) = ages.into_inner();
    (youngest <= limits::AGE).then(|| youngest..=oldest.min(limits::AGE))
}

fn band(label: &str) -> NamedValue {
    NamedValue {
        key: label.to_owned(),
        label: label.to_owned(),
    }
}

fn values_of(census: &Census, name: &str) -> Vec<NamedValue> {
    let features = census.features.iter();
    let values = features
        .filter(|feature| feature.name == name)
        .flat_map(|feature| feature.keys.iter().zip(&feature.labels));

    let named = |(key, label): (&String, &String)| NamedValue {
        key: key.clone(),
        label: label.clone(),
    };
    values.map(named).collect()
}
