//! `AdminService`: tokens, publication and backups.

use std::fs::File;
use std::io::{BufWriter, Read, Seek, Write};
use std::sync::Arc;

use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};

use crate::error::{Code, Error, Result};
use crate::proto;
use crate::proto::admin_service_server::AdminService;
use crate::server::access::{Caller, Record, Role, Tokens};
use crate::server::blocking;
use crate::server::daemon::Daemon;

const PIECE_BYTES: u64 = 256 * 1_024;

pub struct Admin {
    pub daemon: Arc<Daemon>,
    pub tokens: Arc<Tokens>,
}

fn open<T>(request: Request<T>) -> Result<(Caller, T)> {
    let caller = request.extensions().get::<Caller>().cloned();
    Ok((caller.ok_or_else(|| Error::internal("a call has bypassed the gate"))?, request.into_inner()))
}

#[tonic::async_trait]
impl AdminService for Admin {
    async fn create_token(
        &self,
        request: Request<proto::CreateTokenRequest>,
    ) -> Result<Response<proto::CreateTokenResponse>, Status> {
        let (caller, request) = open(request)?;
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
        Ok(Response::new(proto::CreateTokenResponse { token: Some(record.into()), secret }))
    }

    async fn list_tokens(
        &self,
        request: Request<proto::ListTokensRequest>,
    ) -> Result<Response<proto::ListTokensResponse>, Status> {
        let (caller, _) = open(request)?;
        let tokens = self.tokens.list(&caller).into_iter().map(Into::into).collect();
        Ok(Response::new(proto::ListTokensResponse { tokens }))
    }

    async fn revoke_token(
        &self,
        request: Request<proto::RevokeTokenRequest>,
    ) -> Result<Response<proto::RevokeTokenResponse>, Status> {
        let (caller, request) = open(request)?;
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
    ) -> Result<Response<proto::SetPublishedResponse>, Status> {
        let (caller, request) = open(request)?;
        let assembly = self.daemon.assembly(&caller, &request.assembly)?;
        blocking(move || assembly.set_published(caller.name(), request.published)).await?;
        Ok(Response::new(proto::SetPublishedResponse {}))
    }

    type BackupStream = ReceiverStream<Result<proto::BackupResponse, Status>>;

    async fn backup(&self, request: Request<proto::BackupRequest>) -> Result<Response<Self::BackupStream>, Status> {
        open(request)?.0.require_unscoped()?;
        let daemon = self.daemon.clone();
        let mut copy = blocking(move || spool(&daemon)).await?;
        let (sender, receiver) = mpsc::channel(2);
        tokio::task::spawn_blocking(move || {
            loop {
                let mut data = Vec::new();
                let piece = match Read::by_ref(&mut copy).take(PIECE_BYTES).read_to_end(&mut data) {
                    Ok(0) => return,
                    Ok(_) => Ok(proto::BackupResponse { data }),
                    Err(error) => Err(Error::file("read", "the backup's copy".as_ref(), error).into()),
                };
                let failed = piece.is_err();
                if sender.blocking_send(piece).is_err() || failed {
                    return;
                }
            }
        });
        Ok(Response::new(ReceiverStream::new(receiver)))
    }
}

/// Changes wait while a backup is taken, so it goes to a nameless file and not at the client's pace.
fn spool(daemon: &Daemon) -> Result<File> {
    let folder = daemon.dir().path();
    let failed = |error| Error::file("write a backup in", folder, error);
    let mut file = tempfile::tempfile_in(folder).map_err(failed)?;
    let mut writer = BufWriter::new(&file);
    daemon.backup(&mut writer)?;
    writer.flush().map_err(failed)?;
    drop(writer);
    file.rewind().map_err(failed)?;
    Ok(file)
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
            proto::Role::Unspecified => Err(Error::new(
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
