//! What lasts from one term to the next.
//!
//! Sites do not last: they are numbered afresh whenever the register or a feature changes. So each
//! mass is tied to one of its site's people, and goes wherever that person is next term.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::SEAT;
use super::content::{Content, GREATEST_GAP, Ready, Standing};
use super::layout::Layout;
use crate::limits;
use crate::numbering::RowIndex;
use crate::population::Site;
use crate::sortition::{Person, Stream};

/// More than any reservoir is filled to, or any seat waits.
const GREATEST_COUNT: u64 = 100 * limits::SEATS;

/// A lasting name for a person: a row of the register, and which of the people that it counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Anchor(pub RowIndex, pub u64);

/// Translates between today's population and lasting names.
pub trait Anchors {
    fn anchor(&self, person: Person) -> Anchor;

    /// `None` for whoever is not in today's population.
    fn site(&self, anchor: Anchor) -> Option<Site>;
}

/// The state of `rolling`. Its size does not depend on the number of terms. The default is one that
/// has not started.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Reservoir {
    depth: u64,
    terms: u32,
    /// Each with the seats that it has waited for.
    ready: Vec<(Anchor, u64)>,
    /// Each with its mass.
    fractions: Vec<(Anchor, i64)>,
    /// One for each block, with its mass.
    block_masses: Vec<(Anchor, i64)>,
    /// Each group's name, surplus and head start, and for a range how far it is ahead.
    groups: Vec<(u64, i64, i64, i64)>,
}

impl Reservoir {
    pub(super) fn has_started(&self) -> bool {
        self.depth > 0
    }

    /// Ties each mass to somebody on its site, drawn by lot.
    pub(super) fn of(
        content: &Content,
        layout: &Layout,
        anchors: &dyn Anchors,
        stream: &mut Stream,
    ) -> Self {
        let mut anchor = |site: Site| {
            let rank = stream.below(layout.people_on(site));
            anchors.anchor(Person { site, rank })
        };

        let mut reservoir = Self {
            depth: content.depth,
            terms: content.terms,
            ..Self::default()
        };
        for seat in &content.ready {
            reservoir.ready.push((anchor(seat.site), seat.waited));
        }
        for (&site, &mass) in content.fractions.iter().filter(|&(_, &mass)| mass > 0) {
            reservoir.fractions.push((anchor(site), mass));
        }
        for (site, mass) in content.block_masses_on_sites(layout) {
            reservoir.block_masses.push((anchor(site), mass));
        }

        for (group, standing) in layout.groups.iter().zip(&content.standings) {
            let ahead = if group.is_range { standing.ahead } else { 0 };
            let stored = (group.name, standing.surplus, standing.head_start, ahead);
            reservoir.groups.push(stored);
        }
        reservoir
    }

    /// The masses of those who have gone are left out, and the next pour makes up for them.
    ///
    /// Numbers are brought into range, since an auditor may be handed any file.
    pub(super) fn on_sites(
        &self,
        layout: &Layout,
        anchors: &dyn Anchors,
        stream: &mut Stream,
    ) -> Content {
        let mut content = Content::empty(layout, stream);
        content.depth = self.depth.min(GREATEST_COUNT);
        content.terms = self.terms;

        for &(anchor, mass) in &self.block_masses {
            if let Some(block) = anchors.site(anchor).and_then(|site| layout.blocks.of(site)) {
                content.block_masses[block] = as_fraction(mass);
            }
        }
        for &(anchor, waited) in &self.ready {
            let waited = waited.min(GREATEST_COUNT);
            let seat = anchors.site(anchor).map(|site| Ready { site, waited });
            content.ready.extend(seat);
        }
        for &(anchor, mass) in &self.fractions {
            if let Some(site) = anchors.site(anchor) {
                content.add(layout, site, as_fraction(mass));
            }
        }

        let standings = self.standings_by_name();
        for (group, standing) in layout.groups.iter().zip(&mut content.standings) {
            *standing = standings.get(&group.name).copied().unwrap_or_default();
        }
        content
    }

    fn standings_by_name(&self) -> BTreeMap<u64, Standing> {
        let named = |&(name, surplus, head_start, ahead)| {
            let standing = Standing {
                ahead: as_gap(ahead),
                head_start: as_gap(head_start),
                surplus: as_gap(surplus),
            };
            (name, standing)
        };
        self.groups.iter().map(named).collect()
    }
}

fn as_fraction(mass: i64) -> i64 {
    mass.clamp(0, SEAT - 1)
}

fn as_gap(standing: i64) -> i64 {
    standing.clamp(-GREATEST_GAP, GREATEST_GAP)
}
