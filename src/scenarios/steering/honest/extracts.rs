//! The registry office: people come and go, and its extracts are sometimes wrong.

use std::collections::BTreeMap;

use crate::convert::Convert;
use crate::scenarios::steering::luck::Luck;
use crate::scenarios::steering::office::{HOUR, Office};
use crate::scenarios::steering::town::{INVENTED, Id, Resident, Roll, Town, district_of};

const OLD_NAME: &str = "East";
const NEW_NAME: &str = "Eastside";

pub struct Registry {
    pub town: Town,
    /// How often each thing has happened.
    pub happened: BTreeMap<&'static str, u32>,
    /// Those who have left, and may come back.
    away: Roll,
    last_id: Id,
    people: usize,
    /// In per cent of the town.
    turnover_a_term: u32,
    days_a_term: u32,
    /// Days count from the first.
    today: u32,
    last_extract: u32,
    next_extract: u32,
    /// When the last extract's mistakes are found.
    correction: Option<u32>,
    /// From then on, extracts have a district's new name.
    respelling: u32,
    renaming: Option<u32>,
    luck: Luck,
}

impl Registry {
    pub fn new(town: Town, turnover_a_term: u32, days_a_term: u32, seed: u64) -> Self {
        let mut luck = Luck::new("registry", seed);
        let respelling = luck.within(400..=6_000);

        Self {
            happened: BTreeMap::new(),
            away: Roll::new(),
            last_id: town.residents.len().to_u32(),
            people: town.residents.len(),
            town,
            turnover_a_term,
            days_a_term,
            today: 0,
            last_extract: 0,
            next_extract: 30,
            correction: None,
            respelling,
            renaming: Some(respelling + luck.within(0..=120)),
            luck,
        }
    }

    pub fn note(&mut self, event: &'static str) {
        *self.happened.entry(event).or_default() += 1;
    }

    /// Extracts come when they come, whatever the assembly is doing.
    pub fn pass_a_day(&mut self, office: &mut Office) {
        self.today += 1;

        if self.correction.take_if(|day| *day <= self.today).is_some() {
            office.replace(&self.extract()).unwrap();
        }
        if self.today >= self.next_extract {
            self.turn_over(office.year());
            self.send_extract(office);
            self.erase_somebody(office);
            self.last_extract = self.today;
            self.next_extract = self.today + self.luck.within(30..=120);
        }

        // It is refused while a pool is open.
        let is_due = self.renaming.is_some_and(|day| day <= self.today);
        if is_due && office.rename_district(OLD_NAME, NEW_NAME).is_ok() {
            self.renaming = None;
            self.note("renaming");
        }
    }

    fn turn_over(&mut self, year: u32) {
        let days = (self.today - self.last_extract).to_usize();
        let a_term = self.people * self.turnover_a_term.to_usize();
        let leavers = a_term * days / self.days_a_term.to_usize() / 100;

        // The very old die, and half of the others leave with their households.
        self.town.residents.retain(|_, one| one.born.0 + 92 > year);
        while self.town.residents.len() + leavers > self.people {
            for id in self.some_of_a_household() {
                self.away.extend(self.town.residents.remove_entry(&id));
            }
        }

        for _ in 0..leavers.div_ceil(3) {
            let house = self.any_house();
            for id in self.some_of_a_household() {
                let mover = self.town.residents.get_mut(&id).unwrap();
                (mover.house, mover.district) = (house, district_of(house));
            }
        }

        while self.town.residents.len() < self.people {
            self.arrive(year);
        }

        // Somebody takes up an office, and somebody lays one down.
        for holds_office in [true, false] {
            let residents = self.town.residents.values_mut();
            let others = residents.filter(|one| one.holds_office != holds_office);
            let count = usize::from(self.luck.percent(30));
            for one in self.luck.some(others, count) {
                one.holds_office = holds_office;
            }
        }
    }

    fn arrive(&mut self, year: u32) {
        let returns = usize::from(self.luck.percent(15));
        let former = self.away.keys().copied();
        if let Some(id) = self.luck.some(former, returns).pop() {
            self.town.residents.extend(self.away.remove_entry(&id));
            return self.note("comeback");
        }

        let house = self.any_house();
        let mut newcomer = Resident::new(house, year, &mut self.luck);
        if self.luck.percent(35) {
            newcomer.born.0 = year - self.luck.within(16..=25);
        }
        self.last_id += 1;
        self.town.residents.insert(self.last_id, newcomer);
    }

    fn any_house(&mut self) -> u32 {
        self.luck.within(0..=self.town.houses - 1)
    }

    fn anybody(&mut self) -> Id {
        let ids = Vec::from_iter(self.town.residents.keys().copied());
        self.luck.pick(&ids)
    }

    fn some_of_a_household(&mut self) -> Vec<Id> {
        let id = self.anybody();
        let house = self.town.residents[&id].house;
        if house == 0 || self.luck.percent(50) {
            return vec![id];
        }

        let household = self
            .town
            .residents
            .iter()
            .filter(|(_, one)| one.house == house);
        household.map(|(&id, _)| id).collect()
    }

    fn extract(&self) -> Roll {
        let mut extract = self.town.residents.clone();
        for resident in extract.values_mut() {
            if resident.district == OLD_NAME && self.today >= self.respelling {
                resident.district = NEW_NAME;
            }
        }
        extract
    }

    fn send_extract(&mut self, office: &mut Office) {
        if self.luck.percent(3) {
            office.replace(&self.wrong_file(office.year())).unwrap();
            office.wait(HOUR);
            self.note("wrong file");
        }

        let mut extract = self.extract();
        if self.luck.percent(5) {
            let id = self.anybody();
            let street = extract[&id].street();
            extract.retain(|_, resident| resident.street() != street);
            self.correction = Some(self.today + self.luck.within(3..=28));
            self.note("missing street");
        } else if self.luck.percent(40) {
            for _ in 0..self.luck.within(1..=3) {
                let id = self.anybody();
                self.mistype(extract.get_mut(&id).unwrap(), office.year());
            }
            self.correction = Some(self.today + 7);
            self.note("typo");
        }
        office.replace(&extract).unwrap();
    }

    /// That of the next town, whose ids are the same or all different.
    fn wrong_file(&mut self, year: u32) -> Roll {
        let first = self.luck.pick(&[1, INVENTED / 2]);
        let ids = first..first + self.people.to_u32() / 2;
        ids.map(|id| (id, Resident::new(id / 2, year, &mut self.luck)))
            .collect()
    }

    fn mistype(&mut self, resident: &mut Resident, year: u32) {
        match self.luck.within(1..=4) {
            1 => resident.born.0 = year - 1,
            2 => resident.house = self.any_house(),
            3 => resident.holds_office = !resident.holds_office,
            _ => resident.district = self.luck.pick(&["North", "Nroth"]),
        }
    }

    /// Mostly somebody who has left. A resident is back as a newcomer with the next extract.
    fn erase_somebody(&mut self, office: &mut Office) {
        if !self.luck.percent(25) {
            return;
        }

        let former = self.luck.some(self.away.keys().copied(), 1).pop();
        let id = former.filter(|_| self.luck.percent(75));
        let id = id.unwrap_or_else(|| self.anybody());
        office.erase(&[id]).unwrap();
        self.note("erasure");
    }
}
