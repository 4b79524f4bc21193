//! Knows bands by the names that people and statistical offices give them, or give their parts.

use std::ops::RangeInclusive;

use crate::assembly::intake::Bands;
use crate::assembly::settings::Eligibility;
use crate::assembly::volunteering::{NamedValue, Share};
use crate::error::volunteering::SharesFault;
use crate::population::{Feature, FeatureKind, text};

pub struct BandNames<'a> {
    bounds: &'a [f64],
    labels: Vec<String>,
    /// The numbers that somebody who sits can have. Only age limits narrow them.
    admitted: Span,
}

/// The numbers from one up to another, which is not among them.
#[derive(Clone, Copy, PartialEq)]
struct Span {
    from: f64,
    below: f64,
}

impl<'a> BandNames<'a> {
    /// Nothing for a kind that has no bands.
    pub fn of(feature: &'a Feature, eligibility: &Eligibility) -> Option<Self> {
        let (bounds, admitted) = match &feature.kind {
            FeatureKind::Age { bands, .. } => (bands, Span::of_ages(eligibility)),
            FeatureKind::Number { bands, .. } | FeatureKind::Date { bands, .. } => {
                (bands, Span::ALL)
            }
            FeatureKind::Category { .. } | FeatureKind::Place { .. } => return None,
        };

        let labels = Bands::of(&feature.kind)?.labels().map(Into::into).collect();
        Some(Self {
            bounds,
            labels,
            admitted,
        })
    }

    /// The shares of the bands in rising order, and then of a missing value.
    pub fn add_up(&self, stated: &[(String, f64)]) -> Result<Vec<Share>, SharesFault> {
        let mut parts = Vec::new();
        let mut missing = Vec::new();
        for (text, amount) in stated {
            let value = NamedValue::of_category(text);
            if value.key.is_empty() {
                let amount = *amount;
                missing.push(Share { value, amount });
                continue;
            }

            let span = self.span(text)?;
            if span.meets(self.admitted) {
                parts.push((span, self.admitted_band(span, text)?, text, *amount));
            }
        }

        parts.sort_by(|one, other| one.0.from.total_cmp(&other.0.from));
        if let Some(pair) = parts.windows(2).find(|pair| pair[0].0.meets(pair[1].0)) {
            return Err(SharesFault::Overlap(pair[0].2.clone(), pair[1].2.clone()));
        }

        let bands = parts.chunk_by(|one, next| one.1 == next.1);
        let shares = bands.map(|parts| Share {
            value: NamedValue::of_band(&self.labels[parts[0].1]),
            amount: Share::sum(parts.iter().map(|part| part.3)),
        });
        Ok(shares.chain(missing).collect())
    }

    /// The band that a quota names. It cannot count only a part of one.
    pub fn whole_band(&self, text: &str) -> Result<NamedValue, SharesFault> {
        let value = NamedValue::of_category(text);
        if value.key.is_empty() {
            return Ok(value);
        }

        let span = self.span(text)?;
        let band = self.band_holding(span, text)?;
        let label = &self.labels[band];
        if self.is_whole(span, band) {
            return Ok(NamedValue::of_band(label));
        }
        Err(SharesFault::PartOfBand {
            text: text.into(),
            band: label.clone(),
        })
    }

    /// The bands that the age limits leave anybody in.
    pub fn admitted_labels(&self) -> impl Iterator<Item = &String> {
        let labels = self.labels.iter().enumerate();
        labels.filter_map(|(band, label)| {
            self.span_of_band(band)
                .meets(self.admitted)
                .then_some(label)
        })
    }

    fn span(&self, text: &str) -> Result<Span, SharesFault> {
        let folded = text::fold(text);
        if let Some(band) = self.labels.iter().position(|label| *label == folded) {
            return Ok(self.span_of_band(band));
        }

        let has_whole_bounds = self.bounds.iter().all(|bound| bound.fract() == 0.0);
        let span = match text::number(text) {
            Ok(from) if has_whole_bounds && from.fract() == 0.0 => Some(Span::whole(from, from)),
            Ok(from) => Some(Span::point(from)),
            Err(_) => text::age_span(text)
                .filter(|_| has_whole_bounds)
                .map(Span::from),
        };
        span.ok_or_else(|| self.not_in_one_band(text))
    }

    fn span_of_band(&self, band: usize) -> Span {
        let lower = band.checked_sub(1).and_then(|below| self.bounds.get(below));
        Span {
            from: lower.copied().unwrap_or(Span::ALL.from),
            below: self.bounds.get(band).copied().unwrap_or(Span::ALL.below),
        }
    }

    fn band_holding(&self, span: Span, text: &str) -> Result<usize, SharesFault> {
        (0..self.labels.len())
            .find(|&band| self.span_of_band(band).holds(span))
            .ok_or_else(|| self.not_in_one_band(text))
    }

    /// A whole band stands for those in it who may sit. Of a part, nobody knows how many they are.
    fn admitted_band(&self, span: Span, text: &str) -> Result<usize, SharesFault> {
        let band = self.band_holding(span, text)?;
        if self.admitted.holds(span) || self.span_of_band(band).is_within(span, Span::NATURAL) {
            Ok(band)
        } else {
            Err(SharesFault::AcrossAgeLimit(text.into()))
        }
    }

    fn is_whole(&self, span: Span, band: usize) -> bool {
        let band = self.span_of_band(band);
        band.is_within(span, self.admitted) || band.is_within(span, Span::NATURAL)
    }

    fn not_in_one_band(&self, text: &str) -> SharesFault {
        SharesFault::NotInOneBand {
            text: text.into(),
            bands: self.labels.clone(),
        }
    }
}

impl From<RangeInclusive<u32>> for Span {
    fn from(numbers: RangeInclusive<u32>) -> Self {
        match numbers.into_inner() {
            (first, u32::MAX) => Self::whole(first.into(), f64::INFINITY),
            (first, last) => Self::whole(first.into(), last.into()),
        }
    }
}

impl Span {
    const ALL: Self = Self {
        from: f64::NEG_INFINITY,
        below: f64::INFINITY,
    };
    /// By these, `0-24` is as good as `under 25`.
    const NATURAL: Self = Self {
        from: 0.0,
        ..Self::ALL
    };

    fn whole(first: f64, last: f64) -> Self {
        Self {
            from: first,
            below: last + 1.0,
        }
    }

    fn point(number: f64) -> Self {
        Self {
            from: number,
            below: number.next_up(),
        }
    }

    fn of_ages(limits: &Eligibility) -> Self {
        Self::whole(
            limits.min_age.map_or(Self::ALL.from, f64::from),
            limits.max_age.map_or(Self::ALL.below, f64::from),
        )
    }

    fn meets(self, other: Self) -> bool {
        self.from < other.below && other.from < self.below
    }

    fn holds(self, other: Self) -> bool {
        self.from <= other.from && other.below <= self.below
    }

    /// Whether `other` holds all of this span that lies `among` some numbers.
    fn is_within(self, other: Self, among: Self) -> bool {
        let shared = Self {
            from: self.from.max(among.from),
            below: self.below.min(among.below),
        };
        other.holds(if self.meets(among) { shared } else { self })
    }
}
