//! Takes a log through the daemon's own rules, and with the sealed lines, through its decisions.

use std::io::BufRead;
use std::sync::Arc;

use super::at_entry;
use super::lines::Lines;
use super::steering::{Steering, TermBefore, Watch};
use crate::assembly::command::Change;
use crate::assembly::event::Event;
use crate::assembly::sealed::SealedLine;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{Logged, Timeline};
use crate::error::Result;
use crate::error::assembly::{Difference, Malformed};
use crate::ledger::Hash;
use crate::sortition::Progress;

/// Holds `size` entries to the rules.
pub(super) fn public(lines: &mut Lines<impl BufRead>, size: u64) -> Result<Timeline> {
    let mut timeline = Timeline::begin(lines.entry()?)?;

    for index in 1..size {
        let logged = next_entry(lines, index)?;
        timeline
            .append(logged.clone())
            .map_err(|error| at_entry(index, Some(&logged.entry.event), error))?;
    }
    Ok(timeline)
}

/// Holds `size` entries to the rules, and decides each of them again.
pub(super) fn in_full(
    lines: &mut Lines<impl BufRead>,
    size: u64,
    progress: &dyn Progress,
) -> Result<(Assembly, Steering)> {
    let mut assembly = Assembly::begin(lines.entry()?)?;
    let mut watch = Watch::default();

    for index in 1..size {
        progress.report("replay", index, size);
        let logged = next_entry(lines, index)?;
        let sealed = SealedLine::unseal(logged.entry.sealed, |_| lines.sealed())
            .map_err(|error| at_entry(index, Some(&logged.entry.event), error))?;

        let before = TermBefore::of(&assembly, &logged.entry.event);
        repeat(&mut assembly, &logged, sealed, progress)?;
        watch.follow(&assembly, &logged.entry, before)?;
    }

    let steering = watch.finish(&assembly, progress);
    Ok((assembly, steering))
}

fn next_entry(lines: &mut Lines<impl BufRead>, index: u64) -> Result<Arc<Logged>> {
    let logged = Logged::read(lines.entry()?).map_err(|error| at_entry(index, None, error))?;
    Ok(Arc::new(logged))
}

/// Takes in the next entry only if deciding it again gives the same.
pub fn repeat(
    assembly: &mut Assembly,
    logged: &Arc<Logged>,
    sealed: Vec<SealedLine>,
    progress: &dyn Progress,
) -> Result<()> {
    let entry = &logged.entry;
    let recorded = Change {
        event: entry.event.clone(),
        sealed,
    };

    decide_again(assembly, logged, &recorded, progress)
        .and_then(|()| assembly.apply(logged.clone(), recorded.sealed))
        .map_err(|error| at_entry(entry.index, Some(&entry.event), error))
}

fn decide_again(
    assembly: &Assembly,
    logged: &Logged,
    recorded: &Change,
    progress: &dyn Progress,
) -> Result<()> {
    assembly.timeline.check_entry(&logged.entry)?;

    // A change of the register is an input, not a decision: `apply` holds it to its entry.
    if matches!(recorded.event, Event::Enrolled(_)) {
        return Ok(());
    }

    let repeated = assembly.decide_again(recorded, logged.entry.time, progress)?;
    if repeated != *recorded {
        let difference = difference(recorded, &repeated);
        return Err(Malformed::Differs(difference).into());
    }
    Ok(())
}

fn difference(recorded: &Change, repeated: &Change) -> Difference {
    if secret_hash(&recorded.event) != secret_hash(&repeated.event) {
        return Difference::Secret;
    }

    if recorded.sealed == repeated.sealed && recorded.event.records() != repeated.event.records() {
        return Difference::Records;
    }

    let mut pairs = recorded.sealed.iter().zip(&repeated.sealed);
    if let Some((_, SealedLine::Reservoir(_))) = pairs.find(|(ours, theirs)| ours != theirs) {
        return Difference::Reservoir;
    }

    match recorded.event {
        Event::Committed(_) => Difference::CommittedRegister,
        Event::Announced { pool: Some(_), .. } => Difference::Pool,
        Event::Announced { .. } => Difference::AnnouncedRegister,
        Event::LettersAnnounced(_) | Event::LettersDrawn { .. } => Difference::Mailing,
        Event::Registered(_) => Difference::Registrations,
        Event::Planned { .. } => Difference::Plan,
        Event::Released { .. } => Difference::Panel,
        Event::Invited { .. } => Difference::Letters,
        Event::Closed { .. } | Event::Substituted { .. } => Difference::Seatings,
        Event::Corrected { .. } => Difference::Correction,

        Event::Created { .. }
        | Event::Configured { .. }
        | Event::Enrolled(_)
        | Event::Replied { .. }
        | Event::Abandoned { .. }
        | Event::Revealed { .. }
        | Event::Restored(_)
        | Event::Witnessed { .. }
        | Event::Published { .. }
        | Event::Redated { .. } => Difference::Other,
    }
}

fn secret_hash(event: &Event) -> Option<Hash> {
    if let Event::Committed(commitment) = event {
        Some(commitment.secret_hash)
    } else if let Event::Announced { secret_hash, .. } = event {
        *secret_hash
    } else if let Event::LettersAnnounced(letters) = event {
        Some(letters.secret_hash)
    } else {
        None
    }
}
