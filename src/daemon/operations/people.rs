//! Looking people up, changing them, and taking them out of the register.

use std::{iter, mem};

use prost::Message;

use super::paging::{PAGE_BYTES, Paging};
use crate::api::proto::{
    self, CategoryCount, EraseRequest, EraseResponse, GetPersonRequest, GetPersonResponse,
    ListPeopleRequest, ListPeopleResponse, Person, SummarizeRegisterRequest,
    SummarizeRegisterResponse, UpdatePersonRequest, UpdatePersonResponse, WithdrawRequest,
    WithdrawResponse,
};
use crate::api::streams::Answers;
use crate::assembly::ineligibility::Ineligibility;
use crate::assembly::register::{Identity, Mode, fill_absent};
use crate::assembly::state::Assembly;
use crate::convert::Convert;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::members::Identities;
use crate::daemon::volunteers::registrations_of_row;
use crate::daemon::work::{Outbox, stream_messages};
use crate::error::Result;
use crate::error::daemon::EnrollRefusal;
use crate::files::values::Review;
use crate::numbering::RowIndex;
use crate::population::text::fold;

use crate::store::{EnrollOptions, FoundPerson, StoredAssembly, undelivered};

pub fn update_person(
    call: &AssemblyCall,
    request: UpdatePersonRequest,
) -> Result<UpdatePersonResponse> {
    let changes = request.person.unwrap_or_default();

    call.change(|turn| {
        let person = with_changes(call.stored(), changes)?;

        let options = EnrollOptions::plain(Mode::Update);
        let only_row = iter::once(Ok((person.id.clone(), person.fields.clone())));
        let now = || call.hosted.now();
        turn.writer
            .enroll(call.caller.name(), now, &options, only_row)?;

        let person = Some(person);
        Ok(UpdatePersonResponse { person })
    })
}

/// The person as the register has them, with the given fields replaced.
fn with_changes(stored: &StoredAssembly, mut changes: Person) -> Result<Person> {
    let state = stored.state();
    let FoundPerson {
        row,
        identity,
        columns,
    } = stored.person(&state, &changes.id)?;
    if state.register.latest(row).is_none() {
        return Err(EnrollRefusal::HasLeft { id: identity.id }.into());
    }

    Review::new(&state.timeline.settings, None).mend_fields(&mut changes.fields);
    let mut person = person_to_wire(identity);
    for (column, cell) in changes.fields {
        let folded = fold(&column);
        let Some(known) = columns.iter().find(|known| fold(known) == folded) else {
            let known = columns;
            return Err(EnrollRefusal::UnknownColumn { column, known }.into());
        };

        // The person may have been enrolled with another spelling of the column.
        person.fields.retain(|other, _| fold(other) != folded);
        person.fields.insert(known.clone(), cell);
    }

    fill_absent(&mut person.fields, &state.timeline.settings.columns());
    Ok(person)
}

pub fn withdraw(call: &AssemblyCall, request: WithdrawRequest) -> Result<WithdrawResponse> {
    call.change(|turn| {
        turn.must_date_periods_rightly()?;
        turn.writer.withdraw(&turn.act(), &request.ids)?;
        let people = turn.timeline().people;
        Ok(WithdrawResponse { people })
    })
}

pub fn erase(call: &AssemblyCall, request: EraseRequest) -> Result<EraseResponse> {
    call.change(|turn| {
        turn.writer.erase(&turn.act(), &request.ids)?;
        let people = turn.timeline().people;
        Ok(EraseResponse { people })
    })
}

