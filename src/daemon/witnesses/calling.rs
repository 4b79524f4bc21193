//! One checkpoint's way to one witness, over HTTP.

use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use ureq::http::Uri;
use ureq::tls::{RootCerts, TlsConfig};
use ureq::unversioned::transport::DefaultConnector;
use ureq::{Agent, Proxy};

use super::reach::{PublicResolver, Reach, WitnessHosts};
use crate::assembly::timeline::Timeline;
use crate::assembly::witnesses::Witness;
use crate::convert::Convert;
use crate::daemon::beacon::{is_tls_failure, system_authorities};
use crate::daemon::clock::Clock;
use crate::error::witness::WitnessFailure;
use crate::ledger::cosignature::{Cosignature, WitnessKey};
use crate::ledger::submission::{LAST_DRAW_HEADER, PATH, Submission, parse_size};
use crate::limits;

/// The first may learn the witness's size, and an earlier request may land before the second.
const TRIES: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WitnessOptions {
    pub hosts: WitnessHosts,
    /// For one request to one witness.
    pub timeout: Duration,
    /// The only proxy that is used. The environment's are ignored.
    pub proxy: Option<Proxy>,
}

impl Default for WitnessOptions {
    fn default() -> Self {
        Self {
            hosts: WitnessHosts::default(),
            timeout: Duration::from_secs(10),
            proxy: None,
        }
    }
}

/// A checkpoint to send, and how.
pub struct Offer {
    pub timeline: Arc<Timeline>,
    /// The signed checkpoint of that timeline.
    pub note: String,
    pub options: WitnessOptions,
    pub clock: Arc<dyn Clock>,
}

pub type Answer = Result<Cosignature, WitnessFailure>;

impl Offer {
    /// Has a witness cosign it, which is thought to have `old_size`.
    pub(super) fn submit(&self, witness: &Witness, mut old_size: u64) -> Answer {
        let timeline = &*self.timeline;
        let size = timeline.tree.size();

        for _ in 0..TRIES {
            let proof = timeline.tree.consistency_proof(old_size, size);
            let submission = Submission {
                old_size,
                proof: proof.or(Err(WitnessFailure::KnowsLongerLog { size: old_size }))?,
                note: self.note.clone(),
            };

            let (http_status, answer) = self.post(&witness.url, &submission.to_string())?;
            match http_status {
                200 => {
                    let found = cosignature_in(&answer, witness, timeline);
                    return found.ok_or(WitnessFailure::BadAnswer);
                }
                409 => old_size = other_size(&answer, old_size, size)?,
                403 | 404 => return Err(WitnessFailure::UnknownLog),
                422 => return Err(WitnessFailure::KnowsOtherLog),
                _ => return Err(WitnessFailure::Refused { http_status }),
            }
        }
        Err(WitnessFailure::Refused { http_status: 409 })
    }

    /// Gives the status and the body.
    fn post(&self, url: &str, body: &str) -> Result<(u16, String), WitnessFailure> {
        let url = format!("{}{PATH}", url.trim_end_matches('/'));
        let url: Uri = url.parse().or(Err(WitnessFailure::Unreachable))?;
        let reach = self
            .options
            .hosts
            .reach(&url)
            .ok_or(WitnessFailure::NotAllowed)?;

        // As for relays, the built-in authorities serve where the host's do not.
        let send = |authorities| {
            let request = self.options.agent(reach, authorities).post(&url);
            request
                .header(LAST_DRAW_HEADER, self.timeline.last_draw_or_wave())
                .send(body)
        };
        let answer = match url.scheme_str() {
            Some("https") => match send(system_authorities()) {
                Err(error) if is_tls_failure(&error) => send(RootCerts::WebPki),
                answer => answer,
            },
            _ => send(RootCerts::WebPki),
        };

        let mut answer = answer.map_err(|error| failure(&error))?;
        let http_status = answer.status().as_u16();
        let limit = limits::WITNESS_MESSAGE_BYTES.to_u64();
        let mut bytes = Vec::new();

        // The limit is on what is unpacked, and a body that is cut short is judged as it is.
        let mut reader = answer.body_mut().as_reader().take(limit);
        drop(reader.read_to_end(&mut bytes));
        Ok((http_status, String::from_utf8_lossy(&bytes).into_owned()))
    }
}

impl WitnessOptions {
    fn agent(&self, reach: Reach, authorities: RootCerts) -> Agent {
        let config = Agent::config_builder()
            .timeout_global(Some(self.timeout))
            .max_redirects(0)
            .http_status_as_error(false)
            .proxy(self.proxy.clone())
            .tls_config(TlsConfig::builder().root_certs(authorities).build())
            .build();

        if reach == Reach::PublicAddress && self.proxy.is_none() {
            Agent::with_parts(config, DefaultConnector::new(), PublicResolver::default())
        } else {
            Agent::from(config)
        }
    }
}

/// Lines by other keys are ignored.
fn cosignature_in(answer: &str, witness: &Witness, timeline: &Timeline) -> Option<Cosignature> {
    let key = WitnessKey::parse(&witness.key).ok()?;
    let text = timeline.signed_text(timeline.tree.size()).ok()?;

    let found = Cosignature::all_in(answer).find(|one| one.claims(&witness.key))?;
    key.has_made(&found, &text).then_some(found)
}

/// Under version 1.0.0 of the protocol, a witness that has another root for the same size answers
/// with the very size that was sent, or with none.
fn other_size(answer: &str, sent: u64, offered: u64) -> Result<u64, WitnessFailure> {
    match answer.strip_suffix('\n').and_then(parse_size) {
        Some(size) if size == sent => Err(WitnessFailure::KnowsOtherLog),
        Some(size) => Ok(size),
        None if sent == offered => Err(WitnessFailure::KnowsOtherLog),
        None => Err(WitnessFailure::BadAnswer),
    }
}

fn failure(error: &ureq::Error) -> WitnessFailure {
    if PublicResolver::has_refused(error) {
        WitnessFailure::NotAllowed
    } else if is_tls_failure(error) {
        WitnessFailure::Tls
    } else if matches!(error, ureq::Error::Timeout(_)) {
        WitnessFailure::TimedOut
    } else {
        WitnessFailure::Unreachable
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_conflict_without_a_size_is_a_fork_only_where_the_sizes_agree() {
        assert_eq!(other_size("", 8, 8), Err(WitnessFailure::KnowsOtherLog));
        assert_eq!(other_size("", 5, 8), Err(WitnessFailure::BadAnswer));
        assert_eq!(other_size("5\n", 8, 8), Ok(5));
    }
}
