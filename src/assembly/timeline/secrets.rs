//! Which secrets are still kept from the public, and when each must be revealed.
//!
//! A planned cycle has one secret, which is revealed when it ends. A planless cycle need not end,
//! so each of its announcements has a secret too, and all are revealed in order as terms go by.

use super::{Timeline, ensure};
use crate::assembly::event::secret_hash;
use crate::error::Result;
use crate::error::assembly::Malformed;
use crate::ledger::Hash;
use crate::numbering::TermNumber;

/// For how many more terms a planless cycle keeps a secret. Somebody who has the whole register can
/// work out the reservoir from the secrets, so they wait until most of its seats have been seated.
const TERMS_KEPT: u32 = 12;

/// A secret of the latest cycle, of which the log holds only the hash so far.
#[derive(Clone, Copy)]
pub struct KeptSecret {
    /// That of the announcement, or nothing for the commitment's secret.
    pub term: Option<TermNumber>,
    pub(super) hash: Hash,
}

impl Timeline {
    /// The secret that must enter the log before the next commitment or announcement.
    pub fn owed_secret(&self) -> Option<KeptSecret> {
        let oldest = *self.kept_secrets.front()?;
        let cycle = self.cycles.last()?;

        let own_term = oldest.term.map_or(0, |term| term.0);
        let has_waited =
            cycle.is_planless() && cycle.released.saturating_sub(own_term) >= TERMS_KEPT;
        (has_waited || self.is_between_cycles()).then_some(oldest)
    }

    pub fn owes_secret(&self) -> bool {
        self.owed_secret().is_some()
    }

    pub(super) fn check_secret(&self, term: Option<TermNumber>, secret: &Hash) -> Result<()> {
        let owed = self.owed_secret().filter(|owed| owed.term == term);
        let owed = owed.ok_or(Malformed::SecretOutOfTurn)?;

        ensure(secret_hash(secret) == owed.hash, Malformed::OtherSecret)
    }

    /// An announcement has a secret exactly if its cycle is planless.
    pub(super) fn check_term_secret(&self, hash: Option<Hash>) -> Result<()> {
        ensure(!self.owes_secret(), Malformed::SecretStillOwed)?;

        let is_planless = self.latest_cycle()?.is_planless();
        ensure(
            hash.is_some() == is_planless,
            Malformed::SecretDoesNotFitMethod,
        )
    }

    pub(super) fn keep_secret(&mut self, term: Option<TermNumber>, hash: Hash) {
        self.kept_secrets.push_back(KeptSecret { term, hash });
    }

    pub(super) fn reveal_secret(&mut self) {
        self.kept_secrets.pop_front();
        self.secrets_revealed += 1;
    }
}
