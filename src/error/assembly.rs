//! Why an assembly refuses a step of its life cycle.

use super::invitations::WaveRefusal;
use super::{Code, Error, Refusal};
use crate::numbering::{CycleNumber, SeatIndex, TermNumber, WaveNumber};
use crate::steps::{AwaitedValue, LocalTime, PublicValue};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AssemblyRefusal {
    Cycle(CycleRefusal),
    Term(TermRefusal),
    Seats(SeatsRefusal),
    Register(RegisterRefusal),
    Reconfiguration(ReconfigurationRefusal),
    /// Free text for the public log says nothing.
    TextMissing(PublicText),
    /// Free text for the public log is too long, or is not one line.
    TextUnfit(PublicText),
    /// A step's sealed lines are more than a verifier would read.
    RecordTooLarge,
    Newer(Newer),
    Malformed(Malformed),
}

/// About committing to a cycle, finding one, or giving it up.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CycleRefusal {
    NotCommitted {
        assembly: String,
    },
    Unknown {
        cycle: CycleNumber,
        cycles: usize,
    },
    StillRunning {
        assembly: String,
        cycle: CycleNumber,
    },
    /// It runs, and has no last term.
    HasNoEnd {
        assembly: String,
    },
    MoreSeatsThanPeople {
        seats: u64,
        people: u64,
    },
    /// The new cycle's `seats` up to `term` exceed the eligible `people` less those `sitting` then.
    TooManyStillSit {
        term: TermNumber,
        seats: u64,
        people: u64,
        sitting: u64,
    },
    AlreadyEnded,
    NoAnnouncementToAbandon,
}

/// About announcing a term, and the public value that decides it or a plan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TermRefusal {
    NotReleased {
        assembly: String,
        cycle: CycleNumber,
        term: TermNumber,
    },
    CycleComplete {
        assembly: String,
        term: TermNumber,
        terms: usize,
    },
    CycleAbandoned {
        assembly: String,
    },
    OutOfOrder {
        from_volunteers: bool,
        assembly: String,
        term: TermNumber,
        next: TermNumber,
        /// Nothing if there is no last term.
        terms: Option<u32>,
    },
    NotDue {
        term: TermNumber,
        due: LocalTime,
    },
    /// Another value must come in first.
    Waiting {
        assembly: String,
        awaited: AwaitedValue,
    },
    NothingAwaited {
        assembly: String,
    },
    ValueAlreadyPublic {
        value: PublicValue,
        due: LocalTime,
    },
    ValueNotYetPublic {
        value: PublicValue,
        due: LocalTime,
    },
    /// Between a term's value and its release, nothing may change.
    ValueIsOut {
        assembly: String,
        term: TermNumber,
    },
    NobodyEligible,
    /// Under `rolling`, the panel cannot be filled from those who have not sat within the period.
    TooFewRested {
        seats: usize,
        once_in: u32,
        has_households: bool,
    },
    /// The panel could be filled when it was announced, and now fails in this way.
    TooManyLeft(Box<Error>),
}

/// About invitations, replies and substitutes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SeatsRefusal {
    TermIsOver { term: TermNumber },
    WaveStillOpen { term: TermNumber, wave: WaveNumber },
    NoOpenWave { term: TermNumber },
    AllFilled { term: TermNumber },
    WaveSize { per_seat: u32, seats: u32 },
    EverybodyInvited,
    Reply(ReplyRefusal),
    NobodyHolds { term: TermNumber, seat: SeatIndex },
    LeavesInFuture,
    LeftBeforeSeated { since: LocalTime },
    Undo(UndoRefusal),
    Wave(WaveRefusal),
}

/// Why a reply cannot be recorded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReplyRefusal {
    NotInvited,
    TookASeat,
    /// It is a first yes after the wave's closing, and no seat is vacant.
    LateAndAllFilled,
    RestoredBefore,
}

