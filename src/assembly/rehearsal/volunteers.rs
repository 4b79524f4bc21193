//! A rehearsed cycle of terms from volunteers: letters, pool, tickets and confirmation.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::answering::{Answering, Habits, happens};
use super::funnel::{Chances, Funnel, TermFunnel, Turnouts};
use super::terms::CYCLE;
use super::{Rehearsal, RehearsedCycle, seed_of};
use crate::assembly::account::{Account, Line, in_seats, values_by_feature};
use crate::assembly::call_lists::{CallLists, TermContext};
use crate::assembly::census::Census;
use crate::assembly::member::Member;
use crate::assembly::recruiting::name_alternates;
use crate::assembly::register::Snapshot;
use crate::assembly::sealed::{Favour, Origin, TermPool, TicketList};
use crate::assembly::term::{ListBasis, Term, TermKind};
use crate::assembly::volunteering::Volunteering;
use crate::assembly::volunteers::{ClosedPool, MailingDraw, PoolBasis, Volunteer};
use crate::convert::Convert;
use crate::error::Result;
use crate::error::setup::SetupRefusal;
use crate::error::volunteers::Impasse;
use crate::limits;
use crate::sortition::{Method, Progress, Seed, Stream};

/// Each further mailing doubles a term's letters. A council would give up before this many.
const MOST_MAILINGS: u32 = 8;

/// One draw of the cycle, as far as it has come.
struct Run<'a> {
    rehearsal: &'a Rehearsal,
    rules: &'a Volunteering,
    habits: &'a Habits<'a>,
    account: Account,
    /// Only those that can still keep anybody from a seat, since each holds its tickets.
    recent: Vec<Arc<Term>>,
    /// Of the terms by which `favour` goes, the current one last.
    turnouts: Vec<Turnouts>,
    panels: Vec<Vec<Member>>,
    waves: u32,
    funnel: Funnel,
}

/// What a term's mailings have brought.
#[derive(Default)]
struct Recruited {
    letters: u64,
    mailings: u32,
    volunteers: Vec<Volunteer>,
}

impl Rehearsal {
    /// Draws the cycle `draws` times, for settings that have `[volunteers]`.
    pub fn run_volunteers(
        &self,
        seed: u64,
        draws: u32,
        habits: &Habits,
        progress: &dyn Progress,
    ) -> Result<Vec<RehearsedCycle>> {
        let terms = self.settings.panel_sizes.len();
        let finished = AtomicU64::new(0);

        let rehearse = |draw: u32| {
            let seed = seed_of(seed, "draw", draw);
            let mut run = Run::new(self, habits)?;

            for position in 0..terms {
                run.hold_term(&Stream::derive_seed(&seed, "term", position.to_u64()))?;

                let done = finished.fetch_add(1, Ordering::Relaxed) + 1;
                progress.report("terms", done, u64::from(draws) * terms.to_u64());
            }
            Ok(run.finish())
        };

        // The first refusal in order, so that it too depends on the seed alone.
        let cycles: Vec<Result<_>> = (0..draws).into_par_iter().map(rehearse).collect();
        cycles.into_iter().collect()
    }
}

impl<'a> Run<'a> {
    fn new(rehearsal: &'a Rehearsal, habits: &'a Habits<'a>) -> Result<Self> {
        Ok(Self {
            rehearsal,
            rules: rehearsal.volunteering()?,
            habits,
            account: Account::default(),
            recent: Vec::new(),
            turnouts: Vec::new(),
            panels: Vec::new(),
            waves: 0,
            funnel: Funnel::default(),
        })
    }

    fn finish(self) -> RehearsedCycle {
        RehearsedCycle {
            panels: self.panels,
            letters: self.funnel.terms.iter().map(|term| term.letters).sum(),
            waves: self.waves,
            funnel: self.funnel,
            #[cfg(feature = "internals")]
            greatest_move: None,
        }
    }

