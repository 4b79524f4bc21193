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
    /// A small panel shows only in the account, once and together with others. This is the position
    /// of the term at whose release it went in, and how it stood then.
    pub pooled: Option<(usize, Arc<Count>)>,
    /// The panel when it was last full.
    latest: Arc<Count>,
    /// Everybody who was ever in `seated`.
    counted: BTreeSet<Member>,
    settings: Arc<Settings>,
}

impl PublicCounts {
    pub fn add_term(&mut self, drawn: Count, settings: Arc<Settings>) {
        let mut term = PublicTerm {
            drawn: None,
            seated: None,
            pooled: None,
            latest: Arc::new(drawn),
            counted: BTreeSet::new(),
            settings: settings.clone(),
        };
        term.count_alone();
        term.drawn.clone_from(&term.seated);
        self.terms.push(Arc::new(term));
        self.pool_small_panels(&settings);
    }

    /// Smaller changes are never pooled across terms, as small panels are: a rare value that fell
    /// could be traced to the one panel that had it, and so to the one member who left that.
    pub fn change_term(&mut self, position: usize, seated: Count) {
        let term = Arc::make_mut(&mut self.terms[position]);
        term.latest = Arc::new(seated);
        term.count_alone();
    }

    /// Takes those that wait into the account, if together they are enough people.
    ///
    /// They must have the same features, since a feature of one term alone would single it out.
    fn pool_small_panels(&mut self, settings: &Settings) {
        let position = self.terms.len() - 1;
        let waiting = Vec::from_iter(self.terms.iter_mut().filter(|term| {
            term.seated.is_none()
                && term.pooled.is_none()
                && term.settings.features == settings.features
        }));
        let people = waiting.iter().flat_map(|term| &term.latest.members);
        if BTreeSet::from_iter(people).len() < FEWEST {
            return;
        }

        for term in waiting {
            let term = Arc::make_mut(term);
            term.pooled = Some((position, term.latest.clone()));
        }
    }
}

impl PublicTerm {
    fn count_alone(&mut self) {
        let newcomers = self.latest.members.difference(&self.counted);
        if newcomers.count() >= FEWEST {
            self.counted.extend(&self.latest.members);
            self.seated = Some(self.latest.clone());
        }
    }
}
