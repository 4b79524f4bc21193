//! Why a step of a term from volunteers is refused.

use super::Code;
use crate::numbering::TermNumber;
use crate::steps::LocalTime;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum VolunteersRefusal {
    /// The settings have no `[volunteers]`.
    NotFromVolunteers {
        assembly: String,
    },
    NoLettersYet {
        assembly: String,
        term: TermNumber,
    },
    /// A term was asked for whose pool has not been closed.
    PoolNotClosed {
        assembly: String,
        term: TermNumber,
    },
    PoolClosed {
        term: TermNumber,
    },
    /// Replies would change a closed pool. The error's problems are the first of them.
    LateReplies {
        term: TermNumber,
    },
    StaysOpen {
        term: TermNumber,
        until: LocalTime,
    },
    /// A public value was named for a step that draws nothing.
    NothingToDraw,
    NobodyToWriteTo,
    /// Every code that an authority has drawn belongs to an earlier mailing.
    NoNewCodes {
        assembly: String,
    },
    LettersOutOfRange {
        sent: u32,
    },
    /// An authority's sample is taken whole.
    LettersOfAnAuthority,
    /// New settings would change the questions, or who can answer them, while a pool is open.
    QuestionsAreOut {
        term: TermNumber,
    },
    RenamingWhileOpen {
        term: TermNumber,
    },
    SharesMustGiveWay {
        assembly: String,
        seats: u32,
    },
    /// The term has had so many.
    NoSuchMailing {
        term: TermNumber,
        mailings: u32,
    },
    /// It was asked for again, with another number of letters.
    MailingIsDrawn {
        mailing: u32,
        letters: u32,
        next: u32,
    },
    /// The error's problems are the first of them.
    FaultyReplies {
        faults: u64,
    },
    NoAnswerYet,
    /// No term that a look-up could mean has such a letter.
    NoSuchLetter {
        by_code: bool,
    },
    /// Something was logged after the caller had looked at it.
    PoolChanged {
        term: TermNumber,
    },
    NoTickets {
        term: TermNumber,
    },
    Impasse(Impasse),
    Answer(AnswerFault),
    Forged(Forgery),
}

/// Why a pool has no panel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Impasse {
    TooFew {
        households: u32,
        seats: u32,
    },
    CouncilsQuotas,
    /// The search found none, but there may be one.
    GaveUp,
    TooLarge {
        found: u64,
        limit: u64,
    },
}

/// Why one registration is not taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AnswerFault {
    NoLetter,
    NoLetterToId,
    NoAnswerYet,
    /// It is new or changes something, and the pool is closed.
    TooLate,
    TooManyAtAddress,
    Unanswered {
        choices: Vec<String>,
    },
    NotAChoice {
        text: String,
        choices: Vec<String>,
    },
    /// There is neither a code nor an id.
    NobodyNamed,
    /// The id is not that of the code's letter.
    IdOfAnother,
    /// Of the people at an address.
    WhichPerson,
    /// The letter went to one person, whose number is not the one given.
    OtherPerson,
    /// It is from the person with this number at an address, or from a newcomer there.
    MayBeErased {
        erased: u64,
        next: u64,
    },
    NeitherYesNorNo,
    NotYesOrNo {
        text: String,
    },
    UnfitDetails,
    AnsweredOtherwise {
        id: String,
    },
    /// It refuses consent as an earlier reply did, and consent was given in between.
    RefusedBefore {
        id: String,
    },
    /// What it gives is not kept while these earlier answers are no.
    WouldBeDropped {
        id: String,
        noes: Vec<&'static str>,
    },
    Contradicted {
        id: String,
        earlier_row: u32,
    },
    /// Several columns of a file could have this role, such as `code`.
    SeveralColumns {
        role: String,
        columns: Vec<String>,
    },
    NoColumn {
        role: String,
    },
    /// It would be a detail, but looks like a misspelt answer or question.
    Misspelt {
        detail: String,
        meant: String,
        is_heading: bool,
    },
}

/// What no daemon would have logged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Forgery {
    /// An entry has a pool or a ticket where it should have none, or the reverse.
    OtherKindOfTerm,
    OtherMailing,
    /// Registrations are out of order, or do not answer the settings' questions.
    UnfitRegistrations,
    UnfitPool,
    WrongQuotaGaveWay,
    NeedlessGivingWay,
    UnsoundList,
    OtherTicket,
}

impl VolunteersRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::NotFromVolunteers { .. }
            | Self::NoLettersYet { .. }
            | Self::PoolNotClosed { .. }
            | Self::PoolClosed { .. }
            | Self::LateReplies { .. }
            | Self::MailingIsDrawn { .. }
            | Self::PoolChanged { .. }
            | Self::NoTickets { .. }
            | Self::RenamingWhileOpen { .. }
            | Self::QuestionsAreOut { .. } => Code::WrongState,
            Self::NoSuchMailing { .. } | Self::NoAnswerYet | Self::NoSuchLetter { .. } => {
                Code::NotFound
            }
            Self::StaysOpen { .. } => Code::NotDue,
            Self::NothingToDraw
            | Self::LettersOutOfRange { .. }
            | Self::LettersOfAnAuthority
            | Self::FaultyReplies { .. }
            | Self::Answer(_) => Code::InvalidArgument,
            Self::SharesMustGiveWay { .. } => Code::NeedsConfirmation,
            Self::Impasse(Impasse::TooLarge { .. }) => Code::LimitExceeded,
            Self::NobodyToWriteTo | Self::NoNewCodes { .. } | Self::Impasse(_) => {
                Code::TooFewPeople
            }
            Self::Forged(_) => Code::NotVerified,
        }
    }
}

errors_through! {
    VolunteersRefusal:
    Impasse(Impasse),
    Answer(AnswerFault),
    Forged(Forgery),
}
