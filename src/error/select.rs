//! Why a lottery among volunteers cannot be read, made, picked or verified.
//!
//! Tickets, quotas and lines are numbered from 1 here.

use super::Code;
use crate::numbering::Time;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SelectRefusal {
    Input(InputFault),
    Quota(QuotaFault),
    Step(StepRefusal),
    /// A line of a record does not verify.
    Record {
        line: usize,
        fault: RecordFault,
    },
}

errors_through! {
    SelectRefusal:
    Input(InputFault),
    Quota(QuotaFault),
    Step(StepRefusal),
}

impl SelectRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::Input(InputFault::TooLarge { .. }) => Code::LimitExceeded,
            Self::Input(InputFault::Settings { .. } | InputFault::NoAddressColumns { .. }) => {
                Code::InvalidSettings
            }
            Self::Input(_) | Self::Quota(_) => Code::InvalidArgument,
            Self::Step(refusal) => refusal.code(),
            Self::Record { .. } => Code::NotVerified,
        }
    }
}

/// What is wrong with a file as a whole, or with the files together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InputFault {
    NotQuotas {
        file: String,
        header_row: u32,
        columns: Vec<String>,
    },
    NoQuotas {
        file: String,
    },
    ToleranceWithoutShares {
        file: String,
    },
    /// No share is above 1, and nothing shows whether 0.5 is a half or half a percent.
    SharesAmbiguous {
        file: String,
    },
    Settings {
        file: String,
        line: usize,
        parser_message: String,
    },
    NoAddressColumns {
        file: String,
    },
    /// There are neither ids nor households by which to know the already selected.
    NothingToBarBy,
    EverybodyBarred,
    /// It is not the pool that a record was made from.
    OtherPool {
        file: String,
    },
    TooLarge {
        what: Counted,
        found: u64,
        limit: u64,
    },
}

/// What a lottery has a limit on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counted {
    Volunteers,
    Seats,
    Features,
    Quotas,
    Tickets,
    /// Tickets times seats.
    Names,
}

/// What is wrong with one row of a quota file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum QuotaFault {
    NoFeature,
    NoValue,
    NoNumber,
    NotSeats {
        cell: String,
    },
    NotAShare {
        cell: String,
    },
    MinAboveMax {
        min: u32,
        max: u32,
    },
    FlexWithinRange,
    UnevenConjunction {
        features: usize,
        values: usize,
    },
    FeatureTwice,
    Repeated {
        earlier_row: u32,
    },
    NotInPool {
        feature: String,
        pool: String,
        nearest: Option<String>,
    },
    /// The percentages of the feature whose first row this is.
    SharesAboveWhole {
        percent: u64,
    },
    /// The counts of the feature whose first row this is are all 0, or there is only one.
    CountsWithoutTotal,
}

/// Why a record cannot take its next step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StepRefusal {
    RoundNotAhead {
        round: u64,
        due: Time,
    },
    RoundNotDue {
        round: u64,
        due: Time,
    },
    /// No value was given, or one of another kind.
    Awaits(Awaited),
    NotAFace {
        face: u32,
        sides: u32,
    },
    /// With `is_again`, the throws so far gave a number that picks no ticket.
    TooFewThrows {
        more: usize,
        is_again: bool,
    },
    TooManyThrows {
        used: usize,
    },
    NoSuchTicket {
        ticket: u32,
        tickets: u32,
    },
    AlreadyPicked {
        ticket: u32,
    },
    NotPicked,
    Replacing(ReplaceRefusal),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ReplaceRefusal {
    UnknownId {
        id: String,
    },
    AlreadyGone {
        id: String,
    },
    NotAMember {
        id: String,
    },
    /// A member was named among those who only cannot be asked.
    IsAMember {
        id: String,
    },
    /// The best replacement would break these.
    QuotasWouldBreak {
        broken: Vec<BrokenQuota>,
    },
    /// Too few are left to fill the seats, whatever the quotas.
    NobodyToReplace,
    ReplacementGaveUp,
}

errors_through! {
    StepRefusal:
    Replacing(ReplaceRefusal),
}

impl StepRefusal {
    fn code(&self) -> Code {
        match self {
            Self::RoundNotDue { .. } => Code::NotDue,
            Self::RoundNotAhead { .. }
            | Self::Awaits(_)
            | Self::NotAFace { .. }
            | Self::TooFewThrows { .. }
            | Self::TooManyThrows { .. }
            | Self::NoSuchTicket { .. } => Code::BadRandomness,
            Self::AlreadyPicked { .. } | Self::NotPicked | Self::Replacing(_) => Code::WrongState,
        }
    }
}

/// The kind of value that a commitment names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Awaited {
    Local,
    Drand { round: u64 },
    Dice { sides: u32, throws: usize },
    Number { tickets: u32 },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RecordFault {
    NotARecord,
    NewerVersion {
        version: u64,
    },
    Malformed {
        parser_message: String,
    },
    /// The file is the public commitment alone.
    OnlyCommitment,
    /// It is not the commitment that the reader gave.
    OtherCommitment,
    ListChanged,
    /// The commitment's figures are not the list's, or are out of range.
    WrongFigures,
    RoundWasPublic {
        round: u64,
    },
    /// An id or a label comes twice, or a number stands for nothing.
    BadRoster,
    Ticket {
        ticket: usize,
        fault: TicketFault,
    },
    BadCertificate,
    WronglyExcluded {
        id: String,
    },
    WrongTicket {
        claimed: u32,
        picked: u32,
    },
    WrongAlternates,
    WrongReplacement,
    /// The step would have been refused.
    Refused(Box<super::Error>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TicketFault {
    Seats { found: usize },
    UnknownPerson,
    NamedTwice { id: String },
    Household { ids: [String; 2] },
    Quota(BrokenQuota),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BrokenQuota {
    /// Features with their values.
    pub conditions: Vec<(String, String)>,
    pub min: u32,
    pub max: u32,
    pub held: u32,
}
