//! The log in plain words: what each entry did, and what every reader should know.

use std::fmt;

use jiff::tz::TimeZone;

use super::recruiting::{letters_announced, pool_closed, recruitment_notice, registered};
use super::{show_time, steering};
use crate::assembly::event::{Commitment, Event, Restoration, Turnover};
use crate::assembly::register::EnrollmentWarning;
use crate::assembly::timeline::Notice;
use crate::ledger::Outcome;
use crate::numerals::count;
use crate::sortition::Method;
use crate::steps::PublicValue;

/// One or two sentences on an entry.
#[expect(clippy::too_many_lines, reason = "one arm for each event")]
pub fn summary(event: &Event) -> String {
    let seats = |seats: u32| count(seats, "seat", "seats");

    match event {
        Event::Created { .. } => "The assembly was created.".into(),
        Event::Configured { .. } => "The settings were changed.".into(),
        Event::Enrolled(turnover) if turnover.renamed > 0 => super::uploads::renaming(turnover),
        Event::Enrolled(turnover) => enrolled(turnover),
        Event::Committed(commitment) => committed(commitment),
        Event::Planned { cycle, outcome } => {
            format!("The plan of cycle {cycle} was sealed{}.", from(outcome))
        }
        Event::LettersAnnounced(letters) => letters_announced(letters),
        Event::LettersDrawn { term, outcome, .. } => {
            format!("The letters of term {term} were drawn{}.", from(outcome))
        }
        Event::Registered(registering) => registered(registering),
        Event::Announced {
            term,
            source,
            pool: Some(pool),
            ..
        } => pool_closed(*term, pool, source),
        Event::Released {
            term,
            outcome,
            ticket: Some(ticket),
            ..
        } => {
            format!(
                "Ticket {ticket} is the panel of term {term}{}.",
                from(outcome)
            )
        }
        Event::Announced { term, source, .. } => {
            let value = PublicValue::from(source);
            format!("Term {term} was announced, to be decided by {value}.")
        }
        Event::Released { term, outcome, .. } => {
            format!("The panel of term {term} was released{}.", from(outcome))
        }
        Event::Invited {
            term,
            wave,
            letters,
            ..
        } => {
            let letters = count(*letters, "letter", "letters");
            format!("Wave {wave} of term {term} was opened with {letters}.")
        }
        Event::Replied { term, replies, .. } => {
            let replies = count(*replies, "reply", "replies");
            format!("Recorded {replies} for term {term}.")
        }
        Event::Closed {
            term, wave, vacant, ..
        } => {
            let vacant = seats(*vacant);
            format!("Wave {wave} of term {term} was closed, with {vacant} vacant.")
        }
        Event::Substituted {
            term, vacant: 0, ..
        } => {
            format!("A member of term {term} left and was replaced.")
        }
        Event::Substituted { term, vacant, .. } => {
            let vacant = seats(*vacant);
            format!("A member of term {term} left, with {vacant} vacant.")
        }
        Event::Corrected {
            term,
            correction,
            vacant,
            ..
        } => super::seats::correction(*term, *correction, *vacant),
        Event::Abandoned {
            cycle,
            term: None,
            reason,
        } => {
            format!("Cycle {cycle} was abandoned. Reason given: {reason}")
        }
        Event::Abandoned {
            cycle,
            term: Some(term),
            reason,
        } => format!(
            "An announcement of term {term} in cycle {cycle} was abandoned. Reason given: {reason}"
        ),
        Event::Revealed { cycle, term, .. } => match term {
            Some(term) => format!("The secret of term {term} in cycle {cycle} was revealed."),
            None => format!("The secret of cycle {cycle} was revealed."),
        },
        Event::Restored(restoration) => restored(restoration),
        Event::Published { public: true } => {
            "Checkpoints, the public bundle and totals were opened to everybody.".into()
        }
        Event::Published { public: false } => "Public access was closed.".into(),
        Event::Witnessed { size, cosignatures } => super::witnesses::entry(*size, cosignatures),
        Event::Redated { from, reason } => format!(
            "The log's date was corrected, back from {}. Entries before this one may be dated \
             too late, and terms may have been drawn early. Reason given: {reason}",
            show_time(&TimeZone::UTC, *from)
        ),
    }
}

