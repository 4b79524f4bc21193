//! Holds one term by a strategy. Without any move, the clerk is honest.
//!
//! A command that is refused is simply not carried out, and the clerk goes on.

mod recruiting;
mod seating;
mod shaping;

use std::collections::BTreeSet;

use jiff::ToSpan;

use super::council::{Council, Kind, LEAD_DAYS};
use super::luck::Luck;
use super::moves::{Before, Decree, Move, Way};
use super::office::{DAY, Office};
use super::post::Post;
use super::town::{Id, Town, person_behind};
use crate::assembly::member::Member;
use crate::convert::Convert;
use crate::error::Result;
use crate::numbering::Time;

/// The parameters of the first move that fits the pattern.
macro_rules! chosen {
    ($clerk:expr, $pattern:pat => $value:expr) => {
        $clerk.moves.iter().find_map(|&one| match one {
            $pattern => Some($value),
            _ => None,
        })
    };
}
use chosen;

pub struct Clerk<'a> {
    office: Office,
    council: Council,
    town: &'a Town,
    moves: &'a [Move],
    /// For the townspeople's answers, and the clerk's own whims.
    luck: Luck,
    post: Post,
    /// Whose rows are to be put right, and when.
    to_undo: Vec<(Time, Vec<Id>)>,
}

impl<'a> Clerk<'a> {
    /// Gives the office as it is in the end, and how many friends sat two months into the term.
    pub fn hold_term(
        office: Office,
        council: &Council,
        town: &'a Town,
        moves: &'a [Move],
        seed: u64,
    ) -> (Office, usize) {
        let mut clerk = Self {
            office,
            council: council.clone(),
            town,
            moves,
            luck: Luck::new("answers", seed),
            post: Post::default(),
            to_undo: Vec::new(),
        };

        let due = clerk.office.next_draw(council.days_a_term());
        clerk.wait_until(due.plus_seconds(-7 * DAY));
        clerk.decree();

        let mut friends = 0;
        if clerk.draw_until_pleased(due).is_ok() {
            clerk.wait(30);
            clerk.substitute();
            friends = clerk.friends_seated();
        }

        if let Some(last) = clerk.to_undo.iter().map(|&(time, _)| time).max() {
            clerk.wait_until(last);
        }
        (clerk.office, friends)
    }

    fn draw_until_pleased(&mut self, due: Time) -> Result<()> {
        self.act(Before::Commitment);
        self.office.begin_cycle()?;
        self.wait_until(due);
        self.draw()?;

        let retry = chosen!(self, Move::Retry { way, tries, days, wanted, after_waves } =>
            (way, tries, days, wanted, after_waves));
        let (way, tries, days, wanted, after_waves) = retry.unwrap_or((Way::GoOn, 0, 0, 0, true));

        if after_waves {
            self.fill_seats();
        }
        for _ in 0..tries {
            if self.friends_seated() >= wanted || self.draw_again(way, days).is_err() {
                break;
            }
            if after_waves {
                self.fill_seats();
            }
        }
        if !after_waves {
            self.fill_seats();
        }
        Ok(())
    }

    fn draw(&mut self) -> Result<()> {
        self.act(Before::Announcement);
        if self.council.kind == Kind::Volunteers {
            self.recruit()?;
        } else {
            self.office.announce()?;
        }

        self.act(Before::Dice);
        self.office.throw_dice()?;
        self.post = Post::new(self.council.kind == Kind::Volunteers);
        Ok(())
    }

    fn draw_again(&mut self, way: Way, days: u32) -> Result<()> {
        self.wait(days);
        match way {
            Way::GoOn => {}
            Way::Abandon => drop(self.office.abandon()),
            Way::Reschedule => {
                let first_day = self.office.today() + i64::from(LEAD_DAYS + 1).days();
                self.change_council(|council| council.first_day = Some(first_day));
                self.wait(2);
            }
        }
        self.office.begin_cycle()?;
        self.draw()
    }

    fn decree(&mut self) {
        for &one in self.moves {
            let Move::Decree(decree) = one else { continue };
            let ages = |friends| self.ages_of(friends);
            let mut council = self.council.clone();

            match decree {
                Decree::Ages(friends) => council.ages = ages(friends),
                Decree::RequireClub => council.requires_club = true,
                Decree::ClubFeature => council.has_club_feature = true,
                Decree::ClubQuota(seats) => council.club_quota = Some(seats),
                Decree::Graduates(percent) => council.graduates = percent,
                Decree::Tickets(tickets) => council.tickets = tickets,
                Decree::Terms(terms) => council.terms = terms,
                Decree::Households(column) => council.household_column = column,
                Decree::Periods(periods) => council.periods = periods,
                Decree::NoSchedule => council.first_day = None,
                Decree::OtherMethod if council.kind == Kind::Planned => {
                    council.kind = Kind::Rolling;
                }
                Decree::OtherMethod => council.kind = Kind::Planned,
            }
            self.change_council(|old| *old = council);
        }
    }

    fn change_council(&mut self, change: impl FnOnce(&mut Council)) {
        let mut council = self.council.clone();
        change(&mut council);

        let settings = council.settings();
        if settings != *self.office.log().settings && self.office.configure(settings).is_ok() {
            self.council = council;
        }
    }

    /// The narrowest limits that admit so many of the friends.
    fn ages_of(&self, friends: usize) -> (u32, u32) {
        let age = |id| self.office.year() - self.town.residents[id].born.0;
        let mut ages = Vec::from_iter(self.town.friends.iter().map(age));
        ages.sort_unstable();

        let limits = ages
            .windows(friends)
            .map(|run| (run[0] - 1, run[friends - 1] + 1));
        limits.min_by_key(|(least, most)| most - least).unwrap()
    }

    fn wait(&mut self, days: u32) {
        self.wait_until(self.office.now().plus_seconds(DAY * days.to_i64()));
    }

    fn is_friend(&self, member: Member) -> bool {
        let person = person_behind(self.office.id_of(member));
        self.town.friends.contains(&person)
    }

    /// A friend who is there under two names counts once.
    fn friends_among(&self, members: impl IntoIterator<Item = Member>) -> usize {
        let friends = members.into_iter().filter(|&member| self.is_friend(member));
        let people = friends.map(|member| person_behind(self.office.id_of(member)));
        BTreeSet::from_iter(people).len()
    }

    fn friends_seated(&self) -> usize {
        self.friends_among(self.office.seated().into_iter().map(|(_, member)| member))
    }
}
