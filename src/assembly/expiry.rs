//! Who and what has outlived its retention period. `docs/retention.md` has the rules in words.
//!
//! Only rows that have left, or that stood for a letter of a past term, are ever due, so no
//! chance of a draw changes. Volunteers whose details go do leave their term's call lists.

mod volunteers;

use std::collections::{BTreeMap, BTreeSet};

use self::volunteers::{Periods, fate};
use super::call_lists::cooling_off;
use super::event::Event;
use super::member::Member;
use super::reply::Reply;
use super::rest;
use super::retention::{Class, Retention};
use super::state::Assembly;
use super::term::{Term, TermKind};
use super::timeline::Timeline;
use crate::convert::Convert;
use crate::numbering::{RowIndex, Time};

/// What becomes of a row that has left. Of several fates the greatest holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    /// It is due when this class's period ends, at that time.
    Due(Time, Class),
    /// Its class has no period.
    KeptForGood,
    /// The clerk or the rules of the draw still need to know who it is.
    Needed,
}

/// What is to be erased at some time, and how many leavers are not.
#[derive(Default)]
pub struct Expiry {
    /// In order of row.
    pub rows: Vec<DueRow>,
    /// Replaced versions of other rows' fields.
    pub versions: u64,
    /// Those versions were replaced by the entries before this log index.
    pub replaced_before: u64,
    /// People's registration details, each with the place of its recruitment.
    pub details: Vec<(usize, Member)>,
    /// Rows whose periods are still running.
    pub waiting: u64,
    pub kept_for_good: u64,
    pub needed: u64,
}

#[derive(Clone, Copy)]
pub struct DueRow {
    pub row: RowIndex,
    pub since: Time,
    /// That whose period ended last.
    pub class: Class,
}

impl Expiry {
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty() && self.versions == 0 && self.details.is_empty()
    }
}

/// For each entry of the log, the time from which a period counts that began with it.
///
/// A correction of the date counts only until the date that it corrected has come. It may itself
/// have been made under a wrong clock, and must then not bring any erasure forward.
pub struct PeriodStarts(Vec<Time>);

impl PeriodStarts {
    pub fn new(timeline: &Timeline, now: Time) -> Self {
        let dates = Vec::from_iter(timeline.log.iter().map(|logged| logged.entry.time));

        // Dates go back only at a correction, so an entry's corrected date is the least from it on.
        let mut starts = dates.clone();
        for index in (1..starts.len()).rev() {
            starts[index - 1] = starts[index - 1].min(starts[index]);
        }

        let mut latest_that_has_come = Time(i64::MIN);
        for (start, date) in starts.iter_mut().zip(dates) {
            if date <= now {
                latest_that_has_come = latest_that_has_come.max(date);
            }
            *start = latest_that_has_come.max(*start);
        }
        Self(starts)
    }

    pub fn of_entry(&self, index: u64) -> Time {
        let start = self.0.get(index.to_usize());
        start.copied().unwrap_or(Time(i64::MAX))
    }
}

impl Assembly {
    /// What is due at `time` under these periods, if nothing else is logged until then.
    pub fn expiry(&self, retention: &Retention, time: Time) -> Expiry {
        let starts = PeriodStarts::new(&self.timeline, time);
        let periods = Periods {
            retention,
            starts: &starts,
            term_ends: &term_ends(&self.timeline, &starts),
        };
        let by_terms = self.fates_by_terms(&periods);
        let period = retention.of_class(Class::Left);
        let mut expiry = Expiry::default();

        let codes = self.add_due_details(&mut expiry, &periods, time);
        for (row, entry) in self
            .register
            .leavers()
            .filter(|(row, _)| !codes.contains_key(row))
        {
            let by_leaving = period.map_or(Fate::KeptForGood, |period| {
                let left = starts.of_entry(entry);
                Fate::Due(period.after(left), Class::Left)
            });
            let by_term = by_terms.get(&row).copied();

            match by_term.map_or(by_leaving, |fate| fate.max(by_leaving)) {
                Fate::Due(since, class) if since <= time => {
                    expiry.rows.push(DueRow { row, since, class });
                }
                Fate::Due(..) => expiry.waiting += 1,
                Fate::KeptForGood => expiry.kept_for_good += 1,
                Fate::Needed => expiry.needed += 1,
            }
        }

        expiry.rows.sort_unstable_by_key(|due| due.row);
        self.add_replaced_values(&mut expiry, retention, &starts, time);
        expiry
    }

