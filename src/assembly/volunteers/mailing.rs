//! One batch of a term's letters: whom they go to, and with what chance.

use std::collections::BTreeSet;

use crate::assembly::member::Member;
use crate::assembly::register::{Register, Snapshot};
use crate::assembly::sealed::{Favour, Mailing};
use crate::convert::Convert;
use crate::sortition::{Person, Progress, Sampling, Seed, Version};

/// Letters that are about to be drawn.
pub struct MailingDraw<'a> {
    pub version: Version,
    pub register: &'a Register,
    pub snapshot: &'a Snapshot,
    /// Those who get none: they have had one, or could not sit.
    pub passed_over: BTreeSet<Member>,
}

impl Mailing {
    pub const CERTAIN: u64 = Sampling::CERTAIN;
}

impl MailingDraw<'_> {
    /// How many could get a letter.
    pub fn free(&self) -> u64 {
        self.snapshot.population.total() - self.not_free().len().to_u64()
    }

    /// There must be no more `letters` than people who are free.
    pub fn draw(
        &self,
        letters: u32,
        favour: Option<&Favour>,
        seed: &Seed,
        progress: &dyn Progress,
    ) -> Mailing {
        let population = &self.snapshot.population;
        let weights = favour.map(|favour| {
            let values = |site: usize| {
                let columns = population.categories().iter();
                columns.map(move |column| column.of_site[site])
            };
            Vec::from_iter((0..population.sites()).map(|site| favour.weight_of(values(site))))
        });

        let sampling = Sampling::new(population, self.not_free(), weights.as_deref(), letters);
        let people = sampling.draw(self.version, seed, progress).into_iter();
        let mut letters = Vec::from_iter(people.map(|person| self.snapshot.member(person)));
        letters.sort_unstable();

        let (lowest, highest) = sampling.chances();
        Mailing {
            letters,
            free: self.free(),
            lowest,
            highest,
            by_value: sampling.chances_by_value(),
        }
    }

    fn not_free(&self) -> BTreeSet<Person> {
        let view = &self.snapshot.view;
        let is_counted = |member: &&Member| {
            let record = self.register.at(member.row, view.moment);
            record.is_some_and(|record| (1..=record.count).contains(&member.nth))
        };

        // Somebody who is cooling off has no place in a snapshot, and would be taken for the one
        // before them in their row.
        let person = |&member: &Member| {
            let person = self.snapshot.person(self.register, member)?;
            (self.snapshot.member(person) == member).then_some(person)
        };
        let members = self.passed_over.iter().filter(is_counted);
        members.filter_map(person).collect()
    }
}
