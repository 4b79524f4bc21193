//! Why the daemon refuses a caller or a request.

use super::assembly::ReplyRefusal;
use super::{Code, Error};
use crate::numbering::Time;
use crate::numbering::{CycleNumber, TermNumber, WaveNumber};
use crate::steps::AwaitedValue;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DaemonRefusal {
    Access(AccessRefusal),
    Token(TokenRefusal),
    Request(RequestRefusal),
    Register(EnrollRefusal),
    Draw(DrawRefusal),
    Seat(SeatRequestRefusal),
    Transport(TransportRefusal),
}

/// The caller has no right to this. Tokens and roles are given by name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AccessRefusal {
    TokenNeeded,
    WrongRole {
        token: String,
        role: &'static str,
        allowed: Vec<&'static str>,
    },
    OutOfScope {
        token: String,
        scope: String,
    },
    Expired {
        token: String,
        time: Time,
    },
    Revoked,
}

/// Making, revoking and storing tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TokenRefusal {
    BadName,
    UnknownRole,
    NameTaken {
        name: String,
    },
    TooMany,
    NotManaged {
        name: String,
    },
    LastAdmin {
        name: String,
    },
    NoFile {
        folder: String,
        file: &'static str,
    },
    DamagedFile {
        path: String,
        line: usize,
    },
    OtherFormat {
        path: String,
        found: u32,
        known: u32,
    },
    WrongChecksum {
        path: String,
    },
    ScopedBackup,
    BadExpiry {
        time: Time,
        now: Time,
    },
    /// The caller's own token expires at `limit`.
    OutlivesMaker {
        limit: Time,
    },
    CreationUnstored {
        name: String,
        error: Box<Error>,
    },
    RevocationUnstored {
        name: String,
        error: Box<Error>,
    },
}

/// Faults of a request that belong to no one topic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RequestRefusal {
    UnknownAssembly {
        name: String,
    },
    /// The error's problems say why.
    UnusableSettings,
    BadPageToken,
    NotUnixSeconds {
        number: i64,
    },
    ListChanged,
    ResumesPastTheEnd {
        log_size: u64,
        start_index: u64,
    },
}

/// Enrolling people and changing their fields.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EnrollRefusal {
    UnknownMode,
    CutShort { rows: u64 },
    UnknownColumn { column: String, known: Vec<String> },
    HasLeft { id: String },
}

/// Cycles, and the randomness that decides them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DrawRefusal {
    CycleComplete {
        assembly: String,
        cycle: CycleNumber,
    },
    NoPlan,

    OtherValueNamed {
        awaited: AwaitedValue,
    },
    /// A ceremony or a time was named, which this setting of `entropy` does not take.
    ChoiceUnused {
        entropy: &'static str,
    },
    /// `failures` has one item for each relay, in order.
    RoundNotFetched {
        chain: &'static str,
        round: u64,
        failures: Vec<RelayFailure>,
    },
    LatestRoundNotFetched {
        failures: Vec<RelayFailure>,
    },
}

/// Why one drand relay did not give a round.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RelayFailure {
    TooEarly { http_status: u16 },
    Refused { http_status: u16 },
    TimedOut,
    BadAddress,
    NotARound,
    Unreachable { client_message: String },
    BadAnswer(Box<Error>),
}

/// Waves, replies and substitutes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SeatRequestRefusal {
    NoWaveSize,
    UnknownWave {
        term: TermNumber,
        waves: u32,
        wave: WaveNumber,
    },
    /// The error's problems say which.
    FaultyReplies,
    NoReplyRecorded,
    UnknownKeep,
    NoReason,
    NoLeaver,
    LeaverNotErased,
    HoldsNoSeat {
        id: String,
    },
}

/// A call failed on its way, with the transport's own message.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TransportRefusal {
    MessageTooLarge { message: String },
    CallNotOffered { message: String },
    NoAnswer { message: String },
}

