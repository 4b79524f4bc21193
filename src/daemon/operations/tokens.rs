//! Making, listing and revoking tokens.

use jiff::Timestamp;

use crate::api::Role;
use crate::api::proto::{
    self, CreateTokenRequest, CreateTokenResponse, ListTokensRequest, ListTokensResponse,
    RevokeTokenRequest, RevokeTokenResponse,
};
use crate::daemon::calls::DaemonCall;
use crate::daemon::tokens::{Grant, ListedToken, TokenRecord};
use crate::error::Result;
use crate::error::daemon::TokenRefusal;
use crate::numbering::Time;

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
    if role == Role::Backup && scope.is_some() {
        return Err(TokenRefusal::ScopedBackup.into());
    }
    let expires = request.expire_time.map(Time);
    check_expiry(call, expires)?;

    let grant = Grant {
        name: &request.name,
        role,
        scope,
        expires,
    };
    let token = call.tokens.create(&grant, call.now())?;
    let by = call.caller.name();
    tracing::info!(token = request.name, %role, assembly = scope, by, "made a token");

    Ok(CreateTokenResponse {
        token: Some(token_to_wire(token.record)),
        secret: token.secret,
    })
}

fn check_expiry(call: &DaemonCall, expires: Option<Time>) -> Result<()> {
    let now = call.now();
    if let Some(time) = expires
        && (time <= now || Timestamp::from_second(time.0).is_err())
    {
        return Err(TokenRefusal::BadExpiry { time, now }.into());
    }

    // Otherwise an admin could escape their own token's expiry by making another.
    match call.caller.expires() {
        Some(limit) if expires.is_none_or(|time| time > limit) => {
            Err(TokenRefusal::OutlivesMaker { limit }.into())
        }
        _ => Ok(()),
    }
}

pub fn list_tokens(call: &DaemonCall, _: ListTokensRequest) -> Result<ListTokensResponse> {
    let listed = call.tokens.list(&call.caller);
    Ok(ListTokensResponse {
        tokens: listed.into_iter().map(listed_to_wire).collect(),
    })
}

pub fn revoke_token(call: &DaemonCall, request: RevokeTokenRequest) -> Result<RevokeTokenResponse> {
    call.tokens
        .revoke(&call.caller, &request.name, call.now())?;

    let by = call.caller.name();
    tracing::info!(token = request.name, by, "revoked a token");
    Ok(RevokeTokenResponse {})
}

fn listed_to_wire(listed: ListedToken) -> proto::Token {
    proto::Token {
        revocation_pending: listed.is_revocation_pending,
        ..token_to_wire(listed.record)
    }
}

fn token_to_wire(record: TokenRecord) -> proto::Token {
    proto::Token {
        name: record.name,
        role: proto::Role::from(record.role).into(),
        assembly: record.assembly.unwrap_or_default(),
        create_time: record.created.0,
        revoke_time: record.revoked.map(|time| time.0),
        expire_time: record.expires.map(|time| time.0),
        revocation_pending: false,
    }
}
