//! Creating, listing, configuring, publishing and deleting assemblies.

use super::paging::Paging;
use crate::api::proto::{
    self, CreateAssemblyRequest, CreateAssemblyResponse, DeleteAssemblyRequest,
    DeleteAssemblyResponse, DeletedAssembly, GetStatusRequest, GetStatusResponse,
    ListAssembliesRequest, ListAssembliesResponse, SetPublishedRequest, SetPublishedResponse,
    UpdateSettingsRequest, UpdateSettingsResponse,
};
use crate::api::settings;
use crate::assembly::command::Command;
use crate::assembly::settings::Settings;
use crate::daemon::calls::{AssemblyCall, DaemonCall};
use crate::error::Result;
use crate::error::daemon::AccessRefusal;
use crate::error::deletion::DeletionRefusal;
use crate::store::NewSettings;
use crate::store::deletion::Deletion;

pub fn create_assembly(
    call: &DaemonCall,
    request: CreateAssemblyRequest,
) -> Result<CreateAssemblyResponse> {
    let settings = settings::from_wire(request.settings)?;
    settings.check_new(None)?;
    let hosted = call.create_assembly(settings)?;

    let status = Some(hosted.status());
    Ok(CreateAssemblyResponse { status })
}

pub fn list_assemblies(
    call: &DaemonCall,
    request: ListAssembliesRequest,
) -> Result<ListAssembliesResponse> {
    let visible = call.assemblies();
    if visible.is_empty() && call.caller.role().is_none() {
        return Err(AccessRefusal::TokenNeeded.into());
    }

    let names: Vec<_> = visible.iter().map(|hosted| hosted.name()).collect();
    let paging = Paging::new(request.page_size, &request.page_token, names)?;
    let page = paging.cut(visible.iter().map(|hosted| hosted.status()).collect())?;

    Ok(ListAssembliesResponse {
        assemblies: page.items,
        next_page_token: page.next_token,
        unavailable: call.unavailable(),
        deleted: call.deleted().into_iter().map(deletion_to_wire).collect(),
    })
}

pub fn get_status(call: &AssemblyCall, _: GetStatusRequest) -> Result<GetStatusResponse> {
    let status = Some(call.status());
    Ok(GetStatusResponse { status })
}

pub fn update_settings(
    call: &AssemblyCall,
    request: UpdateSettingsRequest,
) -> Result<UpdateSettingsResponse> {
    let summary = call.change(|turn| {
        let new = NewSettings {
            empties_register: request.empty_register,
            ..replacement(
                request.settings,
                &turn.timeline().settings,
                request.weaken_witnesses,
            )?
        };

        let act = turn.act();
        let summary = turn.writer.configure(&act, new, request.dry_run)?;
        // New settings can end a cycle, whose secret is then owed.
        if !request.dry_run && turn.timeline().owes_secret() {
            turn.catch_up()?;
        }
        Ok(summary)
    })?;

    let warnings = &summary.enrollment.warnings;
    Ok(UpdateSettingsResponse {
        status: Some(call.status()),
        change: Some(settings::change_to_wire(&summary)),
        warnings: warnings.iter().map(ToString::to_string).collect(),
    })
}

/// The checked settings of a request that are to replace `current`.
pub(super) fn replacement(
    wire: Option<proto::Settings>,
    current: &Settings,
    may_weaken_witnesses: bool,
) -> Result<NewSettings> {
    let settings = settings::replacement_from_wire(wire, current)?;
    settings.check_new(Some(current))?;
    if !may_weaken_witnesses {
        settings.witnesses.must_not_weaken(&current.witnesses)?;
    }
    Ok(NewSettings::plain(settings))
}

pub fn set_published(
    call: &AssemblyCall,
    request: SetPublishedRequest,
) -> Result<SetPublishedResponse> {
    call.change(|turn| {
        if turn.timeline().published != request.published {
            turn.submit(Command::Publish(request.published))?;
        }
        Ok(SetPublishedResponse {})
    })
}

/// It takes a `DaemonCall`, since a damaged assembly is not hosted.
pub fn delete_assembly(
    call: &DaemonCall,
    request: DeleteAssemblyRequest,
) -> Result<DeleteAssemblyResponse> {
    let daemon = call.whole_daemon()?;
    if request.confirm_name != request.assembly {
        return Err(DeletionRefusal::Unconfirmed.into());
    }

    let reason = request.reason.trim();
    let deletion = daemon.delete(&request.assembly, call.caller.name(), reason)?;
    let removed = daemon.remove_files_of(&deletion);
    revoke_tokens_for(call, &deletion.name);
    removed?;

    let deleted = Some(deletion_to_wire(deletion));
    Ok(DeleteAssemblyResponse { deleted })
}

/// A token that a failure leaves in force reaches nothing, since the name is not given out again.
fn revoke_tokens_for(call: &DaemonCall, assembly: &str) {
    for listed in call.tokens.list(&call.caller) {
        let token = listed.record;
        if token.assembly.as_deref() == Some(assembly)
            && let Err(error) = call.tokens.revoke(&call.caller, &token.name, call.now())
        {
            let cause = error.cause();
            tracing::warn!(token = token.name, cause, "cannot store a revocation");
        }
    }
}

fn deletion_to_wire(deletion: Deletion) -> DeletedAssembly {
    DeletedAssembly {
        name: deletion.name,
        delete_time: deletion.time.0,
        actor: deletion.actor,
        reason: deletion.reason,
        verifier_key: deletion.verifier_key.unwrap_or_default(),
        checkpoint: deletion.checkpoint.unwrap_or_default(),
    }
}
