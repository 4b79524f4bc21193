//! Whole cycles in which a twentieth of the register is replaced before every term but the first.

use std::collections::BTreeSet;
use std::{fmt, iter};

use super::reseat;
use crate::convert::Convert;
use crate::numbering::TermNumber;
use crate::population::{Population, ProfileId};
use crate::sortition::calling::tests::kit::{
    Census, FeatureSpace, Subgroup, calling, pick, planner, seats_off, seed, sites_of,
};
use crate::sortition::{Method, Person, Plan, Roll, Stream};

const TERMS: usize = 10;
const SEATS: u32 = 24;

/// So many draws are made from each plan and history of the register, to steady the counts.
const REPEATS: usize = 12;

/// Those of the favoured group are this many times likelier than others to arrive.
const FAVOUR: usize = 4;

const ADULTS_UNDER_35: Subgroup = Subgroup::new(3, &["0", "1"]);

#[test]
fn newcomers_to_a_town_have_residents_chances_and_panels_follow_the_register() {
    let figures = simulate(&Census::town(12_000), None, 4);

    figures.assert_fair_to_newcomers();
    figures.assert_close_to_register();
}

#[test]
#[ignore = "needs ../shared"]
fn newcomers_to_adult_have_residents_chances_and_panels_follow_the_register() {
    let figures = simulate(&Census::adult(), None, 6);

    figures.assert_fair_to_newcomers();
    figures.assert_close_to_register();
}

#[test]
fn newcomers_who_differ_have_the_chances_of_residents_like_them_and_the_drift_shows() {
    let favoured = Subgroup::new(2, &["d", "e"]);
    let figures = simulate(&Census::town(12_000), Some(favoured), 4);

    figures.assert_fair_to_newcomers();
    assert!(figures.highest / figures.lowest > 1.5, "{figures}");
}

/// Prints the figures of "When the register turns over" in `docs/between-terms.md`.
#[test]
#[ignore = "needs ../shared"]
fn figures_on_demand() {
    let adult = Census::adult();

    println!("like the residents: {}", simulate(&adult, None, 50));
    println!("under 35: {}", simulate(&adult, Some(ADULTS_UNDER_35), 50));
}

/// Commits to three fifths of the people, the founders. Newcomers are sampled from the others, so
/// that some bring new profiles.
fn simulate(census: &Census, favoured: Option<Subgroup>, cycles: u64) -> Figures {
    let space = &census.space;
    let (founders, outsiders) = census.people.split_at(census.people.len() * 3 / 5);
    let committed = space.population_of(founders.iter().copied());

    let is_favoured: Vec<bool> = (0..space.profiles.len().to_u32())
        .map(|profile| favoured.is_some_and(|group| space.is_in(profile, group)))
        .collect();

    let mut urn = Vec::new();
    for &profile in outsiders {
        let is_favoured = is_favoured[profile.to_usize()];
        let tickets = if is_favoured { FAVOUR } else { 1 };
        urn.extend(iter::repeat_n(profile, tickets));
    }

    let mut simulation = Simulation {
        space,
        committed: &committed,
        founders,
        urn,
        is_compared: match favoured {
            Some(_) => is_favoured,
            None => vec![true; space.profiles.len()],
        },
        cycles: cycles.to_f64(),
        figures: Figures::default(),
    };

    let planner = planner(&committed, Method::Steady, &[SEATS; TERMS]);
    for cycle in 0..cycles {
        let plan = planner.plan(&seed(cycle), &()).unwrap();
        simulation.run_cycle(&plan, &mut Stream::derived(&seed(cycle), "life", 0));
    }
    simulation.figures
}

struct Simulation<'a> {
    space: &'a FeatureSpace,
    committed: &'a Population,
    founders: &'a [ProfileId],
    /// The profiles that newcomers are picked from.
    urn: Vec<ProfileId>,
    /// By profile: whether its people count in the rates.
    is_compared: Vec<bool>,
    cycles: f64,
    figures: Figures,
}

#[derive(Clone, Copy)]
struct Resident {
    /// The founders have the lowest ids.
    id: usize,
    profile: ProfileId,
}

