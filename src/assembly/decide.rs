//! State and command in, change out. Every seat is decided here, for the daemon and the verifier alike.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::calls::Calls;
use super::command::{Change, Command};
use super::event::{Commitment, Day, Event, Fixed, Times, secret_hash};
use super::part::{Member, Part, Reason, Seating};
use super::register::View;
use super::reply::Reply;
use super::state::Assembly;
use super::term::Term;
use super::timeline::{Logged, Released};
use crate::error::{Code, Error, Result};
use crate::ledger::{Hash, Outcome, Seal, Source, tree};
use crate::limits;
use crate::numerals::grouped;
use crate::population::Site;
use crate::sortition::{Planner, Progress, Reseating, Seed};

fn public(event: Event) -> Result<Change> {
    Ok(Change {
        event,
        parts: Vec::new(),
    })
}

impl Assembly {
    /// Changes nothing. The timeline's rules have the last word when the event is written down.
    pub fn decide(&self, command: Command, time: i64, progress: &dyn Progress) -> Result<Change> {
        let cycle = self.timeline.cycle_number();
        match command {
            Command::Configure(settings) => public(Event::Configured {
                settings: *settings,
            }),
            Command::Enroll(turnover, parts) => Ok(Change {
                event: Event::Enrolled(turnover),
                parts,
            }),
            Command::Commit { secret, source } => self.commit(secret, source, time),
            Command::Resolve(outcome) => self.resolve(outcome, time, progress),
            Command::Announce {
                term,
                times,
                source,
            } => self.announce(term, times, source, time),
            Command::Invite {
                cycle,
                term,
                per_seat,
            } => self.invite(self.timeline.may_change_seats(cycle, term, time)?, per_seat),
            Command::Record {
                cycle,
                term,
                replies,
            } => self.record(self.timeline.may_change_seats(cycle, term, time)?, replies),
            Command::Close { cycle, term } => {
                self.close(self.timeline.may_change_seats(cycle, term, time)?)
            }
            Command::Substitute {
                cycle,
                term,
                seat,
                reason,
            } => self.substitute(
                self.timeline.may_change_seats(cycle, term, time)?,
                seat,
                reason,
            ),
            Command::Abandon {
                announcement_only,
                reason,
            } => {
                let next = self.timeline.cycle(0)?.released + 1;
                public(Event::Abandoned {
                    cycle,
                    term: announcement_only.then_some(next),
                    reason,
                })
            }
            Command::Reveal => public(Event::Revealed {
                cycle,
                secret: self.sealed(0)?.secret,
            }),
            Command::Restore(restoration) => public(Event::Restored(restoration)),
            Command::Publish(open) => public(Event::Published { public: open }),
        }
    }

    /// Whether these commands would all be taken, one after another.
    pub fn try_out(&self, commands: impl IntoIterator<Item = Command>, time: i64) -> Result<()> {
        let mut trial = self.clone();
        for command in commands {
            let Change { event, parts } = trial.decide(command, time, &())?;
            let seal = event.is_sealed().then_some(Seal {
                lines: 1,
                hash: Hash::default(),
            });
            trial.apply(
                Logged::read(trial.timeline.next_line(time, "", event, seal)?)?.into(),
                parts,
            )?;
        }
        Ok(())
    }

    fn fix(&self, view: &View, day: Day) -> Fixed {
        let (root, rows) = match self.fixed {
            Some((moment, root, rows)) if moment == view.moment => (root, rows),
            _ => {
                let leaves = self.register.leaves(view.moment);
                (tree::root_of(&leaves), leaves.len() as u64)
            }
        };
        Fixed {
            root,
            rows,
            day,
            eligible: self.snapshot(view).population.total(),
        }
    }

    fn commit(&self, secret: Hash, source: Source, time: i64) -> Result<Change> {
        self.timeline.may_commit()?;
        let (day, method) = (self.timeline.next_day(time), self.timeline.settings.method);
        let commitment = Commitment {
            cycle: self.timeline.cycle_number() + 1,
            settings: self.timeline.settings_entry,
            register: self.fix(&self.view_for_new_cycle(day), day),
            secret_hash: secret_hash(&secret),
            method,
            method_version: method.newest_version().number(),
            source,
        };
        Ok(Change {
            event: Event::Committed(commitment),
            parts: vec![Part::Secret(secret)],
        })
    }

