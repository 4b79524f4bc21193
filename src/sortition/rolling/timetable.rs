//! When the largest sites should get their seats.
//!
//! A site that gets each seat in the very term in which it falls due meets its floor in every run
//! of terms. But that leaves the choice less to balance categories with. So there is a timetable
//! only if there are no categories, or the sites that are blocks by themselves hold few of the people.

use std::collections::BTreeMap;

use super::content::Content;
use super::layout::Layout;
use crate::convert::Convert;
use crate::population::Site;
use crate::sortition::SEAT;

/// A site is on the timetable if it is due a seat in this many terms.
const TERMS: i64 = 10;
/// Few is one person in this many at most.
const FEW: u64 = 3;

/// By site, the seats whose time has come: those beyond its share of what is kept for later terms.
pub fn seats_now(content: &Content, layout: &Layout) -> BTreeMap<Site, i64> {
    let blocks = layout.blocks.list.iter().zip(&content.block_masses);
    let alone = blocks.filter(|(sites, _)| sites.len() == 1);
    let mut masses: BTreeMap<Site, i64> = alone.map(|(sites, &mass)| (sites[0], mass)).collect();

    let people: u64 = masses.keys().map(|&site| layout.people_on(site)).sum();
    if FEW * people > layout.population.total() && !layout.population.categories().is_empty() {
        return BTreeMap::new();
    }

    masses.retain(|&site, _| TERMS * layout.due(layout.people_on(site)) >= SEAT);
    for seat in &content.ready {
        masses.entry(seat.site).and_modify(|mass| *mass += SEAT);
    }

    let kept = content.depth.to_i64() * SEAT - layout.panel_mass();
    for (&site, mass) in &mut masses {
        *mass = (*mass - layout.share(kept, layout.people_on(site))) / SEAT;
    }
    masses
}
