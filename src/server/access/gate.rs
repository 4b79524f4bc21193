//! The gate that every request passes. It identifies the caller, and turns away whoever has no
//! right before a byte of their body is read.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::Body;
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use http::header::{AUTHORIZATION, CONTENT_TYPE};
use http::request::Parts;
use http::{HeaderMap, HeaderValue};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::bodies::{Ending, RequestBody, ResponseBody, Sender};
use super::grace::Grace;
use super::refusal;
use super::rules::{self, Allow, Form, Rule};
use super::sessions::Sessions;
use super::throttle::Throttle;
use crate::api::access::{ANY_ROLE, Access};
use crate::daemon::{Caller, Daemon, Door, Token, Tokens};
use crate::error::{Code, Error, Result};
use crate::limits;
use crate::numbering::Time;
use crate::server::config::Limits;
use crate::server::listener::{Link, Stopping};
use crate::server::metrics::{Call, Traffic};

/// How long the answer to one wrong token too many is held back.
const PENALTY: Duration = Duration::from_secs(1);

/// What all requests share.
pub struct Gate {
    pub door: Door,
    /// For the probes and the metrics. Operations go through the door.
    pub daemon: Arc<Daemon>,
    pub sessions: Sessions,
    pub traffic: Arc<Traffic>,
    pub stopping: Stopping,
    pub tokens: Arc<Tokens>,
    throttle: Throttle,
    /// Callers without a token queue for these, so that they cannot take the threads and the
    /// memory that clerks need.
    public_slots: Arc<Semaphore>,
    idle: Duration,
}

/// A request that may pass.
struct Admitted {
    caller: Caller,
    token: Option<Arc<Token>>,
    public_slot: Option<OwnedSemaphorePermit>,
}

