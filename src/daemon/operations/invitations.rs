//! Waves of invitations.

use std::collections::BTreeMap;

use super::paging::{fill_page, page_start};
use super::panels::page_of_panel;
use super::requested;
use crate::api::people::reply_to_wire;
use crate::api::proto::open_wave_request::Size;
use crate::api::proto::{
    self, CloseWaveRequest, CloseWaveResponse, ListInvitationsRequest, ListInvitationsResponse,
    OpenWaveRequest, OpenWaveResponse, Standing,
};
use crate::assembly::command::{Command, SeatsCommand};
use crate::assembly::member::Member;
use crate::assembly::state::Assembly;
use crate::assembly::term::Term;
use crate::convert::{self, Convert};
use crate::daemon::calls::AssemblyCall;
use crate::daemon::members::{Identities, panel_to_wire};
use crate::error::Result;
use crate::error::daemon::SeatRequestRefusal;
use crate::numbering::{TermNumber, WaveNumber};
use crate::sortition::letters_per_seat;

/// More letters than fit one page, however short they are.
const LETTERS_READ_AHEAD: usize = 12_000;

pub fn open_wave(call: &AssemblyCall, request: OpenWaveRequest) -> Result<OpenWaveResponse> {
    call.change(|turn| {
        let id = requested::term(&turn.timeline(), request.cycle, request.term)?;
        let position = turn.timeline().position(id)?;
        let letters_before = turn.timeline().terms[position].letters;
        let largest = turn.timeline().terms[position].leeway.bounds.largest_wave;
        let per_seat = letters_for_each_seat(request.size, largest)?;

        turn.timeline().must_not_empty_past_panel(id)?;
        turn.submit(Command::ChangeSeats(id, SeatsCommand::Invite { per_seat }))?;

        let timeline = turn.timeline();
        let term = &timeline.terms[position];
        Ok(OpenWaveResponse {
            wave: term.waves,
            letters: term.letters - letters_before,
            vacant_seats: term.vacant,
            replies_due_time: timeline.replies_due(term).map(|time| time.0),
        })
    })
}

/// A rate is only an estimate, so it gives way to the `largest` wave. A number does not.
fn letters_for_each_seat(size: Option<Size>, largest: Option<u32>) -> Result<u32> {
    match size {
        Some(Size::LettersPerSeat(letters)) => Ok(letters),
        Some(Size::AcceptanceRate(rate)) if (0.001..=1.0).contains(&rate) => {
            let per_mille = convert::whole((rate * 1_000.0).round());
            Ok(letters_per_seat(per_mille.to_u32()).min(largest.unwrap_or(u32::MAX)))
        }
        Some(Size::AcceptanceRate(_)) | None => Err(SeatRequestRefusal::NoWaveSize.into()),
    }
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

    let standings = standings(&state, position)?;
    let standing_of = |member| standings.get(&member).copied().unwrap_or_default();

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
            standing: standing_of(letter.member).into(),
        })
    })?;
    Ok(ListInvitationsResponse {
        invitations: page.items,
        columns: identities.columns,
        next_page_token: page.next_token,
    })
}

/// What has come of each acceptance in the term at this position.
fn standings(state: &Assembly, position: usize) -> Result<BTreeMap<Member, Standing>> {
    let term = &state.terms[position];
    let mut standings = BTreeMap::new();

    for member in term.reserve() {
        standings.insert(member, Standing::Unavailable);
    }
    for member in state.available_reserve(position)? {
        let standing = if term.corrections.late.contains(&member) {
            Standing::LateReserve
        } else {
            Standing::Reserve
        };
        standings.insert(member, standing);
    }

    for departure in &term.departures {
        standings.insert(departure.member, Standing::Left);
    }
    for (_, member) in term.holders() {
        standings.insert(member, Standing::Seated);
    }
    Ok(standings)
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
