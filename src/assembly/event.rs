//! What the public log records. Nothing here may hold personal data.
//!
//! `docs/protocol.md` is the specification.

use serde::{Deserialize, Serialize};

use super::corrections::Correction;
use super::counts::{Headcount, Households, SeatCounts};
use super::day::Day;
use super::packed;
use super::settings::Settings;
use crate::error::Result;
use crate::error::assembly::Newer;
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
    },
    Replied {
        cycle: CycleNumber,
        term: TermNumber,
        replies: u32,
    },
    Closed {
        cycle: CycleNumber,
        term: TermNumber,
        wave: WaveNumber,
        vacant: u32,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        counts: Option<SeatCounts>,
    },
    Substituted {
        cycle: CycleNumber,
        term: TermNumber,
        vacant: u32,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        counts: Option<SeatCounts>,
    },
    Corrected {
        cycle: CycleNumber,
        term: TermNumber,
        correction: Correction,
        vacant: u32,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        counts: Option<SeatCounts>,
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

/// An event's part in a public value's life.
pub enum Randomness<'a> {
    Named(&'a Source),
    Entered(&'a Outcome),
}

impl Event {
    /// As the log spells it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Created { .. } => "created",
            Self::Configured { .. } => "configured",
            Self::Enrolled(_) => "enrolled",
            Self::Committed(_) => "committed",
            Self::Planned { .. } => "planned",
            Self::LettersAnnounced(_) => "letters_announced",
            Self::LettersDrawn { .. } => "letters_drawn",
            Self::Registered(_) => "registered",
            Self::Announced { .. } => "announced",
            Self::Released { .. } => "released",
            Self::Invited { .. } => "invited",
            Self::Replied { .. } => "replied",
            Self::Closed { .. } => "closed",
            Self::Substituted { .. } => "substituted",
            Self::Corrected { .. } => "corrected",
            Self::Abandoned { .. } => "abandoned",
            Self::Revealed { .. } => "revealed",
            Self::Restored(_) => "restored",
            Self::Published { .. } => "published",
            Self::Redated { .. } => "redated",
        }
    }

    /// The cycle and the term that it concerns, where it has them.
    pub fn cycle_and_term(&self) -> (Option<CycleNumber>, Option<TermNumber>) {
        match *self {
            Self::Created { .. }
            | Self::Configured { .. }
            | Self::Enrolled(_)
            | Self::Restored(_)
            | Self::Published { .. }
            | Self::Redated { .. } => (None, None),

            Self::Committed(Commitment { cycle, .. }) | Self::Planned { cycle, .. } => {
                (Some(cycle), None)
            }

            Self::LettersAnnounced(LettersAnnouncement { cycle, term, .. })
            | Self::LettersDrawn { cycle, term, .. }
            | Self::Registered(Registering { cycle, term, .. })
            | Self::Announced { cycle, term, .. }
            | Self::Released { cycle, term, .. }
            | Self::Invited { cycle, term, .. }
            | Self::Replied { cycle, term, .. }
            | Self::Closed { cycle, term, .. }
            | Self::Corrected { cycle, term, .. }
            | Self::Substituted { cycle, term, .. } => (Some(cycle), Some(term)),

            Self::Abandoned { cycle, term, .. } | Self::Revealed { cycle, term, .. } => {
                (Some(cycle), term)
            }
        }
    }

    pub fn randomness(&self) -> Option<Randomness<'_>> {
        match self {
            Self::Committed(Commitment { source, .. })
            | Self::LettersAnnounced(LettersAnnouncement { source, .. })
            | Self::Announced { source, .. } => Some(Randomness::Named(source)),
            Self::Planned { outcome, .. }
            | Self::LettersDrawn { outcome, .. }
            | Self::Released { outcome, .. } => Some(Randomness::Entered(outcome)),

            Self::Created { .. }
            | Self::Configured { .. }
            | Self::Enrolled(_)
            | Self::Registered(_)
            | Self::Invited { .. }
            | Self::Replied { .. }
            | Self::Closed { .. }
            | Self::Substituted { .. }
            | Self::Corrected { .. }
            | Self::Abandoned { .. }
            | Self::Revealed { .. }
            | Self::Restored(_)
            | Self::Published { .. }
            | Self::Redated { .. } => None,
        }
    }

    /// The one that it fixes, if any.
    pub fn register(&self) -> Option<&FixedRegister> {
        if let Self::Committed(Commitment { register, .. })
        | Self::LettersAnnounced(LettersAnnouncement { register, .. })
        | Self::Announced { register, .. } = self
        {
            Some(register)
        } else {
            None
        }
    }

    pub fn register_mut(&mut self) -> Option<&mut FixedRegister> {
        if let Self::Committed(Commitment { register, .. })
        | Self::LettersAnnounced(LettersAnnouncement { register, .. })
        | Self::Announced { register, .. } = self
        {
            Some(register)
        } else {
            None
        }
    }

    /// Whether it sends a released term's letters, or may fill its seats.
    pub fn calls_people(&self) -> bool {
        matches!(
            self,
            Self::Invited { .. }
                | Self::Closed { .. }
                | Self::Substituted { .. }
                | Self::Corrected { .. }
        )
    }

    pub fn seat_counts(&self) -> Option<SeatCounts> {
        if let Self::Invited { counts, .. }
        | Self::Closed { counts, .. }
        | Self::Substituted { counts, .. }
        | Self::Corrected { counts, .. } = self
        {
            *counts
        } else {
            None
        }
    }

    /// The place for them, if it calls people.
    pub fn seat_counts_mut(&mut self) -> Option<&mut Option<SeatCounts>> {
        if let Self::Invited { counts, .. }
        | Self::Closed { counts, .. }
        | Self::Substituted { counts, .. }
        | Self::Corrected { counts, .. } = self
        {
            Some(counts)
        } else {
            None
        }
    }

    /// That of an announcement which closes one.
    pub fn pool(&self) -> Option<&PoolSummary> {
        if let Self::Announced { pool, .. } = self {
            pool.as_deref()
        } else {
            None
        }
    }

    /// Whether its entry has sealed lines.
    pub fn is_sealed(&self) -> bool {
        match self {
            Self::Configured { reread, .. } => reread.is_some(),
            Self::Enrolled(_)
            | Self::Committed(_)
            | Self::Planned { .. }
            | Self::LettersAnnounced(_)
            | Self::LettersDrawn { .. }
            | Self::Registered(_)
            | Self::Released { .. }
            | Self::Invited { .. }
            | Self::Replied { .. }
            | Self::Closed { .. }
            | Self::Corrected { .. }
            | Self::Substituted { .. } => true,

            Self::Announced { secret_hash, .. } => secret_hash.is_some(),

            Self::Created { .. }
            | Self::Abandoned { .. }
            | Self::Revealed { .. }
            | Self::Restored(_)
            | Self::Published { .. }
            | Self::Redated { .. } => false,
        }
    }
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
