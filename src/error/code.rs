//! The kinds of failure that programs may rely on.

macro_rules! codes {
    ($($variant:ident = $name:literal,)*) => {
        /// Why something failed. The names are part of the API.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code { $($variant,)* }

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
