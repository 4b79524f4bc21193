//! What is known in memory of each witness. It gets one request at a time, on a thread of its own,
//! so that a silent one holds up no other.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::calling::{Answer, Offer};
use crate::assembly::timeline::Timeline;
use crate::assembly::witnesses::{Witness, Witnesses};
use crate::convert::Convert;
use crate::daemon::backoff::Backoff;
use crate::error::witness::WitnessFailure;
use crate::ledger::cosignature::Cosignature;
use crate::store::locked;
use crate::wording;

/// A quiet log is sent again after so many ticks, so that an outage shows before a draw needs them.
const TICKS_BETWEEN_GREETINGS: u32 = 3_600;

/// How long a quorum waits for the others, so that all cosignatures usually share one entry. A
/// witness that was silent the last time gets no longer either.
const GRACE: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_millis(5);

#[derive(Default)]
pub struct Contacts(Mutex<BTreeMap<Witness, Arc<Mutex<Contact>>>>);

/// A cosignature on the first `size` entries, as it came.
#[derive(Clone)]
pub struct Cosigned {
    pub size: u64,
    pub cosignature: Cosignature,
}

#[derive(Clone, Default)]
pub struct Contact {
    pub newest: Option<Cosigned>,
    /// By how much that one's time was ahead of the daemon's clock.
    pub lead_seconds: i64,
    /// Of the last request.
    pub failure: Option<WitnessFailure>,
    /// For each entry to be dated, the first that covers it. The log wants the earliest time.
    unlogged: Vec<Cosigned>,
    is_busy: bool,
    /// The size that was last sent.
    offered: u64,
    /// When that is to be sent again.
    again: Option<Instant>,
    backoff: Backoff,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Request {
    /// Another is under way.
    MustWait,
    Sent,
    /// A later checkpoint was sent, so the witness would take this one for a log that has shrunk.
    Overtaken,
}

impl Contacts {
    /// As it stands now.
    pub fn of(&self, witness: &Witness) -> Contact {
        let found = locked(&self.0).get(witness).cloned();
        found.map_or_else(Contact::default, |contact| locked(&contact).clone())
    }

    fn shared(&self, witness: &Witness) -> Arc<Mutex<Contact>> {
        locked(&self.0).entry(witness.clone()).or_default().clone()
    }

    /// Those whom a request is due, after forgetting all that the settings no longer name.
    pub fn due<'a>(&self, timeline: &'a Timeline) -> Vec<&'a Witness> {
        let list = &timeline.settings.witnesses.list;
        locked(&self.0).retain(|witness, _| list.contains(witness));

        let size = timeline.tree.size();
        Vec::from_iter(list.iter().filter(|one| self.of(one).is_due(size)))
    }

    /// Its cosignatures that the log wants and lacks. Those that it has are forgotten.
    pub fn unlogged(&self, witness: &Witness, timeline: &Timeline) -> Vec<Cosigned> {
        let shared = self.shared(witness);
        let mut contact = locked(&shared);

        // One may have come for a longer log since the caller took this timeline.
        let is_newer = |one: &Cosigned| one.size > timeline.tree.size();
        let is_wanted = |one: &Cosigned| timeline.wants_cosignature(&witness.key, one.size);
        contact
            .unlogged
            .retain(|one| is_newer(one) || is_wanted(one));
        Vec::from_iter(
            contact
                .unlogged
                .iter()
                .filter(|one| !is_newer(one))
                .cloned(),
        )
    }

    /// Does not wait for the answer.
    pub fn send(&self, witness: &Witness, offer: &Arc<Offer>) {
        start(&self.shared(witness), witness, offer);
    }

    /// Asks them all afresh, and waits for a quorum or for every answer, but no longer than one
    /// request may take. Gives each one's answer.
    pub fn ask(
        &self,
        witnesses: &Witnesses,
        offer: &Arc<Offer>,
        is_stopping: impl Fn() -> bool,
    ) -> Vec<Answer> {
        let contacts = Vec::from_iter(witnesses.list.iter().map(|one| self.shared(one)));
        let mut requests = vec![Request::MustWait; contacts.len()];
        let mut answers = vec![None; contacts.len()];
        let began = Instant::now();

        loop {
            let mut has_hope = false;
            for (at, witness) in witnesses.list.iter().enumerate() {
                if requests[at] == Request::MustWait {
                    requests[at] = start(&contacts[at], witness, offer);
                }

                let contact = locked(&contacts[at]);
                if requests[at] != Request::MustWait && answers[at].is_none() {
                    answers[at] = contact.answer();
                }
                let was_silent = contact.failure == Some(WitnessFailure::TimedOut);
                has_hope |= answers[at].is_none() && !was_silent;
            }

            let has_quorum =
                answers.iter().flatten().flatten().count().to_u32() >= witnesses.quorum;
            let patience = if has_hope && !has_quorum {
                offer.options.timeout
            } else {
                GRACE
            };
            if answers.iter().all(Option::is_some) || began.elapsed() > patience || is_stopping() {
                let or_silence = |one: Option<_>| one.unwrap_or(Err(WitnessFailure::TimedOut));
                return answers.into_iter().map(or_silence).collect();
            }
            thread::sleep(POLL);
        }
    }
}

