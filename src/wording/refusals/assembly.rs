//! Why an assembly refuses a step of its life cycle, in words.

use super::{Explanation, explain, malformed};
use crate::convert::Convert;
use crate::error::assembly::{
    AssemblyRefusal, CycleRefusal, Newer, PublicText, ReconfigurationRefusal, RegisterRefusal,
    ReplyRefusal, RowFault, SeatsRefusal, TermRefusal, UndoRefusal,
};
use crate::limits;
use crate::numerals::{count, grouped};
use crate::wording::next_step::awaiting;

pub fn refusal(refusal: &AssemblyRefusal) -> Explanation {
    match refusal {
        AssemblyRefusal::Cycle(refusal) => cycle(refusal),
        AssemblyRefusal::Term(refusal) => term(refusal),
        AssemblyRefusal::Seats(refusal) => seats(refusal),
        AssemblyRefusal::Register(refusal) => register(refusal),
        AssemblyRefusal::Reconfiguration(refusal) => reconfiguration(*refusal),
        AssemblyRefusal::TextMissing(text) => public_text(*text, "is missing"),
        AssemblyRefusal::TextUnfit(text) => {
            let limit = limits::PUBLIC_TEXT_BYTES;
            public_text(*text, &format!("must be one line of at most {limit} bytes"))
        }
        AssemblyRefusal::RecordTooLarge => explain(
            "this step's record is too large to verify",
            "if a cycle is committed, give it up with `allot abandon`; then give `allot renew` \
             --settings with fewer terms or seats",
        ),
        AssemblyRefusal::Newer(Newer::Protocol { logged, known }) => explain(
            format!("the log follows protocol {logged}, and this allot knows {known}"),
            "use a newer allot",
        ),
        AssemblyRefusal::Newer(Newer::MethodVersion { method, version }) => explain(
            format!("version {version} of method {method} is unknown"),
            "use a newer allot",
        ),
        AssemblyRefusal::Malformed(fault) => explain(
            malformed::cause(*fault),
            "this record was not made by allot, or was changed afterwards",
        ),
    }
}

fn cycle(refusal: &CycleRefusal) -> Explanation {
    match refusal {
        CycleRefusal::NotCommitted { assembly } => explain(
            format!("{assembly} is not committed to a cycle yet"),
            format!("enroll the register, then run `allot commit {assembly}`"),
        ),
        CycleRefusal::Unknown { cycle, cycles } => explain(
            format!("there is no cycle {cycle}"),
            format!("give a cycle from 1 to {cycles}"),
        ),
        CycleRefusal::StillRunning { assembly, cycle } => explain(
            format!("{assembly} is already committed to cycle {cycle}, which has not ended"),
            "release its terms with `allot draw`, or give it up in public with `allot abandon`",
        ),
        CycleRefusal::HasNoEnd { assembly } => explain(
            format!("{assembly} is already committed, and has no last term"),
            "release its terms with `allot draw`; between them, `allot configure` changes its \
             settings",
        ),
        CycleRefusal::MoreSeatsThanPeople { seats, people } => explain(
            format!(
                "the cycle has {seats} seats, but the register has only {people} eligible \
                 people, and nobody sits twice"
            ),
            "enroll more people, or lower the seats or terms: with `allot configure` before the \
             first cycle, and later with `allot renew --settings`",
        ),
        CycleRefusal::TooManyStillSit {
            term,
            seats,
            people,
            sitting,
        } => explain(
            format!(
                "the new cycle has {seats} seats up to term {term}, but {sitting} of the \
                 {people} eligible people still sit then, and cannot be drawn"
            ),
            "enroll more people, or, if enough others are left, renew with --settings and smaller \
             panels",
        ),
        CycleRefusal::AlreadyEnded => explain(
            "the cycle has already ended",
            "start the next one with `allot renew`",
        ),
        CycleRefusal::NoAnnouncementToAbandon => explain(
            "no announcement is pending",
            "leave out --announcement to abandon the whole cycle",
        ),
    }
}

