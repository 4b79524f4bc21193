//! Filling a released term's seats: waves of letters, replies and substitutes.

use std::collections::{BTreeMap, BTreeSet};

use crate::assembly::call_lists::{CallLists, TermContext};
use crate::assembly::command::{Change, SeatsCommand};
use crate::assembly::corrections::YesAfterClosing;
use crate::assembly::event::Event;
use crate::assembly::member::{DepartureReason, Member, Seating};
use crate::assembly::register::Moment;
use crate::assembly::reply::Reply;
use crate::assembly::sealed::SealedLine;
use crate::assembly::state::Assembly;
use crate::assembly::term::{Term, TermKind};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::assembly::{ReplyRefusal, SeatsRefusal};
use crate::limits;
use crate::numbering::{SeatIndex, TermId, Time, WaveNumber};

impl Assembly {
    pub(super) fn change_seats(
        &self,
        term: TermId,
        command: SeatsCommand,
        now: Time,
    ) -> Result<Change> {
        let position = self.timeline.may_change_seats(term, now)?;

        match command {
            SeatsCommand::Invite { per_seat } => self.invite(position, per_seat),
            SeatsCommand::Record(replies) => self.record(position, replies),
            SeatsCommand::Close => self.close(position),
            SeatsCommand::Substitute { seat, reason, left } => {
                self.substitute(position, seat, reason, left, now)
            }
            SeatsCommand::Reinstate(member) => self.reinstate(position, member),
        }
    }

    fn invite(&self, position: usize, per_seat: u32) -> Result<Change> {
        let public = &self.timeline.terms[position];
        public.may_invite()?;
        public.may_send(per_seat)?;

        // The first wave is for every seat.
        let seats = if public.waves == 0 {
            public.seats
        } else {
            public.vacant
        };
        let wanted = u64::from(per_seat) * u64::from(seats);
        if !(1..=limits::LETTERS_A_WAVE).contains(&wanted) {
            return Err(SeatsRefusal::WaveSize { per_seat, seats }.into());
        }

        let term = &self.terms[position];
        let letters = self.with_call_lists(position, |lists| lists.next_wave(term, per_seat))?;
        if letters.is_empty() {
            return Err(SeatsRefusal::EverybodyInvited.into());
        }

        Ok(Change {
            event: Event::Invited {
                cycle: public.id.cycle,
                term: public.id.term,
                wave: WaveNumber::after(public.waves),
                per_seat,
                letters: letters.len().to_u32(),
                counts: None,
            },
            sealed: vec![SealedLine::Letters(letters)],
        })
    }

    /// Gives a check for replies to a term: whether one is news, or why it cannot be taken.
    pub fn reply_check(
        &self,
        position: usize,
    ) -> impl Fn(Member, Reply) -> Result<bool, ReplyRefusal> {
        let open_wave = self.timeline.terms[position].open_wave;
        let term = &self.terms[position];
        let letters: BTreeMap<_, _> = term
            .letters
            .iter()
            .map(|letter| (letter.member, letter))
            .collect();
        let served: BTreeSet<Member> = term.served().map(|(_, member)| member).collect();
        let has_vacancy = term.vacant() > 0;

        move |member, reply| {
            let letter = letters.get(&member).ok_or(ReplyRefusal::NotInvited)?;
            if letter.reply == Some(reply) {
                return Ok(false);
            }
            if open_wave == Some(letter.wave) {
                return Ok(true);
            }

            if served.contains(&member) {
                return Err(ReplyRefusal::TookASeat);
            }

            // Only a yes can seat somebody, so only a yes is bounded once its wave is closed.
            if reply != Reply::Accepted {
                return Ok(true);
            }
            match term.corrections.kind_of_yes(member) {
                YesAfterClosing::Late if !has_vacancy => Err(ReplyRefusal::LateAndAllFilled),
                YesAfterClosing::Restored if term.corrections.restored.contains(&member) => {
                    Err(ReplyRefusal::RestoredBefore)
                }
                YesAfterClosing::Late | YesAfterClosing::Restored => Ok(true),
            }
        }
    }

