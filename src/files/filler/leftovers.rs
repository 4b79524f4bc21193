//! Finds the rows that a form's lists have left below the last person.

use std::collections::BTreeMap;

use crate::files::sheet::Sheet;
use crate::files::unsaved::is_unsaved;

/// More rows than this, unless they are all the same, are people who have lost their ids.
const FEW_ROWS: usize = 3;
/// In a row with more values than this, one that only a single person has may be their name.
const FEW_VALUES: usize = 2;

/// The values of a row, each after its position.
type Values<'a> = Vec<(usize, &'a str)>;

/// The number of the last row with an id, if the rows after it are leftovers.
///
/// In a narrow file those fill most of their cells, as people do. But they are few or all the same,
/// and have only values that people above have too.
pub fn after(sheet: &Sheet, id_position: usize) -> Option<u32> {
    let body = sheet.body_start()..sheet.grid.len();
    let last = body.clone().rfind(|&index| {
        let id = sheet.grid.row(index).cells().nth(id_position);
        id.is_some_and(|raw| !sheet.header.bare(raw).is_empty() || is_unsaved(raw))
    })?;

    let below = (last + 1..body.end).map(|index| values(sheet, index));
    let below = Vec::from_iter(below.filter(|values| !is_note(values)));
    let are_many = below.len() > FEW_ROWS && below.iter().any(|values| *values != below[0]);

    let above = (body.start..=last).map(|index| values(sheet, index));
    (!are_many && are_common(&below, above)).then(|| sheet.grid.row(last).number)
}

fn values(sheet: &Sheet, index: usize) -> Values<'_> {
    let cells = sheet.grid.row(index).cells();
    let cells = cells.map(|raw| sheet.header.bare(raw)).enumerate();
    cells.filter(|(_, text)| !text.is_empty()).collect()
}

fn is_note(values: &Values) -> bool {
    match values[..] {
        [] => true,
        [(_, text)] => text.contains(' '),
        [_, _, ..] => false,
    }
}

/// Whether enough of the rows `above` have each value that stands `below`.
fn are_common<'a>(below: &[Values<'a>], mut above: impl Iterator<Item = Values<'a>>) -> bool {
    let mut rows_wanted = BTreeMap::new();
    for values in below {
        let rows = if values.len() > FEW_VALUES { 2 } else { 1 };
        rows_wanted.extend(values.iter().map(|&value| (value, rows)));
    }

    while !rows_wanted.is_empty() {
        let Some(values) = above.next() else {
            return false;
        };
        for value in values {
            if let Some(rows) = rows_wanted.remove(&value).filter(|&rows| rows > 1) {
                rows_wanted.insert(value, rows - 1);
            }
        }
    }
    true
}
