//! What people answer to their letters: recording it, looking it up, and erasing their details.

use std::collections::{BTreeMap, BTreeSet};

use super::paging::{fill_page, page_start};
use crate::api::proto::{
    ForgetRequest, ForgetResponse, GetRegistrationRequest, GetRegistrationResponse,
    ListRegistrationsRequest, ListRegistrationsResponse, RegisterRequest, RegisterResponse,
};
use crate::assembly::member::Member;
use crate::assembly::state::Assembly;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::volunteers::{
    Identified, Letterbox, Recruiting, Sender, Standings, changes_by, receipts,
};
use crate::error::Result;
use crate::error::volunteers::{AnswerFault, VolunteersRefusal};

/// With few details, about as many fill a page.
const REGISTRATIONS_A_PAGE: usize = 5_000;

pub fn register(call: &AssemblyCall, request: RegisterRequest) -> Result<RegisterResponse> {
    let (state, id, mut results) = call.change(|turn| {
        let state = call.state();
        let term = Recruiting::requested(&state, 0, request.term)?;
        let (id, index) = (term.status.id, term.index);
        if term.closed().is_none() {
            state.timeline.must_be_open(id)?;
        }

        let changes = changes_by(call.stored(), term, &request, turn.act().time)?;

        // While anybody holds the state, a change has to copy it.
        drop(state);

        if !request.dry_run {
            // The erasure comes first, so that a request that breaks off can be sent again.
            let to_forget = changes.to_forget.iter().map(|&member| (index, member));
            turn.writer.forget(&turn.act(), to_forget.collect())?;
            if !changes.registrations.is_empty() {
                (turn.writer).register(&turn.act(), id, changes.registrations)?;
            }
        }
        Ok((call.state(), id, changes.results))
    })?;

    if !request.dry_run {
        let term = Recruiting::requested(&state, id.cycle.0, id.term.0)?;
        let standings = Standings::new(call.stored(), term, call.hosted.now())?;
        let receipts = match request.omit_receipts {
            true => BTreeMap::new(),
            false => receipts(call.stored(), term, results.iter().map(|(one, _)| *one))?,
        };

        for (member, result) in &mut results {
            result.set_standing(standings.standing_of(*member));
            result.receipt = receipts.get(member).cloned().unwrap_or_default();
        }
    }

    Ok(RegisterResponse {
        term: id.term.0,
        results: results.into_iter().map(|(_, result)| result).collect(),
    })
}

pub fn get_registration(
    call: &AssemblyCall,
    request: GetRegistrationRequest,
) -> Result<GetRegistrationResponse> {
    let state = call.state();
    let sender = Sender {
        code: &request.code,
        id: &request.id,
        person: request.person,
    };
    let terms = Recruiting::meant(&state, request.cycle, request.term)?;
    let (term, people) = latest_answered(call, &terms, sender)?;

    let standings = Standings::new(call.stored(), term, call.hosted.now())?;
    let mut registrations = standings.registrations(&people)?;

    let mut receipts = receipts(call.stored(), term, people.iter().copied())?;
    for (member, registration) in people.iter().zip(&mut registrations) {
        registration.receipt = receipts.remove(member).unwrap_or_default();
    }
    Ok(GetRegistrationResponse { registrations })
}

/// The first of the `terms` in which the sender's letter was answered, and by whom.
fn latest_answered<'a>(
    call: &'a AssemblyCall,
    terms: &[Recruiting<'a>],
    sender: Sender,
) -> Result<(Recruiting<'a>, Vec<Member>)> {
    let mut had_letter = false;

    for &term in terms {
        let addressee = match Letterbox::new(call.stored(), term)?.find(sender)? {
            Ok(addressee) => addressee,
            Err((_, AnswerFault::NoLetter | AnswerFault::NoLetterToId)) => continue,
            Err((_, fault)) => return Err(fault.into()),
        };
        had_letter = true;

        let is_meant = |member: &Member| addressee.person.is_none_or(|meant| meant == *member);
        let people = Vec::from_iter(term.people_of(addressee.letter.row).filter(is_meant));
        if !people.is_empty() {
            return Ok((term, people));
        }
    }

    let by_code = !sender.code.is_empty();
    Err(match had_letter {
        true => VolunteersRefusal::NoAnswerYet.into(),
        false => VolunteersRefusal::NoSuchLetter { by_code }.into(),
    })
}

pub fn list_registrations(
    call: &AssemblyCall,
    request: ListRegistrationsRequest,
) -> Result<ListRegistrationsResponse> {
    let state = call.state();
    let term = Recruiting::requested(&state, request.cycle, request.term)?;
    let standings = Standings::new(call.stored(), term, call.hosted.now())?;

    let people = in_order_of_arrival(term);
    let start = page_start(&request.page_token)?.min(people.len());
    let end = people.len().min(start + REGISTRATIONS_A_PAGE);
    let identified = Identified::read(call.stored(), &state, people[start..end].to_vec())?;

    let page = fill_page(start, end, |at| {
        standings.registration(people[at], &identified)
    })?;
    let next = start + page.items.len();
    let next_page_token = (next < people.len()).then(|| next.to_string());
    Ok(ListRegistrationsResponse {
        registrations: page.items,
        next_page_token: next_page_token.unwrap_or_default(),
    })
}

/// A reply that comes between two pages then moves nobody.
fn in_order_of_arrival(term: Recruiting) -> Vec<Member> {
    let mut seen = BTreeSet::new();
    let records = term.recruitment.records.iter();
    let members = records.map(|recorded| recorded.registration.member);
    members.filter(|&member| seen.insert(member)).collect()
}

pub fn forget(call: &AssemblyCall, request: ForgetRequest) -> Result<ForgetResponse> {
    call.change(|turn| {
        let people = to_forget(call, &call.state(), &request)?;
        turn.writer.forget(&turn.act(), people.clone())?;

        let state = call.state();
        let mut registrations = Vec::new();
        for term in Recruiting::all(&state) {
            if let Some(&(_, member)) = people.iter().find(|(index, _)| *index == term.index) {
                let standings = Standings::new(call.stored(), term, call.hosted.now())?;
                registrations.extend(standings.registrations(&[member])?);
            }
        }
        Ok(ForgetResponse { registrations })
    })
}

/// One person, with the place of each recruitment in which they are to be forgotten.
fn to_forget(
    call: &AssemblyCall,
    state: &Assembly,
    request: &ForgetRequest,
) -> Result<Vec<(usize, Member)>> {
    let sender = Sender {
        code: &request.code,
        id: &request.id,
        person: request.person,
    };
    let terms = Recruiting::meant(state, request.cycle, request.term)?;
    let (found_in, people) = latest_answered(call, &terms, sender)?;
    let &[member] = people.as_slice() else {
        return Err(AnswerFault::WhichPerson.into());
    };

    // In another term, the same number at an address may be somebody else.
    let is_theirs = |term: &&Recruiting| match term.recruitment.addresses {
        _ if term.index == found_in.index => true,
        true => false,
        false => !found_in.recruitment.addresses && term.recruitment.latest_of(member).is_some(),
    };
    let theirs = terms.iter().filter(is_theirs);
    Ok(theirs.map(|term| (term.index, member)).collect())
}
