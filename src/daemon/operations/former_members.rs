//! Those whose term has ended, as another assembly can enroll them.

use std::collections::BTreeSet;

use super::paging::Paging;
use crate::api::proto::{FormerMember, ListFormerMembersRequest, ListFormerMembersResponse};
use crate::assembly::columns::column_key;
use crate::assembly::member::Member;
use crate::assembly::register::Fields;
use crate::assembly::state::Assembly;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::volunteers::{Details, Identified, Recruiting, free_column, labelled};
use crate::error::Result;
use crate::numbering::Time;
use crate::population::FeatureKind;

pub fn list_former_members(
    call: &AssemblyCall,
    request: ListFormerMembersRequest,
) -> Result<ListFormerMembersResponse> {
    let state = call.state();
    let now = call.hosted.now().max(state.timeline.time());
    let former = former_members(&state, now, request.include_sitting);
    let paging = Paging::new(u32::MAX, &request.page_token, former.len())?;

    let people = BTreeSet::from_iter(former.iter().map(|&(_, member)| member));
    let identified = Identified::read(call.stored(), &state, people.iter().copied())?;
    let mut columns = identified.columns.clone();
    let details = Details::read(call.stored(), &state, &people, &mut columns)?;

    let mut members = Vec::new();
    for (position, member) in former {
        let Some(identity) = identified.of(member) else {
            continue;
        };
        let mut fields = details.beside(&identity.fields, position, member);
        for (column, label) in declared(&state, position, member, &identified.columns) {
            if !columns.contains(&column) {
                columns.push(column.clone());
            }
            fields.insert(column, label);
        }

        let term = state.timeline.terms[position].id;
        let settings = &state.terms[position].view.rules.settings;
        let id = match (settings.has_addresses(), settings.numbers_people_in_rows()) {
            (true, _) => format!(
                "{}#{}/{}.{}",
                identity.id, member.nth, term.cycle, term.term
            ),
            (false, true) => format!("{}#{}", identity.id, member.nth),
            (false, false) => identity.id.clone(),
        };
        members.push(FormerMember {
            id,
            fields,
            cycle: term.cycle.0,
            term: term.term.0,
        });
    }

    let page = paging.cut(members)?;
    Ok(ListFormerMembersResponse {
        members: page.items,
        columns,
        next_page_token: page.next_token,
    })
}

/// Each once, with the position of their latest term.
fn former_members(state: &Assembly, now: Time, include_sitting: bool) -> Vec<(usize, Member)> {
    let mut seen = BTreeSet::new();
    let mut former = Vec::new();

    for (position, term) in state.terms.iter().enumerate().rev() {
        let ends = state.timeline.tenure(position).ends;
        let is_listed = include_sitting || ends.is_some_and(|ends| ends <= now);
        let recruiting = recruiting_for(state, position);

        for (_, member) in term.holders() {
            // In another term, the same number at an address may be somebody else.
            let is_latest = term.view.rules.settings.has_addresses() || seen.insert(member);
            let record = state.register.latest(member.row);
            let can_be_reached = record.is_some_and(|record| !record.barred)
                && recruiting.is_none_or(|one| one.recruitment.remembers(member));

            if is_latest && is_listed && can_be_reached {
                former.push((position, member));
            }
        }
    }
    former.sort_unstable();
    former
}

fn recruiting_for(state: &Assembly, position: usize) -> Option<Recruiting<'_>> {
    Recruiting::all(state).find(|one| one.position() == Some(position))
}

/// A declared category takes the place of the register's. A band cannot stand in for a number or a
/// date, so it goes beside it.
fn declared(state: &Assembly, position: usize, member: Member, columns: &[String]) -> Fields {
    let found = recruiting_for(state, position);
    let found = found.and_then(|term| Some((term, term.recruitment.latest_of(member)?)));
    let Some((term, recorded)) = found else {
        return Fields::new();
    };

    let census = term.closed().map(|closed| &closed.pool.census);
    let mut labels = labelled(&recorded.registration.answers.declared, census);

    let mut fields = Fields::new();
    for feature in term.settings().declared_features() {
        let name = feature.name();
        let is_namesake = |column: &&String| column_key(column) == column_key(&name);
        let column = match columns.iter().find(is_namesake) {
            Some(known) if matches!(feature.kind, FeatureKind::Category { .. }) => known.clone(),
            Some(_) | None => free_column(&name, "declared", columns),
        };
        fields.extend(labels.remove(&name).map(|label| (column, label)));
    }
    fields
}
