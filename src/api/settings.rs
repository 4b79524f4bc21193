//! Settings on the wire.

use crate::api::proto;
use crate::assembly::schedule::Schedule;
use crate::assembly::settings::{Eligibility, Entropy, Settings};
use crate::error::{Code, Error, Problem, Result};
use crate::population::{Feature, FeatureKind};
use crate::sortition::Method;

pub fn method_to_wire(method: Method) -> proto::Method {
    match method {
        Method::Lot => proto::Method::Lot,
        Method::Federated => proto::Method::Federated,
        Method::Nested => proto::Method::Nested,
        Method::Chain => proto::Method::Chain,
        Method::Even => proto::Method::Even,
        Method::Steady => proto::Method::Steady,
    }
}

pub fn method_from_wire(number: i32) -> Option<Method> {
    (number == 0).then(Method::default).or(Method::ALL
        .into_iter()
        .find(|&method| method_to_wire(method) as i32 == number))
}

pub fn entropy_to_wire(entropy: Entropy) -> proto::Entropy {
    match entropy {
        Entropy::Local => proto::Entropy::Local,
        Entropy::Drand => proto::Entropy::Drand,
        Entropy::Ceremony => proto::Entropy::Ceremony,
    }
}

pub fn entropy_from_wire(number: i32) -> Option<Entropy> {
    (number == 0).then(Entropy::default).or(Entropy::ALL
        .into_iter()
        .find(|&entropy| entropy_to_wire(entropy) as i32 == number))
}

pub fn to_wire(settings: &Settings) -> proto::Settings {
    let Settings {
        eligibility,
        schedule,
        ..
    } = settings.clone();
    proto::Settings {
        name: settings.name.clone(),
        id_column: settings.id_column.clone().unwrap_or_default(),
        panel_sizes: settings.panel_sizes.clone(),
        method: method_to_wire(settings.method).into(),
        entropy: entropy_to_wire(settings.entropy).into(),
        count_column: settings.count_column.clone().unwrap_or_default(),
        serves: settings.serves,
        household_columns: settings.household_columns.clone(),
        cooling_off: settings.cooling_off,
        schedule: schedule.map(|it| proto::Schedule {
            first: it.first,
            time_zone: it.time_zone,
            every: it.every,
            lead: it.lead.unwrap_or_default(),
        }),
        eligibility: Some(proto::Eligibility {
            birth_date_column: eligibility.birth_date_column.unwrap_or_default(),
            min_age: eligibility.min_age,
            max_age: eligibility.max_age,
            require: eligibility.require,
            exclude: eligibility.exclude,
        }),
        features: settings
            .features
            .iter()
            .cloned()
            .map(feature_to_wire)
            .collect(),
    }
}

fn feature_to_wire(feature: Feature) -> proto::Feature {
    let of_kind = |kind: proto::FeatureKind| proto::Feature {
        kind: kind.into(),
        weight: Some(feature.weight),
        ..Default::default()
    };
    match feature.kind {
        FeatureKind::Category { column } => proto::Feature {
            column,
            ..of_kind(proto::FeatureKind::Category)
        },
        FeatureKind::Number { column, bands } => proto::Feature {
            column,
            bands,
            ..of_kind(proto::FeatureKind::Number)
        },
        FeatureKind::Date { column, bands } => proto::Feature {
            column,
            bands,
            ..of_kind(proto::FeatureKind::Date)
        },
        FeatureKind::Place {
            latitude,
            longitude,
            span_km,
        } => proto::Feature {
            latitude,
            longitude,
            span_km,
            ..of_kind(proto::FeatureKind::Place)
        },
    }
}

/// Gives checked settings.
pub fn from_wire(settings: Option<proto::Settings>) -> Result<Settings> {
    let wire = settings.unwrap_or_default();
    let (given, eligibility) = (
        |text: String| Some(text).filter(|text| !text.is_empty()),
        wire.eligibility.unwrap_or_default(),
    );
    let unknown = |key: &str| {
        invalid(
            key.into(),
            "this value is unknown",
            "use one that settings.proto lists",
        )
    };
    let settings = Settings {
        name: wire.name,
        id_column: given(wire.id_column),
        panel_sizes: wire.panel_sizes,
        method: method_from_wire(wire.method).ok_or_else(|| unknown("method"))?,
        entropy: entropy_from_wire(wire.entropy).ok_or_else(|| unknown("entropy"))?,
        count_column: given(wire.count_column),
        serves: wire.serves.max(1),
        household_columns: wire.household_columns,
        cooling_off: wire.cooling_off,
        schedule: wire.schedule.map(|it| Schedule {
            first: it.first,
            time_zone: it.time_zone,
            every: it.every,
            lead: given(it.lead),
        }),
        eligibility: Eligibility {
            birth_date_column: given(eligibility.birth_date_column),
            min_age: eligibility.min_age,
            max_age: eligibility.max_age,
            require: eligibility.require,
            exclude: eligibility.exclude,
        },
        features: (1..)
            .zip(wire.features)
            .map(|(number, feature)| feature_from_wire(number, feature))
            .collect::<Result<_>>()?,
    };
    settings.check().map(|()| settings)
}

fn feature_from_wire(number: usize, wire: proto::Feature) -> Result<Feature> {
    let (place, weight) = (format!("feature[{number}]"), wire.weight.unwrap_or(1.0));
    let (has_place, has_bands) = (
        !wire.latitude.is_empty() || !wire.longitude.is_empty() || wire.span_km.is_some(),
        !wire.bands.is_empty(),
    );
    let kind = match wire.kind() {
        proto::FeatureKind::Unspecified => {
            return Err(invalid(
                place,
                "its kind is missing or unknown",
                "use category, number, date or place",
            ));
        }
        proto::FeatureKind::Category if !has_place && !has_bands => FeatureKind::Category {
            column: wire.column,
        },
        proto::FeatureKind::Number if !has_place => FeatureKind::Number {
            column: wire.column,
            bands: wire.bands,
        },
        proto::FeatureKind::Date if !has_place => FeatureKind::Date {
            column: wire.column,
            bands: wire.bands,
        },
        proto::FeatureKind::Place if wire.column.is_empty() && !has_bands => FeatureKind::Place {
            latitude: wire.latitude,
            longitude: wire.longitude,
            span_km: wire.span_km,
        },
        _ => {
            return Err(invalid(
                place,
                "it sets a field that its kind does not use",
                "leave that field out",
            ));
        }
    };
    Ok(Feature { kind, weight })
}

fn invalid(place: String, cause: &str, cure: &str) -> Error {
    Error::worded(
        Code::InvalidSettings,
        "the settings cannot be used",
        "mend them and send them again",
    )
    .with_problems(vec![Problem::worded(place, cause, cure)])
}