fn enrolled(turnover: &Turnover) -> String {
    let changes = [
        (turnover.joined, "joined"),
        (turnover.changed, "changed"),
        (turnover.left, "left"),
        (turnover.erased, "erased"),
    ];
    let mut changes: Vec<String> = changes
        .into_iter()
        .filter(|&(rows, _)| rows > 0)
        .map(|(rows, verb)| format!("{} {verb}", count(rows, "row", "rows")))
        .collect();
    if turnover.erased_versions > 0 {
        let versions = count(
            turnover.erased_versions,
            "replaced version",
            "replaced versions",
        );
        changes.push(format!("{versions} erased"));
    }
    if turnover.forgotten > 0 {
        let people = count(turnover.forgotten, "person", "people");
        changes.push(format!("the registration details of {people} erased"));
    }

    let people = count(turnover.people, "person", "people");
    format!("The register now holds {people}: {}.", changes.join(", "))
}

fn committed(commitment: &Commitment) -> String {
    let cycle = commitment.cycle;
    let people = count(commitment.register.eligible, "person", "people");
    if commitment.method == Method::Volunteers {
        return format!("Cycle {cycle} was committed: its terms are drawn from volunteers.");
    }

    let method = commitment.method.name();
    let value = PublicValue::from(&commitment.source);
    format!(
        "Cycle {cycle} was committed: {people} eligible, method {method}, to be decided by {value}."
    )
}

/// Only a ceremony's outcome means something to a reader.
fn from(outcome: &Outcome) -> String {
    match outcome {
        Outcome::Ceremony(text) => format!(", from the outcome “{text}”"),
        Outcome::Local(_) | Outcome::Drand(_) => String::new(),
    }
}

fn restored(restoration: &Restoration) -> String {
    let size = restoration.checkpoint.map(|(size, _)| size);

    match (&restoration.fork, size) {
        (Some(reason), Some(size)) => format!(
            "The log forked: it was restored from a backup that does not reach the published \
             checkpoint of {size} entries, so terms may have been drawn twice. \
             Reason given: {reason}"
        ),
        (Some(reason), None) => format!(
            "The log may have forked: it was restored from a backup without a published \
             checkpoint, so terms may have been drawn twice. Reason given: {reason}"
        ),
        (None, size) => format!(
            "The log was restored from a backup that reaches the checkpoint of {} entries.",
            size.unwrap_or(0)
        ),
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Entry { time, event } => write!(f, "{time}: {}", summary(event)),
            Self::Leeway(term, notice) => f.write_str(&steering::leeway(*term, *notice)),
            Self::ShortTenures(short) => f.write_str(&steering::short_tenures(*short)),
            Self::KeptOff { term, people } => write!(
                f,
                "Term {} of cycle {} passed over {} who would have been drawn, because of \
                 changes made after its announcement.",
                term.term,
                term.cycle,
                count(*people, "person", "people")
            ),
            Self::Recruitment(term, notice) => f.write_str(&recruitment_notice(*term, *notice)),
            Self::Corrected {
                term,
                counts,
                are_many,
            } => f.write_str(&super::seats::corrections(*term, *counts, *are_many)),
            Self::Schedule(notice) => write!(f, "{notice}"),
            Self::Witness(notice) => write!(f, "{notice}"),
            Self::LocalRandomness => f.write_str(
                "The randomness comes from the council's own computer, which means trusting the \
                 operator not to have tried several draws.",
            ),
        }
    }
}

impl fmt::Display for EnrollmentWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::MergedRepeats { rows } => {
                write!(
                    f,
                    "merged {}",
                    count(*rows, "repeated row", "repeated rows")
                )
            }
            Self::StaleCells {
                column,
                example,
                rows,
            } => f.write_str(&super::values::stale_cells(column, example, *rows)),
            Self::MissingValues { feature, rows } => write!(
                f,
                "{} no value for {feature}; missing counts as a value of its own",
                count(*rows, "row has", "rows have")
            ),
        }
    }
}
