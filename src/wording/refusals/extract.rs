//! Why a later extract of the register, or a renaming, is refused, in words.

use super::{Explanation, explain};
use crate::error::extract::{ExtractRefusal, RenamingRefusal};
use crate::limits;
use crate::numerals::{count, grouped};
use crate::wording::quoted;
use crate::wording::uploads::id_pairs;

pub fn refusal(refusal: &ExtractRefusal) -> Explanation {
    match refusal {
        ExtractRefusal::SimilarIds { rows, examples } => explain(
            format!(
                "{} written in another way, such as {}, so one person could sit twice; nothing \
                 was changed",
                count(
                    *rows,
                    "new id looks like an enrolled one",
                    "new ids look like enrolled ones"
                ),
                id_pairs(examples)
            ),
            format!(
                "{}add --same-people to read them as the enrolled ids, or --different-people if \
                 they are other people",
                examples.first().map_or("", better_export)
            ),
        ),
        ExtractRefusal::RoundedId { id } => explain(
            format!(
                "the new id {} is in scientific notation, and may be an enrolled one that has \
                 lost digits; nothing was changed",
                quoted(id)
            ),
            "export the ids again as text; or add --different-people if it is really written so",
        ),
        ExtractRefusal::LargeChange {
            rows,
            large_removal,
        } => explain(
            format!(
                "{} rows would change, {}more than a fifth of the register; nothing was changed",
                grouped(*rows),
                large_removal.map_or(String::new(), |left| format!(
                    "and {} would leave, each ",
                    grouped(left)
                ))
            ),
            "check that it is the right file (--dry-run lists who changes), then add --yes; \
             programs leave out `refuse_large_change`",
        ),
        ExtractRefusal::UnknownSimilarIds => explain(
            "`similar_ids` has an unknown value",
            "leave it out, or give one that the proto lists",
        ),
        ExtractRefusal::Renaming(refusal) => renaming(refusal),
    }
}

/// Another export helps only if this one has damaged the ids.
fn better_export((new, enrolled): &(String, String)) -> &'static str {
    let has_notation = |id: &str| id.contains(['.', ',', '+', '=']);
    let zeros = |id: &str| id.matches('0').count();

    if has_notation(new) && !has_notation(enrolled) {
        "export the ids again as text; or "
    } else if zeros(new) < zeros(enrolled) && !has_notation(enrolled) {
        "export the ids again as text, with their leading zeros; or "
    } else {
        ""
    }
}

#[expect(clippy::too_many_lines, reason = "one arm for each refusal")]
fn renaming(refusal: &RenamingRefusal) -> Explanation {
    match refusal {
        RenamingRefusal::NeitherToNorUndo => explain(
            "a renaming either has a new name or is undone",
            "give one of --to and --undo",
        ),
        RenamingRefusal::UnfitName { name } => explain(
            format!(
                "{} is missing, too long or more than one line",
                quoted(name)
            ),
            "give a name as the extracts have it; a missing value cannot be renamed",
        ),
        RenamingRefusal::TooManyValues => explain(
            format!(
                "at most {} values are renamed at once",
                limits::RENAMED_AT_ONCE
            ),
            "record them in several steps",
        ),
        RenamingRefusal::UnknownColumn { column } => explain(
            format!("the register has never had a column {}", quoted(column)),
            "give its old name first, as the settings or the earlier extracts have it",
        ),
        RenamingRefusal::NotACategory { column } => explain(
            format!("{} is not a feature of the kind category", quoted(column)),
            "only those have values to rename; any other cell changes with the next extract",
        ),
        RenamingRefusal::OnlyDeclared { column } => explain(
            format!(
                "volunteers declare {}, so the register has no values of it",
                quoted(column)
            ),
            "change its `shares` with `allot configure`; a new value there begins a new account",
        ),
        RenamingRefusal::NamedInSettings { keys } => explain(
            format!(
                "the settings name an old value in {}, where it would then count nobody",
                keys.join(", ")
            ),
            "put the new name there and run `allot configure`, then record this again",
        ),
        RenamingRefusal::UnknownValue { value } => explain(
            format!("nobody has had the value {}, or the new one", quoted(value)),
            "check the spelling against `allot summary`",
        ),
        RenamingRefusal::AlreadyOne((old, new)) => explain(
            format!(
                "{} and {} already count as the same",
                quoted(old),
                quoted(new)
            ),
            "nothing needs to be recorded",
        ),
        RenamingRefusal::AlreadyRenamed((old, new)) => explain(
            format!(
                "{} has already been renamed to {}",
                quoted(old),
                quoted(new)
            ),
            "use the new name, or first take that back with --undo",
        ),
        RenamingRefusal::OtherColumn((old, new)) => explain(
            format!("{} is another column than {}", quoted(new), quoted(old)),
            "give the name that the new extract has in place of the old one",
        ),
        RenamingRefusal::NotRenamed { name } => explain(
            format!("{} has not been renamed", quoted(name)),
            "`allot renamings` lists what has; give the old name",
        ),
        RenamingRefusal::PeopleWentElsewhere((old, new)) => explain(
            format!(
                "fewer than half of those who had {} have gone to {}, so it cannot take over their \
                 account",
                quoted(old),
                quoted(new)
            ),
            "name the value that those people have now; if they have left or scattered, record \
             nothing",
        ),
    }
}
