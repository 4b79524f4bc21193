//! Finds the column, or the columns, of a register's ids.

use std::collections::HashMap;

use super::survey::SurveyedColumn;
use crate::files::names::{Topic, id_rank, is_part_of_id};
use crate::files::sheet::Sheet;
use crate::population::text::plain;

/// So many rows show whether some columns make an id together.
const JOINED_ID_ROWS: usize = 20_000;

/// Takes out the column that is most likely the id. Of equally likely ones, it takes the first.
pub fn take_id(columns: &mut Vec<SurveyedColumn>, rows: u64) -> Option<SurveyedColumn> {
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

/// The positions of adjacent columns that make an id together, where each of them alone repeats.
pub fn joined_id(sheet: &Sheet, columns: &[SurveyedColumn]) -> Option<Vec<usize>> {
    let is_part = |column: &&SurveyedColumn| is_part_of_id(&column.name);
    let from_first = columns.iter().skip_while(|column| !is_part(column));
    let parts = Vec::from_iter(from_first.take_while(is_part));
    let is_called_id = |column: &SurveyedColumn| id_rank(&column.name) > 1;
    if !(2..=3).contains(&parts.len()) || columns.iter().any(is_called_id) {
        return None;
    }

    // A row that is there twice says nothing against them.
    let positions = Vec::from_iter(parts.iter().map(|column| column.position));
    let mut rows_by_id = HashMap::new();
    for row in sheet
        .body()
        .filter(|row| row.filled() > 1)
        .take(JOINED_ID_ROWS)
    {
        let id = Vec::from_iter(positions.iter().map(|&position| row.cells().nth(position)));
        if rows_by_id
            .insert(id, row.text)
            .is_some_and(|earlier| earlier != row.text)
        {
            return None;
        }
    }
    let is_needed = parts
        .iter()
        .all(|column| column.values.len() < rows_by_id.len());
    is_needed.then_some(positions)
}
