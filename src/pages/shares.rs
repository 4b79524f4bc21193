//! Seats against fair shares: for each feature, a table whose rows are also the bars of a chart.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::cycle::Members;
use super::parts::{folded, length};
use super::words;
use crate::api::proto::Share;

/// A feature with more values than this shows the most telling ones, and folds the rest away.
const SHOWN: usize = 16;

/// One category value.
struct Bar<'a> {
    value: &'a str,
    /// Its share of all people.
    people: f64,
    due: f64,
    drawn: u32,
    seated: Option<u32>,
}

struct Chart<'a> {
    feature: &'a str,
    bars: Vec<Bar<'a>>,
}

/// What the marks mean.
pub fn legend(members: Members) -> Markup {
    let swatch = |class, height: u32| {
        html! {
            svg aria-hidden="true" { rect class=(class) y=(8 - height / 2) width="20" height=(height) {} }
        }
    };
    html! {
        ul.legend {
            @if members.charted().seated.is_some() {
                li { (swatch("drawn", 4)) "Drawn" }
                li { (swatch("seats", 10)) "Seated" }
            } @else {
                li { (swatch("seats", 10)) "Seats" }
            }
            li { svg aria-hidden="true" { line.due x1="14" x2="14" y2="16" {} } "Fair share" }
        }
    }
}

/// Every feature of a body, in about `room` bars at most. `elsewhere` says where any others are.
pub fn charts(members: Members, room: usize, elsewhere: Markup) -> Markup {
    let charts = by_feature(members.charted());
    let widest = charts
        .iter()
        .flat_map(|chart| &chart.bars)
        .map(Bar::extent)
        .fold(1.0, f64::max);
    let room = room_for_each(&charts, room);
    html! {
        div.charts {
            @for chart in &charts {
                @let ranked = chart.ranked();
                @let kept = &ranked[..ranked.len().min(room)];
                @let (first, rest) = kept.split_at(if kept.len() > SHOWN * 3 / 2 { SHOWN } else { kept.len() });
                div {
                    (chart.table(first, widest))
                    @if !rest.is_empty() {
                        (folded(&words::count(rest.len() as u64, "more group"), chart.table(rest, widest)))
                    }
                    @if kept.len() < ranked.len() {
                        p.quiet {
                            "Not shown: " (words::count((ranked.len() - kept.len()) as u64, "group")) ". " (elsewhere)
                        }
                    }
                }
            }
        }
    }
}

/// Features with few values leave their room to those with many.
fn room_for_each(charts: &[Chart], mut room: usize) -> usize {
    let mut sizes: Vec<usize> = charts.iter().map(|chart| chart.bars.len()).collect();
    sizes.sort_unstable();
    for (index, &size) in sizes.iter().enumerate() {
        let share = room / (sizes.len() - index);
        if size > share {
            return share.max(1);
        }
        room -= size;
    }
    usize::MAX
}

fn by_feature(members: Members<'_>) -> Vec<Chart<'_>> {
    fn key(share: &Share) -> (&str, &str) {
        (&share.feature, &share.value)
    }
    let mut seated: BTreeMap<_, _> = members
        .seated
        .iter()
        .flat_map(|body| &body.shares)
        .map(|share| (key(share), share))
        .collect();
    let mut rows: Vec<(&Share, u32, Option<u32>)> = Vec::new();
    for share in &members.drawn.shares {
        let held = seated.remove(&key(share)).map_or(0, |share| share.seats);
        rows.push((share, share.seats, members.seated.map(|_| held)));
    }
    rows.extend(
        seated
            .into_values()
            .map(|share| (share, 0, Some(share.seats))),
    );

    let mut charts: Vec<Chart> = Vec::new();
    let seats = f64::from(members.drawn.members.max(1));
    for (share, drawn, seated) in rows {
        let bar = Bar {
            value: &share.value,
            people: share.due / seats,
            due: share.due,
            drawn,
            seated,
        };
        match charts
            .iter_mut()
            .find(|chart| chart.feature == share.feature)
        {
            Some(chart) => chart.bars.push(bar),
            None => charts.push(Chart {
                feature: &share.feature,
                bars: vec![bar],
            }),
        }
    }
    charts
}

impl Chart<'_> {
    /// The bars' places, most telling first: the one furthest from its share, then by size.
    fn ranked(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.bars.len()).collect();
        order.sort_by(|&a, &b| self.bars[b].extent().total_cmp(&self.bars[a].extent()));
        let furthest = (0..order.len()).max_by(|&a, &b| {
            self.bars[order[a]]
                .gap()
                .total_cmp(&self.bars[order[b]].gap())
        });
        if let Some(place) = furthest {
            order[..=place].rotate_right(1);
        }
        order
    }

    /// The chosen bars, in the report's order so that age bands stay in theirs.
    fn table(&self, chosen: &[usize], widest: f64) -> Markup {
        let mut chosen = chosen.to_vec();
        chosen.sort_unstable();
        let both = self.bars.iter().any(|bar| bar.seated.is_some());
        html! {
            table.shares.both[both] {
                caption { (words::label(self.feature)) }
                thead { tr {
                    th.group scope="col" { "Group" }
                    th.plot scope="col" { span.unseen { "Chart" } }
                    th scope="col" { "Of all people" }
                    th scope="col" { "Fair share" }
                    @if both { th scope="col" { "Drawn" } th scope="col" { "Seated" } }
                    @else { th scope="col" { "Seats" } }
                } }
                tbody {
                    @for bar in chosen.iter().map(|&place| &self.bars[place]) {
                        tr {
                            th scope="row" { (words::label(bar.value)) }
                            td.plot { (bar.picture(widest)) }
                            td.quiet { (words::percent(bar.people)) }
                            td { (words::due(bar.due)) }
                            @if bar.seated.is_some() { td { (bar.drawn) } }
                            td { b { (bar.seated.unwrap_or(bar.drawn)) } }
                        }
                    }
                }
            }
        }
    }
}

impl Bar<'_> {
    fn extent(&self) -> f64 {
        self.due
            .max(self.drawn.max(self.seated.unwrap_or(0)).into())
    }

    fn gap(&self) -> f64 {
        let gap = |seats: u32| (f64::from(seats) - self.due).abs();
        gap(self.drawn).max(self.seated.map_or(0.0, gap))
    }

    fn picture(&self, widest: f64) -> Markup {
        let width = |seats: u32| length(seats.into(), widest);
        let due = length(self.due, widest);
        html! {
            svg aria-hidden="true" {
                @if let Some(seated) = self.seated {
                    rect.drawn y="3" height="4" width=(width(self.drawn)) {}
                    rect.seats y="9" height="10" width=(width(seated)) {}
                } @else {
                    rect.seats y="4" height="14" width=(width(self.drawn)) {}
                }
                line.due x1=(due) x2=(due) y1="1" y2="21" {}
            }
        }
    }
}
