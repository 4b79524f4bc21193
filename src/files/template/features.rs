//! Proposes a feature for each column that could be one, and decides which of them to use.

use std::cmp::Reverse;

use super::measurements::Measurements;
use super::survey::SurveyedColumn;
use crate::error::settings::HeldBack;
use crate::files::names::{Topic, is_code};
use crate::files::notation::ColumnKind;
use crate::files::options::ReadOptions;
use crate::population::FeatureKind;
use crate::population::text::all_digits;

/// Further features are only suggested, because a small panel cannot mirror many.
const MOST_FEATURES: usize = 6;
/// A feature that would give more combinations of values is only suggested, because planning slows.
const MOST_COMBINATIONS: usize = 20_000;
/// A category with more values than this is only suggested.
const FEW_VALUES: usize = 25;
/// A category with more values than this is not even suggested.
const MANY_VALUES: usize = 200;
/// Numbers with no more values than this are codes or grades.
const GRADES: usize = 6;
/// How many of a category's values are quoted.
const EXAMPLES: usize = 3;
/// Where the usual age bands begin.
const AGE_BANDS: [f64; 3] = [25.0, 45.0, 65.0];

/// A feature that the register could give.
pub struct Proposal {
    pub kind: FeatureKind,
    pub contents: ColumnContents,
    /// Why it is only suggested; `None` if it is in use.
    pub held_back: Option<HeldBack>,
    topic: Topic,
    /// How many categories or bands it has. A place counts as one.
    values: usize,
    /// Its column's [`SurveyedColumn::partition`].
    partition: u64,
    /// The rows that have a value, if it has one column.
    filled: Option<u64>,
}

/// What a proposed feature's columns hold.
pub enum ColumnContents {
    Places,
    Births,
    Dates,
    Numbers,
    Categories {
        /// The most common values.
        examples: Vec<String>,
        /// How many categories there are besides.
        more: usize,
    },
}

/// Why a column is not even suggested as a feature. The settings list the reasons in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum LeftOut {
    PersonalDetails,
    NoValues,
    FewValues,
    SurveyWeights,
    SameName,
    TooManyValues,
}

/// Takes out a latitude and a longitude, if there are both.
pub fn take_place(columns: &mut Vec<SurveyedColumn>, options: &ReadOptions) -> Option<Proposal> {
    let latitude = find_angles(columns, Topic::Latitude, 90.0, options)?;
    let longitude = find_angles(columns, Topic::Longitude, 180.0, options)?;
    columns.retain(|column| column.name != latitude && column.name != longitude);

    Some(Proposal {
        kind: FeatureKind::Place {
            latitude,
            longitude,
            span_km: None,
        },
        contents: ColumnContents::Places,
        held_back: None,
        topic: Topic::Area,
        values: 1,
        partition: 0,
        filled: None,
    })
}

/// The name of the first column on `topic` whose angles are at most `degrees` either way.
fn find_angles(
    columns: &[SurveyedColumn],
    topic: Topic,
    degrees: f64,
    options: &ReadOptions,
) -> Option<String> {
    for column in columns {
        if column.topic == topic
            && let Some(angles) = Measurements::of(column, ColumnKind::Angle, options)
            && angles.are_within(-degrees, degrees)
        {
            return Some(column.name.clone());
        }
    }
    None
}

/// The feature that suits one column best: an age, else a date, else a number, else a category.
pub fn propose(column: &SurveyedColumn, options: &ReadOptions) -> Result<Proposal, LeftOut> {
    let has_mail_addresses = column.values.iter().any(|value| value.text.contains('@'));
    if column.topic == Topic::Personal || has_mail_addresses {
        return Err(LeftOut::PersonalDetails);
    }
    if column.topic == Topic::Weight {
        return Err(LeftOut::SurveyWeights);
    }
    let categories = column.categories();
    if categories == 0 {
        return Err(LeftOut::NoValues);
    }

    if let Some(dates) = Measurements::of(column, ColumnKind::Date, options) {
        if column.topic == Topic::Age {
            return Ok(Proposal::age(column, dates.flaw));
        }
        return Ok(Proposal::date(column, dates));
    }

    if !has_labels(column, categories)
        && let Some(numbers) = Measurements::of(column, ColumnKind::Number, options)
    {
        return Ok(Proposal::number(column, numbers));
    }

    if categories > MANY_VALUES || (categories > GRADES && column.is_nearly_unique()) {
        return Err(LeftOut::TooManyValues);
    }
    Ok(Proposal::category(column, categories))
}

