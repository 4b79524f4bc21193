//! Runs the daemon from start to stop.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use super::access::Gate;
use super::config::Config;
use super::http::router;
use super::listener::{self, Certificates, Hangup, Listener, Stopping};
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
    let hangup = Hangup::listen()?;
    let tls = config.tls.map(Certificates::read).transpose()?;

    // The directory is locked before the port is bound. A second daemon on the same directory is
    // then told of the lock, which is the better reason.
    let dir = blocking(move || DataDir::open(&config.data)).await?;
    let (socket, address) = listener::bind(config.listen)?;
    let (tokens, daemon) = blocking(move || {
        let tokens = Tokens::open(&dir, clock.now())?;
        let daemon = Daemon::open(dir, clock, config.beacon, config.witnesses)?;
        Ok((tokens, daemon))
    })
    .await?;

    let stopping = Stopping::default();
    let gate = Gate::new(daemon.clone(), tokens, &config.limits, stopping.clone());
    let tokens = gate.tokens.clone();
    let listener = Listener {
        traffic: gate.traffic.clone(),
        router: router(Arc::new(gate), config.cors_origins)?,
        tls: tls.clone(),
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
    tokio::select! {
        _ = async { tokio::join!(listener.run(socket), stop_on_request) } => {}
        () = Certificates::keep_current(tls, hangup) => {}
        () = keep_storing(&daemon, &tokens) => {}
    }

    check_token_file(&tokens).await;
    if let Err(error) = store_pending(&daemon, &tokens).await {
        tracing::error!(
            cause = error.cause(),
            "stopping with tokens not stored: repeat any revocation that failed"
        );
    }
    tracing::info!("stopped");
    Ok(())
}

/// Offers the disk again what it has refused, until it takes it. This never resolves.
async fn keep_storing(daemon: &Arc<Daemon>, tokens: &Arc<Tokens>) {
    const PAUSE: Duration = Duration::from_secs(1);
    const PAUSES_BETWEEN_CHECKS: u32 = 3_600;

    loop {
        for _ in 0..PAUSES_BETWEEN_CHECKS {
            // The first failure was reported to its caller, and one line a second would add nothing.
            drop(store_pending(daemon, tokens).await);
            tokio::time::sleep(PAUSE).await;
        }
        check_token_file(tokens).await;
    }
}

async fn check_token_file(tokens: &Arc<Tokens>) {
    let tokens = tokens.clone();
    drop(tokio::task::spawn_blocking(move || tokens.check_file()).await);
}

/// Only the tokens matter enough to fail it.
async fn store_pending(daemon: &Arc<Daemon>, tokens: &Arc<Tokens>) -> Result<()> {
    let daemon = daemon.clone();
    let tokens = tokens.clone();

    blocking(move || {
        let stored = tokens.store_pending();
        drop(daemon.last_backup.store_pending(daemon.dir()));
        stored
    })
    .await
}
