//! What the public log records. Nothing here may hold personal data.
//!
//! `docs/protocol.md` is the specification.

mod parts;

use serde::{Deserialize, Serialize};

pub use self::parts::Randomness;
use super::corrections::Correction;
use super::counts::{Headcount, Households, SeatCounts};
use super::day::Day;
use super::packed;
use super::settings::Settings;
use crate::error::Result;
use crate::error::assembly::Newer;
use crate::ledger::cosignature::Cosignature;
use crate::ledger::{Hash, Outcome, Source};
use crate::numbering::{CycleNumber, TermNumber, Time, WaveNumber};
use crate::sortition::{Method, Version};
use crate::steps::PublicValue;

/// The version of the log's rules, named in its first entry.
pub const PROTOCOL: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Event {
    Created {
        protocol: u32,
        key: String,
        settings: Settings,
    },
    Configured {
        settings: Settings,
        /// They read rows in a new way, and the sealed lines hold the register as they read it.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        reread: Option<Turnover>,
    },
    Enrolled(Turnover),
    Committed(Commitment),
    Planned {
        cycle: CycleNumber,
        outcome: Outcome,
    },
    LettersAnnounced(LettersAnnouncement),
    LettersDrawn {
        cycle: CycleNumber,
        term: TermNumber,
        outcome: Outcome,
    },
    Registered(Registering),
    Announced {
        cycle: CycleNumber,
        term: TermNumber,
        register: FixedRegister,
        times: Option<TermTimes>,
        source: Source,
        /// Under a planless method, each term has a secret of its own.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        secret_hash: Option<Hash>,
        /// For a term from volunteers, it closes the pool and seals the list of tickets.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        pool: Option<Box<PoolSummary>>,
    },
    Released {
        cycle: CycleNumber,
        term: TermNumber,
        outcome: Outcome,
        /// Those who would have been drawn but for changes made after the announcement.
        passed_over: u32,
        /// For a term from volunteers, the ticket that the outcome picked, from 1.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        ticket: Option<u32>,
    },
    Invited {
        cycle: CycleNumber,
        term: TermNumber,
        wave: WaveNumber,
        per_seat: u32,
        letters: u32,
        /// Old entries have none.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        counts: Option<SeatCounts>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        records: Option<Records>,
    },
    Replied {
        cycle: CycleNumber,
        term: TermNumber,
        replies: u32,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        records: Option<Records>,
    },
    Closed {
        cycle: CycleNumber,
        term: TermNumber,
        wave: WaveNumber,
        vacant: u32,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        counts: Option<SeatCounts>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        records: Option<Records>,
    },
    Substituted {
        cycle: CycleNumber,
        term: TermNumber,
        vacant: u32,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        counts: Option<SeatCounts>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        records: Option<Records>,
    },
    Corrected {
        cycle: CycleNumber,
        term: TermNumber,
        correction: Correction,
        vacant: u32,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        counts: Option<SeatCounts>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        records: Option<Records>,
    },
    Abandoned {
        cycle: CycleNumber,
        /// If present, only that term's announcement was abandoned, and the cycle goes on.
        term: Option<TermNumber>,
        reason: String,
    },
    Revealed {
        cycle: CycleNumber,
        /// If present, it is the secret of an announcement of that term, and not the commitment's.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        term: Option<TermNumber>,
        secret: Hash,
    },
    Restored(Restoration),
    Published {
        public: bool,
    },
    /// A wrong clock had dated the log ahead. It goes on from this entry's earlier time.
    Redated {
        /// The time of the entry before.
        from: Time,
        reason: String,
    },
    /// Witnesses have cosigned the checkpoint of the first `size` entries.
    Witnessed {
        size: u64,
        cosignatures: Vec<Cosignature>,
    },
}

/// A change of the register, in rows, and the people in it afterwards.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Turnover {
    pub joined: u64,
    pub changed: u64,
    pub left: u64,
    pub erased: u64,
    /// Replaced versions of other rows, whose fields were erased.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub erased_versions: u64,
    /// People whose details were erased, which they had given with a registration.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub forgotten: u64,
    /// Columns or values whose renaming is recorded or undone.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub renamed: u64,
    pub people: u64,
}

