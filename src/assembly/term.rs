//! One released term in private: who was drawn, who was invited, and who has held each seat.

use std::collections::{BTreeMap, BTreeSet};

use super::corrections::Corrections;
use super::event::TermTimes;
use super::member::{DepartureReason, Member, Seating};
use super::register::View;
use super::reply::Reply;
use super::settings::Settings;
use super::volunteers::PoolBasis;
use crate::convert::Convert;
use crate::numbering::{CycleNumber, SeatIndex, Time, WaveNumber};
use crate::population::Site;
use crate::sortition::{Method, Seed};

#[derive(Clone)]
pub struct Term {
    pub cycle: CycleNumber,
    pub basis: ListBasis,
    /// The register as the announcement fixed it. Call lists run over it for the whole term.
    pub view: View,
    pub seed: Seed,
    /// Nothing without a schedule, or in a rehearsal.
    pub times: Option<TermTimes>,
    /// By seat.
    pub drawn: Vec<Member>,
    /// By seat, with `None` where it is vacant.
    pub seated: Vec<Option<Member>>,
    /// How many waves of letters have been opened.
    pub waves: u32,
    pub letters: Vec<Invitation>,
    pub departures: Vec<Departure>,
    pub corrections: Corrections,
    arrivals: Vec<Arrival>,
}

/// Where the members of a cycle's terms come from.
///
/// Planning, announcing, releasing, rehearsing and adding a term each match on it. Seats, replies,
/// departures and overlaps are the same for every kind.
#[derive(Clone, Copy)]
pub enum TermKind {
    /// The plan gives each seat a site, and people are called from the register.
    FromRegister,
    /// The reservoir gives each seat a site, and people are called from the register.
    Rolling,
    /// Letters go to a sample, and a ticket is picked among those who volunteer.
    FromVolunteers,
}

impl TermKind {
    pub fn of(settings: &Settings) -> Self {
        Self::of_method(settings.method)
    }

    pub fn of_method(method: Method) -> Self {
        if method == Method::Rolling {
            Self::Rolling
        } else if method == Method::Volunteers {
            Self::FromVolunteers
        } else {
            Self::FromRegister
        }
    }
}

/// What a released term's call lists are made of.
#[derive(Clone)]
pub enum ListBasis {
    /// Each seat has a site, and its call list runs outwards from there.
    Sites(Vec<Site>),
    /// The same, and among equally near sites those come first that are owed seats.
    Rolled {
        sites: Vec<Site>,
        /// Seats held minus due before this term, by feature and value.
        ahead: Vec<Vec<i64>>,
    },
    /// The other volunteers are each seat's list.
    Pool(PoolBasis),
}

#[derive(Clone, Copy)]
pub struct Invitation {
    pub wave: WaveNumber,
    pub seat: SeatIndex,
    pub member: Member,
    pub reply: Option<Reply>,
}

impl Invitation {
    pub fn is_accepted(&self) -> bool {
        self.reply == Some(Reply::Accepted)
    }
}

#[derive(Clone, Copy)]
pub struct Departure {
    pub seat: SeatIndex,
    pub member: Member,
    pub reason: DepartureReason,
    pub time: Time,
}

/// Somebody took a seat.
#[derive(Clone, Copy)]
struct Arrival {
    seating: Seating,
    /// `None` for those who hold their seat by the draw itself.
    time: Option<Time>,
}

impl Term {
    /// Until invitations say otherwise, those drawn hold the seats.
    pub fn new(
        cycle: CycleNumber,
        basis: ListBasis,
        view: View,
        seed: Seed,
        drawn: Vec<Member>,
    ) -> Self {
        let seated = drawn.iter().copied().map(Some).collect();
        let arrivals = by_seat(&drawn)
            .map(|seating| Arrival {
                seating,
                time: None,
            })
            .collect();

        Self {
            cycle,
            basis,
            view,
            seed,
            times: None,
            drawn,
            seated,
            waves: 0,
            letters: Vec::new(),
            departures: Vec::new(),
            corrections: Corrections::default(),
            arrivals,
        }
    }

    /// The first wave empties every seat: from then on, only those who accept can sit.
    pub fn open_wave(&mut self, letters: &[Seating]) {
        if self.waves == 0 {
            self.seated.fill(None);
            self.arrivals.clear();
        }

        let wave = WaveNumber::after(self.waves);
        self.waves += 1;
        for &(seat, member) in letters {
            self.letters.push(Invitation {
                wave,
                seat,
                member,
                reply: None,
            });
        }
    }

    pub fn record(&mut self, replies: &[(Member, Reply)]) {
        let replies: BTreeMap<Member, Reply> = replies.iter().copied().collect();
        for letter in &mut self.letters {
            if let Some(&reply) = replies.get(&letter.member) {
                let before = letter.reply.replace(reply);
                if let Some(before) = before.filter(|&before| before != reply) {
                    self.corrections
                        .note_change(letter.member, letter.wave, before, reply);
                }
            }
        }
    }

    /// Whoever has not replied by now is recorded as silent.
    pub fn close_wave(&mut self) {
        for letter in &mut self.letters {
            letter.reply.get_or_insert(Reply::Silent);
        }

        let accepted = self.letters.iter().filter(|letter| letter.is_accepted());
        self.corrections
            .note_closing(accepted.map(|letter| letter.member));
    }

