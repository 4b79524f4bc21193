//! What is known in memory of each witness. It gets one request at a time, on a thread of its own,
//! so that a silent one holds up no other.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::calling::WitnessOptions;
use crate::assembly::timeline::Timeline;
use crate::assembly::witnesses::{Witness, Witnesses};
use crate::convert::Convert;
use crate::error::witness::WitnessFailure;
use crate::ledger::cosignature::Cosignature;
use crate::store::locked;
use crate::wording;

/// After each failure the pause doubles, up to this many ticks.
const LONGEST_PAUSE: u32 = 64;

/// A quiet log is sent again after so many ticks, so that an outage shows before a draw needs them.
const TICKS_BETWEEN_GREETINGS: u32 = 3_600;

/// How long a quorum waits for the others, so that all cosignatures usually share one entry.
const GRACE: Duration = Duration::from_millis(500);
const POLL: Duration = Duration::from_millis(5);

#[derive(Default)]
pub struct Contacts(Mutex<BTreeMap<Witness, Arc<Mutex<Contact>>>>);

/// A checkpoint to send, and how.
pub struct Offer {
    pub timeline: Arc<Timeline>,
    pub note: String,
    pub options: WitnessOptions,
    pub tick: Duration,
}

#[derive(Clone, Default)]
pub struct Contact {
    /// The latest cosignature, with the size that it covers.
    pub newest: Option<(u64, Cosignature)>,
    /// The first that covers the latest entry to be dated. The log wants the earliest time.
    pub dating: Option<(u64, Cosignature)>,
    /// Of the last request.
    pub failure: Option<WitnessFailure>,
    is_busy: bool,
    /// The size that was last sent.
    offered: u64,
    /// When that is to be sent again.
    again: Option<Instant>,
    pause_ticks: u32,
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

    /// Does not wait for the answer.
    pub fn send(&self, witness: &Witness, offer: &Arc<Offer>) {
        start(&self.shared(witness), witness, offer);
    }

    /// Asks them all afresh, and waits for a quorum or for every answer. The caller has the turn,
    /// so the offer stays the newest. Gives each one's answer, if it has come.
    pub fn ask(
        &self,
        witnesses: &Witnesses,
        offer: &Arc<Offer>,
    ) -> Vec<Option<Result<Cosignature, WitnessFailure>>> {
        let contacts = Vec::from_iter(witnesses.list.iter().map(|one| self.shared(one)));
        let mut is_asked = vec![false; contacts.len()];
        let mut answers = vec![None; contacts.len()];
        let began = Instant::now();

        loop {
            for (at, witness) in witnesses.list.iter().enumerate() {
                if !is_asked[at] {
                    is_asked[at] = start(&contacts[at], witness, offer);
                } else if answers[at].is_none() {
                    answers[at] = locked(&contacts[at]).answer();
                }
            }

            let cosigned = answers.iter().flatten().flatten().count();
            let has_quorum = cosigned >= witnesses.quorum.to_usize();
            if answers.iter().all(Option::is_some) || (has_quorum && began.elapsed() > GRACE) {
                return answers;
            }
            thread::sleep(POLL);
        }
    }
}

impl Contact {
    fn is_due(&self, size: u64) -> bool {
        let has_news = size > self.offered && self.failure.is_none();
        let has_rested = self.again.is_none_or(|again| again <= Instant::now());
        !self.is_busy && (has_news || has_rested)
    }

    fn answer(&self) -> Option<Result<Cosignature, WitnessFailure>> {
        match (self.failure, &self.newest) {
            _ if self.is_busy => None,
            (Some(failure), _) => Some(Err(failure)),
            (None, newest) => newest.clone().map(|(_, cosignature)| Ok(cosignature)),
        }
    }

    fn note(&mut self, offer: &Offer, answer: Result<Cosignature, WitnessFailure>) {
        self.is_busy = false;
        self.failure = answer.as_ref().err().copied();

        let Ok(cosignature) = answer else {
            self.pause_ticks = (self.pause_ticks * 2).clamp(1, LONGEST_PAUSE);
            self.again = Some(Instant::now() + offer.tick * self.pause_ticks);
            return;
        };
        self.pause_ticks = 0;
        self.again = Some(Instant::now() + offer.tick * TICKS_BETWEEN_GREETINGS);

        let size = offer.timeline.tree.size();
        let dated = self.dating.as_ref().map_or(0, |&(size, _)| size);
        self.newest = Some((size, cosignature));
        if offer.timeline.last_to_be_dated(size) >= Some(dated) {
            self.dating.clone_from(&self.newest);
        }
    }
}

/// False if a request is under way. An offer that a later one has overtaken is dropped, since the
/// witness would take it for a log that has shrunk.
fn start(shared: &Arc<Mutex<Contact>>, witness: &Witness, offer: &Arc<Offer>) -> bool {
    let size = offer.timeline.tree.size();
    let mut contact = locked(shared);
    if contact.is_busy {
        return false;
    }
    if size < contact.offered {
        return true;
    }
    contact.is_busy = true;
    contact.offered = size;

    let old_size = contact.newest.as_ref().map_or(0, |&(size, _)| size);
    let work = {
        let (shared, witness, offer) = (shared.clone(), witness.clone(), offer.clone());
        move || call(&shared, &witness, &offer, old_size)
    };
    if thread::Builder::new().spawn(work).is_err() {
        contact.note(offer, Err(WitnessFailure::Unreachable));
    }
    true
}

fn call(shared: &Mutex<Contact>, witness: &Witness, offer: &Offer, old_size: u64) {
    let checkpoint = (&*offer.timeline, offer.note.as_str());
    let answer = offer.options.submit(witness, checkpoint, old_size);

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
