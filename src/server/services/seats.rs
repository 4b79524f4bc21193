//! The part of `DrawService` that fills seats: waves, replies and substitutes.

use std::collections::BTreeMap;

use super::{page, page_start};
use crate::api::people::{Names, panel, reason_from_wire, reply_from_wire, reply_to_wire};
use crate::api::proto::open_wave_request::Size;
use crate::api::proto::substitute_request::Leaver;
use crate::api::proto::{
    self, CloseWaveRequest, ListInvitationsRequest, OpenWaveRequest, PersonReply,
    RecordRepliesRequest, SubstituteRequest,
};
use crate::assembly::command::Command;
use crate::assembly::part::Member;
use crate::assembly::reply::Reply;
use crate::assembly::state::Assembly;
use crate::daemon::hosted::Hosted;
use crate::error::{Code, Error, Problem, Result};
use crate::limits;
use crate::sortition::letters_per_seat;

fn invalid(cause: impl Into<String>, cure: &str) -> Error {
    Error::worded(Code::InvalidArgument, cause, cure)
}

pub fn open_wave(
    hosted: &Hosted,
    actor: &str,
    request: OpenWaveRequest,
) -> Result<proto::OpenWaveResponse> {
    let per_seat = match request.size {
        Some(Size::AcceptanceRate(rate)) if (0.001..=1.0).contains(&rate) => {
            letters_per_seat((rate * 1_000.0).round() as u32)
        }
        Some(Size::LettersPerSeat(letters)) => letters,
        _ => {
            return Err(invalid(
                "a wave needs an expected acceptance rate from 0.1% to 100%",
                "give one, such as 10%, or a number of letters a seat",
            ));
        }
    };
    hosted.change(actor, |turn| {
        let position = turn.timeline().position(request.cycle, request.term)?;
        let before = turn.timeline().terms[position].letters;
        turn.submit(Command::Invite {
            cycle: request.cycle,
            term: request.term,
            per_seat,
        })?;
        let term = &turn.timeline().terms[position];
        Ok(proto::OpenWaveResponse {
            wave: term.waves,
            letters: term.letters - before,
            vacant_seats: term.vacant,
        })
    })
}

pub fn list_invitations(
    hosted: &Hosted,
    request: &ListInvitationsRequest,
) -> Result<proto::ListInvitationsResponse> {
    /// More letters than fit a page, however short.
    const READ_AHEAD: usize = 12_000;
    let state = hosted.stored.state();
    let position = state.timeline.position(request.cycle, request.term)?;
    let term = &state.terms[position];
    if request.wave > term.waves {
        let cause = format!(
            "term {} has had {} waves, so there is no wave {}",
            request.term, term.waves, request.wave
        );
        return Err(Error::worded(
            Code::NotFound,
            cause,
            "open the next with `allot invite`",
        ));
    }
    let letters: Vec<_> = term
        .letters
        .iter()
        .filter(|letter| [0, letter.wave].contains(&request.wave))
        .collect();
    let ahead = letters
        .iter()
        .skip(page_start(&request.page_token)?)
        .take(READ_AHEAD);
    let names = Names::read(
        &hosted.stored,
        &state,
        ahead.map(|letter| (letter.seat, letter.member)),
    )?;
    let (invitations, next_page_token) = page(&request.page_token, letters.len(), |at| {
        let letter = letters[at];
        let member = Some(names.member(position, (letter.seat, letter.member)));
        Ok(proto::Invitation {
            member,
            wave: letter.wave,
            reply: reply_to_wire(letter.reply).into(),
        })
    })?;
    Ok(proto::ListInvitationsResponse {
        invitations,
        columns: names.columns,
        next_page_token,
    })
}

pub fn record_replies(
    hosted: &Hosted,
    actor: &str,
    request: RecordRepliesRequest,
) -> Result<proto::RecordRepliesResponse> {
    hosted.change(actor, |turn| {
        let position = turn.timeline().position(request.cycle, request.term)?;
        let replies = new_replies(hosted, &hosted.stored.state(), position, &request.replies)?;
        let recorded = replies.len() as u32;
        if recorded > 0 {
            turn.submit(Command::Record {
                cycle: request.cycle,
                term: request.term,
                replies,
            })?;
        }
        let outstanding = hosted.stored.state().terms[position]
            .letters
            .iter()
            .filter(|letter| letter.reply.is_none())
            .count() as u32;
        Ok(proto::RecordRepliesResponse {
            recorded,
            outstanding,
        })
    })
}

