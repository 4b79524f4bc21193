//! Quantising: how one feature's values become whole coordinates.
//!
//! Only correctly rounded IEEE operations are used, so every platform gets the same coordinates.

use super::profiles::Entry;
use super::{Feature, FeatureKind, sphere};

/// The distance between two categories of the heaviest feature, and so the number of steps in a number's range.
const HEAVIEST: u32 = 1 << 24;
/// No distance is greater, so ten times a distance still fits a `u32`.
pub const GREATEST_DISTANCE: u32 = 1 << 28;

/// A category that the population lacks.
pub const UNKNOWN_CATEGORY: u32 = u32::MAX;
/// Further than any cap from every other coordinate of a number.
pub const MISSING_NUMBER: u32 = 4 * HEAVIEST;
/// The same for a place; its square is still finite.
pub const MISSING_PLACE: [f64; 3] = [1e100; 3];
/// Shorter spans are below the precision of a latitude.
const LEAST_SPAN_KM: f64 = 1e-12;

/// Each feature's greatest distance, in proportion to its weight and at least 1.
pub fn caps(features: &[Feature]) -> Vec<u32> {
    let heaviest = features
        .iter()
        .map(|feature| feature.weight)
        .fold(0.0, f64::max);
    let mut unit = HEAVIEST;
    loop {
        let cap = |feature: &Feature| {
            ((feature.weight / heaviest * f64::from(unit)).round() as u32).clamp(1, unit)
        };
        let caps: Vec<u32> = features.iter().map(cap).collect();
        if unit == 1
            || caps.iter().map(|&cap| u64::from(cap)).sum::<u64>() <= u64::from(GREATEST_DISTANCE)
        {
            return caps;
        }
        unit /= 2;
    }
}

/// One feature's way of quantising, fitted to the values that a population holds.
#[derive(Clone, Debug)]
pub enum Scale {
    Category,
    Number(NumberScale),
    Place(PlaceScale),
}

impl Scale {
    pub fn fit<'a>(feature: &Feature, cap: u32, held: impl Iterator<Item = &'a Entry>) -> Self {
        match feature.kind {
            _ if feature.is_category() => Self::Category,
            FeatureKind::Place { span_km, .. } => Self::Place(PlaceScale::fit(cap, span_km, held)),
            _ => Self::Number(NumberScale::fit(cap, held)),
        }
    }
}

/// Maps the population's range to `cap..=2 * cap`, which leaves room for newcomers on both sides.
#[derive(Clone, Debug)]
pub struct NumberScale {
    cap: f64,
    /// One half where the range would overflow, else one.
    shrink: f64,
    least: f64,
    range: f64,
}

impl NumberScale {
    fn fit<'a>(cap: u32, held: impl Iterator<Item = &'a Entry>) -> Self {
        let numbers = held.filter_map(|entry| {
            if let Entry::Number(number) = entry {
                Some([*number])
            } else {
                None
            }
        });
        let ([least], [greatest]) = bounding_box(numbers);
        let shrink = if (greatest - least).is_finite() {
            1.0
        } else {
            0.5
        };
        let range = if greatest > least {
            greatest * shrink - least * shrink
        } else {
            1.0
        };
        Self {
            cap: f64::from(cap),
            shrink,
            least: least * shrink,
            range,
        }
    }

    pub fn coordinate(&self, entry: &Entry) -> u32 {
        let Entry::Number(number) = entry else {
            return MISSING_NUMBER;
        };
        // A value more than a whole range outside is at the cap from every site, wherever it is put.
        let along = ((number * self.shrink - self.least) / self.range).clamp(-1.0, 2.0);
        ((along * self.cap).round() + self.cap) as u32
    }
}

/// Maps places to a grid on which the span is `cap` steps. Coordinates are whole numbers held as floats.
#[derive(Clone, Debug)]
pub struct PlaceScale {
    corner: [f64; 3],
    steps_a_km: f64,
}

impl PlaceScale {
    fn fit<'a>(cap: u32, span_km: Option<f64>, held: impl Iterator<Item = &'a Entry>) -> Self {
        let (low, high) = bounding_box(held.filter_map(position));
        let [x, y, z] = [0, 1, 2].map(|axis| high[axis] - low[axis]);
        let diagonal = (x * x + y * y + z * z).sqrt();
        let span = span_km
            .into_iter()
            .chain([diagonal])
            .find(|&span| span > 0.0)
            .unwrap_or(1.0);
        Self {
            corner: low,
            steps_a_km: f64::from(cap) / span.max(LEAST_SPAN_KM),
        }
    }

    pub fn coordinates(&self, entry: &Entry) -> [f64; 3] {
        let Some(at) = position(entry) else {
            return MISSING_PLACE;
        };
        [0, 1, 2].map(|axis| ((at[axis] - self.corner[axis]) * self.steps_a_km).round() + 0.0)
    }
}

fn position(entry: &Entry) -> Option<[f64; 3]> {
    if let Entry::Place(latitude, longitude) = entry {
        Some(sphere::position(*latitude, *longitude))
    } else {
        None
    }
}

/// The origin if there are no points.
fn bounding_box<const N: usize>(
    mut points: impl Iterator<Item = [f64; N]>,
) -> ([f64; N], [f64; N]) {
    let first = points.next().unwrap_or([0.0; N]);
    points.fold((first, first), |(low, high), at| {
        (
            std::array::from_fn(|axis| low[axis].min(at[axis])),
            std::array::from_fn(|axis| high[axis].max(at[axis])),
        )
    })
}
