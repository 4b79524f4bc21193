//! An assembly's whole state, and how a logged change moves it on. Nothing is drawn here: see `decide`.

use std::sync::Arc;

use super::calls::cooling_off;
use super::event::{Day, Event};
use super::part::{Member, Part, Seating, malformed};
use super::register::{Register, Rules, Snapshot, Snapshots, View};
use super::term::Term;
use super::timeline::{Logged, Timeline};
use crate::error::{Error, Result};
use crate::ledger::Hash;
use crate::limits;
use crate::sortition::Plan;

/// Cheap to clone, so that readers can keep a state while the next is written.
#[derive(Clone)]
pub struct Assembly {
    pub timeline: Timeline,
    pub register: Arc<Register>,
    /// Beside `timeline.cycles`.
    pub cycles: Vec<Sealed>,
    /// Beside `timeline.terms`.
    pub terms: Vec<Arc<Term>>,
    /// The register as last fixed: its moment, root and rows.
    pub(super) fixed: Option<(u32, Hash, u64)>,
    /// The terms as the last announcement found them.
    pub(super) terms_as_announced: Vec<Arc<Term>>,
    snapshots: Snapshots,
}

/// What a cycle keeps from the public.
#[derive(Clone)]
pub struct Sealed {
    pub secret: Hash,
    pub view: View,
    pub plan: Option<Arc<Plan>>,
}

impl Assembly {
    pub fn begin(line: String) -> Result<Self> {
        let timeline = Timeline::begin(line)?;
        let register = Arc::new(Register::new(timeline.settings.features.len()));
        Ok(Self {
            timeline,
            register,
            cycles: Vec::new(),
            terms: Vec::new(),
            fixed: None,
            terms_as_announced: Vec::new(),
            snapshots: Snapshots::default(),
        })
    }

    /// Takes in the next entry and its sealed lines, the salt left out.
    pub fn apply(&mut self, logged: Arc<Logged>, mut parts: Vec<Part>) -> Result<()> {
        let (awaited, settings_before) = (
            self.timeline.awaited.clone(),
            self.timeline.settings.clone(),
        );
        self.timeline.append(logged.clone())?;
        let (entry, moment) = (&logged.entry, self.register.moment());
        match (&entry.event, parts.as_mut_slice(), awaited) {
            (Event::Configured { settings }, [], _) if !settings.reads_like(&settings_before) => {
                (self.register, self.snapshots) = (
                    Arc::new(Register::new(settings.features.len())),
                    Snapshots::default(),
                );
            }
            (Event::Enrolled(claimed), ..) => {
                let turnover = Arc::make_mut(&mut self.register).apply(
                    entry.index,
                    &self.timeline.settings.features,
                    parts,
                )?;
                if turnover != *claimed || turnover.people > limits::PEOPLE {
                    return Err(malformed(
                        "the register's change is not the one that the entry describes",
                    ));
                }
            }
            (Event::Committed(commitment), [Part::Secret(secret)], _) => {
                self.fixed = Some((moment, commitment.register.root, commitment.register.rows));
                let view = self.view_for_new_cycle(commitment.register.day);
                self.cycles.push(Sealed {
                    secret: *secret,
                    view,
                    plan: None,
                });
            }
            (Event::Announced { register, .. }, [], _) => {
                self.fixed = Some((moment, register.root, register.rows));
                self.terms_as_announced = self.terms.clone();
            }
            (Event::Planned { .. }, [Part::Plan(plan)], _) => {
                self.cycles
                    .last_mut()
                    .into_iter()
                    .for_each(|cycle| cycle.plan = Some(Arc::new(plan.clone())));
            }
            (
                Event::Released { cycle, outcome, .. },
                [Part::Panel { sites, members }],
                Some(awaited),
            ) => {
                let seed = outcome.seed(&awaited.entry, &self.sealed(0)?.secret);
                let view = self.announced_view(awaited.register.day)?;
                self.terms.push(Arc::new(Term::new(
                    *cycle,
                    view,
                    seed,
                    std::mem::take(sites),
                    std::mem::take(members),
                )));
            }
            (event, [], _) if !event.is_sealed() => {}
            (event, parts, _) => self.apply_to_term(event, parts, entry.time)?,
        }
        Ok(())
    }