impl Simulation<'_> {
    fn run_cycle(&mut self, plan: &Plan, stream: &mut Stream) {
        let mut residents = Vec::new();
        for (id, &profile) in self.founders.iter().enumerate() {
            residents.push(Resident { id, profile });
        }
        let mut drawn_by_repeat = vec![BTreeSet::new(); REPEATS];

        for term_index in 0..TERMS {
            if term_index > 0 {
                let first_new_id = term_index * residents.len();
                self.replace_a_twentieth(&mut residents, first_new_id, stream);

                for &resident in &residents {
                    self.count(resident, |rate| rate.person_terms += REPEATS.to_u64());
                }
            }

            let today = Today::new(self.space, &residents);
            self.run_term(plan, term_index, &today, &mut drawn_by_repeat, stream);
        }
    }

    fn replace_a_twentieth(
        &self,
        residents: &mut [Resident],
        first_id: usize,
        stream: &mut Stream,
    ) {
        stream.shuffle(residents);
        let leaving = residents.len() / 20;

        for (id, resident) in (first_id..).zip(&mut residents[..leaving]) {
            let profile = pick(&self.urn, stream);
            *resident = Resident { id, profile };
        }
    }

    /// Draws the term once for each repeat, which keeps the ids of those whom it has drawn.
    fn run_term(
        &mut self,
        plan: &Plan,
        term_index: usize,
        today: &Today,
        drawn_by_repeat: &mut [BTreeSet<usize>],
        stream: &mut Stream,
    ) {
        let term = TermNumber::after(term_index.to_u32());
        let population = &today.population;
        let reseating = reseat(plan, self.committed, population, &self.space.profiles);

        for drawn in drawn_by_repeat {
            let seed = seed(stream.next_u64());
            let seats = reseating.seats(term, &seed);
            let roll = NotYetDrawn { today, drawn };
            let panel = calling(population, &seats, &roll, seed)
                .first_calls()
                .unwrap();

            let off = seats_off(population, &sites_of(&panel));
            self.figures.seats_off[term_index] += off / self.cycles / REPEATS.to_f64();

            for person in panel {
                let member = today.resident(person);
                drawn.insert(member.id);
                if term_index > 0 {
                    self.count(member, |rate| rate.draws += 1);
                }
            }
        }

        if term_index == TERMS - 1 {
            let chances = reseating.chances();
            let equal_chance = f64::from(SEATS) * TERMS.to_f64() / population.total().to_f64();

            self.figures.lowest += chances.lowest / equal_chance / self.cycles;
            self.figures.highest += chances.highest / equal_chance / self.cycles;
        }
    }

    /// Adds to each of the rates that this resident counts in.
    fn count(&mut self, resident: Resident, add_to: impl Fn(&mut Rate)) {
        if !self.is_compared[resident.profile.to_usize()] {
            return;
        }

        if resident.id < self.founders.len() {
            add_to(&mut self.figures.founders);
        } else {
            add_to(&mut self.figures.newcomers);
        }
        if self.committed.site_of(resident.profile).is_none() {
            add_to(&mut self.figures.new_profiles);
        }
    }
}

/// The register of one term.
struct Today {
    population: Population,
    residents_by_site: Vec<Vec<Resident>>,
}

impl Today {
    fn new(space: &FeatureSpace, residents: &[Resident]) -> Self {
        let population = space.population_of(residents.iter().map(|resident| resident.profile));

        let mut residents_by_site = vec![Vec::new(); population.sites()];
        for &resident in residents {
            let site = population.site_of(resident.profile).unwrap();
            residents_by_site[site.to_usize()].push(resident);
        }

        Self {
            population,
            residents_by_site,
        }
    }

    fn resident(&self, person: Person) -> Resident {
        self.residents_by_site[person.site.to_usize()][person.rank.to_usize()]
    }
}

/// The roll of today's residents, less those who have been drawn in this cycle.
struct NotYetDrawn<'a> {
    today: &'a Today,
    drawn: &'a BTreeSet<usize>,
}

impl Roll for NotYetDrawn<'_> {
    fn available(&self, person: Person) -> bool {
        !self.drawn.contains(&self.today.resident(person).id)
    }

    fn household(&self, _: Person) -> Option<u64> {
        None
    }
}

#[derive(Default)]
struct Figures {
    /// The rates run from the second term on. If a group is favoured, they count only its people.
    founders: Rate,
    newcomers: Rate,
    new_profiles: Rate,
    /// Means, by term.
    seats_off: [f64; TERMS],
    /// Means of the reported chances in the last term, as multiples of an equal chance.
    lowest: f64,
    highest: f64,
}

/// How often the people of some kind were drawn.
#[derive(Default)]
struct Rate {
    draws: u64,
    person_terms: u64,
}

impl Rate {
    fn chance(&self) -> f64 {
        self.draws.to_f64() / self.person_terms.to_f64()
    }
}

impl Figures {
    fn mean_seats_off(&self) -> f64 {
        self.seats_off.iter().sum::<f64>() / TERMS.to_f64()
    }

    fn relative_to_founders(&self, rate: &Rate) -> f64 {
        rate.chance() / self.founders.chance()
    }

    #[track_caller]
    fn assert_fair_to_newcomers(&self) {
        let ratio = self.relative_to_founders(&self.newcomers);

        assert!((0.9..=1.1).contains(&ratio), "{self}");
    }

    #[track_caller]
    fn assert_close_to_register(&self) {
        assert!(self.mean_seats_off() <= 1.3, "{self}");
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "newcomers {:.3} ({} draws), new profiles {:.2} ({} draws), ",
            self.relative_to_founders(&self.newcomers),
            self.newcomers.draws,
            self.relative_to_founders(&self.new_profiles),
            self.new_profiles.draws,
        )?;
        write!(
            f,
            "seats off {:.2} {:.2?}, chances {:.2} to {:.2}",
            self.mean_seats_off(),
            self.seats_off,
            self.lowest,
            self.highest,
        )
    }
}
