//! Corrections of a term's seats, and why somebody cannot be drawn, in words.

use std::fmt;

use super::quoted;
use crate::assembly::corrections::{Correction, CorrectionCounts};
use crate::assembly::ineligibility::Ineligibility;
use crate::numbering::{TermId, TermNumber};
use crate::numerals::count;

/// The summary of an entry.
pub(super) fn correction(term: TermNumber, correction: Correction, vacant: u32) -> String {
    let vacant = count(vacant, "seat", "seats");

    match correction {
        Correction::Replies {
            recorded,
            late,
            restored,
        } => format!(
            "Recorded {} for term {term}, with {}. That leaves {vacant} vacant.",
            count(recorded, "reply", "replies"),
            acceptances(late, restored).join(" and ")
        ),
        Correction::Substitution => {
            format!("A substitution in term {term} was undone, with {vacant} vacant.")
        }
    }
}

/// The notice on a term that has any.
pub(super) fn corrections(
    TermId { cycle, term }: TermId,
    counts: CorrectionCounts,
    are_many: bool,
) -> String {
    let mut parts = acceptances(counts.late, counts.restored);
    if counts.seats_filled > 0 {
        let seats = count(counts.seats_filled, "seat", "seats");
        parts.push(format!("{seats} filled by those"));
    }
    if counts.undone > 0 {
        let substitutions = count(counts.undone, "substitution", "substitutions");
        parts.push(format!("{substitutions} undone"));
    }

    let doubt = match are_many {
        true => " So many could hide a search for a preferred member.",
        false => "",
    };
    format!(
        "Term {term} of cycle {cycle} has corrections: {}.{doubt}",
        parts.join(", ")
    )
}

fn acceptances(late: u32, restored: u32) -> Vec<String> {
    let mut parts = Vec::new();
    if late > 0 {
        parts.push(count(late, "late acceptance", "late acceptances"));
    }
    if restored > 0 {
        parts.push(count(restored, "reserve restored", "reserves restored"));
    }
    parts
}

impl fmt::Display for Ineligibility {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Required { column } => {
                write!(f, "{} must say yes, and does not", quoted(column))
            }
            Self::Excluded { column } => {
                write!(f, "{} says yes, which excludes them", quoted(column))
            }
            Self::Barred => f.write_str("one of the rules under [eligibility] bars them"),
            Self::TooYoung { min_age, day } => write!(f, "they are under {min_age} on {day}"),
            Self::TooOld { max_age, day } => write!(f, "they are over {max_age} on {day}"),
            Self::NoAge => f.write_str("their date of birth is unknown, or lies in the future"),
            Self::CoolingOff => f.write_str("they sat in a recent cycle, and are cooling off"),
            Self::CountsNobody => f.write_str("the row's count is 0"),
        }
    }
}
