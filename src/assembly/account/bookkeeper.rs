//! Keeps the account up to date as entries are applied, so that reading it never walks the terms.
//!
//! Terms from before there was an account have no sealed census. Counting one takes a snapshot, so
//! that is left until somebody reads the account, and is then done once.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::Account;
use super::counting::Holdings;
use crate::assembly::census::Census;

/// Counts the people of the term at a position, from the register.
type Count<'a> = &'a dyn Fn(usize) -> Census;

#[derive(Clone, Default)]
pub struct Bookkeeper {
    /// By position.
    terms: Vec<Arc<TermAccount>>,
    now: Totals,
    as_announced: Totals,
}

/// What one term adds to the account.
struct TermAccount {
    position: usize,
    /// All states of the assembly share it, so that an old term is counted only once.
    census: Arc<OnceLock<Census>>,
    holdings: Holdings,
}

/// The account at one point of the log.
#[derive(Clone, Default)]
struct Totals {
    /// The sum of the terms that have a sealed census.
    sealed: Arc<Account>,
    unsealed: Arc<UnsealedTerms>,
}

#[derive(Clone, Default)]
struct UnsealedTerms {
    by_position: BTreeMap<usize, Arc<TermAccount>>,
    sum: OnceLock<Account>,
}

impl Bookkeeper {
    pub fn now(&self, count: Count) -> Account {
        self.now.add_up(count)
    }

    pub fn as_announced(&self, count: Count) -> Account {
        self.as_announced.add_up(count)
    }

    pub fn census(&self, position: usize, count: Count) -> &Census {
        self.terms[position].census(count)
    }

    pub fn holdings(&self, position: usize) -> &Holdings {
        &self.terms[position].holdings
    }

    pub fn note_announcement(&mut self) {
        self.as_announced = self.now.clone();
    }

    pub fn add_term(&mut self, holdings: Holdings, census: Option<Census>) {
        let term = Arc::new(TermAccount {
            position: self.terms.len(),
            census: Arc::new(census.map(OnceLock::from).unwrap_or_default()),
            holdings,
        });

        match term.census.get() {
            Some(census) => Arc::make_mut(&mut self.now.sealed).add(term.holdings.lines(census)),
            None => self.now.put_unsealed(term.clone()),
        }
        self.terms.push(term);
    }

    pub fn change_term(&mut self, position: usize, holdings: Holdings) {
        let before = self.terms[position].clone();
        if holdings == before.holdings {
            return;
        }
        let term = Arc::new(TermAccount {
            position,
            census: before.census.clone(),
            holdings,
        });

        if self.now.unsealed.by_position.contains_key(&position) {
            self.now.put_unsealed(term.clone());
        } else if let Some(census) = term.census.get() {
            let sum = Arc::make_mut(&mut self.now.sealed);
            sum.take_back(before.holdings.lines(census));
            sum.add(term.holdings.lines(census));
        }
        self.terms[position] = term;
    }
}

impl TermAccount {
    fn census(&self, count: Count) -> &Census {
        once(&self.census, || count(self.position))
    }
}

impl Totals {
    fn add_up(&self, count: Count) -> Account {
        let add_up_unsealed = || {
            let mut sum = Account::default();
            for term in self.unsealed.by_position.values() {
                sum.add(term.holdings.lines(term.census(count)));
            }
            sum
        };

        let mut account = once(&self.unsealed.sum, add_up_unsealed).clone();
        account.add(self.sealed.lines());
        account
    }

    fn put_unsealed(&mut self, term: Arc<TermAccount>) {
        let unsealed = Arc::make_mut(&mut self.unsealed);
        unsealed.by_position.insert(term.position, term);
        unsealed.sum = OnceLock::new();
    }
}

/// Unlike `get_or_init`, it never waits for another thread. Snapshots are made on a pool whose
/// threads take up each other's work, so one could come to wait for itself.
fn once<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    if let Some(made) = cell.get() {
        return made;
    }

    let made = make();
    cell.get_or_init(|| made)
}