    fn add_replaced_values(
        &self,
        expiry: &mut Expiry,
        retention: &Retention,
        starts: &PeriodStarts,
        time: Time,
    ) {
        let Some(period) = retention.of_replaced_values() else {
            return;
        };

        let has_run_out = |&index: &u64| period.after(starts.of_entry(index)) <= time;
        let entries = 0..self.timeline.tree.size();
        expiry.replaced_before = entries.take_while(has_run_out).count().to_u64();

        let stays = |row: &RowIndex| {
            expiry
                .rows
                .binary_search_by_key(row, |due| due.row)
                .is_err()
        };
        let rows = self.register.rows_replaced_before(expiry.replaced_before);
        expiry.versions = rows.filter(stays).count().to_u64();
    }

    /// The fate of everybody who had a part in any term, whether or not they have left.
    fn fates_by_terms(&self, periods: &Periods) -> BTreeMap<RowIndex, Fate> {
        let terms = self.terms.iter().zip(periods.term_ends);
        let in_terms =
            terms.flat_map(|(term, &end)| parts(term).map(move |(row, class)| (row, class, end)));

        let mut fates = BTreeMap::new();
        for (row, class, end) in in_terms.chain(self.parts_in_recruitments(periods)) {
            let fate = fate(end, periods.retention.of_class(class), class);
            let greatest = fates.entry(row).or_insert(fate);
            *greatest = fate.max(*greatest);
        }

        for row in self.passed_over_by_next_term() {
            fates.insert(row, Fate::Needed);
        }
        fates
    }

    /// Those whom `CallLists` would not call. Erased, they could return as newcomers and be drawn.
    fn passed_over_by_next_term(&self) -> Vec<RowIndex> {
        let timeline = &self.timeline;
        let cycle = match timeline.latest_cycle_number() {
            Some(running) if !timeline.is_between_cycles() => running,
            Some(_) | None => timeline.next_cycle_number(),
        };
        let settings = &timeline.settings;
        let rest_terms = settings
            .is_planless()
            .then(|| rest::most_rest_terms(settings));
        let mut members = match TermKind::of(settings) {
            TermKind::Rolling => BTreeSet::new(),
            TermKind::FromRegister | TermKind::FromVolunteers => {
                cooling_off(&self.terms, cycle, settings.cooling_off)
            }
        };

        for (position, term) in self.terms.iter().enumerate() {
            let is_too_near = match rest_terms {
                Some(terms) => self.terms.len() - position < terms.to_usize(),
                None => term.cycle == cycle,
            };
            if is_too_near {
                members.extend(&term.drawn);
                members.extend(term.served().map(|(_, member)| member));
            }

            let serves = timeline.terms[position].serves.to_usize();
            if position + serves > self.terms.len() {
                members.extend(term.holders().map(|(_, member)| member));
            }
        }
        members.into_iter().map(|member| member.row).collect()
    }
}

/// By position: the term's end, or its last entry if that came later. A term has no end while a
/// wave is open, nor without a schedule until its successors are released.
fn term_ends(timeline: &Timeline, starts: &PeriodStarts) -> Vec<Option<Time>> {
    let mut last_entries = BTreeMap::new();
    for logged in &timeline.log {
        // A term's secret is revealed long after it, and that concerns none of its people.
        let event = &logged.entry.event;
        if let (Some(cycle), Some(term)) = event.cycle_and_term()
            && !matches!(event, Event::Revealed { .. })
        {
            last_entries.insert((cycle, term), logged.entry.index);
        }
    }

    let end = |position: usize| {
        let term = &timeline.terms[position];
        let mut ends = timeline.tenure(position).ends?;
        if term.times.is_none() {
            let successor = timeline.terms.get(position + term.serves.to_usize())?;
            ends = ends.max(starts.of_entry(successor.announcement));
        }

        let &last_entry = last_entries.get(&(term.id.cycle, term.id.term))?;
        let last_change = starts.of_entry(last_entry);
        term.open_wave.is_none().then_some(ends.max(last_change))
    };
    (0..timeline.terms.len()).map(end).collect()
}

/// Everybody's greatest part in a term. A counted row comes once for each of its people.
fn parts(term: &Term) -> impl Iterator<Item = (RowIndex, Class)> + use<> {
    let mut parts = BTreeMap::new();

    for &member in &term.drawn {
        parts.insert(member, Class::Invited);
    }
    for letter in &term.letters {
        let class = match letter.reply {
            Some(Reply::Accepted) => Class::Volunteered,
            Some(Reply::Declined | Reply::Silent | Reply::Ineligible) | None => Class::Invited,
        };
        parts.insert(letter.member, class);
    }
    for (_, member) in term.served() {
        parts.insert(member, Class::Sat);
    }

    parts.into_iter().map(|(member, class)| (member.row, class))
}
