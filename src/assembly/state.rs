//! An assembly's whole state, and how a logged change moves it on.
//!
//! Nothing is drawn here: see `decide`. A restart applies stored lines without deciding them
//! again, so no line may cause a panic, however little it fits.

use std::collections::{BTreeSet, VecDeque};
use std::ops::Range;
use std::sync::Arc;

use super::account::Bookkeeper;
use super::call_lists::cooling_off;
use super::census::Census;
use super::day::Day;
use super::event::{Commitment, Event, FixedRegister, Turnover};
use super::member::{Member, Seating};
use super::register::{Moment, Register, Rules, Snapshot, Snapshots, View};
use super::rest;
use super::sealed::{Favour, RollingState, SealedLine};
use super::term::{ListBasis, Term, TermKind};
use super::timeline::{Awaited, Cycle, Logged, Timeline};
use super::volunteers::Recruitment;
use crate::error::assembly::Malformed;
use crate::error::{Error, Result};
use crate::ledger::{Hash, Outcome};
use crate::limits;
use crate::numbering::{CycleNumber, SeatIndex, TermId, TermNumber, Time};
use crate::sortition::{Plan, Seed};

/// Cheap to clone, so that readers can keep a state while the next is written.
#[derive(Clone)]
pub struct Assembly {
    /// The public half.
    pub timeline: Timeline,
    pub register: Arc<Register>,
    /// One for each of `timeline.cycles`.
    pub cycles: Vec<SealedCycle>,
    /// One for each of `timeline.terms`.
    pub terms: Vec<Arc<Term>>,
    /// One for each of `timeline.recruitments`.
    pub recruitments: Vec<Arc<Recruitment>>,
    /// As the last announcement of letters fixed it, if the settings favour anybody.
    pub(super) favour: Option<Arc<Favour>>,
    /// The register as the last commitment or announcement fixed it.
    pub(super) last_fixed: Option<(Moment, FixedRegister)>,
    /// The last state of `rolling`. It outlives every cycle, also those of other methods.
    /// `apply` must never read it: see `reloading`.
    pub(super) rolling: Option<Arc<RollingState>>,
    /// The recent terms as the last draw by `rolling` knew them, and its own as drawn.
    pub(super) terms_as_rolled: Vec<Arc<Term>>,
    /// Those that are not yet revealed, oldest first.
    pub(super) secrets: VecDeque<Hash>,
    /// The recent terms as the last announcement found them.
    pub(super) terms_as_announced: Vec<Arc<Term>>,
    pub(super) bookkeeper: Bookkeeper,
    snapshots: Snapshots,
}

/// What a cycle keeps from the public.
#[derive(Clone)]
pub struct SealedCycle {
    /// The register as the commitment fixed it.
    pub view: View,
    /// A planless cycle never has one.
    pub plan: Option<Arc<Plan>>,
}

impl Assembly {
    /// From the first line of its log.
    pub fn begin(line: String) -> Result<Self> {
        let timeline = Timeline::begin(line)?;
        let register = Arc::new(Register::new(timeline.settings.clone()));

        Ok(Self {
            timeline,
            register,
            cycles: Vec::new(),
            terms: Vec::new(),
            recruitments: Vec::new(),
            favour: None,
            last_fixed: None,
            rolling: None,
            terms_as_rolled: Vec::new(),
            secrets: VecDeque::new(),
            terms_as_announced: Vec::new(),
            bookkeeper: Bookkeeper::default(),
            snapshots: Snapshots::default(),
        })
    }