    pub fn seat(&mut self, seatings: &[Seating], time: Time) {
        for &(seat, member) in seatings {
            self.seated[seat.index()] = Some(member);
            self.arrivals.push(Arrival {
                seating: (seat, member),
                time: Some(time),
            });
        }
    }

    pub fn vacate(&mut self, seat: SeatIndex, reason: DepartureReason, time: Time) {
        if let Some(member) = self.seated[seat.index()].take() {
            self.departures.push(Departure {
                seat,
                member,
                reason,
                time,
            });
        }
    }

    /// Whoever left the seat last holds it again, and it is as if their successor had never sat.
    pub fn undo_departure(&mut self, seat: SeatIndex) {
        let Some(last) = self.departures.iter().rposition(|left| left.seat == seat) else {
            return;
        };
        let member = self.departures.remove(last).member;

        if let Some(successor) = self.seated[seat.index()].replace(member) {
            self.arrivals
                .retain(|arrival| arrival.seating != (seat, successor));
        }
        self.corrections.undone.insert(seat);
    }

    /// As it would be if nobody had been seated who had not served `before`.
    pub fn without_arrivals_since(&self, before: &Self) -> Self {
        let earlier: BTreeSet<Seating> = before.served().collect();

        let mut term = self.clone();
        for (seat, _) in self.served().filter(|seating| !earlier.contains(seating)) {
            term.seated[seat.index()] = None;
        }
        term.arrivals
            .retain(|arrival| earlier.contains(&arrival.seating));
        term
    }

    /// What has happened cannot lie in the future, so it takes the corrected date.
    pub fn redate(&mut self, to: Time) {
        for departure in &mut self.departures {
            departure.time = departure.time.min(to);
        }
        for arrival in &mut self.arrivals {
            arrival.time = arrival.time.map(|time| time.min(to));
        }
    }

    pub fn has_seat(&self, seat: SeatIndex) -> bool {
        seat.index() < self.seated.len()
    }

    /// Nothing if the seat is vacant, or there is no such seat.
    pub fn holder(&self, seat: SeatIndex) -> Option<Member> {
        *self.seated.get(seat.index())?
    }

    pub fn vacant(&self) -> u32 {
        let vacant = self.seated.iter().filter(|holder| holder.is_none());
        vacant.count().to_u32()
    }

    /// By how many seats a full panel of volunteers misses the council's own quotas. No ticket
    /// does, but a member may drop out whom nobody in the pool can replace.
    pub fn council_seats_missed(&self) -> u32 {
        match &self.basis {
            ListBasis::Pool(basis) if self.vacant() == 0 => {
                let members = self.holders().map(|(_, member)| member);
                basis.closed.pool.council_seats_missed(members)
            }
            ListBasis::Pool(_) | ListBasis::Sites(_) | ListBasis::Rolled { .. } => 0,
        }
    }

    /// Whether invitations or departures may have made those seated differ from those drawn.
    pub fn has_changed_seats(&self) -> bool {
        self.waves > 0 || !self.departures.is_empty()
    }

    pub fn drawn_by_seat(&self) -> impl Iterator<Item = Seating> {
        by_seat(&self.drawn)
    }

    /// Everybody who has had a letter, with the seat that it was for.
    pub fn invited(&self) -> impl Iterator<Item = Seating> {
        self.letters
            .iter()
            .map(|letter| (letter.seat, letter.member))
    }

    /// Everybody who has ever held one of its seats.
    pub fn served(&self) -> impl Iterator<Item = Seating> {
        self.arrivals.iter().map(|arrival| arrival.seating)
    }

    /// When somebody took their seat. Nothing if they hold it by the draw itself.
    pub fn seated_since(&self, seating: Seating) -> Option<Time> {
        let mut arrivals = self.arrivals.iter();
        arrivals.find(|arrival| arrival.seating == seating)?.time
    }

    /// Those who accepted a letter of a closed wave and have not had a seat, in order of letter.
    pub fn reserve(&self) -> Vec<Member> {
        let served: BTreeSet<Member> = self.served().map(|(_, member)| member).collect();

        self.letters
            .iter()
            .filter(|letter| letter.is_accepted() && self.corrections.is_closed(letter.wave))
            .map(|letter| letter.member)
            .filter(|member| !served.contains(member))
            .collect()
    }

    /// Who holds the seats now, by seat.
    pub fn holders(&self) -> impl Iterator<Item = Seating> {
        SeatIndex::all(self.seated.len()).filter_map(|seat| Some((seat, self.holder(seat)?)))
    }

    /// Who held the seats at a time, by seat.
    pub fn holders_at(&self, time: Time) -> Vec<Seating> {
        let had_left = |member: Member| {
            let mut departures = self.departures.iter();
            departures.any(|departure| departure.member == member && departure.time <= time)
        };

        let mut holders: Vec<Seating> = self
            .arrivals
            .iter()
            .filter(|arrival| arrival.time.is_none_or(|arrived| arrived <= time))
            .map(|arrival| arrival.seating)
            .filter(|&(_, member)| !had_left(member))
            .collect();
        holders.sort_unstable();
        holders
    }
}

fn by_seat(members: &[Member]) -> impl Iterator<Item = Seating> {
    SeatIndex::all(members.len()).zip(members.iter().copied())
}
