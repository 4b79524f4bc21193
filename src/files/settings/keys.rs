//! The keys of a settings file, and the field of [`Settings`] that each one fills.
//!
//! A value that is at fault is noted and replaced by a default, so that the other faults can be
//! found too. The order in which keys are asked for is the order in which a refusal lists them.

use super::section::Section;
use super::volunteers::volunteering;
use crate::assembly::intake::ID_JOINER;
use crate::assembly::invitations::Invitations;
use crate::assembly::retention::Retention;
use crate::assembly::schedule::Schedule;
use crate::assembly::settings::{Eligibility, Entropy, Settings};
use crate::assembly::value_rules::{Addresses, ValueRules};
use crate::convert::Convert;
use crate::error::settings::TermsFault;
use crate::files::source::Opener;
use crate::limits;
use crate::population::{Feature, FeatureKind};
use crate::sortition::Method;

/// The words that a feature's `kind` takes.
#[derive(Clone, Copy)]
enum KindWord {
    Category,
    Number,
    Date,
    Age,
    Place,
}

const KINDS: [(&str, KindWord); 5] = [
    ("category", KindWord::Category),
    ("number", KindWord::Number),
    ("date", KindWord::Date),
    ("age", KindWord::Age),
    ("place", KindWord::Place),
];

pub fn settings(mut top: Section, beside: Option<&Opener>) -> Settings {
    let methods = Method::ALL.into_iter().chain([Method::Volunteers]);
    let methods = Vec::from_iter(methods.map(|method| (method.name(), method)));
    let entropies = Entropy::ALL.map(|entropy| (entropy.name(), entropy));

    let mut settings = Settings {
        name: top.required("name", Section::text),
        id_column: top.texts("id_column").map(|parts| parts.join(ID_JOINER)),
        panel_sizes: panel_sizes(&mut top),
        endless: false,
        method: top.choice("method", &methods).unwrap_or_default(),
        entropy: top.choice("entropy", &entropies).unwrap_or_default(),
        count_column: top.text("count_column"),
        serves: top.whole("serves").unwrap_or(1),
        household_columns: top.texts("household_columns").unwrap_or_default(),
        cooling_off: top.whole("cooling_off").unwrap_or(0),
        once_in: top.whole("once_in"),
        schedule: top.section("schedule").map(schedule),
        eligibility: top
            .section("eligibility")
            .map(eligibility)
            .unwrap_or_default(),
        features: Vec::new(),
        values: top.section("values").map(values).unwrap_or_default(),
        invitations: Invitations::default(),
        retention: Retention::default(),
        volunteers: None,
    };

    let mut features = top.sections("feature");
    settings.features = features.iter_mut().map(feature).collect();
    settings.invitations = top
        .section("invitations")
        .map(invitations)
        .unwrap_or_default();
    settings.retention = top.section("retention").map(retention).unwrap_or_default();
    settings.volunteers = volunteering(&mut top, features, &settings, beside);
    if settings.volunteers.is_some() {
        settings.method = Method::Volunteers;
    }

    if !top.has("terms") && !top.has("panel_sizes") {
        settings.endless = settings.is_planless();
        if !settings.endless {
            top.require("terms");
        }
    }

    top.finish();
    settings
}

/// A file gives either the list `panel_sizes`, or one `panel_size` and perhaps a number of `terms`.
fn panel_sizes(top: &mut Section) -> Vec<u32> {
    let size = top.whole("panel_size");
    let terms = top.whole("terms");

    if top.has("panel_sizes") {
        listed_sizes(top, terms)
    } else {
        equal_sizes(top, size.unwrap_or(1), terms.unwrap_or(1))
    }
}

fn listed_sizes(top: &mut Section, terms: Option<u32>) -> Vec<u32> {
    let sizes = top.wholes("panel_sizes").unwrap_or_default();
    let listed = sizes.len();

    if top.has("panel_size") {
        top.refuse("panel_size", TermsFault::SizesGivenTwice);
    } else if terms.is_some_and(|terms| terms.to_usize() != listed) {
        top.refuse("terms", TermsFault::DiffersFromSizes { listed });
    }
    sizes
}

fn equal_sizes(top: &mut Section, size: u32, terms: u32) -> Vec<u32> {
    top.stands_for("panel_size", "panel_sizes");
    top.require("panel_size");

    if !(1..=limits::TERMS).contains(&terms.to_usize()) {
        top.refuse("terms", TermsFault::TermsOutOfRange(terms));
        return vec![size];
    }
    vec![size; terms.to_usize()]
}

fn schedule(mut section: Section) -> Schedule {
    let schedule = Schedule {
        first: section.required("first", Section::local_time),
        time_zone: section.required("time_zone", Section::text),
        every: section.required("every", Section::text),
        lead: section.text("lead"),
    };

    section.finish();
    schedule
}

fn eligibility(mut section: Section) -> Eligibility {
    let eligibility = Eligibility {
        birth_date_column: section.text("birth_date_column"),
        age_column: section.text("age_column"),
        min_age: section.whole("min_age"),
        max_age: section.whole("max_age"),
        require: section.texts("require").unwrap_or_default(),
        exclude: section.texts("exclude").unwrap_or_default(),
    };

    section.finish();
    eligibility
}

fn values(mut section: Section) -> ValueRules {
    let addresses = [("exact", Addresses::Exact), ("loose", Addresses::Loose)];
    let rules = ValueRules {
        missing: section.column_words("missing").unwrap_or_default(),
        not_missing: section.column_words("not_missing").unwrap_or_default(),
        addresses: section.choice("addresses", &addresses).unwrap_or_default(),
    };

    section.finish();
    rules
}

fn invitations(mut section: Section) -> Invitations {
    let invitations = Invitations {
        reply_period: section.period("reply_period"),
        largest_wave: section.whole("largest_wave"),
    };

    section.finish();
    invitations
}

fn retention(mut section: Section) -> Retention {
    let retention = Retention {
        left: section.period("left"),
        invited: section.period("invited"),
        volunteered: section.period("volunteered"),
        sat: section.period("sat"),
        replaced: section.period("replaced"),
        pool: section.period("pool"),
    };

    section.finish();
    retention
}

/// The section is not finished, since it may have keys for volunteers too.
fn feature(section: &mut Section) -> Feature {
    let weight = section.number("weight").unwrap_or(1.0);

    let kind = match kind_word(section) {
        KindWord::Category => FeatureKind::Category {
            column: section.required("column", Section::text),
        },
        KindWord::Number => FeatureKind::Number {
            column: section.required("column", Section::text),
            bands: section.numbers("bands").unwrap_or_default(),
        },
        KindWord::Date => FeatureKind::Date {
            column: section.required("column", Section::text),
            bands: section.numbers("bands").unwrap_or_default(),
        },
        KindWord::Age => FeatureKind::Age {
            column: section.required("column", Section::text),
            bands: section.numbers("bands").unwrap_or_default(),
        },
        KindWord::Place => FeatureKind::Place {
            latitude: section.required("latitude", Section::text),
            longitude: section.required("longitude", Section::text),
            span_km: section.number("span_km"),
        },
    };

    Feature { kind, weight }
}

fn kind_word(section: &mut Section) -> KindWord {
    section.require("kind");

    match section.choice("kind", &KINDS) {
        Some(kind) => kind,
        // Without a usable kind, go by the other keys, so that they are not called unknown as well.
        None if section.has("latitude") => KindWord::Place,
        None => KindWord::Number,
    }
}
