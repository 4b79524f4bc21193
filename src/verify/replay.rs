//! Takes a log through the daemon's own rules, and with the sealed lines, through its own decisions.

use std::io::BufRead;
use std::sync::Arc;

use super::at_entry;
use super::bundle::Lines;
use crate::assembly::command::Change;
use crate::assembly::event::Event;
use crate::assembly::part::{Part, malformed};
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{Logged, Timeline};
use crate::error::Result;
use crate::sortition::Progress;

pub fn public(lines: &mut Lines<impl BufRead>, size: u64) -> Result<Timeline> {
    let mut timeline = Timeline::begin(lines.entry()?)?;
    for index in 1..size {
        let logged = next_entry(lines, index)?;
        timeline
            .append(logged.clone())
            .map_err(|error| at_entry(index, Some(&logged.entry.event), error))?;
    }
    Ok(timeline)
}

pub fn in_full(
    lines: &mut Lines<impl BufRead>,
    size: u64,
    progress: &dyn Progress,
) -> Result<Assembly> {
    let mut assembly = Assembly::begin(lines.entry()?)?;
    for index in 1..size {
        progress.report("replay", index, size);
        let logged = next_entry(lines, index)?;
        let parts = Part::unseal(logged.entry.sealed, |_| lines.sealed())
            .map_err(|error| at_entry(index, Some(&logged.entry.event), error))?;
        repeat(&mut assembly, &logged, parts, progress)?;
    }
    Ok(assembly)
}

fn next_entry(lines: &mut Lines<impl BufRead>, index: u64) -> Result<Arc<Logged>> {
    Logged::read(lines.entry()?)
        .map(Arc::new)
        .map_err(|error| at_entry(index, None, error))
}

/// Takes in the next entry only if deciding it again gives the same.
pub fn repeat(
    assembly: &mut Assembly,
    logged: &Arc<Logged>,
    parts: Vec<Part>,
    progress: &dyn Progress,
) -> Result<()> {
    decide_again(assembly, logged, parts, progress)
        .map_err(|error| at_entry(logged.entry.index, Some(&logged.entry.event), error))
}

fn decide_again(
    assembly: &mut Assembly,
    logged: &Arc<Logged>,
    parts: Vec<Part>,
    progress: &dyn Progress,
) -> Result<()> {
    let entry = &logged.entry;
    let recorded = Change {
        event: entry.event.clone(),
        parts,
    };
    assembly.timeline.admit(entry)?;
    // A change of the register is an input, not a decision: `apply` holds it to its entry.
    if !matches!(entry.event, Event::Enrolled(_)) {
        let repeated = assembly.decide(recorded.command()?, entry.time, progress)?;
        if repeated != recorded {
            return Err(malformed(difference(&recorded.event, &repeated.event)));
        }
    }
    assembly.apply(logged.clone(), recorded.parts)
}

fn difference(recorded: &Event, repeated: &Event) -> &'static str {
    match (recorded, repeated) {
        (Event::Committed(theirs), Event::Committed(ours))
            if theirs.secret_hash != ours.secret_hash =>
        {
            "the sealed secret is not the committed one"
        }
        (Event::Committed(_), _) => "the register is not the committed one",
        (Event::Announced { .. }, _) => "the register is not the announced one",
        (Event::Planned { .. }, _) => {
            "the plan is not the one that the register, the settings and the seed give"
        }
        (Event::Released { .. }, _) => "the panel is not the one that the plan and the seed give",
        (Event::Invited { .. }, _) => "the letters do not follow the call lists",
        (Event::Closed { .. } | Event::Substituted { .. }, _) => {
            "the seats did not go to the first on each list"
        }
        _ => "the entry is not what the rules give",
    }
}