    /// Takes in the next entry and its sealed lines, the salt left out.
    pub fn apply(&mut self, logged: Arc<Logged>, mut sealed: Vec<SealedLine>) -> Result<()> {
        let awaited_before = self.timeline.awaited.clone();
        let settings_before = self.timeline.settings.clone();
        self.timeline.append(logged.clone())?;

        let entry = &logged.entry;
        if !entry.event.is_sealed() && !sealed.is_empty() {
            return Err(lines_do_not_fit());
        }
        let census = Census::take_from(&entry.event, &mut sealed);

        match &entry.event {
            Event::Configured { settings, reread } => match reread {
                Some(turnover) => self.reread(entry.index, turnover, sealed)?,
                None if !settings.reads_like(&settings_before) => self.empty_register(),
                None => {}
            },
            Event::Enrolled(turnover) => self.enroll(entry.index, turnover, sealed)?,
            Event::Committed(commitment) => self.begin_cycle(commitment, &sealed)?,
            Event::Planned { .. } => self.keep_plan(sealed)?,
            Event::LettersAnnounced(letters) => self.fix_letters(&letters.register, sealed)?,
            Event::LettersDrawn { .. } => {
                let awaited = awaited_before.ok_or_else(lines_do_not_fit)?;
                self.add_mailing(&awaited, logged.leaf, sealed)?;
            }
            Event::Registered(_) => self.add_registrations(entry.index, sealed)?,
            Event::Announced {
                register,
                pool: Some(_),
                ..
            } => self.fix_pool(register, sealed)?,
            Event::Announced {
                register,
                secret_hash,
                ..
            } => self.fix_term(register, secret_hash.is_some(), &sealed)?,
            Event::Released { cycle, outcome, .. } => {
                let awaited = awaited_before.ok_or_else(lines_do_not_fit)?;
                self.add_term(*cycle, &awaited, outcome, sealed)?;
            }
            Event::Invited { cycle, term, .. }
            | Event::Replied { cycle, term, .. }
            | Event::Closed { cycle, term, .. }
            | Event::Substituted { cycle, term, .. }
            | Event::Corrected { cycle, term, .. } => {
                let (lines, key) = SealedLine::split_off_key(&sealed);
                let term = self.term_mut(*cycle, *term)?;
                change_seats(term, &entry.event, lines, entry.time)?;
                term.records_key = key.map(|key| (entry.index, key));
            }

            Event::Redated { .. } => {
                for term in &mut self.terms {
                    Arc::make_mut(term).redate(entry.time);
                }
            }

            Event::Revealed { .. } => drop(self.secrets.pop_front()),

            // These change the timeline alone.
            Event::Created { .. }
            | Event::Abandoned { .. }
            | Event::Restored(_)
            | Event::Witnessed { .. }
            | Event::Published { .. } => {}
        }
        self.keep_account(&entry.event, census)
    }

    fn empty_register(&mut self) {
        self.register = Arc::new(Register::new(self.timeline.settings.clone()));
        self.snapshots = Snapshots::default();
    }

    fn reread(&mut self, index: u64, claimed: &Turnover, sealed: Vec<SealedLine>) -> Result<()> {
        // A trial of this change must not leave its snapshots to the real state.
        self.snapshots = Snapshots::default();

        let settings = self.timeline.settings.clone();
        let turnover = Arc::make_mut(&mut self.register).reread(index, settings, sealed)?;
        check_turnover(turnover, claimed)
    }

    fn enroll(
        &mut self,
        index: u64,
        claimed: &Turnover,
        mut sealed: Vec<SealedLine>,
    ) -> Result<()> {
        let forgotten = self.forget_volunteers(&mut sealed)?;
        let turnover = Turnover {
            forgotten,
            ..Arc::make_mut(&mut self.register).apply(index, sealed)?
        };
        check_turnover(turnover, claimed)
    }

    fn begin_cycle(&mut self, commitment: &Commitment, sealed: &[SealedLine]) -> Result<()> {
        let &[SealedLine::Secret(secret)] = sealed else {
            return Err(lines_do_not_fit());
        };

        self.last_fixed = Some((self.register.moment(), commitment.register));
        self.secrets.push_back(secret);
        self.cycles.push(SealedCycle {
            view: self.view_for_new_cycle(commitment.register.day),
            plan: None,
        });
        Ok(())
    }

    fn keep_plan(&mut self, sealed: Vec<SealedLine>) -> Result<()> {
        let kind = TermKind::of(&self.timeline.latest_cycle()?.settings);
        let cycle = self.cycles.last_mut().ok_or_else(lines_do_not_fit)?;

        match (kind, <[_; 1]>::try_from(sealed)) {
            (TermKind::FromRegister, Ok([SealedLine::Plan(plan)])) => {
                cycle.plan = Some(Arc::new(plan));
            }
            (TermKind::Rolling, Ok([SealedLine::Reservoir(state)])) => {
                self.rolling = Some(Arc::new(state));
            }
            (TermKind::FromRegister | TermKind::Rolling | TermKind::FromVolunteers, _) => {
                return Err(lines_do_not_fit());
            }
        }
        Ok(())
    }

    pub(super) fn fix_term(
        &mut self,
        register: &FixedRegister,
        has_secret: bool,
        sealed: &[SealedLine],
    ) -> Result<()> {
        if has_secret {
            let &[SealedLine::Secret(secret)] = sealed else {
                return Err(lines_do_not_fit());
            };
            self.secrets.push_back(secret);
        }

        self.last_fixed = Some((self.register.moment(), *register));
        self.terms_as_announced = if has_secret {
            rest::recent(&self.terms).to_vec()
        } else {
            // Cooling off can reach back any number of terms.
            self.terms.clone()
        };
        Ok(())
    }