/// Why a member cannot have their seat back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UndoRefusal {
    NeverLeft,
    UndoneBefore,
    SuccessorLeft,
    /// They left before the first wave, and so had no letter.
    LettersWentOut,
    /// The register or another seat bars them now.
    CannotSit,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RegisterRefusal {
    /// The error's problems say which.
    FaultyRows,
    /// New settings cannot read the stored fields of the people whom the problems name.
    UnreadableUnderNewSettings,
    /// New settings read the columns that the problems name, and no stored row has them.
    ColumnsNotStored,
    TooManyRows,
    TooManyPeople,
    /// There can be no receipt for somebody who had not joined yet, or had left.
    NotInRegisterThen,
}

/// Why new settings, sound in themselves, cannot follow the present ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReconfigurationRefusal {
    OtherName,
    CycleRunning,
    /// A rolling cycle waits for a public value.
    ValueAwaited,
    /// They would end a rolling cycle that has released nothing.
    EndsBeforeFirstTerm,
    /// They would end a rolling cycle, and no renewal was asked for.
    WouldEndCycle {
        released: u32,
    },
    OtherCountColumn,
    EmptiesCommittedRegister,
    FirstDateTooEarly,
    WouldMoveTerms,
}

/// A text that somebody writes for the public log.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PublicText {
    CeremonyDescription,
    CeremonyOutcome,
    ReasonToAbandon,
    ReasonToFork,
    ReasonToRedate,
}

/// The log was written by a later release.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Newer {
    Protocol { logged: u32, known: u32 },
    MethodVersion { method: &'static str, version: u32 },
}

/// An entry or a sealed line that no daemon would have written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Malformed {
    EntryUnreadable {
        byte: usize,
    },
    EntryNotCanonical,
    NoCreation,
    SecondCreation,
    OutOfPlace,
    WrongPrevious,
    DatedEarlier,
    RedatedFromOtherTime,
    SealDoesNotFitKind,
    WrongCycle,
    SecretOutOfTurn,
    OtherSecret,
    SecretStillOwed,
    SecretDoesNotFitMethod,
    OtherSettings,
    OtherMethod,
    OtherSource,
    WrongDay,
    MoreEligibleThanEnrolled,
    OffSchedule,
    UnrecordedFork,
    WavesOutOfOrder,
    OtherWaveClosed,
    CountsMissing,
    TooManyVacant,
    CorrectionOutOfBounds,
    RepliesWithoutInvitation,

    LineUnreadable {
        line: u32,
        byte: usize,
    },
    NoSalt,
    OtherLines,
    LinesDoNotFitEntry,

    OtherTurnover,
    NotARegisterLine,
    UnfitProfile,
    UnevenColumns,
    UnevenPseudonyms,
    LeaverNeverJoined,
    RowOutOfRange,

    /// Deciding the entry again gives something else.
    Differs(Difference),
}

/// What differs between an entry and what the rules give.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    Secret,
    CommittedRegister,
    AnnouncedRegister,
    Plan,
    Panel,
    Reservoir,
    Letters,
    Seatings,
    Mailing,
    Registrations,
    Pool,
    Correction,
    Other,
}

/// What is wrong with one of the people in an enrollment, apart from their cells.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RowFault {
    RepeatedId { id: String, first_row: u32 },
    AlreadyEnrolled { id: String },
    TooWide,
}

impl AssemblyRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::Cycle(refusal) => refusal.code(),
            Self::Term(refusal) => refusal.code(),
            Self::Seats(refusal) => refusal.code(),
            Self::Register(refusal) => refusal.code(),
            Self::Reconfiguration(refusal) => refusal.code(),
            Self::TextMissing(_) | Self::TextUnfit(_) => Code::InvalidArgument,
            Self::RecordTooLarge => Code::LimitExceeded,
            Self::Newer(_) | Self::Malformed(_) => Code::NotVerified,
        }
    }
}