    fn announce(
        &self,
        term: u32,
        times: Option<Times>,
        source: Source,
        time: i64,
    ) -> Result<Change> {
        self.timeline.may_announce(term, time)?;
        times
            .iter()
            .try_for_each(|times| self.timeline.must_be_due(term, times, time))?;
        let view = self.next_view(time);
        // A trial, so that a register too small is refused before anything is promised. Its people are thrown away.
        self.draw(
            &self.sites(term, &view, &Seed::default())?,
            &view,
            Seed::default(),
            view.moment,
            &self.terms,
        )?;
        let register = self.fix(&view, self.timeline.next_day(time));
        public(Event::Announced {
            cycle: self.timeline.cycle_number(),
            term,
            register,
            times,
            source,
        })
    }

    fn resolve(&self, outcome: Outcome, time: i64, progress: &dyn Progress) -> Result<Change> {
        let term = self
            .timeline
            .awaited
            .as_ref()
            .and_then(|awaited| awaited.term);
        let awaited = self.timeline.may_resolve(term, &outcome, time)?;
        let (sealed, cycle, settings) = (
            self.sealed(0)?,
            self.timeline.cycle_number(),
            &self.timeline.settings,
        );
        let seed = outcome.seed(&awaited.entry, &sealed.secret);
        let Some(term) = term else {
            let committed = self.snapshot(&sealed.view);
            let planner = Planner::new(
                &committed.population,
                settings.method,
                crate::sortition::Version::First,
                &settings.panel_sizes,
                settings.serves,
                progress,
            )?;
            return Ok(Change {
                event: Event::Planned { cycle, outcome },
                parts: vec![Part::Plan(planner.plan(&seed, progress)?)],
            });
        };
        let view = self.announced_view(awaited.register.day)?;
        let sites = self.sites(term, &view, &seed)?;
        let stuck = |error: Error| {
            let cure: String = "too many have left since the announcement: give it up with `allot abandon --announcement`".into();
            error.with_cure(cure)
        };
        let members = self
            .draw(&sites, &view, seed, self.register.moment(), &self.terms)
            .map_err(stuck)?;
        let (as_announced, drawn) = (
            self.draw(&sites, &view, seed, view.moment, &self.terms_as_announced)?,
            BTreeSet::from_iter(&members),
        );
        let passed_over = as_announced
            .iter()
            .filter(|member| !drawn.contains(member))
            .count() as u32;
        Ok(Change {
            event: Event::Released {
                cycle,
                term,
                outcome,
                passed_over,
            },
            parts: vec![Part::Panel { sites, members }],
        })
    }

    /// The term's planned seats, moved onto the register of its day.
    fn sites(&self, term: u32, view: &View, seed: &Seed) -> Result<Vec<Site>> {
        let sealed = self.sealed(0)?;
        let plan = sealed
            .plan
            .as_ref()
            .ok_or_else(|| Error::internal("a term is drawn without a plan"))?;
        let (committed, today) = (self.snapshot(&sealed.view), self.snapshot(view));
        if today.population.total() == 0 {
            return Err(Error::worded(
                Code::TooFewPeople,
                "nobody in the register is eligible",
                "enroll today's register with `allot enroll --replace`",
            ));
        }
        let seats = self.timeline.settings.seats();
        Ok(Reseating::new(
            crate::sortition::Version::First,
            plan,
            &committed.population,
            &today.population,
            &self.register.profiles,
            seats,
        )
        .seats(term as usize - 1, seed))
    }

    /// Who is available is judged by the register at `moment`, and by these earlier terms.
    fn draw(
        &self,
        sites: &[Site],
        view: &View,
        seed: Seed,
        moment: u32,
        terms: &[Arc<Term>],
    ) -> Result<Vec<Member>> {
        Calls::new(
            &self.register,
            moment,
            &self.snapshot(view),
            terms,
            self.timeline.cycle_number(),
            terms.len(),
        )
        .draw(seed, sites)
    }