pub fn get_person(call: &AssemblyCall, request: GetPersonRequest) -> Result<GetPersonResponse> {
    let state = call.state();
    let FoundPerson {
        row,
        identity,
        columns,
    } = call.stored().person(&state, &request.id)?;

    let record = state.register.latest(row);
    let next_view = state.next_view(call.hosted.now());
    let reasons = record.map(|record| Ineligibility::of(&next_view, record, &identity.fields));

    Ok(GetPersonResponse {
        person: Some(person_to_wire(identity)),
        in_register: record.is_some(),
        eligible: record.is_some_and(|record| next_view.eligible_in(record) > 0),
        pseudonym: state.register.pseudonym(row).to_string(),
        services: services(&state, row),
        registrations: registrations_of_row(call.stored(), &state, row, call.hosted.now())?,
        columns,
        departures: departures(call.stored(), &state, row)?,
        ineligible_because: reasons.iter().flatten().map(ToString::to_string).collect(),
    })
}

/// The seats that somebody of this row has left early.
fn departures(
    stored: &StoredAssembly,
    state: &Assembly,
    row: RowIndex,
) -> Result<Vec<proto::Departure>> {
    let mut departures = Vec::new();
    for (position, term) in state.terms.iter().enumerate() {
        for left in term.departures.iter().filter(|left| left.member.row == row) {
            let identities = Identities::read(stored, state, [(left.seat, left.member)])?;
            departures.push(identities.departure(position, left));
        }
    }
    Ok(departures)
}

/// The released terms for which somebody of this row was drawn or seated.
fn services(state: &Assembly, row: RowIndex) -> Vec<proto::Service> {
    let mut services = Vec::new();
    for (released, term) in state.timeline.terms.iter().zip(&state.terms) {
        let drawn = term.drawn.iter().any(|member| member.row == row);
        let seated = term.served().any(|(_, member)| member.row == row);
        if drawn || seated {
            services.push(proto::Service {
                cycle: released.id.cycle.0,
                term: released.id.term.0,
                drawn,
                seated,
            });
        }
    }
    services
}

pub fn list_people(
    call: &AssemblyCall,
    _: ListPeopleRequest,
) -> Result<Answers<ListPeopleResponse>> {
    let hosted = call.hosted.clone();
    Ok(stream_messages(move |outbox| {
        send_register(&hosted.stored, outbox)
    }))
}

fn send_register(stored: &StoredAssembly, outbox: &Outbox<ListPeopleResponse>) -> Result<()> {
    let state = stored.state();

    // Every message names the columns, so they are read before any row is.
    let columns = stored.identities(&state, iter::empty(), |_, _| Ok(()))?;
    let send = |people| {
        let columns = columns.clone();
        let message = ListPeopleResponse { columns, people };
        outbox.send(message).map_err(undelivered)
    };

    let mut people = Vec::new();
    let mut bytes = 0;
    let present = state.register.present_at(state.register.moment());
    stored.identities(&state, present.map(|record| record.row), |_, identity| {
        if let Some(person) = identity.map(person_to_wire) {
            bytes += person.encoded_len();
            people.push(person);
        }
        if bytes > PAGE_BYTES {
            bytes = 0;
            send(mem::take(&mut people))?;
        }
        Ok(())
    })?;
    send(people)
}

pub fn summarize_register(
    call: &AssemblyCall,
    request: SummarizeRegisterRequest,
) -> Result<SummarizeRegisterResponse> {
    let state = call.state();
    let snapshot = state.snapshot(&state.next_view(call.hosted.now()));
    let eligible = &snapshot.population;

    let mut categories = Vec::new();
    for column in eligible.categories() {
        for (value, &people) in column.labels.iter().zip(&column.people) {
            categories.push(CategoryCount {
                feature: column.name.clone(),
                value: value.clone(),
                people,
            });
        }
    }

    let values: Vec<_> = categories.iter().map(|count| &count.value).collect();
    let page = Paging::new(request.page_size, &request.page_token, values)?.cut(categories)?;

    let present = state.register.present_at(state.register.moment());
    Ok(SummarizeRegisterResponse {
        rows: present.count().to_u64(),
        people: state.register.people(),
        eligible: eligible.total(),
        sites: eligible.sites().to_u64(),
        categories: page.items,
        next_page_token: page.next_token,
    })
}

fn person_to_wire(identity: Identity) -> Person {
    Person {
        id: identity.id,
        fields: identity.fields,
    }
}
