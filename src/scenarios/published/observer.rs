//! Somebody who saves every report, and looks through their differences for one person.

use std::collections::{BTreeMap, BTreeSet};

use crate::api::proto::Report;
use crate::convert::whole;
use crate::ledger::Hash;

/// Seats or people, by feature and value. None is 0.
pub type Counts = BTreeMap<(String, String), i64>;

/// Every version of each figure, drawn or seated, by the figure's name.
pub type Saved = BTreeMap<String, BTreeSet<Counts>>;

#[derive(Default)]
pub struct Observer {
    pub seats: Saved,
    pub people: Saved,
}

impl Observer {
    pub fn save(&mut self, report: &Report) {
        for body in &report.bodies {
            let shares = || body.shares.iter();
            let seats = shares().map(|row| (&row.feature, &row.value, row.seats.into()));
            let people = shares().map(|row| (&row.feature, &row.value, row.people));
            let name = format!("{:?} {}.{}", body.kind(), report.cycle, body.term);
            self.seats.entry(name).or_default().insert(counts(seats));
            self.save_people(counts(people));

            // Seats due are people too, to whoever knows the total.
            let each = f64::from(body.members) / f64::from(u32::try_from(report.people).unwrap());
            let by_due =
                shares().map(|row| (&row.feature, &row.value, whole(row.due / each + 0.5)));
            if report.invitations.last().map(|last| last.term) == Some(body.term) {
                self.save_people(counts(by_due));
            }
        }

        if let Some(account) = &report.account {
            let balances = || account.balances.iter();
            let held = balances().map(|row| (&row.feature, &row.value, row.held.into()));
            let people = balances().map(|row| (&row.feature, &row.value, row.people));
            let versions = self.seats.entry("account".into()).or_default();
            versions.insert(counts(held));
            self.save_people(counts(people));
        }
    }

    fn save_people(&mut self, people: Counts) {
        self.people
            .entry("people".into())
            .or_default()
            .insert(people);
    }
}

fn counts<'a>(rows: impl Iterator<Item = (&'a String, &'a String, u64)>) -> Counts {
    let rows = rows.filter(|&(_, _, count)| count > 0);
    rows.map(|(feature, value, count)| {
        let count = count.try_into().unwrap();
        ((feature.clone(), value.clone()), count)
    })
    .collect()
}

pub fn minus(one: &Counts, other: &Counts) -> Counts {
    let mut difference = one.clone();
    for (group, count) in other {
        *difference.entry(group.clone()).or_default() -= count;
    }
    difference.retain(|_, count| *count != 0);
    difference
}

/// One of the `secrets` that the `saved` counts give away, if any.
pub fn given_away<'a>(saved: &Saved, secrets: &'a BTreeSet<Counts>) -> Option<&'a Counts> {
    let tables = BTreeSet::from_iter(saved.values().flatten());
    let weights = Weights::of(tables.iter().copied().chain(secrets));
    let singles = Vec::from_iter(tables.iter().map(|counts| weights.row(counts)));
    let print = |secret: &Counts| weights.fingerprint(weights.row(secret).into_iter());

    // Where many come and one goes, what has fallen is that one. Only versions of one figure are
    // compared so: between panels of different people, what falls is anybody's profile by chance.
    let mut fallen = BTreeSet::new();
    for versions in saved.values() {
        let rows = Vec::from_iter(versions.iter().map(|counts| weights.row(counts)));
        for (before, after) in rows.iter().flat_map(|a| rows.iter().map(move |b| (a, b))) {
            let falls = before.iter().zip(after).map(|(a, b)| (a - b).max(0));
            fallen.insert(weights.fingerprint(falls));
        }
    }
    if let Some(secret) = secrets.iter().find(|one| fallen.contains(&print(one))) {
        return Some(secret);
    }

    // Two sums of up to two, each with any signs, make every sum or difference of up to four.
    let prints = singles
        .into_iter()
        .map(|row| weights.fingerprint(row.into_iter()));
    let signed = Vec::from_iter(prints.flat_map(|print| [print, -print]).chain([0]));
    let mut pairs = Vec::new();
    for (at, one) in signed.iter().enumerate() {
        pairs.extend(signed[at..].iter().map(|other| one + other));
    }
    pairs.sort_unstable();
    pairs.dedup();

    let mut secrets = secrets.iter();
    secrets.find(|secret| has_two_apart(&pairs, print(secret).abs()))
}

fn has_two_apart(sorted: &[i128], distance: i128) -> bool {
    let mut low = 0;
    for high in sorted {
        while high - sorted[low] > distance {
            low += 1;
        }
        if high - sorted[low] == distance {
            return true;
        }
    }
    false
}

/// A random number for each group. With them a table of counts becomes one number, and a sum of
/// tables the sum of their numbers.
struct Weights<'a>(BTreeMap<&'a (String, String), i128>);

impl<'a> Weights<'a> {
    fn of(tables: impl Iterator<Item = &'a Counts>) -> Self {
        let groups = BTreeSet::from_iter(tables.flat_map(Counts::keys));
        let weight = |(feature, value): &(String, String)| {
            let hash = Hash::tagged("weight", &[feature.as_bytes(), value.as_bytes()]);
            i128::from_be_bytes(*hash.0.first_chunk().unwrap()) >> 32
        };
        Self(groups.into_iter().map(|one| (one, weight(one))).collect())
    }

    fn row(&self, counts: &Counts) -> Vec<i64> {
        let groups = self.0.keys();
        Vec::from_iter(groups.map(|&group| counts.get(group).copied().unwrap_or(0)))
    }

    fn fingerprint(&self, row: impl Iterator<Item = i64>) -> i128 {
        let weighted = row.zip(self.0.values());
        weighted
            .map(|(count, weight)| i128::from(count) * weight)
            .sum()
    }
}