#[expect(clippy::too_many_lines, reason = "one arm for each refusal")]
fn term(refusal: &TermRefusal) -> Explanation {
    match refusal {
        TermRefusal::NotReleased {
            assembly,
            cycle,
            term,
        } => explain(
            format!("term {term} of cycle {cycle} has not been released"),
            format!("`allot status {assembly}` lists the terms, which count from 1"),
        ),
        TermRefusal::CycleComplete {
            assembly,
            term,
            terms,
        } => explain(
            format!(
                "the cycle is complete: all {terms} terms are released, and there is no term \
                 {term}"
            ),
            format!("start the next cycle with `allot renew {assembly}`"),
        ),
        TermRefusal::CycleAbandoned { assembly } => explain(
            "the cycle was abandoned",
            format!("start a new one with `allot renew {assembly}`"),
        ),
        TermRefusal::OutOfOrder {
            from_volunteers,
            assembly,
            term,
            next,
            terms,
        } => {
            let of_all = terms
                .map(|terms| format!(" of {terms}"))
                .unwrap_or_default();
            explain(
                format!("terms go in order: term {next}{of_all} is next, not term {term}"),
                if *from_volunteers {
                    format!("`allot status {assembly}` says what term {next} needs next")
                } else {
                    format!("run `allot draw {assembly} --term {next}`")
                },
            )
        }
        TermRefusal::NotDue { term, due } => explain(
            format!("term {term} is not due until {due}"),
            "wait: the schedule is part of the commitment",
        ),
        TermRefusal::Waiting { assembly, awaited } => explain(
            awaiting(assembly, awaited),
            format!("ask again when `allot status {assembly}` shows that it is in"),
        ),
        TermRefusal::NothingAwaited { assembly } => explain(
            "no such public value is awaited: each is named first, and entered once",
            format!("see `allot status {assembly}`"),
        ),
        TermRefusal::ValueAlreadyPublic { value, due } => explain(
            format!("{value} was already public at {due}, before it was named"),
            "name a value that does not exist yet",
        ),
        TermRefusal::ValueNotYetPublic { value, due } => explain(
            format!("{value} does not exist until {due}"),
            "wait until then; if that time has passed, set the daemon's clock right",
        ),
        TermRefusal::ValueIsOut { assembly, term } => explain(
            format!(
                "the public value for term {term} is out, so nothing may change until that term \
                 is released"
            ),
            format!("try again after the release; `allot status {assembly}` says what is awaited"),
        ),
        TermRefusal::NobodyEligible => explain(
            "nobody in the register is eligible",
            "enroll today's register with `allot enroll --replace`",
        ),
        TermRefusal::TooFewRested {
            seats,
            once_in,
            has_households,
        } => explain(
            format!(
                "too few people are left for {}, if nobody is to sit twice within {}",
                count(seats.to_u64(), "seat", "seats"),
                count(*once_in, "term", "terms")
            ),
            if *has_households {
                "only one of a household sits at a time, so check household_columns; otherwise \
                 lower once_in, serves or panel_size with `allot configure`, or enroll more people"
            } else {
                "lower once_in or panel_size with `allot configure`, or enroll more people"
            },
        ),
        TermRefusal::TooManyLeft(error) => explain(
            error.cause(),
            "too many have left since the announcement: give it up with \
             `allot abandon --announcement`",
        ),
    }
}

