//! Seeded populations that are hard on geometry: heavy ties, clusters within clusters, gaps, extremes and holes.

use super::{Feature, FeatureKind, Population, Profiles, Value};
use crate::sortition::Stream;

pub struct Hostile {
    pub features: Vec<Feature>,
    pub rows: Vec<(Vec<Value>, u64)>,
    pub profiles: Profiles,
    pub population: Population,
    pub stream: Stream,
}

#[derive(Clone, Copy)]
enum Shape {
    Categories(u64),
    SmallNumbers,
    WideningGaps,
    Scaled(f64),
    Towns(Option<f64>),
    Globe(Option<f64>),
}

impl Hostile {
    /// Up to `most` rows. About one in eight has no people: those are strangers, often new or out of range.
    pub fn new(case: u64, most: u64) -> Self {
        let mut stream = Stream::derived(&[7; 32], "hostile", case);
        let shapes: Vec<Shape> = (0..1 + stream.below(5))
            .map(|_| Shape::any(&mut stream))
            .collect();
        let weights = [1.0, 1.0, 1.0, 1.0, 2.0, 0.3, 7.5, 1e-3];
        let features: Vec<Feature> = shapes
            .iter()
            .map(|shape| Feature {
                kind: shape.kind(),
                weight: one_of(&mut stream, &weights),
            })
            .collect();
        let crowd = one_of(&mut stream, &[1, 1, 3, 50, 1_000_000]);
        let row = |at: u64, stream: &mut Stream| {
            let is_stranger = at > 0 && stream.below(8) == 0;
            let values = shapes
                .iter()
                .map(|shape| shape.value(stream, is_stranger))
                .collect();
            let people = if stream.below(10) == 0 {
                1 + stream.below(crowd)
            } else {
                1 + stream.below(crowd.min(3))
            };
            (values, if is_stranger { 0 } else { people })
        };
        let rows: Vec<_> = (0..1 + stream.below(most))
            .map(|at| row(at, &mut stream))
            .collect();
        let (profiles, population) = Population::of(&features, &rows);
        Self {
            features,
            rows,
            profiles,
            population,
            stream,
        }
    }

    pub fn below(&mut self, bound: usize) -> u32 {
        self.stream.below(bound as u64) as u32
    }
}

impl Shape {
    fn any(stream: &mut Stream) -> Self {
        let span = one_of(
            stream,
            &[None, None, Some(50.0), Some(1e-3), Some(1e-300), Some(1e9)],
        );
        match stream.below(9) {
            0..=3 => Self::Categories(one_of(stream, &[1, 2, 3, 7, 80, 2000])),
            4 => Self::SmallNumbers,
            5 => Self::WideningGaps,
            6 => Self::Scaled(one_of(stream, &[1e-320, 1e-9, 1.0, 1.7e305])),
            7 => Self::Towns(span),
            _ => Self::Globe(span),
        }
    }

    fn kind(self) -> FeatureKind {
        match self {
            Self::Categories(_) => FeatureKind::Category {
                column: "category".into(),
            },
            Self::Towns(span_km) | Self::Globe(span_km) => FeatureKind::Place {
                latitude: "latitude".into(),
                longitude: "longitude".into(),
                span_km,
            },
            _ => FeatureKind::Number {
                column: "number".into(),
                bands: Vec::new(),
            },
        }
    }

    fn value(self, stream: &mut Stream, is_stranger: bool) -> Value {
        let beyond = if is_stranger { 3 } else { 1 };
        let mut below = |bound: u64| stream.below(bound) as f64;
        if below(25) == 0.0 {
            return Value::Missing;
        }
        match self {
            Self::Categories(count) => {
                Value::category(&below(count * beyond).min(below(count * beyond)).to_string())
            }
            Self::SmallNumbers => Value::Number(below(6 * beyond) - 3.0 * beyond as f64),
            Self::WideningGaps => {
                Value::Number(3u64.pow(below(18 + beyond) as u32) as f64 + below(3))
            }
            Self::Scaled(scale) => Value::Number((below(2001) - 1000.0) * scale),
            Self::Towns(_) => Value::Place {
                latitude: 50.0 + below(3 * beyond) + below(3) / 30.0 + below(3) / 1e3,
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
    choices[stream.below(choices.len() as u64) as usize]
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
