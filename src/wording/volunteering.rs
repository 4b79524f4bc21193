//! A council's shares and quotas in words.

use std::fmt;

use super::quoted;
use crate::assembly::stated::Doubt;

/// A longer list of values is cut short.
const VALUES_NAMED: usize = 12;

impl fmt::Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotAHundred { feature, percent } => write!(
                f,
                "the shares of {} add up to {percent:.1}%, and only their ratios count; check \
                 that no value is missing or mistyped",
                quoted(feature)
            ),
            Self::MayBeTotal { feature, value } => write!(
                f,
                "in {}, {} has as many as all other values together; if it is their total, \
                 remove it",
                quoted(feature),
                quoted(value)
            ),
            Self::BandsWithoutShare { feature, bands } => write!(
                f,
                "in {}, there is no share, and so no seat, for {}",
                quoted(feature),
                some_of(bands)
            ),
            Self::FewLetters { letters, needed } => write!(
                f,
                "letters = {letters} cannot find {needed} members and alternates; `allot \
                 simulate` tells how many are needed"
            ),
        }
    }
}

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
