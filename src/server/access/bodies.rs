//! The bodies of a call that has passed the gate. They keep it within its limits while it lasts.

use std::pin::Pin;
use std::task::{Context, Poll, ready};
use std::time::Duration;

use axum::body::{Body, Bytes, HttpBody};
use axum::response::Response;
use http::HeaderMap;
use http::header::CONTENT_TYPE;
use hyper::body::{Frame, SizeHint};
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, Sleep};
use tonic::Status;

use super::grace::Grace;
use super::refusal;
use crate::api::streams::JSON_LINES;
use crate::error::{Code, Error};
use crate::limits::ANONYMOUS_REQUEST_BYTES;
use crate::server::metrics::Call;

/// Resolves, with the reason, when a stream must end.
pub type Ending = Pin<Box<dyn Future<Output = Error> + Send>>;

type HeldEnd = Pin<Box<dyn Future<Output = Result<(), Status>> + Send>>;

type Polled<E> = Poll<Option<Result<Frame<Bytes>, E>>>;

/// Gives the reason at most once.
fn poll_ending(ending: &mut Option<Ending>, context: &mut Context<'_>) -> Option<Error> {
    let Poll::Ready(reason) = ending.as_mut()?.as_mut().poll(context) else {
        return None;
    };
    *ending = None;
    Some(reason)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sender {
    /// The body may take any time, if it never pauses for long.
    SignedIn,
    /// The body must be short, and the whole of it must come promptly.
    Anonymous,
}

/// Its errors are gRPC statuses, which tonic passes on to the caller as they are.
pub struct RequestBody {
    inner: Body,
    sender: Sender,
    ending: Option<Ending>,
    bytes_read: usize,
    patience: Duration,
    deadline: Pin<Box<Sleep>>,
    /// Whether `deadline` counts. It starts only when the daemon has to wait for the client.
    deadline_runs: bool,
    /// For an upload. It is first polled when the body has ended.
    held_end: Option<HeldEnd>,
    has_ended: bool,
    failure: Option<Status>,
}

impl RequestBody {
    pub fn new(inner: Body, sender: Sender, patience: Duration, ending: Option<Ending>) -> Self {
        Self {
            inner,
            sender,
            ending,
            bytes_read: 0,
            patience,
            deadline: Box::pin(tokio::time::sleep(patience)),
            deadline_runs: false,
            held_end: None,
            has_ended: false,
            failure: None,
        }
    }

    /// Holds back the body's end until the grace has passed.
    pub fn hold_end(&mut self, grace: Grace) {
        self.held_end = Some(Box::pin(grace.pass()));
    }

    fn poll_within_limits(&mut self, context: &mut Context<'_>) -> Polled<Status> {
        if let Some(reason) = poll_ending(&mut self.ending, context) {
            return Poll::Ready(Some(Err(reason.into())));
        }

        if self.has_ended {
            return self.poll_end(context);
        }

        let Poll::Ready(frame) = Pin::new(&mut self.inner).poll_frame(context) else {
            let too_late = ready!(self.poll_deadline(context));
            return Poll::Ready(Some(Err(too_late)));
        };
        if self.sender == Sender::SignedIn {
            self.deadline_runs = false;
        }

        match frame {
            Some(Ok(frame)) if frame.is_data() => Poll::Ready(Some(self.count(frame))),
            // tonic would take a cancelled upload for a finished one, and half a register would
            // be enrolled.
            Some(Err(_)) => Poll::Ready(Some(Err(Status::aborted("the request was cut off")))),
            // Trailers end a body too, and nothing reads them.
            Some(Ok(_)) | None => {
                self.has_ended = true;
                self.poll_end(context)
            }
        }
    }

    fn poll_end(&mut self, context: &mut Context<'_>) -> Polled<Status> {
        let Some(held_end) = &mut self.held_end else {
            return Poll::Ready(None);
        };

        let passed = ready!(held_end.as_mut().poll(context));
        self.held_end = None;
        Poll::Ready(passed.err().map(Err))
    }

    fn poll_deadline(&mut self, context: &mut Context<'_>) -> Poll<Status> {
        if !self.deadline_runs {
            self.deadline_runs = true;
            self.deadline.as_mut().reset(Instant::now() + self.patience);
        }
        ready!(self.deadline.as_mut().poll(context));

        let seconds = self.patience.as_secs();
        let cause = format!("the request did not arrive within {seconds} s");
        Poll::Ready(Status::deadline_exceeded(cause))
    }

    fn count(&mut self, frame: Frame<Bytes>) -> Result<Frame<Bytes>, Status> {
        let bytes = frame.data_ref().map_or(0, Bytes::len);
        self.bytes_read = self.bytes_read.saturating_add(bytes);

        if self.sender == Sender::Anonymous && self.bytes_read > ANONYMOUS_REQUEST_BYTES {
            let cause =
                format!("a request without a token is limited to {ANONYMOUS_REQUEST_BYTES} bytes");
            return Err(Error::worded(Code::LimitExceeded, cause, "send less").into());
        }
        Ok(frame)
    }
}

impl HttpBody for RequestBody {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Polled<Status> {
        // A failure stays one, so that no reader can mistake what follows for a clean end.
        if let Some(failure) = &self.failure {
            return Poll::Ready(Some(Err(failure.clone())));
        }

        let frame = ready!(self.poll_within_limits(context));
        if let Some(Err(failure)) = &frame {
            self.failure = Some(failure.clone());
        }
        Poll::Ready(frame)
    }
}

/// It notes how the call ends, and ends it early if it must.
pub struct ResponseBody {
    inner: Body,
    call: Call,
    ending: Option<Ending>,
    is_json_lines: bool,
    /// Held until the whole answer is sent.
    _public_slot: Option<OwnedSemaphorePermit>,
}

impl ResponseBody {
    pub fn wrap(
        response: Response,
        mut call: Call,
        ending: Option<Ending>,
        public_slot: Option<OwnedSemaphorePermit>,
    ) -> Response {
        call.answered(response.status(), response.headers());
        let content_type = response.headers().get(CONTENT_TYPE);
        let is_json_lines = content_type.is_some_and(|value| value == JSON_LINES);

        response.map(|inner| {
            Body::new(Self {
                ending: ending.filter(|_| !inner.is_end_stream()),
                inner,
                call,
                is_json_lines,
                _public_slot: public_slot,
            })
        })
    }

    /// Drops the rest of the answer, and gives a last frame that says why.
    fn cut_short(&mut self, reason: Error) -> Result<Frame<Bytes>, axum::Error> {
        self.inner = Body::empty();

        if self.call.is_rpc() {
            let mut trailers = HeaderMap::new();
            let status = Status::from(reason);
            status.add_header(&mut trailers).map_err(axum::Error::new)?;
            Ok(Frame::trailers(trailers))
        } else if self.is_json_lines {
            Ok(Frame::data(refusal::json_line(&reason).into()))
        } else {
            // A file has no room for a reason, so the transfer itself has to fail.
            Err(axum::Error::new(reason))
        }
    }
}

impl HttpBody for ResponseBody {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Polled<axum::Error> {
        let frame = match poll_ending(&mut self.ending, context) {
            Some(reason) => Some(self.cut_short(reason)),
            None => ready!(Pin::new(&mut self.inner).poll_frame(context)),
        };

        if let Some(Ok(frame)) = &frame
            && let Some(trailers) = frame.trailers_ref()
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
