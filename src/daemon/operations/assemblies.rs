//! Creating, listing, configuring and publishing assemblies.

use super::paging::Paging;
use crate::api::proto::{
    CreateAssemblyRequest, CreateAssemblyResponse, GetStatusRequest, GetStatusResponse,
    ListAssembliesRequest, ListAssembliesResponse, SetPublishedRequest, SetPublishedResponse,
    UpdateSettingsRequest, UpdateSettingsResponse,
};
use crate::api::settings;
use crate::assembly::command::Command;
use crate::daemon::calls::{AssemblyCall, DaemonCall};
use crate::error::Result;
use crate::error::daemon::AccessRefusal;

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
    let settings = settings::from_wire(request.settings)?;
    call.change(|turn| {
        settings.check_new(Some(&turn.timeline().settings))?;
        let act = turn.act();
        turn.writer
            .configure(&act, settings, request.empty_register)
    })?;

    let status = Some(call.status());
    Ok(UpdateSettingsResponse { status })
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
