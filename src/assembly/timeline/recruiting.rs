//! What the public log knows of letters, registrations and pools, and which may come next.

use super::{Awaited, Timeline, ensure};
use crate::assembly::counts::Headcount;
use crate::assembly::event::{LettersAnnouncement, PoolSummary, Registering};
use crate::assembly::retention::Period;
use crate::assembly::settings::Settings;
use crate::assembly::volunteering::Volunteering;
use crate::assembly::volunteers::ticket_number;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::assembly::Malformed;
use crate::error::volunteers::{Forgery, VolunteersRefusal};
use crate::ledger::{Outcome, Source};
use crate::limits;
use crate::numbering::{TermId, TermNumber, Time};
use crate::steps::Decision;

/// A reply that slips in before the daemon has got round to closing does not keep the pool open.
const SECONDS_TO_CLOSE: i64 = 10;

/// What everybody may know of one term's search for volunteers.
#[derive(Clone)]
pub struct RecruitmentStatus {
    pub id: TermId,
    pub mailings: u32,
    pub letters: u32,
    /// Those of its first mailing.
    pub(super) first_letters: u32,
    /// For each mailing, the people from whom it was drawn.
    pub(super) fields: Vec<Headcount>,
    /// For how long the settings kept its pool open, as they stood at the closing.
    pub(super) open_period: Option<Period>,
    /// The log index of the entry that drew the last of its letters.
    pub(super) last_mailing: u64,
    /// That of its latest registrations, or of an abandoned closing.
    last_change: u64,
    /// People who have answered, whether yes or no.
    pub replies: u32,
    pub corrections: u32,
    /// How often settings that bear on the lottery were changed while its pool was open.
    changes_of_rules: u32,
    /// The log index of the announcement that closed its pool, unless that was abandoned.
    pub closing: Option<u64>,
    pub end: Option<RecruitmentEnd>,
}

#[derive(Clone, Copy)]
pub enum RecruitmentEnd {
    /// Its panel is the term at this position.
    Released(usize),
    /// The entry with this log index gave up its cycle.
    Abandoned(u64),
}

/// What every reader of the log should know of a term from volunteers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RecruitmentNotice {
    /// Whoever changed them could see who had volunteered.
    RulesChanged {
        times: u32,
    },
    SharesGaveWay {
        seats: u32,
    },
}

impl Timeline {
    /// The settings in force, if they draw terms from volunteers.
    pub fn volunteering(&self) -> Result<&Volunteering> {
        let assembly = self.name().to_owned();
        let rules = self.settings.volunteers.as_ref();
        Ok(rules.ok_or(VolunteersRefusal::NotFromVolunteers { assembly })?)
    }

    /// That of the next term, from its first letters until its release.
    pub fn current_recruitment(&self) -> Option<&RecruitmentStatus> {
        self.recruitments.last().filter(|last| last.end.is_none())
    }

    /// The recruitment of a term, if it must be open to registrations.
    pub fn must_be_open(&self, term: TermId) -> Result<&RecruitmentStatus> {
        self.volunteering()?;

        let assembly = self.name().to_owned();
        let latest = self.recruitments.iter().rfind(|one| one.id == term);
        let term = term.term;
        let found = latest.ok_or(VolunteersRefusal::NoLettersYet { assembly, term })?;

        ensure(
            found.closing.is_none() && found.end.is_none(),
            VolunteersRefusal::PoolClosed { term },
        )?;
        Ok(found)
    }

    /// The earliest time at which the current pool may close, if the settings give one.
    pub fn open_until(&self) -> Option<Time> {
        let period = self.settings.volunteers.as_ref()?.open_period()?;
        let last_letters = self.date_of(self.current_recruitment()?.last_mailing)?;
        Some(period.after(last_letters))
    }

    /// Whether, by the schedule, the next term starts before its pool may close.
    pub fn starts_before_pool_closes(&self) -> bool {
        let period = self
            .settings
            .volunteers
            .as_ref()
            .and_then(Volunteering::open_period);
        let both = period.zip(self.next_term_times());
        both.is_some_and(|(period, times)| period.after(times.due) > times.starts)
    }

    /// When the daemon may close the current pool unasked. It may not if the pool has changed since
    /// then: it would close at the first late reply that makes a panel possible, and so the order of
    /// typing would choose a member.
    pub fn closes_unasked_at(&self) -> Option<Time> {
        let until = self.open_until()?;
        let changed = self.date_of(self.current_recruitment()?.last_change)?;
        (changed <= until.plus_seconds(SECONDS_TO_CLOSE)).then_some(until)
    }

