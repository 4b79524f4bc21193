//! Compares the fields of neighbouring draws: the people, and the households, who could be picked.
//!
//! Whoever stays in a field that is cut to a quarter is four times as likely to sit.

use super::LeewayNotice;
use crate::assembly::counts::{Headcount, Households};
use crate::assembly::timeline::{ReleasedTerm, Timeline};
use crate::convert::Convert;
use crate::numbering::TermId;

/// Fewer people than this may well be one family.
const LARGER_THAN_A_FAMILY: u64 = 12;

/// No town's households are larger on average.
const LARGEST_MEAN_HOUSEHOLD: u64 = 4;

/// One in so many is more than a town loses between two draws, or has at one address.
const A_LARGE_PART: u64 = 5;

impl Timeline {
    pub(super) fn notices_on_fields(&self) -> Vec<(TermId, LeewayNotice)> {
        let mut notices = Vec::new();

        // Where an authority draws, the register holds its codes and says nothing of the town.
        let is_of_the_town = |term: &&ReleasedTerm| {
            let cycle = self.cycle(term.id.cycle);
            cycle.is_ok_and(|cycle| !cycle.settings.is_drawn_elsewhere())
        };
        let terms: Vec<&ReleasedTerm> = self.terms.iter().filter(is_of_the_town).collect();

        for (place, term) in terms.iter().enumerate() {
            let neighbours = [place.checked_sub(1), Some(place + 1)]
                .into_iter()
                .flatten();
            let neighbours = neighbours.filter_map(|other| terms.get(other));
            let others = neighbours.copied();

            let own = [
                self.fewer_than(term, others),
                self.crowded(term),
                filled_from_few(term),
            ];
            notices.extend(own.into_iter().flatten().map(|notice| (term.id, notice)));
        }

        if let Some(last) = terms.last()
            && is_a_fifth_fewer(last.leeway.people, self.people)
        {
            let (then, now) = (last.leeway.people, self.people);
            notices.push((last.id, LeewayNotice::RegisterGrew { then, now }));
        }
        notices
    }

    /// Compares the term's field, and that of its letters, with the `others` and its commitment's.
    fn fewer_than<'a>(
        &self,
        term: &ReleasedTerm,
        others: impl Iterator<Item = &'a ReleasedTerm>,
    ) -> Option<LeewayNotice> {
        // A planless cycle can run for decades, in which a town may well shrink.
        let cycle = self.cycle(term.id.cycle).ok()?;
        let is_comparable = !cycle.is_planless() || term.id.term.index() == Some(0);
        let committed = is_comparable.then(|| cycle.commitment.register.headcount());

        let eligible = term.register.eligible;
        if let Some(committed) = committed.map(|field| field.eligible)
            && is_a_fifth_fewer(eligible, committed)
        {
            return Some(LeewayNotice::Narrowed {
                eligible,
                committed,
            });
        }

        // A neighbour may have had fewer who were cooling off.
        let cooling_off = self.most_cooling_off(term);
        let others = others.map(|other| {
            let excused = cooling_off.saturating_sub(self.most_cooling_off(other));
            (other.register.headcount(), excused)
        });

        let of_own_cycle = committed.into_iter().chain([term.register.headcount()]);
        let mut others = of_own_cycle.map(|other| (other, 0)).chain(others);
        others.find_map(|(other, excused)| {
            let is_fewer = |own: &Headcount| own.plus(excused).falls_short(other, is_a_fifth_fewer);
            let own = self.fields_of(term).find(is_fewer)?;
            Some(LeewayNotice::Fewer { own, other })
        })
    }

    /// That of its announcement, and of each of its mailings.
    fn fields_of(&self, term: &ReleasedTerm) -> impl Iterator<Item = Headcount> {
        let recruitment = self.recruitments.iter().rfind(|one| one.id == term.id);
        let of_letters = recruitment.into_iter().flat_map(|one| &one.fields);
        std::iter::once(term.register.headcount()).chain(of_letters.copied())
    }

    /// How many its field can lack because they have served. Without a plan, they stay in it.
    fn most_cooling_off(&self, term: &ReleasedTerm) -> u64 {
        let Some(own) = (self.cycle(term.id.cycle).ok()).filter(|own| !own.is_planless()) else {
            return 0;
        };

        let latest_first = self.cycles.iter().rev();
        let earlier = latest_first.filter(|cycle| cycle.index < own.index && cycle.released > 0);
        let recent = earlier.take(own.settings.cooling_off.to_usize());
        let terms = recent.flat_map(|cycle| &self.terms[cycle.positions()]);
        terms.map(ReleasedTerm::fillings).sum()
    }

    fn crowded(&self, term: &ReleasedTerm) -> Option<LeewayNotice> {
        let field = self.fields_of(term).find(|it| it.is_crowded(term.seats));
        field.map(LeewayNotice::Crowded)
    }
}

impl Headcount {
    /// With so many more people, who live alone.
    fn plus(self, people: u64) -> Self {
        Self {
            eligible: self.eligible.saturating_add(people),
            households: self.households.map(|households| Households {
                count: households.count.saturating_add(people),
                ..households
            }),
        }
    }

    fn falls_short(self, other: Self, is_fewer: fn(u64, u64) -> bool) -> bool {
        let households = self.households.zip(other.households);
        is_fewer(self.eligible, other.eligible)
            || households.is_some_and(|(own, other)| is_fewer(own.count, other.count))
    }

    /// One member sits for a household, however large. A block of flats with a seat's worth of
    /// people does little harm, but many such, or one with a fifth of the town, leave seats to few.
    fn is_crowded(self, seats: u32) -> bool {
        self.households.is_some_and(|households| {
            let largest = households.largest;
            let is_a_seats_worth = largest >= LARGER_THAN_A_FAMILY
                && largest.saturating_mul(seats.into()) > self.eligible;
            is_a_seats_worth
                && (largest > self.eligible / A_LARGE_PART
                    || households.count < self.eligible / LARGEST_MEAN_HOUSEHOLD)
        })
    }
}

/// Members may sit for years, so ordinary turnover can take more than a fifth.
fn filled_from_few(term: &ReleasedTerm) -> Option<LeewayNotice> {
    let announced = term.register.headcount();
    let is_few = |left: &&Headcount| left.falls_short(announced, |left, all| left < all / 2);

    let &left = term.leeway.left.iter().find(is_few)?;
    Some(LeewayNotice::FilledFromFew { left, announced })
}

fn is_a_fifth_fewer(own: u64, other: u64) -> bool {
    own < other - other / A_LARGE_PART
}
