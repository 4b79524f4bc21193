//! Tables that write a label only in the first of its rows.

use std::collections::HashSet;

use crate::convert::Convert;
use crate::files::findings::shape::Shape;
use crate::files::grid::{Row, SEPARATOR};
use crate::files::header::Header;
use crate::files::sheet::Sheet;
use crate::files::source::unpacked_limit;
use crate::limits;

/// A label holds for the rows below it, until the next one or one further left. Gives the number
/// of labels that this row takes from `above`, which then has all of its own.
pub fn carry<'a>(header: &Header, above: &mut [&'a str], labels: &[&'a str]) -> usize {
    let first = labels.iter().position(|raw| !header.bare(raw).is_empty());
    let first = first.unwrap_or(0);
    above[first..].copy_from_slice(&labels[first..]);
    first
}

/// Fills in the labels before the counts at `position`, if only that tells all rows apart. An empty
/// label may otherwise be a total or a missing value.
pub fn fill_down(sheet: &mut Sheet, position: usize) {
    let Some(lines) = filled_lines(sheet, position) else {
        return;
    };

    let numbers = Vec::from_iter(lines.iter().flatten().map(|&(number, _)| number));
    let mut lines = lines.into_iter();
    sheet.rewrite_rows(|_, row, line| match lines.next().flatten() {
        Some((_, filled)) => line.push_str(&filled),
        None => line.push_str(row.text),
    });
    sheet.warn(Shape::FilledDown, numbers);
}

/// For each row that lacks a label, its number and its text with the label.
fn filled_lines(sheet: &Sheet, position: usize) -> Option<Vec<Option<(u32, String)>>> {
    let header = &sheet.header;
    let lead = header.columns.iter().position(|name| !name.is_empty())?;
    let lacks_lead = |row: Row| header.bare(row.cells().nth(lead).unwrap_or("")).is_empty();
    if lead + 1 >= position || lacks_lead(sheet.body().next()?) || !sheet.body().any(lacks_lead) {
        return None;
    }

    let mut above = vec![""; position - lead];
    let mut as_written = HashSet::new();
    let mut as_filled = HashSet::new();
    let mut lines = Vec::new();
    let mut bytes_left = unpacked_limit(sheet.body().map(|row| row.text.len().to_u64()).sum());
    for row in sheet.body() {
        let mut cells = Vec::from_iter(row.cells());
        cells.resize(cells.len().max(position), "");
        let labels = &mut cells[lead..position];

        let repeats_lead = !header.bare(labels[0]).is_empty() && labels[0] == above[0];
        let carried = carry(header, &mut above, labels);
        as_written.insert(labels.to_vec());
        if repeats_lead || !as_filled.insert(above.clone()) {
            return None;
        }

        labels.copy_from_slice(&above);
        let line = cells.join(&SEPARATOR.to_string());
        bytes_left = bytes_left.checked_sub(line.len().to_u64())?;
        if line.len() > limits::ROW_BYTES {
            return None;
        }
        lines.push((carried > 0).then_some((row.number, line)));
    }
    (as_written.len() < as_filled.len()).then_some(lines)
}
