//! A made-up assembly for the pages' tests.

use super::AssemblyView;
use crate::api::proto::*;

/// 1 March 2027, 09:00 in Brussels.
const FIRST: i64 = 1_803_888_000;
const HALF_YEAR: i64 = 182 * 86_400;
const SEATS: u32 = 24;

/// A feature's name, and its values with their people.
pub type Column = (String, Vec<(String, u64)>);

pub fn town() -> Vec<Column> {
    let column = |name: &str, values: &[(&str, u64)]| {
        (
            name.to_owned(),
            values
                .iter()
                .map(|&(value, people)| (value.to_owned(), people))
                .collect(),
        )
    };
    vec![
        column("sex", &[("Female", 10_200), ("Male", 9_800)]),
        column(
            "age",
            &[
                ("under 30", 4_000),
                ("30 to 45", 5_000),
                ("45 to 60", 5_400),
                ("60 and over", 5_600),
            ],
        ),
        column(
            "district",
            &[
                ("Centre", 9_000),
                ("Harbour", 6_300),
                ("Hills", 3_800),
                ("Island", 600),
                ("Moor", 300),
            ],
        ),
    ]
}

/// A running cycle in which each value holds its rounded share.
pub fn view(columns: &[Column], terms: u32, released: u32) -> AssemblyView {
    let schedule = Schedule {
        time_zone: "Europe/Brussels".into(),
        ..Default::default()
    };
    let settings = Settings {
        panel_sizes: vec![SEATS; terms as usize],
        schedule: Some(schedule),
        ..Default::default()
    };
    let status = Status {
        name: "riverton".into(),
        settings: Some(settings),
        stage: if released < terms {
            Stage::Running
        } else {
            Stage::Complete
        }
        .into(),
        cycle: 1,
        terms_released: released,
        people: 20_400,
        terms: (1..=terms).map(|number| term(number, released)).collect(),
        log_size: released.into(),
        verifier_key: "allot/riverton+0a1b2c3d+AQIDBAUGBwgJCgsMDQ4PEBESExQVFhcYGRobHB0eHyAh".into(),
        time: FIRST + HALF_YEAR * i64::from(released) - 100 * 86_400,
        ..Default::default()
    };
    let bodies = |term| {
        [
            body(columns, BodyKind::Panel, term, SEATS),
            body(columns, BodyKind::Prefix, term, SEATS * term),
        ]
    };
    let chance = f64::from(SEATS * terms) / 20_000.0;
    let report = Report {
        cycle: 1,
        method: Method::Steady.into(),
        people: 20_000,
        seats: SEATS * terms,
        terms,
        bodies: (1..=released).flat_map(bodies).collect(),
        chances: Some(Chances {
            committed: chance,
            lowest: chance,
            highest: chance,
            notes: Vec::new(),
        }),
        ..Default::default()
    };
    let entry = |term: u32| LogEntry {
        index: (term - 1).into(),
        time: FIRST,
        actor: "clerk".into(),
        summary: format!("term {term} was released"),
        ..Default::default()
    };
    AssemblyView {
        status,
        report,
        log: (1..=released).map(entry).collect(),
        checkpoint: "allot/riverton\n4\nAAAA\n".into(),
    }
}

fn term(term: u32, released: u32) -> TermStatus {
    let start = FIRST + HALF_YEAR * i64::from(term - 1);
    TermStatus {
        cycle: 1,
        term,
        seats: SEATS,
        state: if term <= released {
            TermState::Released
        } else {
            TermState::Upcoming
        }
        .into(),
        due_time: Some(start),
        start_time: Some(start),
        end_time: Some(start + HALF_YEAR),
        release_time: (term <= released).then_some(start),
        ..Default::default()
    }
}

pub fn body(columns: &[Column], kind: BodyKind, term: u32, members: u32) -> Body {
    let mut shares = Vec::new();
    for (feature, values) in columns {
        let all: u64 = values.iter().map(|(_, people)| people).sum();
        for (value, people) in values {
            let due = f64::from(members) * *people as f64 / all as f64;
            let (feature, value) = (feature.clone(), value.clone());
            shares.push(Share {
                feature,
                value,
                people: *people,
                seats: due.round() as u32,
                due,
            });
        }
    }
    Body {
        kind: kind.into(),
        term,
        members,
        seats_off: shares
            .iter()
            .map(|share| (f64::from(share.seats) - share.due).abs())
            .fold(0.0, f64::max),
        shares,
        reach: Some(1.52),
        certified_prf: Some(1.52),
        promised_prf: (kind == BodyKind::Prefix).then_some(10.0),
        ..Default::default()
    }
}
