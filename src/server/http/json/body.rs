//! Cuts a request's body into the texts of its messages, each no larger than a gRPC message.

use std::mem;
use std::pin::Pin;
use std::task::{Context, Poll, ready};

use axum::body::{BodyDataStream, Bytes};
use axum::extract::Request;
use http::header::{CONTENT_LENGTH, CONTENT_TYPE, TRANSFER_ENCODING};
use http::{HeaderMap, Version};
use tokio_stream::Stream;
use tonic::Status;

use crate::api::error::from_status;
use crate::api::route::Verb;
use crate::api::streams::JSON_LINES;
use crate::error::{Code, Error, Result};
use crate::limits::MESSAGE_BYTES;

pub const JSON: &str = "application/json";
/// Programs on Windows begin UTF-8 with it, and RFC 8259 lets a reader pass over it.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

/// A stream of texts. A body that breaks off gives an error, and never a shorter text.
pub struct JsonBody {
    framing: Framing,
    chunks: BodyDataStream,
    /// What is left of the last chunk.
    unread: Bytes,
    /// The text so far.
    text: Text,
    has_ended: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Framing {
    /// The address says everything.
    NoBody,
    OneMessage,
    MessageOnEachLine,
}

/// One message, not yet parsed.
pub struct Text {
    /// The line of the body on which it begins, from 1.
    pub line: usize,
    pub bytes: Vec<u8>,
}

impl JsonBody {
    /// Reads only the headers. It fails if they announce a type that the route does not take.
    pub fn of(request: Request, verb: Verb, takes_lines: bool) -> Result<Self> {
        let framing = match media_type(request.headers()).as_deref() {
            _ if !verb.has_body() || announces_no_body(&request) => Framing::NoBody,
            Some(JSON) => Framing::OneMessage,
            Some(JSON_LINES) if takes_lines => Framing::MessageOnEachLine,
            _ => return Err(wrong_type(takes_lines)),
        };

        Ok(Self {
            framing,
            chunks: request.into_body().into_data_stream(),
            unread: Bytes::new(),
            text: Text::on_line(1),
            has_ended: !verb.has_body(),
        })
    }

    /// Whether a request is complete without any text.
    pub fn may_be_empty(&self) -> bool {
        self.framing == Framing::NoBody
    }

    /// Reads up to the end of the next text, which may be blank.
    fn poll_text(&mut self, context: &mut Context<'_>) -> Poll<Result<Text>> {
        loop {
            let line_end = match self.framing {
                Framing::MessageOnEachLine => self.unread.iter().position(|&byte| byte == b'\n'),
                Framing::NoBody | Framing::OneMessage => None,
            };
            let length = line_end.unwrap_or(self.unread.len());
            if self.text.bytes.len() + length > MESSAGE_BYTES {
                return Poll::Ready(Err(too_large()));
            }
            let part = self.unread.split_to(length);
            self.text.bytes.extend_from_slice(&part);

            if line_end.is_some() {
                self.unread = self.unread.slice(1..);
                break;
            }
            let Some(chunk) = ready!(Pin::new(&mut self.chunks).poll_next(context)) else {
                self.has_ended = true;
                break;
            };
            self.unread = chunk.map_err(broken_off)?;
        }

        let next = Text::on_line(self.text.line + 1);
        Poll::Ready(Ok(mem::replace(&mut self.text, next)))
    }
}

impl Stream for JsonBody {
    type Item = Result<Text>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        while !self.has_ended {
            let mut text = ready!(self.poll_text(context))?;
            if text.bytes.starts_with(BYTE_ORDER_MARK) {
                text.bytes.drain(..BYTE_ORDER_MARK.len());
            }
            if !text.bytes.trim_ascii().is_empty() {
                return Poll::Ready(Some(Ok(text)));
            }
        }
        Poll::Ready(None)
    }
}

impl Text {
    fn on_line(line: usize) -> Self {
        let bytes = Vec::new();
        Self { line, bytes }
    }
}

/// The content type in lower case, without parameters such as the charset.
fn media_type(headers: &HeaderMap) -> Option<String> {
    let content_type = headers.get(CONTENT_TYPE)?.to_str().ok()?;
    let media_type = content_type.split(';').next()?;
    Some(media_type.trim().to_ascii_lowercase())
}

/// The headers must say so. A cancelled HTTP/2 request also seems to have an empty body, and it
/// must not be taken for a change with every field at its default.
fn announces_no_body(request: &Request) -> bool {
    let headers = request.headers();
    match headers.get(CONTENT_LENGTH) {
        Some(length) => length == "0",
        None if request.version() < Version::HTTP_2 => !headers.contains_key(TRANSFER_ENCODING),
        None => !headers.contains_key(CONTENT_TYPE),
    }
}

fn wrong_type(takes_lines: bool) -> Error {
    let mut cure = format!("send JSON, with the header `Content-Type: {JSON}`");
    if takes_lines {
        cure += &format!(", or one message on each line with `Content-Type: {JSON_LINES}`");
    }
    let cause = "this address does not take a body of that type";
    Error::worded(Code::InvalidArgument, cause, cure)
}

fn too_large() -> Error {
    Error::worded(
        Code::LimitExceeded,
        format!("a message is limited to {MESSAGE_BYTES} bytes"),
        format!("send less at a time; a large register goes as several lines of {JSON_LINES}"),
    )
}

/// The gate gives its reasons for ending a body as gRPC statuses.
fn broken_off(error: axum::Error) -> Error {
    let status = Status::from_error(error.into_inner());
    match status.code() {
        tonic::Code::Aborted | tonic::Code::DeadlineExceeded => {
            Error::worded(Code::InvalidArgument, status.message(), "send it again")
        }
        _ => from_status(status),
    }
}
