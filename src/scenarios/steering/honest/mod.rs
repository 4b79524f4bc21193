//! Twenty years with an honest clerk, who makes ordinary mistakes, must give no notice at all.

mod extracts;
mod terms;

use std::collections::BTreeMap;

use super::asked_for;
use super::council::{Council, Kind};
use super::luck::Luck;
use super::office::Office;
use super::town::Town;
use crate::verify::bundle::BundleKind;
use extracts::Registry;
use terms::Years;

/// What differs from town to town.
#[derive(Clone, Copy, Debug)]
struct Circumstances {
    kind: Kind,
    has_bounds: bool,
    people: u32,
    seats: u32,
    months_a_term: u32,
    /// In per cent, as is the turnover of a term.
    acceptance: u32,
    turnover: u32,
    seed: u64,
}

impl Circumstances {
    /// A town has at least ten willing people for each seat.
    fn any(kind: Kind, seed: u64) -> Self {
        let mut luck = Luck::new("circumstances", seed);
        let seats = luck.pick(&[8, 12, 24]);
        let acceptance = luck.pick(&[5, 10, 20, 35, 50]);

        Self {
            kind,
            has_bounds: seed.is_multiple_of(2),
            people: (1_000 * seats / acceptance).max(40 * seats),
            seats,
            months_a_term: luck.pick(&[6, 12, 12]),
            acceptance,
            turnover: luck.within(5..=10),
            seed,
        }
    }

    /// Gives the office after twenty years, and how often each thing has happened.
    fn live(self) -> (Office, BTreeMap<&'static str, u32>) {
        let mut luck = Luck::new("years", self.seed);
        let town = Town {
            has_keen_groups: true,
            ..Town::new(self.people, self.acceptance, &mut luck)
        };

        let letters = 500 * self.seats / self.acceptance;
        let council = Council {
            terms: 4,
            months_a_term: self.months_a_term,
            ..Council::new(self.kind, self.seats, letters, self.has_bounds)
        };
        let mut office = Office::open(council.settings(), self.seed);
        office.replace(&town.residents).unwrap();

        let registry = Registry::new(town, self.turnover, council.days_a_term(), luck.seed());
        let mut years = Years::new(office, council, registry, luck);
        for _ in 0..20 * 12 / self.months_a_term {
            years.hold_term();
        }
        years.end()
    }
}

#[test]
fn twenty_honest_years_give_no_notice() {
    let mut happened = BTreeMap::new();

    for (seed, kind) in (0..).zip(Kind::ALL) {
        let circumstances = Circumstances {
            kind,
            has_bounds: kind != Kind::Planned,
            people: 500,
            seats: 8,
            months_a_term: 12,
            acceptance: 20,
            turnover: 8,
            seed,
        };
        let (office, events) = circumstances.live();
        happened.extend(events);

        assert_eq!(office.log().terms.len(), 20);
        for bundle in [BundleKind::Public, BundleKind::Auditor] {
            assert_eq!(office.notices(bundle), [""; 0], "{kind:?}");
        }
    }

    let expected = [
        "comeback",
        "erasure",
        "late yes",
        "missing street",
        "renaming",
        "reserve restored",
        "resignation",
        "substitution undone",
        "typo",
        "wrong file",
    ];
    assert_eq!(Vec::from_iter(happened.into_keys()), expected);
}

#[test]
fn a_missing_street_and_lucky_later_waves_give_no_notice() {
    for (kind, seed) in [(Kind::Rolling, 205), (Kind::Planned, 208)] {
        let (office, _) = Circumstances::any(kind, seed).live();
        assert_eq!(office.notices(BundleKind::Auditor), [""; 0]);
    }
}

/// `ALLOT_TOWNS` says how many there are of each kind, and `ALLOT_SEED` which is the first.
#[test]
#[ignore = "takes minutes"]
fn false_alarms_on_demand() {
    let first = asked_for("ALLOT_SEED", 1);
    let (mut towns, mut terms, mut alarms) = (0, 0, 0);
    let mut happened = BTreeMap::<_, u32>::new();

    for seed in first..first + asked_for("ALLOT_TOWNS", 10) {
        for kind in Kind::ALL {
            let circumstances = Circumstances::any(kind, seed.into());
            let (office, events) = circumstances.live();
            let notices = office.notices(BundleKind::Auditor);

            println!("{circumstances:?}: {} notices", notices.len());
            for notice in &notices {
                println!("    {notice}");
            }

            towns += 1;
            terms += office.log().terms.len();
            alarms += notices.len();
            for (event, times) in events {
                *happened.entry(event).or_default() += times;
            }
        }
    }

    println!("{alarms} notices in {towns} times twenty years, with {terms} terms and {happened:?}");
    assert_eq!(alarms, 0);
}
