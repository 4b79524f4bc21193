//! Whether a group has more of those picked than a fair lot would ever give it.

/// Twenty years hold some hundreds of such tests, and the bound below is generous.
const ODDS_AGAINST: u128 = 10_000;

/// In a large panel even a slight lead is no luck, but it is no way to choose people either.
const LEAST_TIMES_ITS_SHARE: u64 = 2;

/// Of `picked` people, `hits` are in a group that holds `group` of all the `people`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Picks {
    pub hits: u64,
    pub picked: u64,
    pub group: u64,
    pub people: u64,
}

impl Picks {
    /// How many times its share the group got, rounded down.
    pub fn times_its_share(self) -> u64 {
        let got = u128::from(self.hits) * u128::from(self.people);
        let due = u128::from(self.picked) * u128::from(self.group);
        got.checked_div(due)
            .map_or(0, |times| times.try_into().unwrap_or(u64::MAX))
    }

    pub fn is_beyond_luck(self) -> bool {
        self.hits <= self.picked
            && self.times_its_share() >= LEAST_TIMES_ITS_SHARE
            && self.has_long_odds()
    }

    /// So many hits have a chance of at most C(picked, hits) × (group / people)^hits.
    fn has_long_odds(self) -> bool {
        const EVEN: u128 = 1 << 32;
        const MOST: u128 = 1 << 60;

        // The factors rise. Taking them from either end keeps the product within range.
        let mut factors = 0..self.hits;
        let mut odds = EVEN;
        while let Some(hit) = match odds > EVEN {
            true => factors.next(),
            false => factors.next_back(),
        } {
            odds = odds * u128::from(self.people) / u128::from(self.group);
            odds = odds.saturating_mul(u128::from(hit + 1)) / u128::from(self.picked - hit);
            odds = odds.min(MOST);
        }
        odds >= ODDS_AGAINST * EVEN
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::convert::Convert;

    /// The chance of at least so many hits.
    fn tail(picks: Picks) -> f64 {
        let share = picks.group.to_f64() / picks.people.to_f64();
        let mut chance = (1.0 - share).powf(picks.picked.to_f64());
        let mut tail = 0.0;
        for hits in 1..=picks.picked {
            chance *= (picks.picked - hits + 1).to_f64() / hits.to_f64() * share / (1.0 - share);
            if hits >= picks.hits {
                tail += chance;
            }
        }
        tail
    }

    #[test]
    fn a_fair_lot_is_taken_for_steering_less_than_once_in_ten_thousand() {
        let mut flagged = 0;
        for picked in [1, 8, 24, 100, 1_000] {
            for group in [1, 8, 60, 3_000, 20_000] {
                for hits in 0..=picked {
                    let picks = Picks {
                        hits,
                        picked,
                        group,
                        people: 60_000,
                    };
                    flagged += u32::from(picks.is_beyond_luck());
                    assert!(!picks.is_beyond_luck() || tail(picks) <= 1e-4, "{picks:?}");
                }
            }
        }
        assert!(flagged > 1_000);
    }

    #[test]
    fn a_panel_of_friends_is_beyond_luck_at_any_size() {
        for (hits, picked, group, people) in [
            (4, 8, 8, 600),
            (1, 1, 1, 60_000),
            (900, 1_000, 6_000, 60_000),
            (5_000, 10_000, 5_000, u64::MAX),
        ] {
            let picks = Picks {
                hits,
                picked,
                group,
                people,
            };
            assert!(picks.is_beyond_luck(), "{picks:?}");
        }
    }
}
