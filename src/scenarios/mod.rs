//! Tests across the layers that need what the binary does not offer: a clock to turn, a failing disk, the signing key.

mod beacon;
mod decade;
mod disk;
mod faults;
mod forgeries;
mod live;
mod schedule;
mod streams;

use crate::assembly::register::Fields;
use crate::assembly::settings::Settings;

/// A town with two features and these further lines of settings, which may end in tables.
fn settings(lines: &str) -> Settings {
    let features = "[[feature]]\ncolumn = 'district'\nkind = 'category'\n[[feature]]\ncolumn = 'gender'\nkind = 'category'";
    crate::files::settings::parse(
        "town.toml",
        &format!("name = 'town'\nid_column = 'id'\n{lines}\n{features}"),
    )
    .unwrap()
}

fn id(number: u32) -> String {
    format!("resident-{number:05}")
}

/// Neighbours share an address in threes, and every tenth has none. Births spread over 1950 to 2019.
fn resident(number: u32) -> (String, Fields) {
    let fields = [
        ("name", format!("Surname{number:05}")),
        (
            "address",
            if number.is_multiple_of(10) {
                String::new()
            } else {
                format!("Street {}", number / 3)
            },
        ),
        (
            "district",
            ["North", "North", "South", "East", "South", "North", "West"][number as usize % 7]
                .into(),
        ),
        ("gender", ["f", "m"][number as usize % 2].into()),
        (
            "born",
            format!(
                "{}-{:02}-{:02}",
                1950 + number * 11 % 70,
                1 + number % 12,
                1 + number % 28
            ),
        ),
        ("office", "no".into()),
    ];
    (
        id(number),
        fields
            .map(|(column, cell)| (column.to_owned(), cell))
            .into(),
    )
}

fn at(instant: &str) -> i64 {
    instant.parse::<jiff::Timestamp>().unwrap().as_second()
}
