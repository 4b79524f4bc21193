//! Fetches drand rounds. No relay is trusted: every answer is checked against the pinned key.

use std::time::Duration;

use crate::error::{Code, Error, Result};
use crate::ledger::drand;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BeaconOptions {
    /// Tried in order. With none, rounds must be entered from a file.
    pub relays: Vec<String>,
    /// How far ahead a round is chosen: the time there is to publish the checkpoint.
    pub delay: Duration,
    /// For one request to one relay.
    pub timeout: Duration,
}

impl Default for BeaconOptions {
    fn default() -> Self {
        let relays = [
            "https://api.drand.sh",
            "https://api2.drand.sh",
            "https://api3.drand.sh",
            "https://drand.cloudflare.com",
        ];
        Self {
            relays: relays.map(String::from).into(),
            delay: Duration::from_secs(600),
            timeout: Duration::from_secs(10),
        }
    }
}

impl BeaconOptions {
    /// The round's signature, from the first relay that gives a genuine one.
    pub fn fetch(&self, round: u64) -> Result<String> {
        const ANSWER_BYTES: u64 = 16 << 10;
        let agent: ureq::Agent = ureq::Agent::config_builder()
            .timeout_global(Some(self.timeout))
            .max_redirects(0)
            .build()
            .into();
        let mut failures = Vec::new();
        for (number, relay) in (1..).zip(&self.relays) {
            let url = format!(
                "{}/{}/public/{round}",
                relay.trim_end_matches('/'),
                drand::CHAIN
            );
            let answer = agent.get(url).call().and_then(|mut answer| {
                answer
                    .body_mut()
                    .with_config()
                    .limit(ANSWER_BYTES)
                    .read_to_string()
            });
            // By number, since status may be public and a relay's address may hold a password.
            match answer
                .map_err(|error| why(&error))
                .and_then(|json| drand::signature_in(&json, round).map_err(|error| error.cause()))
            {
                Ok(signature) => return Ok(signature),
                Err(cause) => failures.push(format!("relay {number}: {cause}")),
            }
        }
        let cause = if failures.is_empty() {
            "no drand relay is configured".into()
        } else {
            failures.join("; ")
        };
        let cure = format!(
            "the daemon keeps trying; or fetch /{}/public/{round} elsewhere and give it to `allot randomness --drand-file`",
            drand::CHAIN
        );
        Err(Error::worded(Code::Unreachable, cause, cure))
    }
}

fn why(error: &ureq::Error) -> String {
    match error {
        ureq::Error::StatusCode(code @ (404 | 425)) => {
            format!("does not have the round yet (HTTP {code})")
        }
        ureq::Error::StatusCode(code) => format!("answered HTTP {code}"),
        ureq::Error::Timeout(_) => "did not answer in time".into(),
        ureq::Error::BadUri(_) => "its address is not a URL".into(),
        other => other.to_string(),
    }
}
