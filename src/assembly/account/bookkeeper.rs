//! Keeps the account up to date as entries are applied, so that reading it never walks the terms.
//!
//! Terms from before there was an account have no sealed census. Counting one takes a snapshot, so
//! that is left until somebody reads the account, and is then done once.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::Account;
use super::counting::Holdings;
use super::public_counts::PublicCounts;
use crate::assembly::census::Census;
use crate::assembly::register::NamesInForce;

/// Counts the people of the term at a position, from the register.
type Count<'a> = &'a dyn Fn(usize) -> Census;

#[derive(Clone, Default)]
pub struct Bookkeeper {
    /// By position.
    terms: Vec<Arc<TermAccount>>,
    /// The same under the names in force, each made when it is first read.
    renamed: Vec<Arc<RenamedTerm>>,
    now: Totals,
    as_announced: Totals,
    pub public: PublicCounts,
}

/// What one term adds to the account.
struct TermAccount {
    position: usize,
    /// All states of the assembly share it, so that an old term is counted only once.
    census: Arc<OnceLock<Census>>,
    holdings: Holdings,
}

#[derive(Default)]
struct RenamedTerm {
    census: OnceLock<Census>,
    holdings: OnceLock<Holdings>,
}

/// The account at one point of the log.
#[derive(Clone, Default)]
struct Totals {
    /// The sum of the terms that have a sealed census.
    sealed: Arc<Account>,
    unsealed: Arc<UnsealedTerms>,
    /// The sums are under the names of each term's own time, and are read under these.
    names: Arc<NamesInForce>,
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
        let census = self.terms[position].census(count);
        if self.names().is_empty() {
            return census;
        }
        once(&self.renamed[position].census, || {
            census.renamed(self.names())
        })
    }

    pub fn holdings(&self, position: usize) -> &Holdings {
        let holdings = &self.terms[position].holdings;
        if self.names().is_empty() {
            return holdings;
        }
        once(&self.renamed[position].holdings, || {
            holdings.renamed(self.names())
        })
    }

    pub fn holdings_as_named_then(&self, position: usize) -> &Holdings {
        &self.terms[position].holdings
    }

    pub fn names(&self) -> &NamesInForce {
        &self.now.names
    }

    /// The account as it was last announced keeps the names of that time.
    pub fn set_names(&mut self, names: NamesInForce) {
        if names != *self.names() {
            self.now.names = Arc::new(names);
            self.renamed.fill_with(Arc::default);
        }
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
        self.renamed.push(Arc::default());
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
        self.renamed[position] = Arc::default();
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
        account.renamed(&self.names)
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
