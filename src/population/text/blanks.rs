//! What programs and people write where they have no value, beyond the marks of `is_missing`.
//!
//! A stored cell keeps its meaning, so these count only for cells that are arriving.

use super::{is_among, plain, trim};

/// Of SQL, R, SPSS, SAS and Stata, in any case.
const NULLS: [&str; 7] = ["null", "(null)", "<null>", "[null]", "<na>", "#null!", "."];
/// Of database dumps and pandas. Their case counts, since Nan is a province and Nat a name.
const EXACT_NULLS: [&str; 4] = ["\\N", "NaN", "nan", "NaT"];
const LONGEST_NULL: usize = 6;

/// These and the next are written as `letters` gives them.
const UNKNOWN: &str = "unknown notknown undefined na unbekannt ka keineangabe ohneangabe \
    inconnu inconnue sconosciuto sconosciuta nd onbekend nvt";
const NO_ADDRESS: &str = "none nil nofixedabode nfa keine ohne ofw ohnefestenwohnsitz \
    aucune sdf sansdomicilefixe nessuno senzafissadimora geen";

/// Whether a program wrote this for an empty field: `NULL`, `\N` and the like.
#[inline]
pub fn is_null(text: &str) -> bool {
    let text = trim(text);
    text.len() <= LONGEST_NULL && (is_among(text, &NULLS) || EXACT_NULLS.contains(&text))
}

/// Whether the text says that the value is not known, such as `unknown` or `k. A.`.
pub fn is_unknown(text: &str) -> bool {
    !has_number(text) && is_listed(&letters(text), UNKNOWN)
}

/// Whether this part of an address says nothing of where somebody lives.
pub fn is_no_address(text: &str) -> bool {
    if has_number(text) {
        return false;
    }

    let letters = letters(text);
    letters.is_empty()
        || is_null(text)
        || is_listed(&letters, UNKNOWN)
        || is_listed(&letters, NO_ADDRESS)
}

fn has_number(text: &str) -> bool {
    text.contains(char::is_numeric)
}

fn letters(text: &str) -> String {
    let mut letters = plain(text);
    letters.retain(char::is_alphabetic);
    letters
}

fn is_listed(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}
