//! Who is next to be asked at each site.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::Peekable;

use super::order::CallOrder;
use super::{Calling, Letter, Person};
use crate::convert::Convert;
use crate::population::Site;

/// Every site's call order, less those who have a letter, are not available, or live with a member.
pub(super) struct SiteLists<'a> {
    calling: &'a Calling<'a>,
    /// What is left of each order. A site is here only once its list has been read.
    orders: BTreeMap<Site, Peekable<CallOrder>>,
    /// Those who have a letter or a seat.
    asked: BTreeSet<Person>,
    /// The households from which nobody else may be asked or seated.
    closed_households: BTreeSet<u64>,
}

impl<'a> SiteLists<'a> {
    pub fn new(calling: &'a Calling<'a>, sent: &[Letter], seated: &[Option<Person>]) -> Self {
        let mut lists = Self {
            calling,
            orders: BTreeMap::new(),
            asked: sent.iter().map(|letter| letter.person).collect(),
            closed_households: BTreeSet::new(),
        };

        for &member in seated.iter().flatten() {
            lists.mark_asked(member);
            lists.close_household(member);
        }
        lists
    }

    pub fn could_sit(&self, person: Person) -> bool {
        let roll = self.calling.roll;
        if !roll.available(person) {
            return false;
        }

        roll.household(person)
            .is_none_or(|household| !self.closed_households.contains(&household))
    }

    pub fn could_ask(&self, person: Person) -> bool {
        !self.asked.contains(&person) && self.could_sit(person)
    }

    /// The site's next person, who stays next until marked as asked.
    pub fn next_at(&mut self, site: Site) -> Option<Person> {
        loop {
            let rank = *self.order_of(site).peek()?;
            let person = Person { site, rank };
            if self.could_ask(person) {
                return Some(person);
            }

            self.order_of(site).next();
        }
    }

    pub fn mark_asked(&mut self, person: Person) {
        self.asked.insert(person);
    }

    pub fn close_household(&mut self, person: Person) {
        if let Some(household) = self.calling.roll.household(person) {
            self.closed_households.insert(household);
        }
    }

    fn order_of(&mut self, site: Site) -> &mut Peekable<CallOrder> {
        let calling = self.calling;

        self.orders.entry(site).or_insert_with(|| {
            let people = calling.population.people()[site.to_usize()];
            CallOrder::new(calling.version, &calling.seed, site, people).peekable()
        })
    }
}
