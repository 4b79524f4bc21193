//! `AdminService`: tokens, publication and backups.

use std::sync::Arc;

use tonic::{Request, Response};

use super::{Answer, caller};
use crate::api::proto;
use crate::api::proto::admin_service_server::AdminService;
use crate::daemon::Daemon;
use crate::daemon::work::{Answers, blocking, pieces};
use crate::error::{Code, Error, Result};
use crate::server::access::{Record, Role, Tokens};

pub struct Admin {
    pub daemon: Arc<Daemon>,
    pub tokens: Arc<Tokens>,
}

#[tonic::async_trait]
impl AdminService for Admin {
    async fn create_token(
        &self,
        request: Request<proto::CreateTokenRequest>,
    ) -> Answer<proto::CreateTokenResponse> {
        let (caller, request) = (caller(&request), request.into_inner());
        let scope = match request.assembly.as_str() {
            "" => caller.require_unscoped().map(|()| None)?,
            name => Some(self.daemon.assembly(&caller, name)?.name().to_owned()),
        };
        let role = Role::try_from(request.role())?;
        let (tokens, now) = (self.tokens.clone(), self.daemon.now());
        let (record, secret) = blocking(move || {
            let created = tokens.create(&request.name, role, scope.as_deref(), now)?;
            tracing::info!(token = request.name, %role, assembly = scope, by = caller.name(), "made a token");
            Ok(created)
        })
        .await?;
        Ok(Response::new(proto::CreateTokenResponse {
            token: Some(record.into()),
            secret,
        }))
    }

    async fn list_tokens(
        &self,
        request: Request<proto::ListTokensRequest>,
    ) -> Answer<proto::ListTokensResponse> {
        let tokens = self
            .tokens
            .list(&caller(&request))
            .into_iter()
            .map(Into::into)
            .collect();
        Ok(Response::new(proto::ListTokensResponse { tokens }))
    }

    async fn revoke_token(
        &self,
        request: Request<proto::RevokeTokenRequest>,
    ) -> Answer<proto::RevokeTokenResponse> {
        let (caller, request) = (caller(&request), request.into_inner());
        let (tokens, now) = (self.tokens.clone(), self.daemon.now());
        blocking(move || {
            tokens.revoke(&caller, &request.name, now)?;
            tracing::info!(token = request.name, by = caller.name(), "revoked a token");
            Ok(())
        })
        .await?;
        Ok(Response::new(proto::RevokeTokenResponse {}))
    }

    async fn set_published(
        &self,
        request: Request<proto::SetPublishedRequest>,
    ) -> Answer<proto::SetPublishedResponse> {
        let (caller, request) = (caller(&request), request.into_inner());
        let assembly = self.daemon.assembly(&caller, &request.assembly)?;
        blocking(move || assembly.set_published(caller.name(), request.published)).await?;
        Ok(Response::new(proto::SetPublishedResponse {}))
    }

    type BackupStream = Answers<proto::BackupResponse>;

    async fn backup(&self, request: Request<proto::BackupRequest>) -> Answer<Self::BackupStream> {
        caller(&request).require_unscoped()?;
        let daemon = self.daemon.clone();
        Ok(Response::new(pieces(
            |data| proto::BackupResponse { data },
            move |out| daemon.backup(out),
        )))
    }
}

impl From<Role> for proto::Role {
    fn from(role: Role) -> Self {
        match role {
            Role::Admin => Self::Admin,
            Role::Clerk => Self::Clerk,
            Role::Auditor => Self::Auditor,
            Role::Monitor => Self::Monitor,
        }
    }
}

impl TryFrom<proto::Role> for Role {
    type Error = Error;

    fn try_from(role: proto::Role) -> Result<Self> {
        match role {
            proto::Role::Admin => Ok(Self::Admin),
            proto::Role::Clerk => Ok(Self::Clerk),
            proto::Role::Auditor => Ok(Self::Auditor),
            proto::Role::Monitor => Ok(Self::Monitor),
            proto::Role::Unspecified => Err(Error::worded(
                Code::InvalidArgument,
                "the token has no known role",
                "choose admin, clerk, auditor or monitor",
            )),
        }
    }
}

impl From<Record> for proto::Token {
    fn from(record: Record) -> Self {
        Self {
            name: record.name,
            role: proto::Role::from(record.role).into(),
            assembly: record.assembly.unwrap_or_default(),
            create_time: record.created,
            revoke_time: record.revoked,
        }
    }
}