    fn record(&self, position: usize, replies: Vec<(Member, Reply)>) -> Result<Change> {
        let check = self.reply_check(position);
        for &(member, reply) in &replies {
            check(member, reply).map_err(SeatsRefusal::Reply)?;
        }

        if let Some(correction) = self.correct_replies(position, &replies)? {
            return Ok(correction);
        }

        let TermId { cycle, term } = self.timeline.terms[position].id;
        Ok(Change {
            event: Event::Replied {
                cycle,
                term,
                replies: replies.len().to_u32(),
            },
            sealed: vec![SealedLine::Replies(replies)],
        })
    }

    fn close(&self, position: usize) -> Result<Change> {
        let public = &self.timeline.terms[position];
        let wave = public.wave_to_close()?;

        let term = &self.terms[position];
        let seatings = self.with_call_lists(position, |lists| lists.fill_vacancies(term))?;

        Ok(Change {
            event: Event::Closed {
                cycle: public.id.cycle,
                term: public.id.term,
                wave,
                vacant: public.vacant - seatings.len().to_u32(),
                counts: None,
            },
            sealed: vec![SealedLine::Seated(seatings)],
        })
    }

    fn substitute(
        &self,
        position: usize,
        seat: SeatIndex,
        reason: DepartureReason,
        left: Option<Time>,
        now: Time,
    ) -> Result<Change> {
        let public = &self.timeline.terms[position];
        let TermId { cycle, term } = public.id;
        let Some(leaver) = self.terms[position].holder(seat) else {
            return Err(SeatsRefusal::NobodyHolds { term, seat }.into());
        };
        if let Some(left) = left {
            self.check_time_of_leaving(position, (seat, leaver), left, now)?;
        }

        let mut vacated = Term::clone(&self.terms[position]);
        vacated.vacate(seat, reason, left.unwrap_or(now));

        // While a wave is open, seating anybody would favour whoever has replied fastest.
        let seatings = match public.open_wave {
            Some(_) => Vec::new(),
            None => self.with_call_lists(position, |lists| lists.fill_vacancies(&vacated))?,
        };

        let vacant = vacated.vacant() - seatings.len().to_u32();
        Ok(Change {
            event: Event::Substituted {
                cycle,
                term,
                vacant,
                counts: None,
            },
            sealed: vec![
                SealedLine::Departure { seat, reason, left },
                SealedLine::Seated(seatings),
            ],
        })
    }

    /// The time has no part in who succeeds. It only has to lie within the member's time in office.
    fn check_time_of_leaving(
        &self,
        position: usize,
        leaver: Seating,
        left: Time,
        now: Time,
    ) -> Result<()> {
        let released = self.timeline.terms[position].time;
        let since = self.terms[position].seated_since(leaver);
        let since = since.unwrap_or(released);

        if left > now {
            return Err(SeatsRefusal::LeavesInFuture.into());
        }
        if left < since {
            let since = self.timeline.local(since);
            return Err(SeatsRefusal::LeftBeforeSeated { since }.into());
        }
        Ok(())
    }

    /// A released term's call lists, with who is available today.
    pub(in crate::assembly) fn with_call_lists<T>(
        &self,
        position: usize,
        call: impl FnOnce(CallLists<'_>) -> Result<T>,
    ) -> Result<T> {
        self.with_call_lists_at(position, self.register.moment(), call)
    }

    /// The same, with who was in the register at `moment`.
    pub(in crate::assembly) fn with_call_lists_at<T>(
        &self,
        position: usize,
        moment: Moment,
        call: impl FnOnce(CallLists<'_>) -> Result<T>,
    ) -> Result<T> {
        let term = &self.terms[position];
        let cycle = self.timeline.cycle(term.cycle)?;
        let context = TermContext {
            cycle: cycle.number(),
            version: cycle.version,
            kind: TermKind::of(&cycle.settings),
            terms: &self.terms,
            position,
            seats: term.drawn.len(),
            times: term.times.filter(|_| cycle.is_planless()),
        };

        let snapshot = self.snapshot(&term.view);
        call(CallLists::new(&self.register, moment, &snapshot, context))
    }
}
