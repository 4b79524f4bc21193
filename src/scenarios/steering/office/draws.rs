//! The commands that lead up to a term's release.

use super::{DAY, HOUR, Office};
use crate::assembly::command::{Announcement, Command};
use crate::assembly::member::Member;
use crate::assembly::sealed::{Answers, Registration};
use crate::assembly::volunteers::Recruitment;
use crate::error::Result;
use crate::ledger::{Outcome, Source};
use crate::numbering::{TermId, Time};

impl Office {
    /// By the schedule, or else so many days after the last term's first step.
    pub fn next_draw(&self, days_a_term: u32) -> Time {
        if let Some(times) = self.log().next_term_times() {
            return times.due;
        }
        let first_entry = self.log().log[0].entry.time;
        let days = self.log().terms.iter().map(|_| i64::from(days_a_term));
        first_entry.plus_seconds(DAY * (14 + days.sum::<i64>()))
    }

    /// `commit` or `renew`, if no cycle is running.
    pub fn begin_cycle(&mut self) -> Result<()> {
        if !self.log().is_between_cycles() {
            return Ok(());
        }

        let settings = self.log().settings.clone();
        let has_plan = settings.volunteers.is_none();
        let command = Command::Commit {
            secret: self.dice.hash(),
            source: if has_plan {
                self.ceremony()
            } else {
                Source::Local
            },
            version: settings.method.newest_version(),
        };
        self.submit(command)?;
        if has_plan { self.throw_dice() } else { Ok(()) }
    }

    pub fn abandon(&mut self) -> Result<()> {
        self.submit(Command::Abandon {
            announcement_only: false,
            reason: "A formal error".into(),
        })
    }

    pub fn announce(&mut self) -> Result<()> {
        let has_secret = self.log().settings.is_planless();
        let command = Command::Announce {
            announcement: self.announcement()?,
            secret: has_secret.then(|| self.dice.hash()),
        };
        self.submit(command)
    }

    /// Waits for the ceremony, and enters its outcome.
    pub fn throw_dice(&mut self) -> Result<()> {
        self.wait(HOUR);
        let outcome = Outcome::Ceremony(self.dice.seed().to_string());
        self.submit(Command::Resolve(outcome))
    }

    pub fn mail(&mut self, letters: u32) -> Result<()> {
        let command = Command::Mail {
            announcement: self.announcement()?,
            secret: self.dice.hash(),
            letters: Some(letters),
        };
        self.submit(command)?;
        self.throw_dice()
    }

    /// Whom the open pool's letters went to.
    pub fn mailed(&self) -> Vec<Member> {
        let recruitment = self.state.current_recruitment().into_iter();
        recruitment.flat_map(Recruitment::letters).collect()
    }

    /// Those who have registered as willing for the open pool.
    pub fn volunteers(&self) -> Vec<Member> {
        let recruitment = self.state.current_recruitment().into_iter();
        let latest = recruitment.flat_map(Recruitment::latest);
        let willing = latest.filter(|one| one.registration.answers.volunteer());
        willing.map(|one| one.registration.member).collect()
    }

    /// Whoever is willing declares an education. Those who may not register are left out.
    pub fn take_registrations(&mut self, mut people: Vec<(Member, Option<&str>)>) -> Result<()> {
        let Some(recruitment) = self.state.current_recruitment() else {
            return Ok(());
        };
        people.retain(|&(member, _)| self.state.may_register(recruitment, member).is_ok());
        people.sort_unstable();
        if people.is_empty() {
            return Ok(());
        }

        let registration = |(member, education): (Member, Option<&str>)| Registration {
            member,
            answers: Answers {
                willing: education.is_some(),
                eligible: true,
                consents: true,
                declared: (education.iter())
                    .map(|&value| ("education".into(), value.into()))
                    .collect(),
            },
            by_code: true,
            salt: self.dice.hash(),
        };
        let registrations = people.into_iter().map(registration).collect();
        self.submit(Command::Register(self.next_term()?, registrations))
    }

    pub fn pool_must_stay_open(&self) -> bool {
        self.log()
            .open_until()
            .is_some_and(|until| self.now < until)
    }

    pub fn close_pool(&mut self, shares_may_give_way: bool) -> Result<()> {
        let (announcement, secret) = (self.announcement()?, self.dice.hash());
        let term = announcement.term;
        let closing =
            (self.state).prepare_closing(term, shares_may_give_way, secret, self.now, &())?;
        self.submit(Command::ClosePool(announcement, closing))
    }

    fn next_term(&self) -> Result<TermId> {
        let cycle = self.log().latest_cycle()?;
        Ok(TermId {
            cycle: cycle.number(),
            term: cycle.next_term(),
        })
    }

    fn announcement(&self) -> Result<Announcement> {
        Ok(Announcement {
            term: self.next_term()?.term,
            times: self.log().next_term_times(),
            source: self.ceremony(),
        })
    }

    fn ceremony(&self) -> Source {
        Source::Ceremony {
            description: "Twenty dice at the town hall".into(),
            due: Some(self.now.plus_seconds(HOUR)),
        }
    }
}