fn seats(refusal: &SeatsRefusal) -> Explanation {
    match refusal {
        SeatsRefusal::TermIsOver { term } => explain(
            format!("term {term} is over, so nobody can take a seat in it"),
            "check the term and the cycle with `allot status`; a past term stays as it is",
        ),
        SeatsRefusal::WaveStillOpen { term, wave } => explain(
            format!("wave {wave} of term {term} is still open"),
            "`allot letters` lists it again; record the replies and run `allot close-wave` first",
        ),
        SeatsRefusal::NoOpenWave { term } => explain(
            format!("term {term} has no open wave"),
            "if seats are vacant, open one with `allot invite`",
        ),
        SeatsRefusal::AllFilled { term } => explain(
            format!("every seat of term {term} is filled"),
            "if a member leaves, use `allot substitute`",
        ),
        SeatsRefusal::WaveSize { per_seat, seats } => explain(
            format!(
                "a wave has from 1 to {} letters, not {per_seat} for each of {seats} seats",
                grouped(limits::LETTERS_A_WAVE)
            ),
            "give another acceptance rate or number of letters a seat",
        ),
        SeatsRefusal::Wave(refusal) => super::invitations::wave(refusal),
        SeatsRefusal::EverybodyInvited => explain(
            "everybody who could take a vacant seat of this term has been invited",
            "the seats stay vacant unless one of them accepts after all, which `allot reply` \
             records; later terms draw on the register of their day",
        ),
        SeatsRefusal::Reply(refusal) => reply(*refusal),
        SeatsRefusal::NobodyHolds { term, seat } => explain(
            format!("nobody holds seat {} of term {term}", seat.number()),
            "`allot panel --seated` lists the seats",
        ),
        SeatsRefusal::LeavesInFuture => explain(
            "that date is still to come, and the member sits until then",
            "record the departure on that day, or later with --on",
        ),
        SeatsRefusal::LeftBeforeSeated { since } => explain(
            format!("the member has held the seat only since {since}"),
            "give that day or a later one with --on, or leave it out",
        ),
        SeatsRefusal::Undo(refusal) => undo(*refusal),
    }
}

/// Its cures hold no semicolon, since one parts a problem's cause from its cure on the wire.
pub fn reply(refusal: ReplyRefusal) -> Explanation {
    match refusal {
        ReplyRefusal::NotInvited => explain(
            "this person has no invitation for this term",
            "check the id and the term against `allot letters`, or leave this reply out",
        ),
        ReplyRefusal::TookASeat => explain(
            "this person took a seat, so their leaving is a substitution",
            "leave this reply out, and if they still sit, use `allot substitute`",
        ),
        ReplyRefusal::LateAndAllFilled => explain(
            "this person's wave is closed, and no seat is vacant",
            "leave this reply out for now, and record it when a seat is vacant",
        ),
        ReplyRefusal::RestoredBefore => explain(
            "this person was restored to the reserve once, and has withdrawn again, which is final",
            "leave this reply out",
        ),
    }
}

fn undo(refusal: UndoRefusal) -> Explanation {
    const STANDS: &str = "the departure stands; the seat stays with its call list";

    match refusal {
        UndoRefusal::NeverLeft => explain(
            "this person has left no such seat, so there is nothing to undo",
            "give the id of the member who left; `allot person` shows somebody's seats",
        ),
        UndoRefusal::UndoneBefore => explain(
            "a substitution in this seat was undone before, and that is allowed once a term",
            STANDS,
        ),
        UndoRefusal::SuccessorLeft => explain(
            "their successor has left too, and only a seat's last substitution can be undone",
            STANDS,
        ),
        UndoRefusal::LettersWentOut => explain(
            "they left before the first wave, which has since emptied every seat",
            STANDS,
        ),
        UndoRefusal::CannotSit => explain(
            "they have left the register or are not eligible, or they or one of their household \
             have another seat",
            "`allot person` says what the register holds; if that is a mistake too, mend it with \
             `allot update` or `allot enroll`, and try again",
        ),
    }
}

