//! Accepts connections, keeps their number within the limit, and ends them when the daemon stops.

mod certificates;
mod connection;
mod hangup;
mod link;
mod paced_body;
mod stopping;

use std::io;
use std::net::SocketAddr;
use std::sync::{Arc, Weak};
use std::time::Duration;

use axum::Router;
use tokio::net::{TcpListener, TcpSocket};
use tokio::task::JoinSet;

pub use self::certificates::Certificates;
pub use self::hangup::Hangup;
pub use self::link::Link;
pub use self::stopping::Stopping;
use super::config::Limits;

use super::metrics::{DropReason, Traffic};
use crate::convert::Convert;
use crate::error::{Code, Error, Result};

/// How many connections the system may hold until they are accepted.
const BACKLOG: u32 = 1_024;
const PAUSE_AFTER_FAILED_ACCEPT: Duration = Duration::from_millis(100);

/// All that is needed to serve one port.
pub struct Listener {
    pub router: Router,
    pub tls: Option<Arc<Certificates>>,
    pub limits: Limits,
    pub traffic: Arc<Traffic>,
    pub stopping: Stopping,
}

impl Listener {
    /// Serves until the daemon stops, and then lets calls in progress finish, up to the deadline.
    pub async fn run(self, socket: TcpListener) {
        let deadline = self.limits.shutdown;
        let mut connections = Arc::new(self).accept_until_stopping(socket).await;

        let all_finished = async { while connections.join_next().await.is_some() {} };
        if tokio::time::timeout(deadline, all_finished).await.is_err() {
            tracing::warn!(
                connections = connections.len(),
                "calls were still in progress at the deadline"
            );
            connections.shutdown().await;
        }
    }

    /// Closes the socket when it is done, and returns the connections that are still open.
    async fn accept_until_stopping(self: Arc<Self>, socket: TcpListener) -> JoinSet<()> {
        let mut connections = JoinSet::new();
        let mut links = Vec::new();

        loop {
            let accepted = tokio::select! {
                () = self.stopping.wait() => return connections,
                // A finished connection stays in the set until it is joined.
                Some(_) = connections.join_next() => continue,
                accepted = socket.accept() => accepted,
            };

            let (stream, peer) = match accepted {
                Ok(accepted) => accepted,
                Err(error) => {
                    // Most likely no more files can be opened, and trying again at once would spin.
                    tracing::warn!(%error, "cannot accept a connection");
                    tokio::time::sleep(PAUSE_AFTER_FAILED_ACCEPT).await;
                    continue;
                }
            };
            if !self.make_room(&mut links) {
                self.traffic.connection_dropped(DropReason::Refused);
                continue;
            }

            let link = Arc::new(Link::new(peer.ip(), self.tls.is_some()));
            links.push(Arc::downgrade(&link));
            connections.spawn(self.clone().serve_connection(stream, link));
        }
    }

    /// Returns whether there is room for one more connection.
    ///
    /// At the limit, a newcomer displaces the connection of lowest priority. Otherwise idle
    /// strangers could keep everybody out.
    fn make_room(&self, links: &mut Vec<Weak<Link>>) -> bool {
        links.retain(|link| link.strong_count() > 0);
        if links.len() < self.limits.connections.to_usize() {
            return true;
        }

        let displaceable = links
            .iter()
            .enumerate()
            .filter_map(|(at, link)| Some((link.upgrade()?.priority()?, at)));
        let Some((_, lowest)) = displaceable.min() else {
            return false;
        };

        if let Some(link) = links.swap_remove(lowest).upgrade() {
            link.displace();
        }
        true
    }
}

/// Returns the socket and the address that it got, which differs if port 0 was asked for.
pub fn bind(address: SocketAddr) -> Result<(TcpListener, SocketAddr)> {
    open_socket(address).map_err(|error| {
        Error::worded(
            Code::InvalidArgument,
            format!("cannot listen on {address}: {error}"),
            "stop whatever uses that port, or choose another address with --listen",
        )
    })
}

fn open_socket(address: SocketAddr) -> io::Result<(TcpListener, SocketAddr)> {
    let socket = match address {
        SocketAddr::V4(_) => TcpSocket::new_v4()?,
        SocketAddr::V6(_) => TcpSocket::new_v6()?,
    };
    // On Windows this option would let another program take the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.set_keepalive(true)?;
    socket.bind(address)?;

    let bound_to = socket.local_addr()?;
    Ok((socket.listen(BACKLOG)?, bound_to))
}
