//! Makes the list of tickets, or finds out why there is none.

use super::inputs::Inputs;
use crate::error::Result;
use crate::ledger::Hash;
use crate::lottery::exact::{self, Diagnosis, Effort, Relaxation, Rules};
use crate::lottery::{self, Failure, Lottery, Options, Pool};
use crate::sortition::{Progress, Seed, Stream};
use crate::verify::lottery::{List, PickValue, Roster, refusal_of};

pub enum Making {
    Made(Box<Made>),
    Stuck(Diagnosis),
}

pub struct Made {
    pub lottery: Lottery,
    /// Why some can never sit.
    pub reasons: Vec<exact::Barred>,
}

impl Inputs {
    pub fn make(&self, tickets: u32, seed: u64, progress: &dyn Progress) -> Result<Making> {
        let pool = self.roster.pool().map_err(refusal_of)?;
        let options = Options {
            fairness: self.fairness,
            tickets,
            seed: derived(seed, "list"),
        };

        match lottery::make(&pool, &options, progress) {
            Ok(lottery) => {
                let reasons = reasons(&pool, &lottery, progress);
                Ok(Making::Made(Box::new(Made { lottery, reasons })))
            }
            Err(Failure::Flawed(flaw)) => Err(refusal_of(flaw)),
            Err(Failure::NoPanel | Failure::GaveUp) => {
                progress.report("clashes", 0, 1);
                Ok(Making::Stuck(exact::diagnose(&pool, progress)))
            }
        }
    }

    /// What a record holds of a lottery. `salt` must be fresh, and never come from the seed.
    pub fn list(&self, lottery: &Lottery, salt: Hash) -> Result<List> {
        Ok(List {
            salt,
            fairness: self.fairness,
            roster: self.roster.clone(),
            barred: self.barred.clone(),
            columns: self.columns.clone(),
            table: self.details.hash(&salt)?,
            tickets: lottery.tickets.clone(),
            certificate: lottery.certificate.clone(),
        })
    }
}

/// The roster with its quotas widened by the relaxation, if one was found and is needed.
pub fn relaxed(roster: &Roster, diagnosis: &Diagnosis) -> Option<Roster> {
    let Relaxation::Found { breaches, .. } = &diagnosis.relaxation else {
        return None;
    };

    let mut relaxed = roster.clone();
    for breach in breaches {
        let quota = &mut relaxed.quotas[breach.quota];
        quota.min = quota.min.min(breach.held);
        quota.max = quota.max.max(breach.held);
    }
    (!breaches.is_empty()).then_some(relaxed)
}

/// The value that picks in a lottery of one step, so that the seed repeats the panel too.
pub fn local_value(seed: u64) -> PickValue {
    PickValue::Local(Hash(derived(seed, "pick")))
}

fn derived(seed: u64, purpose: &str) -> Seed {
    let root = Hash::tagged("allot lottery seed", &[&seed.to_be_bytes()]);
    Stream::derive_seed(&root.0, purpose, 0)
}

fn reasons(pool: &Pool, lottery: &Lottery, progress: &dyn Progress) -> Vec<exact::Barred> {
    if lottery.checked.excluded.is_empty() {
        return Vec::new();
    }

    progress.report("reasons", 0, 1);
    let standings = exact::standings(
        &Rules::of(pool),
        &lottery.tickets,
        &mut Effort::new(Effort::USUAL, progress),
    );
    standings
        .map(|standings| standings.never)
        .unwrap_or_default()
}