    /// What the announcement at this log index says of its pool.
    pub fn pool_summary(&self, index: u64) -> Option<&PoolSummary> {
        self.log.get(index.to_usize())?.entry.event.pool()
    }

    pub fn may_mail(&self, term: TermNumber) -> Result<()> {
        self.volunteering()?;

        let id = TermId {
            cycle: self.latest_cycle()?.number(),
            term,
        };
        let is_closed =
            self.awaited_decision() == Some(Decision::Term(term)) || self.position(id).is_ok();
        ensure(!is_closed, VolunteersRefusal::PoolClosed { term })?;
        self.may_announce(term)
    }

    pub(super) fn check_letters(&self, letters: &LettersAnnouncement, time: Time) -> Result<()> {
        self.may_mail(letters.term)?;
        self.check_announcement(letters.term, &letters.register, letters.times, time)?;
        self.check_term_secret(Some(letters.secret_hash))?;

        let (mailings, sent) = self
            .current_recruitment()
            .map_or((0, 0), |current| (current.mailings, current.letters));
        ensure(
            letters.mailing == mailings + 1
                && u64::from(letters.letters) <= letters.register.eligible,
            Forgery::OtherMailing,
        )?;
        ensure(
            (1..=limits::LETTERS_A_TERM - sent).contains(&letters.letters),
            VolunteersRefusal::LettersOutOfRange { sent },
        )?;

        // An authority has drawn its sample already.
        if self.volunteering()?.is_drawn_elsewhere() {
            return ensure(letters.source == Source::Local, Malformed::OtherSource);
        }
        self.may_await(&letters.source, time)
    }

    pub(super) fn check_registering(&self, registering: &Registering) -> Result<()> {
        let Registering { cycle, term, .. } = *registering;
        let open = self.must_be_open(TermId { cycle, term })?;

        let most = u64::from(open.letters) * limits::PEOPLE_AT_AN_ADDRESS;
        let count = registering.count();
        let replies = u64::from(open.replies) + u64::from(registering.replies);
        ensure(
            count > 0
                && replies <= most
                && u64::from(registering.corrections) <= open.replies.into()
                && u64::from(registering.without_code) <= count,
            Forgery::UnfitRegistrations,
        )
    }

    pub fn may_close_pool(&self, term: TermNumber, time: Time) -> Result<&RecruitmentStatus> {
        self.volunteering()?;
        self.may_announce(term)?;

        let cycle = self.latest_cycle()?.number();
        let open = self.must_be_open(TermId { cycle, term })?;
        if let Some(until) = self.open_until().filter(|&until| time < until) {
            let until = self.local(until);
            return Err(VolunteersRefusal::StaysOpen { term, until }.into());
        }
        Ok(open)
    }

    /// A term from volunteers is announced only by closing its pool. That cannot be undone, so
    /// merely asking for the term does not do it.
    pub fn must_not_need_a_pool(&self, term: TermNumber) -> Result<()> {
        let assembly = self.name().to_owned();
        let refusal = match self.current_recruitment() {
            Some(_) => VolunteersRefusal::PoolNotClosed { assembly, term },
            None => VolunteersRefusal::NoLettersYet { assembly, term },
        };
        ensure(self.settings.volunteers.is_none(), refusal)
    }

    /// An announcement has a pool exactly if its term is from volunteers.
    pub(super) fn check_pool(
        &self,
        term: TermNumber,
        pool: Option<&PoolSummary>,
        time: Time,
    ) -> Result<()> {
        let (rules, pool) = match (&self.settings.volunteers, pool) {
            (Some(rules), Some(pool)) => (rules, pool),
            (None, None) => return Ok(()),
            (Some(_), None) | (None, Some(_)) => return Err(Forgery::OtherKindOfTerm.into()),
        };

        let open = self.may_close_pool(term, time)?;
        let seats = term
            .index()
            .and_then(|index| self.settings.panel_size(index));
        let volunteers = seats.unwrap_or(0).to_usize()..=open.replies.to_usize();
        ensure(
            volunteers.contains(&pool.volunteers.len())
                && pool.volunteers.is_sorted_by(|one, next| one < next)
                && pool.tickets == rules.tickets
                && pool.lowest <= pool.highest
                && pool.highest <= pool.tickets,
            Forgery::UnfitPool,
        )
    }

    /// The ticket that an outcome picks, if a pool awaits it.
    pub fn ticket_picked(&self, awaited: &Awaited, outcome: &Outcome) -> Option<u32> {
        let pool = self.pool_summary(awaited.index)?;
        Some(ticket_number(&awaited.entry, outcome, pool.tickets))
    }

