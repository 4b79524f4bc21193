//! Chooses a term's seats among those that are ready.

use std::collections::BTreeMap;

use super::anneal::{Candidate, Cooling, Search};
use super::content::Content;
use super::costs::{self, Stage};
use super::floor_counts::FloorCounts;
use super::floors::Floors;
use super::layout::{Group, Layout};
use super::{SEAT, timetable};
use crate::convert::Convert;
use crate::population::Site;
use crate::sortition::{Progress, Stream};

/// The search takes the steps for this many totals at least, and never more steps than this.
const FEWEST_TOTALS: usize = 16;
const MOST_STEPS: u64 = 4_000_000;

/// The search starts a tenth of a unit hotter for each value that is due a seat, up to this many.
const MOST_HEAT: i64 = 100;

pub struct Choice<'a> {
    pub layout: &'a Layout<'a>,
    stage: Stage,
    floors: Floors,
    /// By site, its people who cannot be called.
    resting: BTreeMap<Site, u64>,
    /// By size and neighbourhood, its due in this term.
    neighbourhood_dues: Vec<Vec<i64>>,
}

/// A ready seat that its site has a person for.
#[derive(Clone, Copy)]
struct Usable {
    /// Its place among the ready seats.
    at: usize,
    site: Site,
    /// Its place among those of its site, from 1.
    nth: u64,
}

/// What a row of the search counts the seats of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Row {
    Group(usize),
    Neighbourhood { size: usize, number: u32 },
}

impl<'a> Choice<'a> {
    pub fn new(
        layout: &'a Layout,
        resting_sites: &[Site],
        stage: Stage,
        progress: &dyn Progress,
    ) -> Self {
        let mut resting = BTreeMap::new();
        for &site in resting_sites {
            *resting.entry(site).or_default() += 1;
        }

        let by_size = layout.tour.neighbourhoods.iter();
        Self {
            layout,
            stage,
            floors: Floors::new(layout, progress),
            resting,
            neighbourhood_dues: by_size.map(|of_site| dues(layout, of_site)).collect(),
        }
    }

    pub fn usable_seats(&self, content: &Content) -> usize {
        self.usable(content).len()
    }

    /// Places among the ready seats, one for each seat of the panel. Enough must be usable.
    pub fn choose(
        &self,
        content: &Content,
        stream: &mut Stream,
        progress: &dyn Progress,
    ) -> Vec<usize> {
        let seats = self.layout.seats.to_usize();

        // Seats for resting people are taken only if there are too few others.
        let (mut usable, for_resting): (Vec<Usable>, Vec<Usable>) = self
            .usable(content)
            .into_iter()
            .partition(|seat| self.is_free(seat));
        let missing = seats.saturating_sub(usable.len());
        usable.extend(for_resting.into_iter().take(missing));

        let is_overdue = |seat: &&Usable| content.ready[seat.at].waited >= content.patience();
        let overdue = usable.iter().take(seats).take_while(is_overdue).count();

        let search = self.search(content, &usable);
        let chosen = search.run(overdue, seats, self.cooling(usable.len()), stream, progress);
        chosen.into_iter().map(|seat| usable[seat].at).collect()
    }

    /// The oldest first.
    fn usable(&self, content: &Content) -> Vec<Usable> {
        let mut seats_by_site: BTreeMap<Site, u64> = BTreeMap::new();
        let mut usable = Vec::new();

        for (at, seat) in content.ready.iter().enumerate() {
            let site = seat.site;
            let nth = seats_by_site.entry(site).or_default();
            *nth += 1;
            if *nth <= self.layout.people_on(site) {
                usable.push(Usable {
                    at,
                    site,
                    nth: *nth,
                });
            }
        }
        usable
    }

    fn is_free(&self, seat: &Usable) -> bool {
        let resting = self.resting.get(&seat.site).copied().unwrap_or(0);
        seat.nth + resting <= self.layout.people_on(seat.site)
    }

