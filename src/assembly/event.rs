//! What the public log records. Nothing here may hold personal data; `docs/protocol.md` is the specification.

use jiff::civil::Date;
use serde::{Deserialize, Serialize};

use super::settings::Settings;
use crate::ledger::{Hash, Outcome, Source};
use crate::sortition::Method;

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
    },
    Enrolled(Turnover),
    Committed(Commitment),
    Planned {
        cycle: u32,
        outcome: Outcome,
    },
    Announced {
        cycle: u32,
        term: u32,
        register: Fixed,
        times: Option<Times>,
        source: Source,
    },
    /// `passed_over` counts those who would have been drawn but for changes made after the announcement.
    Released {
        cycle: u32,
        term: u32,
        outcome: Outcome,
        passed_over: u32,
    },
    Invited {
        cycle: u32,
        term: u32,
        wave: u32,
        per_seat: u32,
        letters: u32,
    },
    Replied {
        cycle: u32,
        term: u32,
        replies: u32,
    },
    Closed {
        cycle: u32,
        term: u32,
        wave: u32,
        vacant: u32,
    },
    Substituted {
        cycle: u32,
        term: u32,
        vacant: u32,
    },
    /// With a term, only that term's announcement.
    Abandoned {
        cycle: u32,
        term: Option<u32>,
        reason: String,
    },
    Revealed {
        cycle: u32,
        secret: Hash,
    },
    Restored(Restoration),
    Published {
        public: bool,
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
    pub people: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Commitment {
    pub cycle: u32,
    /// The leaf hash of the entry that holds the settings.
    pub settings: Hash,
    pub register: Fixed,
    pub secret_hash: Hash,
    pub method: Method,
    pub method_version: u32,
    pub source: Source,
}

/// The register as a commitment or an announcement fixes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fixed {
    pub root: Hash,
    pub rows: u64,
    /// The day for which ages are worked out.
    pub day: Day,
    pub eligible: u64,
}

/// A scheduled term's instants. They are logged because time zone rules change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Times {
    pub due: i64,
    pub starts: i64,
    pub ends: i64,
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

/// A date as the number YYYYMMDD, so that an age is a subtraction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Day(pub u32);

impl From<Date> for Day {
    fn from(date: Date) -> Self {
        let number =
            i32::from(date.year()) * 10_000 + i32::from(date.month()) * 100 + i32::from(date.day());
        Self(number.max(0).unsigned_abs())
    }
}

impl Day {
    /// Whole years since `born`; nothing for somebody not yet born. 29 February's birthday is 1 March.
    pub fn age(self, born: Self) -> Option<u32> {
        Some(self.0.checked_sub(born.0)? / 10_000)
    }
}

pub fn secret_hash(secret: &Hash) -> Hash {
    Hash::tagged("allot secret", &[&secret.0])
}

impl Event {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Created { .. } => "created",
            Self::Configured { .. } => "configured",
            Self::Enrolled(_) => "enrolled",
            Self::Committed(_) => "committed",
            Self::Planned { .. } => "planned",
            Self::Announced { .. } => "announced",
            Self::Released { .. } => "released",
            Self::Invited { .. } => "invited",
            Self::Replied { .. } => "replied",
            Self::Closed { .. } => "closed",
            Self::Substituted { .. } => "substituted",
            Self::Abandoned { .. } => "abandoned",
            Self::Revealed { .. } => "revealed",
            Self::Restored(_) => "restored",
            Self::Published { .. } => "published",
        }
    }

    /// Its cycle and term, each 0 where it has none.
    pub fn place(&self) -> (u32, u32) {
        match *self {
            Self::Committed(Commitment { cycle, .. })
            | Self::Planned { cycle, .. }
            | Self::Revealed { cycle, .. } => (cycle, 0),
            Self::Announced { cycle, term, .. }
            | Self::Released { cycle, term, .. }
            | Self::Invited { cycle, term, .. }
            | Self::Replied { cycle, term, .. }
            | Self::Closed { cycle, term, .. }
            | Self::Substituted { cycle, term, .. } => (cycle, term),
            Self::Abandoned { cycle, term, .. } => (cycle, term.unwrap_or(0)),
            _ => (0, 0),
        }
    }

    /// Whether an entry of this kind has sealed lines.
    pub fn is_sealed(&self) -> bool {
        !matches!(
            self,
            Self::Created { .. }
                | Self::Configured { .. }
                | Self::Announced { .. }
                | Self::Abandoned { .. }
                | Self::Revealed { .. }
                | Self::Restored(_)
                | Self::Published { .. }
        )
    }
}

impl std::fmt::Display for Day {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{:04}-{:02}-{:02}",
            self.0 / 10_000,
            self.0 / 100 % 100,
            self.0 % 100
        )
    }
}