    pub(super) fn check_ticket(&self, ticket: Option<u32>, outcome: &Outcome) -> Result<()> {
        let awaited = self.awaited.as_ref();
        let picked = awaited.and_then(|awaited| self.ticket_picked(awaited, outcome));
        ensure(ticket == picked, Forgery::OtherTicket)
    }

    /// While a pool is open, whoever has answered must still mean the same by it.
    pub(super) fn may_change_while_open(&self, settings: &Settings) -> Result<()> {
        let Some(current) = self.current_recruitment() else {
            return Ok(());
        };

        let before = &self.settings;
        let rules = before.volunteers.as_ref().zip(settings.volunteers.as_ref());
        ensure(
            rules.is_some_and(|(before, after)| before.asks_like(after))
                && settings.reads_like(before)
                && settings.eligibility == before.eligibility
                && settings.schedule == before.schedule
                && !self.is_ended_by(settings),
            VolunteersRefusal::QuestionsAreOut {
                term: current.id.term,
            },
        )
    }

    /// Answers that are already in would keep the old name.
    pub(super) fn check_renaming(&self, renamed: u64) -> Result<()> {
        match self.current_recruitment().filter(|_| renamed > 0) {
            Some(current) => Err(VolunteersRefusal::RenamingWhileOpen {
                term: current.id.term,
            }
            .into()),
            None => Ok(()),
        }
    }

    /// These settings are about to replace those in force.
    pub(super) fn count_change_of_rules(&mut self, settings: &Settings) {
        let lottery = |settings: &Settings| {
            let rules = settings.volunteers.clone().map(|rules| Volunteering {
                letters: None,
                favour: false,
                ..rules
            });
            let rest = (settings.serves, settings.once_in, settings.cooling_off);
            (rules, settings.panel_sizes.clone(), rest, settings.entropy)
        };

        if lottery(settings) != lottery(&self.settings) {
            self.change_recruitment(|current| current.changes_of_rules += 1);
        }
    }

    pub(super) fn recruitment_notices(
        &self,
        recruitment: &RecruitmentStatus,
    ) -> impl Iterator<Item = RecruitmentNotice> {
        let times = recruitment.changes_of_rules;
        let pool = recruitment
            .closing
            .and_then(|index| self.pool_summary(index));
        let seats = pool.map_or(0, |pool| pool.shares_gave);

        let changed = (times > 0).then_some(RecruitmentNotice::RulesChanged { times });
        let gave_way = (seats > 0).then_some(RecruitmentNotice::SharesGaveWay { seats });
        changed.into_iter().chain(gave_way)
    }

    /// The awaited letters are drawn, by the entry with this log index.
    pub(super) fn count_letters(&mut self, id: TermId, index: u64) {
        let Some(awaited) = self.awaited.take() else {
            return;
        };
        let letters = awaited.letters;
        let field = awaited.register.headcount();

        if self.current_recruitment().is_none() {
            self.recruitments.push(RecruitmentStatus {
                id,
                mailings: 0,
                letters: 0,
                first_letters: letters,
                fields: Vec::new(),
                open_period: None,
                last_mailing: index,
                last_change: index,
                replies: 0,
                corrections: 0,
                changes_of_rules: 0,
                closing: None,
                end: None,
            });
        }
        self.change_recruitment(|current| {
            current.mailings += 1;
            current.letters += letters;
            current.last_mailing = index;
            current.fields.push(field);
        });
    }

    pub(super) fn count_registrations(&mut self, registering: &Registering, index: u64) {
        self.change_recruitment(|current| {
            current.last_change = index;
            current.replies += registering.replies;
            current.corrections = current.corrections.saturating_add(registering.corrections);
        });
    }

    /// The entry with this log index announces the next term.
    pub(super) fn close_pool(&mut self, index: u64) {
        let rules = self.settings.volunteers.as_ref();
        let open_period = rules.and_then(Volunteering::open_period);
        self.change_recruitment(|current| {
            current.closing = Some(index);
            current.open_period = open_period;
        });
    }

    /// The entry with this log index has given up whatever was awaited.
    pub(super) fn reopen_pool(&mut self, index: u64) {
        self.change_recruitment(|current| {
            current.closing = None;
            current.last_change = index;
        });
    }

    /// It does nothing unless there is a current one.
    pub(super) fn change_recruitment(&mut self, change: impl FnOnce(&mut RecruitmentStatus)) {
        if let Some(current) = self
            .recruitments
            .last_mut()
            .filter(|last| last.end.is_none())
        {
            change(current);
        }
    }
}
