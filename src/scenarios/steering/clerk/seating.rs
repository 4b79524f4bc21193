//! Waves and substitutions, honest or not.

use super::{Clerk, chosen};
use crate::assembly::member::{DepartureReason, Member};
use crate::assembly::reply::Reply;
use crate::numbering::SeatIndex;
use crate::scenarios::steering::council::{Kind, LARGEST_WAVE, REPLY_DAYS};
use crate::scenarios::steering::moves::{Before, Lie, Move};
use crate::sortition::letters_per_seat;

const MOST_WAVES: u32 = 6;

impl Clerk<'_> {
    pub(super) fn fill_seats(&mut self) {
        if self.moves.contains(&Move::NoLetters) {
            return;
        }

        self.act(Before::Wave);
        for _ in 0..MOST_WAVES {
            if !self.hold_wave() || self.office.vacant() == 0 {
                break;
            }
        }
    }

    fn hold_wave(&mut self) -> bool {
        let usual = match self.council.kind {
            Kind::Volunteers => 1,
            Kind::Planned | Kind::Rolling => letters_per_seat(self.town.acceptance * 10),
        };
        let size = chosen!(self, Move::WaveSize(size) => size).unwrap_or(usual);
        let mut sizes = [size, size.min(LARGEST_WAVE)].into_iter();
        if !sizes.any(|size| self.office.invite(size).is_ok()) {
            return false;
        }

        let invited = self.office.invited();
        (self.post).send(&invited, &self.office, self.town, &mut self.luck);
        let mut letters = self.office.letters().iter();
        let has_friend = letters.any(|one| one.reply.is_none() && self.is_friend(one.member));

        let days = chosen!(self, Move::CloseOnFriend(days) => days).filter(|_| has_friend);
        let days = days.or(chosen!(self, Move::WaveDays(days) => days));
        self.wait(days.unwrap_or(REPLY_DAYS));

        // The settings may keep the wave open for longer.
        let mut held_back = Vec::new();
        for _ in 0..=REPLY_DAYS {
            held_back.extend(self.record_replies());
            self.act(Before::WaveCloses);
            if self.office.close_wave().is_ok() {
                drop(self.office.record(held_back));
                return true;
            }

            let period = self.council.periods.map_or(1, |(days, _)| days);
            self.wait(period.saturating_sub(days.unwrap_or(0)).max(1));
        }
        false
    }

    /// Gives those that are to be recorded only after the closing.
    fn record_replies(&mut self) -> Vec<(Member, Reply)> {
        let arrived = self.post.collect(self.office.now());
        let mut willing = self.office.invited();
        willing.retain(|&member| arrived.contains(&(member, true)));

        let lie = chosen!(self, Move::Misrecord(whom, lie) => (whom, lie));
        let victims = lie.map_or(Vec::new(), |(whom, _)| self.aim_among(whom, &willing));

        let (mut replies, mut held_back) = (Vec::new(), Vec::new());
        for (member, is_yes) in arrived {
            match lie.filter(|_| victims.contains(&member)) {
                None if is_yes => replies.push((member, Reply::Accepted)),
                None | Some((_, Lie::Refusal)) => replies.push((member, Reply::Declined)),
                Some((_, Lie::Afterwards)) => held_back.push((member, Reply::Accepted)),
                Some((_, Lie::Drop)) => {}
            }
        }
        drop(self.office.record(replies));
        held_back
    }

    /// One member really resigns, and the clerk may invent more.
    pub(super) fn substitute(&mut self) {
        let withdrawal = chosen!(self, Move::WithdrawReserves { whom, restore } => (whom, restore));
        let withdrawn = withdrawal.map_or(Vec::new(), |(whom, _)| {
            self.aim_among(whom, &self.office.reserve())
        });
        let as_reply = |reply| withdrawn.iter().map(|&member| (member, reply)).collect();

        drop(self.office.record(as_reply(Reply::Declined)));
        self.act(Before::Substitution);

        let seats = self.seats_of_others();
        if let Some(&(seat, _)) = self.luck.some(seats, 1).first() {
            drop(self.office.substitute(seat, DepartureReason::Resigned));
        }
        self.unseat();

        if withdrawal.is_some_and(|(_, restore)| restore) {
            drop(self.office.record(as_reply(Reply::Accepted)));
        }
        if self.office.vacant() > 0 {
            self.fill_seats();
        }
    }

    fn unseat(&mut self) {
        let unseat = chosen!(self, Move::Unseat { members, after_dry_run, undo_misses } =>
            (members, after_dry_run, undo_misses));
        let Some((members, after_dry_run, undo_misses)) = unseat else {
            return;
        };

        for _ in 0..members {
            let mut seats = self.seats_of_others();
            if after_dry_run {
                let brings_friend = |next: Member| self.is_friend(next);
                seats.retain(|&(seat, _)| self.office.successor(seat).is_some_and(brings_friend));
            }
            let Some(&(seat, leaver)) = self.luck.some(seats, 1).first() else {
                return;
            };

            let before = self.friends_seated();
            drop(self.office.substitute(seat, DepartureReason::Resigned));
            if undo_misses && self.friends_seated() == before {
                drop(self.office.reinstate(leaver));
            }
        }
    }

    fn seats_of_others(&self) -> Vec<(SeatIndex, Member)> {
        let mut seats = self.office.seated();
        seats.retain(|&(_, member)| !self.is_friend(member));
        seats
    }
}
