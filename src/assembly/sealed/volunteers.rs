//! What is sealed of a term from volunteers. `assembly/volunteers` says how each part comes about.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::assembly::census::Census;
use crate::assembly::member::Member;
use crate::ledger::Hash;
use crate::lottery::exact::MissedQuota;
use crate::lottery::{self, Certificate, Condition};

/// A weight for each value of each of the register's categories, in the order of their census.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Favour(pub Vec<Vec<u64>>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mailing {
    /// In order of row.
    pub letters: Vec<Member>,
    /// How many could have had one.
    pub free: u64,
    /// The least and the greatest chance of a letter among them, in billionths.
    pub lowest: u64,
    pub highest: u64,
    /// The mean chance, for each value of each category in the census of its register.
    pub by_value: Vec<Vec<u64>>,
}

/// One version of one person's answers. Their name and how to reach them are kept apart, in `store`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Registration {
    /// At an address, `nth` tells the people who live there apart.
    pub member: Member,
    pub answers: Answers,
    /// Otherwise the clerk found the letter by its id, as for somebody who telephones.
    pub by_code: bool,
    /// So that the public hash of the answers can test no guess.
    pub salt: Hash,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Answers {
    pub willing: bool,
    pub eligible: bool,
    pub consents: bool,
    /// The key of each declared value, by the feature's name. Only a volunteer has any.
    pub declared: BTreeMap<String, String>,
}

/// It is sealed whole when the pool closes, so that nothing later needs the register of that day.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TermPool {
    pub seats: u32,
    /// In rising order. Elsewhere a volunteer is a place in this list.
    pub volunteers: Vec<Member>,
    /// For each volunteer, their values as places in the census.
    pub people: Vec<lottery::Person>,
    pub census: Census,
    /// As they were derived, before any gave way.
    pub quotas: Vec<TermQuota>,
    /// The quotas that had to give way, each just enough to allow so many seats.
    pub gave_way: Vec<MissedQuota>,
}

/// Features and values go by their places in the term's census.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TermQuota {
    pub conditions: Vec<Condition>,
    pub min: u32,
    pub max: u32,
    pub origin: Origin,
    /// For a quota of the account: how far off that would be if the quota were missed by one seat,
    /// in parts of a seat of the account. It is less than one if the quota only looks ahead.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub stake: u64,
}

/// Why there is a quota. Where not all can hold, they give way in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Origin {
    /// It keeps a value's account within one seat, today or in later terms.
    Account,
    /// A value's share of the panel, rounded down or up, or in one case a little further: see
    /// `volunteers/quotas.rs`.
    Share,
    /// These never give way.
    Council,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TicketList {
    /// Each is a whole panel, of volunteers by their places in the pool.
    pub tickets: Vec<Vec<usize>>,
    pub certificate: Certificate,
}

fn is_zero(stake: &u64) -> bool {
    *stake == 0
}
