//! Parses the settings that are more than a plain number or path: addresses, times and URLs.

use std::net::{SocketAddr, ToSocketAddrs};
use std::str::FromStr;
use std::time::Duration;

use http::uri::Authority;
use http::{HeaderValue, Uri};
use jiff::{Span, SpanRelativeTo};
use serde::Deserialize;
use ureq::Proxy;

use super::invalid;
use crate::daemon::witnesses::WitnessHosts;
use crate::error::Result;

/// `HOST:PORT`, resolved.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct ListenAddress(pub SocketAddr);

impl FromStr for ListenAddress {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str =
            "expected an address and a port, such as 127.0.0.1:7464 or [::]:7464";

        let addresses = text.to_socket_addrs().map_err(|_| EXPECTED)?;
        // Where a name has both kinds of address, IPv4 is the one that every client reaches.
        let preferred = addresses.min_by_key(SocketAddr::is_ipv6);
        preferred.map(Self).ok_or(EXPECTED)
    }
}

impl TryFrom<String> for ListenAddress {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

/// A length of time such as "90s", "10 minutes" or "2 days".
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Period(pub(super) Duration);

impl FromStr for Period {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const SHORTEST: Duration = Duration::from_secs(1);
        const LONGEST: Duration = Duration::from_secs(365 * 86_400);
        const EXPECTED: &str =
            "expected a time from a second to 365 days, with its unit, such as 90s, 10m or 2d";

        match parse_duration(text) {
            Some(length) if (SHORTEST..=LONGEST).contains(&length) => Ok(Self(length)),
            _ => Err(EXPECTED),
        }
    }
}

impl TryFrom<String> for Period {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

/// Months and years have no fixed length, and so do not parse. Nor does a negative time.
fn parse_duration(text: &str) -> Option<Duration> {
    let span: Span = text.parse().ok()?;
    let signed = span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?;
    Duration::try_from(signed).ok()
}

/// An origin in the one form in which browsers send it. Any other would silently never match.
pub fn cors_origin(text: &str) -> Result<HeaderValue> {
    canonical_origin(text).ok_or_else(|| {
        invalid(
            format!("{text:?} is not a CORS origin"),
            "name each site by scheme and host, with no path or wildcard, as in \
             https://www.example.org",
        )
    })
}

/// It is in lower case, without a final slash, and without the scheme's usual port.
fn canonical_origin(text: &str) -> Option<HeaderValue> {
    let text = text.to_ascii_lowercase();
    let url = web_url(&text)?;
    if url.path() != "/" || text.contains('@') {
        return None;
    }

    let is_https = url.scheme_str() == Some("https");
    let usual_port = if is_https { ":443" } else { ":80" };
    let origin = text.trim_end_matches('/');
    let origin = origin.strip_suffix(usual_port).unwrap_or(origin);
    HeaderValue::from_str(origin).ok()
}

/// The relays' URLs without a final slash. The word "none" by itself gives no relays.
pub fn drand_relays(urls: &[String]) -> Result<Vec<String>> {
    if urls == ["none"] {
        return Ok(Vec::new());
    }

    let mut relays = Vec::new();
    for url in urls {
        if web_url(url).is_none() {
            return Err(invalid(
                format!("{url:?} is not the URL of a drand relay"),
                "give URLs such as https://api.drand.sh, or \"none\" by itself",
            ));
        }
        relays.push(url.trim_end_matches('/').to_owned());
    }
    Ok(relays)
}

/// The word "none" gives no proxy. A refusal does not repeat the URL, which may hold a password.
pub fn drand_proxy(url: &str) -> Result<Option<Proxy>> {
    if url == "none" {
        return Ok(None);
    }

    let is_web = url.starts_with("http://") || url.starts_with("https://");
    match Proxy::new(url) {
        Ok(proxy) if is_web => Ok(Some(proxy)),
        Ok(_) | Err(_) => Err(invalid(
            "`drand_proxy` is not the URL of an HTTP proxy",
            "give one such as http://proxy.example.org:3128, or \"none\"",
        )),
    }
}

/// The word "public" stands for the public internet, and "none" by itself for no host.
pub fn witness_hosts(words: &[String]) -> Result<WitnessHosts> {
    let mut hosts = WitnessHosts {
        public: false,
        named: Vec::new(),
    };

    for word in words.iter().filter(|_| words != ["none"]) {
        match host_and_port(word) {
            _ if word == "public" => hosts.public = true,
            Some(host) if word != "none" => hosts.named.push(host),
            Some(_) | None => {
                return Err(invalid(
                    format!("{word:?} is not the host of a witness"),
                    "give HOST or HOST:PORT, the word \"public\", or \"none\" by itself",
                ));
            }
        }
    }
    Ok(hosts)
}

/// A port that is misspelt must not stand for every port.
fn host_and_port(text: &str) -> Option<(String, Option<u16>)> {
    let parsed: Authority = text.parse().ok()?;
    let port = parsed.port_u16().map(|port| format!(":{port}"));
    let written = format!("{}{}", parsed.host(), port.unwrap_or_default());

    (written == text && !text.contains('*')).then(|| (parsed.host().to_owned(), parsed.port_u16()))
}

/// An HTTP or HTTPS URL with no query, fragment or wildcard.
fn web_url(text: &str) -> Option<Uri> {
    let url: Uri = text.parse().ok()?;
    let is_web = matches!(url.scheme_str(), Some("http" | "https"));
    let is_plain = url.query().is_none() && !text.contains(['*', '#']);
    (is_web && is_plain).then_some(url)
}
