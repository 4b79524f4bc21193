//! `AuditService`: the log, its proofs, reports and bundles.

use std::sync::Arc;

use tonic::{Request, Response};

use super::{Answer, Call};
use crate::api::proto::audit_service_server::AuditService;
use crate::api::proto::*;
use crate::api::settings::method_to_wire;
use crate::assembly::state::Assembly;
use crate::daemon::Daemon;
use crate::daemon::status::log_entry;
use crate::daemon::work::{Answers, pieces};
use crate::error::{Code, Error, Result};
use crate::ledger::Hash;
use crate::measure;
use crate::sortition::{Outline, coarsen};
use crate::verify::bundle::Kind;

pub struct Audit(pub Arc<Daemon>);

fn bytes(hash: Hash) -> Vec<u8> {
    hash.0.to_vec()
}

#[tonic::async_trait]
impl AuditService for Audit {
    async fn list_log_entries(
        &self,
        request: Request<ListLogEntriesRequest>,
    ) -> Answer<ListLogEntriesResponse> {
        let Call {
            hosted, request, ..
        } = Call::admit(&self.0, request, |it| &it.assembly)?;
        let (timeline, page_size) = (
            hosted.stored.timeline(),
            if request.page_size == 0 {
                100
            } else {
                request.page_size.min(1_000)
            },
        );
        let (log_size, start) = (
            timeline.tree.size(),
            request.start_index.min(timeline.tree.size()),
        );
        let entries: Vec<_> = timeline.log[start as usize..]
            .iter()
            .take(page_size as usize)
            .map(|logged| log_entry(logged))
            .collect();
        let next_index = Some(start + entries.len() as u64).filter(|&next| next < log_size);
        Ok(Response::new(ListLogEntriesResponse {
            entries,
            next_index,
            log_size,
        }))
    }

    async fn get_checkpoint(
        &self,
        request: Request<GetCheckpointRequest>,
    ) -> Answer<GetCheckpointResponse> {
        let hosted = Call::admit(&self.0, request, |it| &it.assembly)?.hosted;
        let timeline = hosted.stored.timeline();
        Ok(Response::new(GetCheckpointResponse {
            checkpoint: hosted.stored.checkpoint(&timeline)?,
            verifier_key: timeline.key.clone(),
            log_size: timeline.tree.size(),
            root: bytes(timeline.tree.root()?),
        }))
    }

    async fn get_inclusion_proof(
        &self,
        request: Request<GetInclusionProofRequest>,
    ) -> Answer<GetInclusionProofResponse> {
        let Call {
            hosted, request, ..
        } = Call::admit(&self.0, request, |it| &it.assembly)?;
        let timeline = hosted.stored.timeline();
        let log_size = if request.log_size == 0 {
            timeline.tree.size()
        } else {
            request.log_size
        };
        let hashes = timeline
            .tree
            .inclusion_proof(request.index, log_size)?
            .into_iter()
            .map(bytes)
            .collect();
        let (leaf_hash, root) = (
            bytes(timeline.log[request.index as usize].leaf),
            bytes(timeline.tree.root_at(log_size)?),
        );
        Ok(Response::new(GetInclusionProofResponse {
            hashes,
            leaf_hash,
            log_size,
            root,
        }))
    }

    async fn get_consistency_proof(
        &self,
        request: Request<GetConsistencyProofRequest>,
    ) -> Answer<GetConsistencyProofResponse> {
        let Call {
            hosted, request, ..
        } = Call::admit(&self.0, request, |it| &it.assembly)?;
        let tree = &hosted.stored.timeline().tree;
        let new_size = if request.new_size == 0 {
            tree.size()
        } else {
            request.new_size
        };
        let hashes = tree
            .consistency_proof(request.old_size, new_size)?
            .into_iter()
            .map(bytes)
            .collect();
        let (old_root, new_root) = (
            bytes(tree.root_at(request.old_size)?),
            bytes(tree.root_at(new_size)?),
        );
        Ok(Response::new(GetConsistencyProofResponse {
            hashes,
            new_size,
            old_root,
            new_root,
        }))
    }

    async fn get_report(&self, request: Request<GetReportRequest>) -> Answer<GetReportResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        let hide_small = !call.caller.sees_small_counts();
        call.answer(move |hosted, _, request| {
            Ok(GetReportResponse {
                report: Some(hosted.report(request.cycle, hide_small)?),
            })
        })
        .await
    }

    async fn get_plan_structure(
        &self,
        request: Request<GetPlanStructureRequest>,
    ) -> Answer<GetPlanStructureResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.caller.require_auditor()?;
        call.answer(|hosted, _, request| structure(&hosted.stored.state(), request.cycle))
            .await
    }

    type ExportBundleStream = Answers<ExportBundleResponse>;

    async fn export_bundle(
        &self,
        request: Request<ExportBundleRequest>,
    ) -> Answer<Self::ExportBundleStream> {
        let Call {
            hosted,
            request,
            caller,
        } = Call::admit(&self.0, request, |it| &it.assembly)?;
        let kind = if request.auditor {
            caller.require_auditor().map(|()| Kind::Auditor)?
        } else {
            Kind::Public
        };
        Ok(Response::new(pieces(
            |data| ExportBundleResponse { data },
            move |out| hosted.stored.export(kind, out),
        )))
    }
}

fn structure(state: &Assembly, cycle: u32) -> Result<GetPlanStructureResponse> {
    let (sealed, settings) = (state.sealed(cycle)?, &state.timeline.cycle(cycle)?.settings);
    let plan = sealed.plan.as_ref().ok_or_else(|| {
        Error::worded(
            Code::WrongState,
            "this cycle has no plan",
            "`allot status` says what is awaited",
        )
    })?;
    let committed = state.snapshot(&sealed.view);
    let coarsening = plan
        .greatest_move
        .and_then(|_| coarsen(&committed.population, settings.seats(), &()));
    let planned_on = coarsening
        .as_ref()
        .map_or(&committed.population, |coarsening| &coarsening.cells);
    let link = |(level, group): (u32, u32)| GroupRef {
        level: level + 1,
        group: group + 1,
    };
    let group = |outline: &Outline| Group {
        centre: measure::describe(
            &settings.features,
            &state
                .register
                .profiles
                .values(planned_on.profile_of(outline.centre)),
        ),
        radius: outline.radius,
        sites: outline.sites,
        mass: outline.mass,
        parent: outline.parent.map(link),
    };
    Ok(GetPlanStructureResponse {
        method: method_to_wire(settings.method).into(),
        levels: plan
            .levels
            .iter()
            .map(|level| Level {
                seats: level.seats,
                person_weight: level.person_weight,
                groups: level.groups.iter().map(group).collect(),
            })
            .collect(),
        chains: plan
            .chains
            .iter()
            .map(|chain| Chain {
                links: chain.links.iter().copied().map(link).collect(),
            })
            .collect(),
    })
}
