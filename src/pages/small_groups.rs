//! How groups too small for a seat on every panel gain seats as the terms add up.

use std::collections::BTreeMap;
use std::fmt::Write;

use maud::{Markup, html};

use super::cycle::Cycle;
use super::parts::{Row, folded, table, text};
use super::words;
use crate::api::proto::{Body, Share};

/// How many groups get a chart.
const CHARTS: usize = 6;
/// A group is small if an average panel owes it fewer seats than this.
const SMALL: f64 = 1.0;
/// The size of a chart, in its own units.
const WIDTH: f64 = 300.0;
const HEIGHT: f64 = 90.0;

struct Group<'a> {
    today: &'a Share,
    /// Its share of the assembly so far, with the term, wherever the report lists it.
    history: Vec<(u32, &'a Share)>,
}

pub fn section(cycle: &Cycle) -> Option<Markup> {
    let prefixes: Vec<&Body> = (1..=cycle.released())
        .filter_map(|term| Some(cycle.so_far(term)?.drawn))
        .collect();
    let latest = *prefixes.last()?;
    if latest.shares.is_empty() {
        return None;
    }
    let terms = f64::from(latest.term.max(1));
    let mut small: Vec<&Share> = latest
        .shares
        .iter()
        .filter(|share| share.people > 0 && share.due / terms < SMALL)
        .collect();
    if small.is_empty() {
        return Some(
            html! { p { "Every group shown above is large enough to be owed a seat on each panel." } },
        );
    }
    // Chosen by size alone, never by how well they fared.
    small.sort_by_key(|share| std::cmp::Reverse(share.people));
    let owed: Vec<_> = small.iter().filter(|share| share.due >= 1.0).collect();
    let served = owed.iter().filter(|share| share.seats > 0).count();
    let groups: Vec<Group> = small
        .iter()
        .take(CHARTS)
        .map(|today| Group::new(today, &prefixes))
        .collect();
    let holders = cycle.so_far(latest.term).and_then(|members| members.seated);
    let seated: BTreeMap<_, _> = holders
        .iter()
        .flat_map(|body| &body.shares)
        .map(|share| ((&share.feature, &share.value), share.seats))
        .collect();
    Some(html! {
        p {
            "A group too small for a seat on every panel should still get its turn as the terms add up. "
            @if small.len() == 1 { "There is one such group here." }
            @else { "There are " (words::grouped(small.len() as u64)) " such groups here." }
            @if owed.is_empty() { " No whole seat is owed yet." } @else {
                " Owed a whole seat by now: " strong { (owed.len()) }
                ". Of those, drawn at least once: " strong { (served) } "."
            }
            @if small.len() > CHARTS { " The charts show the " (CHARTS) " largest." }
        }
        ul.legend {
            li { svg aria-hidden="true" { path.gained d="M0 12H10V4H20" {} } "Seats drawn so far" }
            li { svg aria-hidden="true" { path.owed d="M0 12L20 4" {} } "Fair share so far" }
        }
        ul.cards {
            @for group in &groups {
                @let seated = seated.get(&(&group.today.feature, &group.today.value)).copied();
                li.card { (group.card(latest, cycle.length(), seated)) }
            }
        }
    })
}

impl<'a> Group<'a> {
    fn new(today: &'a Share, prefixes: &[&'a Body]) -> Self {
        let same = |share: &&Share| share.feature == today.feature && share.value == today.value;
        let history = prefixes
            .iter()
            .filter_map(|body| Some((body.term, body.shares.iter().find(same)?)))
            .collect();
        Self { today, history }
    }

    fn card(&self, latest: &Body, terms: u32, seated: Option<u32>) -> Markup {
        let today = self.today;
        let row = |&(term, share): &(u32, &Share)| {
            vec![
                text(format!("Term {term}")),
                text(words::grouped(share.seats)),
                text(words::due(share.due)),
            ]
        };
        let rows: Vec<Row> = self.history.iter().map(row).collect();
        html! {
            h3 { (words::label(&today.feature)) ": " (words::label(&today.value)) }
            p.quiet { (words::percent(today.due / f64::from(latest.members.max(1)))) " of all people" }
            (self.picture(terms.max(latest.term)))
            p {
                strong { (words::count(today.seats, "seat")) } " drawn so far"
                @if let Some(seated) = seated.filter(|&seated| seated != today.seats) { " (" (seated) " seated)" }
                ", for a fair share of " (words::due(today.due)) "."
            }
            (folded("Term by term", table("Seats so far, by term", &["Up to", "Seats", "Fair share"], &rows)))
        }
    }

    /// A staircase of seats beside the slope of the fair share, on an axis that runs to the end of the cycle.
    fn picture(&self, terms: u32) -> Markup {
        let top = self
            .history
            .iter()
            .map(|(_, share)| share.due.max(share.seats.into()))
            .fold(1.0, f64::max)
            .ceil();
        let x = |term: u32| WIDTH * f64::from(term) / f64::from(terms.max(1));
        let y = |seats: f64| HEIGHT * (1.0 - seats / top);
        let (mut gained, mut owed) = (format!("M0 {HEIGHT}"), format!("M0 {HEIGHT}"));
        for &(term, share) in &self.history {
            // Writing to a string cannot fail.
            let _ = write!(gained, "H{:.1}V{:.1}", x(term), y(share.seats.into()));
            let _ = write!(owed, "L{:.1} {:.1}", x(term), y(share.due));
        }
        let now = self.history.last().map_or(0, |&(term, _)| term);
        html! {
            svg.steps viewBox="-30 -10 340 122" aria-hidden="true" {
                path.axis d={ "M0 0H" (WIDTH) "M0 " (HEIGHT) "H" (WIDTH) } {}
                text x="-7" y="4" text-anchor="end" { (top) }
                text x="-7" y=(HEIGHT + 4.0) text-anchor="end" { "0" }
                text x="0" y=(HEIGHT + 18.0) { "start" }
                text x=(WIDTH) y=(HEIGHT + 18.0) text-anchor="end" { "term " (terms) }
                path.owed d=(owed) {}
                path.gained d=(gained) {}
                circle.seats cx=(format!("{:.1}", x(now))) cy=(format!("{:.1}", y(self.today.seats.into()))) r="4" {}
            }
        }
    }
}