    fn apply_to_term(&mut self, event: &Event, parts: &[Part], time: i64) -> Result<()> {
        let (cycle, term) = event.place();
        let misfit = || malformed("the sealed lines do not fit the entry");
        let term = Arc::make_mut(
            self.terms
                .get_mut(self.timeline.position(cycle, term)?)
                .ok_or_else(misfit)?,
        );
        let has_seat = |seat: u32| (seat as usize) < term.seated.len();
        let names_real_seats = |part: &Part| match part {
            Part::Letters(seatings) | Part::Seated(seatings) => {
                seatings.iter().all(|&(seat, _)| has_seat(seat))
            }
            Part::Departure { seat, .. } => has_seat(*seat),
            _ => true,
        };
        if !parts.iter().all(names_real_seats) {
            return Err(misfit());
        }
        match (event, parts) {
            (Event::Invited { .. }, [Part::Letters(letters)]) => term.open_wave(letters),
            (Event::Replied { .. }, [Part::Replies(replies)]) => term.record(replies),
            (Event::Closed { .. }, [Part::Seated(seatings)]) => {
                term.close_wave();
                term.seat(seatings, time);
            }
            (
                Event::Substituted { .. },
                [Part::Departure { seat, reason }, Part::Seated(seatings)],
            ) => {
                term.vacate(*seat, *reason, time);
                term.seat(seatings, time);
            }
            _ => return Err(misfit()),
        }
        Ok(())
    }

    /// A cycle by number; 0 is the latest.
    pub fn sealed(&self, cycle: u32) -> Result<&Sealed> {
        let number = self.timeline.cycle(cycle)?.commitment.cycle;
        self.cycles
            .get(number as usize - 1)
            .ok_or_else(|| Error::internal("a cycle has no secret"))
    }

    pub fn snapshot(&self, view: &View) -> Arc<Snapshot> {
        self.snapshots.get(&self.register, view)
    }

    pub(super) fn view_for_new_cycle(&self, day: Day) -> View {
        let settings = self.timeline.settings.clone();
        let resting = cooling_off(&self.terms, u32::MAX, settings.cooling_off);
        View::new(
            Arc::new(Rules { settings, resting }),
            self.register.moment(),
            day,
        )
    }

    pub(super) fn announced_view(&self, day: Day) -> Result<View> {
        let moment = self.fixed.map_or(0, |(moment, ..)| moment);
        Ok(View::new(self.sealed(0)?.view.rules.clone(), moment, day))
    }

    /// Who could be drawn if the next term were announced at `time`.
    pub fn next_view(&self, time: i64) -> View {
        let day = self.timeline.next_day(time);
        match self.cycles.last() {
            Some(cycle) if self.timeline.may_commit().is_err() => {
                View::new(cycle.view.rules.clone(), self.register.moment(), day)
            }
            _ => self.view_for_new_cycle(day),
        }
    }

    /// Who sits at a time: each with the position of their term.
    pub fn sitting_at(&self, time: i64) -> Vec<(usize, Seating)> {
        let in_office = |&position: &usize| {
            let (starts, ends) = self.timeline.tenure(position);
            starts <= time && ends.is_none_or(|ends| time < ends)
        };
        let holders = |position: usize| {
            self.terms[position]
                .holders_at(time)
                .into_iter()
                .map(move |seating| (position, seating))
        };
        (0..self.terms.len())
            .filter(in_office)
            .flat_map(holders)
            .collect()
    }

    /// The latest of these terms in which somebody holds a seat, and that seat.
    pub fn seat_of(
        &self,
        member: Member,
        positions: std::ops::Range<usize>,
    ) -> Option<(usize, u32)> {
        positions.rev().find_map(|position| {
            Some((
                position,
                self.terms[position]
                    .holders()
                    .find(|&(_, holder)| holder == member)?
                    .0,
            ))
        })
    }
}
