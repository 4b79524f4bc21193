//! Who really lives in the town, and what they would really answer.

use std::collections::{BTreeMap, BTreeSet};

use super::luck::Luck;
use crate::assembly::register::Fields;

pub type Id = u32;

/// Residents, as they are or as an extract has them.
pub type Roll = BTreeMap<Id, Resident>;

pub const HOUSES_A_STREET: u32 = 6;
pub const FIRST_YEAR: u32 = 2030;

#[derive(Clone, Copy, PartialEq)]
pub struct Resident {
    pub district: &'static str,
    pub gender: &'static str,
    /// Year, month and day.
    pub born: (u32, u32, u32),
    pub house: u32,
    pub holds_office: bool,
    pub is_in_club: bool,
    pub count: u32,
}

impl Resident {
    /// Somebody who is 16 to 85 in this year.
    pub fn new(house: u32, year: u32, luck: &mut Luck) -> Self {
        let year = year - luck.within(16..=85);
        Self {
            district: district_of(house),
            gender: luck.pick(&["f", "m"]),
            born: (year, luck.within(1..=12), luck.within(1..=28)),
            house,
            holds_office: luck.percent(1),
            is_in_club: luck.percent(4),
            count: 1,
        }
    }

    pub fn street(&self) -> u32 {
        self.house / HOUSES_A_STREET
    }

    /// Of the bands that the settings have, in the first year.
    pub fn profile(&self) -> (&'static str, &'static str, bool, bool) {
        let age = FIRST_YEAR.saturating_sub(self.born.0);
        (self.district, self.gender, age < 40, age < 60)
    }

    pub fn fields(&self) -> Fields {
        let yes_or_no = |holds| if holds { "yes" } else { "no" }.to_owned();
        let (year, month, day) = self.born;

        let cells = [
            ("address", format!("House {}", self.house)),
            ("born", format!("{year}-{month:02}-{day:02}")),
            ("club", yes_or_no(self.is_in_club)),
            ("count", self.count.to_string()),
            ("district", self.district.to_owned()),
            ("gender", self.gender.to_owned()),
            ("office", yes_or_no(self.holds_office)),
        ];
        cells.map(|(column, cell)| (column.to_owned(), cell)).into()
    }
}

pub fn district_of(house: u32) -> &'static str {
    match house / HOUSES_A_STREET % 10 {
        0 | 4 | 7 | 9 => "North",
        1 | 5 | 8 => "South",
        2 | 6 => "East",
        _ => "West",
    }
}

/// What comes back from a letter, if anything does.
#[derive(Clone, Copy)]
pub struct Answer {
    pub is_yes: bool,
    pub after_days: u32,
}

#[derive(Clone)]
pub struct Town {
    pub residents: Roll,
    pub houses: u32,
    /// In per cent.
    pub acceptance: u32,
    /// Those over 60 are twice as willing as that, and those under 40 half.
    pub has_keen_groups: bool,
    /// They always say yes, and at once.
    pub friends: BTreeSet<Id>,
}

impl Town {
    /// Households have one to four people, but for a care home with a fiftieth of the town.
    pub fn new(people: u32, acceptance: u32, luck: &mut Luck) -> Self {
        let mut residents = Roll::new();
        let (mut house, mut room) = (0, people / 50);

        for id in 1..=people {
            if room == 0 {
                house += 1;
                room = luck.pick(&[1, 1, 2, 2, 2, 3, 4]);
            }
            room -= 1;
            residents.insert(id, Resident::new(house, FIRST_YEAR, luck));
        }

        Self {
            residents,
            houses: house + 1,
            acceptance,
            has_keen_groups: false,
            friends: BTreeSet::new(),
        }
    }

    /// To a first letter. Most of those who are unwilling stay silent, and a tenth of all answers
    /// take more than two weeks.
    pub fn answer(&self, id: Id, year: u32, luck: &mut Luck) -> Option<Answer> {
        let age = year.saturating_sub(self.residents.get(&id)?.born.0);
        let acceptance = match age {
            ..40 if self.has_keen_groups => self.acceptance / 2,
            60.. if self.has_keen_groups => self.acceptance * 2,
            _ => self.acceptance,
        };

        let is_yes = luck.percent(acceptance);
        let days = if luck.percent(10) { 15..=25 } else { 2..=14 };
        let after_days = luck.within(days);
        (is_yes || luck.percent(15)).then_some(Answer { is_yes, after_days })
    }

    /// Of a volunteer who is asked to confirm.
    pub fn confirmation(luck: &mut Luck) -> Option<Answer> {
        let (is_yes, after_days) = (luck.percent(88), luck.within(1..=10));
        (is_yes || luck.percent(60)).then_some(Answer { is_yes, after_days })
    }
}

/// No register has it, so volunteers declare it.
pub fn education(id: Id) -> &'static str {
    match id * 7 % 20 {
        0..10 => "school",
        10..17 => "trade",
        _ => "degree",
    }
}

/// Invented people have ids from here on, and stand for the resident whose id is the remainder.
pub const INVENTED: Id = 1_000_000;

pub fn person_behind(id: Id) -> Id {
    id % INVENTED
}
