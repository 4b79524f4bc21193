//! Warnings about an extract of the register, and the way in which it was sent.

use std::collections::BTreeMap;

use super::quoted;
use crate::assembly::event::Turnover;
use crate::assembly::register::{RespeltIds, ValueChange};
use crate::numerals::{count, grouped};

const IDS_NAMED: usize = 3;
const COLUMNS_NAMED: usize = 3;
const KEEP_ACCOUNT: &str = "if that is a renaming or a merger, keep its account with";

pub fn uncounted_removal(rows: u64) -> String {
    format!(
        "{} left the register by an upload without `expected_rows`; if it was cut short, send the \
         whole register again before the next draw, and they return as the same people",
        count(rows, "row", "rows")
    )
}

/// Such as `"9" for "09"`. Each pair is a new id and the enrolled one.
pub(super) fn id_pairs(pairs: &[(String, String)]) -> String {
    let pair =
        |(new, enrolled): &(String, String)| format!("{} for {}", quoted(new), quoted(enrolled));
    let first: Vec<String> = pairs.iter().take(IDS_NAMED).map(pair).collect();
    first.join(", ")
}

pub fn large_change(rows: u64, columns: &BTreeMap<String, [String; 2]>) -> String {
    let example = |(column, [old, new]): (&String, &[String; 2])| {
        format!("{} ({} to {})", quoted(column), quoted(old), quoted(new))
    };
    let examples: Vec<String> = columns.iter().take(COLUMNS_NAMED).map(example).collect();
    let place = match examples.as_slice() {
        [] => String::new(),
        _ => format!(", such as in {}", examples.join(", ")),
    };

    format!(
        "{} rows change, more than a fifth of the register{place}; if it is the wrong file, enroll \
         the right one before the next draw",
        grouped(rows)
    )
}

pub fn respelt_ids(ids: &RespeltIds) -> Vec<String> {
    let newcomers = |all| count(all, "newcomer's id is", "newcomers' ids are");
    let mut warnings = Vec::new();

    if let Some((sent, mended)) = &ids.mended.first {
        warnings.push(format!(
            "{} written like the enrolled ones, such as {} for {}",
            newcomers(ids.mended.all),
            quoted(mended),
            quoted(sent)
        ));
    }
    if let Some(id) = ids.as_sent.first.as_ref().filter(|_| ids.has_paired) {
        warnings.push(format!(
            "{} kept as sent, such as {}; an extract that writes them otherwise will need \
             --same-people too",
            newcomers(ids.as_sent.all),
            quoted(id)
        ));
    }
    warnings
}

pub fn ineligible_members(ids: &[String]) -> String {
    format!(
        "these members have left or are no longer eligible, and keep their seats until \
         `allot substitute`: {}",
        ids.join(", ")
    )
}

pub fn similar_ids(rows: u64, examples: &[(String, String)]) -> String {
    format!(
        "{}, such as {}, and are taken for other people; if they are the same, withdraw the new ids",
        count(
            rows,
            "new id is like an enrolled one",
            "new ids are like enrolled ones"
        ),
        id_pairs(examples)
    )
}

pub fn value_change(assembly: &str, change: &ValueChange) -> String {
    match change {
        ValueChange::Replaced {
            column,
            from,
            to,
            people,
            remaining,
            is_new,
        } => {
            let old = quoted(from);
            let new = to.as_deref().map_or("no value".into(), quoted);
            let fate = match remaining {
                0 => "vanishes".into(),
                _ => format!("is left with {}", count(*remaining, "person", "people")),
            };
            let what = format!(
                "in {}, {} from {old} to {new}, and {old} {fate}",
                quoted(column),
                count(*people, "person goes", "people go")
            );

            // Codes that are shuffled leave the old one well filled, and must not be merged.
            match to {
                Some(to) if remaining * 10 < *people => {
                    let command = rename_command(assembly, column, from, to);
                    format!("{what}; {KEEP_ACCOUNT} {command}")
                }
                Some(to) if *is_new => {
                    let command = rename_command(assembly, column, to, from);
                    format!(
                        "{what}; if they are two spellings of one value, join them with {command}"
                    )
                }
                Some(_) | None => what,
            }
        }
        ValueChange::Unmatched {
            column,
            gone,
            new,
            may_be_renamed,
        } => unmatched(assembly, column, [gone, new], *may_be_renamed),
    }
}

fn unmatched(
    assembly: &str,
    column: &str,
    [gone, new]: [&[String]; 2],
    may_be_renamed: bool,
) -> String {
    let list =
        |labels: &[String]| Vec::from_iter(labels.iter().map(|label| quoted(label))).join(", ");
    let appear = match new {
        [] => String::new(),
        new => format!(", and these appear: {}", list(new)),
    };
    let cure = match may_be_renamed {
        true => format!(
            "; {KEEP_ACCOUNT} {}",
            rename_command(assembly, column, "", "")
        ),
        false => String::new(),
    };
    format!(
        "in {}, these values vanish: {}{appear}{cure}",
        quoted(column),
        list(gone)
    )
}

/// It will be pasted into a shell, so a name that could do harm there gives way to a placeholder.
fn rename_command(assembly: &str, column: &str, old: &str, new: &str) -> String {
    let argument = |name: &str, placeholder: &str| {
        let is_harmless = |letter: char| letter.is_alphanumeric() || " .,-_'/()".contains(letter);
        if name.starts_with(char::is_alphanumeric) && name.chars().all(is_harmless) {
            format!("\"{name}\"")
        } else {
            placeholder.to_owned()
        }
    };

    format!(
        "`allot rename {assembly} {} {} --to {}`",
        argument(column, "COLUMN"),
        argument(old, "OLD"),
        argument(new, "NEW")
    )
}

pub fn unknown_value(value: &str) -> String {
    format!(
        "nobody has had the value {} so far; if it is misspelt, take it back with --undo",
        quoted(value)
    )
}

pub fn keys_to_review(keys: &[String]) -> String {
    format!(
        "the settings name the new value in {}, where it no longer counts the old ones; if it \
         should, name them there and run `allot configure`",
        keys.join(", ")
    )
}

/// What everybody may know of a renaming.
pub(super) fn renaming(turnover: &Turnover) -> String {
    format!(
        "A renaming or merger in the register was recorded or undone, for {}; {} changed with it.",
        count(turnover.renamed, "name", "names"),
        count(turnover.changed, "row", "rows")
    )
}
