//! How the people of a rehearsal answer their letters.

use std::collections::BTreeMap;

use super::Rehearsal;
use crate::assembly::account::values_by_feature;
use crate::assembly::census::Census;
use crate::assembly::member::Member;
use crate::assembly::register::{Fields, Register, Snapshot};
use crate::assembly::volunteering::Volunteering;
use crate::assembly::volunteers::{Questions, Volunteer, census_for_volunteers};
use crate::convert::whole;
use crate::error::{Error, Result};
use crate::numbering::RowIndex;
use crate::sortition::Stream;

/// What stands in for real people.
pub struct Habits<'a> {
    pub willing: Willing<'a>,
    /// Of those who are asked to confirm their seat.
    pub drop_out_percent: f64,
    /// What a row's people would state, if the file has a column of this name.
    pub cell: &'a (dyn Fn(RowIndex, &str) -> Option<String> + Sync),
}

pub enum Willing<'a> {
    /// For each row, whether its people volunteer whenever they get a letter.
    Rows(&'a [bool]),
    /// Each letter has this chance, whoever gets it.
    Percent(f64),
}

/// The answers to one term's letters.
pub(super) struct Answering<'a> {
    register: &'a Register,
    snapshot: &'a Snapshot,
    habits: &'a Habits<'a>,
    /// The shares that the panel is to mirror.
    pub census: Census,
    /// One question each, about the features that the real register would not hold.
    questions: Vec<Questions<'a>>,
    stream: Stream,
    /// By feature, how many answers were made up because no cell gave one.
    pub invented: BTreeMap<String, u64>,
}

impl Rehearsal {
    pub(super) fn volunteering(&self) -> Result<&Volunteering> {
        let missing = || Error::internal("volunteers are rehearsed without their settings");
        self.settings.volunteers.as_ref().ok_or_else(missing)
    }

    pub(super) fn answering<'a>(
        &'a self,
        position: usize,
        snapshot: &'a Snapshot,
        habits: &'a Habits<'a>,
        stream: Stream,
    ) -> Result<Answering<'a>> {
        let census = census_for_volunteers(snapshot, self.volunteering()?);

        let mut questions = Vec::new();
        for (index, feature) in self.settings.features.iter().enumerate() {
            if !self.settings.is_in_register(index) {
                let mut one = Questions::new(&self.settings, &census, self.days[position]);
                one.asked.retain(|question| question.feature == feature);
                questions.push(one);
            }
        }

        Ok(Answering {
            register: &self.register,
            snapshot,
            habits,
            census,
            questions,
            stream,
            invented: BTreeMap::new(),
        })
    }
}

impl Answering<'_> {
    /// Whoever volunteers on getting a letter. At an address that is one person at most.
    pub fn answer(&mut self, member: Member) -> Option<Volunteer> {
        let is_willing = match self.habits.willing {
            Willing::Rows(by_row) => by_row[member.row.index()],
            Willing::Percent(percent) => happens(percent, &mut self.stream),
        };
        if !is_willing {
            return None;
        }

        let view = &self.snapshot.view;
        let mut values = values_by_feature(self.register, view, member)?;
        for questions in &self.questions {
            let name = &questions.asked.first()?.name;
            let cell = (self.habits.cell)(member.row, name);
            let fields = Fields::from_iter(cell.map(|cell| (name.clone(), cell)));

            match questions.read_changes(&fields, &BTreeMap::new()) {
                Ok(declared) if declared.is_of_age => values.extend(declared.values),
                Ok(_) => return None,
                Err(_) => {
                    let key = by_the_shares(&self.census, name, &mut self.stream)?;
                    values.insert(name.clone(), key);
                    *self.invented.entry(name.clone()).or_default() += 1;
                }
            }
        }

        Some(Volunteer {
            member,
            values,
            household: self.register.household(view, member.row, view.moment),
        })
    }
}

pub(super) fn happens(percent: f64, stream: &mut Stream) -> bool {
    const PARTS_OF_A_PERCENT: u32 = 10_000;

    let favourable = whole((percent * f64::from(PARTS_OF_A_PERCENT)).round());
    stream.below(100 * u64::from(PARTS_OF_A_PERCENT)) < favourable
}

/// The key of one of a feature's values, each as likely as its share.
fn by_the_shares(census: &Census, feature: &str, stream: &mut Stream) -> Option<String> {
    let feature = &census.features[census.place_of(feature)?];
    let weights = feature.proportions();

    let mut place = stream.below(weights.iter().sum::<u64>().max(1));
    for (key, &weight) in feature.keys.iter().zip(weights) {
        if place < weight {
            return Some(key.clone());
        }
        place -= weight;
    }
    None
}
