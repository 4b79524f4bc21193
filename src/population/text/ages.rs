//! Ages in years, as registers and census tables write them.

use std::ops::RangeInclusive;

use super::{number, plain};
use crate::convert::whole;

/// In English, German, French, Italian and Dutch, without accents.
const UNDER: &str = "< under below less unter moins meno onder jonger";
const OR_LESS: &str = "≤ younger junger";
const OR_MORE: &str = "+ ≥ > over above more older plus ab uber mehr alter piu oltre ouder meer";
const IGNORED: &str = "- age aged year years yrs y to and or than old jahr jahre jahren j bis und \
    oder u an ans a et ou de anno anni e di jaar tot en of dan";

/// The whole years that a cell allows: `17`, `17,9`, `17 Jahre`, `18-24`, `85+`, `18 to under 25`.
pub fn age_span(text: &str) -> Option<RangeInclusive<u32>> {
    if let Ok(years) = number(text) {
        let years = (years >= 0.0).then(|| whole(years.floor()))?;
        return u32::try_from(years).ok().map(|years| years..=years);
    }

    let text = plain(text);
    let is_fraction = |at: &[u8]| at[0] == b'.' && at[1].is_ascii_digit();
    if text.starts_with('-') || text.as_bytes().windows(2).any(is_fraction) {
        return None;
    }

    let numbers = text.split(|letter: char| !letter.is_ascii_digit());
    let numbers = numbers.filter(|digits| !digits.is_empty()).map(str::parse);
    let numbers: Vec<u32> = numbers.collect::<Result<_, _>>().ok()?;

    let words = text.split(|letter: char| letter.is_ascii_digit() || matches!(letter, ' ' | '.'));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let is_in = |list: &str, word: &str| list.split(' ').any(|known| known == word);
    let is_known = |word: &&str| {
        [UNDER, OR_LESS, OR_MORE, IGNORED]
            .iter()
            .any(|list| is_in(list, word))
    };
    if !words.iter().all(is_known) {
        return None;
    }

    // "Over 64" is taken to include 64, which can only make a limit ask.
    let says = |list| words.iter().any(|word| is_in(list, word));
    let is_inclusive = says(OR_LESS) || text.ends_with("under");
    let span = match (
        &numbers[..],
        says(UNDER) && !is_inclusive,
        is_inclusive,
        says(OR_MORE),
    ) {
        (&[age], false, false, false) if !words.contains(&"-") => age..=age,
        (&[bound], true, false, false) => 0..=bound.checked_sub(1)?,
        (&[most], false, true, false) => 0..=most,
        (&[least], false, false, true) => least..=u32::MAX,
        (&[least, most], false, false, false) => least..=most,
        (&[least, bound], true, false, false) => least..=bound.checked_sub(1)?,
        _ => return None,
    };
    (!span.is_empty()).then_some(span)
}