    fn hold_term(&mut self, seed: &Seed) -> Result<()> {
        let snapshot = self.rehearsal.snapshot(self.panels.len());
        let (recruited, mut pool) = self.recruit(&snapshot, seed)?;

        let tickets_seed = Stream::derive_seed(seed, "tickets", 0);
        let list = TicketList::find(&mut pool, self.rules, tickets_seed, &())?;
        let checked = list.check(&pool, self.rules)?;
        let closed = Arc::new(ClosedPool { pool, list });

        let term = self.pick_and_confirm(&closed, &snapshot, seed)?;
        let members = Vec::from_iter(term.holders().map(|(_, member)| member));

        let pool = &closed.pool;
        let seated = pool.holdings(&members);
        self.account.add(seated.lines(&pool.census));
        if let Some(turnouts) = self.turnouts.last() {
            self.funnel.count_groups(pool, &checked, turnouts, &seated);
        }
        self.funnel.terms.push(TermFunnel {
            letters: recruited.letters,
            mailings: recruited.mailings,
            volunteers: pool.volunteers.len(),
            shares_gave: pool.seats_given(Origin::Share),
            account_gave: pool.seats_given(Origin::Account),
            chances: Chances::of(pool, &checked),
            panel_off: seats_off(seated.lines(&pool.census)),
            so_far_off: seats_off(self.account.lines()),
        });

        self.panels.push(members);
        self.waves += term.waves;
        push_keeping(&mut self.recent, Arc::new(term), limits::TERMS);
        Ok(())
    }

    /// Sends letters until the pool has a panel. Before shares give way, one more mailing is tried.
    fn recruit(&mut self, snapshot: &Snapshot, seed: &Seed) -> Result<(Recruited, TermPool)> {
        let (rehearsal, position) = (self.rehearsal, self.panels.len());
        let stream = Stream::derived(seed, "answers", 0);
        let mut answering = rehearsal.answering(position, snapshot, self.habits, stream)?;

        let context = self.context();
        let lists = CallLists::new(&rehearsal.register, snapshot.view.moment, snapshot, context);
        let mut draw = MailingDraw {
            version: context.version,
            register: &rehearsal.register,
            snapshot,
            passed_over: lists.could_not_sit(),
        };

        let mut recruited = Recruited::default();
        self.mail(&mut draw, &mut answering, &mut recruited, seed);
        let pool = loop {
            let mut pool = TermPool::new(
                &rehearsal.settings,
                self.rules,
                answering.census.clone(),
                &self.account,
                self.seats(),
                &recruited.volunteers,
            );
            let is_last = self.next_letters(&draw, &recruited) == 0;
            let may_give_way = is_last || recruited.mailings > 1;

            match pool.give_way(&()) {
                Ok(()) if may_give_way || pool.seats_given(Origin::Share) == 0 => break pool,
                Err(large @ Impasse::TooLarge { .. }) => return Err(large.into()),
                Err(_) if is_last => return Err(recruited.no_panel(position).into()),
                Ok(()) | Err(_) => self.mail(&mut draw, &mut answering, &mut recruited, seed),
            }
        };

        for (feature, answers) in answering.invented {
            *self.funnel.invented.entry(feature).or_default() += answers;
        }
        Ok((recruited, pool))
    }

    fn next_letters(&self, draw: &MailingDraw, recruited: &Recruited) -> u32 {
        let wanted = match recruited.mailings {
            0 => self.rules.letters.map_or(u64::MAX, u64::from),
            MOST_MAILINGS.. => 0,
            _ => recruited.letters,
        };

        let allowed = u64::from(limits::LETTERS_A_TERM) - recruited.letters;
        wanted.min(allowed).min(draw.free()).to_u32()
    }

