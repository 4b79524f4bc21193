//! Whole cycles in which a twentieth of the register is replaced before every term but the first.

use std::collections::BTreeSet;

use crate::population::{Population, ProfileId, Site};
use crate::sortition::calling::tests::kit::{World, adult, pick, seats_off, seed, town};
use crate::sortition::{Calling, Method, Person, Plan, Planner, Reseating, Roll, Stream};

/// Draws made from each plan and history of the register, to steady the counts.
const REPEATS: usize = 12;

/// The feature and values of those who are four times likelier than others to be among the newcomers.
type Arriving = (usize, &'static [&'static str]);

const ANYBODY: Arriving = (0, &[]);
const UNDER_35: Arriving = (3, &["0", "1"]);

#[test]
fn newcomers_to_a_town_have_residents_chances_and_panels_follow_the_register() {
    simulate(&town(12_000), ANYBODY, 4).assert_fair_and_close();
}

#[test]
fn newcomers_to_adult_have_residents_chances_and_panels_follow_the_register() {
    if let Some(adult) = adult() {
        simulate(&adult, ANYBODY, 6).assert_fair_and_close();
    }
}

#[test]
fn newcomers_who_differ_have_the_chances_of_residents_like_them_and_the_drift_shows() {
    let outcome = simulate(&town(12_000), (2, &["d", "e"]), 4);
    assert!(
        (0.9..=1.1).contains(&(outcome.newcomers.chance() / outcome.residents.chance())),
        "{}",
        outcome.summary()
    );
    assert!(
        outcome.highest / outcome.lowest > 1.5,
        "{}",
        outcome.summary()
    );
}

#[test]
#[ignore = "prints the figures of docs/between-terms.md"]
fn figures() {
    for arriving in [ANYBODY, UNDER_35] {
        println!(
            "{arriving:?}: {}",
            simulate(&adult().unwrap(), arriving, 50).summary()
        );
    }
}

#[derive(Clone, Copy)]
struct Resident {
    id: usize,
    profile: ProfileId,
}

#[derive(Default)]
struct Rate {
    draws: u64,
    person_terms: u64,
}

impl Rate {
    fn chance(&self) -> f64 {
        self.draws as f64 / self.person_terms as f64
    }
}

#[derive(Default)]
struct Outcome {
    /// From the second term on. If newcomers differ, both count only the group that is arriving.
    newcomers: Rate,
    residents: Rate,
    new_profiles: Rate,
    /// Means, by term.
    seats_off: [f64; 10],
    /// Means of the reported chances in the last term, as multiples of an equal chance.
    lowest: f64,
    highest: f64,
}

impl Outcome {
    fn mean_off(&self) -> f64 {
        self.seats_off.iter().sum::<f64>() / 10.0
    }

    fn summary(&self) -> String {
        let [newcomers, new_profiles] = [&self.newcomers, &self.new_profiles]
            .map(|rate| rate.chance() / self.residents.chance());
        let Self {
            seats_off,
            lowest,
            highest,
            ..
        } = self;
        format!(
            "newcomers {newcomers:.3} ({} draws), new profiles {new_profiles:.2} ({} draws), \
             seats off {:.2} {seats_off:.2?}, chances {lowest:.2} to {highest:.2}",
            self.newcomers.draws,
            self.new_profiles.draws,
            self.mean_off(),
        )
    }

    fn assert_fair_and_close(&self) {
        println!("{}", self.summary());
        assert!((0.9..=1.1).contains(&(self.newcomers.chance() / self.residents.chance())));
        assert!(self.mean_off() <= 1.3);
    }
}

/// Today's people by site, and those who have been drawn in this cycle.
struct Today<'a> {
    by_site: &'a [Vec<Resident>],
    drawn: &'a BTreeSet<usize>,
}

impl Roll for Today<'_> {
    fn available(&self, person: Person) -> bool {
        !self
            .drawn
            .contains(&self.by_site[person.site as usize][person.rank as usize].id)
    }

    fn household(&self, _: Person) -> Option<u64> {
        None
    }
}