impl CycleRefusal {
    fn code(&self) -> Code {
        match self {
            Self::NotCommitted { .. } => Code::NotCommitted,
            Self::Unknown { .. } => Code::NotFound,
            Self::StillRunning { .. } | Self::HasNoEnd { .. } => Code::AlreadyExists,
            Self::MoreSeatsThanPeople { .. } | Self::TooManyStillSit { .. } => Code::TooFewPeople,
            Self::AlreadyEnded | Self::NoAnnouncementToAbandon => Code::WrongState,
        }
    }
}

impl TermRefusal {
    fn code(&self) -> Code {
        match self {
            Self::NotReleased { .. } => Code::NotFound,
            Self::CycleComplete { .. } => Code::CycleComplete,
            Self::OutOfOrder { .. } => Code::OutOfOrder,
            Self::NotDue { .. } | Self::ValueNotYetPublic { .. } => Code::NotDue,
            Self::CycleAbandoned { .. }
            | Self::Waiting { .. }
            | Self::NothingAwaited { .. }
            | Self::ValueIsOut { .. } => Code::WrongState,
            Self::ValueAlreadyPublic { .. } => Code::BadRandomness,
            Self::NobodyEligible | Self::TooFewRested { .. } => Code::TooFewPeople,
            Self::TooManyLeft(error) => error.code,
        }
    }
}

impl SeatsRefusal {
    fn code(&self) -> Code {
        match self {
            Self::TermIsOver { .. }
            | Self::WaveStillOpen { .. }
            | Self::NoOpenWave { .. }
            | Self::AllFilled { .. } => Code::WrongState,
            Self::WaveSize { .. }
            | Self::Reply(_)
            | Self::LeavesInFuture
            | Self::LeftBeforeSeated { .. } => Code::InvalidArgument,
            Self::EverybodyInvited => Code::TooFewPeople,
            Self::NobodyHolds { .. } | Self::Undo(UndoRefusal::NeverLeft) => Code::NotFound,
            Self::Undo(_) => Code::WrongState,
            Self::Wave(refusal) => refusal.code(),
        }
    }
}

impl RegisterRefusal {
    fn code(&self) -> Code {
        match self {
            Self::FaultyRows | Self::UnreadableUnderNewSettings | Self::ColumnsNotStored => {
                Code::InvalidRegister
            }
            Self::TooManyRows | Self::TooManyPeople => Code::LimitExceeded,
            Self::NotInRegisterThen => Code::NotFound,
        }
    }
}

impl ReconfigurationRefusal {
    fn code(self) -> Code {
        match self {
            Self::CycleRunning
            | Self::ValueAwaited
            | Self::EndsBeforeFirstTerm
            | Self::WouldEndCycle { .. } => Code::WrongState,
            Self::OtherName
            | Self::OtherCountColumn
            | Self::EmptiesCommittedRegister
            | Self::FirstDateTooEarly
            | Self::WouldMoveTerms => Code::InvalidSettings,
        }
    }
}

impl Error {
    /// Whether a record was refused only because this release is too old to know it.
    pub(crate) fn is_from_newer_release(&self) -> bool {
        matches!(*self.refusal, Refusal::Assembly(AssemblyRefusal::Newer(_)))
    }

    /// Whether a step was refused because its time has passed.
    pub(crate) fn is_about_lateness(&self) -> bool {
        matches!(
            *self.refusal,
            Refusal::Assembly(
                AssemblyRefusal::Seats(SeatsRefusal::TermIsOver { .. })
                    | AssemblyRefusal::Term(TermRefusal::ValueAlreadyPublic { .. })
            )
        )
    }
}

errors_through! {
    AssemblyRefusal:
    Cycle(CycleRefusal),
    Term(TermRefusal),
    Seats(SeatsRefusal),
    Register(RegisterRefusal),
    Reconfiguration(ReconfigurationRefusal),
    Newer(Newer),
    Malformed(Malformed),
}

impl From<WaveRefusal> for super::Error {
    fn from(refusal: WaveRefusal) -> Self {
        SeatsRefusal::Wave(refusal).into()
    }
}
