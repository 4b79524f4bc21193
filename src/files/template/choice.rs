//! Decides which of a register's columns are the id, the count and the features.

use std::ops::RangeInclusive;

use super::features::{self, LeftOut, Proposal};
use super::groups::{self, Groups};
use super::ids::{joined_id, take_id};
use super::rules::{self, Rule};
use super::survey::{Survey, SurveyedColumn};
use crate::assembly::columns::column_key;
use crate::files::names::{Topic, is_code};
use crate::files::options::ReadOptions;
use crate::files::sheet::Sheet;
use crate::population::FeatureKind;
use crate::population::text::age_span;

/// The size of a panel and the terms that a comment suggests, unless there are too few people for them.
const PANEL_SIZE: u64 = 24;
const TERMS: u64 = 10;
pub const MIN_AGE: u32 = 16;

/// What becomes of each column of a register.
pub struct Choice {
    /// Empty, or the one or more columns of the id.
    pub id_columns: Vec<String>,
    /// The columns in which `NA` is a value.
    pub with_na: Vec<String>,
    pub groups: Groups,
    pub rules: Vec<Rule>,
    pub births: Births,
    /// How many people the register seems to hold.
    pub people: u64,
    /// The features, in use or only suggested, with the most usual first.
    pub proposals: Vec<Proposal>,
    /// The reason, for each column that is none of the above.
    pub left_out: Vec<LeftOut>,
}

/// Whether a column can decide who is old enough.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Births {
    In(String),
    /// This column could, but some of its cells cannot be read yet.
    Unreadable(String),
    /// Most rows have none in this column, as on an electoral roll.
    Few(String),
    /// There are none, but this column has everybody's age.
    Ages(String),
    Absent,
}

pub fn choose(sheet: &Sheet, survey: Survey, groups: Groups, options: &ReadOptions) -> Choice {
    let Survey { mut columns, rows } = survey;
    let mut left_out = vec![LeftOut::SameName; remove_namesakes(&mut columns)];

    let count = take_count(&mut columns, &groups);
    let id = match joined_id(sheet, &columns).filter(|_| count.is_none()) {
        Some(parts) => {
            Vec::from_iter(columns.extract_if(.., |column| parts.contains(&column.position)))
        }
        None => Vec::from_iter(take_id(&mut columns, rows)),
    };
    let people = match (&count, id.as_slice()) {
        (Some(count), _) => groups::people(count),
        (None, [id]) => id.filled,
        (None, _) => rows,
    };
    let rules = rules::take(&mut columns, rows);

    let mut proposals = Vec::new();
    if let Some(place) = features::take_place(&mut columns, options) {
        proposals.push(place);
    }
    for column in &columns {
        match features::propose(column, options) {
            Ok(proposal) => proposals.push(proposal),
            Err(reason) => left_out.push(reason),
        }
    }

    let is_mostly_empty = |name: &str| {
        let mut named = columns.iter().filter(|column| column.name == name);
        named.any(|column| 2 * column.filled < rows)
    };
    let births = match births(&proposals) {
        Births::Absent => ages(&columns, rows),
        Births::In(name) if is_mostly_empty(&name) => Births::Few(name),
        births => births,
    };

    let first_of_several = id.first().filter(|_| id.len() > 1);
    let district = first_of_several.and_then(features::propose_district);
    let poor = features::leave_out_poor(&mut proposals, district, rows);
    left_out.extend(vec![LeftOut::FewValues; poor]);
    features::hold_back_surplus(&mut proposals);

    let is_feature = |column: &&SurveyedColumn| {
        let kind = FeatureKind::Category {
            column: column.name.clone(),
        };
        proposals
            .iter()
            .any(|proposal| proposal.is_in_use() && proposal.kind == kind)
    };
    let with_na = columns.iter().filter(|column| column.has_na_as_code());
    let with_na = with_na.filter(is_feature).map(|column| column.name.clone());

    Choice {
        id_columns: id.into_iter().map(|id| id.name).collect(),
        with_na: with_na.collect(),
        groups,
        rules,
        births,
        people,
        proposals,
        left_out,
    }
}

impl Choice {
    pub fn panel_size(&self) -> u64 {
        (self.people / 4).clamp(1, PANEL_SIZE)
    }

    /// A cycle seats at most half of the people, so that there are others to ask when some decline.
    pub fn terms(&self) -> u64 {
        (self.people / (2 * self.panel_size())).clamp(1, TERMS)
    }
}

/// So far a proposal is held back only for its own flaws.
fn births(proposals: &[Proposal]) -> Births {
    let column = |proposal: &Proposal| proposal.birth_column().map(str::to_owned);
    let mut readable = proposals.iter().filter(|proposal| proposal.is_in_use());

    match readable.find_map(column) {
        Some(column) => Births::In(column),
        None => {
            let flawed = proposals.iter().find_map(column);
            flawed.map_or(Births::Absent, Births::Unreadable)
        }
    }
}

/// A column of ages will do if it says of every row whether it is old enough, and most are. Small
/// numbers alone are more likely codes.
fn ages(columns: &[SurveyedColumn], rows: u64) -> Births {
    let decides = |column: &&SurveyedColumn| {
        let mut old_enough = 0;
        let mut oldest = 0;
        for value in &column.values {
            let Some((least, most)) = age_span(&value.text).map(RangeInclusive::into_inner) else {
                return false;
            };
            if least < MIN_AGE && MIN_AGE <= most {
                return false;
            }
            old_enough += u64::from(least >= MIN_AGE) * value.rows;
            oldest = oldest.max(least);
        }
        column.filled == rows && 2 * old_enough > rows && (40..=120).contains(&oldest)
    };

    let ages = columns.iter().filter(|column| column.topic == Topic::Age);
    let found = ages
        .filter(|column| !is_code(&column.name) || column.values.len() > 40)
        .find(decides);
    found.map_or(Births::Absent, |column| Births::Ages(column.name.clone()))
}

/// Removes all columns that share a name, which settings cannot tell apart. Returns how many.
fn remove_namesakes(columns: &mut Vec<SurveyedColumn>) -> usize {
    let keys: Vec<String> = columns
        .iter()
        .map(|column| column_key(&column.name))
        .collect();

    columns.retain(|column| {
        let own = column_key(&column.name);
        keys.iter().filter(|&key| *key == own).count() == 1
    });
    keys.len() - columns.len()
}

/// Takes out the column that counts people. Beside it, names are those of places.
fn take_count(columns: &mut Vec<SurveyedColumn>, groups: &Groups) -> Option<SurveyedColumn> {
    let Groups::CountedBy(name) = groups else {
        return None;
    };
    let count = columns.remove(columns.iter().position(|column| column.name == *name)?);

    for column in columns {
        if column.topic == Topic::Personal {
            column.topic = Topic::Other;
        }
    }
    Some(count)
}
