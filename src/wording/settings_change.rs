//! Changes of the settings in words.

use std::fmt;

use serde_json::Value as Json;

use super::log::summary;
use super::quoted;
use crate::assembly::event::Event;
use crate::assembly::settings_change::SettingsChange;
use crate::assembly::timeline::{Logged, Timeline};
use crate::population::{Feature, FeatureKind};

/// As [`summary`], and for new settings also what changed, which takes the log before them.
pub fn entry_summary(timeline: &Timeline, logged: &Logged) -> String {
    let mut text = summary(&logged.entry.event);

    if let Event::Configured { settings, .. } = &logged.entry.event
        && let Some(before) = timeline.settings_before(logged.entry.index)
    {
        for change in settings.changes_from(before) {
            text += &format!(" {change}.");
        }
    }
    text
}

/// A sentence without its full stop.
impl fmt::Display for SettingsChange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |feature: &Feature| quoted(&feature.name());

        match self {
            Self::Key { key, before, after } => {
                let before = value(before.as_ref());
                let after = value(after.as_ref());
                write!(f, "The key {key} goes from {before} to {after}")
            }
            Self::FeatureAdded(new) => {
                write!(f, "The feature {} is added, as {}", name(new), feature(new))
            }
            Self::FeatureRemoved(old) => write!(f, "The feature {} is removed", name(old)),
            Self::FeatureChanged { before, after } => write!(
                f,
                "The feature {} goes from {} to {}",
                name(after),
                feature(before),
                feature(after)
            ),
            Self::FeaturesReordered => f.write_str("The features are in another order"),
        }
    }
}

fn value(value: Option<&Json>) -> String {
    match value {
        None => "nothing".into(),
        Some(Json::String(text)) => quoted(text),
        Some(Json::Array(items)) => list(items.iter().map(|item| self::value(Some(item)))),
        Some(other) => other.to_string(),
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    format!("[{}]", items.collect::<Vec<_>>().join(", "))
}

/// Such as "an age with bands [25, 45] and weight 2".
fn feature(feature: &Feature) -> String {
    let banded = |bands: &[f64]| {
        (!bands.is_empty()).then(|| format!("bands {}", list(bands.iter().map(f64::to_string))))
    };
    let (kind, detail) = match &feature.kind {
        FeatureKind::Category { .. } => ("a category", None),
        FeatureKind::Number { bands, .. } => ("a number", banded(bands)),
        FeatureKind::Date { bands, .. } => ("a date", banded(bands)),
        FeatureKind::Age { bands, .. } => ("an age", banded(bands)),
        FeatureKind::Place { span_km, .. } => (
            "a place",
            span_km.map(|span| format!("a span of {span} km")),
        ),
    };

    let weight = (feature.weight != 1.0).then(|| format!("weight {}", feature.weight));
    let details: Vec<String> = detail.into_iter().chain(weight).collect();
    if details.is_empty() {
        kind.into()
    } else {
        format!("{kind} with {}", details.join(" and "))
    }
}
