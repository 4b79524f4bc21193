//! Reads on after an early answer, so that the caller gets to see it.
//!
//! Many clients of HTTP/1 write the whole body before they read anything. If the daemon closed the
//! connection on them, they would report a broken pipe and not the refusal. Over HTTP/2 the
//! daemon would reset the stream, and curl 7.88 then throws the answer away.

use std::pin::Pin;
use std::task::{Context, Poll};
use std::time::Duration;

use axum::body::{Body, BodyDataStream, Bytes, HttpBody};
use axum::extract::Request;
use tokio::runtime::Handle;
use tokio_stream::{Stream, StreamExt};

const DRAINED_BYTES: usize = 256 << 20;
/// The listener may close the connection sooner, since it counts as idle once it is answered.
const DRAINING_TIME: Duration = Duration::from_secs(60);

/// It stands before the gate, which refuses without reading.
pub async fn drain_unread_body(request: Request) -> Request {
    let is_json_route = request.uri().path().starts_with("/api/");
    if !is_json_route || request.body().is_end_stream() {
        return request;
    }
    request.map(|body| Body::from_stream(DrainedOnDrop(Some(body.into_data_stream()))))
}

/// It holds nothing once the body has ended.
struct DrainedOnDrop(Option<BodyDataStream>);

impl Stream for DrainedOnDrop {
    type Item = Result<Bytes, axum::Error>;

    fn poll_next(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
        let Some(chunks) = &mut self.0 else {
            return Poll::Ready(None);
        };

        let polled = Pin::new(chunks).poll_next(context);
        if matches!(polled, Poll::Ready(None)) {
            self.0 = None;
        }
        polled
    }
}

impl Drop for DrainedOnDrop {
    fn drop(&mut self) {
        if let Some(chunks) = self.0.take()
            && let Ok(runtime) = Handle::try_current()
        {
            runtime.spawn(async { tokio::time::timeout(DRAINING_TIME, drain(chunks)).await });
        }
    }
}

async fn drain(mut chunks: BodyDataStream) {
    let mut bytes = 0;
    while bytes < DRAINED_BYTES
        && let Some(Ok(chunk)) = chunks.next().await
    {
        bytes += chunk.len();
    }
}

#[cfg(test)]
mod tests {
    use std::convert::Infallible;
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    #[tokio::test]
    async fn no_more_than_the_limit_is_drained() {
        let chunk = Bytes::from(vec![b' '; 1 << 20]);
        let taken = Arc::new(AtomicUsize::new(0));
        let counter = taken.clone();
        let gigabyte = tokio_stream::iter(0..1_024).map(move |_| {
            counter.fetch_add(chunk.len(), Ordering::Relaxed);
            Ok::<_, Infallible>(chunk.clone())
        });

        drain(Body::from_stream(gigabyte).into_data_stream()).await;
        assert_eq!(taken.load(Ordering::Relaxed), DRAINED_BYTES);
    }
}
