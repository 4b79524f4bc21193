//! Runs the daemon from start to stop.

use std::net::SocketAddr;
use std::sync::Arc;

use super::access::Gate;
use super::config::{Config, tls};
use super::http::router;
use super::listener::{self, Listener, Stopping};
use crate::daemon::clock::Clock;
use crate::daemon::work::blocking;
use crate::daemon::{Daemon, Tokens};
use crate::error::Result;

use crate::store::DataDir;

/// Calls `on_ready` once every assembly is loaded and the port answers, and serves until
/// `shutdown` resolves.
pub async fn serve(
    config: Config,
    clock: Arc<dyn Clock>,
    on_ready: impl FnOnce(SocketAddr),
    shutdown: impl Future<Output = ()>,
) -> Result<()> {
    config.check()?;
    let tls = config.tls.as_ref();
    let tls = tls.map(tls::acceptor).transpose()?;

    // The directory is locked before the port is bound. A second daemon on the same directory is
    // then told of the lock, which is the better reason.
    let dir = blocking(move || DataDir::open(&config.data)).await?;
    let (socket, address) = listener::bind(config.listen)?;
    let (tokens, daemon) = blocking(move || {
        let tokens = Tokens::open(&dir, clock.now())?;
        let daemon = Daemon::open(dir, clock, config.beacon)?;
        Ok((tokens, daemon))
    })
    .await?;

    let stopping = Stopping::default();
    let gate = Gate::new(daemon.clone(), tokens, &config.limits, stopping.clone());
    let listener = Listener {
        traffic: gate.traffic.clone(),
        router: router(Arc::new(gate), config.cors_origins)?,
        tls,
        limits: config.limits,
        stopping: stopping.clone(),
    };

    daemon.start();
    on_ready(address);
    tracing::info!(
        %address,
        tls = listener.tls.is_some(),
        version = env!("CARGO_PKG_VERSION"),
        assemblies = daemon.assemblies().len(),
        "serving"
    );

    let stop_on_request = async {
        shutdown.await;
        tracing::info!("stopping");
        stopping.begin();
        daemon.stop();
    };
    tokio::join!(listener.run(socket), stop_on_request);
    tracing::info!("stopped");
    Ok(())
}
