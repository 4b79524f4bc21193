//! Knows the headers that quota files and census tables have.

use crate::assembly::columns::find_column;
use crate::files::names::{Topic, may_name_counts};

/// The columns of the feature and of the value, in order of preference. In the fourth pair, which
/// is Panelot's, `feature` is the value.
const NAMES: [(&str, &str); 7] = [
    ("feature", "value"),
    ("category", "name"),
    ("category", "value"),
    ("category", "feature"),
    ("FeatureName", "ValueName"),
    ("feature", "name"),
    ("column", "value"),
];
const MIN: [&str; 3] = ["min", "MinQuota", "minimum"];
const MAX: [&str; 3] = ["max", "MaxQuota", "maximum"];
const EXACT: [&str; 2] = ["seats", "exact"];
const MIN_FLEX: &str = "min_flex";
const MAX_FLEX: &str = "max_flex";
const SHARES: [(&str, Unit); 9] = [
    ("percent", Unit::Percent),
    ("percentage", Unit::Percent),
    ("%", Unit::Percent),
    ("share", Unit::Percent),
    ("proportion", Unit::Fraction),
    ("fraction", Unit::Fraction),
    ("count", Unit::Count),
    ("population", Unit::Count),
    ("people", Unit::Count),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Percent,
    Fraction,
    Count,
}

/// Where a quota file has what.
#[derive(Clone, Copy, Default)]
pub struct QuotaHeader {
    /// The feature and the value. Without them it is a census table, with a column for each
    /// feature and a row for each combination of values.
    pub names: Option<(usize, usize)>,
    pub min: Option<usize>,
    pub max: Option<usize>,
    pub exact: Option<usize>,
    pub min_flex: Option<usize>,
    pub max_flex: Option<usize>,
    pub share: Option<(usize, Unit)>,
}

impl QuotaHeader {
    /// Every name that such a header may hold.
    pub fn known_names() -> impl Iterator<Item = &'static str> {
        let names = NAMES.into_iter().flat_map(<[_; 2]>::from);
        let shares = SHARES.map(|(name, _)| name);
        names
            .chain(MIN)
            .chain(MAX)
            .chain(EXACT)
            .chain([MIN_FLEX, MAX_FLEX])
            .chain(shares)
    }

    /// That of a census table with its counts at this position.
    pub fn of_census(position: usize) -> Self {
        Self {
            share: Some((position, Unit::Count)),
            ..Self::default()
        }
    }

    pub fn number_positions(&self) -> impl Iterator<Item = usize> + use<> {
        let share = self.share.map(|(position, _)| position);
        let positions = [
            self.min,
            self.max,
            self.exact,
            self.min_flex,
            self.max_flex,
            share,
        ];
        positions.into_iter().flatten()
    }

    /// A row that ends before its maximum has more likely lost a delimiter than that limit.
    pub fn cells_needed(&self) -> usize {
        self.min.max(self.max).map_or(0, |last| last + 1)
    }

    /// Whether the columns are meant as those of a quota file, even if some are misspelt.
    pub fn names_quotas(columns: &[String]) -> bool {
        let has = |name: &str| find_column(columns, name).is_ok();
        NAMES
            .into_iter()
            .any(|(feature, value)| has(feature) && has(value))
            || MIN.into_iter().chain(MAX).chain(EXACT).any(has)
    }

    pub fn find(columns: &[String]) -> Option<Self> {
        let find = |name: &str| find_column(columns, name).ok();
        let mut header = Self {
            names: NAMES
                .into_iter()
                .find_map(|(feature, value)| find(feature).zip(find(value))),
            min: MIN.into_iter().find_map(find),
            max: MAX.into_iter().find_map(find),
            exact: EXACT.into_iter().find_map(find),
            min_flex: find(MIN_FLEX),
            max_flex: find(MAX_FLEX),
            share: SHARES
                .into_iter()
                .find_map(|(name, unit)| Some((find(name)?, unit))),
        };
        if header.names.is_none() && header.share.is_none() {
            header.share = offices_count(columns).map(|position| (position, Unit::Count));
        }

        // With only one of the two, the other is likely misspelt, and its limits would be lost.
        if header.min.is_some() != header.max.is_some() {
            return None;
        }
        let has_seats = header.min.or(header.exact).is_some();
        let is_usable = match header.names {
            Some(_) => has_seats || header.share.is_some(),
            None => !has_seats && header.share.is_some(),
        };
        is_usable.then_some(header)
    }
}

/// The last column with a name such as `Anzahl`, `OBS_VALUE` or `Total`.
fn offices_count(columns: &[String]) -> Option<usize> {
    let is_count = |name: &String| Topic::of(name) == Topic::Count || may_name_counts(name);
    columns.iter().rposition(is_count)
}
