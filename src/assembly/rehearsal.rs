//! Whole cycles with no daemon and no record, on the same register, plan and call lists as a real one.

use std::collections::BTreeSet;
use std::sync::Arc;

use rayon::prelude::*;

use super::calls::Calls;
use super::event::Day;
use super::part::Member;
use super::register::{
    Directory, Enrollment, Fields, Mode, Register, Rules, Snapshot, Snapshots, View,
};
use super::reply::Reply;
use super::settings::Settings;
use super::term::Term;
use crate::error::Result;
use crate::ledger::Hash;
use crate::population::{Population, ProfileId};
use crate::sortition::{
    Method, Plan, Planner, Progress, Reseating, Seed, Stream, letters_per_seat,
};

pub struct Rehearsal {
    pub register: Register,
    settings: Arc<Settings>,
    /// One for each term. They differ only where ages are worked out on a schedule.
    days: Vec<Arc<Snapshot>>,
}

/// One rehearsed cycle.
pub struct Rehearsed {
    /// As finally seated.
    pub panels: Vec<Vec<Member>>,
    pub letters: u64,
    pub waves: u32,
}

impl Rehearsal {
    /// Rows are numbered as they come, so give them in order of id and the file's order will change nothing.
    pub fn new<'a>(
        settings: Settings,
        people: impl Iterator<Item = (&'a str, Fields)>,
        today: Day,
    ) -> Result<Self> {
        let (mut register, directory) =
            (Register::new(settings.features.len()), Directory::default());
        let mut enrollment = Enrollment::new(
            &register,
            &directory,
            &settings,
            Mode::Add,
            Hash::default(),
            Hash::default(),
        );
        for (id, fields) in people {
            enrollment.add(id, fields)?;
        }
        let parts = enrollment.finish()?.parts;
        register.apply(0, &settings.features, parts)?;

        let calendar = settings
            .schedule
            .as_ref()
            .and_then(|schedule| schedule.calendar().ok());
        let settings = Arc::new(settings);
        let (rules, snapshots) = (
            Arc::new(Rules {
                settings: settings.clone(),
                resting: BTreeSet::new(),
            }),
            Snapshots::default(),
        );
        let days = (0..settings.panel_sizes.len() as u32).map(|term| {
            let slot = calendar
                .as_ref()
                .and_then(|calendar| calendar.slot(term).ok());
            let view = View::new(
                rules.clone(),
                register.moment(),
                slot.map_or(today, |slot| slot.first_day.into()),
            );
            snapshots.get(&register, &view)
        });
        let days = days.collect();
        Ok(Self {
            register,
            settings,
            days,
        })
    }

    /// The eligible people on the first term's day.
    pub fn population(&self) -> &Population {
        &self.days[0].population
    }

    pub fn profiles(&self, members: &[Member]) -> Vec<ProfileId> {
        members
            .iter()
            .filter_map(|member| self.register.now(member.row))
            .map(|record| record.profile)
            .collect()
    }

    /// With `willing`, by row, seats are filled by waves of invitations.
    pub fn run(
        &self,
        method: Method,
        seed: u64,
        draws: u32,
        willing: Option<&[bool]>,
        progress: &dyn Progress,
    ) -> Result<Vec<Rehearsed>> {
        let planner = Planner::new(
            self.population(),
            method,
            crate::sortition::Version::First,
            &self.settings.panel_sizes,
            self.settings.serves,
            progress,
        )?;
        let seed = Hash::tagged("allot rehearsal", &[&seed.to_be_bytes()]).0;
        let done = std::sync::atomic::AtomicU64::new(0);
        let willing = willing.map(|willing| (willing, self.letters_per_seat(willing)));
        let rehearse = |draw: u32| {
            let seed = Stream::derive_seed(&seed, "draw", draw.into());
            let plan = planner.plan(&seed, if draws == 1 { progress } else { &() })?;
            let rehearsed = self.seat(&plan, &seed, willing);
            progress.report(
                "draw",
                done.fetch_add(1, std::sync::atomic::Ordering::Relaxed) + 1,
                draws.into(),
            );
            rehearsed
        };
        (0..draws).into_par_iter().map(rehearse).collect()
    }

    fn letters_per_seat(&self, willing: &[bool]) -> u32 {
        let records = self.register.present_at(self.register.moment());
        let people: u64 = records
            .filter(|record| willing[record.row as usize])
            .map(|record| record.count)
            .sum();
        letters_per_seat((people * 1_000 / self.register.people().max(1)).max(1) as u32)
    }

    fn seat(&self, plan: &Plan, seed: &Seed, willing: Option<(&[bool], u32)>) -> Result<Rehearsed> {
        let mut terms = Vec::new();
        for (position, today) in self.days.iter().enumerate() {
            let seed = Stream::derive_seed(seed, "term", position as u64);
            let reseating = Reseating::new(
                crate::sortition::Version::First,
                plan,
                self.population(),
                &today.population,
                &self.register.profiles,
                self.settings.seats(),
            );
            let sites = reseating.seats(position, &seed);
            let calls = || {
                Calls::new(
                    &self.register,
                    today.view.moment,
                    today,
                    &terms,
                    1,
                    position,
                )
            };
            let drawn = calls().draw(seed, &sites)?;
            let mut term = Term::new(1, today.view.clone(), seed, sites, drawn);
            while let Some((willing, per_seat)) =
                willing.filter(|_| term.waves == 0 || term.vacant() > 0)
            {
                let letters = calls().wave(&term, per_seat)?;
                if letters.is_empty() {
                    break;
                }
                term.open_wave(&letters);
                let accepting = letters
                    .iter()
                    .filter(|(_, member)| willing[member.row as usize]);
                term.record(
                    &accepting
                        .map(|&(_, member)| (member, Reply::Accepted))
                        .collect::<Vec<_>>(),
                );
                term.seat(&calls().seatings(&term)?, 0);
            }
            terms.push(Arc::new(term));
        }
        Ok(Rehearsed {
            panels: terms
                .iter()
                .map(|term| term.holders().map(|(_, member)| member).collect())
                .collect(),
            letters: terms.iter().map(|term| term.letters.len() as u64).sum(),
            waves: terms.iter().map(|term| term.waves).sum(),
        })
    }
}
