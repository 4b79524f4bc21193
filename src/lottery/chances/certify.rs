//! Turns the cuts that stop the lowest and the highest chance into a certificate in integers.

use super::relaxation::Relaxation;
use super::squeeze::{Attainable, Cut, End, Found, Pushed, Squeeze};
use crate::convert::{Convert, whole};
use crate::lottery::certificate::{Certificate, Demand, Exclusion, FLOOR_PARTS, Weights};
use crate::lottery::outcome::QuotaCost;
use crate::lottery::pool::{Pool, Side};

/// The greatest weight. Small numbers divide it, so most weights come out exact.
const SCALE: f64 = 720_720.0 * 16_384.0;
/// A smaller gain is a rounding error.
const LEAST_GAIN: f64 = 1e-9;

pub struct Certified {
    pub certificate: Certificate,
    /// For each class, whether it can never sit.
    pub excluded: Vec<bool>,
    pub costs: Vec<QuotaCost>,
}

/// `never` are classes that the exact search has ruled out. Nothing if no chances were found.
pub fn certify(pool: &Pool, never: &[usize], relaxation: &mut Relaxation) -> Option<Certified> {
    let mut excluded = vec![false; pool.classes().len()];
    let mut exclusions = Vec::new();

    let (mut squeeze, lowest) = loop {
        let squeeze = Squeeze::new(pool, &excluded);
        let lowest = squeeze.push(End::Lowest, relaxation)?;

        let never = never.iter().copied().filter(|&class| !excluded[class]);
        let proved = |proof: Weights| Some((ruled_out(pool, &proof, &excluded)?, Some(proof)));
        let found = proved(weights(pool, &lowest, End::Lowest)).or_else(|| {
            let mut proofs = never
                .clone()
                .filter_map(|class| against_a_seat(pool, class, &excluded, relaxation));
            proofs.find_map(proved)
        });

        let (classes, proof) = found.unwrap_or_else(|| (never.collect(), None));
        if classes.is_empty() {
            break (squeeze, lowest);
        }

        classes.iter().for_each(|&class| excluded[class] = true);
        let people = (0..pool.people().len())
            .filter(|&person| classes.binary_search(&pool.class_of(person)).is_ok());
        exclusions.push(Exclusion {
            people: people.collect(),
            proof,
        });
    };

    let floor = whole(lowest.level * FLOOR_PARTS.to_f64());
    squeeze.floor = floor.to_f64() / FLOOR_PARTS.to_f64();
    let highest = squeeze.push(End::Highest, relaxation)?;

    Some(Certified {
        certificate: Certificate {
            excluded: exclusions,
            lowest: weights(pool, &lowest, End::Lowest),
            highest: weights(pool, &highest, End::Highest),
            floor,
        },
        costs: costs(pool, &squeeze, &lowest, &highest),
        excluded,
    })
}

/// Weights by which not even a fractional panel gives the class one whole seat.
fn against_a_seat(
    pool: &Pool,
    class: usize,
    excluded: &[bool],
    relaxation: &mut Relaxation,
) -> Option<Weights> {
    let mut bounds = Squeeze::new(pool, excluded).bounds(End::Lowest, 0.0);
    bounds[class].0 = 1.0;

    match relaxation.find(&bounds) {
        Found::Cut(cut) => Some(in_integers(pool, &cut)),
        Found::Seats(_) | Found::GaveUp => None,
    }
}

/// The classes that these weights newly exclude, if there are any.
fn ruled_out(pool: &Pool, weights: &Weights, excluded: &[bool]) -> Option<Vec<usize>> {
    let people: Vec<bool> = (0..pool.people().len())
        .map(|person| excluded[pool.class_of(person)])
        .collect();
    let demand = Demand::new(pool, weights, &people)?;

    let is_new =
        |&class: &usize| !excluded[class] && demand.excludes(pool.classes()[class].members[0]);
    let classes: Vec<usize> = (0..excluded.len()).filter(is_new).collect();
    (!classes.is_empty()).then_some(classes)
}

fn weights(pool: &Pool, pushed: &Pushed, end: End) -> Weights {
    // Where all can have the same chance, the number of seats is the whole proof.
    let Some(cut) = &pushed.cut else {
        let seats = if end == End::Lowest { -1 } else { 1 };
        return Weights {
            seats,
            ..Weights::default()
        };
    };

    in_integers(pool, cut)
}

fn in_integers(pool: &Pool, cut: &Cut) -> Weights {
    let by_row = in_lowest_terms(&cut.weights);
    let (for_quotas, for_kinds) = by_row[1..].split_at(pool.quotas().len());

    let mut households = Vec::new();
    for (kind, &weight) in pool.household_kinds().iter().zip(for_kinds) {
        if weight != 0 {
            let members = &pool.classes()[kind.classes[0]].members;
            let numbers = members
                .iter()
                .filter_map(|&person| pool.people()[person].household);
            households.extend(numbers.map(|number| (number, weight)));
        }
    }
    households.sort_unstable();
    households.dedup();

    Weights {
        seats: by_row[0],
        quotas: for_quotas
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, weight)| weight != 0)
            .collect(),
        households,
    }
}

/// Whole numbers in nearly the same proportions.
fn in_lowest_terms(numbers: &[f64]) -> Vec<i64> {
    let greatest = numbers
        .iter()
        .map(|number| number.abs())
        .fold(0.0, f64::max);
    let size = |number: &f64| whole(number.abs() / greatest * SCALE + 0.5).to_i64();

    let divisor = numbers
        .iter()
        .map(size)
        .fold(0, greatest_common_divisor)
        .max(1);
    let signed = |number: &f64| size(number) / divisor * if *number < 0.0 { -1 } else { 1 };
    numbers.iter().map(signed).collect()
}

fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 {
        a
    } else {
        greatest_common_divisor(b, a % b)
    }
}

/// A quota's weight is what a cut's need falls by when the quota gives way by one seat.
fn costs(pool: &Pool, squeeze: &Squeeze, lowest: &Pushed, highest: &Pushed) -> Vec<QuotaCost> {
    let rates = |pushed: &Pushed, end: End| -> Vec<f64> {
        let Some(cut) = &pushed.cut else {
            return vec![0.0; pool.quotas().len()];
        };
        let (_, above, below) = squeeze.sums(cut);
        let moved = if end == End::Lowest { below } else { above };

        cut.weights[1..=pool.quotas().len()]
            .iter()
            .map(|weight| weight / moved)
            .collect()
    };

    let mut costs = Vec::new();
    let both = rates(lowest, End::Lowest)
        .into_iter()
        .zip(rates(highest, End::Highest));
    for (quota, (for_lowest, for_highest)) in both.enumerate() {
        for (side, sign) in [(Side::Min, 1.0), (Side::Max, -1.0)] {
            let gain = |rate: f64| {
                if sign * rate > LEAST_GAIN {
                    sign * rate
                } else {
                    0.0
                }
            };
            let cost = QuotaCost {
                quota,
                side,
                lowest_gain: gain(for_lowest),
                highest_drop: gain(for_highest),
            };
            if cost.lowest_gain + cost.highest_drop > 0.0 {
                costs.push(cost);
            }
        }
    }

    let share = |cost: &QuotaCost| {
        cost.lowest_gain / lowest.level.max(LEAST_GAIN) + cost.highest_drop / highest.level
    };
    costs.sort_by(|a, b| share(b).total_cmp(&share(a)));
    costs.sort_by_key(|cost| cost.lowest_gain == 0.0);
    costs
}
