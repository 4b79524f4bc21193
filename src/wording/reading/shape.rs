//! What was done about the shape of a table, in words.

use std::fmt;

use crate::files::findings::RowList;
use crate::files::findings::shape::{Example, Shape, Values};
use crate::numerals::{count, grouped};
use crate::wording::quoted;

const VALUES_NAMED: usize = 6;

pub fn warning(shape: &Shape, rows: &RowList) -> String {
    match shape {
        Shape::Rules => format!("skipped as a line of dashes: {rows}"),
        Shape::Labels => format!("skipped as further labels of the columns: {rows}"),
        Shape::MayBeLabels => format!(
            "counted, though unlike the rows below: {rows}; if it only labels the columns, remove it"
        ),
        Shape::Across {
            headings,
            features,
            count_column,
        } => across(headings, features, count_column),
        Shape::Nobody { column, sign } => {
            let (sign, column) = (quoted(sign), quoted(column));
            format!("{sign} in {column} was read as 0, for nobody: {rows}")
        }
        Shape::Withheld { column, sign } => format!(
            "{} in {} stands for a secret or unknown count and was read as 0, \
             so those people are left out: {rows}",
            quoted(sign),
            quoted(column)
        ),
        Shape::Rounded {
            column,
            example,
            people,
            before,
        } => format!(
            "fractions in {} were rounded, such as {example}, which makes {} of {}: {rows}",
            quoted(column),
            count(*people, "person", "people"),
            grouped(*before)
        ),
        Shape::Thousands { column, example } => format!(
            "counts in {} were read as thousands, such as {example}; if they are fractions, \
             or to confirm, give --decimal point or --decimal comma: {rows}",
            quoted(column)
        ),
        Shape::Totals(values) => format!(
            "left out as totals, since other rows count the same people: {values} in {rows}; \
             --totals keep would count them"
        ),
        Shape::DoubtfulTotals(values) => format!(
            "counted, but equal to a sum of other rows: {values} in {rows}; \
             if that is no chance, give --totals drop"
        ),
        Shape::NamedLikeTotals(values) => format!(
            "counted, since only the name suggests a total or a part of another row: {values} \
             in {rows}; if other rows count the same people, give --totals drop"
        ),
        Shape::Years(values) => format!(
            "the counts of several years were added up: {values}, first in {rows}; \
             if they count the same people, keep only one year's rows"
        ),
        Shape::WrongSum {
            total,
            stated,
            kept,
        } => wrong_sum(total, *stated, *kept, rows),
    }
}

fn wrong_sum(total: &Values, stated: u64, kept: u64, rows: &RowList) -> String {
    format!(
        "the rows that were kept hold {}, but {total} says {} in {rows}; \
         check that no group is missing or counted twice",
        count(kept, "person", "people"),
        grouped(stated)
    )
}

fn across(headings: &[String], features: &[String], count_column: &str) -> String {
    let (headings, count_column) = (some_of(headings), quoted(count_column));
    let read = format!("the counts stand across columns; {count_column} was read from {headings}");

    match features {
        [] => read,
        _ => format!("{read}, and those headings as {}", some_of(features)),
    }
}

impl fmt::Display for Example {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} as {}", quoted(&self.cell), self.people)
    }
}

/// Such as `"Total" of "age"`.
impl fmt::Display for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (values, column) = (some_of(&self.values), quoted(&self.column));
        write!(f, "{values} of {column}")
    }
}

fn some_of(values: &[String]) -> String {
    let named = values.iter().take(VALUES_NAMED).map(|value| quoted(value));
    let named = Vec::from_iter(named).join(", ");

    match values.len().saturating_sub(VALUES_NAMED) {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}
