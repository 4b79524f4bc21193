//! Why an assembly is not deleted, and what is refused once it has been.

use super::{Code, Error};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DeletionRefusal {
    /// The request does not repeat the assembly's name.
    Unconfirmed,
    /// It is blank, too long, or more than one line.
    UnfitReason,
    Deleted {
        name: String,
    },
    /// A new assembly was to have the name of this deleted one.
    NameRetired {
        name: String,
    },
    /// The assembly is deleted, but its files could not all be removed.
    FilesRemain {
        name: String,
        error: Box<Error>,
    },
}

impl DeletionRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::Unconfirmed => Code::NeedsConfirmation,
            Self::UnfitReason => Code::InvalidArgument,
            Self::Deleted { .. } => Code::NotFound,
            Self::NameRetired { .. } => Code::AlreadyExists,
            Self::FilesRemain { .. } => Code::Storage,
        }
    }
}
