//! Populations for tests. The seeded ones are hard on geometry: they have heavy ties, clusters
//! within clusters, gaps, extremes and missing values.
//!
//! Other tests rely on these very cases, so keep the order in which the stream is read.

use super::{Feature, FeatureKind, Population, Profiles, Value};
use crate::convert::Convert;
use crate::sortition::Stream;

const WEIGHTS: [f64; 8] = [1.0, 1.0, 1.0, 1.0, 2.0, 0.3, 7.5, 1e-3];
/// The most people that one row of a population may have.
const CROWDS: [u64; 5] = [1, 1, 3, 50, 1_000_000];
const SPANS_KM: [Option<f64>; 6] = [None, None, Some(50.0), Some(1e-3), Some(1e-300), Some(1e9)];

pub struct Hostile {
    pub features: Vec<Feature>,
    /// Each row's values and its number of people.
    pub rows: Vec<(Vec<Value>, u64)>,
    pub profiles: Profiles,
    pub population: Population,
    /// For whatever else the test wants to choose.
    pub stream: Stream,
}

impl Hostile {
    /// A population of up to `most` rows. About one row in eight is a stranger, which has no
    /// people, and whose values are often new or out of range.
    pub fn new(case: u64, most: u64) -> Self {
        let mut stream = Stream::derived(&[7; 32], "hostile", case);

        let feature_count = 1 + stream.below(5);
        let shapes: Vec<Shape> = (0..feature_count)
            .map(|_| Shape::any(&mut stream))
            .collect();
        let features: Vec<Feature> = shapes
            .iter()
            .map(|shape| Feature {
                kind: shape.kind(),
                weight: one_of(&mut stream, &WEIGHTS),
            })
            .collect();

        let rows = random_rows(&mut stream, &shapes, most);
        let (profiles, population) = Population::of(&features, &rows);

        Self {
            features,
            rows,
            profiles,
            population,
            stream,
        }
    }

    /// A random site, profile or other index.
    pub fn below(&mut self, bound: usize) -> u32 {
        self.stream.below(bound.to_u64()).to_u32()
    }
}

fn random_rows(stream: &mut Stream, shapes: &[Shape], most: u64) -> Vec<(Vec<Value>, u64)> {
    let crowd = one_of(stream, &CROWDS);
    let row_count = 1 + stream.below(most);

    let mut rows = Vec::new();
    for row in 0..row_count {
        // The first row is never a stranger, so that the population has somebody.
        let is_stranger = row > 0 && stream.below(8) == 0;
        let spread = if is_stranger { 3 } else { 1 };
        let values = shapes
            .iter()
            .map(|shape| shape.value(stream, spread))
            .collect();

        let is_crowded = stream.below(10) == 0;
        let people = 1 + stream.below(if is_crowded { crowd } else { crowd.min(3) });
        rows.push((values, if is_stranger { 0 } else { people }));
    }
    rows
}

/// How one feature's values are distributed.
#[derive(Clone, Copy)]
enum Shape {
    /// So many categories, the first ones commonest.
    Categories(u64),
    SmallNumbers,
    /// Numbers near the powers of three.
    WideningGaps,
    /// Whole numbers within a thousand of zero, times this factor.
    Scaled(f64),
    /// Clusters within clusters of places, with this span.
    Towns(Option<f64>),
    /// Places all over the Earth, with this span.
    Globe(Option<f64>),
}

impl Shape {
    fn any(stream: &mut Stream) -> Self {
        let span_km = one_of(stream, &SPANS_KM);
        match stream.below(9) {
            0..=3 => Self::Categories(one_of(stream, &[1, 2, 3, 7, 80, 2000])),
            4 => Self::SmallNumbers,
            5 => Self::WideningGaps,
            6 => Self::Scaled(one_of(stream, &[1e-320, 1e-9, 1.0, 1.7e305])),
            7 => Self::Towns(span_km),
            _ => Self::Globe(span_km),
        }
    }

    fn kind(self) -> FeatureKind {
        match self {
            Self::Categories(_) => FeatureKind::Category {
                column: "category".into(),
            },
            Self::SmallNumbers | Self::WideningGaps | Self::Scaled(_) => FeatureKind::Number {
                column: "number".into(),
                bands: Vec::new(),
            },
            Self::Towns(span_km) | Self::Globe(span_km) => FeatureKind::Place {
                latitude: "latitude".into(),
                longitude: "longitude".into(),
                span_km,
            },
        }
    }

    /// A `spread` above 1 widens the range that the value comes from.
    fn value(self, stream: &mut Stream, spread: u64) -> Value {
        if stream.below(25) == 0 {
            return Value::Missing;
        }

        let mut below = |bound: u64| stream.below(bound).to_f64();
        match self {
            Self::Categories(count) => {
                let code = below(count * spread).min(below(count * spread));
                Value::category(&code.to_string())
            }
            Self::SmallNumbers => Value::Number(below(6 * spread) - 3.0 * spread.to_f64()),
            Self::WideningGaps => {
                let power = 3u64.pow(stream.below(18 + spread).to_u32());
                Value::Number((power + stream.below(3)).to_f64())
            }
            Self::Scaled(factor) => Value::Number((below(2001) - 1000.0) * factor),
            Self::Towns(_) => Value::Place {
                latitude: 50.0 + below(3 * spread) + below(3) / 30.0 + below(3) / 1e3,
                longitude: 6.0 + below(2) + below(3) / 30.0,
            },
            Self::Globe(_) => Value::Place {
                latitude: below(181) - 90.0,
                longitude: below(361) - 180.0,
            },
        }
    }
}

fn one_of<T: Copy>(stream: &mut Stream, choices: &[T]) -> T {
    choices[stream.below(choices.len().to_u64()).to_usize()]
}

impl Population {
    /// A population from rows of values, each with its number of people.
    pub fn of(features: &[Feature], rows: &[(Vec<Value>, u64)]) -> (Profiles, Self) {
        let mut profiles = Profiles::new(features.len());
        let mut people_by_profile = vec![0; rows.len()];
        for (values, people) in rows {
            people_by_profile[profiles.intern(values).to_usize()] += people;
        }

        let population = Self::new(features, &profiles, &people_by_profile);
        (profiles, population)
    }
}

impl Value {
    /// A category whose label is its key.
    pub fn category(name: &str) -> Self {
        Self::Category {
            key: name.to_owned(),
            label: name.to_owned(),
        }
    }
}

/// Runs `work` with exactly so many threads.
pub fn on_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap()
        .install(work)
}
