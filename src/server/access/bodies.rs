//! The bodies of a call that has passed the gate: they keep it within its limits for as long as it lasts.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::response::Response;
use http::HeaderMap;
use hyper::body::{Frame, SizeHint};
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, Sleep};
use tonic::Status;

use crate::error::{Code, Error};
use crate::limits;
use crate::server::metrics::Call;

/// Resolves, with the reason, when a stream must end.
pub type Ending = Pin<Box<dyn Future<Output = Error> + Send>>;

type Polled<E> = Poll<Option<Result<Frame<Bytes>, E>>>;

fn ended(ending: &mut Option<Ending>, context: &mut Context<'_>) -> Option<Error> {
    let Poll::Ready(reason) = ending.as_mut()?.as_mut().poll(context) else {
        return None;
    };
    *ending = None;
    Some(reason)
}

/// A request's body. With a token it may take any time, if it never pauses for long; without, it must be short and prompt.
pub struct Upload {
    inner: Body,
    ending: Option<Ending>,
    signed_in: bool,
    bytes: usize,
    patience: Duration,
    deadline: Pin<Box<Sleep>>,
    /// Whether `deadline` runs. Time in which the daemon is not reading does not count against the client.
    waiting: bool,
    failure: Option<Status>,
}

impl Upload {
    pub fn new(inner: Body, patience: Duration, signed_in: bool, ending: Option<Ending>) -> Self {
        let deadline = Box::pin(tokio::time::sleep(patience));
        Self {
            inner,
            ending,
            signed_in,
            bytes: 0,
            patience,
            deadline,
            waiting: false,
            failure: None,
        }
    }

    fn next(&mut self, context: &mut Context<'_>) -> Polled<Status> {
        if let Some(reason) = ended(&mut self.ending, context) {
            return Poll::Ready(Some(Err(reason.into())));
        }
        let Poll::Ready(frame) = Pin::new(&mut self.inner).poll_frame(context) else {
            if !std::mem::replace(&mut self.waiting, true) {
                self.deadline.as_mut().reset(Instant::now() + self.patience);
            }
            ready!(self.deadline.as_mut().poll(context));
            let cause = format!(
                "the request did not arrive within {} s",
                self.patience.as_secs()
            );
            return Poll::Ready(Some(Err(Status::deadline_exceeded(cause))));
        };
        self.waiting &= !self.signed_in;
        Poll::Ready(frame.map(|frame| {
            // tonic would take a cancelled upload for a finished one, and half a register would be enrolled.
            let frame = frame.map_err(|_| Status::aborted("the request was cut off"))?;
            self.bytes = self
                .bytes
                .saturating_add(frame.data_ref().map_or(0, Bytes::len));
            if !self.signed_in && self.bytes > limits::ANONYMOUS_REQUEST_BYTES {
                let cause = format!(
                    "a request without a token is limited to {} bytes",
                    limits::ANONYMOUS_REQUEST_BYTES
                );
                return Err(Error::worded(Code::LimitExceeded, cause, "send less").into());
            }
            Ok(frame)
        }))
    }
}

impl HttpBody for Upload {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Polled<Status> {
        // A failure stays one, so that no reader can mistake what follows for a clean end.
        if let Some(failure) = &self.failure {
            return Poll::Ready(Some(Err(failure.clone())));
        }
        let frame = ready!(self.next(context));
        self.failure = frame
            .as_ref()
            .and_then(|frame| frame.as_ref().err().cloned());
        Poll::Ready(frame)
    }
}

/// A response's body. It notes how the call ends, and ends it early if it must.
pub struct Answer {
    inner: Body,
    call: Call,
    ending: Option<Ending>,
    _turn: Option<OwnedSemaphorePermit>,
}

impl Answer {
    pub fn wrap(
        response: Response,
        mut call: Call,
        ending: Option<Ending>,
        turn: Option<OwnedSemaphorePermit>,
    ) -> Response {
        call.answered(response.status(), response.headers());
        let ending = ending.filter(|_| !response.body().is_end_stream());
        response.map(|inner| {
            Body::new(Self {
                inner,
                call,
                ending,
                _turn: turn,
            })
        })
    }

    fn cut_short(&mut self, reason: Error) -> Result<Frame<Bytes>, axum::Error> {
        self.inner = Body::empty();
        if !self.call.is_rpc() {
            return Err(axum::Error::new(reason));
        }
        let mut trailers = HeaderMap::new();
        Status::from(reason)
            .add_header(&mut trailers)
            .map_err(axum::Error::new)?;
        Ok(Frame::trailers(trailers))
    }
}

impl HttpBody for Answer {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Polled<axum::Error> {
        let frame = match ended(&mut self.ending, context) {
            Some(reason) => Some(self.cut_short(reason)),
            None => ready!(Pin::new(&mut self.inner).poll_frame(context)),
        };
        if let Some(trailers) = frame
            .as_ref()
            .and_then(|frame| frame.as_ref().ok()?.trailers_ref())
        {
            self.call.ended(trailers);
            self.ending = None;
        }
        Poll::Ready(frame)
    }

    fn is_end_stream(&self) -> bool {
        self.inner.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.inner.size_hint()
    }
}
