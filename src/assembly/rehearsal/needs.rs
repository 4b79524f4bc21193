//! How many letters a term from volunteers needs.
//!
//! Each trial writes to one person after another, by a plain lot, and notes with which letter a
//! panel becomes possible. Balanced letters, and those sent with `favour`, tend to do better. The
//! account is left out, since what it asks depends on earlier terms.

use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::answering::{Answering, Habits};
use super::funnel::Chances;
use super::{Rehearsal, seed_of};
use crate::assembly::account::Account;
use crate::assembly::member::Member;
use crate::assembly::sealed::{TermPool, TicketList};
use crate::assembly::volunteering::Volunteering;
use crate::assembly::volunteers::Volunteer;
use crate::convert::Convert;
use crate::error::Result;
use crate::limits;
use crate::lottery::exact::{Effort, Relaxation, Rules, smallest_relaxation};
use crate::sortition::{Progress, Sampling, Seed, Stream};

const TRIALS: u32 = 100;
const TRIALS_THAT_MUST_SUCCEED: usize = 95;

/// Chances take a whole lottery, so they are worked out in only so many trials.
const TRIALS_FOR_CHANCES: u32 = 5;

/// For the sake of better chances, the letters are doubled at most so many times.
const DOUBLINGS: u32 = 3;

/// A trial that has no panel with so many volunteers is given up.
const MOST_VOLUNTEERS: usize = 10_000;

/// A panel that is harder to find than this counts as none.
const STEPS: u64 = Effort::USUAL / 100;

#[derive(Debug)]
pub struct Needs {
    /// The letters with which 19 terms in 20 have a panel that meets every share and quota.
    pub for_a_panel: Option<u32>,
    /// The first of the `prospects`, from that number on, whose chances are decent.
    pub for_decent_chances: Option<u32>,
    /// The most letters that a term can have.
    pub most: u32,
    /// In rising order of letters. The settings' own number is among them.
    pub prospects: Vec<Prospect>,
}

/// What so many letters would bring.
#[derive(Clone, Copy, Debug)]
pub struct Prospect {
    pub letters: u32,
    pub percent_with_a_panel: u32,
    /// Those of the middle trial, by its lowest chance. Nothing if that has no panel.
    pub chances: Option<Chances>,
}

struct Trials<'a> {
    rehearsal: &'a Rehearsal,
    habits: &'a Habits<'a>,
    /// Without the account.
    rules: Volunteering,
    seats: u32,
    seed: u64,
    most: u32,
}

/// The volunteers of one trial, in the order of their letters.
struct Trial<'a> {
    answering: Answering<'a>,
    /// Whom the letters go to, each with its number from 1.
    letters: Box<dyn Iterator<Item = (u32, Member)> + 'a>,
    volunteers: Vec<Volunteer>,
    /// For each volunteer, the number of their letter.
    numbers: Vec<u32>,
}

impl Rehearsal {
    /// For the largest panel, and the people of the first term's day.
    pub fn needs(&self, seed: u64, habits: &Habits, progress: &dyn Progress) -> Result<Needs> {
        let people = self.population().total();
        let trials = Trials {
            rehearsal: self,
            habits,
            rules: Volunteering {
                account: false,
                ..self.volunteering()?.clone()
            },
            seats: self.settings.panel_sizes.iter().copied().max().unwrap_or(1),
            seed,
            most: people.min(limits::LETTERS_A_TERM.into()).to_u32(),
        };

        let needed = trials.letters_needed(progress)?;
        let for_a_panel = needed.get(TRIALS_THAT_MUST_SUCCEED - 1);
        let for_a_panel = for_a_panel.map(|&letters| rounded_up(letters).min(trials.most));

        let mut prospects = Vec::new();
        let mut for_decent_chances = None;
        for letters in (0..=DOUBLINGS).filter_map(|times| Some(for_a_panel? << times)) {
            let prospect = trials.prospect(letters.min(trials.most), &needed)?;
            prospects.push(prospect);

            for_decent_chances = prospect.is_decent().then_some(prospect.letters);
            if prospect.is_decent() || letters >= trials.most {
                break;
            }
        }

        let own = trials.rules.letters.unwrap_or(u32::MAX).min(trials.most);
        if let Err(place) = prospects.binary_search_by_key(&own, |prospect| prospect.letters) {
            let prospect = trials.prospect(own, &needed)?;
            prospects.insert(place, prospect);

            if prospect.is_decent() && for_a_panel.is_some_and(|least| least <= own) {
                for_decent_chances = Some(for_decent_chances.map_or(own, |other| other.min(own)));
            }
        }

        Ok(Needs {
            for_a_panel,
            for_decent_chances,
            most: trials.most,
            prospects,
        })
    }
}

impl Prospect {
    /// Nobody who can sit has less than a third of an even chance, and nobody is more likely to sit
    /// than not.
    fn is_decent(&self) -> bool {
        let is_decent =
            |chances: Chances| 3.0 * chances.lowest >= chances.even && chances.highest <= 0.5;
        self.chances.is_some_and(is_decent)
    }
}

