//! What a change that is ready to be logged would do to the register's values and to single rows.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::{NO_HOUSEHOLD, NO_PLACE, NO_RECORD, Record, Register};
use crate::assembly::day::Day;
use crate::assembly::sealed::{RowBatch, SealedLine};
use crate::convert::Convert;
use crate::numbering::RowIndex;
use crate::population::{FeatureKind, ProfileId, Value};

/// How many values of one feature are named.
const VALUES_SHOWN: usize = 10;

/// Fewer people than this may well have moved together.
const MORE_THAN_A_FAMILY: u64 = 10;

/// A sign that an extract spells a feature's values in another way. Values go by their labels.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ValueChange {
    /// Most of those who had one value have another, or the other is new.
    Replaced {
        column: String,
        from: String,
        /// `None` for a missing value.
        to: Option<String>,
        people: u64,
        /// Those who have `from` afterwards.
        remaining: u64,
        /// Whether nobody had `to` before.
        is_new: bool,
    },
    /// Values vanish and others appear, and no row leads from the one to the other.
    Unmatched {
        column: String,
        gone: Vec<String>,
        new: Vec<String>,
        /// Not if nothing appears, nor if no value stays, as with a wrong file.
        may_be_renamed: bool,
    },
}

/// One value's people.
#[derive(Default)]
struct Tally<'a> {
    label: &'a str,
    before: u64,
    after: u64,
}

/// People by their profile before and after, which they lack if they join or leave.
type Moves = BTreeMap<(Option<ProfileId>, Option<ProfileId>), u64>;

impl Register {
    /// What these lines make of some rows: a new record, or `None` for one that leaves.
    pub fn records_after(
        lines: &[SealedLine],
        rows: &BTreeSet<RowIndex>,
    ) -> BTreeMap<RowIndex, Option<Record>> {
        changed_rows(lines)
            .filter(|(row, _)| rows.contains(row))
            .collect()
    }

    /// The lines must go on with the present reading.
    pub fn value_changes(&self, lines: &[SealedLine]) -> Vec<ValueChange> {
        let mut moves = Moves::new();
        for (row, after) in changed_rows(lines) {
            let before = self.latest(row);
            let from = before.map(|record| record.profile);
            let to = after.map(|record| record.profile);

            let had = before.map_or(0, |record| record.count);
            let has = after.map_or(0, |record| record.count);
            let both = had.min(has);
            let parts = [
                (from, to, both),
                (from, None, had - both),
                (None, to, has - both),
            ];
            for (from, to, people) in parts {
                if people > 0 && from != to {
                    *moves.entry((from, to)).or_default() += people;
                }
            }
        }

        // The rest takes a pass over the whole register.
        if moves.keys().all(|(from, _)| from.is_none()) {
            return Vec::new();
        }
        let comparison = Comparison::new(self, lines, moves);

        let features = &self.reading_at(self.moment()).settings.features;
        let mut changes = Vec::new();
        for (index, feature) in features.iter().enumerate() {
            if let FeatureKind::Category { column } = &feature.kind {
                changes.extend(comparison.changes(index, column));
            }
        }
        changes
    }
}

struct Comparison<'a> {
    register: &'a Register,
    new_profiles: Vec<&'a [Value]>,
    /// By profile, for those that the register has already.
    people_before: Vec<u64>,
    moves: Moves,
}

impl<'a> Comparison<'a> {
    fn new(register: &'a Register, lines: &'a [SealedLine], moves: Moves) -> Self {
        let moment = register.moment();
        let mut people_before = vec![0; register.reading_at(moment).profiles.len()];
        for record in register.present_at(moment) {
            people_before[record.profile.to_usize()] += record.count;
        }

        let new_profiles = batches(lines).flat_map(|batch| &batch.new_profiles);
        Self {
            register,
            new_profiles: new_profiles.map(Vec::as_slice).collect(),
            people_before,
            moves,
        }
    }

    /// The key and the label.
    fn value(&self, profile: ProfileId, feature: usize) -> (&'a str, &'a str) {
        let known = &self.register.reading_at(self.register.moment()).profiles;

        match profile.to_usize().checked_sub(known.len()) {
            Some(among_new) => self.new_profiles[among_new][feature].key_and_label(),
            None => known.category(profile, feature),
        }
    }