/// Whether any numbers in the column name something, such as a district, and measure nothing.
fn has_labels(column: &SurveyedColumn, categories: usize) -> bool {
    let has_leading_zeros = column
        .values
        .iter()
        .any(|value| matches!(value.text.as_bytes(), [b'0', b'0'..=b'9', ..]));
    let are_codes = categories <= GRADES || is_code(&column.name);

    ((has_leading_zeros || are_codes) && column.topic != Topic::Age) || column.topic == Topic::Area
}

/// The first column of an id may be a polling district or a town.
pub fn propose_district(column: &SurveyedColumn) -> Option<Proposal> {
    let categories = column.categories();
    let is_fit = (2..=MANY_VALUES).contains(&categories) && !column.is_nearly_unique();

    is_fit.then(|| Proposal {
        held_back: None,
        ..Proposal::category(column, categories)
    })
}

/// Removes the proposals for which few of so many rows have a value, and says how many. Settings
/// need a feature, so there must be a better one, if only a `district`.
pub fn leave_out_poor(
    proposals: &mut Vec<Proposal>,
    district: Option<Proposal>,
    rows: u64,
) -> usize {
    let has_one_above = |proposals: &[Proposal], least: u64| {
        let mut in_use = proposals.iter().filter(|proposal| proposal.is_in_use());
        in_use.any(|proposal| proposal.is_filled_above(least))
    };

    let mut least = rows / 10;
    if let Some(district) = district
        && !has_one_above(proposals, rows / 2)
    {
        proposals.push(district);
        least = rows / 2;
    }
    if !has_one_above(proposals, least) {
        return 0;
    }
    let poor = proposals.extract_if(.., |proposal| !proposal.is_filled_above(least));
    poor.count()
}

/// Sorts the proposals by preference, and holds back those for which there is no need or no room.
///
/// The usual features come first, one for each topic, and then other categories.
pub fn hold_back_surplus(proposals: &mut [Proposal]) {
    proposals.sort_by_key(Proposal::preference);

    let mut in_use: Vec<&Proposal> = Vec::new();
    for proposal in proposals {
        if proposal.is_in_use() {
            proposal.held_back = proposal.reason_not_to_join(&in_use);
        }
        if proposal.is_in_use() {
            in_use.push(proposal);
        }
    }
}

/// The key by which proposals are sorted. Its fields count in their order, and `false` comes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Preference {
    has_one_value: bool,
    /// `Topic::Other` stands for all unusual ones.
    topic: Topic,
    /// Ages from births stay true as the years pass, which a column of ages does not.
    is_not_from_births: bool,
    is_unusual_measure: bool,
    is_coded: bool,
}

impl Proposal {
    fn age(column: &SurveyedColumn, flaw: Option<HeldBack>) -> Self {
        Self {
            values: AGE_BANDS.len() + 1,
            kind: FeatureKind::Age {
                column: column.name.clone(),
                bands: AGE_BANDS.into(),
            },
            contents: ColumnContents::Births,
            held_back: flaw,
            topic: column.topic,
            partition: column.partition,
            filled: Some(column.filled),
        }
    }

