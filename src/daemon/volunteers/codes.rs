//! Whether an authority's codes are fit to be passwords.

use std::collections::BTreeSet;

use crate::assembly::volunteers::Codes;
use crate::convert::Convert;
use crate::wording;

/// A guess may hit a letter once in so many tries.
const GUESSES_A_HIT: u64 = 1_000_000;

/// Codes that differ only in so many last signs are neighbours.
const NEIGHBOURING_SIGNS: usize = 2;

pub fn code_warnings<'a>(codes: impl Iterator<Item = &'a str>) -> Vec<String> {
    let plain = codes.map(|code| Vec::from_iter(Codes::plain(code).chars()));
    let mut plain = Vec::from_iter(plain);
    plain.sort_unstable();

    let mut warnings = Vec::new();
    if plain.len() > 1 && (are_too_short(&plain) || run_in_series(&plain)) {
        warnings.push(wording::volunteers::GUESSABLE_CODES.to_owned());
    }

    let pairs = plain.iter().zip(plain.iter().skip(1));
    let alike = pairs.filter(|(one, next)| one == next).count();
    if alike > 0 {
        warnings.push(wording::volunteers::codes_look_alike(alike.to_u64()));
    }
    warnings
}

/// Only the places count in which the codes differ, and the signs that are found there.
fn are_too_short(codes: &[Vec<char>]) -> bool {
    let longest = codes.iter().map(Vec::len).max().unwrap_or(0);

    let mut places = 0;
    let mut signs = BTreeSet::<&char>::new();
    for place in 0..longest {
        let found = BTreeSet::from_iter(codes.iter().filter_map(|code| code.get(place)));
        if found.len() > 1 {
            places += 1;
            signs.extend(found);
        }
    }
    signs.len().to_u64().saturating_pow(places) / codes.len().to_u64() < GUESSES_A_HIT
}

/// The `codes` are sorted.
fn run_in_series(codes: &[Vec<char>]) -> bool {
    let stems = codes
        .iter()
        .map(|code| &code[..code.len().saturating_sub(NEIGHBOURING_SIGNS)]);
    let pairs = stems.clone().zip(stems.skip(1));
    2 * pairs.filter(|(one, next)| one == next).count() >= codes.len()
}
