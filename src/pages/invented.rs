//! A made-up assembly for the pages' tests.

use super::AssemblyView;
use crate::api::proto::{
    Account, AccountPoint, Balance, Body, BodyKind, Chances, LogEntry, Method, Report, Schedule,
    Settings, Share, SmallGroup, Stage, Status, TermState, TermStatus,
};
use crate::convert::{Convert, whole};

/// 1 March 2027, 09:00 in Brussels.
const FIRST_START: i64 = 1_803_888_000;
const DAY: i64 = 86_400;
const HALF_YEAR: i64 = 182 * DAY;
const SEATS: u32 = 24;
const ELIGIBLE: u32 = 20_000;

/// A feature of the made-up register.
pub struct InventedFeature {
    pub name: String,
    /// Each value, with the number of people who have it.
    pub values: Vec<(String, u64)>,
}

impl InventedFeature {
    pub fn new(name: &str, values: &[(&str, u64)]) -> Self {
        Self {
            name: name.into(),
            values: values
                .iter()
                .map(|&(value, people)| (value.into(), people))
                .collect(),
        }
    }
}

/// Three features. Only the last has groups too small for a seat on every panel.
pub fn town() -> Vec<InventedFeature> {
    let sexes = [("Female", 10_200), ("Male", 9_800)];
    let ages = [
        ("under 30", 4_000),
        ("30 to 45", 5_000),
        ("45 to 60", 5_400),
        ("60 and over", 5_600),
    ];
    let districts = [
        ("Centre", 9_000),
        ("Harbour", 6_300),
        ("Hills", 3_800),
        ("Island", 600),
        ("Moor", 300),
    ];

    vec![
        InventedFeature::new("sex", &sexes),
        InventedFeature::new("age", &ages),
        InventedFeature::new("district", &districts),
    ]
}

/// A cycle of so many `terms`, of which so many are `released`.
pub fn view(features: &[InventedFeature], terms: u32, released: u32) -> AssemblyView {
    AssemblyView {
        status: status(terms, released),
        report: report(features, terms, released),
        log: (1..=released).map(log_entry).collect(),
        checkpoint: "allot/riverton\n4\nAAAA\n".into(),
    }
}

fn status(terms: u32, released: u32) -> Status {
    let schedule = Schedule {
        time_zone: "Europe/Brussels".into(),
        ..Default::default()
    };
    let settings = Settings {
        panel_sizes: vec![SEATS; terms.to_usize()],
        schedule: Some(schedule),
        ..Default::default()
    };
    let stage = if released < terms {
        Stage::Running
    } else {
        Stage::Complete
    };

    Status {
        name: "riverton".into(),
        settings: Some(settings),
        stage: stage.into(),
        cycle: 1,
        terms_released: released,
        people: 20_400,
        terms: (1..=terms)
            .map(|term| term_status(term, released))
            .collect(),
        log_size: released.into(),
        verifier_key: "allot/riverton+0a1b2c3d+AQIDBAUGBwgJCgsMDQ4PEBESExQVFhcYGRobHB0eHyAh".into(),
        time: FIRST_START + HALF_YEAR * i64::from(released) - 100 * DAY,
        ..Default::default()
    }
}

fn term_status(term: u32, released: u32) -> TermStatus {
    let start = FIRST_START + HALF_YEAR * i64::from(term - 1);
    let is_released = term <= released;
    let state = if is_released {
        TermState::Released
    } else {
        TermState::Upcoming
    };

    TermStatus {
        cycle: 1,
        term,
        seats: SEATS,
        state: state.into(),
        due_time: Some(start),
        start_time: Some(start),
        end_time: Some(start + HALF_YEAR),
        release_time: is_released.then_some(start),
        ..Default::default()
    }
}

fn report(features: &[InventedFeature], terms: u32, released: u32) -> Report {
    let mut bodies = Vec::new();
    for term in 1..=released {
        bodies.push(body(features, BodyKind::Panel, term, SEATS));
        bodies.push(body(features, BodyKind::Prefix, term, SEATS * term));
    }

    let chance = f64::from(SEATS * terms) / f64::from(ELIGIBLE);
    let chances = Chances {
        committed: chance,
        lowest: chance,
        highest: chance,
        notes: Vec::new(),
    };

    Report {
        cycle: 1,
        method: Method::Steady.into(),
        people: ELIGIBLE.into(),
        seats: SEATS * terms,
        terms,
        bodies,
        account: (released > 0).then(|| account(features, released)),
        chances: Some(chances),
        ..Default::default()
    }
}

/// The account of so many terms, after each of which every value has held its rounded share.
pub fn account(features: &[InventedFeature], terms: u32) -> Account {
    let after = |terms: u32| body(features, BodyKind::Prefix, terms, SEATS * terms);
    let stretch = terms.div_ceil(200).to_usize();
    let mut prefixes: Vec<Body> = (1..=terms).rev().step_by(stretch).map(after).collect();
    prefixes.reverse();

    let point = |prefix: &Body| AccountPoint {
        terms: prefix.term,
        seats_off: prefix.seats_off,
        panel_seats_off: 0.5,
        ..Default::default()
    };
    let balance = |share: &Share| Balance {
        feature: share.feature.clone(),
        value: share.value.clone(),
        people: share.people,
        due: share.due,
        held: share.seats,
        owed: share.due - f64::from(share.seats),
        small: share.due < terms.into(),
    };
    let balances: Vec<Balance> = after(terms).shares.iter().map(balance).collect();

    let small_group = |(row, balance): (usize, &Balance)| SmallGroup {
        feature: balance.feature.clone(),
        value: balance.value.clone(),
        share: balance.due / f64::from(SEATS * terms),
        due: prefixes.iter().map(|body| body.shares[row].due).collect(),
        held: prefixes.iter().map(|body| body.shares[row].seats).collect(),
        ever_merged: false,
    };
    let small = balances
        .iter()
        .enumerate()
        .filter(|(_, balance)| balance.small);

    Account {
        terms,
        seats: SEATS * terms,
        people: ELIGIBLE.into(),
        seats_off: after(terms).seats_off,
        history: prefixes.iter().map(point).collect(),
        small_groups: small.take(6).map(small_group).collect(),
        balances,
        seats_held_back: 0,
    }
}

/// A body as drawn, in which each value holds its rounded share.
pub fn body(features: &[InventedFeature], kind: BodyKind, term: u32, members: u32) -> Body {
    let mut shares = Vec::new();
    for feature in features {
        let all_people: u64 = feature.values.iter().map(|(_, people)| people).sum();

        for (value, people) in &feature.values {
            let due = f64::from(members) * people.to_f64() / all_people.to_f64();
            shares.push(Share {
                feature: feature.name.clone(),
                value: value.clone(),
                people: *people,
                seats: whole(due.round()).to_u32(),
                due,
            });
        }
    }

    let seats_off = shares
        .iter()
        .map(|share| (f64::from(share.seats) - share.due).abs())
        .fold(0.0, f64::max);

    Body {
        kind: kind.into(),
        term,
        members,
        seats_off,
        shares,
        reach: Some(1.52),
        certified_prf: Some(1.52),
        promised_prf: (kind == BodyKind::Prefix).then_some(10.0),
        ..Default::default()
    }
}

fn log_entry(term: u32) -> LogEntry {
    LogEntry {
        index: (term - 1).into(),
        time: FIRST_START,
        actor: "clerk".into(),
        summary: format!("term {term} was released"),
        ..Default::default()
    }
}