    fn call(
        &self,
        position: usize,
        call: impl FnOnce(Calls<'_>) -> Result<Vec<Seating>>,
    ) -> Result<Vec<Seating>> {
        let (term, register) = (&self.terms[position], &self.register);
        call(Calls::new(
            register,
            register.moment(),
            &self.snapshot(&term.view),
            &self.terms,
            term.cycle,
            position,
        ))
    }

    fn invite(&self, position: usize, per_seat: u32) -> Result<Change> {
        let public = &self.timeline.terms[position];
        public.may_invite()?;
        let vacant = if public.waves == 0 {
            public.seats
        } else {
            public.vacant
        };
        if !(1..=limits::LETTERS_A_WAVE).contains(&(u64::from(per_seat) * u64::from(vacant))) {
            let cause = format!(
                "a wave has from 1 to {} letters, not {per_seat} for each of {vacant} seats",
                grouped(limits::LETTERS_A_WAVE)
            );
            return Err(Error::worded(
                Code::InvalidArgument,
                cause,
                "give another acceptance rate or number of letters a seat",
            ));
        }
        let letters = self.call(position, |calls| {
            calls.wave(&self.terms[position], per_seat)
        })?;
        if letters.is_empty() {
            let cause = "everybody who could take a vacant seat of this term has been invited";
            return Err(Error::worded(
                Code::TooFewPeople,
                cause,
                "the seats stay vacant; later terms draw on the register of their day",
            ));
        }
        let Released {
            cycle, term, waves, ..
        } = *public;
        let event = Event::Invited {
            cycle,
            term,
            wave: waves + 1,
            per_seat,
            letters: letters.len() as u32,
        };
        Ok(Change {
            event,
            parts: vec![Part::Letters(letters)],
        })
    }

    /// Checks one reply after another: whether each would change anything, or why it cannot be taken.
    pub fn reply_check(
        &self,
        position: usize,
    ) -> impl Fn(Member, Reply) -> Result<bool, &'static str> {
        let (public, term) = (&self.timeline.terms[position], &self.terms[position]);
        let letters: BTreeMap<_, _> = term
            .letters
            .iter()
            .map(|letter| (letter.member, letter))
            .collect();
        move |member, reply| {
            let letter = letters
                .get(&member)
                .ok_or("this person has no invitation for this term")?;
            match letter.reply {
                same if same == Some(reply) => Ok(false),
                _ if public.wave_open && letter.wave == public.waves => Ok(true),
                Some(Reply::Accepted) if term.served().all(|(_, holder)| holder != member) => {
                    Ok(true)
                }
                Some(Reply::Accepted) => {
                    Err("this person took a seat, so their leaving is a substitution")
                }
                _ => Err("this person's wave is closed"),
            }
        }
    }

    fn record(&self, position: usize, replies: Vec<(Member, Reply)>) -> Result<Change> {
        let check = self.reply_check(position);
        for &(member, reply) in &replies {
            check(member, reply).map_err(|cause| {
                Error::worded(
                    Code::InvalidArgument,
                    cause,
                    "`allot letters` lists the invitations",
                )
            })?;
        }
        let Released { cycle, term, .. } = self.timeline.terms[position];
        Ok(Change {
            event: Event::Replied {
                cycle,
                term,
                replies: replies.len() as u32,
            },
            parts: vec![Part::Replies(replies)],
        })
    }

    fn close(&self, position: usize) -> Result<Change> {
        let public = &self.timeline.terms[position];
        public.may_close()?;
        let seatings = self.call(position, |calls| calls.seatings(&self.terms[position]))?;
        let Released {
            cycle,
            term,
            waves: wave,
            vacant,
            ..
        } = *public;
        let event = Event::Closed {
            cycle,
            term,
            wave,
            vacant: vacant - seatings.len() as u32,
        };
        Ok(Change {
            event,
            parts: vec![Part::Seated(seatings)],
        })
    }

    fn substitute(&self, position: usize, seat: u32, reason: Reason) -> Result<Change> {
        let Released {
            cycle,
            term,
            wave_open,
            ..
        } = self.timeline.terms[position];
        let mut after = Term::clone(&self.terms[position]);
        if after.seated.get(seat as usize).is_none_or(Option::is_none) {
            let cause = format!("nobody holds seat {} of term {term}", u64::from(seat) + 1);
            return Err(Error::worded(
                Code::NotFound,
                cause,
                "`allot panel --seated` lists the seats",
            ));
        }
        after.vacate(seat, reason, 0);
        // While a wave is open, seating anybody would favour whoever has replied fastest.
        let seatings = if wave_open {
            Vec::new()
        } else {
            self.call(position, |calls| calls.seatings(&after))?
        };
        let event = Event::Substituted {
            cycle,
            term,
            vacant: after.vacant() - seatings.len() as u32,
        };
        Ok(Change {
            event,
            parts: vec![Part::Departure { seat, reason }, Part::Seated(seatings)],
        })
    }
}
