//! The gate that every request passes: it finds the rule, identifies the caller and applies the one to the other.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::body::Body;
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::Response;
use http::header::{AUTHORIZATION, CONTENT_TYPE};
use http::request::Parts;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::bodies::{Answer, Ending, Upload};
use super::rules::{self, Allow, Form, Rule};
use super::throttle::Throttle;
use super::{Caller, Sessions, Token, Tokens};
use crate::daemon::Daemon;
use crate::daemon::caller::token_needed;
use crate::error::{Code, Error, Result};
use crate::limits;
use crate::server::config::Limits;
use crate::server::http::refusal;
use crate::server::listener::{Link, Stopping};
use crate::server::metrics::{Call, Traffic};

/// How long the answer to one wrong token too many is held back.
const PENALTY: Duration = Duration::from_secs(1);

pub struct Gate {
    pub daemon: Arc<Daemon>,
    pub tokens: Arc<Tokens>,
    pub sessions: Sessions,
    pub traffic: Arc<Traffic>,
    pub stopping: Stopping,
    throttle: Throttle,
    /// The public queues for these, so that it cannot take the threads and memory that clerks need.
    public_turns: Arc<Semaphore>,
    idle: Duration,
}

/// A request that may pass.
struct Pass {
    token: Option<Arc<Token>>,
    turn: Option<OwnedSemaphorePermit>,
}

/// The middleware.
pub async fn guard(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Response {
    let (mut parts, body) = request.into_parts();
    let grpc = parts
        .headers
        .get(CONTENT_TYPE)
        .is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc"));
    let rule = rules::at(parts.uri.path())
        .find(|rule| rule.takes(&parts.method) && (rule.form == Form::Rpc) == grpc);
    let mut call = Call::new(gate.traffic.clone(), rule.map(|rule| rule.path), grpc);
    let Some(rule) = rule else {
        let methods: Vec<&str> = rules::at(parts.uri.path())
            .map(|rule| rule.method.as_str())
            .collect();
        return Answer::wrap(refusal::unmatched(&parts, grpc, &methods), call, None, None);
    };
    let Pass { token, turn } = match gate.admit(rule, &parts, &mut call).await {
        Ok(pass) => pass,
        Err(error) => {
            return Answer::wrap(
                refusal::refuse(rule.form, &parts.headers, error),
                call,
                None,
                None,
            );
        }
    };
    parts.extensions.insert(
        token
            .as_deref()
            .map_or_else(Caller::anonymous, Token::caller),
    );
    let ending = || rule.streams.then(|| gate.ending(token.clone()));
    let upload = Upload::new(body, gate.idle, token.is_some(), ending());
    let response = next
        .run(Request::from_parts(parts, Body::new(upload)))
        .await;
    Answer::wrap(response, call, ending(), turn)
}

impl Gate {
    pub fn new(daemon: Arc<Daemon>, tokens: Tokens, limits: &Limits, stopping: Stopping) -> Self {
        Self {
            daemon,
            tokens: Arc::new(tokens),
            sessions: Sessions::default(),
            traffic: Arc::default(),
            stopping,
            throttle: Throttle::new(limits.failed_sign_ins),
            public_turns: Arc::new(Semaphore::new(limits::PUBLIC_CALLS)),
            idle: limits.idle,
        }
    }

    /// The token with this secret. A failure counts against the address.
    pub async fn sign_in(&self, secret: &str, address: IpAddr) -> Result<Arc<Token>> {
        if let Some(token) = self.tokens.find(secret.trim()) {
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

    async fn admit(&self, rule: &Rule, request: &Parts, call: &mut Call) -> Result<Pass> {
        let link = request
            .extensions
            .get::<Arc<Link>>()
            .ok_or_else(|| Error::internal("a request has no link"))?;
        let token = self.identify(rule, request, link.address()).await?;
        let caller = token
            .as_deref()
            .map_or_else(Caller::anonymous, Token::caller);
        if token.is_some() {
            link.signed_in();
            call.made_by(caller.name());
        }
        let mut turn = None;
        match rule.allow {
            Allow::Roles(roles) => caller.require(roles)?,
            Allow::Public if token.is_none() => turn = Some(self.public_turn().await?),
            Allow::Public | Allow::Anyone => {}
        }
        Ok(Pass { token, turn })
    }

    /// Credentials that fail are refused: they never make an anonymous caller.
    async fn identify(
        &self,
        rule: &Rule,
        request: &Parts,
        address: IpAddr,
    ) -> Result<Option<Arc<Token>>> {
        if let Some(header) = request.headers.get(AUTHORIZATION) {
            let words = header.to_str().ok().and_then(|text| text.split_once(' '));
            let secret = words
                .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
                .map(|(_, secret)| secret);
            return self
                .sign_in(secret.unwrap_or_default(), address)
                .await
                .map(Some);
        }
        let Some(id) = Sessions::id(&request.headers).filter(|_| rule.takes_cookie()) else {
            return Ok(None);
        };
        let ended = || {
            Error::worded(
                Code::Unauthenticated,
                "the session has ended",
                "sign in again",
            )
        };
        self.sessions
            .token(id, self.daemon.now())
            .map(Some)
            .ok_or_else(ended)
    }

    async fn public_turn(&self) -> Result<OwnedSemaphorePermit> {
        if !self
            .daemon
            .assemblies()
            .iter()
            .any(|assembly| assembly.stored.timeline().published)
        {
            return Err(token_needed());
        }
        let turn = tokio::time::timeout(self.idle, self.public_turns.clone().acquire_owned()).await;
        turn.ok().and_then(Result::ok).ok_or_else(|| {
            Error::worded(
                Code::TooManyAttempts,
                "too many callers without a token are being served",
                "try again later",
            )
        })
    }

    fn ending(&self, token: Option<Arc<Token>>) -> Ending {
        let stopping = self.stopping.clone();
        Box::pin(async move {
            let revoked = async {
                match &token {
                    Some(token) => token.revoked().await,
                    None => std::future::pending().await,
                }
            };
            tokio::select! {
                () = revoked => {
                    Error::worded(Code::Unauthenticated, "the token has been revoked", "ask an admin for a new one")
                }
                () = stopping.wait() => {
                    Error::worded(Code::Unreachable, "the daemon is stopping", "call again when it is back")
                }
            }
        })
    }
}
