//! Recording replies, and telling news from changes.

use std::collections::BTreeMap;

use super::requested;
use crate::api::people::{reply_from_wire, reply_to_wire};
use crate::api::proto::{
    Keep, PersonReply, RecordRepliesRequest, RecordRepliesResponse, ReplyChange, ReplyOutcome,
};
use crate::assembly::command::{Command, SeatsCommand};
use crate::assembly::corrections::YesAfterClosing;
use crate::assembly::member::Member;
use crate::assembly::reply::Reply;
use crate::assembly::state::Assembly;
use crate::assembly::term::{Invitation, Term};
use crate::convert::Convert;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::members::{Identities, newly_seated};
use crate::error::daemon::{RequestFault, SeatRequestRefusal};
use crate::error::{Code, Error, Place, Problem, Result};
use crate::limits;
use crate::store::StoredAssembly;

pub fn record_replies(
    call: &AssemblyCall,
    request: RecordRepliesRequest,
) -> Result<RecordRepliesResponse> {
    let keep = Keep::try_from(request.keep).map_err(|_| SeatRequestRefusal::UnknownKeep)?;

    call.change(|turn| {
        let before = call.state();
        let id = requested::term(&before.timeline, request.cycle, request.term)?;
        let position = before.timeline.position(id)?;
        let Sifted { new, changes } =
            sift(call.stored(), &before, position, &request.replies, keep)?;

        let recorded = new.len().to_u32();
        if recorded > 0 {
            let replies = new.into_iter().collect();
            turn.submit(Command::ChangeSeats(id, SeatsCommand::Record(replies)))?;
        }

        let state = call.state();
        let term = &state.terms[position];
        let unanswered = term.letters.iter().filter(|letter| letter.reply.is_none());

        let seated = newly_seated(&before.terms[position], term);
        let identities = Identities::read(call.stored(), &state, seated.iter().copied())?;
        Ok(RecordRepliesResponse {
            recorded,
            outstanding: unanswered.count().to_u32(),
            changes,
            seated: identities.members(position, seated.into_iter()),
        })
    })
}

#[derive(Default)]
struct Sifted {
    /// The replies to record. They are in order of row, so that not even the record shows the order
    /// in which they were given.
    new: BTreeMap<Member, Reply>,
    changes: Vec<ReplyChange>,
}

fn sift(
    stored: &StoredAssembly,
    state: &Assembly,
    position: usize,
    given: &[PersonReply],
    keep: Keep,
) -> Result<Sifted> {
    let term = &state.terms[position];
    let letters: BTreeMap<_, _> = term
        .letters
        .iter()
        .map(|letter| (letter.member, letter))
        .collect();
    let is_new = state.reply_check(position);

    let mut sifted = Sifted::default();
    let mut seen = BTreeMap::new();
    let mut take = |id: &str, member: Member, reply: Reply| {
        match seen.insert(member, reply) {
            Some(earlier) if earlier == reply => return Ok(()),
            Some(_) => return Err(RequestFault::ConflictingReplies),
            None => {}
        }

        let letter = letters.get(&member);
        let outcome = letter.and_then(|letter| outcome(term, letter, reply, keep));
        let is_kept_out = matches!(
            outcome,
            Some(ReplyOutcome::Outdated | ReplyOutcome::HeldBack)
        );
        if !is_kept_out && is_new(member, reply).map_err(RequestFault::ReplyNotTaken)? {
            sifted.new.insert(member, reply);
        }

        sifted.changes.extend(outcome.map(|outcome| ReplyChange {
            id: id.into(),
            before: reply_to_wire(letter.and_then(|letter| letter.reply)).into(),
            given: reply_to_wire(Some(reply)).into(),
            outcome: outcome.into(),
        }));
        Ok(())
    };

    let mut problems = Vec::new();
    for answer in given {
        let taken = match (
            stored.member(state, &answer.id),
            reply_from_wire(answer.reply()),
        ) {
            (Err(error), _) if error.code != Code::NotFound => return Err(error),
            (Err(_), _) => Err(RequestFault::UnknownId),
            (Ok(_), None) => Err(RequestFault::MissingReply),
            (Ok(member), Some(reply)) => take(&answer.id, member, reply),
        };
        if let Err(fault) = taken {
            problems.push(Problem::new(Place::Id(answer.id.clone()), fault));
        }
    }

    if !problems.is_empty() {
        problems.truncate(limits::PROBLEMS_SHOWN);
        return Err(Error::from(SeatRequestRefusal::FaultyReplies).with_problems(problems));
    }
    Ok(sifted)
}

/// What becomes of a reply. Nothing if it is on record already, or is an ordinary first answer.
fn outcome(term: &Term, letter: &Invitation, reply: Reply, keep: Keep) -> Option<ReplyOutcome> {
    let before = letter.reply.filter(|&before| before != reply)?;
    let corrections = &term.corrections;

    let goes_back = reply == Reply::Silent || corrections.was_replaced(letter.member, reply);
    if goes_back && keep != Keep::Unspecified {
        return Some(ReplyOutcome::Outdated);
    }

    let had_answered = before != Reply::Silent;
    if had_answered && keep == Keep::Answers {
        return Some(ReplyOutcome::HeldBack);
    }

    if reply == Reply::Accepted && corrections.is_closed(letter.wave) {
        return Some(match corrections.kind_of_yes(letter.member) {
            YesAfterClosing::Late => ReplyOutcome::Late,
            YesAfterClosing::Restored => ReplyOutcome::Restored,
        });
    }
    had_answered.then_some(ReplyOutcome::Changed)
}
