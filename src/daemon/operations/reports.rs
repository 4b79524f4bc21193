//! How well the panels mirror the population, and how the plan behind them is built.

use std::mem;

use super::paging::{PAGE_BYTES, Paging, runs_within};
use super::requested;
use crate::api::proto::{
    self, GetPlanStructureRequest, GetPlanStructureResponse, GetReportRequest, GetReportResponse,
    GroupRef, Report,
};
use crate::api::settings::method_to_wire;
use crate::convert::Convert;
use crate::daemon::calls::AssemblyCall;
use crate::daemon::report::without_small_counts;
use crate::error::Result;
use crate::error::daemon::DrawRefusal;
use crate::numbering::CycleNumber;
use crate::sortition::{Chain, Coarsening, Outline};
use crate::wording;

pub fn get_report(call: &AssemblyCall, request: GetReportRequest) -> Result<GetReportResponse> {
    let cycle = CycleNumber::from_wire(request.cycle);
    let report = if call.caller.sees_small_counts() {
        Report::clone(&*call.hosted.report(cycle)?)
    } else if call.caller.role().is_some() {
        without_small_counts(Report::clone(&*call.hosted.report(cycle)?))
    } else {
        Report::clone(&*call.hosted.published_report(cycle)?)
    };

    let bodies = report.bodies.iter();
    let listed: Vec<_> = bodies
        .map(|body| (body.term, body.kind, body.seated))
        .collect();
    let values = report
        .account
        .as_ref()
        .map(|account| account.balances.len());
    let paging = Paging::new(
        request.page_size,
        &request.page_token,
        (report.cycle, listed, values),
    )?;
    page_of_report(report, &paging)
}

/// One item of a report, for paging: a body, some of the account's balances, or both.
#[derive(prost::Message)]
struct BodyOrBalances {
    #[prost(message, optional, tag = "1")]
    body: Option<proto::Body>,
    #[prost(message, repeated, tag = "2")]
    balances: Vec<proto::Balance>,
}

/// The first of the balances come with the first body. Any that are too many for that follow the
/// last body, so that the account makes no page too large.
fn page_of_report(mut report: Report, paging: &Paging) -> Result<GetReportResponse> {
    let account = report.account.as_mut();
    let balances = account.map_or_else(Vec::new, |account| mem::take(&mut account.balances));
    let mut runs = runs_within(PAGE_BYTES / 4, balances).into_iter();

    let mut items = Vec::new();
    for body in mem::take(&mut report.bodies) {
        let first_run = if items.is_empty() { runs.next() } else { None };
        items.push(BodyOrBalances {
            body: Some(body),
            balances: first_run.unwrap_or_default(),
        });
    }
    items.extend(runs.map(|balances| BodyOrBalances {
        body: None,
        balances,
    }));

    let page = paging.cut(items)?;
    for item in page.items {
        report.bodies.extend(item.body);
        if let Some(account) = &mut report.account {
            account.balances.extend(item.balances);
        }
    }

    Ok(GetReportResponse {
        report: Some(report),
        next_page_token: page.next_token,
    })
}

pub fn get_plan_structure(
    call: &AssemblyCall,
    request: GetPlanStructureRequest,
) -> Result<GetPlanStructureResponse> {
    let state = call.state();
    let cycle = requested::cycle(&state.timeline, request.cycle)?;
    let sealed = state.sealed_cycle(cycle)?;
    let settings = &cycle.settings;
    let plan = sealed.plan.as_ref().ok_or(DrawRefusal::NoPlan)?;

    // The centres of a coarsened plan are cells.
    let snapshot = state.snapshot(&sealed.view);
    let committed = &snapshot.population;
    let coarsening = Coarsening::of_plan(cycle.version, plan, committed, settings.seats());
    let planned_on = match &coarsening {
        Some(coarsening) => &coarsening.cells,
        None => committed,
    };

    let group_to_wire = |group: &Outline| {
        let profile = planned_on.profile_of(group.centre);
        let values = state.register.profiles(&snapshot).values(profile);
        proto::Group {
            centre: wording::describe_profile(&settings.features, &values),
            radius: group.radius,
            sites: group.sites,
            mass: group.mass,
            parent: group.parent.map(link_to_wire),
        }
    };

    let mut levels = Vec::new();
    for level in &plan.levels {
        levels.push(proto::Level {
            seats: level.seats,
            person_weight: level.person_weight,
            groups: level.groups.iter().map(group_to_wire).collect(),
        });
    }

    let whole = GetPlanStructureResponse {
        method: method_to_wire(settings.method).into(),
        levels,
        chains: plan.chains.iter().map(chain_to_wire).collect(),
        next_page_token: String::new(),
    };
    let paging = Paging::new(request.page_size, &request.page_token, cycle.number())?;
    page_of_structure(whole, &paging)
}

/// One item of a plan's structure, for paging: a group with the index of its level, or a chain.
#[derive(prost::Message)]
struct GroupOrChain {
    #[prost(uint32, tag = "1")]
    level: u32,
    #[prost(message, optional, tag = "2")]
    group: Option<proto::Group>,
    #[prost(message, optional, tag = "3")]
    chain: Option<proto::Chain>,
}

/// The groups come first, level by level, and then the chains.
fn page_of_structure(
    mut structure: GetPlanStructureResponse,
    paging: &Paging,
) -> Result<GetPlanStructureResponse> {
    let mut items = Vec::new();
    for (index, level) in (0..).zip(&mut structure.levels) {
        items.extend(level.groups.drain(..).map(|group| GroupOrChain {
            level: index,
            group: Some(group),
            chain: None,
        }));
    }
    items.extend(structure.chains.drain(..).map(|chain| GroupOrChain {
        chain: Some(chain),
        ..GroupOrChain::default()
    }));

    let page = paging.cut(items)?;
    for item in page.items {
        if let Some(group) = item.group {
            structure.levels[item.level.to_usize()].groups.push(group);
        }
        structure.chains.extend(item.chain);
    }

    structure.next_page_token = page.next_token;
    Ok(structure)
}

fn chain_to_wire(chain: &Chain) -> proto::Chain {
    proto::Chain {
        links: chain.links.iter().copied().map(link_to_wire).collect(),
    }
}

/// A plan counts levels and groups from 0, and the wire from 1.
fn link_to_wire((level, group): (u32, u32)) -> GroupRef {
    GroupRef {
        level: level + 1,
        group: group + 1,
    }
}

#[cfg(test)]
mod tests {
    use prost::Message;

    use super::*;

    #[test]
    fn a_large_account_is_spread_over_pages_that_add_up() {
        let balance = |number| proto::Balance {
            value: format!("{number:01000}"),
            ..Default::default()
        };
        let balances: Vec<_> = (0..3_000).map(balance).collect();
        let whole = Report {
            bodies: vec![proto::Body::default(); 3],
            account: Some(proto::Account {
                balances: balances.clone(),
                ..Default::default()
            }),
            ..Default::default()
        };

        let mut joined = Vec::new();
        let mut bodies = 0;
        let mut token = String::new();
        loop {
            let page =
                page_of_report(whole.clone(), &Paging::new(100, &token, ()).unwrap()).unwrap();
            assert!(page.encoded_len() <= PAGE_BYTES);

            let report = page.report.unwrap();
            bodies += report.bodies.len();
            joined.extend(report.account.unwrap().balances);
            token = page.next_page_token;
            if token.is_empty() {
                break;
            }
        }
        assert_eq!(bodies, 3);
        assert!(joined == balances);
    }
}