impl Trials<'_> {
    /// Of each trial that gets a panel at all, in rising order.
    fn letters_needed(&self, progress: &dyn Progress) -> Result<Vec<u32>> {
        let finished = AtomicU64::new(0);
        let needed = |number| {
            let letters = self.first_panel(&mut self.trial(number)?);

            let done = finished.fetch_add(1, Ordering::Relaxed) + 1;
            progress.report("letters", done, TRIALS.into());
            Ok(letters)
        };

        let needed: Result<Vec<_>> = (0..TRIALS).into_par_iter().map(needed).collect();
        let mut needed = Vec::from_iter(needed?.into_iter().flatten());
        needed.sort_unstable();
        Ok(needed)
    }

    /// The number of the letter that makes a panel possible.
    fn first_panel(&self, trial: &mut Trial) -> Option<u32> {
        let mut too_few = self.seats.to_usize() - 1;
        let mut enough = loop {
            let wanted = (2 * too_few + 2).min(MOST_VOLUNTEERS);
            trial.write_while(|_, volunteers| volunteers < wanted);

            let volunteers = trial.volunteers.len();
            if volunteers <= too_few {
                return None;
            } else if self.has_panel(trial, volunteers) {
                break volunteers;
            }
            too_few = volunteers;
        };

        while enough - too_few > 1 {
            let middle = too_few.midpoint(enough);
            if self.has_panel(trial, middle) {
                enough = middle;
            } else {
                too_few = middle;
            }
        }
        Some(trial.numbers[enough - 1])
    }

    fn has_panel(&self, trial: &Trial, volunteers: usize) -> bool {
        self.pool(trial, volunteers)
            .for_the_lottery()
            .is_ok_and(|pool| {
                let mut effort = Effort::new(STEPS, &());
                let none_giving_way = smallest_relaxation(&Rules::of(&pool), &[], 0, &mut effort);
                matches!(none_giving_way, Relaxation::Found { .. })
            })
    }

    fn prospect(&self, letters: u32, needed: &[u32]) -> Result<Prospect> {
        let chances = |number| Ok(self.chances(&mut self.trial(number)?, letters, number));
        let chances: Result<Vec<_>> = (0..TRIALS_FOR_CHANCES)
            .into_par_iter()
            .map(chances)
            .collect();

        let mut chances = chances?;
        let merit = |chances: &Option<Chances>| chances.map_or(-1.0, |one| one.lowest / one.even);
        chances.sort_by(|one, other| merit(one).total_cmp(&merit(other)));

        let with_a_panel = needed.partition_point(|&needed| needed <= letters);
        Ok(Prospect {
            letters,
            percent_with_a_panel: 100 * with_a_panel.to_u32() / TRIALS,
            chances: chances[chances.len() / 2],
        })
    }

    fn chances(&self, trial: &mut Trial, letters: u32, number: u32) -> Option<Chances> {
        trial.write_while(|sent, _| sent < letters);
        if !self.has_panel(trial, trial.volunteers.len()) {
            return None;
        }

        let mut pool = self.pool(trial, trial.volunteers.len());
        let list = TicketList::find(&mut pool, &self.rules, self.seed_of(number), &()).ok()?;
        Some(Chances::of(&pool, &list.check(&pool, &self.rules).ok()?))
    }

    fn pool(&self, trial: &Trial, volunteers: usize) -> TermPool {
        let mut volunteers = trial.volunteers[..volunteers].to_vec();
        volunteers.sort_by_key(|volunteer| volunteer.member);

        TermPool::new(
            &self.rehearsal.settings,
            &self.rules,
            trial.answering.census.clone(),
            &Account::default(),
            self.seats,
            &volunteers,
        )
    }

    fn trial(&self, number: u32) -> Result<Trial<'_>> {
        let stream = |purpose| Stream::derived(&self.seed_of(number), purpose, 0);
        let snapshot = &*self.rehearsal.snapshots[0];
        let people = Sampling::one_by_one(&snapshot.population, stream("letters"));

        Ok(Trial {
            answering: self
                .rehearsal
                .answering(0, snapshot, self.habits, stream("answers"))?,
            letters: Box::new((1..=self.most).zip(people.map(|person| snapshot.member(person)))),
            volunteers: Vec::new(),
            numbers: Vec::new(),
        })
    }

    fn seed_of(&self, trial: u32) -> Seed {
        seed_of(self.seed, "trial", trial)
    }
}

impl Trial<'_> {
    /// `wants_more` is given how many letters have gone out, and how many have volunteered.
    fn write_while(&mut self, wants_more: impl Fn(u32, usize) -> bool) {
        for (number, member) in &mut self.letters {
            if let Some(volunteer) = self.answering.answer(member) {
                self.volunteers.push(volunteer);
                self.numbers.push(number);
            }
            if !wants_more(number, self.volunteers.len()) {
                break;
            }
        }
    }
}

/// To two digits, since the trials cannot tell more.
fn rounded_up(letters: u32) -> u32 {
    letters.next_multiple_of(10_u32.pow(letters.ilog10().saturating_sub(1)))
}
