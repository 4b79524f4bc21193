//! `witness`: cosigns other councils' checkpoints, as a process with its logs.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Run;
use super::serve::{start_logging, try_to_say};
use super::verify::read_keys;
use crate::assembly::witnesses::is_witness_url;
use crate::cli::client::Connection;
use crate::cli::signals;
use crate::cli::terminal::{say, warn};
use crate::daemon::clock::{Clock, SystemClock};
use crate::error::witness::WitnessRefusal;
use crate::error::{Error, Result};
use crate::numerals::count;
use crate::server::config::{ListenAddress, LogFormat, LogLevel, TlsFiles};
use crate::server::serve_witness;
use crate::store::witness::WitnessStore;

const NOTES: &str = "\
    A witness sees no personal data: only each log's size and hash. It signs them with the time, \
    and refuses a log that does not continue the one before. Keep its clock right, and never put \
    an older copy of its directory back.";

/// Be a witness to councils' logs
#[derive(clap::Args)]
#[command(after_help = NOTES)]
pub struct Witness {
    /// Where its key and the logs' last checkpoints are kept; made if it is missing
    #[arg(long, value_name = "DIR")]
    data: PathBuf,
    /// Its public name, such as gazette.example.org/witness; needed at the first start
    #[arg(long)]
    name: Option<String>,
    /// The key of a log to witness, from `allot checkpoint --key`, or a file with one a line;
    /// repeatable
    #[arg(long = "log", value_name = "KEY")]
    logs: Vec<String>,
    /// Address and port; port 0 picks a free one
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:7465")]
    listen: ListenAddress,
    /// The URL at which councils reach it, for the lines that it prints [default: from --listen]
    #[arg(long)]
    url: Option<String>,
    /// Its certificate, then any intermediates (PEM)
    #[arg(long, value_name = "FILE", requires = "tls_key")]
    tls_cert: Option<PathBuf>,
    /// The certificate's private key (PEM)
    #[arg(long, value_name = "FILE", requires = "tls_cert")]
    tls_key: Option<PathBuf>,
    /// Do not serve, but let the log in this public bundle go on from a backup that has every draw
    /// and wave
    #[arg(long, value_name = "BUNDLE", requires = "logs")]
    accept_restore: Option<PathBuf>,
}

impl Run for Witness {
    const IS_OFFLINE: bool = true;

    async fn run(self, _: &Connection) -> Result<()> {
        if !self.url.as_deref().is_none_or(is_witness_url) {
            return Err(WitnessRefusal::UnfitUrl.into());
        }
        let log_keys = read_keys(&self.logs)?;
        let store = WitnessStore::open(&self.data, self.name.as_deref(), &log_keys)?;
        if let Some(bundle) = &self.accept_restore {
            return accept_restore(&store, bundle);
        }

        if self.url.is_none() {
            warn(
                "without --url, the lines for the settings name the address that it listens on, \
                 which a council's daemon calls only if its `witness_hosts` lists that",
            );
        }
        if log_keys.is_empty() {
            warn("no log is named with --log, so every checkpoint will be refused");
        }

        let tls = self.tls_cert.zip(self.tls_key).map(|(cert, key)| TlsFiles {
            cert,
            key,
            client_ca: None,
        });
        let scheme = if tls.is_some() { "https" } else { "http" };
        let key = store.key().to_string();
        let on_ready = |address: SocketAddr| {
            let url = self.url.unwrap_or_else(|| format!("{scheme}://{address}"));
            try_to_say(&format!(
                "listening on {address}\n\n\
                 # For the end of a council's settings. Publish the key yourself too, for readers.\n\
                 [[witness]]\nurl = \"{url}\"\nkey = \"{key}\""
            ));
            signals::notify_ready();
        };

        start_logging(LogFormat::default(), LogLevel::default());
        let stop = signals::stop_signal()?;
        serve_witness(
            store,
            self.listen.0,
            tls,
            Arc::new(SystemClock),
            on_ready,
            stop,
        )
        .await
    }
}

fn accept_restore(store: &WitnessStore, path: &Path) -> Result<()> {
    let bundle = std::fs::read_to_string(path).map_err(|error| Error::file("read", path, error))?;
    let accepted = store.accept_restore(&bundle, SystemClock.now())?;

    say(format!(
        "{} goes on without {} that this witness had cosigned. Its log gives the reason {:?}.",
        accepted.origin,
        count(accepted.lost_entries, "entry", "entries"),
        accepted.reason
    ))?;
    say("Both checkpoints are kept. Start the witness again, without --accept-restore.")
}
