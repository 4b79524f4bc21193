//! Who is next to be asked at each site.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::Peekable;

use super::order::Order;
use super::{Calling, Letter, Person};
use crate::population::Site;

/// Every site's order, less those who have a letter, are not available, or live with a member.
pub(super) struct Lists<'a> {
    calling: &'a Calling<'a>,
    orders: BTreeMap<Site, Peekable<Order>>,
    asked: BTreeSet<Person>,
    closed_households: BTreeSet<u64>,
}

impl<'a> Lists<'a> {
    pub fn new(calling: &'a Calling<'a>, sent: &[Letter], seated: &[Option<Person>]) -> Self {
        let members = || seated.iter().flatten().copied();
        Self {
            calling,
            orders: BTreeMap::new(),
            asked: sent
                .iter()
                .map(|letter| letter.person)
                .chain(members())
                .collect(),
            closed_households: members()
                .filter_map(|member| calling.roll.household(member))
                .collect(),
        }
    }

    pub fn could_sit(&self, person: Person) -> bool {
        let roll = self.calling.roll;
        roll.available(person)
            && roll
                .household(person)
                .is_none_or(|home| !self.closed_households.contains(&home))
    }

    pub fn could_ask(&self, person: Person) -> bool {
        !self.asked.contains(&person) && self.could_sit(person)
    }

    /// The site's next person, who stays next until marked as asked.
    pub fn next_at(&mut self, site: Site) -> Option<Person> {
        loop {
            let person = Person {
                site,
                rank: *self.order(site).peek()?,
            };
            if self.could_ask(person) {
                return Some(person);
            }
            self.order(site).next();
        }
    }

    pub fn mark_asked(&mut self, person: Person) {
        self.asked.insert(person);
    }

    pub fn close_household(&mut self, person: Person) {
        self.closed_households
            .extend(self.calling.roll.household(person));
    }

    fn order(&mut self, site: Site) -> &mut Peekable<Order> {
        let Calling {
            version,
            population,
            seed,
            ..
        } = self.calling;
        self.orders.entry(site).or_insert_with(|| {
            Order::new(*version, seed, site, population.people()[site as usize]).peekable()
        })
    }
}
