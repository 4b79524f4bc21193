//! How groups too small for a seat on every panel gain seats as the terms add up.

use std::cmp::Reverse;

use maud::{Markup, html};

use super::parts::{TableRow, folded, table, text};
use super::shown_cycle::{Membership, ShownCycle};
use super::words;
use crate::api::proto::{Body, Share};
use crate::convert::Convert;
use crate::numbering::TermNumber;

/// How many groups get a chart.
const CHARTS: usize = 6;
/// A group is small if an average panel owes it fewer seats than this.
const SMALL: f64 = 1.0;
/// The size of a chart, in its own units.
const WIDTH: f64 = 300.0;
const HEIGHT: f64 = 90.0;

const COLUMNS: [&str; 3] = ["Up to", "Seats", "Fair share"];

pub fn section(cycle: &ShownCycle) -> Option<Markup> {
    let prefixes: Vec<Membership> = (1..=cycle.released())
        .filter_map(|term| cycle.so_far(TermNumber(term)))
        .collect();
    let latest = *prefixes.last()?;
    if latest.drawn.shares.is_empty() {
        return None;
    }

    let small = small_shares(latest.drawn);
    if small.is_empty() {
        return Some(html! {
            p { "Every group shown above is large enough to be owed a seat on each panel." }
        });
    }

    Some(html! {
        p { (overview(&small)) }
        (legend())
        ul.cards {
            @for share in small.iter().take(CHARTS) {
                li.card { (SmallGroupRow::new(share, &prefixes).card(latest, cycle.length())) }
            }
        }
    })
}

/// The shares of a prefix's small groups, largest first.
fn small_shares(prefix: &Body) -> Vec<&Share> {
    let terms = f64::from(prefix.term.max(1));
    let mut small: Vec<&Share> = prefix
        .shares
        .iter()
        .filter(|share| share.people > 0 && share.due / terms < SMALL)
        .collect();

    // The groups to chart are chosen by size alone, never by how well they fared.
    small.sort_by_key(|share| Reverse(share.people));
    small
}

fn overview(small: &[&Share]) -> Markup {
    let owed_a_seat: Vec<_> = small.iter().filter(|share| share.due >= 1.0).collect();
    let drawn = owed_a_seat.iter().filter(|share| share.seats > 0).count();

    html! {
        "A group too small for a seat on every panel should still get its turn as the terms add "
        "up. "
        @if small.len() == 1 {
            "There is one such group here."
        } @else {
            "There are " (words::grouped(small.len().to_u64())) " such groups here."
        }
        @if owed_a_seat.is_empty() {
            " No whole seat is owed yet."
        } @else {
            " Owed a whole seat by now: " strong { (owed_a_seat.len()) }
            ". Of those, drawn at least once: " strong { (drawn) } "."
        }
        @if small.len() > CHARTS {
            " The charts show the " (CHARTS) " largest."
        }
    }
}

fn legend() -> Markup {
    html! {
        ul.legend {
            li {
                svg aria-hidden="true" { path.gained d="M0 12H10V4H20" {} }
                "Seats drawn so far"
            }
            li {
                svg aria-hidden="true" { path.owed d="M0 12L20 4" {} }
                "Fair share so far"
            }
        }
    }
}

struct SmallGroupRow<'a> {
    /// Its share of the latest prefix.
    today: &'a Share,
    /// Its share of the assembly so far after each term, wherever the report lists it.
    history: Vec<(TermNumber, &'a Share)>,
}

impl<'a> SmallGroupRow<'a> {
    fn new(today: &'a Share, prefixes: &[Membership<'a>]) -> Self {
        let history = prefixes
            .iter()
            .filter_map(|prefix| Some((prefix.term(), same_group(prefix.drawn, today)?)))
            .collect();
        Self { today, history }
    }

    fn card(&self, latest: Membership, terms_in_cycle: u32) -> Markup {
        let today = self.today;
        let of_all_people = today.due / f64::from(latest.drawn.members.max(1));
        let seated_if_different = latest
            .seated
            .and_then(|seated| same_group(seated, today))
            .filter(|seated| seated.seats != today.seats);

        html! {
            h3 { (words::label(&today.feature)) ": " (words::label(&today.value)) }
            p.quiet { (words::percent(of_all_people)) " of all people" }
            (self.picture(terms_in_cycle.max(latest.drawn.term)))
            p {
                strong { (words::count(today.seats, "seat")) } " drawn so far"
                @if let Some(seated) = seated_if_different {
                    " (" (seated.seats) " seated)"
                }
                ", for a fair share of " (words::fair_share(today.due)) "."
            }
            (folded("Term by term", self.table()))
        }
    }

    fn table(&self) -> Markup {
        let mut rows: Vec<TableRow> = Vec::new();
        for (term, share) in &self.history {
            rows.push(vec![
                text(format!("Term {term}")),
                text(words::grouped(share.seats)),
                text(words::fair_share(share.due)),
            ]);
        }

        table("Seats so far, by term", &COLUMNS, &rows)
    }

    /// The seats gained as steps and the fair share as a line, on an axis of so many `terms`.
    fn picture(&self, terms: u32) -> Markup {
        let top = self
            .history
            .iter()
            .map(|(_, share)| share.due.max(share.seats.into()))
            .fold(1.0, f64::max)
            .ceil();
        let x = |term: TermNumber| WIDTH * f64::from(term.0) / f64::from(terms.max(1));
        let y = |seats: f64| HEIGHT * (1.0 - seats / top);

        let mut gained = format!("M0 {HEIGHT}");
        let mut owed = format!("M0 {HEIGHT}");
        for &(term, share) in &self.history {
            gained += &format!("H{:.1}V{:.1}", x(term), y(share.seats.into()));
            owed += &format!("L{:.1} {:.1}", x(term), y(share.due));
        }

        let today_x = self.history.last().map_or(0.0, |&(term, _)| x(term));
        let today_y = y(self.today.seats.into());

        html! {
            svg.steps viewBox="-30 -10 340 122" aria-hidden="true" {
                path.axis d={ "M0 0H" (WIDTH) "M0 " (HEIGHT) "H" (WIDTH) } {}
                text x="-7" y="4" text-anchor="end" { (top) }
                text x="-7" y=(HEIGHT + 4.0) text-anchor="end" { "0" }
                text x="0" y=(HEIGHT + 18.0) { "start" }
                text x=(WIDTH) y=(HEIGHT + 18.0) text-anchor="end" { "term " (terms) }
                path.owed d=(owed) {}
                path.gained d=(gained) {}
                circle.seats cx=(format!("{today_x:.1}")) cy=(format!("{today_y:.1}")) r="4" {}
            }
        }
    }
}

/// A body's share for the same value of the same feature as `other`.
fn same_group<'a>(body: &'a Body, other: &Share) -> Option<&'a Share> {
    body.shares
        .iter()
        .find(|share| share.feature == other.feature && share.value == other.value)
}
