//! The random start: a reservoir as it might be after very many terms.
//!
//! Begun empty, it would give a small group its first seat at a fixed time. Running through a random
//! number of terms would cure that, but a group due a seat in a thousand terms needs thousands. All
//! that they would do is leave each group a uniform part of the way to its next seat, so that is
//! drawn directly. A few discarded terms then let the ready seats age as they do later.

use super::choice::Choice;
use super::content::{Content, any_fraction};
use super::costs::Stage;
use super::layout::Layout;
use super::{SEAT, roll};
use crate::convert::Convert;
use crate::population::Site;
use crate::sortition::{Progress, Stream};

/// It discards two turnovers and a random part of a third, each part of this many terms at most.
const MOST_DISCARDED: u64 = 48;

pub fn at_random(layout: &Layout, stream: &mut Stream, progress: &dyn Progress) -> Content {
    let mut content = Content::empty(layout, stream);
    scatter(&mut content, layout, stream);

    let turnover = layout.depth_needed().div_ceil(u64::from(layout.seats));
    let least = (2 * turnover).min(MOST_DISCARDED);
    let discarded = least + stream.below(turnover.min(MOST_DISCARDED));

    let choice = Choice::new(layout, &[], Stage::Discarded, progress);
    for term in 0..discarded {
        progress.report("round", term, discarded + 1);
        roll(&mut content, &choice, stream, progress);
    }

    for standing in &mut content.standings {
        standing.head_start += standing.ahead;
        standing.surplus -= standing.ahead;
        standing.ahead = 0;
    }
    content
}

/// Leaves each group a uniform part of the way to its next seat.
fn scatter(content: &mut Content, layout: &Layout, stream: &mut Stream) {
    for site in somebody_of_each_group(layout, stream) {
        content.add(layout, site, any_fraction(stream));
    }
    content.ready.clear();

    let held = layout.by_group(content.masses(layout));
    let all_held = content.masses(layout).map(|(_, mass)| mass).sum();
    let on_the_way = content.fractions.iter().map(|(&site, &mass)| (site, mass));
    let on_the_way = layout.by_group(on_the_way.chain(content.block_masses_on_sites(layout)));

    for (at, standing) in content.standings.iter_mut().enumerate() {
        standing.surplus = held[at] - layout.share(all_held, layout.groups[at].people);
        standing.head_start = SEAT / 2 - on_the_way[at] % SEAT;
    }
}

/// Drawn by lot for each group that the flight holds, from the sites outside the blocks.
fn somebody_of_each_group(layout: &Layout, stream: &mut Stream) -> Vec<Site> {
    let sites =
        (0..layout.population.sites().to_u32()).filter(|&site| layout.blocks.of(site).is_none());
    let people_by_site = sites.map(|site| (site, layout.people_on(site).to_i64()));

    // Each group counts down to its person.
    let mut countdowns = layout.by_group(people_by_site.clone());
    for countdown in &mut countdowns {
        *countdown = stream.below(countdown.to_u64()).to_i64();
    }

    let mut drawn = Vec::new();
    for (site, people) in people_by_site {
        for group in layout.groups_at(site) {
            if (0..people).contains(&countdowns[group]) && layout.groups[group].total.is_some() {
                drawn.push(site);
            }
            countdowns[group] -= people;
        }
    }
    drawn
}
