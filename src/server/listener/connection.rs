//! Speaks HTTP/1.1 or HTTP/2 on one connection, with or without TLS.

use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use http::{Request, Response};
use hyper::body::Incoming;
use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tower::ServiceExt;

use super::Listener;
use super::link::Link;
use super::paced_body::{PIECE_BYTES, PacedBody};
use crate::convert::Convert;
use crate::limits::HEADER_BYTES;
use crate::server::metrics::DropReason;

/// How long a client that has been asked to close its connection gets to do so.
const CLOSING_TIME: Duration = Duration::from_secs(1);
/// Pings find peers that vanished during a long call, and keep firewalls from forgetting a quiet
/// stream.
const PING_INTERVAL: Duration = Duration::from_secs(60);
/// HTTP/2's flow control window for one call. It is less than the connection's, so that an upload
/// that waits for its turn leaves room for other calls.
const STREAM_WINDOW: u32 = 256 << 10;
const CONNECTION_WINDOW: u32 = 4 * STREAM_WINDOW;

impl Listener {
    /// Serves a connection until it ends, or until a newcomer displaces it.
    pub(super) async fn serve_connection(self: Arc<Self>, stream: TcpStream, link: Arc<Link>) {
        let _counted_as_open = self.traffic.connection_opened();
        // A failure here costs only latency.
        let _ = stream.set_nodelay(true);

        tokio::select! {
            () = self.serve_tcp(stream, &link) => {}
            () = link.displaced() => self.traffic.connection_dropped(DropReason::Displaced),
        }
    }

    /// Does the TLS handshake first, if the port has TLS.
    async fn serve_tcp(&self, stream: TcpStream, link: &Arc<Link>) {
        let Some(tls) = &self.tls else {
            return self.serve_http(stream, link).await;
        };

        let tls = tls.acceptor();
        let handshake = tokio::select! {
            () = self.stopping.wait() => return,
            handshake = tokio::time::timeout(self.limits.idle, tls.accept(stream)) => handshake,
        };
        match handshake {
            Ok(Ok(stream)) => self.serve_http(stream, link).await,
            Ok(Err(_failed)) => self.traffic.connection_dropped(DropReason::Tls),
            Err(_timed_out) => self.traffic.connection_dropped(DropReason::Idle),
        }
    }

    async fn serve_http(
        &self,
        stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        link: &Arc<Link>,
    ) {
        let service = service_fn({
            let router = self.router.clone();
            let link = link.clone();
            move |request| respond(&router, &link, request)
        });
        let builder = self.http_builder();
        let mut connection = pin!(builder.serve_connection(TokioIo::new(stream), service));

        // This serves until there is a reason to close. The reason decides how long the client may
        // still keep the daemon waiting.
        let patience = tokio::select! {
            _ = &mut connection => return,
            () = self.stopping.wait() => CLOSING_TIME,
            () = link.stalled(self.limits.idle) => {
                self.traffic.connection_dropped(DropReason::Idle);
                self.limits.idle
            }
        };

        // A call that is already on its way when the client is asked to close is served to its end.
        connection.as_mut().graceful_shutdown();
        let out_of_patience = async {
            tokio::time::sleep(CLOSING_TIME).await;
            link.stalled(patience).await;
        };
        tokio::select! {
            _ = connection => {}
            () = out_of_patience => {}
        }
    }

    fn http_builder(&self) -> Builder<TokioExecutor> {
        let mut builder = Builder::new(TokioExecutor::new());

        // hyper need not time slow headers, because `Link::stalled` does so for both versions.
        builder
            .http1()
            .header_read_timeout(None)
            .max_buf_size(HEADER_BYTES.to_usize());

        builder
            .http2()
            .timer(TokioTimer::new())
            .max_concurrent_streams(self.limits.streams)
            .initial_stream_window_size(STREAM_WINDOW)
            .initial_connection_window_size(CONNECTION_WINDOW)
            .max_header_list_size(HEADER_BYTES)
            .max_send_buf_size(PIECE_BYTES)
            .keep_alive_interval(PING_INTERVAL)
            .keep_alive_timeout(PING_INTERVAL);

        builder
    }
}

/// Hands a request to the router, with its link attached.
///
/// This is not an `async fn`, so that the exchange begins at once and not when first polled.
fn respond(
    router: &Router,
    link: &Arc<Link>,
    mut request: Request<Incoming>,
) -> impl Future<Output = Result<Response<PacedBody>, Infallible>> + use<> {
    request.extensions_mut().insert(link.clone());
    let exchange = link.begin_exchange();
    let response = router.clone().oneshot(request);

    async move { Ok(response.await?.map(|body| PacedBody::new(body, exchange))) }
}
