//! Values that are respelt, merged or split between the commitment and a term.

use std::collections::BTreeMap;

use crate::convert::Convert;
use crate::numbering::TermNumber;
use crate::population::{Population, Site};
use crate::sortition::calling::tests::kit::{FeatureSpace, planner, seed};
use crate::sortition::{FormerValues, Method, Plan, Reseating, Trace, Version};

const SIZES: [u32; 10] = [8; 10];

/// So many people with their profiles then and now. Those who join or leave have an empty one.
type Group = (&'static str, &'static str, u64);

/// Three towns to which nothing happens. The second letter is a sex.
const OTHERS: [Group; 6] = [
    ("af", "af", 50),
    ("am", "am", 50),
    ("bf", "bf", 60),
    ("bm", "bm", 40),
    ("cf", "cf", 45),
    ("cm", "cm", 55),
];

const RESPELT: &[Group] = &[("df", "xf", 50), ("dm", "xm", 50)];
const HALF_RESPELT: &[Group] = &[
    ("df", "xf", 25),
    ("df", "df", 25),
    ("dm", "xm", 25),
    ("dm", "dm", 25),
];
const MERGED_INTO_ANOTHER: &[Group] = &[("df", "af", 50), ("dm", "am", 50)];
const WITH_NEW_IDS: &[Group] = &[
    ("df", "", 50),
    ("dm", "", 50),
    ("", "xf", 50),
    ("", "xm", 50),
];

/// Each leaves the same people, or as many of the same kind, under other names.
const CHANGES: [(&str, &[Group]); 11] = [
    ("respelt", RESPELT),
    ("half respelt", HALF_RESPELT),
    ("merged into another", MERGED_INTO_ANOTHER),
    ("with new ids", WITH_NEW_IDS),
    (
        "merged, and no id stays",
        &[("df", "", 100), ("ef", "", 60), ("", "ef", 160)],
    ),
    (
        "merged under a new name",
        &[("df", "xf", 70), ("em", "xm", 10), ("ef", "xf", 20)],
    ),
    ("merged, with new ids", &[("df", "", 100), ("", "af", 100)]),
    (
        "merged but for a straggler",
        &[("df", "af", 99), ("df", "df", 1)],
    ),
    (
        "split",
        &[
            ("df", "xf", 30),
            ("df", "yf", 20),
            ("dm", "xm", 10),
            ("dm", "ym", 40),
        ],
    ),
    (
        "codes shifted",
        &[("df", "ef", 20), ("ef", "ff", 60), ("ff", "gf", 20)],
    ),
    (
        "in two features, with turnover",
        &[
            ("dw", "xv", 40),
            ("dw", "", 10),
            ("", "xv", 10),
            ("dm", "xm", 50),
        ],
    ),
];

struct Town {
    space: FeatureSpace,
    committed: Population,
    today: Population,
    traces: Vec<Trace>,
}

impl Town {
    fn after(change: &[Group]) -> Self {
        let groups = [&OTHERS, change].concat();
        let mut space = FeatureSpace::of_categories(2);
        let mut population = |word: fn(&Group) -> &'static str| {
            let rows = groups.iter().map(|group| (word(group), group.2));
            space.population(&Vec::from_iter(rows.filter(|row| !row.0.is_empty())))
        };
        let committed = population(|group| group.0);
        let today = population(|group| group.1);

        let mut profile =
            |word: &str| (!word.is_empty()).then(|| space.population(&[(word, 1)]).profile_of(0));
        let mut traces = Vec::new();
        for (then, now, people) in groups {
            let was = profile(then).and_then(|profile| committed.site_of(profile));
            traces.extend(profile(now).map(|profile| Trace {
                was,
                profile,
                people,
            }));
        }
        Self {
            space,
            committed,
            today,
            traces,
        }
    }

    fn former(&self, version: Version) -> Option<FormerValues> {
        let traces = || self.traces.iter().copied();
        FormerValues::find(
            version,
            &self.committed,
            &self.today,
            &self.space.profiles,
            traces,
        )
    }

    fn plan(&self, method: Method, cycle: u64) -> Plan {
        let planner = planner(&self.committed, method, &SIZES);
        planner.plan(&seed(cycle), &()).unwrap()
    }

    fn reseating<'a>(&'a self, plan: &'a Plan, former: Option<&'a FormerValues>) -> Reseating<'a> {
        let profiles = &self.space.profiles;
        Reseating::following(
            Version::Second,
            plan,
            &self.committed,
            &self.today,
            profiles,
            former,
            80,
        )
    }

    /// A whole cycle's seats, by the town that they are in today.
    fn seats(&self, version: Version, cycle: u64) -> BTreeMap<&str, u32> {
        let plan = self.plan(Method::Steady, cycle);
        let former = self.former(version);
        let reseating = self.reseating(&plan, former.as_ref());

        let towns = &self.today.categories()[0];
        let mut seats = BTreeMap::new();
        for term in 1..=10 {
            for site in reseating.seats(TermNumber(term), &seed(cycle)) {
                let town = towns.of_site[site.to_usize()].to_usize();
                *seats.entry(towns.keys[town].as_str()).or_default() += 1;
            }
        }
        seats
    }
}

