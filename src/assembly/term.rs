//! One released term in private: who was drawn, who was invited, and who has held each seat.

use std::collections::BTreeMap;

use super::part::{Member, Reason, Seating};
use super::register::View;
use super::reply::Reply;
use crate::population::Site;
use crate::sortition::Seed;

#[derive(Clone)]
pub struct Term {
    pub cycle: u32,
    /// The register as the announcement fixed it. Call lists run over it for the whole term.
    pub view: View,
    pub seed: Seed,
    pub sites: Vec<Site>,
    pub drawn: Vec<Member>,
    pub seated: Vec<Option<Member>>,
    pub waves: u32,
    pub letters: Vec<Invitation>,
    pub departures: Vec<Departure>,
    /// Every taking of a seat, with its time.
    arrivals: Vec<(i64, Seating)>,
}

#[derive(Clone, Copy)]
pub struct Invitation {
    pub wave: u32,
    pub seat: u32,
    pub member: Member,
    pub reply: Option<Reply>,
}

#[derive(Clone, Copy)]
pub struct Departure {
    pub seat: u32,
    pub member: Member,
    pub reason: Reason,
    pub time: i64,
}

impl Term {
    /// Until invitations say otherwise, those drawn hold the seats.
    pub fn new(cycle: u32, view: View, seed: Seed, sites: Vec<Site>, drawn: Vec<Member>) -> Self {
        let seated = drawn.iter().copied().map(Some).collect();
        let arrivals = (0..)
            .zip(drawn.iter().copied())
            .map(|seating| (i64::MIN, seating))
            .collect();
        Self {
            cycle,
            view,
            seed,
            sites,
            drawn,
            seated,
            waves: 0,
            letters: Vec::new(),
            departures: Vec::new(),
            arrivals,
        }
    }

    pub fn open_wave(&mut self, letters: &[Seating]) {
        if self.waves == 0 {
            self.seated.fill(None);
            self.arrivals.clear();
        }
        self.waves += 1;
        self.letters
            .extend(letters.iter().map(|&(seat, member)| Invitation {
                wave: self.waves,
                seat,
                member,
                reply: None,
            }));
    }

    pub fn record(&mut self, replies: &[(Member, Reply)]) {
        let replies: BTreeMap<_, _> = replies.iter().copied().collect();
        for letter in &mut self.letters {
            letter.reply = replies.get(&letter.member).copied().or(letter.reply);
        }
    }

    pub fn close_wave(&mut self) {
        self.letters
            .iter_mut()
            .for_each(|letter| letter.reply = letter.reply.or(Some(Reply::Silent)));
    }

    pub fn seat(&mut self, seatings: &[Seating], time: i64) {
        for &(seat, member) in seatings {
            self.seated[seat as usize] = Some(member);
            self.arrivals.push((time, (seat, member)));
        }
    }

    pub fn vacate(&mut self, seat: u32, reason: Reason, time: i64) {
        if let Some(member) = self.seated[seat as usize].take() {
            self.departures.push(Departure {
                seat,
                member,
                reason,
                time,
            });
        }
    }

    pub fn vacant(&self) -> u32 {
        self.seated.iter().filter(|holder| holder.is_none()).count() as u32
    }

    /// Everybody who has ever held one of its seats.
    pub fn served(&self) -> impl Iterator<Item = Seating> {
        self.arrivals.iter().map(|&(_, seating)| seating)
    }

    pub fn holders(&self) -> impl Iterator<Item = Seating> {
        (0..)
            .zip(&self.seated)
            .filter_map(|(seat, holder)| Some((seat, (*holder)?)))
    }

    /// Who held the seats at a time, by seat.
    pub fn holders_at(&self, time: i64) -> Vec<Seating> {
        let gone = |member: Member| {
            self.departures
                .iter()
                .any(|departure| departure.member == member && departure.time <= time)
        };
        let held = self
            .arrivals
            .iter()
            .filter(|&&(since, (_, member))| since <= time && !gone(member));
        let mut held: Vec<_> = held.map(|&(_, seating)| seating).collect();
        held.sort_unstable();
        held
    }
}
