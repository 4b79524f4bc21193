//! Follows letters and seatings for people whom a change of the register kept off.

use std::collections::{BTreeMap, BTreeSet};

use super::{A_WHILE, Picks, SteeringNotice, TermBefore};
use crate::assembly::event::Event;
use crate::assembly::kept_off::Line;
use crate::assembly::member::Member;
use crate::assembly::register::Moment;
use crate::assembly::state::Assembly;
use crate::convert::Convert;
use crate::error::Result;
use crate::ledger::Entry;
use crate::numbering::Time;

/// A clerk honestly strikes off one or two of whom the letters brought news.
const FEWEST_AIMED_AT: u64 = 3;

/// A typo or a missing street now and then costs somebody a seat: one, and one for so many seats.
const SEATS_FOR_A_SLIP: u32 = 12;

/// A list runs through people who are alike, so a street that an extract lacks hits some lists several
/// times as hard as the town. It does not take one in so many of a line, nor hit so many times as hard.
const MUCH_OF_A_LINE: u64 = 4;
const FAR_HARDER_HIT: u64 = 10;

/// No seat is so unlucky.
const MOST_DEPARTURES: u64 = 4;

/// Terms go by their position.
#[derive(Default)]
pub struct SeatWatch {
    /// The register at each term's last wave.
    last_wave: BTreeMap<usize, Moment>,
    aimed: BTreeMap<usize, Picks>,
    /// Those who lost a seat by a change of their own row, and when.
    away: BTreeMap<(usize, Member), Time>,
    /// Those of them who were erased, or whose row was put back.
    lost_seats: BTreeMap<usize, BTreeSet<Member>>,
}

impl SeatWatch {
    /// Gives those who were next in line, if the register has changed since the draw.
    pub fn follow_step(
        &mut self,
        assembly: &Assembly,
        entry: &Entry<Event>,
        TermBefore { position, term }: &TermBefore,
    ) -> Result<Vec<Member>> {
        let position = *position;
        let public = &assembly.timeline.terms[position];
        let (announced, now) = (term.view.moment, assembly.register.moment());
        if now == announced {
            return Ok(Vec::new());
        }

        let mut all_picks = Vec::new();
        let line = if let Event::Invited { per_seat, .. } = entry.event {
            // Whoever earlier waves skipped is still at the head of the line, so those waves count.
            let line = assembly.line_for_letters(position, term, per_seat, announced)?;
            all_picks.extend(among(
                &line,
                term.letters.len(),
                assembly,
                position,
                announced,
            ));

            // But they must not hide what has happened since.
            if term.waves > 0 {
                let since = self.last_wave.get(&position).copied().unwrap_or(announced);
                let line = assembly.line_for_letters(position, term, per_seat, since)?;
                all_picks.extend(among(&line, 0, assembly, position, since));
            }
            all_picks.retain(|&picks| is_more_than_a_street(picks));

            if term.waves == 0 {
                all_picks.extend(among_those_drawn(assembly, position));
            }
            self.last_wave.insert(position, now);
            line
        } else if public.open_wave.is_none() {
            let line = assembly.line_for_seats(position, term)?;
            all_picks.extend(among(&line, 0, assembly, position, announced));
            line
        } else {
            return Ok(Vec::new());
        };

        if let Some(picks) = all_picks.into_iter().find(|picks| picks.is_beyond_luck()) {
            self.aimed.entry(position).or_insert(picks);
        }

        for member in line.kept_from_a_seat {
            // Nobody can tell whether somebody who was erased comes back.
            if assembly.register.erased().contains(&member.row) {
                self.lost_seats.entry(position).or_default().insert(member);
            } else if !assembly.is_as_announced(position, member.row) {
                self.away.insert((position, member), entry.time);
            }
        }
        Ok(line.next)
    }

    pub fn look_for_returns(&mut self, assembly: &Assembly, now: Time) {
        self.away.retain(|&(position, member), &mut since| {
            if now.seconds_since(since) > A_WHILE {
                return false;
            }

            let is_back = assembly.is_as_announced(position, member.row);
            if is_back {
                self.lost_seats.entry(position).or_default().insert(member);
            }
            !is_back
        });
    }

    pub fn finish(self, assembly: &Assembly) -> Vec<SteeringNotice> {
        let mut notices = Vec::new();

        for (position, sealed) in assembly.terms.iter().enumerate() {
            let term = assembly.timeline.terms[position].id;
            if let Some(&picks) = self.aimed.get(&position) {
                notices.push(SteeringNotice::Aimed(term, picks));
            }

            let people = self
                .lost_seats
                .get(&position)
                .map_or(0, BTreeSet::len)
                .to_u64();
            let slips = 1 + sealed.seated.len().to_u32() / SEATS_FOR_A_SLIP;
            if people > slips.into() {
                notices.push(SteeringNotice::LostSeats { term, people });
            }

            let mut departures = vec![0; sealed.seated.len()];
            for departure in &sealed.departures {
                departures[departure.seat.index()] += 1;
            }
            let most = departures.into_iter().max();
            if let Some(times) = most.filter(|&times| times > MOST_DEPARTURES) {
                notices.push(SteeringNotice::SeatChangedHands { term, times });
            }
        }
        notices
    }
}

/// Those who are unavailable in a line and the letters `sent` before it, beside all who have dropped
/// out of the running `since`. Too few to matter are not worth a pass over the register.
fn among(
    line: &Line,
    sent: usize,
    assembly: &Assembly,
    position: usize,
    since: Moment,
) -> Option<Picks> {
    if line.unavailable < FEWEST_AIMED_AT {
        return None;
    }

    let (register, view) = (&assembly.register, &assembly.terms[position].view);
    let (mut people, mut left) = (0, 0);
    for record in register.present_at(view.moment) {
        let still = |moment| register.still_eligible(view, record.row, moment);
        let then = view.eligible_in(record).min(still(since));
        people += then;
        left += then.min(still(register.moment()));
    }

    Some(Picks {
        hits: line.unavailable,
        picked: (sent + line.next.len()).to_u64(),
        group: (people - left).max(line.unavailable),
        people,
    })
}

fn is_more_than_a_street(picks: Picks) -> bool {
    MUCH_OF_A_LINE * picks.hits >= picks.picked || picks.times_its_share() >= FAR_HARDER_HIT
}

/// Those drawn whom a change kept from their letter, beside all rows that have changed.
fn among_those_drawn(assembly: &Assembly, position: usize) -> Option<Picks> {
    let hits = assembly.drawn_but_not_asked(position);
    if hits < FEWEST_AIMED_AT {
        return None;
    }

    let term = &assembly.terms[position];
    let records = assembly.register.present_at(term.view.moment);
    let changed = records.filter(|record| !assembly.is_as_announced(position, record.row));

    Some(Picks {
        hits,
        picked: term.drawn.len().to_u64(),
        group: changed.map(|record| term.view.eligible_in(record)).sum(),
        people: assembly.timeline.terms[position].register.eligible,
    })
}
