//! One term's letters and registrations in private, and its pool once that is closed.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use crate::assembly::day::Day;
use crate::assembly::member::Member;
use crate::assembly::register::View;
use crate::assembly::sealed::{Mailing, Registration, TermPool, TicketList};
use crate::convert::Convert;
use crate::ledger::Hash;

#[derive(Clone)]
pub struct Recruitment {
    /// The leaf hash of the entry that drew its first letters.
    pub first_entry: Hash,
    /// Declared ages count on this day, so that an answer means the same whenever it is sent.
    pub day: Day,
    /// Its letters go to addresses.
    pub addresses: bool,
    /// In order, each with the register that it was drawn from.
    pub mailings: Vec<(View, Arc<Mailing>)>,
    /// Each letter's number, by whom it went to.
    numbers: Arc<BTreeMap<Member, u32>>,
    /// Every version of everybody's answers, in the order of the log.
    pub records: Vec<Arc<Recorded>>,
    /// Each person's latest version, as a place in `records`.
    latest: BTreeMap<Member, usize>,
    /// The places in `records` whose personal details have been erased.
    forgotten: BTreeSet<usize>,
    /// As the last closing left it. It counts only if that closing was not abandoned.
    pub closed: Option<Arc<ClosedPool>>,
}

/// A registration, and where it was logged.
pub struct Recorded {
    pub registration: Registration,
    /// A log index.
    pub entry: u64,
    /// Among the registrations of that entry.
    pub place: u32,
}

pub struct ClosedPool {
    pub pool: TermPool,
    pub list: TicketList,
}

impl Recruitment {
    pub fn new(first_entry: Hash, day: Day, addresses: bool) -> Self {
        Self {
            first_entry,
            day,
            addresses,
            mailings: Vec::new(),
            numbers: Arc::default(),
            records: Vec::new(),
            latest: BTreeMap::new(),
            forgotten: BTreeSet::new(),
            closed: None,
        }
    }

    pub fn add_mailing(&mut self, view: View, mailing: Mailing) {
        let first = self.letters().count().to_u32();
        Arc::make_mut(&mut self.numbers).extend(mailing.letters.iter().copied().zip(first..));
        self.mailings.push((view, Arc::new(mailing)));
    }

    /// Whom the letters went to, in the order of their numbers.
    pub fn letters(&self) -> impl Iterator<Item = Member> {
        let mailings = self.mailings.iter();
        mailings.flat_map(|(_, mailing)| mailing.letters.iter().copied())
    }

    /// The authority that drew its letters, if one did. That cannot change between mailings.
    pub fn drawn_by(&self) -> Option<&str> {
        let (view, _) = self.mailings.first()?;
        view.rules.settings.volunteers.as_ref()?.drawn_by.as_deref()
    }

    /// The number of the letter that admits somebody.
    pub fn letter_of(&self, member: Member) -> Option<u32> {
        let nth = if self.addresses { 1 } else { member.nth };
        self.numbers.get(&Member { nth, ..member }).copied()
    }

    /// How many people have answered each letter, by its number.
    pub fn replies_by_letter(&self) -> Vec<u32> {
        let mut replies = vec![0; self.letters().count()];
        for number in self.latest.keys().filter_map(|&one| self.letter_of(one)) {
            replies[number.to_usize()] += 1;
        }
        replies
    }

    pub fn register(&mut self, entry: u64, registrations: Vec<Registration>) {
        for (place, registration) in (0..).zip(registrations) {
            self.latest.insert(registration.member, self.records.len());
            self.records.push(Arc::new(Recorded {
                registration,
                entry,
                place,
            }));
        }
    }

    /// Somebody's latest answers, even if they have been forgotten since.
    pub fn latest_of(&self, member: Member) -> Option<&Recorded> {
        Some(&self.records[*self.latest.get(&member)?])
    }

    /// Everybody's latest answers, in order of row.
    pub fn latest(&self) -> impl Iterator<Item = &Recorded> {
        self.latest.values().map(|&place| &*self.records[place])
    }

    /// Erases the details that these people have given so far, and counts those who still had any.
    pub fn forget(&mut self, members: &BTreeSet<Member>) -> u64 {
        let is_news = |&&member: &&Member| self.remembers(member);
        let news = members.iter().filter(is_news).count();

        for (place, recorded) in self.records.iter().enumerate() {
            if members.contains(&recorded.registration.member) {
                self.forgotten.insert(place);
            }
        }
        news.to_u64()
    }

    /// Whether somebody has answered, and their details are still kept.
    pub fn remembers(&self, member: Member) -> bool {
        self.latest.contains_key(&member) && !self.has_forgotten(member)
    }

    /// Somebody who is forgotten is in no pool and on no list, since nobody could reach them.
    pub fn has_forgotten(&self, member: Member) -> bool {
        let latest = self.latest.get(&member);
        latest.is_some_and(|place| self.forgotten.contains(place))
    }

    pub fn forgotten_members(&self) -> BTreeSet<Member> {
        let members = self.latest.keys().copied();
        members
            .filter(|&member| self.has_forgotten(member))
            .collect()
    }

    pub fn forgotten_records(&self) -> impl Iterator<Item = &Recorded> {
        self.forgotten.iter().map(|&place| &*self.records[place])
    }
}

impl ClosedPool {
    /// How many tickets name each volunteer.
    pub fn counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.pool.volunteers.len()];
        for &volunteer in self.list.tickets.iter().flatten() {
            counts[volunteer] += 1;
        }
        counts
    }
}
