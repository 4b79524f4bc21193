//! Compares the fields of neighbouring draws: the people, and the households, who could be picked.
//!
//! Whoever stays in a field that is cut to a quarter is four times as likely to sit.

use super::LeewayNotice;
use crate::assembly::counts::Headcount;
use crate::assembly::timeline::{ReleasedTerm, Timeline};
use crate::numbering::TermId;

/// Fewer people than this may well be one family.
const LARGER_THAN_A_FAMILY: u64 = 12;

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
            let others = neighbours.map(|other| other.register.headcount());

            let own = [
                self.fewer_than(term, others),
                crowded(term),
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
    fn fewer_than(
        &self,
        term: &ReleasedTerm,
        others: impl Iterator<Item = Headcount>,
    ) -> Option<LeewayNotice> {
        // A planless cycle can run for decades, in which a town may well shrink.
        let cycle = self.cycle(term.id.cycle).ok()?;
        let is_comparable = !cycle.is_planless() || term.id.term.index() == Some(0);
        let committed = is_comparable.then(|| cycle.commitment.register.headcount());

        let recruitment = self.recruitments.iter().rfind(|one| one.id == term.id);
        let of_letters = recruitment.map(|recruitment| recruitment.smallest_field);
        let own = [Some(term.register.headcount()), of_letters];

        let mut others = committed.into_iter().chain(others).chain(own[0]);
        others.find_map(|other| {
            let is_fewer = |own: &Headcount| own.falls_short(other, is_a_fifth_fewer);
            let own = own.into_iter().flatten().find(is_fewer)?;
            Some(LeewayNotice::Fewer { own, other })
        })
    }
}

impl Headcount {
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
                && (largest > self.eligible / 5 || households.count < self.eligible / 4)
        })
    }
}

fn crowded(term: &ReleasedTerm) -> Option<LeewayNotice> {
    let field = term.register.headcount();
    (field.is_crowded(term.seats)).then_some(LeewayNotice::Crowded(field))
}

/// Members may sit for years, so ordinary turnover can take more than a fifth.
fn filled_from_few(term: &ReleasedTerm) -> Option<LeewayNotice> {
    let announced = term.register.headcount();
    let is_few = |left: &&Headcount| left.falls_short(announced, |left, all| left < all / 2);

    let &left = term.leeway.left.iter().find(is_few)?;
    Some(LeewayNotice::FilledFromFew { left, announced })
}

fn is_a_fifth_fewer(own: u64, other: u64) -> bool {
    own < other - other / 5
}
