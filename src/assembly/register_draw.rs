//! One term's draw from the register: planned seats are reseated, and then people are called.
//!
//! The daemon, the verifier and rehearsals all draw a term through here.

use std::sync::Arc;

use super::call_lists::{CallLists, TermContext};
use super::member::Member;
use super::register::{Moment, Register, Snapshot};
use super::term::{ListBasis, Term, TermKind};
use crate::error::Result;
use crate::numbering::{CycleNumber, TermNumber};
use crate::population::Site;
use crate::sortition::{Plan, Reseating, Seed, Version};

/// Everything that decides a term's panel, apart from who has become unavailable.
pub struct RegisterDraw<'a> {
    pub cycle: CycleNumber,
    pub version: Version,
    pub plan: &'a Plan,
    /// In all the cycle's terms together.
    pub cycle_seats: u64,
    pub register: &'a Register,
    /// Those for whom the plan was made.
    pub committed: Arc<Snapshot>,
    /// Those who are eligible for this term.
    pub announced: Arc<Snapshot>,
    pub term: TermNumber,
    pub seed: Seed,
}

/// By seat.
pub struct DrawnPanel {
    pub sites: Vec<Site>,
    pub members: Vec<Member>,
}

impl RegisterDraw<'_> {
    /// Who is available is judged by the register at `moment`, and by the `earlier` terms.
    pub fn panel(&self, moment: Moment, earlier: &[Arc<Term>]) -> Result<DrawnPanel> {
        let former = (self.register).former_values(self.version, &self.committed, &self.announced);
        let reseating = Reseating::following(
            self.version,
            self.plan,
            &self.committed.population,
            &self.announced.population,
            &self.register.profiles(&self.announced),
            former.as_ref(),
            self.cycle_seats,
        );
        let sites = reseating.seats(self.term, &self.seed);

        let members = self.members(&sites, moment, earlier)?;
        Ok(DrawnPanel { sites, members })
    }

    /// The head of each call list, for seats that have their sites already.
    pub fn members(
        &self,
        sites: &[Site],
        moment: Moment,
        earlier: &[Arc<Term>],
    ) -> Result<Vec<Member>> {
        let context = TermContext {
            cycle: self.cycle,
            version: self.version,
            kind: TermKind::FromRegister,
            terms: earlier,
            position: earlier.len(),
            seats: sites.len(),
            times: None,
        };

        let basis = ListBasis::Sites(sites.to_vec());
        CallLists::new(self.register, moment, &self.announced, context).draw(self.seed, &basis)
    }
}
