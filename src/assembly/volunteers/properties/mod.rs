//! What quotas and call lists promise, on invented pools that are small enough to search in full.

mod foresight;
mod lists;
mod quotas;

use std::collections::BTreeSet;

use sha2::{Digest, Sha256};

use super::Volunteer;
use crate::assembly::account::{Account, Balance, Line, SEAT};
use crate::assembly::census::{Census, FeatureCensus};
use crate::assembly::member::Member;
use crate::assembly::sealed::TermPool;
use crate::assembly::settings::Settings;
use crate::convert::Convert;
use crate::files::{self, SourceFile};
use crate::numbering::RowIndex;
use crate::sortition::Stream;

/// Each feature's name, and the people who have its values `0`, `1` and so on.
const TOWN: [(&str, &[u64]); 3] = [
    ("sex", &[510, 490]),
    ("area", &[560, 290, 110, 40]),
    ("school", &[450, 380, 170]),
];

fn stream(case: u64) -> Stream {
    Stream::derived(&[0; 32], "test", case)
}

/// `more` follows the last feature, `school`.
fn settings(more: &str) -> Settings {
    let features =
        TOWN.map(|(name, _)| format!("[[feature]]\ncolumn = '{name}'\nkind = 'category'\n"));
    let text = format!(
        "name = 'town'\npanel_size = 5\n[volunteers]\n{}{more}",
        features.concat()
    );
    files::settings::read(SourceFile::new("settings", text.as_bytes()).unwrap()).unwrap()
}

fn census() -> Census {
    let features = TOWN.map(|(name, people)| {
        let keys = Vec::from_iter((0..people.len()).map(|value| value.to_string()));
        FeatureCensus {
            labels: keys.clone(),
            keys,
            people: people.to_vec(),
            ..FeatureCensus::named(name)
        }
    });

    Census {
        people: 1_000,
        features: features.to_vec(),
    }
}

/// Every value is as common among them as any other, and some share a household.
fn volunteers(count: u32, stream: &mut Stream) -> Vec<Volunteer> {
    let volunteer = |row| {
        let values = TOWN.map(|(name, people)| {
            (
                name.to_owned(),
                stream.index_below(people.len()).to_string(),
            )
        });
        Volunteer {
            member: Member {
                row: RowIndex(row),
                nth: 1,
            },
            values: values.into(),
            household: (stream.below(3) == 0).then(|| stream.below(u64::from(count) / 3)),
        }
    };
    (0..count).map(volunteer).collect()
}

/// Each value is up to a seat and a half ahead or behind.
fn some_account(stream: &mut Stream) -> Account {
    let mut account = Account::default();
    account.add(census().shares(0).map(|(line, _)| Line {
        balance: Balance {
            due: stream.below((3 * SEAT).to_u64()).to_i64(),
            held: 3 * SEAT / 2,
        },
        ..line
    }));
    account
}

fn pool(settings: &Settings, account: &Account, seats: u32, volunteers: &[Volunteer]) -> TermPool {
    let rules = settings.volunteers.as_ref().unwrap();
    TermPool::new(settings, rules, census(), account, seats, volunteers)
}

fn keeps_households_apart(pool: &TermPool, panel: &[usize]) -> bool {
    let homes = Vec::from_iter(panel.iter().filter_map(|&one| pool.people[one].household));
    BTreeSet::from_iter(&homes).len() == homes.len()
}

/// A change in one breaks the verification of every stored term, and needs a new `Version`.
fn golden_digest(of: &impl serde::Serialize) -> String {
    hex::encode(&Sha256::digest(serde_json::to_vec(of).unwrap())[..12])
}
