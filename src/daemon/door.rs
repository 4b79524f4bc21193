//! The one way into the daemon, for gRPC, JSON and pages alike.

use std::pin::pin;
use std::sync::Arc;

use tokio::sync::mpsc;
use tokio_stream::{Stream, StreamExt};

use super::assemblies::Daemon;
use super::caller::Caller;
use super::calls::DaemonCall;
use super::operations::Served;
use super::tokens::Tokens;
use super::work::blocking;
use crate::api::access::Access;
use crate::api::operations::{ApiRequest, Operation};
use crate::api::streams::Upload;
use crate::error::daemon::AccessRefusal;
use crate::error::{Error, Result};

#[derive(Clone)]
pub struct Door {
    daemon: Arc<Daemon>,
    tokens: Arc<Tokens>,
}

impl Door {
    pub fn new(daemon: Arc<Daemon>, tokens: Arc<Tokens>) -> Self {
        Self { daemon, tokens }
    }

    /// Checks the caller's role, finds the assembly within their scope, and runs the operation's
    /// function on a blocking thread. There it runs to its end even if the caller gives up, so
    /// nobody can cut a change in half.
    pub async fn call<R: Served>(&self, caller: &Caller, request: R) -> Result<R::Response> {
        self.check_role(caller, R::OPERATION)?;

        let call = DaemonCall::new(self.daemon.clone(), self.tokens.clone(), caller.clone());
        let work = request.into_work(call)?;

        if R::OPERATION.never_waits {
            work()
        } else {
            blocking(work).await
        }
    }

    /// The first check of every call. A transport also asks before it reads a request's body.
    pub fn check_role(&self, caller: &Caller, operation: &Operation) -> Result<()> {
        let is_stranger = caller.role().is_none();
        if operation.access == Access::Public && is_stranger && !self.daemon.publishes_any() {
            return Err(AccessRefusal::TokenNeeded.into());
        }
        caller.require(operation.access)
    }

    /// Calls an operation whose request is a stream, and feeds it the messages as they arrive.
    /// If the stream fails, the operation sees it cut short, and that failure is the answer.
    pub async fn upload<M, E>(
        &self,
        caller: &Caller,
        mut messages: impl Stream<Item = Result<M, E>> + Unpin,
    ) -> Result<<Upload<M> as ApiRequest>::Response, E>
    where
        Upload<M>: Served,
        M: Default,
        E: From<Error>,
    {
        let first = messages.next().await.transpose()?.unwrap_or_default();
        let (sender, rest) = mpsc::channel(2);
        let mut answer = pin!(self.call(caller, Upload { first, rest }));

        tokio::select! {
            // The call goes first, so that nothing more is read from a caller who is refused.
            biased;
            early = &mut answer => return Ok(early?),
            forwarded = forward(messages, &sender) => forwarded?,
        }

        // `sender` lives until the answer, so that the operation can tell if its caller has gone.
        Ok(answer.await?)
    }
}

/// Sends `None` at the end only if the client ended its stream in good order.
async fn forward<M, E>(
    mut messages: impl Stream<Item = Result<M, E>> + Unpin,
    sender: &mpsc::Sender<Option<M>>,
) -> Result<(), E> {
    while let Some(message) = messages.next().await.transpose()? {
        if sender.send(Some(message)).await.is_err() {
            // The operation has stopped reading, and its answer says why.
            return Ok(());
        }
    }

    drop(sender.send(None).await);
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::Role;
    use crate::api::proto::{CommitRequest, GetStatusRequest, ListTokensRequest};
    use crate::daemon::beacon::BeaconOptions;
    use crate::daemon::clock::SystemClock;
    use crate::numbering::Time;
    use crate::store::DataDir;

    /// The server refuses these callers earlier, so no test over the port shows this.
    #[tokio::test]
    async fn the_door_checks_role_and_scope_by_itself() {
        let folder = tempfile::tempdir().unwrap();
        let dir = DataDir::open(&folder.path().join("data")).unwrap();
        let tokens = Tokens::open(&dir, Time(0)).unwrap();
        let daemon = Daemon::open(
            dir,
            Arc::new(SystemClock),
            BeaconOptions::default(),
            Default::default(),
        )
        .unwrap();
        let door = Door::new(daemon, Arc::new(tokens));

        let commit = CommitRequest {
            assembly: "eupen".into(),
            randomness: None,
        };
        for (caller, code) in [
            (Caller::anonymous(), "UNAUTHENTICATED"),
            (Caller::new("a", Role::Auditor, None), "FORBIDDEN"),
            (Caller::new("c", Role::Clerk, Some("kelmis")), "FORBIDDEN"),
            (Caller::new("c", Role::Clerk, Some("eupen")), "NOT_FOUND"),
        ] {
            let error = door.call(&caller, commit.clone()).await.unwrap_err();
            assert_eq!(error.code(), code, "{caller:?}");
        }

        let stranger = Caller::anonymous();
        let status = door.call(&stranger, GetStatusRequest::default()).await;
        assert_eq!(status.unwrap_err().code(), "UNAUTHENTICATED");

        let clerk = Caller::new("c", Role::Clerk, None);
        let tokens = door.call(&clerk, ListTokensRequest {}).await;
        assert_eq!(tokens.unwrap_err().code(), "FORBIDDEN");
    }
}
