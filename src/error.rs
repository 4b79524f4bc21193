//! The crate's one error: a stable code, what went wrong, and what to do about it.

use std::fmt;

/// Shorthand for results that fail with [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Something was refused or failed. Its text names the cause and the cure.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub(crate) code: Code,
    pub(crate) cause: String,
    pub(crate) cure: String,
    pub(crate) problems: Vec<Problem>,
}

/// One of several faults in an input, such as a bad cell.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    /// Where it is: a settings key, or a file, row and column.
    pub place: String,
    pub cause: String,
    pub cure: String,
}

macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        /// Why something failed. The names are part of the API.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Code { $($variant,)* }

        impl Code {
            pub fn name(self) -> &'static str {
                match self { $(Self::$variant => $name,)* }
            }

            pub fn named(name: &str) -> Option<Self> {
                match name { $($name => Some(Self::$variant),)* _ => None }
            }
        }
    };
}

codes! {
    InvalidSettings = "INVALID_SETTINGS",
    InvalidRegister = "INVALID_REGISTER",
    InvalidArgument = "INVALID_ARGUMENT",
    LimitExceeded = "LIMIT_EXCEEDED",
    NotFound = "NOT_FOUND",
    AlreadyExists = "ALREADY_EXISTS",
    TooFewPeople = "TOO_FEW_PEOPLE",
    NotCommitted = "NOT_COMMITTED",
    OutOfOrder = "OUT_OF_ORDER",
    NotDue = "NOT_DUE",
    CycleComplete = "CYCLE_COMPLETE",
    WrongState = "WRONG_STATE",
    NeedsConfirmation = "NEEDS_CONFIRMATION",
    BadRandomness = "BAD_RANDOMNESS",
    NotVerified = "NOT_VERIFIED",
    Unauthenticated = "UNAUTHENTICATED",
    Forbidden = "FORBIDDEN",
    TooManyAttempts = "TOO_MANY_ATTEMPTS",
    Unreachable = "UNREACHABLE",
    File = "FILE",
    Storage = "STORAGE",
    Internal = "INTERNAL",
}

impl Error {
    /// Both texts are lower case, with no full stop.
    pub(crate) fn new(code: Code, cause: impl Into<String>, cure: impl Into<String>) -> Self {
        Self {
            code,
            cause: cause.into(),
            cure: cure.into(),
            problems: Vec::new(),
        }
    }

    /// A broken invariant: reported, where a panic would take the daemon down.
    pub(crate) fn internal(cause: impl Into<String>) -> Self {
        Self::new(
            Code::Internal,
            cause,
            "this is a fault in allot; please report it",
        )
    }

    /// A file that could not be read or written; `doing` is a verb such as "read".
    pub(crate) fn file(doing: &str, path: &std::path::Path, error: impl fmt::Display) -> Self {
        Self::new(
            Code::File,
            format!("cannot {doing} {}: {error}", path.display()),
            "check the path, its permissions and the free space",
        )
    }

    pub(crate) fn with_problems(self, problems: Vec<Problem>) -> Self {
        Self { problems, ..self }
    }

    /// A name for the kind of failure that programs may rely on, such as `NOT_VERIFIED`.
    pub fn code(&self) -> &'static str {
        self.code.name()
    }
}

impl Problem {
    pub fn new(
        place: impl Into<String>,
        cause: impl Into<String>,
        cure: impl Into<String>,
    ) -> Self {
        Self {
            place: place.into(),
            cause: cause.into(),
            cure: cure.into(),
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}; {}", self.place, self.cause, self.cure)
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)?;
        for problem in &self.problems {
            write!(f, "\n  {problem}")?;
        }
        write!(f, "\nwhat to do: {}", self.cure)
    }
}

impl std::error::Error for Error {}
