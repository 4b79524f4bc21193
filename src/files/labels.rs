//! Finds the rows that only dress a table: lines of dashes, and further labels under the header.

use std::borrow::Cow;

use super::grid::{Grid, Row, SEPARATOR};
use super::header::Header;
use super::names::{Topic, id_rank};
use crate::assembly::columns::column_key;
use crate::population::text::is_missing;

/// Survey tools put up to so many rows between the header and the first person.
const LABEL_ROWS: usize = 3;
/// So many rows show what a column's values look like.
const SAMPLE_ROWS: usize = 200;
/// A text with a space and so many letters is a phrase, even if it holds a digit.
const PHRASE_LETTERS: usize = 10;

/// Such as `----,------`, `====` or `|---+---|`.
pub fn is_rule(row: &Row) -> bool {
    let is_stroke = |letter| matches!(letter, '-' | '_' | '=' | '*' | '~' | '–' | '—' | '─'..='╿');
    let is_joint = |letter| matches!(letter, SEPARATOR | ' ' | '+' | '|' | ':' | '\'');

    row.text
        .chars()
        .all(|letter| is_stroke(letter) || is_joint(letter))
        && row.cells().any(|cell| cell.matches(is_stroke).count() > 1)
}

/// The rows right under the header that describe the columns once more, by their numbers.
#[derive(Default)]
pub struct LabelRows {
    pub sure: Vec<u32>,
    /// The next row, if it is unlike those below but may be a person.
    pub doubtful: Option<u32>,
}

pub fn rows(grid: &Grid, header: &Header) -> LabelRows {
    let body = grid.rows().skip_while(|row| row.number <= header.row);
    let top: Vec<(u32, Vec<Cow<str>>)> = body
        .take(SAMPLE_ROWS)
        .map(|row| {
            (
                row.number,
                row.cells().map(|raw| header.text(raw)).collect(),
            )
        })
        .collect();

    let mut labels = LabelRows::default();
    for (index, (number, cells)) in top.iter().enumerate().take(LABEL_ROWS) {
        let below = top[index + 1..].iter().map(|(_, cells)| cells.as_slice());
        let below: Vec<_> = below.filter(|cells| !are_tags(cells)).collect();

        if below.is_empty() || !(are_tags(cells) || are_labels(cells, &header.columns, &below)) {
            break;
        }

        let mut from_here = top.iter().take(LABEL_ROWS).skip(index);
        let has_tags = from_here.any(|(_, cells)| are_tags(cells));
        let mut named = cells.iter().zip(&header.columns);
        let is_unit =
            cells.iter().filter(|cell| !is_missing(cell)).count() == 1 && cells[0].is_empty();
        if !has_tags && !is_unit && !named.any(|(cell, name)| names_a_column(cell, name)) {
            labels.doubtful = Some(*number);
            break;
        }
        labels.sure.push(*number);
    }
    labels
}

/// Labels for programs, such as Qualtrics's `{"ImportId":"QID1"}` or HXL's `#sex`.
fn are_tags(cells: &[Cow<str>]) -> bool {
    let is_tag = |cell: &&Cow<str>| {
        let is_hashtag = matches!(cell.as_bytes(), [b'#', b'a'..=b'z', b'a'..=b'z', ..]);
        cell.starts_with("{\"") || is_hashtag
    };

    let filled = Vec::from_iter(cells.iter().filter(|cell| !cell.is_empty()));
    filled.len() > 1 && filled.iter().all(is_tag)
}

/// A person must not be lost, so one cell that is like those below it is enough to keep the row.
fn are_labels(cells: &[Cow<str>], names: &[String], below: &[&[Cow<str>]]) -> bool {
    let mut signs = 0;
    let mut filled = 0;

    for (position, (cell, name)) in cells.iter().zip(names).enumerate() {
        if is_missing(cell) {
            continue;
        }
        let values = below.iter().filter_map(|cells| cells.get(position));
        let values: Vec<&str> = values
            .map(|value| &**value)
            .filter(|value| !is_missing(value))
            .collect();

        let Some(of_cell) = signs_of_label(cell, name, &values) else {
            return false;
        };
        signs += of_cell;
        filled += 1;
    }

    // A unit may stand alone, under the one column of numbers.
    let is_unit = signs == 1 && filled == 1 && cells[0].is_empty() && names.len() > 2;
    signs >= 2 || is_unit
}

/// Whether the cell says what a label would. A guest may have no digit in their id, and live in a
/// "Neustadt", but nobody's sex is "Gender".
fn names_a_column(cell: &str, name: &str) -> bool {
    let topic = Topic::of(cell);
    let is_translation = matches!(topic, Topic::Age | Topic::Count) && topic == Topic::of(name);

    !is_missing(cell)
        && (column_key(cell) == column_key(name)
            || is_question(cell)
            || is_translation
            || topic == Topic::Sex
            || (id_rank(cell) > 1 && id_rank(name) > 0))
}

fn is_question(cell: &str) -> bool {
    cell.ends_with('?') && cell.contains(' ')
}

/// How many things mark the cell as a label. It is `None` if the cell looks like the column's
/// `values`.
fn signs_of_label(cell: &str, name: &str, values: &[&str]) -> Option<usize> {
    let with_digits = values.iter().filter(|value| has_digit(value)).count();
    let values_have_digits = 3 * with_digits > 2 * values.len();
    let is_phrase =
        cell.contains(' ') && cell.matches(char::is_alphabetic).count() >= PHRASE_LETTERS;
    if values.contains(&cell) || (values_have_digits && has_digit(cell) && !is_phrase) {
        return None;
    }

    // "Sexe" under "Geschlecht" is a label, but "Old Town" under "town" may well be a value.
    let topic = Topic::of(name);
    let is_on_topic = |text: &str| Topic::of(text) == topic;
    let is_translation = matches!(topic, Topic::Sex | Topic::Age | Topic::Area)
        && is_on_topic(cell)
        && !values.iter().any(|value| is_on_topic(value));

    let signs = [
        values_have_digits && !has_digit(cell),
        column_key(cell) == column_key(name),
        is_translation,
        is_question(cell),
    ];
    Some(signs.into_iter().filter(|&sign| sign).count())
}

fn has_digit(text: &str) -> bool {
    text.bytes().any(|byte| byte.is_ascii_digit())
}
