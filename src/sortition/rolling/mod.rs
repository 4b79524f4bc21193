//! `rolling`: one term after another, with no last term.
//!
//! A reservoir holds a few terms' worth of seats as masses on sites. Each term pours in one panel's
//! worth (`pour`), gathers masses into whole seats without changing any expectation (`flight`), and
//! takes the ready seats that best mend the panel and the account (`choice`). `docs/methods.md`
//! gives the rules and what is proved of them.
//!
//! A [`Reservoir`] is what lasts between terms. `Content` is the same on today's sites, and `Layout`
//! is what the method needs to know of today's population.

mod anneal;
mod blocks;
mod choice;
mod content;
mod costs;
mod flight;
mod floor_counts;
mod floors;
mod layout;
mod pour;
mod reservoir;
mod start;
#[cfg(test)]
mod tests;
mod timetable;

pub use reservoir::{Anchor, Anchors, Reservoir};

use super::{Progress, SEAT, Seed, Stream, Version};
use crate::convert::Convert;
use crate::error::Result;
use crate::population::{Population, Site};
use crate::sortition::counts::check_seats_and_people;
use choice::Choice;
use content::Content;
use costs::Stage;
use layout::Layout;

/// Everything that decides one term's sites.
#[derive(Clone, Copy)]
pub struct Rolling<'a> {
    pub version: Version,
    /// All who are eligible today, including those who are resting.
    pub population: &'a Population,
    pub anchors: &'a dyn Anchors,
    pub seats: u32,
    /// Seats held minus seats due before this term, times [`SEAT`], in the order of the
    /// population's categories and their keys. What is missing counts as 0.
    pub ahead: &'a [Vec<i64>],
    /// Those that no earlier step was told of. They serve numbers and places, which the account
    /// does not cover.
    pub substitutions: &'a [Substitution],
    /// The site of each person who cannot be called for this term.
    pub resting: &'a [Site],
    pub seed: Seed,
}

/// A seat of an earlier term that went to another site than it was drawn for. Both are today's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Substitution {
    pub drawn: Site,
    pub seated: Site,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RolledTerm {
    /// By seat, in random order. No site has more seats than people.
    pub sites: Vec<Site>,
    pub reservoir: Reservoir,
}

impl Rolling<'_> {
    /// The random start alone, for a caller who seals it before the first term. Only the population,
    /// the seats and the seed count.
    pub fn start(&self, progress: &dyn Progress) -> Result<Reservoir> {
        check_seats_and_people(self.seats.into(), self.population.total())?;
        if self.seats == 0 {
            return Ok(Reservoir::default());
        }

        let stream = &mut self.stream();
        let layout = Layout::new(self.population, self.seats, progress);
        let content = start::at_random(&layout, stream, progress);

        progress.report("round", 1, 1);
        Ok(Reservoir::of(&content, &layout, self.anchors, stream))
    }

    /// Draws the term. Without a reservoir, it makes a random start first.
    pub fn step(
        &self,
        reservoir: Option<&Reservoir>,
        progress: &dyn Progress,
    ) -> Result<RolledTerm> {
        check_seats_and_people(self.seats.into(), self.population.total())?;
        if self.seats == 0 {
            return Ok(RolledTerm {
                sites: Vec::new(),
                reservoir: reservoir.cloned().unwrap_or_default(),
            });
        }

        let stream = &mut self.stream();
        let layout = Layout::new(self.population, self.seats, progress);

        let mut content = match reservoir.filter(|reservoir| reservoir.has_started()) {
            Some(reservoir) => reservoir.on_sites(&layout, self.anchors, stream),
            None => start::at_random(&layout, stream, progress),
        };
        content.take_account(&layout, self.ahead, self.substitutions);

        let choice = Choice::new(&layout, self.resting, Stage::Term, progress);
        let mut sites = roll(&mut content, &choice, stream, progress);
        stream.shuffle(&mut sites);
        content.fade_head_starts();

        let reservoir = Reservoir::of(&content, &layout, self.anchors, stream);
        progress.report("round", 1, 1);
        Ok(RolledTerm { sites, reservoir })
    }

    fn stream(&self) -> Stream {
        let purpose = match self.version {
            Version::First | Version::Second => "rolling",
            #[cfg(test)]
            Version::Trial => "trial rolling",
        };
        Stream::derived(&self.seed, purpose, 0)
    }
}

/// One term, be it real or one of those that the start discards.
fn roll(
    content: &mut Content,
    choice: &Choice,
    stream: &mut Stream,
    progress: &dyn Progress,
) -> Vec<Site> {
    let layout = choice.layout;
    pour::refill(content, layout, stream, progress);

    // Seats can pile up on sites that have too few people for them.
    while choice.usable_seats(content) < layout.seats.to_usize() {
        pour::in_proportion(content, layout, layout.panel_mass(), stream, progress);
    }

    let chosen = choice.choose(content, stream, progress);
    content.seat(layout, &chosen)
}
