//! Follows letters and seatings for people whom a change of the register kept off.

use std::collections::{BTreeMap, BTreeSet};

use super::{SteeringNotice, Tally, TermBefore};
use crate::assembly::event::Event;
use crate::assembly::member::Member;
use crate::assembly::state::Assembly;
use crate::convert::Convert;
use crate::error::Result;
use crate::ledger::Entry;
use crate::numbering::Time;

/// Whoever is back later than this had really been away.
const TWO_YEARS: i64 = 2 * 366 * 86_400;

/// A clerk honestly strikes off one or two of whom the letters brought news.
const FEWEST_AIMED_AT: u64 = 3;

/// A typo or a missing street now and then costs somebody a seat: one, and one for so many seats.
const SEATS_FOR_A_SLIP: u32 = 12;

/// No seat is so unlucky.
const MOST_DEPARTURES: u64 = 4;

/// Terms go by their position.
#[derive(Default)]
pub struct Watch {
    aimed: BTreeMap<usize, Tally>,
    /// Those who lost a seat by a change of their own row, and when.
    away: BTreeMap<(usize, Member), Time>,
    came_back: BTreeMap<usize, BTreeSet<Member>>,
}

impl Watch {
    pub fn follow_step(
        &mut self,
        assembly: &Assembly,
        entry: &Entry<Event>,
        TermBefore { position, term }: &TermBefore,
    ) -> Result<()> {
        let position = *position;
        let public = &assembly.timeline.terms[position];
        if assembly.register.moment() == term.view.moment {
            return Ok(());
        }

        let kept_off = if let Event::Invited { per_seat, .. } = entry.event {
            assembly.kept_from_letters(position, term, per_seat)?
        } else if public.open_wave.is_none() {
            assembly.kept_from_seats(position, term)?
        } else {
            return Ok(());
        };

        for member in kept_off.from_a_seat {
            // Nobody can tell whether somebody who was erased comes back.
            if assembly.register.erased().contains(&member.row) {
                self.came_back.entry(position).or_default().insert(member);
            } else if !assembly.is_as_announced(position, member.row) {
                self.away.insert((position, member), entry.time);
            }
        }

        let people = public.register.eligible;
        let left = assembly
            .left_of(&term.view)
            .map_or(people, |it| it.eligible);
        let tally = Tally {
            hits: kept_off.unavailable,
            picked: kept_off.in_line,
            group: people.saturating_sub(left).max(kept_off.unavailable),
            people,
        };
        let is_first_wave = term.waves == 0 && public.waves == 1;
        let among_drawn = is_first_wave.then(|| among_those_drawn(assembly, position));

        let mut tallies = [Some(tally), among_drawn].into_iter().flatten();
        if let Some(tally) = tallies.find(|it| it.hits >= FEWEST_AIMED_AT && it.is_beyond_luck()) {
            self.aimed.entry(position).or_insert(tally);
        }
        Ok(())
    }

    pub fn look_for_returns(&mut self, assembly: &Assembly, now: Time) {
        self.away.retain(|&(position, member), &mut since| {
            if now.seconds_since(since) > TWO_YEARS {
                return false;
            }

            let is_back = assembly.is_as_announced(position, member.row);
            if is_back {
                self.came_back.entry(position).or_default().insert(member);
            }
            !is_back
        });
    }

    pub fn finish(self, assembly: &Assembly) -> Vec<SteeringNotice> {
        let mut notices = Vec::new();

        for (position, sealed) in assembly.terms.iter().enumerate() {
            let term = assembly.timeline.terms[position].id;
            if let Some(&tally) = self.aimed.get(&position) {
                notices.push(SteeringNotice::Aimed(term, tally));
            }

            let people = self
                .came_back
                .get(&position)
                .map_or(0, BTreeSet::len)
                .to_u64();
            let slips = 1 + sealed.seated.len().to_u32() / SEATS_FOR_A_SLIP;
            if people > slips.into() {
                notices.push(SteeringNotice::CameBack { term, people });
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

/// Those drawn whom a change kept from their letter, beside all rows that have changed.
fn among_those_drawn(assembly: &Assembly, position: usize) -> Tally {
    let term = &assembly.terms[position];
    let records = assembly.register.present_at(term.view.moment);
    let changed = records.filter(|record| !assembly.is_as_announced(position, record.row));

    Tally {
        hits: assembly.drawn_but_not_asked(position),
        picked: term.drawn.len().to_u64(),
        group: changed.map(|record| term.view.eligible_in(record)).sum(),
        people: assembly.timeline.terms[position].register.eligible,
    }
}
