//! Requests and responses that are made of several messages.

use std::pin::Pin;
use std::time::Duration;

use prost::Message;
use serde::Serialize;
use tokio::sync::mpsc;
use tokio_stream::Stream;
use tokio_stream::wrappers::ReceiverStream;

use super::proto::{EnrollMode, EnrollRequest, NamesAssembly};
use crate::error::Result;

/// The media type of JSON with one value on each line, which is how these travel over plain HTTP.
pub const JSON_LINES: &str = "application/x-ndjson";

/// A response that is a stream of messages. An error is its last item.
pub struct Answers<M>(pub mpsc::Receiver<Result<M>>);

/// A request that is a stream of messages. The first says what the others are for.
pub struct Upload<M> {
    pub first: M,
    /// `None` marks an orderly end. If the channel closes without one, the upload was cut short.
    /// It stays open for as long as the caller waits for the answer.
    pub rest: mpsc::Receiver<Option<M>>,
}

impl<M: NamesAssembly> NamesAssembly for Upload<M> {
    fn assembly(&self) -> &str {
        self.first.assembly()
    }
}

/// The grace of an upload that may remove people, or of which nothing is known.
pub const LONG_GRACE: Duration = Duration::from_secs(1);
const SHORT_GRACE: Duration = Duration::from_millis(250);

/// The first message of an upload.
pub trait OpensUpload {
    /// How long after the upload's end a cancellation may still be on its way, and is waited for.
    fn grace(&self) -> Duration;
}

impl OpensUpload for EnrollRequest {
    fn grace(&self) -> Duration {
        if self.expected_rows.is_some() || self.dry_run {
            return Duration::ZERO;
        }
        match self.mode() {
            EnrollMode::Replace => LONG_GRACE,
            EnrollMode::Unspecified | EnrollMode::Add | EnrollMode::Update => SHORT_GRACE,
        }
    }
}

/// Tells streams from single messages.
pub trait Streams {
    const STREAMS: bool;
}

impl<M: Message> Streams for M {
    const STREAMS: bool = false;
}

impl<M> Streams for Answers<M> {
    const STREAMS: bool = true;
}

impl<M> Streams for Upload<M> {
    const STREAMS: bool = true;
}

pub type MessageStream<M> = Pin<Box<dyn Stream<Item = Result<M>> + Send>>;

/// What an operation gives. A transport can send either kind as a stream.
pub trait ApiResponse: Streams + Send + 'static {
    type Message: Message + Serialize + 'static;

    fn into_messages(self) -> MessageStream<Self::Message>;
}

impl<M: Message + Serialize + 'static> ApiResponse for M {
    type Message = M;

    fn into_messages(self) -> MessageStream<M> {
        Box::pin(tokio_stream::once(Ok(self)))
    }
}

impl<M: Message + Serialize + 'static> ApiResponse for Answers<M> {
    type Message = M;

    fn into_messages(self) -> MessageStream<M> {
        Box::pin(ReceiverStream::new(self.0))
    }
}
