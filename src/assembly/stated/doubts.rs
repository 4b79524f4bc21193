//! What is odd about settings for volunteers, though it may be meant.

use std::ops::RangeInclusive;

use super::bands::BandNames;
use crate::assembly::settings::Settings;
use crate::assembly::volunteering::{FeatureRules, Share};
use crate::population::Feature;

/// Less than this is a ratio such as 2 to 1, and more are counts of people.
const PERCENTAGES: RangeInclusive<f64> = 10.5..=200.0;
const FRACTIONS: RangeInclusive<f64> = 0.0..=1.5;

/// By so much of the whole, rounded shares may miss it.
const ROUNDING: f64 = 0.02;

/// Offices round each count by itself, so a total may be off by so much of it.
const ROUNDING_OF_COUNTS: f64 = 0.001;

#[derive(Debug, PartialEq)]
pub enum Doubt {
    /// The shares look like percentages, and add up to this many.
    NotAHundred { feature: String, percent: f64 },
    /// The value's count is that of all the others together.
    MayBeTotal { feature: String, value: String },
    /// Volunteers can declare these bands, which are due no seats.
    BandsWithoutShare { feature: String, bands: Vec<String> },
    /// Even if all said yes, the first mailing would not find so many members and alternates.
    FewLetters { letters: u32, needed: u32 },
}

impl Settings {
    pub fn doubts(&self) -> Vec<Doubt> {
        let Some(rules) = &self.volunteers else {
            return Vec::new();
        };

        let mut doubts = Vec::new();
        for (feature, own) in self.features.iter().zip(&rules.features) {
            if !own.shares.is_empty() {
                doubts.extend(odd_sum(feature.name(), &own.shares));
                doubts.extend(self.bands_without_share(feature, own));
            }
        }

        let seats = self.panel_sizes.iter().copied().max().unwrap_or(0);
        let needed = seats.saturating_add(rules.alternates);
        if let Some(letters) = rules.letters.filter(|&letters| letters < needed) {
            doubts.push(Doubt::FewLetters { letters, needed });
        }
        doubts
    }

    fn bands_without_share(&self, feature: &Feature, own: &FeatureRules) -> Option<Doubt> {
        let names = BandNames::of(feature, &self.eligibility).filter(|_| own.needs_no_column())?;
        let has_none = |band: &&String| own.shares.iter().all(|share| share.value.key != **band);
        let bands = Vec::from_iter(names.admitted_labels().filter(has_none).cloned());

        let feature = feature.name();
        (!bands.is_empty()).then_some(Doubt::BandsWithoutShare { feature, bands })
    }
}

fn odd_sum(feature: String, shares: &[Share]) -> Option<Doubt> {
    let sum = Share::sum(shares.iter().map(|share| share.amount));

    if sum > *PERCENTAGES.end() {
        // Beside a small third group, each of two large ones is half of everybody too.
        let is_near_half = |share: &&Share| share.amount > 0.45 * sum;
        let [half] = Vec::from_iter(shares.iter().filter(is_near_half))[..] else {
            return None;
        };

        let is_total = (sum - 2.0 * half.amount).abs() <= ROUNDING_OF_COUNTS * half.amount;
        let value = half.value.label.clone();
        return is_total.then_some(Doubt::MayBeTotal { feature, value });
    }

    let percent = match sum {
        _ if FRACTIONS.contains(&sum) => 100.0 * sum,
        _ if PERCENTAGES.contains(&sum) => sum,
        _ => return None,
    };
    let is_far = (percent - 100.0).abs() > 100.0 * ROUNDING;
    is_far.then_some(Doubt::NotAHundred { feature, percent })
}
