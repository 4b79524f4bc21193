//! Settings on the wire, where an empty text stands for none.

mod volunteers;

use super::{proto, value_rules};
use crate::assembly::invitations::Invitations;
use crate::assembly::retention::Retention;
use crate::assembly::schedule::Schedule;
use crate::assembly::settings::{Eligibility, Entropy, Settings};
use crate::error::daemon::{RequestFault, RequestRefusal};
use crate::error::{Error, Place, Problem, Result};
use crate::population::{Feature, FeatureKind};
use crate::sortition::Method;
use crate::store::SettingsSummary;

pub fn to_wire(settings: &Settings) -> proto::Settings {
    let mut wire = apart_from_volunteers(settings.clone());
    volunteers::add_to_wire(settings, &mut wire);
    wire
}

fn apart_from_volunteers(settings: Settings) -> proto::Settings {
    proto::Settings {
        name: settings.name,
        id_column: settings.id_column.unwrap_or_default(),
        panel_sizes: settings.panel_sizes,
        endless: settings.endless,
        method: method_to_wire(settings.method).into(),
        entropy: entropy_to_wire(settings.entropy).into(),
        count_column: settings.count_column.unwrap_or_default(),
        serves: settings.serves,
        household_columns: settings.household_columns,
        cooling_off: settings.cooling_off,
        once_in: settings.once_in,
        schedule: settings.schedule.map(schedule_to_wire),
        eligibility: Some(eligibility_to_wire(settings.eligibility)),
        features: settings.features.into_iter().map(feature_to_wire).collect(),
        values: Some(value_rules::to_wire(settings.values)),
        invitations: Some(invitations_to_wire(settings.invitations)),
        retention: Some(retention_to_wire(settings.retention)),
        volunteers: None,
        quotas: Vec::new(),
        without_volunteers: false,
    }
}

/// Gives settings that have passed their checks.
pub fn from_wire(settings: Option<proto::Settings>) -> Result<Settings> {
    let wire = settings.unwrap_or_default();

    let mut settings = apart_from_volunteers_from_wire(wire.clone())?;
    settings.volunteers = volunteers::from_wire(&wire, &settings)?;
    if settings.volunteers.is_some() {
        settings.method = Method::Volunteers;
    }

    settings.check()?;
    Ok(settings)
}

fn apart_from_volunteers_from_wire(wire: proto::Settings) -> Result<Settings> {
    let method = method_from_wire(wire.method)
        .ok_or_else(|| unusable("method", RequestFault::UnknownValue))?;
    let entropy = entropy_from_wire(wire.entropy)
        .ok_or_else(|| unusable("entropy", RequestFault::UnknownValue))?;

    let mut features = Vec::new();
    for (number, feature) in (1_usize..).zip(wire.features) {
        let feature = feature_from_wire(feature)
            .map_err(|fault| unusable(&format!("feature[{number}]"), fault))?;
        features.push(feature);
    }

    Ok(Settings {
        name: wire.name,
        id_column: given(wire.id_column),
        panel_sizes: wire.panel_sizes,
        endless: wire.endless,
        method,
        entropy,
        count_column: given(wire.count_column),
        serves: wire.serves.max(1),
        household_columns: wire.household_columns,
        cooling_off: wire.cooling_off,
        once_in: wire.once_in,
        schedule: wire.schedule.map(schedule_from_wire),
        eligibility: eligibility_from_wire(wire.eligibility.unwrap_or_default()),
        features,
        values: value_rules::from_wire(wire.values.unwrap_or_default()),
        invitations: invitations_from_wire(wire.invitations.unwrap_or_default()),
        retention: retention_from_wire(wire.retention.unwrap_or_default()),
        volunteers: None,
    })
}

/// Settings that are to replace `current`. A client that knows nothing of periods, or of
/// volunteers, leaves them be.
pub fn replacement_from_wire(
    settings: Option<proto::Settings>,
    current: &Settings,
) -> Result<Settings> {
    let mut wire = settings.unwrap_or_default();
    wire.retention
        .get_or_insert_with(|| retention_to_wire(current.retention.clone()));
    wire.invitations
        .get_or_insert_with(|| invitations_to_wire(current.invitations.clone()));
    if volunteers::is_silent(&wire) {
        volunteers::add_to_wire(current, &mut wire);
    }
    wire.values
        .get_or_insert_with(|| value_rules::to_wire(current.values.clone()));
    from_wire(Some(wire))
}

pub fn change_to_wire(summary: &SettingsSummary) -> proto::SettingsChange {
    proto::SettingsChange {
        changes: summary.changes.iter().map(ToString::to_string).collect(),
        eligible_before: summary.eligible.before,
        eligible_after: summary.eligible.after,
        become_eligible: summary.eligible.gained,
        cease_to_be_eligible: summary.eligible.lost,
    }
}

/// Gives periods that have passed their checks.
pub fn periods_from_wire(wire: proto::Retention) -> Result<Retention> {
    let retention = retention_from_wire(wire);

    let problems = retention.problems();
    if problems.is_empty() {
        Ok(retention)
    } else {
        Err(Error::from(RequestRefusal::UnusableSettings).with_problems(problems))
    }
}

fn given(text: String) -> Option<String> {
    if text.is_empty() { None } else { Some(text) }
}

fn unusable(key: &str, fault: RequestFault) -> Error {
    let problem = Problem::new(Place::Key(key.to_owned()), fault);
    Error::from(RequestRefusal::UnusableSettings).with_problems(vec![problem])
}

pub fn method_to_wire(method: Method) -> proto::Method {
    match method {
        Method::Lot => proto::Method::Lot,
        Method::Federated => proto::Method::Federated,
        Method::Nested => proto::Method::Nested,
        Method::Chain => proto::Method::Chain,
        Method::Even => proto::Method::Even,
        Method::Steady => proto::Method::Steady,
        Method::Rolling => proto::Method::Rolling,
        Method::Volunteers => proto::Method::Volunteers,
    }
}

