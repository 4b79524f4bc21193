//! Waves of invitations, and the replies to them.

use std::collections::BTreeMap;

use super::paging::{fill_page, page_start};
use super::panels::page_of_panel;
use super::requested;
use crate::api::people::{reply_from_wire, reply_to_wire};
use crate::api::proto::open_wave_request::Size;
use crate::api::proto::{
    self, CloseWaveRequest, CloseWaveResponse, ListInvitationsRequest, ListInvitationsResponse,
    OpenWaveRequest, OpenWaveResponse, PersonReply, RecordRepliesRequest, RecordRepliesResponse,
};
use crate::assembly::command::{Command, SeatsCommand};
use crate::assembly::member::Member;
use crate::assembly::reply::Reply;
use crate::assembly::term::Term;
use crate::convert::{self, Convert};
use crate::daemon::calls::AssemblyCall;
use crate::daemon::members::{Identities, panel_to_wire};
use crate::error::daemon::{RequestFault, SeatRequestRefusal};
use crate::error::{Code, Error, Place, Problem, Result};
use crate::limits;
use crate::numbering::{TermNumber, WaveNumber};
use crate::sortition::letters_per_seat;
use crate::store::StoredAssembly;

/// More letters than fit one page, however short they are.
const LETTERS_READ_AHEAD: usize = 12_000;

pub fn open_wave(call: &AssemblyCall, request: OpenWaveRequest) -> Result<OpenWaveResponse> {
    let per_seat = match request.size {
        Some(Size::LettersPerSeat(letters)) => letters,
        Some(Size::AcceptanceRate(rate)) if (0.001..=1.0).contains(&rate) => {
            let per_mille = convert::whole((rate * 1_000.0).round());
            letters_per_seat(per_mille.to_u32())
        }
        Some(Size::AcceptanceRate(_)) | None => return Err(SeatRequestRefusal::NoWaveSize.into()),
    };

    call.change(|turn| {
        let id = requested::term(&turn.timeline(), request.cycle, request.term)?;
        let position = turn.timeline().position(id)?;
        let letters_before = turn.timeline().terms[position].letters;

        turn.submit(Command::ChangeSeats(id, SeatsCommand::Invite { per_seat }))?;

        let term = &turn.timeline().terms[position];
        Ok(OpenWaveResponse {
            wave: term.waves,
            letters: term.letters - letters_before,
            vacant_seats: term.vacant,
        })
    })
}

pub fn list_invitations(
    call: &AssemblyCall,
    request: ListInvitationsRequest,
) -> Result<ListInvitationsResponse> {
    let state = call.state();
    let position = requested::position(&state.timeline, request.cycle, request.term)?;
    let term = &state.terms[position];

    let mut letters: Vec<_> = term.letters.iter().collect();
    if let Some(wave) = WaveNumber::from_wire(request.wave) {
        if wave.0 > term.waves {
            let refusal = SeatRequestRefusal::UnknownWave {
                term: TermNumber(request.term),
                waves: term.waves,
                wave,
            };
            return Err(refusal.into());
        }
        letters.retain(|letter| letter.wave == wave);
    }

    let start = page_start(&request.page_token)?;
    let ahead = letters.iter().skip(start).take(LETTERS_READ_AHEAD);
    let invited = ahead.map(|letter| (letter.seat, letter.member));
    let identities = Identities::read(call.stored(), &state, invited)?;

    let page = fill_page(start, letters.len(), |index| {
        let letter = letters[index];
        Ok(proto::Invitation {
            member: Some(identities.member(position, (letter.seat, letter.member))),
            wave: letter.wave.0,
            reply: reply_to_wire(letter.reply).into(),
        })
    })?;
    Ok(ListInvitationsResponse {
        invitations: page.items,
        columns: identities.columns,
        next_page_token: page.next_token,
    })
}

pub fn record_replies(
    call: &AssemblyCall,
    request: RecordRepliesRequest,
) -> Result<RecordRepliesResponse> {
    call.change(|turn| {
        let id = requested::term(&turn.timeline(), request.cycle, request.term)?;
        let position = turn.timeline().position(id)?;
        let replies = new_replies(call.stored(), position, &request.replies)?;

        let recorded = replies.len().to_u32();
        if recorded > 0 {
            turn.submit(Command::ChangeSeats(id, SeatsCommand::Record(replies)))?;
        }

        let letters = &call.state().terms[position].letters;
        let unanswered = letters.iter().filter(|letter| letter.reply.is_none());
        Ok(RecordRepliesResponse {
            recorded,
            outstanding: unanswered.count().to_u32(),
        })
    })
}

/// Those of the given replies that change something. They come in order of row, so that not even
/// the record shows the order in which they were given.
fn new_replies(
    stored: &StoredAssembly,
    position: usize,
    given: &[PersonReply],
) -> Result<Vec<(Member, Reply)>> {
    let state = stored.state();
    let is_new = state.reply_check(position);

    let mut seen = BTreeMap::new();
    let mut new = BTreeMap::new();
    let mut problems = Vec::new();
    for answer in given {
        let mut refuse = |fault| problems.push(Problem::new(Place::Id(answer.id.clone()), fault));

        let member = match stored.member(&state, &answer.id) {
            Ok(member) => member,
            Err(error) if error.code == Code::NotFound => {
                refuse(RequestFault::UnknownId(Box::new(error)));
                continue;
            }
            Err(error) => return Err(error),
        };
        let Some(reply) = reply_from_wire(answer.reply()) else {
            refuse(RequestFault::MissingReply);
            continue;
        };

        match is_new(member, reply) {
            Ok(true) => drop(new.insert(member, reply)),
            Ok(false) => {}
            Err(refusal) => {
                refuse(RequestFault::ReplyNotTaken(refusal));
                continue;
            }
        }
        let earlier = seen.insert(member, reply);
        if earlier.is_some_and(|earlier| earlier != reply) {
            refuse(RequestFault::ConflictingReplies);
        }
    }

    if !problems.is_empty() {
        problems.truncate(limits::PROBLEMS_SHOWN);
        return Err(Error::from(SeatRequestRefusal::FaultyReplies).with_problems(problems));
    }
    Ok(new.into_iter().collect())
}

pub fn close_wave(call: &AssemblyCall, request: CloseWaveRequest) -> Result<CloseWaveResponse> {
    call.change(|turn| {
        let id = requested::term(&turn.timeline(), request.cycle, request.term)?;
        let position = turn.timeline().position(id)?;

        if let Some(wave) = turn.timeline().terms[position].open_wave
            && !has_reply(&call.state().terms[position], wave)
            && !request.allow_no_replies
        {
            return Err(SeatRequestRefusal::NoReplyRecorded.into());
        }

        turn.submit(Command::ChangeSeats(id, SeatsCommand::Close))?;

        let state = call.state();
        let whole = panel_to_wire(call.stored(), &state, position)?;
        Ok(CloseWaveResponse {
            panel: Some(page_of_panel(whole, request.page_size, "")?),
            vacant_seats: state.terms[position].vacant(),
        })
    })
}

fn has_reply(term: &Term, wave: WaveNumber) -> bool {
    let mut letters = term.letters.iter();
    letters.any(|letter| letter.wave == wave && letter.reply.is_some())
}
