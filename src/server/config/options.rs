//! The daemon's settings as an operator writes them. Flags, environment variables and the config
//! file share one list.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::tls::TlsFiles;
use super::values::{self, ListenAddress, Period};
use super::{Config, Limits, invalid};
use crate::error::{Error, Result};

// The headings in `allot serve --help`.
const ACCESS: &str = "Access";
const RANDOMNESS: &str = "Public randomness";
const LIMITS: &str = "Limits";
const LOGS: &str = "Logs";

// The doc comments of these fields are the help text that operators read.
#[derive(Debug, Default, Deserialize, clap::Args)]
#[serde(deny_unknown_fields)]
#[group(id = "daemon-options")]
pub struct Options {
    /// Where assemblies, keys and tokens are kept; made if it is missing
    #[arg(long, env = "ALLOT_DATA", value_name = "DIR")]
    pub data: Option<PathBuf>,

    /// Address and port; port 0 picks a free one [default: 127.0.0.1:7464]
    #[arg(long, env = "ALLOT_LISTEN", value_name = "ADDR")]
    pub listen: Option<ListenAddress>,

    /// Listen beyond loopback without TLS, where something else encrypts the traffic
    #[arg(long, env = "ALLOT_ALLOW_PLAINTEXT", value_name = "BOOL")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
    #[arg(help_heading = ACCESS, hide_possible_values = true)]
    pub allow_plaintext: Option<bool>,

    /// The daemon's certificate, then any intermediates (PEM)
    #[arg(long, env = "ALLOT_TLS_CERT", value_name = "FILE", help_heading = ACCESS)]
    pub tls_cert: Option<PathBuf>,

    /// The certificate's private key (PEM)
    #[arg(long, env = "ALLOT_TLS_KEY", value_name = "FILE", help_heading = ACCESS)]
    pub tls_key: Option<PathBuf>,

    /// Demand of every client a certificate signed by one of these authorities (PEM)
    #[arg(long, env = "ALLOT_TLS_CLIENT_CA", value_name = "FILE", help_heading = ACCESS)]
    pub tls_client_ca: Option<PathBuf>,

    /// A site whose scripts may call the daemon, such as https://www.example.org; repeatable
    #[arg(
        long = "cors-origin",
        env = "ALLOT_CORS_ORIGINS",
        value_name = "ORIGIN"
    )]
    #[arg(help_heading = ACCESS, value_delimiter = ',')]
    pub cors_origins: Option<Vec<String>>,

    /// A drand relay to fetch rounds from; repeatable. "none" fetches nothing [default: the public
    /// relays]
    #[arg(long = "drand-relay", env = "ALLOT_DRAND_RELAYS", value_name = "URL")]
    #[arg(help_heading = RANDOMNESS, value_delimiter = ',', hide_env_values = true)]
    pub drand_relays: Option<Vec<String>>,

    /// An HTTP proxy through which to reach relays and witnesses; HTTP_PROXY and its kin are
    /// ignored [default: none]
    #[arg(long, env = "ALLOT_DRAND_PROXY", value_name = "URL")]
    #[arg(help_heading = RANDOMNESS, hide_env_values = true)]
    pub drand_proxy: Option<String>,

    /// How far ahead a drand round is chosen: the time to publish the checkpoint in [default: 10m]
    #[arg(long, env = "ALLOT_DRAND_DELAY", value_name = "TIME", help_heading = RANDOMNESS)]
    pub drand_delay: Option<Period>,

    /// Where settings may name witnesses: HOST or HOST:PORT, "public" for HTTPS to the public
    /// internet, or "none"; repeatable [default: public]
    #[arg(
        long = "witness-host",
        env = "ALLOT_WITNESS_HOSTS",
        value_name = "HOST"
    )]
    #[arg(help_heading = RANDOMNESS, value_delimiter = ',')]
    pub witness_hosts: Option<Vec<String>>,

    /// Open connections [default: 512]
    #[arg(long, env = "ALLOT_MAX_CONNECTIONS", value_name = "N", help_heading = LIMITS)]
    pub max_connections: Option<NonZeroU32>,

    /// Calls at a time on one connection [default: 100]
    #[arg(long, env = "ALLOT_MAX_STREAMS", value_name = "N", help_heading = LIMITS)]
    pub max_streams: Option<NonZeroU32>,

    /// Wrong tokens a minute from one address, before its further wrong ones are slowed
    /// [default: 10]
    #[arg(long, env = "ALLOT_MAX_FAILED_SIGN_INS", value_name = "N", help_heading = LIMITS)]
    pub max_failed_sign_ins: Option<NonZeroU32>,

    /// How long a client may keep the daemon waiting [default: 60s]
    #[arg(long, env = "ALLOT_IDLE_TIMEOUT", value_name = "TIME", help_heading = LIMITS)]
    pub idle_timeout: Option<Period>,

    /// How long calls in progress get to finish when the daemon stops [default: 20s]
    #[arg(long, env = "ALLOT_SHUTDOWN_TIMEOUT", value_name = "TIME", help_heading = LIMITS)]
    pub shutdown_timeout: Option<Period>,

    /// How lines on stderr are written [default: text]
    #[arg(long, env = "ALLOT_LOG_FORMAT", value_name = "FORMAT", help_heading = LOGS)]
    pub log_format: Option<LogFormat>,

    /// The least that is worth a line [default: info]
    #[arg(long, env = "ALLOT_LOG_LEVEL", value_name = "LEVEL", help_heading = LOGS)]
    pub log_level: Option<LogLevel>,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum LogFormat {
    #[default]
    Text,
    Json,
}