impl Turnover {
    /// Whether something must leave the disk.
    pub fn erases(&self) -> bool {
        self.erased > 0 || self.erased_versions > 0 || self.forgotten > 0
    }
}

fn is_zero(count: &u64) -> bool {
    *count == 0
}

/// Everything that decides a cycle's plan, apart from the public value that is still to come.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Commitment {
    pub cycle: CycleNumber,
    /// The leaf hash of the entry that holds the settings.
    pub settings: Hash,
    pub register: FixedRegister,
    pub secret_hash: Hash,
    pub method: Method,
    pub method_version: u32,
    pub source: Source,
}

/// Everything that decides a mailing, apart from the public value that is still to come.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LettersAnnouncement {
    pub cycle: CycleNumber,
    pub term: TermNumber,
    /// Among the term's, from 1.
    pub mailing: u32,
    pub letters: u32,
    pub register: FixedRegister,
    pub times: Option<TermTimes>,
    pub source: Source,
    pub secret_hash: Hash,
}

/// Answers to a term's letters, whether yes or no.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Registering {
    pub cycle: CycleNumber,
    pub term: TermNumber,
    /// Of people who had not answered before.
    pub replies: u32,
    pub corrections: u32,
    /// Those among both for which the clerk found the letter by its id.
    pub without_code: u32,
    /// Of the tree over their salted hashes.
    pub root: Hash,
}

impl Registering {
    pub fn count(&self) -> u64 {
        u64::from(self.replies) + u64::from(self.corrections)
    }
}

/// What everybody may know of a closed pool.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PoolSummary {
    /// The salted hash of each volunteer's answers, sorted. Only their receipt tells which is whose.
    #[serde(with = "packed")]
    pub volunteers: Vec<Hash>,
    pub tickets: u32,
    /// The fewest tickets that name anybody who could be on one.
    pub lowest: u32,
    pub highest: u32,
    /// By how many seats the quotas that follow from the account gave way.
    pub account_gave: u32,
    /// The same for those that follow from the shares.
    pub shares_gave: u32,
}

/// The register as a commitment or an announcement fixes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FixedRegister {
    pub root: Hash,
    pub rows: u64,
    /// The day for which ages are worked out.
    pub day: Day,
    pub eligible: u64,
    /// Only if the settings have a household rule, and not in old entries.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub households: Option<Households>,
}

impl FixedRegister {
    pub fn headcount(&self) -> Headcount {
        Headcount {
            eligible: self.eligible,
            households: self.households,
        }
    }
}

/// What is recorded for the people of a term, once an entry about its seats has taken effect. Old
/// entries lack it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Records {
    /// Of the tree over their salted hashes.
    pub root: Hash,
    pub people: u64,
}

/// A scheduled term's instants. They are logged because time zone rules change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TermTimes {
    pub due: Time,
    pub starts: Time,
    pub ends: Time,
}

/// The log was put back from a backup.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Restoration {
    /// The size and root of the latest published checkpoint, as the operator gave it.
    pub checkpoint: Option<(u64, Hash)>,
    /// Why the log goes on although the backup does not reach that checkpoint.
    pub fork: Option<String>,
}

impl Commitment {
    /// The version of the method that holds for this cycle's plan, reseating and call lists.
    pub fn version(&self) -> Result<Version> {
        let unknown = Newer::MethodVersion {
            method: self.method.name(),
            version: self.method_version,
        };
        Ok(self.method.version(self.method_version).ok_or(unknown)?)
    }
}

/// What a commitment or an announcement publishes of its secret.
pub fn secret_hash(secret: &Hash) -> Hash {
    Hash::tagged("allot secret", &[&secret.0])
}

impl From<&Source> for PublicValue {
    fn from(source: &Source) -> Self {
        match source {
            Source::Local => Self::Local,
            Source::Drand { round } => Self::Drand { round: *round },
            Source::Ceremony { description, .. } => Self::Ceremony {
                description: description.clone(),
            },
        }
    }
}
