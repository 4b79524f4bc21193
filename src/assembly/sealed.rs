//! The sealed lines behind a log entry. Auditors see them; they hold no id or name.

mod volunteers;

use serde::{Deserialize, Serialize};

pub use self::volunteers::{
    Answers, Favour, Mailing, Origin, Registration, TermPool, TermQuota, TicketList,
};
use super::census::Census;
use super::day::Day;
use super::member::{DepartureReason, Member, Seating};
use super::packed;
use super::renaming::Renaming;
use super::reply::Reply;
use crate::error::assembly::{AssemblyRefusal, Malformed};
use crate::error::{Error, Result};
use crate::ledger::{Hash, Seal, Sealer};
use crate::limits;
use crate::numbering::{RowIndex, SeatIndex, Time};
use crate::population::{ProfileId, Site, Value};
use crate::sortition::{Plan, Reservoir};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum SealedLine {
    /// Always the first line, so that the others cannot be guessed from the seal.
    Salt(Hash),
    Rows(RowBatch),
    Left(Vec<RowIndex>),
    Erased(Vec<RowIndex>),
    /// Erases the fields of every version that an entry before this log index replaced.
    ErasedVersions {
        replaced_before: u64,
    },
    /// Erases these people's details, each for the recruitment at that place among all, from 0.
    Forgotten(Vec<(usize, Member)>),
    /// The only line of its entry, after the salt.
    Renamed(Renaming),
    Secret(Hash),
    Plan(Plan),
    /// Under `rolling`, in place of a plan, and again after each panel.
    Reservoir(RollingState),
    /// A panel drawn from the register: each seat's site, and who was drawn for it.
    Panel {
        sites: Vec<Site>,
        members: Vec<Member>,
    },
    /// Under `rolling`, the account that the term's call lists go by: seats held minus due.
    Ahead(Vec<Vec<i64>>),
    Favour(Favour),
    Mailing(Mailing),
    Registrations(Vec<Registration>),
    Pool(TermPool),
    Tickets(TicketList),
    /// A panel of volunteers, by seat.
    Picked {
        members: Vec<Member>,
        alternates: Vec<Seating>,
    },
    /// Ends a release. Terms from before there was an account have none.
    Census(Census),
    Letters(Vec<Seating>),
    Replies(Vec<(Member, Reply)>),
    Departure {
        seat: SeatIndex,
        reason: DepartureReason,
        /// When the member left, if that was before the entry.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        left: Option<Time>,
    },
    Reinstated(Seating),
    Seated(Vec<Seating>),
    /// Ends an entry that has records, whose salts come from it. It is never revealed.
    RecordsKey(Hash),
}

/// What `rolling` carries from one term to the next.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RollingState {
    pub content: Reservoir,
    /// The seed of the last step. It is a hash of every seed so far.
    pub generator: Hash,
}

/// New or changed rows, column by column. A column that is left out holds its default throughout.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowBatch {
    /// Profiles and rows are numbered in order of first sight.
    pub new_profiles: Vec<Vec<Value>>,
    #[serde(with = "packed")]
    pub new_pseudonyms: Vec<Hash>,
    pub row: Vec<RowIndex>,
    pub profile: Vec<ProfileId>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub count: Vec<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub household: Vec<u64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub born: Vec<Day>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub barred: Vec<bool>,
    /// The row's fields are as before, and only the settings that read them are new.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unchanged: Vec<bool>,
}

impl SealedLine {
    /// An entry's lines apart from the key to its records, and that key.
    pub(super) fn split_off_key(lines: &[Self]) -> (&[Self], Option<Hash>) {
        match lines {
            [others @ .., Self::RecordsKey(key)] => (others, Some(*key)),
            _ => (lines, None),
        }
    }

    /// Hands the salt and then each line to `keep`, with its number, and gives their seal.
    pub fn seal(
        salt: Hash,
        lines: &[Self],
        mut keep: impl FnMut(u32, &[u8]) -> Result<()>,
    ) -> Result<Option<Seal>> {
        let salt = Self::Salt(salt);
        let mut sealer = Sealer::default();

        for (number, line) in (0..).zip(std::iter::once(&salt).chain(lines)) {
            let bytes = serde_json::to_vec(line)
                .map_err(|error| Error::internal(format!("cannot write a sealed line: {error}")))?;
            if bytes.len() > limits::SEALED_LINE_BYTES {
                return Err(AssemblyRefusal::RecordTooLarge.into());
            }

            sealer.add(&bytes);
            keep(number, &bytes)?;
        }

        Ok(sealer.finish())
    }

    /// Fetches the lines behind a seal by number, checks them against it, and leaves out the salt.
    pub fn unseal(
        seal: Option<Seal>,
        fetch: impl FnMut(u32) -> Result<Vec<u8>>,
    ) -> Result<Vec<Self>> {
        Self::unseal_with(seal, fetch, |number, bytes| Self::parse(number, &bytes))
    }

    pub(super) fn unseal_with(
        seal: Option<Seal>,
        mut fetch: impl FnMut(u32) -> Result<Vec<u8>>,
        mut parse: impl FnMut(u32, Vec<u8>) -> Result<Self>,
    ) -> Result<Vec<Self>> {
        let mut sealer = Sealer::default();
        let mut lines = Vec::new();

        for number in 0..seal.map_or(0, |seal| seal.lines) {
            let bytes = fetch(number)?;
            sealer.add(&bytes);

            let line = parse(number, bytes)?;
            if number > 0 {
                lines.push(line);
            } else if !matches!(line, Self::Salt(_)) {
                return Err(Malformed::NoSalt.into());
            }
        }

        if sealer.finish() != seal {
            return Err(Malformed::OtherLines.into());
        }
        Ok(lines)
    }

    /// The parser's own message is dropped, because it could quote a secret.
    pub(super) fn parse(line: u32, bytes: &[u8]) -> Result<Self> {
        serde_json::from_slice(bytes).map_err(|error| {
            let byte = error.column();
            Malformed::LineUnreadable { line, byte }.into()
        })
    }
}
