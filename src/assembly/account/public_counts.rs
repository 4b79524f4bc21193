//! Which sets of members may be counted in public.
//!
//! A new count must take in [`FEWEST`] people who were in no earlier count of their term. In any sum
//! or difference of counts, those of the newest then stand together, and none of them alone. Only
//! full panels are counted, so for all who come in as many go out. `docs/published-figures.md` has
//! the reasons.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::Holdings;
use crate::assembly::member::Member;
use crate::assembly::settings::Settings;

/// No published figure moves by fewer people than this.
pub const FEWEST: usize = 5;

/// A full panel, as it once stood.
#[derive(PartialEq, Eq)]
pub struct Count {
    pub members: BTreeSet<Member>,
    /// Under the names of the term's own time.
    pub holdings: Holdings,
}

/// It follows from the log alone, and has no part in any draw.
#[derive(Clone, Default)]
pub struct PublicCounts {
    /// By position.
    pub terms: Vec<Arc<PublicTerm>>,
}

#[derive(Clone)]
pub struct PublicTerm {
    /// This and `seated` are nothing if the panel is too small to be shown alone.
    pub drawn: Option<Arc<Count>>,
    /// The last count that is shown as the term's own.
    pub seated: Option<Arc<Count>>,
    /// Later counts, which show only in the account, and there together with other terms'. Each has
    /// the position of the term at whose release it went in.
    pub pooled: Vec<(usize, Arc<Count>)>,
    /// The panel when it was last full.
    latest: Arc<Count>,
    /// Everybody who is in any of its published counts.
    counted: BTreeSet<Member>,
    settings: Arc<Settings>,
}

impl PublicCounts {
    pub fn add_term(&mut self, drawn: Count, settings: Arc<Settings>) {
        let mut term = PublicTerm {
            drawn: None,
            seated: None,
            pooled: Vec::new(),
            latest: Arc::new(drawn),
            counted: BTreeSet::new(),
            settings: settings.clone(),
        };
        term.count_alone();
        term.drawn.clone_from(&term.seated);
        self.terms.push(Arc::new(term));

        // Together, one person who leaves would stand out among those who only come in.
        self.pool(&settings, |term| term.in_account().is_some());
        self.pool(&settings, |term| term.in_account().is_none());
    }

    pub fn change_term(&mut self, position: usize, seated: Count) {
        let term = Arc::make_mut(&mut self.terms[position]);
        term.latest = Arc::new(seated);

        // Otherwise its own counts would tell its part of a pooled one, and so the other terms' part.
        if term.pooled.is_empty() {
            term.count_alone();
        }
    }

    /// Takes what some terms hold back into the account, if together that is enough people.
    ///
    /// They must have the same features, since a feature of one term alone would single it out.
    fn pool(&mut self, settings: &Settings, belongs: fn(&PublicTerm) -> bool) {
        let position = self.terms.len() - 1;
        let waiting = Vec::from_iter(self.terms.iter_mut().filter(|term| {
            term.in_account() != Some(&term.latest)
                && belongs(term)
                && term.settings.features == settings.features
        }));
        if waiting.iter().map(|term| term.newcomers()).sum::<usize>() < FEWEST {
            return;
        }

        for term in waiting {
            let term = Arc::make_mut(term);
            term.counted.extend(&term.latest.members);
            term.pooled.push((position, term.latest.clone()));
        }
    }
}

impl PublicTerm {
    fn newcomers(&self) -> usize {
        self.latest.members.difference(&self.counted).count()
    }

    fn count_alone(&mut self) {
        if self.newcomers() >= FEWEST {
            self.counted.extend(&self.latest.members);
            self.seated = Some(self.latest.clone());
        }
    }

    fn in_account(&self) -> Option<&Arc<Count>> {
        let pooled = self.pooled.last().map(|(_, count)| count);
        pooled.or(self.seated.as_ref())
    }
}
