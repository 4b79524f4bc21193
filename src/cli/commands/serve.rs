//! `serve`: the daemon as a process, with its logs.

use std::io::{self, Write};
use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;

use clap::ArgGroup;
use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::SubscriberExt;
use tracing_subscriber::util::SubscriberInitExt;

use super::Run;
use crate::cli::client::Connection;
use crate::cli::signals;
use crate::cli::terminal::warn;
use crate::daemon::clock::SystemClock;
use crate::error::Result;
use crate::server;
use crate::server::config::{Config, LogFormat, LogLevel, Options};

const NOTES: &str = "\
    One port serves gRPC, the JSON API, metrics and the dashboard. The first start writes the \
    admin's token to DIR/admin.token. Flags override variables, which override the config file.";

/// Run the daemon
#[derive(clap::Args)]
#[command(after_help = NOTES)]
#[command(group = ArgGroup::new("place").args(["config", "data"]).required(true).multiple(true))]
pub struct Serve {
    /// A TOML file with any of these settings, named as in idle_timeout for ALLOT_IDLE_TIMEOUT
    #[arg(long, env = "ALLOT_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    /// Check the settings and the TLS files, and start nothing
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    options: Options,
}

impl Run for Serve {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        let from_file = self.config.as_deref().map(Options::read).transpose()?;
        let options = self.options.over(from_file.unwrap_or_default());
        let log_format = options.log_format.unwrap_or_default();
        let log_level = options.log_level.unwrap_or_default();
        let config = options.into_config()?;

        if self.check {
            return check(&config);
        }

        start_logging(log_format, log_level);
        let stop = signals::stop_signal()?;
        let on_ready = |address: SocketAddr| {
            try_to_say(&format!("listening on {address}"));
            signals::notify_ready();
        };
        server::serve(config, Arc::new(SystemClock), on_ready, stop).await
    }
}

fn check(config: &Config) -> Result<()> {
    config.check()?;
    if let Some(files) = config.tls.as_ref().filter(|files| files.has_expired()) {
        let path = files.cert.display();
        warn(&format!("the certificate {path} has expired; renew it"));
    }

    let scheme = match config.tls {
        Some(_) => "https",
        None => "http",
    };
    try_to_say(&format!(
        "the settings are sound: {scheme}://{}, data in {}",
        config.listen,
        config.data.display()
    ));
    Ok(())
}

/// A closed stdout must not stop a daemon.
pub(super) fn try_to_say(line: &str) {
    let _ = writeln!(io::stdout(), "{line}");
}

pub(super) fn start_logging(format: LogFormat, level: LogLevel) {
    let level = match level {
        LogLevel::Error => Level::ERROR,
        LogLevel::Warn => Level::WARN,
        LogLevel::Info => Level::INFO,
        LogLevel::Debug => Level::DEBUG,
    };

    // Only our own lines are logged, because libraries trace headers and stored values.
    let logs = tracing_subscriber::registry().with(Targets::new().with_target("allot", level));
    let lines = tracing_subscriber::fmt::layer()
        .with_writer(io::stderr)
        .with_ansi(false)
        .with_target(false)
        .log_internal_errors(false);

    // This fails only if a program that embeds us has a subscriber already.
    let _ = match format {
        LogFormat::Text => logs.with(lines).try_init(),
        LogFormat::Json => logs.with(lines.json().flatten_event(true)).try_init(),
    };
}
