//! `allot serve`: the daemon as a process, with its logs, signals and word to systemd.

use std::io::Write;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;

use crate::daemon::clock::SystemClock;
use crate::error::{Error, Result};
use crate::server::config::{LogFormat, LogLevel, Options};

const NOTES: &str = "One port serves gRPC, the JSON API, metrics and the dashboard. The first start writes the admin's \
                     token to DIR/admin.token. Flags override variables, which override the config file.";

#[derive(Debug, clap::Args)]
#[command(after_help = NOTES)]
#[command(group = clap::ArgGroup::new("place").args(["config", "data"]).required(true).multiple(true))]
pub struct Args {
    /// A TOML file with any of these settings, named as in idle_timeout for ALLOT_IDLE_TIMEOUT
    #[arg(long, env = "ALLOT_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    /// Check the settings and the TLS files, and start nothing
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    options: Options,
}

pub async fn run(args: Args) -> Result<()> {
    let file = args.config.as_deref().map(Options::read).transpose()?;
    let options = args.options.over(file.unwrap_or_default());
    let (format, level) = (
        options.log_format.unwrap_or_default(),
        options.log_level.unwrap_or_default(),
    );
    let config = options.into_config()?;
    if args.check {
        config.check()?;
        let scheme = if config.tls.is_some() {
            "https"
        } else {
            "http"
        };
        say(&format!(
            "the settings are sound: {scheme}://{}, data in {}",
            config.listen,
            config.data.display()
        ));
        return Ok(());
    }
    start_logging(format, level);
    let signal = system::stop_signal()
        .map_err(|error| Error::internal(format!("cannot handle signals: {error}")))?;
    let ready = |address: SocketAddr| {
        say(&format!("listening on {address}"));
        system::ready();
    };
    crate::server::serve(config, Arc::new(SystemClock), ready, signal).await
}

/// A closed stdout must not stop a daemon.
fn say(line: &str) {
    let _ = writeln!(std::io::stdout(), "{line}");
}

fn start_logging(format: LogFormat, level: LogLevel) {
    let level = match level {
        LogLevel::Error => Level::ERROR,
        LogLevel::Warn => Level::WARN,
        LogLevel::Info => Level::INFO,
        LogLevel::Debug => Level::DEBUG,
    };
    // Only our own lines: libraries trace headers and stored values.
    let logs = tracing_subscriber::registry().with(Targets::new().with_target("allot", level));
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(std::io::stderr)
        .with_ansi(false)
        .with_target(false)
        .log_internal_errors(false);
    // It fails only if a program that embeds us has a subscriber already.
    let _ = match format {
        LogFormat::Text => logs.with(lines).try_init(),
        LogFormat::Json => logs.with(lines.json().flatten_event(true)).try_init(),
    };
}

#[cfg(unix)]
pub(super) mod system {
    use sd_notify::NotifyState;
    use tokio::signal::unix::{SignalKind, signal};

    /// The handlers are in place when this returns, so that no early signal is missed.
    pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
        let (mut terminate, mut interrupt) = (
            signal(SignalKind::terminate())?,
            signal(SignalKind::interrupt())?,
        );
        Ok(async move {
            tokio::select! {
                _ = terminate.recv() => {}
                _ = interrupt.recv() => {}
            }
            notify(NotifyState::Stopping);
        })
    }

    pub fn ready() {
        notify(NotifyState::Ready);
    }

    fn notify(state: NotifyState) {
        if let Err(error) = sd_notify::notify(&[state]) {
            tracing::warn!(%error, "cannot notify systemd");
        }
    }
}

#[cfg(not(unix))]
pub(super) mod system {
    pub fn stop_signal() -> std::io::Result<impl Future<Output = ()>> {
        let mut interrupt = tokio::signal::windows::ctrl_c()?;
        Ok(async move { interrupt.recv().await.unwrap_or_default() })
    }

    pub fn ready() {}
}