    fn changes(&self, feature: usize, column: &str) -> Vec<ValueChange> {
        let (tallies, flows) = self.count(feature);
        let mut flows = Vec::from_iter(flows);
        flows.sort_by_key(|&(_, people)| Reverse(people));

        let mut changes = Vec::new();
        let mut matched = BTreeSet::new();
        for ([from_key, to_key], people) in flows {
            let from = &tallies[from_key];
            let to = &tallies[to_key];

            let takes_most = 2 * people > from.before;
            let is_gone = from.after == 0;
            let is_move = takes_most && (is_gone || people >= MORE_THAN_A_FAMILY);

            // A value that is scattered over several, as by a wrong file, has no new spelling.
            let is_scattered = is_gone && !takes_most;
            let fills_new_value = to.before == 0 && 2 * people > to.after;
            let is_new = fills_new_value && !is_scattered;

            let had_value = !from_key.is_empty();
            if had_value && people > 1 && (is_move || is_new) {
                matched.extend([from_key, to_key]);
                changes.push(ValueChange::Replaced {
                    column: column.to_owned(),
                    from: from.label.to_owned(),
                    to: (!to_key.is_empty()).then(|| to.label.to_owned()),
                    people,
                    remaining: from.after,
                    is_new,
                });
            }
        }
        changes.truncate(VALUES_SHOWN);

        let labels = |is_wanted: fn(&Tally) -> bool| -> Vec<String> {
            let unmatched = tallies
                .iter()
                .filter(|(key, _)| !key.is_empty() && !matched.contains(*key));
            let wanted = unmatched.filter(|(_, tally)| is_wanted(tally));
            let labels = wanted.map(|(_, tally)| tally.label.to_owned());
            labels.take(VALUES_SHOWN).collect()
        };
        let gone = labels(|tally| tally.after == 0 && tally.before > 1);
        let new = labels(|tally| tally.before == 0);
        if !gone.is_empty() {
            let has_kept_a_value = tallies
                .values()
                .any(|tally| tally.before > 0 && tally.after > 0);
            changes.push(ValueChange::Unmatched {
                column: column.to_owned(),
                may_be_renamed: has_kept_a_value && !new.is_empty(),
                gone,
                new,
            });
        }
        changes
    }

    /// Each value's people, and those who go from one to another, by key.
    fn count(&self, feature: usize) -> (BTreeMap<&'a str, Tally<'a>>, BTreeMap<[&'a str; 2], u64>) {
        let mut tallies: BTreeMap<&str, Tally> = BTreeMap::new();
        for (profile, &people) in (0..)
            .zip(&self.people_before)
            .filter(|&(_, &people)| people > 0)
        {
            let (key, label) = self.value(profile, feature);
            let tally = tallies.entry(key).or_default();
            tally.label = label;
            tally.before += people;
            tally.after += people;
        }

        let mut flows = BTreeMap::new();
        for (&(from, to), &people) in &self.moves {
            let [from, to] = [from, to].map(|profile| Some(self.value(profile?, feature)));
            if let Some((key, _)) = from {
                tallies.entry(key).or_default().after -= people;
            }
            if let Some((key, label)) = to {
                let tally = tallies.entry(key).or_default();
                tally.label = label;
                tally.after += people;
            }

            if let (Some((from, _)), Some((to, _))) = (from, to)
                && from != to
            {
                *flows.entry([from, to]).or_default() += people;
            }
        }
        (tallies, flows)
    }
}

fn batches(lines: &[SealedLine]) -> impl Iterator<Item = &RowBatch> {
    lines.iter().filter_map(|line| {
        let SealedLine::Rows(batch) = line else {
            return None;
        };
        Some(batch)
    })
}

/// Each row of the lines with its new record, or without one if it leaves.
fn changed_rows(lines: &[SealedLine]) -> impl Iterator<Item = (RowIndex, Option<Record>)> {
    let records = batches(lines).flat_map(|batch| {
        let places = 0..batch.row.len();
        places.map(|place| (batch.row[place], Some(batch.record(place))))
    });
    let leavers = lines.iter().flat_map(|line| {
        let SealedLine::Left(rows) = line else {
            return [].as_slice();
        };
        rows
    });
    records.chain(leavers.map(|&row| (row, None)))
}

impl RowBatch {
    /// The record at a place, but for its links. The columns must be even.
    pub(super) fn record(&self, place: usize) -> Record {
        Record {
            row: self.row[place],
            previous: NO_RECORD,
            place: NO_PLACE,
            present: true,
            barred: self.barred.get(place).copied().unwrap_or(false),
            profile: self.profile[place],
            born: self.born.get(place).copied().unwrap_or(Day::UNKNOWN),
            count: self.count.get(place).copied().unwrap_or(1),
            household: self.household.get(place).copied().unwrap_or(NO_HOUSEHOLD),
        }
    }
}
