//! Warnings about the codes that an authority has put on its letters.

use crate::numerals::count;

pub const GUESSABLE_CODES: &str = "these codes are so short or so regular that whoever has one can \
    guess others, and register in their name; `allot codes` makes codes that an authority can use";

pub fn codes_look_alike(codes: u64) -> String {
    format!(
        "{} from another only in case, spaces, hyphens, or signs such as O and 0; those have to be \
         typed exactly",
        count(codes, "code differs", "codes differ")
    )
}