/// Gives nothing for a number that the proto does not list.
pub fn method_from_wire(number: i32) -> Option<Method> {
    match proto::Method::try_from(number).ok()? {
        proto::Method::Unspecified => Some(Method::default()),
        proto::Method::Lot => Some(Method::Lot),
        proto::Method::Federated => Some(Method::Federated),
        proto::Method::Nested => Some(Method::Nested),
        proto::Method::Chain => Some(Method::Chain),
        proto::Method::Even => Some(Method::Even),
        proto::Method::Steady => Some(Method::Steady),
        proto::Method::Rolling => Some(Method::Rolling),
        proto::Method::Volunteers => Some(Method::Volunteers),
    }
}

pub fn entropy_to_wire(entropy: Entropy) -> proto::Entropy {
    match entropy {
        Entropy::Local => proto::Entropy::Local,
        Entropy::Drand => proto::Entropy::Drand,
        Entropy::Ceremony => proto::Entropy::Ceremony,
    }
}

/// Gives nothing for a number that the proto does not list.
pub fn entropy_from_wire(number: i32) -> Option<Entropy> {
    match proto::Entropy::try_from(number).ok()? {
        proto::Entropy::Unspecified => Some(Entropy::default()),
        proto::Entropy::Local => Some(Entropy::Local),
        proto::Entropy::Drand => Some(Entropy::Drand),
        proto::Entropy::Ceremony => Some(Entropy::Ceremony),
    }
}

fn schedule_to_wire(schedule: Schedule) -> proto::Schedule {
    proto::Schedule {
        first: schedule.first,
        time_zone: schedule.time_zone,
        every: schedule.every,
        lead: schedule.lead.unwrap_or_default(),
    }
}

fn schedule_from_wire(wire: proto::Schedule) -> Schedule {
    Schedule {
        first: wire.first,
        time_zone: wire.time_zone,
        every: wire.every,
        lead: given(wire.lead),
    }
}

fn eligibility_to_wire(eligibility: Eligibility) -> proto::Eligibility {
    proto::Eligibility {
        birth_date_column: eligibility.birth_date_column.unwrap_or_default(),
        age_column: eligibility.age_column.unwrap_or_default(),
        min_age: eligibility.min_age,
        max_age: eligibility.max_age,
        require: eligibility.require,
        exclude: eligibility.exclude,
    }
}

fn eligibility_from_wire(wire: proto::Eligibility) -> Eligibility {
    Eligibility {
        birth_date_column: given(wire.birth_date_column),
        age_column: given(wire.age_column),
        min_age: wire.min_age,
        max_age: wire.max_age,
        require: wire.require,
        exclude: wire.exclude,
    }
}

fn invitations_to_wire(invitations: Invitations) -> proto::InvitationRules {
    proto::InvitationRules {
        reply_period: invitations.reply_period.unwrap_or_default(),
        largest_wave: invitations.largest_wave,
    }
}

fn invitations_from_wire(wire: proto::InvitationRules) -> Invitations {
    Invitations {
        reply_period: given(wire.reply_period),
        largest_wave: wire.largest_wave,
    }
}

fn retention_to_wire(retention: Retention) -> proto::Retention {
    proto::Retention {
        left: retention.left.unwrap_or_default(),
        invited: retention.invited.unwrap_or_default(),
        volunteered: retention.volunteered.unwrap_or_default(),
        sat: retention.sat.unwrap_or_default(),
        replaced: retention.replaced.unwrap_or_default(),
        pool: retention.pool.unwrap_or_default(),
    }
}

fn retention_from_wire(wire: proto::Retention) -> Retention {
    Retention {
        left: given(wire.left),
        invited: given(wire.invited),
        volunteered: given(wire.volunteered),
        sat: given(wire.sat),
        replaced: given(wire.replaced),
        pool: given(wire.pool),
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
        FeatureKind::Age { column, bands } => proto::Feature {
            column,
            bands,
            ..of_kind(proto::FeatureKind::Age)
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

fn feature_from_wire(wire: proto::Feature) -> Result<Feature, RequestFault> {
    let has_column = !wire.column.is_empty();
    let has_bands = !wire.bands.is_empty();
    let has_place =
        !wire.latitude.is_empty() || !wire.longitude.is_empty() || wire.span_km.is_some();

    let has_unused_field = match wire.kind() {
        proto::FeatureKind::Unspecified => false,
        proto::FeatureKind::Category => has_place || has_bands,
        proto::FeatureKind::Number | proto::FeatureKind::Date | proto::FeatureKind::Age => {
            has_place
        }
        proto::FeatureKind::Place => has_column || has_bands,
    };
    if has_unused_field {
        return Err(RequestFault::FieldOfAnotherKind);
    }

    let kind = match wire.kind() {
        proto::FeatureKind::Unspecified => return Err(RequestFault::UnknownFeatureKind),
        proto::FeatureKind::Category => FeatureKind::Category {
            column: wire.column,
        },
        proto::FeatureKind::Number => FeatureKind::Number {
            column: wire.column,
            bands: wire.bands,
        },
        proto::FeatureKind::Date => FeatureKind::Date {
            column: wire.column,
            bands: wire.bands,
        },
        proto::FeatureKind::Age => FeatureKind::Age {
            column: wire.column,
            bands: wire.bands,
        },
        proto::FeatureKind::Place => FeatureKind::Place {
            latitude: wire.latitude,
            longitude: wire.longitude,
            span_km: wire.span_km,
        },
    };
    let weight = wire.weight.unwrap_or(1.0);
    Ok(Feature { kind, weight })
}
