//! An honest clerk's terms, day by day.

use std::collections::BTreeMap;

use super::extracts::Registry;
use crate::assembly::member::DepartureReason;
use crate::assembly::reply::Reply;
use crate::error::Result;
use crate::scenarios::steering::council::{Council, Kind, POOL_DAYS, REPLY_DAYS};
use crate::scenarios::steering::luck::Luck;
use crate::scenarios::steering::office::{DAY, Office};
use crate::scenarios::steering::post::Post;
use crate::scenarios::steering::town::education;
use crate::sortition::letters_per_seat;

pub struct Years {
    office: Office,
    council: Council,
    registry: Registry,
    post: Post,
    luck: Luck,
}

impl Years {
    pub fn new(office: Office, council: Council, registry: Registry, luck: Luck) -> Self {
        Self {
            office,
            council,
            registry,
            post: Post::default(),
            luck,
        }
    }

    pub fn end(self) -> (Office, BTreeMap<&'static str, u32>) {
        (self.office, self.registry.happened)
    }

    pub fn hold_term(&mut self) {
        self.draw().unwrap();

        self.post = Post::new(self.council.kind == Kind::Volunteers);
        self.hold_wave();
        while self.days_to_next_draw() > 30 {
            if self.office.vacant() == 0 || !self.hold_wave() {
                self.pass(21);
                self.mend_panel().unwrap();
            }
        }
    }

    fn days_to_next_draw(&self) -> i64 {
        let due = self.office.next_draw(self.council.days_a_term());
        due.seconds_since(self.office.now()).div_euclid(DAY) + 1
    }

    fn pass(&mut self, days: u32) {
        for _ in 0..days {
            self.office.wait(DAY);
            self.registry.pass_a_day(&mut self.office);
        }
    }

    fn draw(&mut self) -> Result<()> {
        while self.days_to_next_draw() > 7 {
            self.pass(1);
        }
        self.office.begin_cycle()?;
        while self.days_to_next_draw() > 0 {
            self.pass(1);
        }

        if self.council.kind == Kind::Volunteers {
            self.recruit()?;
        } else {
            self.office.announce()?;
        }
        self.office.throw_dice()
    }

    /// While the shares cannot be met there are further letters, twice at most.
    fn recruit(&mut self) -> Result<()> {
        self.post = Post::new(false);
        self.office.mail(self.council.letters)?;

        for _ in 0..2 {
            self.take_registrations()?;
            if self.office.close_pool(false).is_ok() {
                return Ok(());
            }
            drop(self.office.mail(self.council.letters / 2));
        }
        self.take_registrations()?;
        self.office.close_pool(true)
    }

    fn take_registrations(&mut self) -> Result<()> {
        let mailed = self.office.mailed();
        (self.post).send(&mailed, &self.office, &self.registry.town, &mut self.luck);

        for _ in 0..POOL_DAYS / 7 {
            self.pass(7);
            let arrived = self.post.collect(self.office.now()).into_iter();
            let answers = arrived.map(|(member, is_yes)| {
                (member, is_yes.then(|| education(self.office.id_of(member))))
            });
            self.office.take_registrations(answers.collect())?;
        }

        // Now and then a volunteer thinks better of it, or asks to be forgotten.
        let count = usize::from(self.luck.percent(40));
        let leavers = self.luck.some(self.office.volunteers(), count);
        if self.luck.percent(30) {
            return self.office.forget(leavers);
        }
        let withdrawals = leavers.into_iter().map(|member| (member, None));
        self.office.take_registrations(withdrawals.collect())
    }

    /// Says whether there was anybody left to ask.
    fn hold_wave(&mut self) -> bool {
        let per_seat = match self.council.kind {
            Kind::Volunteers => 1,
            Kind::Planned | Kind::Rolling => letters_per_seat(self.registry.town.acceptance * 10),
        };
        if self.office.invite(per_seat).is_err() {
            return false;
        }
        let invited = self.office.invited();
        (self.post).send(&invited, &self.office, &self.registry.town, &mut self.luck);

        // Once all have answered, there is nothing to wait for.
        for _ in 0..REPLY_DAYS / 7 {
            self.pass(7);
            self.record_replies();
            let all_answered = self.office.letters().iter().all(|one| one.reply.is_some());
            if all_answered && self.office.close_wave().is_ok() {
                return true;
            }
        }
        self.office.close_wave().unwrap();

        self.pass(4);
        self.record_replies();
        true
    }

    fn record_replies(&mut self) {
        let late = |office: &Office| office.log().terms.last().unwrap().corrections.late;
        let late_before = late(&self.office);

        let arrived = self.post.collect(self.office.now()).into_iter();
        let replies = arrived.map(|(member, is_yes)| match is_yes {
            true => (member, Reply::Accepted),
            false => (member, Reply::Declined),
        });
        self.office.record(replies.collect()).unwrap();

        if late(&self.office) > late_before {
            self.registry.note("late yes");
        }
    }

    /// Three weeks' departures. About a fifth of the members leave in a year.
    fn mend_panel(&mut self) -> Result<()> {
        for (seat, member) in self.office.seated() {
            let residents = &self.registry.town.residents;
            if !residents.contains_key(&self.office.id_of(member)) {
                self.office.substitute(seat, DepartureReason::Moved)?;
            } else if self.luck.within(1..=150) == 1 {
                self.office.substitute(seat, DepartureReason::Resigned)?;
                self.registry.note("resignation");
            }
        }

        // The wrong name was typed.
        let count = usize::from(self.luck.percent(2));
        for (seat, member) in self.luck.some(self.office.seated(), count) {
            self.office.substitute(seat, DepartureReason::Resigned)?;
            self.pass(1);
            if self.office.reinstate(member).is_ok() {
                self.registry.note("substitution undone");
            }
        }

        // Somebody withdraws from the reserve, and sometimes it was a misunderstanding.
        let count = usize::from(self.luck.percent(10));
        for member in self.luck.some(self.office.reserve(), count) {
            self.office.record(vec![(member, Reply::Declined)])?;
            if self.luck.percent(25) {
                self.pass(3);
                self.office.record(vec![(member, Reply::Accepted)])?;
                self.registry.note("reserve restored");
            }
        }
        Ok(())
    }
}
