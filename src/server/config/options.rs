//! The daemon's settings as an operator writes them: flags, environment variables and the config file share one list.

use std::net::{SocketAddr, ToSocketAddrs};
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use http::{HeaderValue, Uri};
use serde::Deserialize;

use super::{Config, TlsFiles, invalid};
use crate::error::{Error, Result};

#[derive(Debug, Default, Deserialize, clap::Args)]
#[serde(deny_unknown_fields)]
#[group(id = "daemon-options")]
pub struct Options {
    /// Where assemblies, keys and tokens are kept; made if it is missing
    #[arg(long, env = "ALLOT_DATA", value_name = "DIR")]
    pub data: Option<PathBuf>,
    /// Address and port; port 0 picks a free one [default: 127.0.0.1:7464]
    #[arg(long, env = "ALLOT_LISTEN", value_name = "ADDR")]
    pub listen: Option<Address>,
    /// Listen beyond loopback without TLS, where something else encrypts the traffic
    #[arg(
        long,
        env = "ALLOT_ALLOW_PLAINTEXT",
        value_name = "BOOL",
        help_heading = "Access"
    )]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true", hide_possible_values = true)]
    pub allow_plaintext: Option<bool>,
    /// The daemon's certificate, then any intermediates (PEM)
    #[arg(
        long,
        env = "ALLOT_TLS_CERT",
        value_name = "FILE",
        help_heading = "Access"
    )]
    pub tls_cert: Option<PathBuf>,
    /// The certificate's private key (PEM)
    #[arg(
        long,
        env = "ALLOT_TLS_KEY",
        value_name = "FILE",
        help_heading = "Access"
    )]
    pub tls_key: Option<PathBuf>,
    /// Demand of every client a certificate signed by one of these authorities (PEM)
    #[arg(
        long,
        env = "ALLOT_TLS_CLIENT_CA",
        value_name = "FILE",
        help_heading = "Access"
    )]
    pub tls_client_ca: Option<PathBuf>,
    /// A site whose scripts may call the daemon, such as https://www.example.org; repeatable
    #[arg(
        long = "cors-origin",
        env = "ALLOT_CORS_ORIGINS",
        value_name = "ORIGIN",
        value_delimiter = ','
    )]
    #[arg(help_heading = "Access")]
    pub cors_origins: Option<Vec<String>>,
    /// A drand relay to fetch rounds from; repeatable. "none" fetches nothing [default: the public relays]
    #[arg(
        long = "drand-relay",
        env = "ALLOT_DRAND_RELAYS",
        value_name = "URL",
        value_delimiter = ','
    )]
    #[arg(hide_env_values = true, help_heading = "Public randomness")]
    pub drand_relays: Option<Vec<String>>,
    /// How far ahead a drand round is chosen: the time to publish the checkpoint in [default: 10m]
    #[arg(
        long,
        env = "ALLOT_DRAND_DELAY",
        value_name = "TIME",
        help_heading = "Public randomness"
    )]
    pub drand_delay: Option<Period>,
    /// Open connections [default: 512]
    #[arg(
        long,
        env = "ALLOT_MAX_CONNECTIONS",
        value_name = "N",
        help_heading = "Limits"
    )]
    pub max_connections: Option<NonZeroU32>,
    /// Calls at a time on one connection [default: 100]
    #[arg(
        long,
        env = "ALLOT_MAX_STREAMS",
        value_name = "N",
        help_heading = "Limits"
    )]
    pub max_streams: Option<NonZeroU32>,
    /// Wrong tokens a minute from one address, before its further wrong ones are slowed [default: 10]
    #[arg(
        long,
        env = "ALLOT_MAX_FAILED_SIGN_INS",
        value_name = "N",
        help_heading = "Limits"
    )]
    pub max_failed_sign_ins: Option<NonZeroU32>,
    /// How long a client may keep the daemon waiting [default: 60s]
    #[arg(
        long,
        env = "ALLOT_IDLE_TIMEOUT",
        value_name = "TIME",
        help_heading = "Limits"
    )]
    pub idle_timeout: Option<Period>,
    /// How long calls in progress get to finish when the daemon stops [default: 20s]
    #[arg(
        long,
        env = "ALLOT_SHUTDOWN_TIMEOUT",
        value_name = "TIME",
        help_heading = "Limits"
    )]
    pub shutdown_timeout: Option<Period>,
    /// How lines on stderr are written [default: text]
    #[arg(
        long,
        env = "ALLOT_LOG_FORMAT",
        value_name = "FORMAT",
        help_heading = "Logs"
    )]
    pub log_format: Option<LogFormat>,
    /// The least that is worth a line [default: info]
    #[arg(
        long,
        env = "ALLOT_LOG_LEVEL",
        value_name = "LEVEL",
        help_heading = "Logs"
    )]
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
    /// Paths in the file count from its own folder.
    pub fn read(path: &Path) -> Result<Self> {
        let text =
            std::fs::read_to_string(path).map_err(|error| Error::file("read", path, error))?;
        let mut options: Self = toml::from_str(&text).map_err(|error| {
            let before = error
                .span()
                .and_then(|span| text.get(..span.start))
                .unwrap_or_default();
            let line = before.matches('\n').count() + 1;
            invalid(
                format!(
                    "{}, line {line}: {}",
                    path.display(),
                    error.message().trim()
                ),
                "correct the line; `allot serve --help` describes each setting",
            )
        })?;
        let folder = path.parent().unwrap_or(Path::new(""));
        let paths = [
            &mut options.data,
            &mut options.tls_cert,
            &mut options.tls_key,
            &mut options.tls_client_ca,
        ];
        for named in paths
            .into_iter()
            .flatten()
            .filter(|named| !named.as_os_str().is_empty())
        {
            *named = folder.join(&named);
        }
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
            drand_delay: self.drand_delay.or(base.drand_delay),
            max_connections: self.max_connections.or(base.max_connections),
            max_streams: self.max_streams.or(base.max_streams),
            max_failed_sign_ins: self.max_failed_sign_ins.or(base.max_failed_sign_ins),
            idle_timeout: self.idle_timeout.or(base.idle_timeout),
            shutdown_timeout: self.shutdown_timeout.or(base.shutdown_timeout),
            log_format: self.log_format.or(base.log_format),
            log_level: self.log_level.or(base.log_level),
        }
    }

    pub fn into_config(self) -> Result<Config> {
        let mut config = Config {
            data: self.data.unwrap_or_default(),
            ..Config::default()
        };
        config.listen = self.listen.map_or(config.listen, |address| address.0);
        config.allow_plaintext = self.allow_plaintext.unwrap_or_default();
        config.tls = match (self.tls_cert, self.tls_key, self.tls_client_ca) {
            (Some(cert), Some(key), client_ca) => Some(TlsFiles {
                cert,
                key,
                client_ca,
            }),
            (None, None, None) => None,
            _ => {
                return Err(invalid(
                    "TLS is only partly set up",
                    "give both --tls-cert and --tls-key",
                ));
            }
        };
        config.cors_origins = self
            .cors_origins
            .iter()
            .flatten()
            .map(|text| origin(text))
            .collect::<Result<_>>()?;
        if let Some(urls) = self.drand_relays {
            config.beacon.relays = if urls == ["none"] {
                Vec::new()
            } else {
                relays(&urls)?
            };
        }
        config.beacon.delay = self
            .drand_delay
            .map_or(config.beacon.delay, |period| period.0);
        let limits = &mut config.limits;
        limits.connections = self
            .max_connections
            .map_or(limits.connections, NonZeroU32::get);
        limits.streams = self.max_streams.map_or(limits.streams, NonZeroU32::get);
        limits.failed_sign_ins = self
            .max_failed_sign_ins
            .map_or(limits.failed_sign_ins, NonZeroU32::get);
        limits.idle = self.idle_timeout.map_or(limits.idle, |period| period.0);
        limits.shutdown = self
            .shutdown_timeout
            .map_or(limits.shutdown, |period| period.0);
        Ok(config)
    }
}

