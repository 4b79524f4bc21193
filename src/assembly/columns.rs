//! Finds the columns that settings name among those that a register has.

use crate::error::Problem;
use crate::population::text::{fold, nearest, quoted, trim};

/// What is left of a column's name when case, spaces, `_` and `-` are set aside.
pub fn column_key(name: &str) -> String {
    fold(name).replace([' ', '_', '-'], "")
}

/// Where a column stands in a problem's place.
pub fn column_place(name: &str) -> String {
    format!("column {}", quoted(name))
}

/// The one column of this name. An exact spelling wins over a loose one.
pub fn find_column(columns: &[String], name: &str) -> Result<usize, Problem> {
    let key = column_key(name);
    let alike: Vec<usize> = (0..columns.len())
        .filter(|&at| column_key(&columns[at]) == key)
        .collect();
    let exact: Vec<usize> = alike
        .iter()
        .copied()
        .filter(|&at| trim(&columns[at]) == trim(name))
        .collect();
    match (alike.as_slice(), exact.as_slice()) {
        (&[at], _) | (_, &[at]) => Ok(at),
        ([], _) => Err(Problem::worded(
            column_place(name),
            "there is no such column",
            suggestion(columns, name),
        )),
        _ => Err(Problem::worded(
            column_place(name),
            format!("{} columns have this name", alike.len()),
            "rename or remove all but one",
        )),
    }
}

fn suggestion(columns: &[String], name: &str) -> String {
    const LISTED: usize = 20;
    if let Some(near) = nearest(name, columns.iter().map(String::as_str)) {
        return format!("did you mean {}?", quoted(near));
    }
    if columns.is_empty() {
        return "add it".into();
    }
    let listed: Vec<String> = columns
        .iter()
        .take(LISTED)
        .map(|column| quoted(column))
        .collect();
    format!(
        "add it, or use one of {}{}",
        listed.join(", "),
        if columns.len() > LISTED { ", …" } else { "" }
    )
}
