//! Fetches drand rounds. No relay is trusted: every answer is checked against the pinned key.

use std::time::Duration;

use ureq::Agent;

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
}

impl Default for BeaconOptions {
    fn default() -> Self {
        Self {
            relays: DEFAULT_RELAYS.map(String::from).into(),
            delay: Duration::from_secs(600),
            timeout: Duration::from_secs(10),
        }
    }
}

impl BeaconOptions {
    /// The round's signature, from the first relay that gives a genuine one.
    pub fn fetch(&self, round: u64) -> Result<String> {
        let config = Agent::config_builder()
            .timeout_global(Some(self.timeout))
            .max_redirects(0)
            .build();
        let agent = Agent::from(config);

        let mut failures = Vec::new();
        for relay in &self.relays {
            match ask_relay(&agent, relay, round) {
                Ok(signature) => return Ok(signature),
                Err(failure) => failures.push(failure),
            }
        }

        let refusal = DrawRefusal::RoundNotFetched {
            chain: drand::CHAIN,
            round,
            failures,
        };
        Err(refusal.into())
    }
}

fn ask_relay(agent: &Agent, relay: &str, round: u64) -> Result<String, RelayFailure> {
    let relay = relay.trim_end_matches('/');
    let url = format!("{relay}/{}/public/{round}", drand::CHAIN);

    let mut answer = agent.get(url).call().map_err(failure)?;
    let body = answer.body_mut().with_config().limit(ANSWER_BYTES);
    let json = body.read_to_string().map_err(failure)?;

    drand::signature_in(&json, round).map_err(|error| RelayFailure::BadAnswer(Box::new(error)))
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
