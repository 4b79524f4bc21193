//! Registrations, and what came of a file of them, in words for the terminal.

use super::pool_text::{pairs, percent, some_of};
use crate::api::proto::{
    PoolStanding, RegisterResponse, Registration, RegistrationOutcome, ReplyResult,
};
use crate::convert::Convert;
use crate::numerals::{count, grouped};

pub fn registration_lines(one: &Registration) -> Vec<String> {
    let standing = match one.standing() {
        PoolStanding::InPool | PoolStanding::Unspecified => "is in the pool",
        PoolStanding::NotWilling => "is not in the pool: they said no",
        PoolStanding::NotEligible => "is not in the pool: by their answers they are not eligible",
        PoolStanding::NoConsent => "is not in the pool: they did not consent",
        PoolStanding::Erased => "volunteered, but their details are erased",
        PoolStanding::LeftOrBarred => "is not in the pool: the register lacks or bars them",
        PoolStanding::Resting => {
            "is not in the pool: they have sat too recently, or somebody of their household sits"
        }
        PoolStanding::Abandoned => "volunteered, but the cycle was abandoned",
    };
    let word = |answer| if answer { "yes" } else { "no" };

    let mut text = vec![
        format!(
            "Cycle {}, term {}: {} {standing}.",
            one.cycle, one.term, one.id
        ),
        format!(
            "  Willing: {}. Eligible: {}. Consent: {}.",
            word(one.willing),
            word(one.eligible),
            word(one.consent)
        ),
    ];
    for (title, fields) in [("Declared", &one.declared), ("Details", &one.details)] {
        if !fields.is_empty() {
            text.push(format!("  {title}: {}", pairs(fields, "; ")));
        }
    }

    text.extend(
        one.chance
            .map(|chance| format!("  Chance: {}.", percent(chance))),
    );
    for (part, seat) in [
        ("Drawn for", one.drawn_seat),
        ("Alternate for", one.alternate_seat),
        ("Holds", one.held_seat),
    ] {
        if seat > 0 {
            text.push(format!("  {part} seat {seat}."));
        }
    }
    text
}

pub fn summary_of_results(answer: &RegisterResponse, is_dry_run: bool) -> Vec<String> {
    let those = |fits: &dyn Fn(&ReplyResult) -> bool| {
        let fitting = answer.results.iter().filter(|result| fits(result));
        Vec::from_iter(fitting.map(|result| result.row.to_string()))
    };
    let with = |outcome| those(&|result| result.outcome() == outcome);
    let volunteers =
        those(&|result| result.outcome() == RegistrationOutcome::New && result.volunteer);

    let mut summary = vec![format!(
        "{} for term {}: {} ({}), {}, {} unchanged.",
        if is_dry_run {
            "Dry run. It would record"
        } else {
            "Recorded"
        },
        answer.term,
        count(
            with(RegistrationOutcome::New).len().to_u64(),
            "new reply",
            "new replies"
        ),
        count(volunteers.len().to_u64(), "volunteer", "volunteers"),
        count(
            with(RegistrationOutcome::Corrected).len().to_u64(),
            "correction",
            "corrections"
        ),
        grouped(with(RegistrationOutcome::Unchanged).len().to_u64()),
    )];

    let outdated = "Passed over, as corrected, withdrawn or erased since (`allot volunteer --correct` goes back)";
    let of_other_ages = "Not eligible, by the age that they gave";
    let left = "Not in the pool, since the register lacks or bars them";
    let resting =
        "Not in the pool, since they sat too recently or somebody of their household sits";
    let standing = |standing| those(&|result| result.standing() == standing);
    for (remark, rows) in [
        (left, standing(PoolStanding::LeftOrBarred)),
        (resting, standing(PoolStanding::Resting)),
        (outdated, with(RegistrationOutcome::Outdated)),
        (of_other_ages, those(&|result| result.outside_age_limits)),
    ] {
        if !rows.is_empty() {
            let noun = if rows.len() == 1 { "row" } else { "rows" };
            summary.push(format!("{remark}: {noun} {}.", some_of(rows, ", ")));
        }
    }
    summary
}