#[derive(Clone, Copy, Debug, Default, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum LogLevel {
    Error,
    Warn,
    #[default]
    Info,
    Debug,
}

impl Options {
    /// Reads a config file. Relative paths in it start from the file's own folder.
    pub fn read(path: &Path) -> Result<Self> {
        let text =
            std::fs::read_to_string(path).map_err(|error| Error::file("read", path, error))?;
        let mut options: Self =
            toml::from_str(&text).map_err(|error| bad_line(path, &text, &error))?;

        options.resolve_paths(path.parent().unwrap_or(Path::new("")));
        Ok(options)
    }

    /// Fills in whatever is unset from `base`.
    pub fn over(self, base: Self) -> Self {
        Self {
            data: self.data.or(base.data),
            listen: self.listen.or(base.listen),
            allow_plaintext: self.allow_plaintext.or(base.allow_plaintext),
            tls_cert: self.tls_cert.or(base.tls_cert),
            tls_key: self.tls_key.or(base.tls_key),
            tls_client_ca: self.tls_client_ca.or(base.tls_client_ca),
            cors_origins: self.cors_origins.or(base.cors_origins),
            drand_relays: self.drand_relays.or(base.drand_relays),
            drand_proxy: self.drand_proxy.or(base.drand_proxy),
            drand_delay: self.drand_delay.or(base.drand_delay),
            witness_hosts: self.witness_hosts.or(base.witness_hosts),
            max_connections: self.max_connections.or(base.max_connections),
            max_streams: self.max_streams.or(base.max_streams),
            max_failed_sign_ins: self.max_failed_sign_ins.or(base.max_failed_sign_ins),
            idle_timeout: self.idle_timeout.or(base.idle_timeout),
            shutdown_timeout: self.shutdown_timeout.or(base.shutdown_timeout),
            log_format: self.log_format.or(base.log_format),
            log_level: self.log_level.or(base.log_level),
        }
    }

    /// Parses the URLs, and gives whatever is still unset its default.
    pub fn into_config(self) -> Result<Config> {
        let mut config = Config {
            tls: self.tls_files()?,
            limits: self.limits(),
            data: self.data.unwrap_or_default(),
            allow_plaintext: self.allow_plaintext.unwrap_or_default(),
            ..Config::default()
        };

        if let Some(ListenAddress(address)) = self.listen {
            config.listen = address;
        }
        for origin in self.cors_origins.unwrap_or_default() {
            config.cors_origins.push(values::cors_origin(&origin)?);
        }
        if let Some(urls) = self.drand_relays {
            config.beacon.relays = values::drand_relays(&urls)?;
        }
        if let Some(url) = self.drand_proxy {
            config.beacon.proxy = values::drand_proxy(&url)?;
            config.witnesses.proxy = config.beacon.proxy.clone();
        }
        if let Some(Period(delay)) = self.drand_delay {
            config.beacon.delay = delay;
        }
        if let Some(hosts) = self.witness_hosts {
            config.witnesses.hosts = values::witness_hosts(&hosts)?;
        }
        Ok(config)
    }

    fn resolve_paths(&mut self, folder: &Path) {
        let paths = [
            &mut self.data,
            &mut self.tls_cert,
            &mut self.tls_key,
            &mut self.tls_client_ca,
        ];
        for path in paths.into_iter().flatten() {
            // An empty path must stay empty to be refused. Joined, it would name the folder.
            if !path.as_os_str().is_empty() {
                *path = folder.join(&path);
            }
        }
    }

    fn tls_files(&self) -> Result<Option<TlsFiles>> {
        match (&self.tls_cert, &self.tls_key, &self.tls_client_ca) {
            (None, None, None) => Ok(None),
            (Some(cert), Some(key), client_ca) => Ok(Some(TlsFiles {
                cert: cert.clone(),
                key: key.clone(),
                client_ca: client_ca.clone(),
            })),
            _ => Err(invalid(
                "TLS is only partly set up",
                "give both --tls-cert and --tls-key",
            )),
        }
    }

    fn limits(&self) -> Limits {
        let count = |given: Option<NonZeroU32>, default| given.map_or(default, NonZeroU32::get);
        let time = |given: Option<Period>, default| given.map_or(default, |Period(time)| time);

        let default = Limits::default();
        Limits {
            connections: count(self.max_connections, default.connections),
            streams: count(self.max_streams, default.streams),
            failed_sign_ins: count(self.max_failed_sign_ins, default.failed_sign_ins),
            idle: time(self.idle_timeout, default.idle),
            shutdown: time(self.shutdown_timeout, default.shutdown),
        }
    }
}

/// Says on which line of a config file the parser gave up, and why.
fn bad_line(path: &Path, text: &str, error: &toml::de::Error) -> Error {
    let text_before = error.span().and_then(|span| text.get(..span.start));
    let line = text_before.unwrap_or_default().matches('\n').count() + 1;
    let why = error.message().trim();

    invalid(
        format!("{}, line {line}: {why}", path.display()),
        "correct the line; `allot serve --help` describes each setting",
    )
}
