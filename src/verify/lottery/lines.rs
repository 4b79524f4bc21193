//! The lines of a record: the public commitment, the list, and then the pick and any replacements.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::roster::Roster;
use crate::ledger::Hash;
use crate::lottery::alternates::{Alternate, Replacement};
use crate::lottery::{Certificate, Fairness, limits};
use crate::numbering::Time;

pub(super) const FORMAT: &str = "allot lottery";
/// It covers the lines' fields, and how a value gives a ticket, alternates and replacements.
pub(super) const VERSION: u64 = 1;

pub const RECORD_BYTES: u64 = 256 << 20;
pub const MOST_ALTERNATES: u32 = limits::SEATS;

/// The first line. It says nothing about any person, and is published before the pick.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Commitment {
    pub(super) format: String,
    pub(super) version: u64,
    pub seats: u32,
    pub volunteers: u32,
    pub tickets: u32,
    pub terms: Terms,
    /// The hash of the second line.
    pub(super) list: Hash,
}

/// What the organiser fixes besides the list.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Terms {
    /// By the organiser's clock.
    pub time: Time,
    pub pick_by: PickBy,
    /// Where, when and by whom the pick is made.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ceremony: Option<String>,
    pub alternates: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum PickBy {
    /// The program, at once.
    Local,
    Drand {
        round: u64,
    },
    Dice {
        sides: u32,
    },
    /// A ticket's number, drawn in any way.
    Number,
}

/// The second line. It holds profiles, and is for auditors.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct List {
    /// Without it, a guess at the pool could be tested against the commitment.
    pub salt: Hash,
    pub fairness: Fairness,
    pub roster: Roster,
    pub barred: Barred,
    pub columns: Columns,
    /// The salted hash of the pool's table, which ties each id to its name and address.
    pub table: Hash,
    pub tickets: Vec<Vec<usize>>,
    pub certificate: Certificate,
}

/// The ids of the volunteers who were left out because of an earlier lottery.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Barred {
    pub selected: Vec<String>,
    pub housemates: Vec<String>,
}

impl Barred {
    pub fn ids(&self) -> impl Iterator<Item = &String> {
        self.selected.iter().chain(&self.housemates)
    }
}

/// What it takes to read the pool again in the same way.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Columns {
    pub id: Option<String>,
    pub household: Vec<String>,
    /// What tables show besides ids, addresses and features. Without it, everything.
    pub kept: Option<Vec<String>>,
}

/// Each later line. People are places in the roster, from 0.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub(super) enum Step {
    Pick {
        time: Time,
        value: PickValue,
        /// From 1.
        ticket: u32,
        alternates: Vec<Alternate>,
    },
    Replacement(Change),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum PickValue {
    Local(Hash),
    /// The round's signature in hex.
    Drand(String),
    /// Every throw, in order.
    Dice(Vec<u32>),
    Number(u32),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Change {
    pub time: Time,
    /// Members who dropped out, and others who can no longer be asked.
    pub gone: Vec<usize>,
    /// The lot was among the alternates alone, and not among all who are left.
    pub among_alternates: bool,
    pub lot: Replacement,
}

/// Whether a file that begins so is a record or its commitment, of any version.
pub fn is_record(head: &[u8]) -> bool {
    let head = head.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(head);
    head.starts_with(format!("{{\"format\":\"{FORMAT}\"").as_bytes())
}

/// The plain SHA-256 of the commitment's file, so that anybody can compute it without allot.
pub fn fingerprint(first_line: &str) -> Hash {
    Hash(
        Sha256::new()
            .chain_update(first_line)
            .chain_update("\n")
            .finalize()
            .into(),
    )
}

pub(super) fn list_hash(second_line: &str) -> Hash {
    Hash::tagged("allot lottery list", &[second_line.as_bytes()])
}