impl Cosigned {
    fn covers(&self, index: u64) -> bool {
        self.size > index
    }
}

impl Contact {
    fn is_due(&self, size: u64) -> bool {
        let has_news = size > self.offered && self.failure.is_none();
        let has_rested = self.again.is_none_or(|again| again <= Instant::now());
        !self.is_busy && (has_news || has_rested)
    }

    fn answer(&self) -> Option<Answer> {
        match (self.failure, &self.newest) {
            _ if self.is_busy => None,
            (Some(failure), _) => Some(Err(failure)),
            (None, newest) => newest.clone().map(|newest| Ok(newest.cosignature)),
        }
    }

    fn note(&mut self, offer: &Offer, answer: Answer) {
        self.is_busy = false;
        self.failure = answer.as_ref().err().copied();

        let tick = offer.clock.tick();
        let Ok(cosignature) = answer else {
            self.again = Some(Instant::now() + self.backoff.pause(tick));
            self.backoff.note_failure();
            return;
        };
        self.backoff = Backoff::default();
        self.again = Some(Instant::now() + tick * TICKS_BETWEEN_GREETINGS);
        self.lead_seconds = cosignature.time.seconds_since(offer.clock.now());

        let size = offer.timeline.tree.size();
        let cosigned = Cosigned { size, cosignature };
        if let Some(index) = offer.timeline.last_to_be_dated(size)
            && !self.newest.as_ref().is_some_and(|last| last.covers(index))
        {
            self.unlogged.push(cosigned.clone());
        }
        self.newest = Some(cosigned);
    }
}

fn start(shared: &Arc<Mutex<Contact>>, witness: &Witness, offer: &Arc<Offer>) -> Request {
    let size = offer.timeline.tree.size();
    let mut contact = locked(shared);
    if contact.is_busy {
        return Request::MustWait;
    }
    if size < contact.offered {
        return Request::Overtaken;
    }
    contact.is_busy = true;
    contact.offered = size;

    let old_size = contact.newest.as_ref().map_or(0, |newest| newest.size);
    let work = {
        let (shared, witness, offer) = (shared.clone(), witness.clone(), offer.clone());
        move || call(&shared, &witness, &offer, old_size)
    };
    if thread::Builder::new().spawn(work).is_err() {
        contact.note(offer, Err(WitnessFailure::Unreachable));
    }
    Request::Sent
}

fn call(shared: &Mutex<Contact>, witness: &Witness, offer: &Offer, old_size: u64) {
    // A panic in the HTTP client must not leave the witness busy for ever.
    let answer = catch_unwind(AssertUnwindSafe(|| offer.submit(witness, old_size)));
    let answer = answer.unwrap_or(Err(WitnessFailure::Unreachable));

    let mut contact = locked(shared);
    let failure_before = contact.failure;
    contact.note(offer, answer);
    let new_failure = contact.failure.filter(|&new| Some(new) != failure_before);
    drop(contact);

    if let Some(failure) = new_failure {
        tracing::warn!(
            assembly = offer.timeline.name(),
            witness = witness.name(),
            cause = wording::witnesses::failure(failure),
            "a witness does not cosign"
        );
    }
}