/// In order of row, so that not even the record shows the order in which they came.
fn new_replies(
    hosted: &Hosted,
    state: &Assembly,
    position: usize,
    given: &[PersonReply],
) -> Result<Vec<(Member, Reply)>> {
    let (check, mut replies, mut problems) =
        (state.reply_check(position), BTreeMap::new(), Vec::new());
    for it in given {
        let mut problem = |cause: &str, cure: &str| {
            problems.push(Problem::worded(format!("id {:?}", it.id), cause, cure))
        };
        match (
            hosted.stored.member(state, &it.id),
            reply_from_wire(it.reply()),
        ) {
            (Err(error), _) if error.code != Code::NotFound => return Err(error),
            (Err(error), _) => problem("nobody has this id", &error.cure()),
            (_, None) => problem(
                "the reply is missing",
                "say accepted, declined, no reply or ineligible",
            ),
            (Ok(member), Some(reply)) => match check(member, reply) {
                Err(cause) => problem(cause, "leave this reply out"),
                Ok(is_new)
                    if replies
                        .insert(member, (reply, is_new))
                        .is_some_and(|(other, _)| other != reply) =>
                {
                    problem("there are two different replies", "keep the one that holds");
                }
                Ok(_) => {}
            },
        }
    }
    problems.truncate(limits::PROBLEMS_SHOWN);
    if !problems.is_empty() {
        return Err(invalid(
            "no reply was recorded, because of these faults",
            "mend them and send the replies again",
        )
        .with_problems(problems));
    }
    Ok(replies
        .into_iter()
        .filter(|(_, (_, is_new))| *is_new)
        .map(|(member, (reply, _))| (member, reply))
        .collect())
}

pub fn close_wave(
    hosted: &Hosted,
    actor: &str,
    request: CloseWaveRequest,
) -> Result<proto::CloseWaveResponse> {
    hosted.change(actor, |turn| {
        let position = turn.timeline().position(request.cycle, request.term)?;
        let term = hosted.stored.state().terms[position].clone();
        let unanswered = term
            .letters
            .iter()
            .filter(|letter| letter.wave == term.waves)
            .all(|letter| letter.reply.is_none());
        if unanswered && turn.timeline().terms[position].wave_open && !request.allow_no_replies {
            let cause = "no reply to this wave is recorded, and after closing none can be";
            return Err(Error::worded(
                Code::NeedsConfirmation,
                cause,
                "record them with `allot replies`; if nobody has answered, add --yes",
            ));
        }
        turn.submit(Command::Close {
            cycle: request.cycle,
            term: request.term,
        })?;
        let state = hosted.stored.state();
        Ok(proto::CloseWaveResponse {
            panel: Some(panel(&hosted.stored, &state, position)?),
            vacant_seats: state.terms[position].vacant(),
        })
    })
}

pub fn substitute(
    hosted: &Hosted,
    actor: &str,
    request: SubstituteRequest,
) -> Result<proto::SubstituteResponse> {
    let reason = reason_from_wire(request.reason())
        .ok_or_else(|| invalid("the reason is missing", "say why the member leaves"))?;
    hosted.change(actor, |turn| {
        let (position, seat) = leaving_seat(hosted, &hosted.stored.state(), &request)?;
        let (cycle, term) = (
            turn.timeline().terms[position].cycle,
            turn.timeline().terms[position].term,
        );
        turn.submit(Command::Substitute {
            cycle,
            term,
            seat,
            reason,
        })?;
        let state = hosted.stored.state();
        let successor = state.terms[position]
            .holders()
            .find(|&(held, _)| held == seat);
        let names = Names::read(&hosted.stored, &state, successor.into_iter())?;
        Ok(proto::SubstituteResponse {
            successor: successor.map(|seating| names.member(position, seating)),
            columns: names.columns,
            term,
        })
    })
}

fn leaving_seat(
    hosted: &Hosted,
    state: &Assembly,
    request: &SubstituteRequest,
) -> Result<(usize, u32)> {
    let position = || state.timeline.position(request.cycle, request.term);
    match &request.leaver {
        Some(Leaver::Seat(seat @ 1..)) => match state.terms[position()?]
            .seated
            .get(*seat as usize - 1)
        {
            Some(Some(holder)) if !state.register.erased().contains(&holder.row) => Err(invalid(
                "a seat's number serves only for a member who was erased",
                "give the member's id",
            )),
            _ => Ok((position()?, seat - 1)),
        },
        Some(Leaver::Id(id)) => {
            let within = match (request.cycle, request.term) {
                (0, 0) => 0..state.terms.len(),
                (cycle, 0) => state
                    .timeline
                    .cycle(cycle)
                    .map(|it| it.first_position..it.first_position + it.released as usize)?,
                _ => position()?..position()? + 1,
            };
            let seatless = || {
                Error::worded(
                    Code::NotFound,
                    format!("{id:?} holds no such seat"),
                    "`allot panel --seated` lists the members",
                )
            };
            state
                .seat_of(hosted.stored.member(state, id)?, within)
                .ok_or_else(seatless)
        }
        _ => Err(invalid(
            "nobody is named",
            "give the member's id, or the term and the seat's number",
        )),
    }
}
