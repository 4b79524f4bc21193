//! Chooses a term's seats among those that are ready.

use std::collections::BTreeMap;

use super::anneal::{Candidate, Search};
use super::content::Content;
use super::costs;
use super::layout::Layout;
use crate::convert::Convert;
use crate::population::Site;
use crate::sortition::{Progress, Stream};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    /// A term of the random start, which is in no account.
    Discarded,
    Term,
}

pub struct Choice<'a> {
    pub layout: &'a Layout<'a>,
    stage: Stage,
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
    pub fn new(layout: &'a Layout, resting_sites: &[Site], stage: Stage) -> Self {
        let mut resting = BTreeMap::new();
        for &site in resting_sites {
            *resting.entry(site).or_default() += 1;
        }

        let by_size = layout.tour.neighbourhoods.iter();
        Self {
            layout,
            stage,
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
        let chosen = search.run(overdue, seats, self.steps(usable.len()), stream, progress);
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

    fn steps(&self, candidates: usize) -> u64 {
        let steps = candidates.to_u64() * self.layout.totals.to_u64() * 100;
        let steps = steps.min(8_000_000);
        match self.stage {
            Stage::Term => steps,
            Stage::Discarded => steps / 8,
        }
    }

    fn search(&self, content: &Content, usable: &[Usable]) -> Search {
        let mut numbers: BTreeMap<Row, u32> = BTreeMap::new();
        let mut rows: Vec<(Row, usize)> = Vec::new();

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
                cost: self.cost_of_seat(content, seat),
            });
        }

        let costs_by_seats = |(row, most): (Row, usize)| {
            let seats = 0..=most.to_i64();
            seats
                .map(|seats| self.cost_of_row(content, row, seats))
                .collect()
        };
        Search::new(candidates, rows.into_iter().map(costs_by_seats).collect())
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
                costs::of_group(self.layout, group, content.balances[at], self.stage, seats)
            }
            Row::Neighbourhood { size, number } => {
                costs::of_neighbourhood(self.neighbourhood_dues[size][number.to_usize()], seats)
            }
        }
    }

    fn cost_of_seat(&self, content: &Content, seat: &Usable) -> i64 {
        let for_turn = content.turns.get(&seat.site).map_or(0, |&turn| {
            let due = self.layout.due(self.layout.people_on(seat.site));
            costs::of_turn(turn, due, self.stage, seat.nth.to_i64())
        });
        for_turn + costs::of_wait(content.ready[seat.at].waited, content.depth)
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
