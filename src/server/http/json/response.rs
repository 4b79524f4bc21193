//! Writes an operation's response as JSON, lines of JSON, text or a file.

use std::convert::Infallible;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use prost::Message;
use serde::Serialize;
use tokio_stream::StreamExt;

use super::body::JSON;
use crate::api::route::Rendering;
use crate::api::streams::{ApiResponse, JSON_LINES, MessageStream};
use crate::error::{Error, Result};
use crate::server::access::refusal;

/// A response's messages, each as the bytes that stand for it.
type Pieces = MessageStream<Vec<u8>>;

pub async fn render<T: ApiResponse>(
    response: T,
    rendering: Rendering,
    assembly: &str,
) -> Result<Response> {
    let messages = response.into_messages();
    let pieces = Box::pin(messages.map(move |message| encode(&message?, rendering)));

    match rendering {
        Rendering::Json if T::STREAMS => Ok(lines(pieces)),
        Rendering::Json => whole(pieces, JSON).await,
        Rendering::Text => whole(pieces, "text/plain; charset=utf-8").await,
        // The door has found the assembly, so its name is fit for a header.
        Rendering::File { name } => file(pieces, name.replace("{assembly}", assembly)).await,
    }
}

fn encode(message: &(impl Message + Serialize), rendering: Rendering) -> Result<Vec<u8>> {
    let encoded = match rendering {
        Rendering::Json => serde_json::to_vec(message).ok(),
        Rendering::Text | Rendering::File { .. } => first_field(message),
    };
    encoded.ok_or_else(|| Error::internal("cannot write an answer"))
}

/// Any message whose field number 1 is text or bytes can be read as this one.
#[derive(Message)]
struct FirstField {
    #[prost(bytes = "vec", tag = "1")]
    bytes: Vec<u8>,
}

fn first_field(message: &impl Message) -> Option<Vec<u8>> {
    let first = FirstField::decode(message.encode_to_vec().as_slice()).ok()?;
    Some(first.bytes)
}

async fn whole(mut pieces: Pieces, content_type: &'static str) -> Result<Response> {
    let only = pieces.next().await.transpose()?.unwrap_or_default();
    Ok(([(CONTENT_TYPE, content_type)], only).into_response())
}

/// A failure before the first byte gets its proper status. A later one breaks the transfer off.
async fn file(mut pieces: Pieces, name: String) -> Result<Response> {
    let first = pieces.next().await.transpose()?.unwrap_or_default();
    let bytes = tokio_stream::once(Ok(first)).chain(pieces);

    let disposition = format!("attachment; filename=\"{name}\"");
    let headers = [
        (CONTENT_TYPE, "application/octet-stream"),
        (CONTENT_DISPOSITION, &disposition),
    ];
    Ok((headers, Body::from_stream(bytes)).into_response())
}

/// Each message is a line `{"result":…}`. The last line is `{"done":true}` or `{"error":…}`.
fn lines(pieces: Pieces) -> Response {
    let pieces_then_end = pieces.map(Some).chain(tokio_stream::once(None));

    let mut has_failed = false;
    let lines = pieces_then_end.map_while(move |piece| {
        let line = match piece {
            _ if has_failed => return None,
            Some(Ok(message)) => [b"{\"result\":", message.as_slice(), b"}\n"].concat(),
            Some(Err(error)) => {
                has_failed = true;
                refusal::json_line(&error)
            }
            None => b"{\"done\":true}\n".to_vec(),
        };
        Some(Ok::<_, Infallible>(line))
    });
    ([(CONTENT_TYPE, JSON_LINES)], Body::from_stream(lines)).into_response()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn lines_that_end_in_an_error_never_say_done() {
        let pieces = [Ok(b"{}".to_vec()), Err(Error::internal("it broke"))];
        let body = lines(Box::pin(tokio_stream::iter(pieces))).into_body();
        let bytes = axum::body::to_bytes(body, usize::MAX).await.unwrap();

        let lines: Vec<&str> = str::from_utf8(&bytes).unwrap().lines().collect();
        assert_eq!(lines.len(), 2);
        assert_eq!(lines[0], r#"{"result":{}}"#);
        assert!(lines[1].starts_with(r#"{"error":"#), "{}", lines[1]);
    }
}
