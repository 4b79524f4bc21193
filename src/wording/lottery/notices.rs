//! What was noticed in a lottery's files, in words.

use std::fmt;

use super::names::volunteers;
use crate::files::lottery::{Notice, UnlistedValue};
use crate::numerals::count;
use crate::wording::quoted;

const VALUES_SHOWN: usize = 6;

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&match self {
            Self::Reading { file, warning } => format!("{file}: {warning}"),
            Self::UnknownSetting { key } => format!("the setting {} is unknown, and was ignored", quoted(key)),
            Self::OtherAlgorithm { name } => format!(
                "allot has no selection_algorithm {}, so it was ignored; see --fairness",
                quoted(name)
            ),
            Self::KeptColumnMissing { column } => {
                format!("the pool has no column {} to keep, or has it twice", quoted(column))
            }
            Self::CensusColumnUnused { column } => format!(
                "the pool has no column {}, so it gets no quotas, and the census was added up across it",
                quoted(column)
            ),
            Self::Unlisted { feature, values } => unlisted(feature, values),
            Self::NobodyHas { feature, value } => {
                format!("no volunteer has {} in {}, which a quota names", quoted(value), quoted(feature))
            }
            Self::RoomLeft { features, seats } => format!(
                "the minima for {} leave {} free for volunteers whose answer has no share",
                quoted(&features.join(" & ")),
                count(*seats, "seat", "seats")
            ),
            Self::PartialShares { features, percent } => format!(
                "the shares of {} add up to {percent}%, and were taken as they stand",
                quoted(&features.join(" & "))
            ),
            Self::NoAddress { people } => {
                format!("{} gave no address; each counts as a household of one", volunteers(*people))
            }
            Self::LargeHousehold { people, first_id } => format!(
                "{people} volunteers have the address of {}, and only one of them can sit; empty it \
                 if it is a placeholder",
                quoted(first_id)
            ),
            Self::Barred { by_id, by_household } => format!(
                "left out: {} already selected, and {by_household} more at the address of somebody who was",
                volunteers(*by_id)
            ),
        })
    }
}

fn unlisted(feature: &str, values: &[UnlistedValue]) -> String {
    let described = |UnlistedValue {
                         value,
                         people,
                         nearest,
                     }: &UnlistedValue| {
        let hint = nearest
            .as_ref()
            .map(|near| format!("; is it {}?", quoted(near)));
        format!(
            "{} ({}{})",
            quoted(value),
            volunteers(*people),
            hint.unwrap_or_default()
        )
    };
    let mut shown: Vec<String> = values.iter().take(VALUES_SHOWN).map(described).collect();
    if values.len() > VALUES_SHOWN {
        shown.push(format!("and {} more values", values.len() - VALUES_SHOWN));
    }

    format!(
        "{} has no quota for {}; they take part, but only in seats that its minima leave free",
        quoted(feature),
        shown.join(", ")
    )
}