fn web_address(text: &str) -> Option<Uri> {
    let uri: Uri = text.parse().ok()?;
    let plain = uri.query().is_none() && !text.contains(['*', '#']);
    (plain && matches!(uri.scheme_str(), Some("http" | "https"))).then_some(uri)
}

/// Browsers send origins in one exact form, and anything else would silently never match.
fn origin(text: &str) -> Result<HeaderValue> {
    let lower = text.to_ascii_lowercase();
    let exact = web_address(&lower)
        .filter(|uri| uri.path() == "/" && !text.contains('@'))
        .and_then(|uri| {
            let usual_port = if uri.scheme_str() == Some("https") {
                ":443"
            } else {
                ":80"
            };
            let origin = lower.trim_end_matches('/');
            HeaderValue::from_str(origin.strip_suffix(usual_port).unwrap_or(origin)).ok()
        });
    exact.ok_or_else(|| {
        invalid(
            format!("{text:?} is not a CORS origin"),
            "name each site by scheme and host, with no path or wildcard, as in https://www.example.org",
        )
    })
}

fn relays(urls: &[String]) -> Result<Vec<String>> {
    let relay = |url: &String| match web_address(url) {
        Some(_) => Ok(url.trim_end_matches('/').to_owned()),
        None => Err(invalid(
            format!("{url:?} is not the URL of a drand relay"),
            "give URLs such as https://api.drand.sh, or \"none\" by itself",
        )),
    };
    urls.iter().map(relay).collect()
}