/// Commits to three fifths of the people. Newcomers are sampled from the others, so that some bring new profiles.
fn simulate(
    (world, people): &(World, Vec<ProfileId>),
    (feature, keys): Arriving,
    cycles: u64,
) -> Outcome {
    let (founders, outside) = people.split_at(people.len() * 3 / 5);
    let arriving: Vec<_> = (0..world.profiles.len() as ProfileId)
        .map(|id| world.has(id, feature, keys))
        .collect();
    let tickets =
        |&profile: &ProfileId| vec![profile; if arriving[profile as usize] { 4 } else { 1 }];
    let committed = world.count(founders.iter().map(|&profile| (profile, 1)));
    let planner = Planner::new(
        &committed,
        Method::Steady,
        crate::sortition::Version::First,
        &[24; 10],
        1,
        &(),
    )
    .unwrap();
    let mut simulation = Simulation {
        world,
        committed: &committed,
        founders,
        urn: outside.iter().flat_map(tickets).collect(),
        compared: arriving
            .iter()
            .map(|&arriving| arriving || keys.is_empty())
            .collect(),
        cycles: cycles as f64,
        outcome: Outcome::default(),
    };
    for cycle in 0..cycles {
        simulation.run_cycle(
            &planner.plan(&seed(cycle), &()).unwrap(),
            &mut Stream::derived(&seed(cycle), "life", 0),
        );
    }
    simulation.outcome
}

struct Simulation<'a> {
    world: &'a World,
    committed: &'a Population,
    founders: &'a [ProfileId],
    urn: Vec<ProfileId>,
    /// By profile.
    compared: Vec<bool>,
    cycles: f64,
    outcome: Outcome,
}

impl Simulation<'_> {
    fn run_cycle(&mut self, plan: &Plan, stream: &mut Stream) {
        let mut register: Vec<_> = self
            .founders
            .iter()
            .enumerate()
            .map(|(id, &profile)| Resident { id, profile })
            .collect();
        let size = register.len();
        let mut drawn = vec![BTreeSet::new(); REPEATS];
        for term in 0..10 {
            if term > 0 {
                stream.shuffle(&mut register);
                for (place, resident) in register[..size / 20].iter_mut().enumerate() {
                    *resident = Resident {
                        id: term * size + place,
                        profile: pick(&self.urn, stream),
                    };
                }
                register.iter().for_each(|&resident| {
                    self.count(resident, |rate| rate.person_terms += REPEATS as u64)
                });
            }
            let population = &self
                .world
                .count(register.iter().map(|resident| (resident.profile, 1)));
            let mut by_site = vec![Vec::new(); population.sites()];
            register.iter().for_each(|&who| {
                by_site[population.site_of(who.profile).unwrap() as usize].push(who)
            });
            let reseating = Reseating::new(
                crate::sortition::Version::First,
                plan,
                self.committed,
                population,
                &self.world.profiles,
                240,
            );
            for drawn in &mut drawn {
                let seed = seed(stream.next_u64());
                let (seats, roll) = (
                    &reseating.seats(term, &seed),
                    &Today {
                        by_site: &by_site,
                        drawn,
                    },
                );
                let panel = Calling {
                    version: crate::sortition::Version::First,
                    population,
                    seed,
                    seats,
                    roll,
                }
                .first_calls()
                .unwrap();
                let sites: Vec<Site> = panel.iter().map(|who| who.site).collect();
                self.outcome.seats_off[term] +=
                    seats_off(population, &sites) / self.cycles / REPEATS as f64;
                for member in panel
                    .iter()
                    .map(|who| by_site[who.site as usize][who.rank as usize])
                {
                    drawn.insert(member.id);
                    self.count(member, |rate| rate.draws += u64::from(term > 0));
                }
            }
            if term == 9 {
                let (chances, equal) = (reseating.chances(), 240.0 / size as f64);
                self.outcome.lowest += chances.lowest / equal / self.cycles;
                self.outcome.highest += chances.highest / equal / self.cycles;
            }
        }
    }

    fn count(&mut self, resident: Resident, add: impl Fn(&mut Rate)) {
        if !self.compared[resident.profile as usize] {
            return;
        }
        add(if resident.id < self.founders.len() {
            &mut self.outcome.residents
        } else {
            &mut self.outcome.newcomers
        });
        if self.committed.site_of(resident.profile).is_none() {
            add(&mut self.outcome.new_profiles);
        }
    }
}