    fn add_term(
        &mut self,
        cycle: CycleNumber,
        awaited: &Awaited,
        outcome: &Outcome,
        sealed: Vec<SealedLine>,
    ) -> Result<()> {
        let (basis, members) = match TermKind::of(&self.timeline.cycle(cycle)?.settings) {
            TermKind::FromRegister => {
                let Ok([SealedLine::Panel { sites, members }]) = <[_; 1]>::try_from(sealed) else {
                    return Err(lines_do_not_fit());
                };
                (ListBasis::Sites(sites), members)
            }
            TermKind::Rolling => {
                let Ok(
                    [
                        SealedLine::Panel { sites, members },
                        SealedLine::Reservoir(state),
                        SealedLine::Ahead(ahead),
                    ],
                ) = <[_; 3]>::try_from(sealed)
                else {
                    return Err(lines_do_not_fit());
                };
                self.rolling = Some(Arc::new(state));
                (ListBasis::Rolled { sites, ahead }, members)
            }
            TermKind::FromVolunteers => self.picked(sealed)?,
        };

        let view = self.announced_view(awaited.register.day)?;
        let seed = self.seed(awaited, outcome)?;
        let is_rolled = matches!(basis, ListBasis::Rolled { .. });
        let mut term = Term::new(cycle, basis, view, seed, members);
        term.times = awaited.times;
        let term = Arc::new(term);

        if is_rolled {
            self.terms_as_rolled.clone_from(&self.terms_as_announced);
            self.terms_as_rolled.push(term.clone());
        }
        self.terms.push(term);
        Ok(())
    }

    fn term_mut(&mut self, cycle: CycleNumber, term: TermNumber) -> Result<&mut Term> {
        let position = self.timeline.position(TermId { cycle, term })?;
        let term = self.terms.get_mut(position).ok_or_else(lines_do_not_fit)?;
        Ok(Arc::make_mut(term))
    }

    /// The private half of a cycle.
    pub fn sealed_cycle(&self, cycle: &Cycle) -> Result<&SealedCycle> {
        let sealed = cycle
            .number()
            .index()
            .and_then(|index| self.cycles.get(index));
        sealed.ok_or_else(|| Error::internal("a cycle has no private half"))
    }

    /// The seed of the plan or term that `outcome` decides. It takes the newest secret: the
    /// announcement's if that has one, and otherwise the commitment's.
    pub(super) fn seed(&self, awaited: &Awaited, outcome: &Outcome) -> Result<Seed> {
        let missing = || Error::internal("a draw has no secret");
        let secret = self.secrets.back().ok_or_else(missing)?;
        Ok(outcome.seed(&awaited.entry, secret))
    }

    pub fn snapshot(&self, view: &View) -> Arc<Snapshot> {
        self.snapshots.get(&self.register, view)
    }

    /// Who could be drawn in a cycle that was committed now.
    pub(super) fn view_for_new_cycle(&self, day: Day) -> View {
        View::new(self.new_rules(), self.register.moment(), day)
    }

    /// Those of the settings in force.
    fn new_rules(&self) -> Arc<Rules> {
        let settings = self.timeline.settings.clone();

        // Without a plan, those who rest stay in the population, and the call lists pass them by.
        let cooling_off = if settings.is_planless() {
            BTreeSet::new()
        } else {
            let new_cycle = self.timeline.next_cycle_number();
            cooling_off(&self.terms, new_cycle, settings.cooling_off)
        };

        Arc::new(Rules {
            settings,
            cooling_off,
        })
    }

    /// Who can be drawn for the term that was last announced.
    pub(super) fn announced_view(&self, day: Day) -> Result<View> {
        let committed = &self.sealed_cycle(self.timeline.latest_cycle()?)?.view;
        let moment = self
            .last_fixed
            .map_or(committed.moment, |(moment, _)| moment);

        // A planless cycle's settings change between terms, but never while one is announced.
        let rules = if committed.rules.settings.is_planless() {
            self.new_rules()
        } else {
            committed.rules.clone()
        };
        Ok(View::new(rules, moment, day))
    }

    /// Who could be drawn if the next term were announced at `time`.
    pub fn next_view(&self, time: Time) -> View {
        self.next_view_on(self.timeline.next_day(time))
    }

    /// Who could be drawn for the next term, by their ages on `day`.
    pub(super) fn next_view_on(&self, day: Day) -> View {
        let keeps_rules =
            !self.timeline.is_between_cycles() && !self.timeline.settings.is_planless();

        match self.cycles.last() {
            Some(cycle) if keeps_rules => {
                View::new(cycle.view.rules.clone(), self.register.moment(), day)
            }
            _ => self.view_for_new_cycle(day),
        }
    }

