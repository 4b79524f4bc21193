//! The tables of a lottery, other than its plain lists of people.

use super::details::Details;
use crate::convert::Convert;
use crate::files::output::{Cell, Table};
use crate::verify::lottery::{Drawn, Record, Roster};

/// Every ticket, with a row for each of its people.
pub fn tickets(record: &Record) -> Table {
    let ids = &record.list.roster.ids;
    let mut table = Table::new(&["ticket", "id"]);
    for (number, ticket) in (1_u32..).zip(&record.list.tickets) {
        let rows = ticket
            .iter()
            .map(|&person| vec![number.into(), Cell::from(&ids[person])]);
        table.rows.extend(rows);
    }
    table
}

/// Everybody's chance, from 0 to 1, with the tickets that name them and their values.
pub fn chances(record: &Record) -> Table {
    let roster = &record.list.roster;
    let mut table = Table::new(&["id", "chance", "tickets"]);
    table.columns.extend(roster.feature_names());

    for (person, (id, &count)) in roster.ids.iter().zip(&record.checked.counts).enumerate() {
        let chance = count.to_f64() / record.checked.tickets.to_f64();
        let mut row = vec![id.into(), chance.into(), count.into()];
        row.extend(roster.values(person).map(Cell::from));
        table.rows.push(row);
    }
    table
}

/// The alternates who can still be asked, each with the member whom they are like.
pub fn alternates(record: &Record, drawn: &Drawn, details: &Details) -> Table {
    let free = drawn.free_alternates();
    let mut table = details.table(free.iter().map(|alternate| alternate.person));
    table
        .columns
        .extend(["alternate_for", "differences"].map(String::from));

    for (row, alternate) in table.rows.iter_mut().zip(free) {
        row.push(Cell::from(&record.list.roster.ids[alternate.member]));
        row.push(alternate.differences.into());
    }
    table
}

/// The quotas as a file that can be read again.
pub fn quotas(roster: &Roster) -> Table {
    let mut table = Table::new(&["feature", "value", "min", "max", "min_flex", "max_flex"]);

    for (index, quota) in roster.quotas.iter().enumerate() {
        let (features, values): (Vec<_>, Vec<_>) = roster.conditions(index).unzip();
        let has_ampersand = features
            .iter()
            .chain(&values)
            .any(|text| text.contains('&'));
        let joiner = if has_ampersand { " | " } else { " & " };

        table.rows.push(vec![
            features.join(joiner).into(),
            values.join(joiner).into(),
            quota.min.into(),
            quota.max.into(),
            quota.min_flex.into(),
            quota.max_flex.into(),
        ]);
    }
    table.without_empty_columns()
}
