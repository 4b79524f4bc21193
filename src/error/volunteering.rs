//! What is wrong with `[volunteers]`, with shares, or with a `[[quota]]`.

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum VolunteeringFault {
    /// The key means something only beside `[volunteers]`.
    NeedsTable,
    /// The method is `volunteers`, and there is no such table.
    MethodWithoutTable,
    /// The parts do not fit together, in a way that no file and no request can bring about.
    Inconsistent,
    OutOfRange {
        number: u32,
        least: u32,
        most: u32,
    },
    /// A lottery among volunteers cannot fill a panel of this size.
    TooManySeats(u32),
    /// The values with shares and the quotas, taken together.
    TooManyQuotas(usize),
    NotAPeriod(String),
    UnfitText(String),
    /// The key bears on letters, which an authority draws.
    LettersDrawnElsewhere,
    /// An authority's sample says nothing of the population's shares.
    SharesUnknown,
    /// Rows are addresses or codes, and so cannot be counted people too.
    CountedRows,
    NotACategory,
    Shares(SharesFault),
    Quota(CouncilQuotaFault),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SharesFault {
    /// A feature has both `shares` and `shares_file`.
    GivenTwice,
    /// This value's amount is negative, huge or no number.
    BadAmount(String),
    NoAmount,
    Repeated(String),
    /// Two spans of one band have a number in common.
    Overlap(String, String),
    /// The text names neither one of the `bands` nor a part of one.
    NotInOneBand {
        text: String,
        bands: Vec<String>,
    },
    /// A quota names only a part of this band.
    PartOfBand {
        text: String,
        band: String,
    },
    /// The age limits admit only some of the ages that the text names.
    AcrossAgeLimit(String),
    /// The census table has no shares for the feature, but for the `others`.
    NotInTable {
        file: String,
        feature: String,
        others: Vec<String>,
    },
    /// A feature has `shares_column` and no `shares_file`.
    ColumnWithoutFile,
    /// The settings came without a folder in which to look for the table.
    NoFolder,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum CouncilQuotaFault {
    NoConditions,
    UnknownFeature {
        name: String,
        features: Vec<String>,
    },
    FeatureTwice(String),
    NoLimit,
    MinAboveMax {
        min: u32,
        max: u32,
    },
    /// Volunteers can declare only the values that have a share, which are `listed`.
    ValueWithoutShare {
        value: String,
        listed: Vec<String>,
    },
    /// Groups with nobody in common need more seats than a wider one, or the panel, may have.
    NeedTooMany {
        groups: Vec<GroupName>,
        needed: u32,
        wider: Option<GroupName>,
        allowed: u32,
    },
    /// All values of a feature together may not fill the panel.
    AllowTooFew {
        feature: String,
        allowed: u32,
        seats: u32,
    },
}

/// Those whom a quota counts: each feature's name, with the label of its value.
pub type GroupName = Vec<(String, String)>;

impl From<SharesFault> for VolunteeringFault {
    fn from(fault: SharesFault) -> Self {
        Self::Shares(fault)
    }
}

impl From<CouncilQuotaFault> for VolunteeringFault {
    fn from(fault: CouncilQuotaFault) -> Self {
        Self::Quota(fault)
    }
}