    /// Who sits at a time, each with the position of their term.
    pub fn sitting_at(&self, time: Time) -> Vec<(usize, Seating)> {
        let mut sitting = Vec::new();
        for (position, term) in self.terms.iter().enumerate() {
            if self.timeline.tenure(position).includes(time) {
                let holders = term.holders_at(time).into_iter();
                sitting.extend(holders.map(|seating| (position, seating)));
            }
        }
        sitting
    }

    /// The position of the latest of these terms in which somebody holds a seat, and that seat.
    pub fn seat_of(&self, member: Member, positions: Range<usize>) -> Option<(usize, SeatIndex)> {
        positions.rev().find_map(|position| {
            let mut holders = self.terms[position].holders();
            let (seat, _) = holders.find(|&(_, holder)| holder == member)?;
            Some((position, seat))
        })
    }
}

fn check_turnover(turnover: Turnover, claimed: &Turnover) -> Result<()> {
    if turnover != *claimed || turnover.people > limits::PEOPLE {
        return Err(Malformed::OtherTurnover.into());
    }
    Ok(())
}

/// Takes in an entry about a term's seats, the key to its records left out.
pub(super) fn change_seats(
    term: &mut Term,
    event: &Event,
    sealed: &[SealedLine],
    time: Time,
) -> Result<()> {
    match event {
        Event::Invited { .. } => open_wave(term, sealed)?,
        Event::Replied { .. } => record_replies(term, sealed)?,
        Event::Closed { .. } => close_wave(term, sealed, time)?,
        Event::Substituted { .. } => substitute(term, sealed, time)?,
        Event::Corrected { .. } => correct(term, sealed, time)?,

        Event::Created { .. }
        | Event::Configured { .. }
        | Event::Enrolled(_)
        | Event::Committed(_)
        | Event::Planned { .. }
        | Event::LettersAnnounced(_)
        | Event::LettersDrawn { .. }
        | Event::Registered(_)
        | Event::Announced { .. }
        | Event::Released { .. }
        | Event::Abandoned { .. }
        | Event::Revealed { .. }
        | Event::Restored(_)
        | Event::Published { .. }
        | Event::Witnessed { .. }
        | Event::Redated { .. } => return Err(lines_do_not_fit()),
    }
    term.date_replies(time);
    Ok(())
}

fn open_wave(term: &mut Term, sealed: &[SealedLine]) -> Result<()> {
    let [SealedLine::Letters(letters)] = sealed else {
        return Err(lines_do_not_fit());
    };
    check_seats(term, letters)?;

    term.open_wave(letters);
    Ok(())
}

fn record_replies(term: &mut Term, sealed: &[SealedLine]) -> Result<()> {
    let [SealedLine::Replies(replies)] = sealed else {
        return Err(lines_do_not_fit());
    };

    term.record(replies);
    Ok(())
}

fn close_wave(term: &mut Term, sealed: &[SealedLine], time: Time) -> Result<()> {
    let [SealedLine::Seated(seatings)] = sealed else {
        return Err(lines_do_not_fit());
    };
    check_seats(term, seatings)?;

    term.close_wave();
    term.seat(seatings, time);
    Ok(())
}

fn substitute(term: &mut Term, sealed: &[SealedLine], time: Time) -> Result<()> {
    let [
        SealedLine::Departure { seat, reason, left },
        SealedLine::Seated(seatings),
    ] = sealed
    else {
        return Err(lines_do_not_fit());
    };
    if !term.has_seat(*seat) {
        return Err(lines_do_not_fit());
    }
    check_seats(term, seatings)?;

    term.vacate(*seat, *reason, left.unwrap_or(time));
    term.seat(seatings, time);
    Ok(())
}

fn correct(term: &mut Term, sealed: &[SealedLine], time: Time) -> Result<()> {
    let [line, SealedLine::Seated(seatings)] = sealed else {
        return Err(lines_do_not_fit());
    };
    check_seats(term, seatings)?;

    if let SealedLine::Replies(replies) = line {
        term.record(replies);
    } else if let &SealedLine::Reinstated((seat, _)) = line {
        term.undo_departure(seat);
    } else {
        return Err(lines_do_not_fit());
    }
    term.seat(seatings, time);
    Ok(())
}

fn check_seats(term: &Term, seatings: &[Seating]) -> Result<()> {
    if seatings.iter().all(|&(seat, _)| term.has_seat(seat)) {
        Ok(())
    } else {
        Err(lines_do_not_fit())
    }
}

pub(super) fn lines_do_not_fit() -> Error {
    Malformed::LinesDoNotFitEntry.into()
}
