//! Making, listing and revoking tokens.

use crate::api::Role;
use crate::api::proto::{
    self, CreateTokenRequest, CreateTokenResponse, ListTokensRequest, ListTokensResponse,
    RevokeTokenRequest, RevokeTokenResponse,
};
use crate::daemon::calls::DaemonCall;
use crate::daemon::tokens::TokenRecord;
use crate::error::Result;

pub fn create_token(call: &DaemonCall, request: CreateTokenRequest) -> Result<CreateTokenResponse> {
    // Nobody can make a token that reaches further than their own.
    let scope = if request.assembly.is_empty() {
        call.caller.require_unscoped()?;
        None
    } else {
        call.assembly(&request.assembly)?;
        Some(request.assembly.as_str())
    };
    let role = Role::try_from(request.role())?;

    let token = call.tokens.create(&request.name, role, scope, call.now())?;
    let by = call.caller.name();
    tracing::info!(token = request.name, %role, assembly = scope, by, "made a token");

    Ok(CreateTokenResponse {
        token: Some(token_to_wire(token.record)),
        secret: token.secret,
    })
}

pub fn list_tokens(call: &DaemonCall, _: ListTokensRequest) -> Result<ListTokensResponse> {
    let records = call.tokens.list(&call.caller);
    Ok(ListTokensResponse {
        tokens: records.into_iter().map(token_to_wire).collect(),
    })
}

pub fn revoke_token(call: &DaemonCall, request: RevokeTokenRequest) -> Result<RevokeTokenResponse> {
    call.tokens
        .revoke(&call.caller, &request.name, call.now())?;

    let by = call.caller.name();
    tracing::info!(token = request.name, by, "revoked a token");
    Ok(RevokeTokenResponse {})
}

fn token_to_wire(record: TokenRecord) -> proto::Token {
    proto::Token {
        name: record.name,
        role: proto::Role::from(record.role).into(),
        assembly: record.assembly.unwrap_or_default(),
        create_time: record.created.0,
        revoke_time: record.revoked.map(|time| time.0),
    }
}
