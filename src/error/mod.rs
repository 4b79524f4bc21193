//! The crate's one error. A refusal is data, a variant with its values, and `wording` puts it into
//! words.
//!
//! Each area has an enum of its own, in a file here. They hold plain values only, so that every
//! folder can use them.

/// Lets `?` and `into` turn the enums within an area's refusal into errors.
macro_rules! errors_through {
    ($outer:ident: $($variant:ident($inner:ty),)*) => {
        $(impl From<$inner> for $crate::error::Error {
            fn from(refusal: $inner) -> Self {
                $outer::$variant(refusal).into()
            }
        })*
    };
}

pub mod assembly;
pub mod cell;
pub mod clock;
mod code;
pub mod daemon;
pub mod damage;
pub mod deletion;
pub mod extract;
pub mod files;
pub mod invitations;
pub mod ledger;
mod problem;
pub mod schedule;
pub mod select;
pub mod settings;
pub mod setup;
pub mod sortition;
pub mod store;
pub mod verify;
pub mod volunteering;
pub mod volunteers;

use std::fmt;
use std::path::Path;

pub(crate) use code::Code;
pub(crate) use problem::{Fault, Place, Problem};

/// Shorthand for results that fail with [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Something was refused or failed. Its text names the cause and the cure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub(crate) code: Code,
    pub(crate) refusal: Box<Refusal>,
    pub(crate) problems: Vec<Problem>,
}

/// What went wrong.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Refusal {
    Sortition(sortition::SortitionRefusal),
    Ledger(ledger::LedgerRefusal),
    Clock(clock::ClockRefusal),
    Settings(settings::SettingsRefusal),
    Assembly(assembly::AssemblyRefusal),
    Verify(verify::VerifyRefusal),
    Files(files::FilesRefusal),
    Store(store::StoreRefusal),
    Damage(damage::DamageRefusal),
    Setup(setup::SetupRefusal),
    Select(select::SelectRefusal),
    Daemon(daemon::DaemonRefusal),
    Deletion(deletion::DeletionRefusal),
    Volunteers(volunteers::VolunteersRefusal),
    Extract(extract::ExtractRefusal),
    /// The system could not do something with a file. `verb` is such as "read".
    File {
        verb: &'static str,
        path: String,
        system_message: String,
    },
    /// A broken invariant. The detail is for developers, and is never translated.
    Internal {
        detail: String,
    },
    /// Already in words: it arose at the edge, or came from a daemon.
    Worded {
        cause: String,
        cure: String,
    },
}

impl Error {
    /// A name for the kind of failure that programs may rely on, such as `NOT_VERIFIED`.
    pub fn code(&self) -> &'static str {
        self.code.name()
    }

    fn of(code: Code, refusal: Refusal) -> Self {
        Self {
            code,
            refusal: Box::new(refusal),
            problems: Vec::new(),
        }
    }

    /// For `server` and `cli`, which are the edge. Both texts are lower case, with no full stop.
    pub(crate) fn worded(code: Code, cause: impl Into<String>, cure: impl Into<String>) -> Self {
        let refusal = Refusal::Worded {
            cause: cause.into(),
            cure: cure.into(),
        };
        Self::of(code, refusal)
    }

    /// A broken invariant. It is reported, because a panic would take the daemon down.
    pub(crate) fn internal(detail: impl Into<String>) -> Self {
        let detail = detail.into();
        Self::of(Code::Internal, Refusal::Internal { detail })
    }

    /// A file that could not be read or written. `verb` is such as "read".
    pub(crate) fn file(verb: &'static str, path: &Path, error: impl fmt::Display) -> Self {
        let refusal = Refusal::File {
            verb,
            path: path.display().to_string(),
            system_message: error.to_string(),
        };
        Self::of(Code::File, refusal)
    }

    pub(crate) fn with_problems(self, problems: Vec<Problem>) -> Self {
        Self { problems, ..self }
    }
}

/// Lets `?` and `into` turn an area's refusal into an error with that refusal's code.
macro_rules! errors_from {
    ($($variant:ident($refusal:ty),)*) => {
        $(impl From<$refusal> for Error {
            fn from(refusal: $refusal) -> Self {
                Self::of(refusal.code(), Refusal::$variant(refusal))
            }
        })*
    };
}

errors_from! {
    Sortition(sortition::SortitionRefusal),
    Ledger(ledger::LedgerRefusal),
    Clock(clock::ClockRefusal),
    Settings(settings::SettingsRefusal),
    Assembly(assembly::AssemblyRefusal),
    Verify(verify::VerifyRefusal),
    Files(files::FilesRefusal),
    Store(store::StoreRefusal),
    Damage(damage::DamageRefusal),
    Setup(setup::SetupRefusal),
    Select(select::SelectRefusal),
    Daemon(daemon::DaemonRefusal),
    Deletion(deletion::DeletionRefusal),
    Volunteers(volunteers::VolunteersRefusal),
    Extract(extract::ExtractRefusal),
}
