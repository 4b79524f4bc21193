//! Why no list of tickets could be made, and what would help.

use super::names;
use crate::convert::Convert;
use crate::lottery::exact::{Breach, Cause, Clash, ClashSize, Diagnosis, Relaxation};
use crate::numerals::count;
use crate::verify::lottery::Roster;

const CAUSES_SHOWN: usize = 10;

pub fn explain(roster: &Roster, diagnosis: &Diagnosis) -> Vec<String> {
    let mut lines = if is_proved(diagnosis) {
        proof(roster, &diagnosis.causes, diagnosis.clash.as_ref())
    } else {
        vec!["the search gave up before it had a list; a panel that meets these quotas may still exist".into()]
    };
    lines.extend(relaxation(roster, &diagnosis.relaxation));
    lines
}

/// Whether no panel exists. Otherwise the search only gave up.
pub fn is_proved(diagnosis: &Diagnosis) -> bool {
    !diagnosis.causes.is_empty()
        || diagnosis.clash.is_some()
        || diagnosis.relaxation == Relaxation::NoneWithinFlex
}

fn proof(roster: &Roster, causes: &[Cause], clash: Option<&Clash>) -> Vec<String> {
    let seats = count(roster.seats, "seat", "seats");
    let how = if causes.is_empty() {
        "an exhaustive search in whole numbers proves it"
    } else {
        "counting proves it"
    };
    let mut lines = vec![format!("no panel of {seats} can meet these quotas; {how}")];

    lines.extend(
        causes
            .iter()
            .take(CAUSES_SHOWN)
            .map(|one| format!("  {}", cause(roster, *one))),
    );
    if causes.len() > CAUSES_SHOWN {
        lines.push(format!(
            "  and {} more such causes",
            causes.len() - CAUSES_SHOWN
        ));
    }

    if let Some(clash) = clash.filter(|clash| !clash.quotas.is_empty()) {
        lines.push(
            match clash.size {
                ClashSize::Smallest => {
                    "a smallest set of quotas that clash, with these volunteers:"
                }
                ClashSize::Irreducible => {
                    "these clash, and none can be left out, though a smaller set may clash too:"
                }
                ClashSize::Unreduced => "these clash, though not all may be needed for that:",
            }
            .into(),
        );
        lines.extend(
            names::rules(roster, clash)
                .iter()
                .map(|rule| format!("  {rule}")),
        );
    }
    lines
}

fn relaxation(roster: &Roster, relaxation: &Relaxation) -> Vec<String> {
    let (breaches, smallest) = match relaxation {
        Relaxation::Found {
            breaches, smallest, ..
        } => (breaches, *smallest),
        Relaxation::GaveUp => return vec!["the search for a relaxation gave up".into()],
        Relaxation::NoneWithinFlex => {
            let has_flex = roster
                .quotas
                .iter()
                .any(|quota| quota.min_flex.or(quota.max_flex).is_some());
            let which = if has_flex {
                "within min_flex and max_flex"
            } else {
                "of the quotas"
            };
            return vec![format!("no relaxation {which} helps")];
        }
    };
    if breaches.is_empty() {
        return vec!["a second search found one such panel, so the quotas can be met".into()];
    }

    let widened = |&Breach { quota, held }: &Breach| {
        let limits = &roster.quotas[quota];
        let change = if held < limits.min {
            format!("lower min from {}", limits.min)
        } else {
            format!("raise max from {}", limits.max)
        };
        format!("  {}: {change} to {held}", names::whom(roster, quota))
    };
    let title = if smallest {
        "the smallest relaxation:"
    } else {
        "a relaxation that works, though a smaller one may exist:"
    };
    [title.to_owned()]
        .into_iter()
        .chain(breaches.iter().map(widened))
        .collect()
}

fn cause(roster: &Roster, cause: Cause) -> String {
    let seats = count(roster.seats, "seat", "seats");
    let quota = |index| names::quota(roster, index);
    let name = |feature: usize| &roster.features[feature].name;
    let homes = |households: u32| count(households, "household", "households");

    match cause {
        Cause::TooFewPeople { people } => {
            format!("the pool has only {}", names::volunteers(people.to_usize()))
        }
        Cause::TooFewHouseholds { households } => {
            format!("the pool has only {}", homes(households))
        }
        Cause::MinAboveMax { quota: index } => {
            format!("{}: the minimum is above the maximum", quota(index))
        }
        Cause::MinAboveSeats { quota: index } => {
            format!("{}: the minimum is more than the {seats}", quota(index))
        }
        Cause::MinimaExceedSeats { feature, sum } => {
            format!(
                "the minima of {} add up to {sum}, which is more than the {seats}",
                name(feature)
            )
        }
        Cause::MaximaBelowSeats { feature, sum } => {
            format!(
                "the maxima of {} add up to {sum}, which is less than the {seats}",
                name(feature)
            )
        }
        Cause::TooFewWithValue {
            quota: index,
            people,
        } => {
            let such = count(people, "such volunteer", "such volunteers");
            format!("{}: the pool has {such}", quota(index))
        }
        Cause::TooFewHouseholdsWithValue {
            quota: index,
            households,
        } => {
            format!(
                "{}: such volunteers live in only {}",
                quota(index),
                homes(households)
            )
        }
        Cause::TooFewWithoutValue {
            quota: index,
            households,
        } => format!(
            "{}: everybody else can fill only {households} of the other seats",
            quota(index)
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_search_that_gave_up_claims_no_proof() {
        let roster = Roster {
            seats: 2,
            features: Vec::new(),
            quotas: Vec::new(),
            ids: Vec::new(),
            people: Vec::new(),
        };
        let diagnosis = Diagnosis {
            causes: Vec::new(),
            clash: None,
            relaxation: Relaxation::GaveUp,
        };

        let text = explain(&roster, &diagnosis).join("\n");

        assert!(
            text.contains("gave up") && text.contains("may still exist"),
            "{text}"
        );
        for claim in ["impossible", "no panel", "proves"] {
            assert!(!text.contains(claim), "{text}");
        }
    }
}
