//! The made-up town of all scenarios: its settings and its residents.

use crate::assembly::register::Fields;
use crate::assembly::settings::Settings;
use crate::files;

/// The name of its assembly.
pub const TOWN: &str = "town";

/// The signature of drand quicknet's round 42.
pub const ROUND_42: &str = "95a9f9f5b231b7714de1553105d8ffdf3dcda24cfdb1e689\
                        319bccf79a9c8ce430a91b811fbfaf763900bc998b5d686a";

/// Two features, and these further lines of settings, which may end in tables.
pub fn settings(lines: &str) -> Settings {
    let text = format!(
        "name = '{TOWN}'\nid_column = 'id'\n{lines}\n\
         [[feature]]\ncolumn = 'district'\nkind = 'category'\n\
         [[feature]]\ncolumn = 'gender'\nkind = 'category'"
    );
    files::settings::parse("town.toml", &text).unwrap()
}

pub fn id(number: u32) -> String {
    format!("resident-{number:05}")
}

/// A resident's id and fields.
///
/// Neighbours share an address in threes, and every tenth has none. Births spread over 1950 to
/// 2019.
pub fn resident(number: u32) -> (String, Fields) {
    let address = match number % 10 {
        0 => String::new(),
        _ => format!("Street {}", number / 3),
    };
    let district = match number % 7 {
        0 | 1 | 5 => "North",
        2 | 4 => "South",
        3 => "East",
        _ => "West",
    };
    let gender = if number.is_multiple_of(2) { "f" } else { "m" };
    let year = 1950 + number * 11 % 70;
    let month = 1 + number % 12;
    let day = 1 + number % 28;

    let fields = [
        ("name".into(), format!("Surname{number:05}")),
        ("address".into(), address),
        ("district".into(), district.into()),
        ("gender".into(), gender.into()),
        ("born".into(), format!("{year}-{month:02}-{day:02}")),
        ("office".into(), "no".into()),
    ];
    (id(number), fields.into())
}

/// The Unix time of an instant such as "2027-08-31T07:00Z".
pub fn at(instant: &str) -> i64 {
    instant.parse::<jiff::Timestamp>().unwrap().as_second()
}
