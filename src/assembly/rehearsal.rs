//! Whole cycles with no daemon and no record, on the same register, plan and call lists as a real
//! one.

mod answering;
mod funnel;
mod needs;
mod terms;
#[cfg(test)]
mod tests;
mod volunteers;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

pub use self::answering::{Habits, Willing};
pub use self::funnel::{Funnel, GroupFunnel, TermFunnel};
pub use self::needs::Needs;
use self::terms::{Supply, Willingness};
use super::day::Day;
use super::member::Member;
use super::register::{
    Directory, Enrollment, Fields, Mode, Register, Rules, Snapshot, Snapshots, View,
};
use super::settings::Settings;
use super::term::TermKind;
use crate::convert::Convert;
use crate::error::Result;
use crate::ledger::Hash;
use crate::limits;
use crate::population::{Population, ProfileId, Profiles};
use crate::sortition::{Method, Planner, Progress, Seed, Stream, letters_per_seat};

/// A register that is ready to be drawn from, again and again.
pub struct Rehearsal {
    register: Register,
    settings: Arc<Settings>,
    /// One for each term. They differ only where ages are worked out on a schedule.
    views: Vec<View>,
    /// Each term's first day.
    days: Vec<Day>,
    /// Those of the first views, which all draws share. A long rehearsal makes the others anew.
    snapshots: Vec<Arc<Snapshot>>,
    later_snapshots: Snapshots,
}

pub struct RehearsedCycle {
    /// Each term's members, as finally seated.
    pub panels: Vec<Vec<Member>>,
    pub letters: u64,
    pub waves: u32,
    /// It is empty unless the terms are from volunteers.
    pub funnel: Funnel,
    /// The furthest that anybody was moved, if the plan was made on a coarsened population.
    #[cfg(feature = "internals")]
    pub greatest_move: Option<u32>,
}

impl Rehearsal {
    /// Rows are numbered as they come. Give them in order of id, so that the order of the file
    /// changes nothing.
    pub fn new<'a>(
        settings: Settings,
        people: impl Iterator<Item = (&'a str, Fields)>,
        today: Day,
    ) -> Result<Self> {
        let register = enroll(&settings, people)?;
        let settings = Arc::new(settings);
        let days = first_days(&settings, today);
        let views = views(&register, &settings, &days);

        let cache = Snapshots::default();
        let first_views = views.iter().take(limits::TERMS);
        let snapshots = first_views.map(|view| cache.get(&register, view)).collect();

        Ok(Self {
            register,
            settings,
            views,
            days,
            snapshots,
            later_snapshots: cache,
        })
    }

    /// The eligible people on the first term's day.
    pub fn population(&self) -> &Population {
        &self.snapshots[0].population
    }

    /// Whether people grow older from term to term, in a way that counts.
    pub fn has_ageing(&self) -> bool {
        self.views.first() != self.views.last()
    }

    /// It serves every snapshot and member that has been asked for so far.
    pub fn profiles(&self) -> Arc<Profiles> {
        self.register.profiles(&self.snapshots[0])
    }

    /// As they are on the first day of the term at this position.
    pub fn profiles_of(&self, position: usize, members: &[Member]) -> Vec<ProfileId> {
        let view = &self.views[position];
        let records = members
            .iter()
            .filter_map(|member| Some((self.register.latest(member.row)?, view.day())));
        self.register.profiles_in(view, records)
    }

    /// Draws the cycle `draws` times, from the register. If `willing` says for each row whether its people would
    /// accept, seats are filled by waves of invitations.
    pub fn run(
        &self,
        method: Method,
        seed: u64,
        draws: u32,
        willing: Option<&[bool]>,
        progress: &dyn Progress,
    ) -> Result<Vec<RehearsedCycle>> {
        let version = method.newest_version();
        let planner = match TermKind::of_method(method) {
            TermKind::FromRegister => Some(Planner::new(
                self.population(),
                method,
                version,
                &self.settings.panel_sizes,
                self.settings.serves,
                progress,
            )?),
            TermKind::Rolling | TermKind::FromVolunteers => None,
        };
        let willingness = willing.map(|by_row| self.willingness(by_row));

        // Several draws run at once, so their phases would make no sense to a listener.
        let plan_progress = if draws == 1 { progress } else { &() };
        let finished = AtomicU64::new(0);

        let rehearse = |draw: u32| {
            let seed = seed_of(seed, "draw", draw);
            let supply = match &planner {
                Some(planner) => Supply::Plan(planner.plan(&seed, plan_progress)?),
                None => self.fill_reservoir(version, &seed, plan_progress)?,
            };
            let cycle = self.seat_cycle(version, supply, &seed, willingness.as_ref());

            let done = finished.fetch_add(1, Ordering::Relaxed) + 1;
            progress.report("draw", done, draws.into());
            cycle
        };
        (0..draws).into_par_iter().map(rehearse).collect()
    }

    fn willingness<'a>(&self, by_row: &'a [bool]) -> Willingness<'a> {
        let willing_people: u64 = self
            .register
            .present_at(self.register.moment())
            .filter(|record| by_row[record.row.index()])
            .map(|record| record.count)
            .sum();
        let per_mille = willing_people * 1_000 / self.register.people().max(1);

        Willingness {
            by_row,
            letters_per_seat: letters_per_seat(per_mille.max(1).to_u32()),
        }
    }
}

fn seed_of(rehearsal: u64, purpose: &str, number: u32) -> Seed {
    let seed = Hash::tagged("allot rehearsal", &[&rehearsal.to_be_bytes()]).0;
    Stream::derive_seed(&seed, purpose, number.into())
}

fn enroll<'a>(
    settings: &Settings,
    people: impl Iterator<Item = (&'a str, Fields)>,
) -> Result<Register> {
    let mut register = Register::new(Arc::new(settings.clone()));
    let directory = Directory::default();

    let mut enrollment = Enrollment::new(
        &register,
        &directory,
        settings,
        Mode::Add,
        Hash::default(),
        Hash::default(),
    );
    for (id, fields) in people {
        enrollment.add(id, fields)?;
    }
    let lines = enrollment.finish()?.lines;

    register.apply(0, lines)?;
    Ok(register)
}

/// Without a schedule, every term's is `today`.
fn first_days(settings: &Settings, today: Day) -> Vec<Day> {
    let schedule = settings.schedule.as_ref();
    let calendar = schedule.and_then(|schedule| schedule.calendar().ok());
    let first_day = |position: usize| {
        let slot = calendar.as_ref()?.slot(position.to_u32()).ok()?;
        Some(Day::from(slot.first_day))
    };

    let positions = 0..settings.panel_sizes.len();
    Vec::from_iter(positions.map(|position| first_day(position).unwrap_or(today)))
}

/// Who is eligible on each of these days.
fn views(register: &Register, settings: &Arc<Settings>, days: &[Day]) -> Vec<View> {
    let rules = Arc::new(Rules {
        settings: settings.clone(),
        cooling_off: BTreeSet::new(),
    });

    let view = |&day: &Day| View::new(rules.clone(), register.moment(), day);
    days.iter().map(view).collect()
}
