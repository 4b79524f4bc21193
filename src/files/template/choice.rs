//! Decides which of a register's columns are the id, the count and the features.

use super::features::{self, LeftOut, Proposal};
use super::groups::{self, Groups};
use super::rules::{self, Rule};
use super::survey::{Survey, SurveyedColumn};
use crate::assembly::columns::column_key;
use crate::files::names::{Topic, id_rank};
use crate::files::options::ReadOptions;
use crate::population::text::plain;

/// The size of a panel and the terms that a comment suggests, unless there are too few people for them.
const PANEL_SIZE: u64 = 24;
const TERMS: u64 = 10;

/// What becomes of each column of a register.
pub struct Choice {
    pub id_column: Option<String>,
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
    Absent,
}

pub fn choose(survey: Survey, groups: Groups, options: &ReadOptions) -> Choice {
    let Survey { mut columns, rows } = survey;
    let mut left_out = vec![LeftOut::SameName; remove_namesakes(&mut columns)];

    let count = take_count(&mut columns, &groups);
    let id = take_id(&mut columns, rows);
    let people = match (&count, &id) {
        (Some(count), _) => groups::people(count),
        (None, Some(id)) => id.filled,
        (None, None) => rows,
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

    let births = births(&proposals);
    features::hold_back_surplus(&mut proposals);

    Choice {
        id_column: id.map(|id| id.name),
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

/// Takes out the column that is most likely the id. Of equally likely ones, it takes the first.
fn take_id(columns: &mut Vec<SurveyedColumn>, rows: u64) -> Option<SurveyedColumn> {
    let mut best = None;
    let mut best_score = 0;

    for (position, column) in columns.iter().enumerate() {
        let score = id_score(column, position, rows);
        if score > best_score {
            best = Some(position);
            best_score = score;
        }
    }

    Some(columns.remove(best?))
}

/// The higher, the more likely the column is the id. At 0 it cannot be.
fn id_score(column: &SurveyedColumn, position: usize, rows: u64) -> u8 {
    // A column called just "id" is the id even if it has faults, which the clerk should hear of.
    if plain(&column.name) == "id" && column.filled > 0 {
        return u8::MAX;
    }
    if !column.is_nearly_unique() || 2 * column.filled <= rows {
        return 0;
    }

    // Without a telling name, only a first column of codes that never repeat will do.
    let looks_like_ids = position == 0 && column.topic == Topic::Other && has_unique_codes(column);
    2 * id_rank(&column.name) + u8::from(looks_like_ids)
}

fn has_unique_codes(column: &SurveyedColumn) -> bool {
    const SAMPLE: usize = 20;
    let is_code = |text: &str| {
        text.contains(|letter: char| letter.is_ascii_digit())
            && !text.contains([' ', '.', ',', '@'])
    };

    let mut sample = column.values.iter().take(SAMPLE);
    sample.all(|value| is_code(&value.text)) && column.values.iter().all(|value| value.rows == 1)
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