    fn mail(
        &mut self,
        draw: &mut MailingDraw,
        answering: &mut Answering,
        recruited: &mut Recruited,
        seed: &Seed,
    ) {
        let favour = self.rules.favour.then(|| self.favour(draw.snapshot));
        if recruited.mailings == 0 {
            push_keeping(
                &mut self.turnouts,
                Turnouts::new(),
                Favour::TERMS_OF_TURNOUT,
            );
        }

        let seed = Stream::derive_seed(seed, "mailing", recruited.mailings.into());
        let letters = match self.next_letters(draw, recruited) {
            0 => Vec::new(),
            letters => draw.draw(letters, favour.as_ref(), &seed, &()).letters,
        };
        recruited.mailings += 1;
        recruited.letters += letters.len().to_u64();

        let current = self.turnouts.len() - 1;
        for &member in &letters {
            let volunteer = answering.answer(member);

            let values = values_by_feature(draw.register, &draw.snapshot.view, member);
            for value in values.into_iter().flatten() {
                let turnout = self.turnouts[current].entry(value).or_default();
                turnout.letters += 1;
                turnout.volunteers += u64::from(volunteer.is_some());
            }
            recruited.volunteers.extend(volunteer);
        }

        recruited.volunteers.sort_by_key(|one| one.member);
        draw.passed_over.extend(letters);
    }

    fn favour(&self, snapshot: &Snapshot) -> Favour {
        let mut sums = Turnouts::new();
        for (value, turnout) in self.turnouts.iter().flatten() {
            let sum = sums.entry(value.clone()).or_default();
            sum.letters += turnout.letters;
            sum.volunteers += turnout.volunteers;
        }
        Favour::new(&Census::of(snapshot), &self.account, self.seats(), &sums)
    }

    fn pick_and_confirm(
        &self,
        closed: &Arc<ClosedPool>,
        snapshot: &Snapshot,
        seed: &Seed,
    ) -> Result<Term> {
        let mut stream = Stream::derived(seed, "pick", 0);
        let tickets = &closed.list.tickets;
        let ticket = tickets[stream.index_below(tickets.len())].iter();
        let mut members = Vec::from_iter(ticket.map(|&place| closed.pool.volunteers[place]));
        stream.shuffle(&mut members);

        let mut basis = PoolBasis {
            closed: closed.clone(),
            alternates: Vec::new(),
            forgotten: BTreeSet::new(),
        };
        let register = &self.rehearsal.register;
        let lists = CallLists::new(register, snapshot.view.moment, snapshot, self.context());
        basis.alternates = name_alternates(&basis, &lists, &members, self.rules.alternates, seed)?;

        let basis = ListBasis::Pool(basis);
        let mut term = Term::new(CYCLE, basis, snapshot.view.clone(), *seed, members);

        let confirms = |_| !happens(self.habits.drop_out_percent, &mut stream);
        self.rehearsal
            .hold_waves(&mut term, snapshot, self.context(), 1, confirms)?;
        Ok(term)
    }

    fn seats(&self) -> u32 {
        self.rehearsal.settings.panel_sizes[self.panels.len()]
    }

    fn context(&self) -> TermContext<'_> {
        TermContext {
            cycle: CYCLE,
            version: Method::Volunteers.newest_version(),
            kind: TermKind::FromVolunteers,
            terms: &self.recent,
            position: self.recent.len(),
            seats: self.seats().to_usize(),
            times: None,
        }
    }
}

impl Recruited {
    fn no_panel(&self, position: usize) -> SetupRefusal {
        SetupRefusal::NoPanel {
            term: position.to_u64() + 1,
            letters: self.letters,
            volunteers: self.volunteers.len().to_u64(),
        }
    }
}

fn seats_off<'a>(lines: impl Iterator<Item = Line<'a>>) -> f64 {
    let gaps = lines.map(|line| line.balance.owed().abs());
    in_seats(gaps.max().unwrap_or(0))
}

fn push_keeping<T>(latest: &mut Vec<T>, item: T, most: usize) {
    latest.push(item);
    latest.drain(..latest.len().saturating_sub(most));
}