/// The middleware. Handlers behind it find the [`Caller`] among the request's extensions.
pub async fn guard(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Response {
    let (mut head, body) = request.into_parts();
    let is_rpc = is_grpc(&head.headers);
    let rule = rules::at(head.uri.path())
        .find(|rule| rule.takes(&head.method) && (rule.form == Form::Rpc) == is_rpc);

    let mut call = Call::new(gate.traffic.clone(), rule.map(|rule| rule.path), is_rpc);
    let Some(rule) = rule else {
        let response = if is_rpc {
            refusal::unknown_rpc()
        } else {
            refusal::unknown_route(&head)
        };
        return ResponseBody::wrap(response, call, None, None);
    };

    let admitted = match gate.admit(rule, &head, &mut call).await {
        Ok(admitted) => admitted,
        Err(error) => {
            let response = refusal::turn_away(rule, &head.headers, error);
            return ResponseBody::wrap(response, call, None, None);
        }
    };
    head.extensions.insert(admitted.caller);

    let ending = || rule.streams.then(|| gate.ending(admitted.token.clone()));
    let sender = match admitted.token {
        Some(_) => Sender::SignedIn,
        None => Sender::Anonymous,
    };
    let mut body = RequestBody::new(body, sender, gate.idle, ending());
    if rule.uploads
        && let Some(grace) = Grace::of(&head.headers)
    {
        head.extensions.insert(grace.clone());
        body.hold_end(grace);
    }

    let response = next.run(Request::from_parts(head, Body::new(body))).await;
    ResponseBody::wrap(response, call, ending(), admitted.public_slot)
}

fn is_grpc(headers: &HeaderMap) -> bool {
    let content_type = headers.get(CONTENT_TYPE);
    content_type.is_some_and(|value| value.as_bytes().starts_with(b"application/grpc"))
}

impl Gate {
    pub fn new(daemon: Arc<Daemon>, tokens: Tokens, limits: &Limits, stopping: Stopping) -> Self {
        let tokens = Arc::new(tokens);
        Self {
            door: Door::new(daemon.clone(), tokens.clone()),
            daemon,
            sessions: Sessions::default(),
            traffic: Arc::default(),
            stopping,
            tokens,
            throttle: Throttle::new(limits.failed_sign_ins),
            public_slots: Arc::new(Semaphore::new(limits::PUBLIC_CALLS)),
            idle: limits.idle,
        }
    }

    pub fn now(&self) -> Time {
        self.daemon.now()
    }

    /// The token with this secret. A failure counts against the address.
    pub async fn sign_in(&self, secret: &str, address: IpAddr) -> Result<Arc<Token>> {
        if let Some(token) = self.tokens.find(secret.trim()) {
            let checked = token.check_expiry(self.now());
            checked.inspect_err(|_| self.traffic.failed_sign_in())?;
            return Ok(token);
        }

        self.traffic.failed_sign_in();
        if !self.throttle.exceeded(address, Instant::now()) {
            return Err(Error::worded(
                Code::Unauthenticated,
                "the token is wrong or has been revoked",
                "check that it is whole and belongs to this daemon, or ask an admin for a new one",
            ));
        }

        tokio::time::sleep(PENALTY).await;
        Err(Error::worded(
            Code::TooManyAttempts,
            "the token is wrong or has been revoked, as too many from this address have been",
            "stop retrying, and ask an admin for a new one; valid tokens still work",
        ))
    }

    async fn admit(&self, rule: &Rule, head: &Parts, call: &mut Call) -> Result<Admitted> {
        let link = head.extensions.get::<Arc<Link>>();
        let link = link.ok_or_else(|| Error::internal("a request has no link"))?;

        let token = self.identify(rule, &head.headers, link.address()).await?;
        let mut caller = Caller::anonymous();
        if let Some(token) = &token {
            caller = token.caller();
            link.signed_in();
            call.made_by(caller.name());
        }

        let mut public_slot = None;
        match rule.allow {
            Allow::Anyone => {}
            Allow::AnyToken => caller.require(ANY_ROLE)?,
            Allow::CallersOf(operation) => {
                self.door.check_role(&caller, operation)?;
                if operation.access == Access::Public && token.is_none() {
                    public_slot = Some(self.public_slot().await?);
                }
            }
        }

        Ok(Admitted {
            caller,
            token,
            public_slot,
        })
    }

    /// Credentials that fail are refused. They never make an anonymous caller.
    async fn identify(
        &self,
        rule: &Rule,
        headers: &HeaderMap,
        address: IpAddr,
    ) -> Result<Option<Arc<Token>>> {
        if let Some(authorization) = headers.get(AUTHORIZATION) {
            let secret = bearer_secret(authorization).unwrap_or_default();
            return Ok(Some(self.sign_in(secret, address).await?));
        }

        let Some(session) = Sessions::id(headers).filter(|_| rule.takes_cookie) else {
            return Ok(None);
        };
        match self.sessions.token(session, self.now()) {
            Some(token) => Ok(Some(token)),
            None => Err(Error::worded(
                Code::Unauthenticated,
                "the session has ended",
                "sign in again",
            )),
        }
    }

    async fn public_slot(&self) -> Result<OwnedSemaphorePermit> {
        let queued = self.public_slots.clone().acquire_owned();
        if let Ok(Ok(slot)) = tokio::time::timeout(self.idle, queued).await {
            return Ok(slot);
        }

        Err(Error::worded(
            Code::TooManyAttempts,
            "too many callers without a token are being served",
            "try again later",
        ))
    }

    /// A stream ends when its token is revoked or expires, or the daemon stops.
    fn ending(&self, token: Option<Arc<Token>>) -> Ending {
        let stopping = self.stopping.clone();
        let daemon = self.daemon.clone();
        Box::pin(async move {
            tokio::select! {
                refusal = end_of(token, &daemon) => refusal,
                () = stopping.wait() => Error::worded(
                    Code::Unreachable,
                    "the daemon is stopping",
                    "call again when it is back",
                ),
            }
        })
    }
}

fn bearer_secret(authorization: &HeaderValue) -> Option<&str> {
    let (scheme, secret) = authorization.to_str().ok()?.split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then_some(secret)
}

/// Without a token it never resolves.
async fn end_of(token: Option<Arc<Token>>, daemon: &Daemon) -> Error {
    match token {
        Some(token) => token.ended(|| daemon.now()).await,
        None => std::future::pending().await,
    }
}
