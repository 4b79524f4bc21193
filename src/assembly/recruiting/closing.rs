//! Steps 3 and 4: the pool with its quotas, and the announcement that commits to its tickets.

use crate::assembly::account::values_by_feature;
use crate::assembly::command::{Announcement, Change, Closing};
use crate::assembly::day::Day;
use crate::assembly::event::{Event, PoolSummary, TermTimes, secret_hash};
use crate::assembly::sealed::{Origin, SealedLine, TermPool, TicketList};
use crate::assembly::state::Assembly;
use crate::assembly::volunteers::{Recruitment, Volunteer};
use crate::error::Result;
use crate::error::volunteers::VolunteersRefusal;
use crate::ledger::Hash;
use crate::numbering::{TermNumber, Time};
use crate::sortition::{Progress, Stream, interruptible};

impl Assembly {
    /// The next term's pool, if it were closed now. Nothing has given way yet.
    pub fn open_pool(&self, now: Time) -> Result<TermPool> {
        self.pool_for(self.timeline.next_day(now), self.timeline.next_term_times())
    }

    fn pool_for(&self, day: Day, times: Option<TermTimes>) -> Result<TermPool> {
        let volunteers = match self.current_recruitment() {
            Some(recruitment) => self.volunteers_who_could_sit(recruitment, day, times)?,
            None => Vec::new(),
        };

        Ok(TermPool::new(
            &self.timeline.settings,
            self.timeline.volunteering()?,
            self.next_census(day)?,
            &self.account(),
            self.next_panel_size()?,
            &volunteers,
        ))
    }

    fn volunteers_who_could_sit(
        &self,
        recruitment: &Recruitment,
        day: Day,
        times: Option<TermTimes>,
    ) -> Result<Vec<Volunteer>> {
        let view = self.next_view_on(day);
        let snapshot = self.snapshot(&view);
        let lists = self.next_call_lists(&snapshot, view.moment, &self.terms, times)?;

        let mut volunteers = Vec::new();
        for recorded in recruitment.latest() {
            let member = recorded.registration.member;
            let answers = &recorded.registration.answers;
            if !answers.volunteer()
                || recruitment.has_forgotten(member)
                || !lists.is_available(member)
            {
                continue;
            }

            // What somebody declares stands in place of what the register says.
            let mut values = values_by_feature(&self.register, &view, member).unwrap_or_default();
            values.extend(answers.declared.clone());
            volunteers.push(Volunteer {
                member,
                values,
                household: lists.household_of(member),
            });
        }
        Ok(volunteers)
    }

    /// The searches that closing a pool takes. What they find is then an input to the decision,
    /// which only checks it.
    pub fn prepare_closing(
        &self,
        term: TermNumber,
        shares_may_give_way: bool,
        secret: Hash,
        now: Time,
        progress: &dyn Progress,
    ) -> Result<Closing> {
        self.timeline.may_close_pool(term, now)?;
        let rules = self.timeline.volunteering()?;
        let mut pool = self.open_pool(now)?;

        interruptible(progress, |progress| {
            pool.give_way(progress)?;

            let seats = pool.seats_given(Origin::Share);
            if seats > 0 && !shares_may_give_way {
                let assembly = self.timeline.name().to_owned();
                return Err(VolunteersRefusal::SharesMustGiveWay { assembly, seats }.into());
            }

            let seed = Stream::derive_seed(&secret.0, "tickets", 0);
            Ok(Closing {
                list: TicketList::find(&mut pool, rules, seed, progress)?,
                gave_way: pool.gave_way.clone(),
                secret,
            })
        })
    }

    pub(in crate::assembly) fn close_pool(
        &self,
        announcement: Announcement,
        closing: Closing,
        day: Day,
        now: Time,
    ) -> Result<Change> {
        self.timeline.may_close_pool(announcement.term, now)?;
        let rules = self.timeline.volunteering()?;

        let pool = TermPool {
            gave_way: closing.gave_way,
            ..self.pool_for(day, announcement.times)?
        };
        let checked = closing.list.check(&pool, rules)?;

        let summary = PoolSummary {
            volunteers: self.public_list_of(&pool),
            tickets: checked.tickets,
            lowest: checked.lowest,
            highest: checked.highest,
            account_gave: pool.seats_given(Origin::Account),
            shares_gave: pool.seats_given(Origin::Share),
        };
        let event = Event::Announced {
            cycle: self.timeline.latest_cycle()?.number(),
            term: announcement.term,
            register: self.fix_register(&self.next_view_on(day), day),
            times: announcement.times,
            source: announcement.source,
            secret_hash: Some(secret_hash(&closing.secret)),
            pool: Some(summary.into()),
        };

        let sealed = vec![
            SealedLine::Secret(closing.secret),
            SealedLine::Pool(pool),
            SealedLine::Tickets(closing.list),
        ];
        Ok(Change { event, sealed })
    }

    /// The hashes are sorted, so that their order tells nothing.
    fn public_list_of(&self, pool: &TermPool) -> Vec<Hash> {
        let latest = |&member| Some(&self.current_recruitment()?.latest_of(member)?.registration);

        let mut leaves = self.leaves_of(pool.volunteers.iter().filter_map(latest));
        leaves.sort_unstable();
        leaves
    }
}
