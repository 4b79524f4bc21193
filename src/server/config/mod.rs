//! How the daemon is to run: checked values, with every default filled in.

mod options;

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

pub use options::{LogFormat, LogLevel, Options};

use crate::daemon::beacon::BeaconOptions;
use crate::error::{Code, Error, Result};

/// Clients look here unless told otherwise.
const DEFAULT_PORT: u16 = 7464;

#[derive(Clone)]
pub struct Config {
    pub data: PathBuf,
    pub listen: SocketAddr,
    pub tls: Option<TlsFiles>,
    /// Whether `listen` may lie beyond loopback without `tls`.
    pub allow_plaintext: bool,
    /// Sites whose scripts may read our answers.
    pub cors_origins: Vec<http::HeaderValue>,
    pub beacon: BeaconOptions,
    pub limits: Limits,
}

/// All in PEM.
#[derive(Clone, Debug)]
pub struct TlsFiles {
    pub cert: PathBuf,
    pub key: PathBuf,
    /// If given, every client must show a certificate that one of these has signed.
    pub client_ca: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub connections: u32,
    /// On one connection at a time.
    pub streams: u32,
    /// From one address in a minute.
    pub failed_sign_ins: u32,
    /// How long a client may keep the daemon waiting. Time that the daemon takes does not count.
    pub idle: Duration,
    /// How long calls in progress get to finish.
    pub shutdown: Duration,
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
            limits: Limits {
                // Half the usual limit on open files, so that clients cannot take the ones that the store needs.
                connections: 512,
                streams: 100,
                failed_sign_ins: 10,
                idle: Duration::from_secs(60),
                shutdown: Duration::from_secs(20),
            },
        }
    }
}

impl Config {
    /// Finds what would stop a start, short of touching the data directory or the port.
    pub fn check(&self) -> Result<()> {
        if self.data.as_os_str().is_empty() {
            return Err(invalid(
                "no data directory is named",
                "pass --data DIR, or set `data` in the config file",
            ));
        }
        match &self.tls {
            Some(files) => super::listener::tls::acceptor(files).map(drop),
            None if self.listen.ip().to_canonical().is_loopback() || self.allow_plaintext => Ok(()),
            None => Err(invalid(
                format!(
                    "{} lies beyond loopback, where tokens and people would travel unencrypted",
                    self.listen
                ),
                "pass --tls-cert and --tls-key, or --allow-plaintext if something else encrypts the traffic",
            )),
        }
    }
}

fn invalid(cause: impl Into<String>, cure: impl Into<String>) -> Error {
    Error::worded(Code::InvalidArgument, cause, cure)
}
