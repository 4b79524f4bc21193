//! One connection's state: whose turn it is, so that a slow client can be told from a long call.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use hyper::body::{Frame, SizeHint};
use tokio::sync::Notify;
use tokio::time::Instant;

/// Responses go out in pieces of this size. A client must take one within the idle time.
pub const PIECE_BYTES: usize = 64 * 1_024;

pub struct Link {
    address: IpAddr,
    encrypted: bool,
    state: Mutex<State>,
    displaced: Notify,
}

struct State {
    signed_in: bool,
    /// When the connection was opened, or a request last began or ended.
    last_active: Instant,
    /// For each request in progress, since when its response has waited for the client to read on.
    exchanges: BTreeMap<u64, Option<Instant>>,
    begun: u64,
}

impl Link {
    pub(super) fn new(address: IpAddr, encrypted: bool) -> Self {
        let state = State {
            signed_in: false,
            last_active: Instant::now(),
            exchanges: BTreeMap::new(),
            begun: 0,
        };
        Self {
            address,
            encrypted,
            state: Mutex::new(state),
            displaced: Notify::new(),
        }
    }

    pub fn address(&self) -> IpAddr {
        self.address
    }

    pub fn is_encrypted(&self) -> bool {
        self.encrypted
    }

    /// Notes that a valid token came over this connection.
    pub fn signed_in(&self) {
        self.state().signed_in = true;
    }

    /// Its claim to stay when connections run out: the least goes first. `None` while a token's call is in progress.
    pub(super) fn claim(&self) -> Option<(bool, Instant)> {
        let state = self.state();
        (!state.signed_in || state.exchanges.is_empty())
            .then_some((state.signed_in, state.last_active))
    }

    pub(super) fn displace(&self) {
        self.displaced.notify_one();
    }

    pub(super) async fn displaced(&self) {
        self.displaced.notified().await;
    }

    /// Resolves once the client has, for `patience`, sent no whole request or left a response unread.
    pub(super) async fn stalled(&self, patience: Duration) {
        loop {
            let now = Instant::now();
            let deadline = self.waiting_since().unwrap_or(now) + patience;
            if deadline <= now {
                return;
            }
            tokio::time::sleep_until(deadline).await;
        }
    }

    fn waiting_since(&self) -> Option<Instant> {
        let state = self.state();
        if state.exchanges.is_empty() {
            return Some(state.last_active);
        }
        state.exchanges.values().flatten().min().copied()
    }

    pub(super) fn exchange(self: &Arc<Self>) -> Exchange {
        let mut state = self.state();
        let id = state.begun;
        state.begun += 1;
        state.last_active = Instant::now();
        state.exchanges.insert(id, None);
        Exchange {
            link: self.clone(),
            id,
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A request, from its headers to the end of its response.
pub struct Exchange {
    link: Arc<Link>,
    id: u64,
}

impl Exchange {
    pub fn reply(self, body: Body) -> Reply {
        self.clients_turn(true);
        Reply {
            body,
            rest: Bytes::new(),
            exchange: self,
        }
    }

    fn clients_turn(&self, clients: bool) {
        self.link
            .state()
            .exchanges
            .insert(self.id, clients.then(Instant::now));
    }
}

impl Drop for Exchange {
    fn drop(&mut self) {
        let mut state = self.link.state();
        state.exchanges.remove(&self.id);
        state.last_active = Instant::now();
    }
}

/// A response's body. hyper asks for the next piece only when the client has made room for it.
pub struct Reply {
    body: Body,
    rest: Bytes,
    exchange: Exchange,
}

impl Reply {
    fn next_piece(
        &mut self,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        if self.rest.is_empty() {
            match std::task::ready!(Pin::new(&mut self.body).poll_frame(context)) {
                Some(Ok(frame)) if frame.is_data() => {
                    self.rest = frame.into_data().unwrap_or_default()
                }
                other => return Poll::Ready(other),
            }
        }
        Poll::Ready(Some(Ok(Frame::data(
            self.rest.split_to(self.rest.len().min(PIECE_BYTES)),
        ))))
    }
}

impl HttpBody for Reply {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        let piece = self.next_piece(context);
        self.exchange.clients_turn(piece.is_ready());
        piece
    }

    fn is_end_stream(&self) -> bool {
        self.rest.is_empty() && self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        let exact = self.body.size_hint().exact();
        exact
            .map(|bytes| SizeHint::with_exact(bytes + self.rest.len() as u64))
            .unwrap_or_default()
    }
}
