//! Changes of the register that a draw or a seating used, and that were then put back.

use std::collections::{BTreeMap, BTreeSet};

use super::{A_WHILE, DAY, SteeringNotice};
use crate::assembly::register::{Moment, Reversal, View};
use crate::assembly::state::Assembly;
use crate::convert::Convert;
use crate::numbering::RowIndex;

/// An honest slip that a draw has used is seldom found and mended so fast.
const BRIEF: i64 = 2 * DAY;

/// But daily extracts have some on any day: so many, and one for so many rows.
const BRIEF_SLIPS: u64 = 2;
const ROWS_FOR_A_BRIEF_SLIP: u64 = 1_000;

/// An extract may lack a street. That is at most so many rows, or one in so many.
const A_STREET: u64 = 25;
const STREETS_OF_A_TOWN: u64 = 12;

/// Each state of the register from which people were picked, in order.
#[derive(Default)]
pub struct Uses {
    /// With the rules that held.
    moments: Vec<(Moment, View)>,
    /// For each, the log index of the first step that used it.
    entries: Vec<u64>,
    /// For each, the rows of those who sat or were next in line.
    at_stake: Vec<BTreeSet<RowIndex>>,
}

impl Uses {
    pub fn lacks(&self, moment: Moment) -> bool {
        self.moments.last().is_none_or(|&(last, _)| last != moment)
    }

    pub fn add(&mut self, moment: Moment, view: View, entry: u64) {
        self.moments.push((moment, view));
        self.entries.push(entry);
        self.at_stake.push(BTreeSet::new());
    }

    pub fn put_at_stake(&mut self, moment: Moment, rows: impl Iterator<Item = RowIndex>) {
        if let Some(place) = self.moments.iter().rposition(|&(at, _)| at == moment) {
            self.at_stake[place].extend(rows);
        }
    }

    pub fn examine(&self, assembly: &Assembly) -> Vec<SteeringNotice> {
        let date_of = |index| assembly.timeline.date_of(index);
        let between = |(made, undone)| Some(date_of(undone)?.seconds_since(date_of(made)?));

        let mut brief = Vec::new();
        let mut for_a_while = vec![0; self.moments.len()];
        for reversal in assembly.register.reversals(&self.moments) {
            let lasted = between(reversal.entries).unwrap_or(i64::MAX);
            if lasted <= BRIEF {
                brief.push(reversal);
            } else if lasted <= A_WHILE && reversal.was_established {
                for_a_while[reversal.uses.start] += 1;
            }
        }

        // Nobody can tell whether somebody who was erased came back.
        for place in assembly.register.uses_after_erasures(&self.moments) {
            for_a_while[place] += 1;
        }

        let mut notices = Vec::from_iter(self.briefly(assembly, &brief));
        for (place, rows) in for_a_while.into_iter().enumerate() {
            if rows > A_STREET {
                let (entry, of) = (self.entries[place], self.rows_at(assembly, place));
                let is_many = STREETS_OF_A_TOWN * rows > of;
                notices.extend(is_many.then_some(SteeringNotice::ManyPutBack { entry, rows, of }));
            }
        }
        notices
    }

    /// A row counts if it was at stake, or was one of more than slips explain.
    fn briefly(&self, assembly: &Assembly, brief: &[Reversal]) -> Option<SteeringNotice> {
        let mut seen = vec![0; self.moments.len()];
        for place in brief.iter().flat_map(|reversal| reversal.uses.clone()) {
            seen[place] += 1;
        }
        let are_many = |(place, rows): (usize, u64)| {
            let beyond = rows.saturating_sub(BRIEF_SLIPS);
            beyond > 0 && beyond > self.rows_at(assembly, place) / ROWS_FOR_A_BRIEF_SLIP
        };
        let has_many = Vec::from_iter(seen.into_iter().enumerate().map(are_many));

        let mut was_out = BTreeMap::new();
        for reversal in brief {
            let counts = |at: usize| has_many[at] || self.at_stake[at].contains(&reversal.row);
            if reversal.uses.clone().any(counts) {
                was_out.entry(reversal.row).or_insert(reversal.was_out);
            }
        }

        let out = was_out.values().filter(|&&is_out| is_out).count().to_u64();
        let other = was_out.len().to_u64() - out;
        (out + other > 0).then_some(SteeringNotice::BrieflyPutBack { out, other })
    }

    fn rows_at(&self, assembly: &Assembly, place: usize) -> u64 {
        let (moment, _) = self.moments[place];
        assembly.register.present_at(moment).count().to_u64()
    }
}
