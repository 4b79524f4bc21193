//! Whole cycles with no daemon and no record, on the same register, plan and call lists as a real
//! one.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::call_lists::{CallLists, TermContext};
use super::day::Day;
use super::member::Member;
use super::register::{
    Directory, Enrollment, Fields, Mode, Register, Rules, Snapshot, Snapshots, View,
};
use super::register_draw::RegisterDraw;
use super::reply::Reply;
use super::settings::Settings;
use super::term::{ListBasis, Term, TermKind};
use crate::convert::Convert;
use crate::error::Result;
use crate::ledger::Hash;
use crate::numbering::{CycleNumber, TermNumber, Time};
use crate::population::{Population, ProfileId, Profiles};
use crate::sortition::{Method, Plan, Planner, Progress, Seed, Stream, Version, letters_per_seat};

/// A rehearsal plays an assembly's first cycle.
const CYCLE: CycleNumber = CycleNumber(1);

/// A rehearsal has no clock, and nobody asks when its members took their seats.
const ANY_TIME: Time = Time(0);

/// A register that is ready to be drawn from, again and again.
pub struct Rehearsal {
    register: Register,
    settings: Arc<Settings>,
    /// One for each term. They differ only where ages are worked out on a schedule.
    snapshots: Vec<Arc<Snapshot>>,
}

pub struct RehearsedCycle {
    /// Each term's members, as finally seated.
    pub panels: Vec<Vec<Member>>,
    pub letters: u64,
    pub waves: u32,
    /// The furthest that anybody was moved, if the plan was made on a coarsened population.
    #[cfg(feature = "internals")]
    pub greatest_move: Option<u32>,
}

/// Who would accept an invitation, and how large the waves are for that.
struct Willingness<'a> {
    by_row: &'a [bool],
    letters_per_seat: u32,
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
        let snapshots = snapshots(&register, &settings, today);

        Ok(Self {
            register,
            settings,
            snapshots,
        })
    }

    /// The eligible people on the first term's day.
    pub fn population(&self) -> &Population {
        &self.snapshots[0].population
    }

    pub fn profiles(&self) -> &Profiles {
        &self.register.profiles
    }

    pub fn profiles_of(&self, members: &[Member]) -> Vec<ProfileId> {
        members
            .iter()
            .filter_map(|member| self.register.latest(member.row))
            .map(|record| record.profile)
            .collect()
    }

    /// Draws the cycle `draws` times. If `willing` says for each row whether its people would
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
        let planner = Planner::new(
            self.population(),
            method,
            version,
            &self.settings.panel_sizes,
            self.settings.serves,
            progress,
        )?;
        let seed = Hash::tagged("allot rehearsal", &[&seed.to_be_bytes()]).0;
        let willingness = willing.map(|by_row| self.willingness(by_row));

        // Several draws run at once, so their phases would make no sense to a listener.
        let plan_progress = if draws == 1 { progress } else { &() };
        let finished = AtomicU64::new(0);

        let rehearse = |draw: u32| {
            let seed = Stream::derive_seed(&seed, "draw", draw.into());
            let plan = planner.plan(&seed, plan_progress)?;
            let cycle = self.seat_cycle(version, &plan, &seed, willingness.as_ref());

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

    fn seat_cycle(
        &self,
        version: Version,
        plan: &Plan,
        seed: &Seed,
        willingness: Option<&Willingness>,
    ) -> Result<RehearsedCycle> {
        let mut terms = Vec::new();
        for position in 0..self.snapshots.len() {
            let seed = Stream::derive_seed(seed, "term", position.to_u64());
            let context = TermContext {
                cycle: CYCLE,
                version,
                terms: &terms,
                position,
            };

            let mut term = self.draw_term(plan, seed, context)?;
            if let Some(willingness) = willingness {
                self.hold_waves(&mut term, context, willingness)?;
            }
            terms.push(Arc::new(term));
        }

        let panel = |term: &Arc<Term>| term.holders().map(|(_, member)| member).collect();
        Ok(RehearsedCycle {
            panels: terms.iter().map(panel).collect(),
            letters: terms.iter().map(|term| term.letters.len().to_u64()).sum(),
            waves: terms.iter().map(|term| term.waves).sum(),
            #[cfg(feature = "internals")]
            greatest_move: plan.greatest_move,
        })
    }

    fn draw_term(&self, plan: &Plan, seed: Seed, context: TermContext<'_>) -> Result<Term> {
        let snapshot = &self.snapshots[context.position];
        let view = snapshot.view.clone();

        match TermKind::of(&self.settings) {
            TermKind::FromRegister => {
                let draw = RegisterDraw {
                    cycle: CYCLE,
                    version: context.version,
                    plan,
                    cycle_seats: self.settings.seats(),
                    register: &self.register,
                    committed: self.snapshots[0].clone(),
                    announced: snapshot.clone(),
                    term: TermNumber::after(context.position.to_u32()),
                    seed,
                };
                let panel = draw.panel(view.moment, context.terms)?;

                let basis = ListBasis::Sites(panel.sites);
                Ok(Term::new(CYCLE, basis, view, seed, panel.members))
            }
        }
    }

    /// Invites in waves until every seat is taken, or nobody is left to invite.
    fn hold_waves(
        &self,
        term: &mut Term,
        context: TermContext<'_>,
        willingness: &Willingness,
    ) -> Result<()> {
        while term.waves == 0 || term.vacant() > 0 {
            let letters = self
                .call_lists(context)
                .next_wave(term, willingness.letters_per_seat)?;
            if letters.is_empty() {
                break;
            }
            term.open_wave(&letters);

            let acceptances: Vec<_> = letters
                .iter()
                .filter(|(_, member)| willingness.by_row[member.row.index()])
                .map(|&(_, member)| (member, Reply::Accepted))
                .collect();
            term.record(&acceptances);

            let seatings = self.call_lists(context).fill_vacancies(term)?;
            term.seat(&seatings, ANY_TIME);
        }
        Ok(())
    }

    fn call_lists(&self, context: TermContext<'_>) -> CallLists<'_> {
        let snapshot = &self.snapshots[context.position];

        CallLists::new(&self.register, snapshot.view.moment, snapshot, context)
    }
}

fn enroll<'a>(
    settings: &Settings,
    people: impl Iterator<Item = (&'a str, Fields)>,
) -> Result<Register> {
    let mut register = Register::new(settings.features.len());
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

    register.apply(0, &settings.features, lines)?;
    Ok(register)
}

/// Who is eligible on each term's first day. Without a schedule, that day is `today`.
fn snapshots(register: &Register, settings: &Arc<Settings>, today: Day) -> Vec<Arc<Snapshot>> {
    let schedule = settings.schedule.as_ref();
    let calendar = schedule.and_then(|schedule| schedule.calendar().ok());
    let first_day = |position: usize| {
        let slot = calendar.as_ref()?.slot(position.to_u32()).ok()?;
        Some(Day::from(slot.first_day))
    };

    let rules = Arc::new(Rules {
        settings: settings.clone(),
        cooling_off: BTreeSet::new(),
    });
    let cache = Snapshots::default();

    (0..settings.panel_sizes.len())
        .map(|position| {
            let day = first_day(position).unwrap_or(today);
            cache.get(register, &View::new(rules.clone(), register.moment(), day))
        })
        .collect()
}
