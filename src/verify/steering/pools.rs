//! Compares a closed pool with everybody who had ever volunteered for it.
//!
//! A clerk sees the pool while it is open. Whoever is left as the only one with a value is certain.

use std::collections::{BTreeMap, BTreeSet};

use super::{Picks, SteeringNotice};
use crate::assembly::account::values_by_feature;
use crate::assembly::member::Member;
use crate::assembly::register::Register;
use crate::assembly::sealed::TermPool;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::RecruitmentEnd;
use crate::assembly::volunteers::Recruitment;
use crate::convert::Convert;

/// A pool may lose so many volunteers, or one in so many.
const A_FEW_WITHDRAWALS: u64 = 4;
const VOLUNTEERS_FOR_A_WITHDRAWAL: u64 = 3;

/// A feature's name and a value's key.
type NamedValue = (String, String);

/// Those of whom only one can sit.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rival {
    Household(u64),
    Single(Member),
}

#[derive(Default)]
struct Contenders {
    all: BTreeSet<Rival>,
    by_value: BTreeMap<NamedValue, BTreeSet<Rival>>,
}

pub fn examine(assembly: &Assembly) -> Vec<SteeringNotice> {
    let statuses = &assembly.timeline.recruitments;
    let mut notices = Vec::new();

    for (status, recruitment) in statuses.iter().zip(&assembly.recruitments) {
        if let (Some(RecruitmentEnd::Released(position)), Some(closed)) =
            (status.end, &recruitment.closed)
        {
            let ever = Contenders::ever(&assembly.register, recruitment);
            let thinned = thinning(&ever, &closed.pool, &assembly.terms[position].drawn);
            notices.extend(thinned.map(|(before, after)| SteeringNotice::PoolThinned {
                term: status.id,
                before,
                after,
            }));
        }
    }
    notices
}

/// The rivals before and after, if the pool lost a third of all, or most of those like a member.
fn thinning(ever: &Contenders, pool: &TermPool, drawn: &[Member]) -> Option<(u64, u64)> {
    let closed = Contenders::in_pool(pool);
    let people = ever.all.len().to_u64();
    let lost = people.saturating_sub(closed.all.len().to_u64());
    if lost > A_FEW_WITHDRAWALS && VOLUNTEERS_FOR_A_WITHDRAWAL * lost > people {
        return Some((people, people - lost));
    }

    let places = drawn
        .iter()
        .filter_map(|it| pool.volunteers.binary_search(it).ok());
    let mut values = places.flat_map(|place| values_in_pool(pool, place));
    values.find_map(|value| {
        let before = ever.with(&value);
        let after = closed.with(&value);
        let hits = before.saturating_sub(after);

        let picks = Picks {
            hits,
            picked: before,
            group: lost.max(hits),
            people,
        };
        (hits >= after && picks.is_beyond_luck()).then_some((before, after))
    })
}

impl Contenders {
    /// By every version of their answers, and by the register that their letter was drawn from.
    fn ever(register: &Register, recruitment: &Recruitment) -> Self {
        let mailings = recruitment.mailings.iter();
        let views = mailings.flat_map(|(view, mailing)| mailing.letters.iter().map(move |_| view));
        let view_by_letter = Vec::from_iter(views);

        let mut rivals = Self::default();
        for recorded in &recruitment.records {
            let member = recorded.registration.member;
            let answers = &recorded.registration.answers;
            let letter = recruitment
                .letter_of(member)
                .filter(|_| answers.volunteer());
            let Some(view) = letter.and_then(|letter| view_by_letter.get(letter.to_usize())) else {
                continue;
            };

            let mut values = values_by_feature(register, view, member).unwrap_or_default();
            values.extend(answers.declared.clone());
            let address = recruitment.addresses.then_some(member.row.0.into());
            let household = register.household(view, member.row, view.moment);
            rivals.add(member, household.or(address), values);
        }
        rivals
    }

    fn in_pool(pool: &TermPool) -> Self {
        let mut rivals = Self::default();
        for (place, (&member, person)) in pool.volunteers.iter().zip(&pool.people).enumerate() {
            let household = person.household.map(u64::from);
            rivals.add(member, household, values_in_pool(pool, place));
        }
        rivals
    }

    fn add(
        &mut self,
        member: Member,
        household: Option<u64>,
        values: impl IntoIterator<Item = NamedValue>,
    ) {
        let rival = household.map_or(Rival::Single(member), Rival::Household);
        self.all.insert(rival);
        for value in values {
            self.by_value.entry(value).or_default().insert(rival);
        }
    }

    fn with(&self, value: &NamedValue) -> u64 {
        self.by_value.get(value).map_or(0, BTreeSet::len).to_u64()
    }
}

fn values_in_pool(pool: &TermPool, place: usize) -> impl Iterator<Item = NamedValue> {
    let values = pool.census.features.iter().zip(&pool.people[place].values);
    values.filter_map(|(feature, value)| {
        let key = feature.keys.get(value.to_usize())?;
        Some((feature.name.clone(), key.clone()))
    })
}
