//! Fetches drand rounds. No relay is trusted: every answer is checked against the pinned key.

#[cfg(test)]
mod tests;

use std::io::ErrorKind;
use std::sync::Once;
use std::time::Duration;

use serde::Deserialize;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Proxy};

use crate::error::Result;
use crate::error::daemon::{DrawRefusal, RelayFailure};
use crate::ledger::drand;

const DEFAULT_RELAYS: [&str; 4] = [
    "https://api.drand.sh",
    "https://api2.drand.sh",
    "https://api3.drand.sh",
    "https://drand.cloudflare.com",
];

const ANSWER_BYTES: u64 = 16 << 10;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BeaconOptions {
    /// Tried in order. With none, rounds must be entered from a file.
    pub relays: Vec<String>,
    /// How far ahead a round is chosen, which is the time there is to publish the checkpoint.
    pub delay: Duration,
    /// For one request to one relay.
    pub timeout: Duration,
    /// The only proxy that is used. The environment's are ignored.
    pub proxy: Option<Proxy>,
}

impl Default for BeaconOptions {
    fn default() -> Self {
        Self {
            relays: DEFAULT_RELAYS.map(String::from).into(),
            delay: Duration::from_secs(600),
            timeout: Duration::from_secs(10),
            proxy: None,
        }
    }
}

impl BeaconOptions {
    /// The round's signature, from the first relay that gives a genuine one.
    pub fn fetch(&self, round: u64) -> Result<String> {
        let mut failures = Vec::new();
        for relay in &self.relays {
            let answer = self.ask(relay, &round.to_string());
            match answer.and_then(|json| signature_in(&json, round)) {
                Ok(signature) => return Ok(signature),
                Err(failure) => failures.push(failure),
            }
        }

        self.warn_of_ignored_proxy(&failures);
        let refusal = DrawRefusal::RoundNotFetched {
            chain: drand::CHAIN,
            round,
            failures,
        };
        Err(refusal.into())
    }

    /// The newest round that a relay gives with a genuine signature. All are asked, since one may
    /// lag. So the true time is no earlier than this round's, but it may be later.
    pub fn latest_round(&self) -> Result<u64> {
        let mut newest = None;
        let mut failures = Vec::new();
        for relay in &self.relays {
            let answer = self.ask(relay, "latest");
            match answer.and_then(|json| genuine_round_in(&json)) {
                Ok(round) => newest = newest.max(Some(round)),
                Err(failure) => failures.push(failure),
            }
        }

        newest.ok_or_else(|| DrawRefusal::LatestRoundNotFetched { failures }.into())
    }

    /// A relay's answer for a round, not yet checked.
    fn ask(&self, relay: &str, round: &str) -> Result<String, RelayFailure> {
        let relay = relay.trim_end_matches('/');
        let url = format!("{relay}/{}/public/{round}", drand::CHAIN);

        // A host may list no authorities, or only its own. The built-in ones then serve.
        let answer = match self.get(&url, system_authorities()) {
            Err(error) if is_tls_failure(&error) => self.get(&url, RootCerts::WebPki),
            answer => answer,
        };
        answer.map_err(failure)
    }

    fn get(&self, url: &str, authorities: RootCerts) -> Result<String, ureq::Error> {
        let config = Agent::config_builder()
            .timeout_global(Some(self.timeout))
            .max_redirects(0)
            .proxy(self.proxy.clone())
            .tls_config(TlsConfig::builder().root_certs(authorities).build())
            .build();

        let mut answer = Agent::from(config).get(url).call()?;
        let body = answer.body_mut().with_config().limit(ANSWER_BYTES);
        body.read_to_string()
    }

    fn warn_of_ignored_proxy(&self, failures: &[RelayFailure]) {
        static WARNED: Once = Once::new();

        let is_cut_off = failures.iter().any(|failure| {
            matches!(
                failure,
                RelayFailure::TimedOut | RelayFailure::Unreachable { .. }
            )
        });
        if is_cut_off && self.proxy.is_none() && Proxy::try_from_env().is_some() {
            WARNED.call_once(|| {
                tracing::warn!(
                    "no drand relay was reached, and the environment's proxy is ignored; to use \
                     one, set `drand_proxy`"
                );
            });
        }
    }
}

/// They are read anew each time, since a daemon outlives authorities.
pub(super) fn system_authorities() -> RootCerts {
    let found = rustls_native_certs::load_native_certs().certs;
    let certificates = found
        .iter()
        .map(|der| Certificate::from_der(der).to_owned());
    RootCerts::from(certificates)
}

pub(super) fn is_tls_failure(error: &ureq::Error) -> bool {
    match error {
        ureq::Error::Io(error) => error.kind() == ErrorKind::InvalidData,
        other => matches!(other, ureq::Error::Rustls(_)),
    }
}

fn signature_in(json: &str, round: u64) -> Result<String, RelayFailure> {
    drand::signature_in(json, round).map_err(|error| RelayFailure::BadAnswer(Box::new(error)))
}

fn genuine_round_in(json: &str) -> Result<u64, RelayFailure> {
    #[derive(Deserialize)]
    struct Claim {
        round: u64,
    }

    let Claim { round } = serde_json::from_str(json).map_err(|_| RelayFailure::NotARound)?;
    signature_in(json, round)?;
    Ok(round)
}

fn failure(error: ureq::Error) -> RelayFailure {
    match error {
        ureq::Error::StatusCode(http_status @ (404 | 425)) => {
            RelayFailure::TooEarly { http_status }
        }
        ureq::Error::StatusCode(http_status) => RelayFailure::Refused { http_status },
        ureq::Error::Timeout(_) => RelayFailure::TimedOut,
        // Its own message would repeat the address, which may hold a password.
        ureq::Error::BadUri(_) => RelayFailure::BadAddress,
        other => RelayFailure::Unreachable {
            client_message: other.to_string(),
        },
    }
}
