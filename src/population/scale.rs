//! Quantising: how one feature's values become whole coordinates.
//!
//! Only correctly rounded IEEE operations are used, so every platform gets the same coordinates.

use super::feature::{Feature, FeatureKind};
use super::profiles::StoredValue;
use super::sphere;
use crate::convert::{Convert, whole};

/// The cap of the heaviest feature, unless the caps would then add up to too much.
const GREATEST_CAP: u32 = 1 << 24;
/// No distance is greater, so ten times a distance still fits a `u32`.
pub const GREATEST_DISTANCE: u32 = 1 << 28;

/// The coordinate of a category that the population lacks.
pub const UNKNOWN_CATEGORY: u32 = u32::MAX;
/// The coordinate of a missing number. It is at least a cap away from that of every number.
pub const MISSING_NUMBER: u32 = 4 * GREATEST_CAP;
/// The coordinates of a missing place. They are as far off, but their squares are still finite.
pub const MISSING_PLACE: [f64; 3] = [1e100; 3];

/// Shorter spans are below the precision of a latitude.
const LEAST_SPAN_KM: f64 = 1e-12;

/// Each feature's cap, which is the greatest distance in that feature alone.
///
/// Two different categories are a cap apart, and the range of a number has that many steps. Caps
/// are in proportion to the weights, and at least 1.
pub fn caps(features: &[Feature]) -> Vec<u32> {
    let mut heaviest_cap = GREATEST_CAP;
    loop {
        let caps = caps_up_to(heaviest_cap, features);
        let diameter: u64 = caps.iter().copied().map(u64::from).sum();
        if diameter <= u64::from(GREATEST_DISTANCE) || heaviest_cap == 1 {
            return caps;
        }
        heaviest_cap /= 2;
    }
}

fn caps_up_to(heaviest_cap: u32, features: &[Feature]) -> Vec<u32> {
    let weights = features.iter().map(|feature| feature.weight);
    let heaviest = weights.clone().fold(0.0, f64::max);

    weights
        .map(|weight| whole((weight / heaviest * f64::from(heaviest_cap)).round()))
        .map(|cap| cap.clamp(1, u64::from(heaviest_cap)).to_u32())
        .collect()
}

/// One feature's way of quantising, fitted to the values that a population holds.
#[derive(Clone, Debug)]
pub enum Scale {
    /// A category's coordinate is its rank among the population's keys.
    Category,
    Number(NumberScale),
    Place(PlaceScale),
}

impl Scale {
    pub fn fit<'a>(
        feature: &Feature,
        cap: u32,
        held: impl Iterator<Item = &'a StoredValue>,
    ) -> Self {
        match feature.kind {
            FeatureKind::Place { span_km, .. } => Self::Place(PlaceScale::fit(cap, span_km, held)),
            FeatureKind::Number { .. } | FeatureKind::Date { .. } | FeatureKind::Age { .. }
                if !feature.is_category() =>
            {
                Self::Number(NumberScale::fit(cap, held))
            }
            FeatureKind::Category { .. }
            | FeatureKind::Number { .. }
            | FeatureKind::Date { .. }
            | FeatureKind::Age { .. } => Self::Category,
        }
    }
}

/// Maps the population's range to `cap..=2 * cap`, which leaves room for newcomers on both sides.
#[derive(Clone, Debug)]
pub struct NumberScale {
    cap: f64,
    /// Numbers are first multiplied by this. It is 1, or one half if the range would overflow.
    shrink: f64,
    /// This and `range` are already shrunk.
    least: f64,
    range: f64,
}

impl NumberScale {
    fn fit<'a>(cap: u32, held: impl Iterator<Item = &'a StoredValue>) -> Self {
        let numbers = held.filter_map(number).map(|number| [number]);
        let ([least], [greatest]) = bounding_box(numbers);

        let overflows = !(greatest - least).is_finite();
        let shrink = if overflows { 0.5 } else { 1.0 };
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

    pub fn coordinate(&self, value: &StoredValue) -> u32 {
        let Some(number) = number(value) else {
            return MISSING_NUMBER;
        };

        // Clamping changes no distance to a site: a number that lies more than a whole range
        // outside is at the cap from all of them.
        let share_of_range = ((number * self.shrink - self.least) / self.range).clamp(-1.0, 2.0);
        whole((share_of_range * self.cap).round() + self.cap).to_u32()
    }
}

/// Maps places to a grid on which the span is `cap` steps. Coordinates are whole numbers, held as
/// floats.
#[derive(Clone, Debug)]
pub struct PlaceScale {
    /// The grid's origin, which is the low corner of the box around the population.
    corner: [f64; 3],
    steps_a_km: f64,
}

impl PlaceScale {
    fn fit<'a>(
        cap: u32,
        span_km: Option<f64>,
        held: impl Iterator<Item = &'a StoredValue>,
    ) -> Self {
        let (low, high) = bounding_box(held.filter_map(position));
        let [x, y, z] = [0, 1, 2].map(|axis| high[axis] - low[axis]);
        let diagonal = (x * x + y * y + z * z).sqrt();

        let span = match span_km {
            Some(span) if span > 0.0 => span,
            _ if diagonal > 0.0 => diagonal,
            _ => 1.0,
        };

        Self {
            corner: low,
            steps_a_km: f64::from(cap) / span.max(LEAST_SPAN_KM),
        }
    }

    pub fn coordinates(&self, value: &StoredValue) -> [f64; 3] {
        let Some(position) = position(value) else {
            return MISSING_PLACE;
        };

        // Adding zero turns −0 into +0, so that equal coordinates have equal bits.
        [0, 1, 2].map(|axis| ((position[axis] - self.corner[axis]) * self.steps_a_km).round() + 0.0)
    }
}

fn number(value: &StoredValue) -> Option<f64> {
    let StoredValue::Number(number) = *value else {
        return None;
    };
    Some(number)
}

fn position(value: &StoredValue) -> Option<[f64; 3]> {
    let StoredValue::Place(latitude, longitude) = *value else {
        return None;
    };
    Some(sphere::position(latitude, longitude))
}

/// The low and the high corner. Both are the origin if there are no points.
fn bounding_box<const N: usize>(
    mut points: impl Iterator<Item = [f64; N]>,
) -> ([f64; N], [f64; N]) {
    let mut low = points.next().unwrap_or([0.0; N]);
    let mut high = low;
    for point in points {
        for axis in 0..N {
            low[axis] = low[axis].min(point[axis]);
            high[axis] = high[axis].max(point[axis]);
        }
    }
    (low, high)
}
