//! Runs the daemon from start to stop.

use std::net::SocketAddr;
use std::sync::Arc;

use super::access::{Gate, Tokens};
use super::config::Config;
use super::listener::{self, Listener, Stopping};
use crate::daemon::Daemon;
use crate::daemon::clock::Clock;
use crate::daemon::work::blocking;
use crate::error::Result;
use crate::store::DataDir;

/// Calls `on_ready` once every assembly is loaded and the port answers, and serves until `shutdown` resolves.
pub async fn serve(
    config: Config,
    clock: Arc<dyn Clock>,
    on_ready: impl FnOnce(SocketAddr),
    shutdown: impl Future<Output = ()>,
) -> Result<()> {
    config.check()?;
    let Config {
        data,
        listen,
        tls,
        cors_origins,
        beacon,
        limits,
        ..
    } = config;
    let tls = tls.as_ref().map(listener::tls::acceptor).transpose()?;
    // The lock comes before the port: it is the better reason to give a second daemon on one directory.
    let dir = blocking(move || DataDir::open(&data)).await?;
    let (socket, address) = listener::bind(listen)?;
    let (tokens, daemon) = blocking(move || {
        Ok((
            Tokens::open(&dir, clock.now())?,
            Daemon::open(dir, clock, beacon)?,
        ))
    })
    .await?;

    let stopping = Stopping::default();
    let gate = Arc::new(Gate::new(daemon.clone(), tokens, &limits, stopping.clone()));
    let traffic = gate.traffic.clone();
    let router = super::http::router(gate, cors_origins).await?;
    daemon.start();
    on_ready(address);
    let (version, assemblies) = (env!("CARGO_PKG_VERSION"), daemon.assemblies().len());
    tracing::info!(%address, tls = tls.is_some(), version, assemblies, "serving");

    let listener = Listener {
        router,
        tls,
        limits,
        traffic,
        stopping: stopping.clone(),
    };
    tokio::join!(listener.run(socket), async {
        shutdown.await;
        tracing::info!("stopping");
        stopping.begin();
        daemon.stop();
    });
    tracing::info!("stopped");
    Ok(())
}
