//! Why a lottery's record cannot take a step, or does not verify, in words.

use jiff::tz::TimeZone;

use crate::error::select::{
    Awaited, BrokenQuota, RecordFault, ReplaceRefusal, StepRefusal, TicketFault,
};
use crate::wording::refusals::{Explanation, explain};
use crate::wording::{quoted, show_time};

pub fn step(refusal: &StepRefusal) -> Explanation {
    let when = |time| show_time(&TimeZone::UTC, time);

    match *refusal {
        StepRefusal::RoundNotAhead { round, due } => explain(
            format!("drand round {round} is public already, since {}", when(due)),
            "name a later one, which leaves time to publish the commitment",
        ),
        StepRefusal::RoundNotDue { round, due } => explain(
            format!("drand round {round} comes out at {}", when(due)),
            "run this again then",
        ),
        StepRefusal::Awaits(awaited) => awaits(awaited),
        StepRefusal::NotAFace { face, sides } => explain(
            format!("a die with {sides} sides does not show {face}"),
            "give each throw by itself, in order, with spaces or commas between them",
        ),
        StepRefusal::TooFewThrows { more, is_again } => explain(
            if is_again {
                "these throws pick no ticket yet: a number beyond the list is thrown again"
            } else {
                "these throws are too few to pick a ticket"
            },
            format!("throw {more} more, and give all throws in order, from the very first"),
        ),
        StepRefusal::TooManyThrows { used } => explain(
            format!("the first {used} throws pick the ticket, and more were given"),
            "give only those, in the order in which they fell",
        ),
        StepRefusal::NoSuchTicket { ticket, tickets } => explain(
            format!("there is no ticket {ticket}"),
            format!("give a number from 1 to {tickets}"),
        ),
        StepRefusal::AlreadyPicked { ticket } => explain(
            format!("ticket {ticket} was picked already, and a pick is final"),
            "`allot pick RECORD` with no value shows the panel",
        ),
        StepRefusal::NotPicked => explain("no ticket has been picked", "run `allot pick` first"),
        StepRefusal::Replacing(ref refusal) => replacing(refusal),
    }
}

fn replacing(refusal: &ReplaceRefusal) -> Explanation {
    const WHO_SITS: &str = "`allot pick RECORD` shows who sits now";

    match refusal {
        ReplaceRefusal::UnknownId { id } => explain(
            format!("nobody in this lottery has the id {}", quoted(id)),
            WHO_SITS,
        ),
        ReplaceRefusal::AlreadyGone { id } => {
            explain(format!("{} has dropped out already", quoted(id)), WHO_SITS)
        }
        ReplaceRefusal::NotAMember { id } => explain(
            format!("{} does not sit", quoted(id)),
            "a volunteer who can no longer be asked goes with --unavailable",
        ),
        ReplaceRefusal::IsAMember { id } => explain(
            format!("{} sits", quoted(id)),
            "a member who drops out goes with --left",
        ),
        ReplaceRefusal::QuotasWouldBreak { broken: quotas } => explain(
            format!(
                "no replacement was found that keeps the quotas; the best breaks {}",
                quotas.iter().map(broken).collect::<Vec<_>>().join("; and ")
            ),
            "add --relax to accept that, or leave the seats empty",
        ),
        ReplaceRefusal::NobodyToReplace => explain(
            "too few volunteers are left to fill the seats, even with the quotas relaxed",
            "find more volunteers, and hold a new lottery for those seats with --already",
        ),
        ReplaceRefusal::ReplacementGaveUp => explain(
            "the search for replacements gave up, though there may be some",
            "replace fewer members at a time",
        ),
    }
}

fn awaits(awaited: Awaited) -> Explanation {
    let (what, cure) = match awaited {
        Awaited::Local => (
            "the program's own randomness".into(),
            "hold a new lottery".into(),
        ),
        Awaited::Drand { round } => (
            format!("drand round {round}"),
            "give no value, or the round with --drand-file".into(),
        ),
        Awaited::Dice { sides, throws } => (
            format!("dice with {sides} sides"),
            format!("throw {throws}, and give them in order with --dice"),
        ),
        Awaited::Number { tickets } => (
            "a ticket's number".into(),
            format!("give one from 1 to {tickets} with --ticket"),
        ),
    };
    explain(
        format!("the commitment says that the pick is by {what}"),
        cure,
    )
}

pub fn fault(line: usize, fault: &RecordFault) -> Explanation {
    let cause = match fault {
        RecordFault::NotARecord => {
            return explain(
                "this is not the record of a lottery",
                "give the file that `allot select` wrote with --commit or --record",
            );
        }
        RecordFault::NewerVersion { version } => {
            return explain(
                format!("the record has format version {version}, which this allot does not know"),
                "use a newer allot",
            );
        }
        RecordFault::OnlyCommitment => {
            return explain(
                "this is a lottery's commitment, without the list",
                "give the record; `allot verify` takes this file with --commitment",
            );
        }
        RecordFault::Malformed { parser_message } => format!("it cannot be read: {parser_message}"),
        RecordFault::OtherCommitment => "this is not the commitment that you gave".into(),
        RecordFault::ListChanged => "the list is not the one that was committed to".into(),
        RecordFault::WrongFigures => "the commitment's figures do not fit the list".into(),
        RecordFault::RoundWasPublic { round } => {
            format!("drand round {round} was public before the commitment was made")
        }
        RecordFault::BadRoster => {
            "its volunteers and quotas are unsound: a name comes twice, or is missing".into()
        }
        RecordFault::Ticket { ticket, fault } => format!("ticket {ticket} {}", on_ticket(fault)),
        RecordFault::BadCertificate => "the certificate is unsound".into(),
        RecordFault::WronglyExcluded { id } => {
            format!(
                "the certificate says that {} can never sit, which does not hold",
                quoted(id)
            )
        }
        RecordFault::WrongTicket { claimed, picked } => {
            format!("it names ticket {claimed}, but its value picks ticket {picked}")
        }
        RecordFault::WrongAlternates => "the alternates are not those that the lot gives".into(),
        RecordFault::WrongReplacement => "the replacement is not the one that the lot gives".into(),
        RecordFault::Refused(error) => error.cause(),
    };
    explain(
        format!("the record does not verify at line {line}: {cause}"),
        "do not rely on it; ask the organiser for the file as allot wrote it",
    )
}

fn on_ticket(fault: &TicketFault) -> String {
    match fault {
        TicketFault::Seats { found } => format!("has the wrong number of seats, {found}"),
        TicketFault::UnknownPerson => "names somebody who is not in the pool".into(),
        TicketFault::NamedTwice { id } => format!("names {} twice", quoted(id)),
        TicketFault::Household { ids: [one, other] } => {
            format!(
                "names {} and {}, of one household",
                quoted(one),
                quoted(other)
            )
        }
        TicketFault::Quota(quota) => format!("breaks {}", broken(quota)),
    }
}

fn broken(
    BrokenQuota {
        conditions,
        min,
        max,
        held,
    }: &BrokenQuota,
) -> String {
    let conditions: Vec<String> = conditions
        .iter()
        .map(|(feature, value)| format!("{} = {}", quoted(feature), quoted(value)))
        .collect();
    format!(
        "the quota of {min} to {max} for {}, with {held}",
        conditions.join(" & ")
    )
}
