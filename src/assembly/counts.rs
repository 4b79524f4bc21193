//! What the public log counts of a step, so that anybody can see how much of it was left to the lot.

use serde::{Deserialize, Serialize};

use crate::convert::Convert;

/// Those of the eligible people. Somebody without an address is a household of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Households {
    pub count: u64,
    /// In people.
    pub largest: u64,
}

/// The people who could be picked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Headcount {
    pub eligible: u64,
    /// Only if the settings have a household rule.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub households: Option<Households>,
}

/// A term's letters and call lists, as a step leaves them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SeatCounts {
    /// Those of the wave that this step closes, if it closes one, who had not answered.
    pub silent: u32,
    /// Those whom the term's call lists have gone past so far, for silence or any other reason.
    pub passed_over: u32,
    /// Who is left of the term's register, if that has changed since the announcement.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub left: Option<Headcount>,
}

impl Headcount {
    /// Takes each row's eligible people, with their household if they have one.
    pub fn of(rows: impl Iterator<Item = (u64, Option<u64>)>, has_households: bool) -> Self {
        let mut eligible = 0;
        let mut addresses = Vec::new();
        for (people, household) in rows.filter(|&(people, _)| people > 0) {
            eligible += people;
            addresses.extend(household);
        }

        // A row that has a household is one person.
        addresses.sort_unstable();
        let sizes = || addresses.chunk_by(u64::eq).map(<[_]>::len);
        let households = has_households.then(|| Households {
            count: eligible - addresses.len().to_u64() + sizes().count().to_u64(),
            largest: sizes().max().map_or(eligible.min(1), Convert::to_u64),
        });

        Self {
            eligible,
            households,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn somebody_without_an_address_is_a_household_and_the_ineligible_are_in_none() {
        let rows = [
            (1, Some(7)),
            (1, None),
            (1, Some(9)),
            (0, Some(9)),
            (1, Some(7)),
            (1, Some(7)),
            (1, None),
        ];
        let counted = Headcount::of(rows.into_iter(), true);

        assert_eq!(counted.eligible, 6);
        let (count, largest) = (4, 3);
        assert_eq!(counted.households, Some(Households { count, largest }));
        assert_eq!(Headcount::of(rows.into_iter(), false).households, None);
    }
}
