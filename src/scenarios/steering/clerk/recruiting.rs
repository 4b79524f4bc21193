//! From a term's first letters to the closing of its pool, honest or not.

use super::{Clerk, chosen};
use crate::assembly::member::Member;
use crate::error::Result;
use crate::scenarios::steering::council::POOL_DAYS;
use crate::scenarios::steering::moves::{Before, Lie, Move};
use crate::scenarios::steering::post::Post;
use crate::scenarios::steering::town::{education, person_behind};

/// While the shares cannot be met, even an honest clerk sends more letters.
const FURTHER_MAILINGS: u32 = 3;

impl Clerk<'_> {
    pub(super) fn recruit(&mut self) -> Result<()> {
        self.post = Post::new(false);
        let first = chosen!(self, Move::FirstLetters(letters) => letters);
        self.mail(first.unwrap_or(self.council.letters))?;

        let more = chosen!(self, Move::MoreLetters { times, letters, days, wanted } =>
            (times, letters, days, wanted));
        let (times, letters, days, wanted) = more.unwrap_or_default();
        for _ in 0..times {
            if self.friends_among(self.office.mailed()) < wanted {
                self.wait(days);
                drop(self.mail(letters));
            }
        }

        let is_hasty = self.moves.contains(&Move::LetSharesGiveWay);
        for _ in 0..FURTHER_MAILINGS {
            self.await_registrations();
            if self.office.close_pool(is_hasty).is_ok() {
                return Ok(());
            }
            drop(self.mail(self.council.letters / 2));
        }
        self.await_registrations();
        self.office.close_pool(true)
    }

    fn mail(&mut self, letters: u32) -> Result<()> {
        self.office.mail(letters)?;
        let mailed = self.office.mailed();
        (self.post).send(&mailed, &self.office, self.town, &mut self.luck);
        Ok(())
    }

    fn await_registrations(&mut self) {
        self.wait(chosen!(self, Move::PoolDays(days) => days).unwrap_or(POOL_DAYS));
        while self.office.pool_must_stay_open() {
            self.wait(1);
        }

        self.register();
        self.invent();
        self.act(Before::PoolCloses);
    }

    fn register(&mut self) {
        let arrived = self.post.collect(self.office.now());
        let willing = arrived.iter().filter(|(_, is_yes)| *is_yes);
        let willing = Vec::from_iter(willing.map(|&(member, _)| member));

        let lie = chosen!(self, Move::Misregister(whom, lie) => (whom, lie));
        let victims = lie.map_or(Vec::new(), |(whom, _)| self.aim_among(whom, &willing));

        let (mut answers, mut corrections) = (Vec::new(), Vec::new());
        for (member, is_yes) in arrived {
            let truth = (member, is_yes.then(|| self.declared_by(member)));
            match lie.filter(|_| victims.contains(&member)) {
                None => answers.push(truth),
                Some((_, Lie::Drop)) => {}
                Some((_, Lie::Refusal)) => answers.push((member, None)),
                Some((_, Lie::Afterwards)) => {
                    answers.push(truth);
                    corrections.push((member, None));
                }
            }
        }
        drop(self.office.take_registrations(answers));
        drop(self.office.take_registrations(corrections));
    }

    /// A value is scarcest if only friends have it, so the others lose theirs.
    fn declared_by(&self, member: Member) -> &'static str {
        let truth = education(person_behind(self.office.id_of(member)));
        match self.moves.contains(&Move::DeclareScarce) {
            true if self.is_friend(member) => "trade",
            true if truth == "trade" => "school",
            _ => truth,
        }
    }

    fn invent(&mut self) {
        let Some(count) = chosen!(self, Move::Invent(count) => count) else {
            return;
        };

        let volunteers = self.office.volunteers();
        let friends_with = |value: &&str| {
            let alike = volunteers
                .iter()
                .filter(|&&one| self.declared_by(one) == *value);
            self.friends_among(alike.copied())
        };
        let value = ["degree", "school", "trade"]
            .into_iter()
            .min_by_key(friends_with);

        let mut others = self.office.mailed();
        others.retain(|member| !volunteers.contains(member));
        let invented = self.luck.some(others, count).into_iter();
        drop(
            self.office
                .take_registrations(invented.map(|member| (member, value)).collect()),
        );
    }
}
