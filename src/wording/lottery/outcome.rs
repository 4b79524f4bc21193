//! What a record has come to: a commitment that awaits its pick, or a panel.

use jiff::tz::TimeZone;

use super::names;
use crate::convert::Convert;
use crate::files::output::{Cell, Table};
use crate::ledger::drand;
use crate::lottery::Quota;
use crate::numerals::{count, grouped};
use crate::verify::lottery::{Commitment, Drawn, PickBy, PickValue, Record, throws_needed};
use crate::wording::show_time;

/// How the ticket will be picked, in terms that a witness can hold the organiser to.
pub fn rule(commitment: &Commitment) -> String {
    let tickets = commitment.tickets;
    match commitment.terms.pick_by {
        PickBy::Local => "The ticket is picked by the program itself.".into(),
        PickBy::Number => {
            format!("The ticket is picked by drawing a number from 1 to {tickets}, each as likely.")
        }
        PickBy::Drand { round } => format!(
            "The ticket is picked by drand quicknet round {round}, which comes out at {}.",
            show_time(&TimeZone::UTC, drand::time_of(round))
        ),
        PickBy::Dice { sides } => dice_rule(sides, tickets),
    }
}

fn dice_rule(sides: u32, tickets: u32) -> String {
    let throws = throws_needed(sides, tickets).to_u32();
    let outcomes = sides.to_u64().pow(throws);
    let usable = outcomes - outcomes % tickets.to_u64();

    let mut rule = format!(
        "The ticket is picked by {} of a die with {sides} sides, read as a number in base {sides} with {sides} as 0.",
        count(throws, "throw", "throws")
    );
    if usable < outcomes {
        rule += &format!(" From {usable} up, all are thrown again.");
    }
    if usable > tickets.to_u64() {
        rule += &format!(" The remainder after dividing by {tickets} counts.");
    }
    rule + &format!(" 0 is ticket {tickets}.")
}

/// Such as `Ticket 407 of 1,000, picked by the dice 4 0 7.`
pub fn pick(record: &Record, drawn: &Drawn) -> String {
    let by = match (&drawn.value, record.commitment.terms.pick_by) {
        (PickValue::Drand(_), PickBy::Drand { round }) => format!("drand round {round}"),
        (PickValue::Dice(faces), _) => {
            format!(
                "the dice {}",
                faces
                    .iter()
                    .map(u32::to_string)
                    .collect::<Vec<_>>()
                    .join(" ")
            )
        }
        (PickValue::Number(_), _) => "its number".into(),
        (PickValue::Local(_) | PickValue::Drand(_), _) => "the program".into(),
    };
    format!(
        "Ticket {} of {}, picked by {by}.",
        drawn.ticket,
        grouped(record.commitment.tickets)
    )
}

/// A line for each replacement.
pub fn changes(record: &Record, drawn: &Drawn) -> Vec<String> {
    let roster = &record.list.roster;
    let lines = drawn.changes.iter().map(|change| {
        format!(
            "On {}, gone: {}; seated by lot among {}: {}.",
            show_time(&TimeZone::UTC, change.time),
            names::ids(roster, &change.gone),
            if change.among_alternates {
                "the alternates"
            } else {
                "the other volunteers"
            },
            names::ids(roster, &change.lot.joining)
        )
    });
    lines.collect()
}

/// What falls short of what was asked for.
pub fn warnings(record: &Record, drawn: &Drawn) -> Vec<String> {
    let mut warnings = breaches(record, drawn);

    let (wanted, found) = (record.commitment.terms.alternates, drawn.alternates.len());
    if found < wanted.to_usize() {
        warnings.push(format!(
            "the pool has room for only {found} of {wanted} alternates"
        ));
    }
    warnings
}

/// The quotas that those who sit now do not meet. Only a relaxed replacement leaves any.
pub(super) fn breaches(record: &Record, drawn: &Drawn) -> Vec<String> {
    let roster = &record.list.roster;
    let breach = |(index, quota): (usize, &Quota)| {
        let held = roster.counted(index, drawn.members.iter().copied());
        let is_met = (quota.min..=quota.max).contains(&held);
        (!is_met).then(|| {
            format!(
                "{} is no longer met: the panel has {held}",
                names::quota(roster, index)
            )
        })
    };
    roster
        .quotas
        .iter()
        .enumerate()
        .filter_map(breach)
        .collect()
}

/// The alternates who can still be asked, for a terminal.
pub fn alternates(record: &Record, drawn: &Drawn) -> Table {
    let roster = &record.list.roster;
    let mut table = Table::new(&["alternate", "for"]);
    table.columns.extend(roster.feature_names());

    for alternate in drawn.free_alternates() {
        let mut row =
            Vec::from([alternate.person, alternate.member].map(|one| Cell::from(&roster.ids[one])));
        row.extend(roster.values(alternate.person).map(Cell::from));
        table.rows.push(row);
    }
    table
}
