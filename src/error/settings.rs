//! Why settings are refused, and why none can be guessed from a register.

use super::cell::Why;
use super::files::Doubt;
use super::invitations::InvitationsFault;
use super::volunteering::VolunteeringFault;
use super::{Code, Place, Problem};

/// Wherever a variant has a `file`, that is what messages call the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SettingsRefusal {
    /// The file is packed, or is text in no known encoding.
    NotText {
        file: String,
    },
    TooLarge {
        file: String,
    },
    NotToml {
        file: String,
        /// From 1.
        line_number: usize,
        line: String,
        parser_message: String,
        likely: SyntaxMistake,
    },
    /// The error's problems are the first `shown` of the file's faults.
    FaultyFile {
        file: String,
        faults: usize,
        shown: usize,
    },
    /// The settings came from no file. The error's problems say what is wrong with them.
    Unusable,
    /// The register from which settings were to be guessed has no rows.
    NobodyBelowHeader {
        file: String,
        header_row: u32,
    },
    /// The register from which settings were to be guessed has no column for a feature.
    NothingToMirror {
        file: String,
        /// What speaks against the best of the columns that come close, if any does.
        closest: Option<HeldBack>,
    },
}

impl SettingsRefusal {
    pub fn code(&self) -> Code {
        match self {
            Self::NotText { .. }
            | Self::NotToml { .. }
            | Self::FaultyFile { .. }
            | Self::Unusable => Code::InvalidSettings,
            Self::TooLarge { .. } => Code::LimitExceeded,
            Self::NobodyBelowHeader { .. } | Self::NothingToMirror { .. } => Code::InvalidRegister,
        }
    }
}

/// What most likely led to a line that is not TOML.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyntaxMistake {
    CurlyQuotes,
    /// `[feature]` stands where `[[feature]]` should.
    SingleBrackets,
    /// The line looks like a row of a table, so the register was given in place of the settings.
    RegisterGiven,
    Other,
}

/// Why guessed settings only suggest a feature, in a comment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum HeldBack {
    /// A cell cannot be read until somebody says which notation the column has.
    InDoubt(Doubt),
    /// A cell does not hold the kind of value that the others do.
    StrayCell(Why),
    NotBirthDate,
    ManyValues,
    OneValue,
    /// A feature in use has the same topic, or divides the rows in the same way.
    Redundant,
    EnoughFeatures,
}

/// What is wrong at one key of the settings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SettingsFault {
    /// The text cannot be an assembly's name.
    BadName(String),
    Key(KeyFault),
    Terms(TermsFault),
    NamedColumn(NamedColumnFault),
    Eligibility(EligibilityFault),
    Feature(FeatureFault),
    Bands(BandsFault),
    Schedule(ScheduleFault),
    Invitations(InvitationsFault),
    Retention(RetentionFault),
    Volunteering(VolunteeringFault),
}

/// A key of a settings file cannot be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum KeyFault {
    Unknown(Suggestion),
    /// A key that belongs at the top of the file stands in a section.
    BelongsAtTop,
    /// The feature has `bands`, but its kind takes none.
    BandsNotTaken,
    Missing {
        key: &'static str,
    },
    WrongType {
        found: FoundValue,
        expected: ExpectedValue,
    },
    /// The key takes one of a few words, and this is none of them.
    UnknownWord {
        word: String,
        suggestion: Suggestion,
    },
}

/// What may have been meant by an unknown key or word.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Suggestion {
    Nearest(&'static str),
    OneOf(Vec<&'static str>),
}

/// A value in a settings file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FoundValue {
    Text(String),
    /// A number, a truth value or a time, as TOML writes it.
    Literal(String),
    List,
    Section,
}

/// The type of value that a key takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExpectedValue {
    Text,
    Whole,
    Number,
    Texts,
    Wholes,
    Numbers,
    LocalTime,
    Period,
    Truth,
    NamedNumbers,
    NamedTexts,
    ColumnWords,
    Section { key: &'static str },
    Sections { key: &'static str },
}

/// The number of terms, their panels' sizes, or how long a member sits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TermsFault {
    /// A file has both `panel_size` and `panel_sizes`.
    SizesGivenTwice,
    /// A file's `terms` is not the length of its `panel_sizes`.
    DiffersFromSizes {
        listed: usize,
    },
    /// A file's `terms` is 0 or past the limit.
    TermsOutOfRange(u32),
    /// The list of sizes is empty, or its length is past the limit.
    SizesOutOfRange(usize),
    TooManySeats(u64),
    EmptyPanel {
        /// From 1. Nothing has bounded the list yet, so this may not fit a `TermNumber`.
        position: usize,
    },
    UnequalSizes {
        method: &'static str,
    },
    ServesOutOfRange(u32),
    /// The settings are endless, and this method plans a whole cycle.
    NeedsLastTerm {
        method: &'static str,
    },
    /// The settings are endless, and list several sizes.
    EndlessWithSizes,
    OnceInNotTaken {
        method: &'static str,
    },
    OnceInOutOfRange {
        terms: u32,
        serves: u32,
    },
}

/// The register's columns, as the settings name them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NamedColumnFault {
    TooMany(usize),
    IsId(String),
    BadName(String),
    HouseholdsOfCountedRows,
    NotRead(String),
    /// The word is in both lists for one column.
    MissingAndNot(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum EligibilityFault {
    NotAnAge(u32),
    NoBirthDate,
    MaxBelowMin { max_age: u32 },
    BirthDateUnused,
    AgesGivenTwice,
    RequiredAndExcluded(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum FeatureFault {
    NoFeatures,
    TooMany(usize),
    Repeated {
        name: String,
        /// The feature that it repeats, from 1.
        earlier: usize,
    },
    BadWeight(Float),
    LongitudeIsLatitude,
    BadSpan(Float),
    /// An age is read from another column than this one, which other ages are read from.
    OtherBirthColumn(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BandsFault {
    TooMany(usize),
    BadBound(Float),
    NotRising { earlier: Float, later: Float },
    NotAYear(Float),
    NotAnAge(Float),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ScheduleFault {
    NotATime(String),
    UnknownZone(String),
    NotALength(String),
    NoTimeApart,
    PastCalendarEnd,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RetentionFault {
    NotAPeriod(String),
    /// Such as `6m`.
    Minutes {
        text: String,
        number: i64,
    },
    TooLong {
        text: String,
        longest_years: i64,
    },
    /// A class has a period, but `left` has none.
    NoLeft,
}

/// A number that is compared by its bits, so that a fault about NaN equals itself.
#[derive(Clone, Copy, Debug)]
pub struct Float(pub f64);

impl PartialEq for Float {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Float {}

impl Problem {
    /// A fault at a key of the settings, such as `feature[2].bands`.
    pub fn at_key(key: impl Into<String>, fault: impl Into<SettingsFault>) -> Self {
        let fault: SettingsFault = fault.into();
        Self::new(Place::Key(key.into()), fault)
    }
}

macro_rules! settings_faults_from {
    ($($variant:ident($fault:ty),)*) => {
        $(impl From<$fault> for SettingsFault {
            fn from(fault: $fault) -> Self {
                Self::$variant(fault)
            }
        })*
    };
}

settings_faults_from! {
    Key(KeyFault),
    Terms(TermsFault),
    NamedColumn(NamedColumnFault),
    Eligibility(EligibilityFault),
    Feature(FeatureFault),
    Bands(BandsFault),
    Schedule(ScheduleFault),
    Invitations(InvitationsFault),
    Retention(RetentionFault),
    Volunteering(VolunteeringFault),
}