#[test]
fn a_respelt_town_keeps_exactly_its_seats() {
    let town = Town::after(RESPELT);

    let expected = BTreeMap::from([("a", 20), ("b", 20), ("c", 20), ("x", 20)]);
    assert_eq!(town.seats(Version::Second, 1), expected);
    assert!(town.seats(Version::First, 1)["x"] > 26);
}

#[test]
fn chances_stay_equal_under_every_method_however_values_are_replaced() {
    for (name, change) in CHANGES {
        let town = Town::after(change);
        let former = town.former(Version::Second);
        assert!(former.is_some(), "{name}");

        for method in Method::PLANNED {
            let plan = town.plan(method, 1);
            let chances = town.reseating(&plan, former.as_ref()).chances();
            assert!(
                chances.highest / chances.lowest < 1.001,
                "{name}, {method:?}: {chances:?}"
            );
        }
    }
}

#[test]
fn the_parts_of_a_split_town_get_their_shares_of_its_seats() {
    let town = Town::after(&[
        ("df", "xf", 40),
        ("df", "yf", 10),
        ("dm", "xm", 35),
        ("dm", "ym", 15),
    ]);

    let mut smaller_part = 0;
    for cycle in 0..10 {
        let seats = town.seats(Version::Second, cycle);
        assert_eq!(seats["x"] + seats["y"], 20);
        smaller_part += seats["y"];
    }
    assert!((44..=56).contains(&smaller_part), "{smaller_part}");
}

#[test]
fn merging_everybody_else_does_nothing_for_a_village() {
    let town = Town::after(&[("vf", "vf", 5), ("df", "af", 45), ("em", "am", 50)]);
    let former = town.former(Version::Second);

    for cycle in 0..5 {
        let plan = town.plan(Method::Steady, cycle);
        let reseating = town.reseating(&plan, former.as_ref());
        let is_village = |population: &Population, site: Site| {
            let towns = &population.categories()[0];
            towns.keys[towns.of_site[site.to_usize()].to_usize()] == "v"
        };

        for (term, planned) in (1..).zip(&plan.terms) {
            for (seat, site) in planned
                .iter()
                .zip(reseating.seats(TermNumber(term), &seed(9)))
            {
                assert_eq!(
                    is_village(&town.today, site),
                    is_village(&town.committed, seat.site)
                );
            }
        }
    }
}

#[test]
fn people_who_merely_move_on_change_pools() {
    // Most students have graduated, as many have enrolled, and as many graduates have left.
    let students = [
        ("sf", "af", 80),
        ("sf", "sf", 20),
        ("", "sf", 80),
        ("af", "", 80),
    ];
    assert!(Town::after(&students).former(Version::Second).is_none());

    assert!(
        Town::after(&[("af", "bf", 3)])
            .former(Version::Second)
            .is_none()
    );
}

#[test]
fn a_few_newcomers_do_not_inherit_the_seats_of_a_town_that_has_gone() {
    let town = Town::after(&[("df", "", 100), ("", "xf", 3)]);
    assert!(town.former(Version::Second).is_none());
}

/// Old draws must verify, so these may never change.
#[test]
fn the_second_version_gives_its_golden_seats() {
    let town = Town::after(&[
        ("df", "xf", 30),
        ("df", "yf", 20),
        ("em", "xm", 30),
        ("em", "", 20),
        ("", "xf", 15),
        ("", "ym", 9),
    ]);
    let plan = town.plan(Method::Steady, 1);
    let former = town.former(Version::Second);
    let reseating = town.reseating(&plan, former.as_ref());

    let seats = [1, 2, 3].map(|term| reseating.seats(TermNumber(term), &seed(2)));
    assert_eq!(
        seats,
        [
            [7, 2, 3, 4, 0, 1, 5, 8],
            [8, 1, 7, 4, 0, 3, 5, 2],
            [5, 4, 9, 1, 3, 2, 6, 0]
        ]
    );
}

/// Prints the figures of "When a town is respelt" in `docs/between-terms.md`.
#[test]
#[ignore = "prints figures"]
fn figures_on_demand() {
    const CYCLES: u32 = 100;

    for (name, change) in &CHANGES[..4] {
        let town = Town::after(change);
        let watched = if change == &MERGED_INTO_ANOTHER {
            ["a", "d"]
        } else {
            ["x", "d"]
        };

        for version in [Version::First, Version::Second] {
            let mut sum = 0;
            for cycle in 0..CYCLES {
                let seats = town.seats(version, cycle.into());
                sum += watched
                    .iter()
                    .filter_map(|town| seats.get(town))
                    .sum::<u32>();
            }
            println!(
                "{name}, {version:?}: {}",
                f64::from(sum) / f64::from(CYCLES)
            );
        }
    }
}
