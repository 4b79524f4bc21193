//! Waves of invitations, and the replies to them.

use std::collections::BTreeMap;

use super::paging::{fill_page, page_start};
use crate::api::people::{reply_from_wire, reply_to_wire};
use crate::api::proto::open_wave_request::Size;
use crate::api::proto::{
    self, CloseWaveRequest, CloseWaveResponse, ListInvitationsRequest, ListInvitationsResponse,
    OpenWaveRequest, OpenWaveResponse, PersonReply, RecordRepliesRequest, RecordRepliesResponse,
};
use crate::assembly::command::Command;
use crate::assembly::part::Member;
use crate::assembly::reply::Reply;
use crate::assembly::term::Term;
use crate::convert::{self, Convert};
use crate::daemon::calls::AssemblyCall;
use crate::daemon::members::{Identities, panel_to_wire};
use crate::error::daemon::{RequestFault, SeatRefusal};
use crate::error::{Code, Error, Place, Problem, Result};
use crate::limits;
use crate::numbering::{TermNumber, WaveNumber};
use crate::sortition::letters_per_seat;
use crate::store::Stored;

/// More letters than fit one page, however short they are.
const LETTERS_READ_AHEAD: usize = 12_000;

pub fn open_wave(call: &AssemblyCall, request: OpenWaveRequest) -> Result<OpenWaveResponse> {
    let per_seat = match request.size {
        Some(Size::LettersPerSeat(letters)) => letters,
        Some(Size::AcceptanceRate(rate)) if (0.001..=1.0).contains(&rate) => {
            let per_mille = convert::whole((rate * 1_000.0).round());
            letters_per_seat(per_mille.to_u32())
        }
        Some(Size::AcceptanceRate(_)) | None => return Err(SeatRefusal::NoWaveSize.into()),
    };

    call.change(|turn| {
        let position = turn.timeline().position(request.cycle, request.term)?;
        let letters_before = turn.timeline().terms[position].letters;

        turn.submit(Command::Invite {
            cycle: request.cycle,
            term: request.term,
            per_seat,
        })?;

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
    let position = state.timeline.position(request.cycle, request.term)?;
    let term = &state.terms[position];

    let mut letters: Vec<_> = term.letters.iter().collect();
    if let Some(wave) = WaveNumber::from_wire(request.wave) {
        if wave.0 > term.waves {
            let refusal = SeatRefusal::UnknownWave {
                term: TermNumber(request.term),
                waves: term.waves,
                wave,
            };
            return Err(refusal.into());
        }
        letters.retain(|letter| letter.wave == wave.0);
    }

    let start = page_start(&request.page_token)?;
    let ahead = letters.iter().skip(start).take(LETTERS_READ_AHEAD);
    let invited = ahead.map(|letter| (letter.seat, letter.member));
    let identities = Identities::read(call.stored(), &state, invited)?;

    let page = fill_page(start, letters.len(), |index| {
        let letter = letters[index];
        Ok(proto::Invitation {
            member: Some(identities.member(position, (letter.seat, letter.member))),
            wave: letter.wave,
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
        let position = turn.timeline().position(request.cycle, request.term)?;
        let replies = new_replies(call.stored(), position, &request.replies)?;

        let recorded = replies.len().to_u32();
        if recorded > 0 {
            turn.submit(Command::Record {
                cycle: request.cycle,
                term: request.term,
                replies,
            })?;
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
    stored: &Stored,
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
            Err(reason) => {
                refuse(RequestFault::ReplyNotTaken { reason });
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
        return Err(Error::from(SeatRefusal::FaultyReplies).with_problems(problems));
    }
    Ok(new.into_iter().collect())
}

pub fn close_wave(call: &AssemblyCall, request: CloseWaveRequest) -> Result<CloseWaveResponse> {
    call.change(|turn| {
        let position = turn.timeline().position(request.cycle, request.term)?;

        let is_open = turn.timeline().terms[position].wave_open;
        let has_reply = last_wave_has_reply(&call.state().terms[position]);
        if is_open && !has_reply && !request.allow_no_replies {
            return Err(SeatRefusal::NoReplyRecorded.into());
        }

        turn.submit(Command::Close {
            cycle: request.cycle,
            term: request.term,
        })?;

        let state = call.state();
        Ok(CloseWaveResponse {
            panel: Some(panel_to_wire(call.stored(), &state, position)?),
            vacant_seats: state.terms[position].vacant(),
        })
    })
}

fn last_wave_has_reply(term: &Term) -> bool {
    let mut letters = term.letters.iter();
    letters.any(|letter| letter.wave == term.waves && letter.reply.is_some())
}
