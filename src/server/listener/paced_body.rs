//! Hands out a response in pieces, to notice a client that has stopped reading.

use std::pin::Pin;
use std::task::{Context, Poll, ready};

use axum::body::{Body, Bytes, HttpBody};
use hyper::body::{Frame, SizeHint};

use super::link::Exchange;
use crate::convert::Convert;

/// Responses go out in pieces of this size. A client must take one within the idle time.
pub const PIECE_BYTES: usize = 64 * 1_024;

type PolledFrame = Poll<Option<Result<Frame<Bytes>, axum::Error>>>;

/// A response's body. hyper asks for the next piece only when the client has made room for it, so
/// the time from handing out one piece until the next is asked for is the client's.
pub(super) struct PacedBody {
    body: Body,
    /// What is left of the body's latest frame.
    unsent: Bytes,
    exchange: Exchange,
}

impl PacedBody {
    pub fn new(body: Body, exchange: Exchange) -> Self {
        exchange.wait_for_client();
        Self {
            body,
            unsent: Bytes::new(),
            exchange,
        }
    }

    fn poll_piece(&mut self, context: &mut Context<'_>) -> PolledFrame {
        if self.unsent.is_empty() {
            self.unsent = match ready!(Pin::new(&mut self.body).poll_frame(context)) {
                Some(Ok(frame)) if frame.is_data() => frame.into_data().unwrap_or_default(),
                // Trailers, an error and the end pass through as they are.
                other => return Poll::Ready(other),
            };
        }

        let piece = self.unsent.split_to(self.unsent.len().min(PIECE_BYTES));
        Poll::Ready(Some(Ok(Frame::data(piece))))
    }
}

impl HttpBody for PacedBody {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> PolledFrame {
        let piece = self.poll_piece(context);
        match piece {
            Poll::Ready(_) => self.exchange.wait_for_client(),
            Poll::Pending => self.exchange.wait_for_daemon(),
        }
        piece
    }

    fn is_end_stream(&self) -> bool {
        self.unsent.is_empty() && self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        match self.body.size_hint().exact() {
            Some(bytes) => SizeHint::with_exact(bytes + self.unsent.len().to_u64()),
            None => SizeHint::default(),
        }
    }
}
