//! Why data cannot be stored, read or restored.

use std::path::PathBuf;

use super::{Code, Error};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum StoreRefusal {
    Directory(DirectoryRefusal),
    People(PeopleRefusal),
    Backup(BackupRefusal),
    Restore(RestoreRefusal),
    Damaged(Damage),
    DatabaseFailed {
        path: PathBuf,
        system_message: String,
    },
    /// The assembly takes no changes until a restart.
    Halted(Halt),
    NameTaken {
        assembly: String,
    },
    NoRandomness {
        system_message: String,
    },
    /// A bundle or a backup could not be written to whoever asked for it.
    Undelivered {
        system_message: String,
    },
}

/// Why a data directory cannot be used.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DirectoryRefusal {
    InUse {
        path: PathBuf,
    },
    Unmarked {
        path: PathBuf,
    },
    Foreign {
        path: PathBuf,
    },
    NewerFormat {
        path: PathBuf,
        found: u32,
        known: u32,
    },
}

/// About ids, and changes of the register.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum PeopleRefusal {
    UnknownId {
        id: String,
    },
    /// The error's problems say which.
    UnknownIds,
    NoId,
    TooManyColumns,
    LargeRemoval {
        rows: u64,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BackupRefusal {
    NotABackup,
    NewerFormat {
        found: u32,
        known: u32,
    },
    Damaged(BackupDamage),
    /// The daemon could not read these, and the backup holds all else.
    Incomplete {
        missing: Vec<String>,
    },
    /// Why an assembly is left out: it is unavailable.
    Unopened,
    /// Why an assembly is left out: reading it led to a panic.
    ReadingBrokeOff,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BackupDamage {
    Unreadable { system_message: String },
    EndsEarly,
    FrameTooLarge,
    NameNotText,
    NameNotAllowed,
    KeyUnreadable,
    ItemWithoutAssembly,
    Checksum,
    OtherId,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RestoreRefusal {
    AssemblyInTheWay {
        path: PathBuf,
    },
    NoDataDirectory {
        path: PathBuf,
    },
    NotInBackup {
        assembly: String,
        /// Those that the backup holds.
        whole: Vec<String>,
    },
    NotEmpty {
        path: PathBuf,
    },
    ForeignCheckpoint {
        origin: String,
    },
    /// No assembly in the backup has signed it, and the backup lacks these.
    CheckpointOfMissing {
        origin: String,
        missing: Vec<String>,
    },
    NoCheckpoint {
        assembly: String,
    },
    CheckpointNotReached {
        assembly: String,
        entries: u64,
        published: u64,
    },
}

/// What is wrong with an assembly's stored data.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Damage {
    CurrentMissing,
    CurrentUnreadable,
    DatabaseMissing,
    KeysUnreadable,
    ItemKeyUnreadable,
    ItemMissing {
        kind: &'static str,
        number: u32,
        entry: u64,
    },
    EntryNotText,
    Mismatched,
    BehindCheckpoint,
    ColumnsUnreadable,
    UnknownColumn,
    PageUnreadable,
    FieldsMissing,
    /// The stored log or checkpoint is refused in this way.
    Refused(Box<Error>),
}

/// Why an assembly has stopped taking changes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Halt {
    Panic,
    Failed(Box<Error>),
}

impl StoreRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::People(refusal) => refusal.code(),
            Self::Restore(refusal) => refusal.code(),
            Self::Backup(BackupRefusal::Incomplete { .. }) => Code::Storage,
            Self::Backup(_) => Code::File,
            Self::Directory(_)
            | Self::Damaged(_)
            | Self::DatabaseFailed { .. }
            | Self::Halted(_) => Code::Storage,
            Self::NameTaken { .. } => Code::AlreadyExists,
            Self::NoRandomness { .. } => Code::Internal,
            Self::Undelivered { .. } => Code::Unreachable,
        }
    }
}

impl PeopleRefusal {
    fn code(&self) -> Code {
        match self {
            Self::UnknownId { .. } | Self::UnknownIds => Code::NotFound,
            Self::NoId => Code::InvalidArgument,
            Self::TooManyColumns => Code::LimitExceeded,
            Self::LargeRemoval { .. } => Code::NeedsConfirmation,
        }
    }
}

impl RestoreRefusal {
    fn code(&self) -> Code {
        match self {
            Self::NotEmpty { .. } | Self::AssemblyInTheWay { .. } => Code::AlreadyExists,
            Self::NoDataDirectory { .. } | Self::NotInBackup { .. } => Code::NotFound,
            Self::ForeignCheckpoint { .. } | Self::CheckpointOfMissing { .. } => Code::NotVerified,
            Self::NoCheckpoint { .. } | Self::CheckpointNotReached { .. } => {
                Code::NeedsConfirmation
            }
        }
    }
}

errors_through! {
    StoreRefusal:
    Directory(DirectoryRefusal),
    People(PeopleRefusal),
    Backup(BackupRefusal),
    Restore(RestoreRefusal),
    Damaged(Damage),
}

errors_through! { BackupRefusal: Damaged(BackupDamage), }
