//! What was done about the shape of a table, in words.

use std::fmt;

use crate::files::findings::RowList;
use crate::files::findings::shape::{Example, Shape, Suspect, Values};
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
        Shape::MayBeFiller => format!(
            "counted as a person, though it may be a total or a note: {rows}; if so, remove it"
        ),
        Shape::Leftovers => format!(
            "skipped for want of an id, though with values as people have them: {rows}; \
             if these are people, give them ids"
        ),
        Shape::PartsSetAside(parts) => format!(
            "not read, though as wide as the table: {}; if the table goes on there, put all its \
             rows under one header, and otherwise confirm the choice with --sheet",
            some_of(parts)
        ),
        Shape::FilledDown => format!("empty labels were taken from the rows above: {rows}"),
        Shape::Blank => format!("an empty count was read as 0, for nobody: {rows}"),
        Shape::Across {
            headings,
            left_out,
            features,
            count_column,
        } => across(headings, left_out, features, count_column),
        Shape::Nobody { column, sign } => {
            let (sign, column) = (quoted(sign), quoted(column));
            format!("{sign} in {column} was read as 0, for nobody: {rows}")
        }
        Shape::Withheld { column, sign } => withheld(column, sign, rows),
        Shape::Rounded {
            column,
            example,
            people,
            before,
        } => rounded(column, example, [*people, *before], rows),
        Shape::Thousands { column, example } => thousands(column, example, rows),
        Shape::Suspect(finding, values) => suspect(*finding, values, rows),
        Shape::WrongSum {
            total,
            stated,
            kept,
        } => wrong_sum(total, *stated, *kept, rows),
    }
}

fn withheld(column: &str, sign: &str, rows: &RowList) -> String {
    format!(
        "{} in {} stands for a secret or unknown count and was read as 0, \
         so those people are left out: {rows}",
        quoted(sign),
        quoted(column)
    )
}

fn rounded(column: &str, example: &Example, [people, before]: [u64; 2], rows: &RowList) -> String {
    format!(
        "fractions in {} were rounded, such as {example}, which makes {} of {}: {rows}",
        quoted(column),
        count(people, "person", "people"),
        grouped(before)
    )
}

fn thousands(column: &str, example: &Example, rows: &RowList) -> String {
    format!(
        "counts in {} were read as thousands, such as {example}; if they are fractions, \
         or to confirm, give --decimal point or --decimal comma: {rows}",
        quoted(column)
    )
}

fn suspect(finding: Suspect, values: &Values, rows: &RowList) -> String {
    match finding {
        Suspect::Percentages => format!("left out as percentages: {values} in {rows}"),
        Suspect::Totals => format!(
            "left out as totals, since other rows count the same people: {values} in {rows}; \
             --totals keep would count them, and any that are enrolled leave only with --replace"
        ),
        Suspect::DoubtfulTotals => format!(
            "counted, but equal to a sum of other rows: {values} in {rows}; \
             if that is no chance, give --totals drop"
        ),
        Suspect::NamedLikeTotals => format!(
            "counted, since only the name suggests a total or a part of another row: {values} \
             in {rows}; if other rows count the same people, give --totals drop"
        ),
        Suspect::TotalsAmongQuotas => format!(
            "taken for totals by their names or sums, and left out, since no volunteer has them: \
             {values} in {rows}; if one is a group, give the quotas in seats or percent"
        ),
        Suspect::DoubtfulQuotas => format!(
            "counted, but like totals, and no volunteer has them: {values} in {rows}; \
             remove any total"
        ),
        Suspect::Years => format!(
            "the counts of several years were added up: {values}, first in {rows}; \
             if they count the same people, keep only one year's rows"
        ),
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

fn across(headings: &[String], left_out: &[String], features: &[String], column: &str) -> String {
    let (headings, column) = (some_of(headings), quoted(column));
    let mut text = format!("the counts stand across columns; {column} was read from {headings}");

    if !features.is_empty() {
        text += &format!(", and those headings as {}", some_of(features));
    }
    if !left_out.is_empty() {
        text += &format!("; not added: {}", some_of(left_out));
    }
    text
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