/// `HOST:PORT`, resolved.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Address(SocketAddr);

impl FromStr for Address {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        // Where a name has both, IPv4 is the one that every client reaches.
        let found = text
            .to_socket_addrs()
            .ok()
            .and_then(|all| all.min_by_key(SocketAddr::is_ipv6));
        found
            .map(Self)
            .ok_or("expected an address and a port, such as 127.0.0.1:7464 or [::]:7464")
    }
}

impl TryFrom<String> for Address {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

/// A length of time such as "90s", "10 minutes" or "2 days".
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Period(Duration);

impl FromStr for Period {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const YEAR: Duration = Duration::from_secs(365 * 86_400);
        let length = text
            .parse::<jiff::Span>()
            .and_then(|span| span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()))
            .ok()
            .and_then(|length| Duration::try_from(length).ok());
        length
            .filter(|length| (Duration::from_secs(1)..=YEAR).contains(length))
            .map(Self)
            .ok_or(
                "expected a time from a second to 365 days, with its unit, such as 90s, 10m or 2d",
            )
    }
}

impl TryFrom<String> for Period {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn periods_need_a_unit_and_a_sane_length() {
        for (text, seconds) in [
            ("90s", 90),
            ("10m", 600),
            ("10 minutes", 600),
            ("1h 30m", 5_400),
            ("2d", 172_800),
        ] {
            assert_eq!(
                text.parse::<Period>().unwrap().0.as_secs(),
                seconds,
                "{text}"
            );
        }
        for text in ["", "10", "0s", "-5s", "1 month", "400d", "soon"] {
            assert!(text.parse::<Period>().is_err(), "{text}");
        }
    }

    #[test]
    fn origins_take_the_form_that_browsers_send() {
        assert_eq!(
            origin("HTTPS://Example.org:443/").unwrap(),
            "https://example.org"
        );
        assert_eq!(
            origin("http://localhost:8080").unwrap(),
            "http://localhost:8080"
        );
        for text in [
            "*",
            "null",
            "example.org",
            "https://*.example.org",
            "https://example.org/page",
            "ftp://x",
        ] {
            assert!(origin(text).is_err(), "{text}");
        }
    }

    #[test]
    fn only_loopback_is_served_in_the_clear_unasked() {
        let check = |listen: &str, allow_plaintext| {
            Config {
                data: "data".into(),
                listen: listen.parse().unwrap(),
                allow_plaintext,
                ..Config::default()
            }
            .check()
        };
        for listen in [
            "127.0.0.1:1",
            "127.8.8.8:1",
            "[::1]:1",
            "[::ffff:127.0.0.1]:1",
        ] {
            assert_eq!(check(listen, false), Ok(()));
        }
        for listen in ["0.0.0.0:1", "[::]:1", "192.0.2.1:1"] {
            assert!(
                check(listen, false)
                    .unwrap_err()
                    .cure()
                    .contains("--allow-plaintext")
            );
            assert_eq!(check(listen, true), Ok(()));
        }
    }

    #[test]
    fn the_sample_config_shows_every_key_with_its_default() {
        let sample = include_str!("../../../deploy/allot.toml");
        let uncommented: Vec<&str> = sample
            .lines()
            .map(|line| line.strip_prefix('#').unwrap_or(line))
            .collect();
        let keys: Vec<&str> = uncommented
            .into_iter()
            .filter(|line| !line.starts_with(' '))
            .collect();
        let options: Options = toml::from_str(&keys.join("\n")).unwrap();
        assert!(!format!("{options:?}").contains("None"), "{options:?}");
        let (shown, default) = (options.into_config().unwrap(), Config::default());
        assert_eq!(
            format!("{:?}", shown.limits),
            format!("{:?}", default.limits)
        );
        assert_eq!(shown.listen, default.listen);
        assert_eq!(
            (shown.beacon.relays, shown.beacon.delay),
            (default.beacon.relays, default.beacon.delay)
        );
    }
}