/// One of several faults in a request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RequestFault {
    UnknownValue,
    UnknownFeatureKind,
    FieldOfAnotherKind,
    UnknownId,
    MissingReply,
    ReplyNotTaken(ReplyRefusal),
    ConflictingReplies,
}

impl DaemonRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::Access(refusal) => refusal.code(),
            Self::Token(refusal) => refusal.code(),
            Self::Request(refusal) => refusal.code(),
            Self::Register(refusal) => refusal.code(),
            Self::Draw(refusal) => refusal.code(),
            Self::Seat(refusal) => refusal.code(),
            Self::Transport(refusal) => refusal.code(),
        }
    }
}

impl AccessRefusal {
    fn code(&self) -> Code {
        match self {
            Self::TokenNeeded | Self::Expired { .. } | Self::Revoked => Code::Unauthenticated,
            Self::WrongRole { .. } | Self::OutOfScope { .. } => Code::Forbidden,
        }
    }
}

impl TokenRefusal {
    fn code(&self) -> Code {
        match self {
            Self::BadName | Self::UnknownRole | Self::ScopedBackup | Self::BadExpiry { .. } => {
                Code::InvalidArgument
            }
            Self::OutlivesMaker { .. } => Code::Forbidden,
            Self::NameTaken { .. } => Code::AlreadyExists,
            Self::TooMany => Code::LimitExceeded,
            Self::NotManaged { .. } | Self::NoFile { .. } => Code::NotFound,
            Self::LastAdmin { .. } => Code::WrongState,
            Self::DamagedFile { .. }
            | Self::OtherFormat { .. }
            | Self::WrongChecksum { .. }
            | Self::CreationUnstored { .. }
            | Self::RevocationUnstored { .. } => Code::Storage,
        }
    }
}

impl RequestRefusal {
    fn code(&self) -> Code {
        match self {
            Self::UnknownAssembly { .. } => Code::NotFound,
            Self::ListChanged => Code::WrongState,
            Self::UnusableSettings => Code::InvalidSettings,
            Self::NotUnixSeconds { .. } => Code::InvalidArgument,
            Self::BadPageToken | Self::ResumesPastTheEnd { .. } => Code::InvalidArgument,
        }
    }
}

impl EnrollRefusal {
    fn code(&self) -> Code {
        match self {
            Self::UnknownMode | Self::UnknownColumn { .. } => Code::InvalidArgument,
            Self::CutShort { .. } => Code::InvalidRegister,
            Self::HasLeft { .. } => Code::WrongState,
        }
    }
}

impl DrawRefusal {
    fn code(&self) -> Code {
        match self {
            Self::CycleComplete { .. } => Code::CycleComplete,
            Self::NoPlan | Self::OtherValueNamed { .. } => Code::WrongState,
            Self::ChoiceUnused { .. } => Code::InvalidArgument,
            Self::RoundNotFetched { .. } | Self::LatestRoundNotFetched { .. } => Code::Unreachable,
        }
    }
}

impl SeatRequestRefusal {
    fn code(&self) -> Code {
        match self {
            Self::NoWaveSize
            | Self::FaultyReplies
            | Self::UnknownKeep
            | Self::NoReason
            | Self::NoLeaver
            | Self::LeaverNotErased => Code::InvalidArgument,
            Self::UnknownWave { .. } | Self::HoldsNoSeat { .. } => Code::NotFound,
            Self::NoReplyRecorded => Code::NeedsConfirmation,
        }
    }
}

impl TransportRefusal {
    fn code(&self) -> Code {
        match self {
            Self::MessageTooLarge { .. } => Code::LimitExceeded,
            Self::CallNotOffered { .. } | Self::NoAnswer { .. } => Code::Unreachable,
        }
    }
}

errors_through! {
    DaemonRefusal:
    Access(AccessRefusal),
    Token(TokenRefusal),
    Request(RequestRefusal),
    Register(EnrollRefusal),
    Draw(DrawRefusal),
    Seat(SeatRequestRefusal),
    Transport(TransportRefusal),
}
