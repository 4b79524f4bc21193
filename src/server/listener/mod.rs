//! Accepts connections and speaks HTTP/1.1 and HTTP/2 on them, with or without TLS.

mod link;
pub mod tls;

use std::convert::Infallible;
use std::net::SocketAddr;
use std::pin::pin;
use std::sync::{Arc, Weak};
use std::time::Duration;

use axum::Router;
use hyper::body::Incoming;
use hyper_util::rt::{TokioExecutor, TokioIo, TokioTimer};
use hyper_util::server::conn::auto::Builder;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio_rustls::TlsAcceptor;
use tower::ServiceExt;

pub use link::Link;

use super::config::Limits;
use super::metrics::Traffic;
use crate::error::{Code, Error, Result};
use crate::limits::HEADER_BYTES;

/// How long a client that has been asked to go away gets to do so.
const FAREWELL: Duration = Duration::from_secs(1);
/// Finds peers that vanished during a long call, and keeps firewalls from forgetting a quiet stream.
const PING_INTERVAL: Duration = Duration::from_secs(60);
/// Less than the connection's, so that an upload that waits for its turn leaves room for other calls.
const STREAM_WINDOW: u32 = 256 << 10;

/// Tells everything that serves a client when the daemon stops.
#[derive(Clone, Default)]
pub struct Stopping(watch::Sender<bool>);

impl Stopping {
    pub fn begin(&self) {
        self.0.send_replace(true);
    }

    pub fn has_begun(&self) -> bool {
        *self.0.borrow()
    }

    pub async fn wait(&self) {
        // It fails only without a sender, and `self` is one.
        let _ = self.0.subscribe().wait_for(|&stopping| stopping).await;
    }
}

/// Returns the socket and the address that it got.
pub fn bind(address: SocketAddr) -> Result<(TcpListener, SocketAddr)> {
    let bound = || -> std::io::Result<_> {
        let socket = if address.is_ipv4() {
            TcpSocket::new_v4()
        } else {
            TcpSocket::new_v6()
        }?;
        // On Windows this option would let another program take the port.
        socket.set_reuseaddr(cfg!(unix))?;
        socket.set_keepalive(true)?;
        socket.bind(address)?;
        let address = socket.local_addr()?;
        Ok((socket.listen(1_024)?, address))
    };
    bound().map_err(|error| {
        Error::worded(
            Code::InvalidArgument,
            format!("cannot listen on {address}: {error}"),
            "stop whatever uses that port, or choose another address with --listen",
        )
    })
}

pub struct Listener {
    pub router: Router,
    pub tls: Option<TlsAcceptor>,
    pub limits: Limits,
    pub traffic: Arc<Traffic>,
    pub stopping: Stopping,
}

impl Listener {
    /// Serves until the daemon stops, and then lets calls in progress finish, up to the deadline.
    pub async fn run(self, socket: TcpListener) {
        let this = Arc::new(self);
        let mut connections = JoinSet::new();
        let mut links = Vec::new();
        loop {
            let accepted = tokio::select! {
                () = this.stopping.wait() => break,
                Some(_) = connections.join_next() => continue,
                accepted = socket.accept() => accepted,
            };
            match accepted {
                Ok((stream, peer)) if this.make_room(&mut links) => {
                    let link = Arc::new(Link::new(peer.ip(), this.tls.is_some()));
                    links.push(Arc::downgrade(&link));
                    connections.spawn(this.clone().connection(stream, link));
                }
                Ok(_) => this.traffic.connection_dropped("refused"),
                Err(error) => {
                    // Most likely no file can be opened, and trying again at once would spin.
                    tracing::warn!(%error, "cannot accept a connection");
                    tokio::time::sleep(Duration::from_millis(100)).await;
                }
            }
        }
        drop(socket);
        let finished = async { while connections.join_next().await.is_some() {} };
        if tokio::time::timeout(this.limits.shutdown, finished)
            .await
            .is_err()
        {
            tracing::warn!(
                connections = connections.len(),
                "calls were still in progress at the deadline"
            );
            connections.shutdown().await;
        }
    }

    /// At the limit a newcomer displaces somebody, or idle strangers could keep everybody out.
    fn make_room(&self, links: &mut Vec<Weak<Link>>) -> bool {
        links.retain(|link| link.strong_count() > 0);
        if links.len() < self.limits.connections as usize {
            return true;
        }
        let claims = links
            .iter()
            .enumerate()
            .filter_map(|(index, link)| Some((link.upgrade()?.claim()?, index)));
        let Some((_, weakest)) = claims.min() else {
            return false;
        };
        if let Some(link) = links.swap_remove(weakest).upgrade() {
            link.displace();
        }
        true
    }

    async fn connection(self: Arc<Self>, stream: TcpStream, link: Arc<Link>) {
        let _open = self.traffic.connection();
        // Only latency depends on it.
        let _ = stream.set_nodelay(true);
        let talk = async {
            let Some(tls) = &self.tls else {
                return self.speak(stream, &link).await;
            };
            let handshake = tokio::select! {
                () = self.stopping.wait() => return,
                handshake = tokio::time::timeout(self.limits.idle, tls.accept(stream)) => handshake,
            };
            match handshake {
                Ok(Ok(stream)) => self.speak(stream, &link).await,
                Ok(Err(_)) => self.traffic.connection_dropped("tls"),
                Err(_) => self.traffic.connection_dropped("idle"),
            }
        };
        tokio::select! {
            () = talk => {}
            () = link.displaced() => self.traffic.connection_dropped("displaced"),
        }
    }

    async fn speak(
        &self,
        stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static,
        link: &Arc<Link>,
    ) {
        let (router, requests_link) = (self.router.clone(), link.clone());
        let service = hyper::service::service_fn(move |mut request: http::Request<Incoming>| {
            request.extensions_mut().insert(requests_link.clone());
            let (exchange, response) = (requests_link.exchange(), router.clone().oneshot(request));
            async move { Ok::<_, Infallible>(response.await?.map(|body| exchange.reply(body))) }
        });
        let protocol = self.protocol();
        let mut connection = pin!(protocol.serve_connection(TokioIo::new(stream), service));
        let patience = tokio::select! {
            _ = &mut connection => return,
            () = self.stopping.wait() => FAREWELL,
            () = link.stalled(self.limits.idle) => {
                self.traffic.connection_dropped("idle");
                self.limits.idle
            }
        };
        // A call that crosses our goodbye on the wire is still served to its end.
        connection.as_mut().graceful_shutdown();
        let outstayed = async {
            tokio::time::sleep(FAREWELL).await;
            link.stalled(patience).await;
        };
        tokio::select! {
            _ = connection => {}
            () = outstayed => {}
        }
    }

    fn protocol(&self) -> Builder<TokioExecutor> {
        let mut builder = Builder::new(TokioExecutor::new());
        // `Link::stalled` times slow headers, for both versions alike.
        builder
            .http1()
            .header_read_timeout(None)
            .max_buf_size(HEADER_BYTES as usize);
        builder
            .http2()
            .timer(TokioTimer::new())
            .max_concurrent_streams(self.limits.streams)
            .initial_stream_window_size(STREAM_WINDOW)
            .initial_connection_window_size(4 * STREAM_WINDOW)
            .max_header_list_size(HEADER_BYTES)
            .max_send_buf_size(link::PIECE_BYTES)
            .keep_alive_interval(PING_INTERVAL)
            .keep_alive_timeout(PING_INTERVAL);
        builder
    }
}