    fn date(column: &SurveyedColumn, dates: Measurements) -> Self {
        let bands = dates.bands(1.0);
        let held_back = dates.flaw.or(Some(HeldBack::NotBirthDate));

        Self {
            values: bands.len() + 1,
            kind: FeatureKind::Date {
                column: column.name.clone(),
                bands,
            },
            contents: ColumnContents::Dates,
            held_back,
            topic: column.topic,
            partition: column.partition,
            filled: Some(column.filled),
        }
    }

    fn number(column: &SurveyedColumn, numbers: Measurements) -> Self {
        let bands = numbers.bands(1e-6);

        Self {
            values: bands.len() + 1,
            kind: FeatureKind::Number {
                column: column.name.clone(),
                bands,
            },
            contents: ColumnContents::Numbers,
            held_back: numbers.flaw,
            topic: column.topic,
            partition: column.partition,
            filled: Some(column.filled),
        }
    }

    fn category(column: &SurveyedColumn, categories: usize) -> Self {
        let mut by_rows: Vec<_> = column.values.iter().collect();
        by_rows.sort_by_key(|value| Reverse(value.rows));
        by_rows.truncate(EXAMPLES.min(categories));

        Self {
            values: categories,
            kind: FeatureKind::Category {
                column: column.name.clone(),
            },
            contents: ColumnContents::Categories {
                examples: by_rows.iter().map(|value| value.text.clone()).collect(),
                more: categories.saturating_sub(EXAMPLES),
            },
            held_back: (categories > FEW_VALUES).then_some(HeldBack::ManyValues),
            topic: column.topic,
            partition: column.partition,
            filled: Some(column.filled),
        }
    }

    pub fn is_in_use(&self) -> bool {
        self.held_back.is_none()
    }

    /// Its column, if that holds dates or years of birth.
    pub fn birth_column(&self) -> Option<&str> {
        let FeatureKind::Age { column, .. } = &self.kind else {
            return None;
        };
        Some(column)
    }

    /// Whether more than so many rows have a value for it.
    fn is_filled_above(&self, rows: u64) -> bool {
        self.filled.is_none_or(|filled| filled > rows)
    }

    fn preference(&self) -> Preference {
        let is_coded = match (&self.kind, &self.contents) {
            (FeatureKind::Category { column }, ColumnContents::Categories { examples, .. }) => {
                is_code(column)
                    || (self.topic == Topic::Other
                        && examples
                            .iter()
                            .all(|value| value.len() > 3 && all_digits(value)))
            }
            (FeatureKind::Number { column, .. }, _) => is_code(column),
            _ => false,
        };

        Preference {
            has_one_value: self.has_one_value(),
            topic: self.topic.min(Topic::Other),
            is_not_from_births: self.birth_column().is_none(),
            is_unusual_measure: self.is_unusual_measure(),
            is_coded,
        }
    }

    fn reason_not_to_join(&self, in_use: &[&Self]) -> Option<HeldBack> {
        // Settings need a feature, so the first will do, however poor it is.
        if in_use.is_empty() {
            return None;
        }
        if self.has_one_value() {
            return Some(HeldBack::OneValue);
        }
        if in_use.iter().any(|other| self.repeats(other)) {
            return Some(HeldBack::Redundant);
        }

        let combinations: usize = in_use.iter().map(|other| other.values).product();
        let is_one_too_many = in_use.len() == MOST_FEATURES
            || combinations * self.values > MOST_COMBINATIONS
            || (self.is_unusual_measure() && in_use.len() > 2);
        is_one_too_many.then_some(HeldBack::EnoughFeatures)
    }

    fn repeats(&self, other: &Self) -> bool {
        if self.topic.is_usual() {
            self.topic == other.topic
        } else {
            self.partition == other.partition
        }
    }

    fn has_one_value(&self) -> bool {
        self.values == 1 && !matches!(self.kind, FeatureKind::Place { .. })
    }

    /// Whether it is a number or a date, on none of the topics that councils usually mirror.
    fn is_unusual_measure(&self) -> bool {
        !self.topic.is_usual() && !matches!(self.kind, FeatureKind::Category { .. })
    }
}
