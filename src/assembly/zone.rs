//! Time zones, from the database that is built into the program. Hosts differ in the names that
//! they know and in their rules, so the host's database is never asked.

use jiff::tz::{TimeZone, TimeZoneDatabase};

/// Folders in which some hosts keep further copies of every zone.
const COPIES: [&str; 2] = ["posix/", "right/"];

pub fn named(name: &str) -> Option<TimeZone> {
    let name = name.to_ascii_lowercase();
    let original = COPIES.iter().find_map(|folder| name.strip_prefix(folder));

    let database = TimeZoneDatabase::bundled();
    database.get(original.unwrap_or(&name)).ok()
}