    /// More features make good panels rarer, and every swap dearer.
    fn cooling(&self, candidates: usize) -> Cooling {
        let totals = self.layout.totals.max(FEWEST_TOTALS);
        let steps = (2 * candidates * totals * totals).to_u64().min(MOST_STEPS);
        let steps = match self.stage {
            Stage::Term => steps,
            Stage::Discarded => steps / 4,
        };

        let is_common = |group: &&Group| !group.is_range && self.layout.due(group.people) >= SEAT;
        let common = self.layout.groups.iter().filter(is_common).count().to_i64();
        Cooling {
            steps,
            temperature: costs::UNIT * (2 + common.min(MOST_HEAT)) / 10,
        }
    }

    fn search(&self, content: &Content, usable: &[Usable]) -> Search {
        let mut numbers: BTreeMap<Row, u32> = BTreeMap::new();
        let mut rows: Vec<(Row, usize)> = Vec::new();

        let timetable = timetable::seats_now(content, self.layout);
        let mut candidates = Vec::new();
        for seat in usable {
            let mut own_rows = Vec::new();
            for row in self.rows_at(seat.site) {
                let number = *numbers.entry(row).or_insert_with(|| {
                    rows.push((row, 0));
                    rows.len().to_u32() - 1
                });
                rows[number.to_usize()].1 += 1;
                own_rows.push(number);
            }

            candidates.push(Candidate {
                rows: own_rows,
                cost: self.cost_of_seat(content, &timetable, seat),
            });
        }

        let costs_by_seats = |(row, most): (Row, usize)| {
            let seats = 0..=most.to_i64();
            seats
                .map(|seats| self.cost_of_row(content, row, seats))
                .collect()
        };
        let costs = rows.into_iter().map(costs_by_seats).collect();

        let sites: Vec<Site> = usable.iter().map(|seat| seat.site).collect();
        let floors = FloorCounts::new(&self.floors.among(self.layout, &sites), sites.len());
        Search::new(candidates, costs, floors)
    }

    fn rows_at(&self, site: Site) -> impl Iterator<Item = Row> {
        let by_size = self.layout.tour.neighbourhoods.iter().enumerate();
        let neighbourhoods = by_size.map(move |(size, of_site)| Row::Neighbourhood {
            size,
            number: of_site[site.to_usize()],
        });
        self.layout
            .groups_at(site)
            .map(Row::Group)
            .chain(neighbourhoods)
    }

    fn cost_of_row(&self, content: &Content, row: Row, seats: i64) -> i64 {
        match row {
            Row::Group(at) => {
                let group = &self.layout.groups[at];
                let due = self.layout.due(group.people);
                if group.is_range {
                    costs::of_range(due, content.standings[at], seats)
                } else {
                    costs::of_value(due, content.standings[at], self.stage, seats)
                }
            }
            Row::Neighbourhood { size, number } => {
                costs::of_neighbourhood(self.neighbourhood_dues[size][number.to_usize()], seats)
            }
        }
    }

    fn cost_of_seat(
        &self,
        content: &Content,
        timetable: &BTreeMap<Site, i64>,
        seat: &Usable,
    ) -> i64 {
        let nth = seat.nth.to_i64();
        let due = self.layout.due(self.layout.people_on(seat.site));
        let on_time = timetable.get(&seat.site);

        costs::of_site(due, nth)
            + on_time.map_or(0, |&seats| costs::of_timetable(seats, nth))
            + costs::of_wait(content.ready[seat.at].waited, content.depth)
    }
}

fn dues(layout: &Layout, neighbourhood_of_site: &[u32]) -> Vec<i64> {
    let count = neighbourhood_of_site
        .iter()
        .max()
        .map_or(0, |last| last + 1);
    let mut people = vec![0; count.to_usize()];
    for (number, on_site) in neighbourhood_of_site.iter().zip(layout.population.people()) {
        people[number.to_usize()] += on_site;
    }
    people
        .into_iter()
        .map(|people| layout.due(people))
        .collect()
}
