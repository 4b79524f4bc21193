//! How the daemon is to run: checked values, with every default filled in.

mod options;
#[cfg(test)]
mod tests;
pub(super) mod tls;
mod values;

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

use http::HeaderValue;

pub use self::options::{LogFormat, LogLevel, Options};
pub use self::tls::TlsFiles;
pub use self::values::{ListenAddress, drand_proxy, drand_relays};
use crate::daemon::beacon::BeaconOptions;
use crate::daemon::witnesses::WitnessOptions;
use crate::error::{Code, Error, Result};

/// Clients look here unless told otherwise.
const DEFAULT_PORT: u16 = 7464;

#[derive(Clone)]
pub struct Config {
    /// The data directory. It has no default, and is empty until one is named.
    pub data: PathBuf,
    pub listen: SocketAddr,
    pub tls: Option<TlsFiles>,
    /// Whether `listen` may lie beyond loopback without `tls`.
    pub allow_plaintext: bool,
    /// The websites whose scripts may read our answers.
    pub cors_origins: Vec<HeaderValue>,
    pub beacon: BeaconOptions,
    pub witnesses: WitnessOptions,
    pub limits: Limits,
}

/// The limits on clients that an operator may set.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// How many connections may be open.
    pub connections: u32,
    /// How many calls one connection may have in progress.
    pub streams: u32,
    /// How many wrong tokens one address may present in a minute before it is slowed.
    pub failed_sign_ins: u32,
    /// How long a client may keep the daemon waiting. Time that the daemon takes does not count.
    pub idle: Duration,
    /// How long calls in progress get to finish when the daemon stops.
    pub shutdown: Duration,
}

impl Config {
    /// Finds what would stop a start, without touching the data directory or the port.
    pub fn check(&self) -> Result<()> {
        if self.data.as_os_str().is_empty() {
            return Err(invalid(
                "no data directory is named",
                "pass --data DIR, or set `data` in the config file",
            ));
        }

        match &self.tls {
            Some(files) => tls::acceptor(files).map(drop),
            None => self.check_plaintext(),
        }
    }

    fn check_plaintext(&self) -> Result<()> {
        let listen = self.listen;
        if listen.ip().to_canonical().is_loopback() || self.allow_plaintext {
            return Ok(());
        }

        let cause = format!(
            "{listen} lies beyond loopback, where tokens and people would travel unencrypted"
        );
        let cure = "pass --tls-cert and --tls-key, or --allow-plaintext if something else \
                    encrypts the traffic";
        Err(invalid(cause, cure))
    }
}

impl Default for Config {
    fn default() -> Self {
        Self {
            data: PathBuf::new(),
            listen: (Ipv4Addr::LOCALHOST, DEFAULT_PORT).into(),
            tls: None,
            allow_plaintext: false,
            cors_origins: Vec::new(),
            beacon: BeaconOptions::default(),
            witnesses: WitnessOptions::default(),
            limits: Limits::default(),
        }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            // This is half the usual limit on open files, so that clients cannot take the ones that
            // the store needs.
            connections: 512,
            streams: 100,
            failed_sign_ins: 10,
            idle: Duration::from_secs(60),
            shutdown: Duration::from_secs(20),
        }
    }
}

fn invalid(cause: impl Into<String>, cure: impl Into<String>) -> Error {
    Error::worded(Code::InvalidArgument, cause, cure)
}
