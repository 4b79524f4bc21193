//! A council's shares and quotas in words.

use super::quoted;

/// A longer list of values is cut short.
const VALUES_NAMED: usize = 12;

/// Such as `province "Brussels" with language "Dutch"`.
pub fn group(conditions: &[(String, String)]) -> String {
    let condition = |(feature, value): &(String, String)| format!("{feature} {}", quoted(value));
    Vec::from_iter(conditions.iter().map(condition)).join(" with ")
}

pub fn some_of(values: &[String]) -> String {
    let mut named = Vec::from_iter(values.iter().take(VALUES_NAMED).map(|value| quoted(value)));
    if values.len() > VALUES_NAMED {
        named.push(format!("{} more", values.len() - VALUES_NAMED));
    }
    named.join(", ")
}