fn register(refusal: &RegisterRefusal) -> Explanation {
    let too_many = |limit: u64, things: &str| {
        explain(
            format!("a register holds at most {} {things}", grouped(limit)),
            "check that this is the right file",
        )
    };

    match refusal {
        RegisterRefusal::FaultyRows => explain(
            "nobody was enrolled, because of these faults",
            "mend them and send the register again",
        ),
        RegisterRefusal::UnreadableUnderNewSettings => explain(
            "the new settings cannot read these people's stored fields, so nothing was changed",
            "give `allot configure` a new extract together with them, by --register; or first \
             mend these people with `allot update`",
        ),
        RegisterRefusal::ColumnsNotStored => explain(
            "the new settings read columns that the stored register lacks, so nothing was changed",
            "check their spelling, or give `allot configure` an extract that has them, by --register",
        ),
        RegisterRefusal::TooManyRows => too_many(limits::ROWS.to_u64(), "rows"),
        RegisterRefusal::TooManyPeople => too_many(limits::PEOPLE, "people"),
        RegisterRefusal::NotInRegisterThen => explain(
            "this person was not in the register at that time",
            "for somebody who joined later, give a later term with --term",
        ),
    }
}

fn reconfiguration(refusal: ReconfigurationRefusal) -> Explanation {
    match refusal {
        ReconfigurationRefusal::OtherName => explain(
            "the settings name another assembly",
            "an assembly keeps its name; create a new one instead",
        ),
        ReconfigurationRefusal::CycleRunning => explain(
            "the settings are committed for the running cycle",
            "change them with `allot renew --settings` after its last term, or after ending it in \
             public with `allot abandon`; until then only [retention] may differ",
        ),
        ReconfigurationRefusal::ValueAwaited => explain(
            "the settings are fixed for the draw that waits for its public value",
            "change them once that value is in; until then only [retention] may differ",
        ),
        ReconfigurationRefusal::EndsBeforeFirstTerm => explain(
            "another method would end the cycle before its first term",
            "give it up in public with `allot abandon`, and then use `allot renew --settings`",
        ),
        ReconfigurationRefusal::WouldEndCycle { released } => explain(
            format!(
                "these settings would end the cycle and reveal its secrets: they name another \
                 method, add or drop [volunteers], or have no more terms than the {released} released"
            ),
            "to begin a new cycle with these settings, use `allot renew --settings`, and to stop, \
             `allot abandon`; `terms` counts from the cycle's first term",
        ),
        ReconfigurationRefusal::OtherCountColumn => explain(
            "after the first commitment, count_column cannot change, since it says who is who",
            "keep it as it is; a new extract can change the counts",
        ),
        ReconfigurationRefusal::EmptiesCommittedRegister => explain(
            "after the first commitment, the register cannot be emptied",
            "leave out --empty-register, and it is read again under the new settings",
        ),
        ReconfigurationRefusal::FirstDateTooEarly => explain(
            "a new `first` must come after the start of the last term",
            "set it to the start of the next term",
        ),
        ReconfigurationRefusal::WouldMoveTerms => explain(
            "a new `every` would move the terms already held",
            "set `first` to the start of the next term",
        ),
    }
}

fn public_text(text: PublicText, complaint: &str) -> Explanation {
    let (subject, cure) = match text {
        PublicText::CeremonyDescription => (
            "the ceremony's description",
            "describe the public event first, with --ceremony",
        ),
        PublicText::CeremonyOutcome => (
            "the ceremony's outcome",
            "enter the numbers as the description of the ceremony says",
        ),
        PublicText::ReasonToAbandon | PublicText::ReasonToRedate => (
            "the reason",
            "say why with --reason; the text is public, so name nobody",
        ),
        PublicText::ReasonToFork => ("the reason for the fork", "say why with --fork"),
    };
    explain(format!("{subject} {complaint}"), cure)
}

pub fn fault(fault: &RowFault) -> Explanation {
    match fault {
        RowFault::RepeatedId { id, first_row } => explain(
            format!("the id {id:?} is repeated from row {first_row} with other values"),
            "give each person an id of their own",
        ),
        RowFault::AlreadyEnrolled { id } => explain(
            format!("the id {id:?} is already enrolled with other values"),
            "use --update or --replace to change people",
        ),
        RowFault::TooWide => explain(
            format!(
                "a row has at most {} columns of {} bytes each",
                limits::COLUMNS,
                grouped(limits::CELL_BYTES.to_u64())
            ),
            "send only what the draw and the letters need",
        ),
    }
}
