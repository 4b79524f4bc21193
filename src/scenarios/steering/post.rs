//! Answers on their way to the town hall.

use std::collections::BTreeMap;

use super::luck::Luck;
use super::office::{DAY, Office};
use super::town::{Answer, Town, person_behind};
use crate::assembly::member::Member;
use crate::numbering::Time;

/// For one round of asking: a term's waves, or its mailings.
#[derive(Default)]
pub struct Post {
    /// Everybody who was asked, and what will arrive when.
    asked: BTreeMap<Member, Option<(Time, bool)>>,
    /// It asks volunteers to confirm.
    confirms: bool,
}

impl Post {
    pub fn new(confirms: bool) -> Self {
        Self {
            asked: BTreeMap::new(),
            confirms,
        }
    }

    /// Sends those of the letters that have not been sent yet.
    pub fn send(&mut self, letters: &[Member], office: &Office, town: &Town, luck: &mut Luck) {
        for &member in letters {
            self.asked.entry(member).or_insert_with(|| {
                let id = person_behind(office.id_of(member));
                let answer = if town.friends.contains(&id) {
                    Answer {
                        is_yes: true,
                        after_days: 0,
                    }
                } else if self.confirms {
                    Town::confirmation(luck)?
                } else {
                    town.answer(id, office.year(), luck)?
                };

                let arrives = office
                    .now()
                    .plus_seconds(DAY * i64::from(answer.after_days));
                Some((arrives, answer.is_yes))
            });
        }
    }

    /// What has come since the box was last emptied, each with whether it is a yes.
    pub fn collect(&mut self, now: Time) -> Vec<(Member, bool)> {
        let arrived = self.asked.iter_mut().filter_map(|(&member, answer)| {
            let (_, is_yes) = answer.take_if(|&mut (arrives, _)| arrives <= now)?;
            Some((member, is_yes))
        });
        arrived.collect()
    }
}
