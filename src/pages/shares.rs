//! Seats against fair shares: for each feature, a table whose rows are also the bars of a chart.

use std::collections::BTreeMap;

use maud::{Markup, html};

use super::parts::{folded, shown_open, svg_length};
use super::shown_cycle::Membership;
use super::words;
use crate::api::proto::{Body, Share};
use crate::convert::Convert;

/// A feature with many values shows so many of the most telling, and folds the rest away.
const SHOWN: usize = 16;

/// One feature of a body.
struct Chart<'a> {
    feature: &'a str,
    /// In the report's order.
    bars: Vec<ShareBar<'a>>,
}

/// One value of a feature.
struct ShareBar<'a> {
    share: &'a Share,
    /// The part of all people who have this value, from 0 to 1.
    of_all_people: f64,
    /// Its seats as drawn.
    drawn: u32,
    /// Its seats as held, if the chart shows the seated apart.
    seated: Option<u32>,
}

/// A chart for every feature of a body, with about `most_bars` bars in all.
///
/// `elsewhere` says where to find any that are left out.
pub fn charts(membership: Membership, most_bars: usize, elsewhere: Markup) -> Markup {
    let charts = by_feature(bars(membership.drawn, membership.seated_if_different()));
    let most_bars_each = most_bars_each(&charts, most_bars);

    // All charts of a body have the same scale.
    let all_bars = charts.iter().flat_map(|chart| &chart.bars);
    let widest = all_bars.map(ShareBar::extent).fold(1.0, f64::max);

    html! {
        div.charts {
            @for chart in &charts {
                div { (chart.tables(most_bars_each, widest, &elsewhere)) }
            }
        }
    }
}

/// What the marks in the charts mean.
pub fn legend(membership: Membership) -> Markup {
    html! {
        ul.legend {
            @if membership.seated_if_different().is_some() {
                li { (swatch("drawn", 4)) "Drawn" }
                li { (swatch("seats", 10)) "Seated" }
            } @else {
                li { (swatch("seats", 10)) "Seats" }
            }
            li {
                svg aria-hidden="true" { line.due x1="14" x2="14" y2="16" {} }
                "Fair share"
            }
        }
    }
}

fn swatch(class: &str, height: u32) -> Markup {
    html! {
        svg aria-hidden="true" {
            rect class=(class) y=(8 - height / 2) width="20" height=(height) {}
        }
    }
}

/// A bar for each value among the drawn, and then for each that only the seated have.
fn bars<'a>(drawn: &'a Body, seated: Option<&'a Body>) -> Vec<ShareBar<'a>> {
    let seats = f64::from(drawn.members.max(1));

    let mut unmatched = BTreeMap::new();
    for share in seated.iter().flat_map(|body| &body.shares) {
        unmatched.insert((&share.feature, &share.value), share);
    }

    let mut bars = Vec::new();
    for share in &drawn.shares {
        let as_seated = unmatched.remove(&(&share.feature, &share.value));
        let seats_held = as_seated.map_or(0, |share| share.seats);
        bars.push(ShareBar {
            share,
            of_all_people: share.due / seats,
            drawn: share.seats,
            seated: seated.is_some().then_some(seats_held),
        });
    }

    for share in unmatched.into_values() {
        bars.push(ShareBar {
            share,
            of_all_people: share.due / seats,
            drawn: 0,
            seated: Some(share.seats),
        });
    }
    bars
}

fn by_feature(bars: Vec<ShareBar<'_>>) -> Vec<Chart<'_>> {
    let mut charts: Vec<Chart> = Vec::new();

    for bar in bars {
        let feature = bar.share.feature.as_str();
        match charts.iter_mut().find(|chart| chart.feature == feature) {
            Some(chart) => chart.bars.push(bar),
            None => charts.push(Chart {
                feature,
                bars: vec![bar],
            }),
        }
    }
    charts
}

/// Shares out `most_bars` evenly, except that features with few values leave theirs to the others.
fn most_bars_each(charts: &[Chart], most_bars: usize) -> usize {
    let mut sizes: Vec<usize> = charts.iter().map(|chart| chart.bars.len()).collect();
    sizes.sort_unstable();

    let mut bars_left = most_bars;
    for (index, &size) in sizes.iter().enumerate() {
        let even_share = bars_left / (sizes.len() - index);
        if size > even_share {
            return even_share.max(1);
        }
        bars_left -= size;
    }
    usize::MAX
}

impl Chart<'_> {
    /// The most telling bars, then others folded away, and then a note of any past `most_bars`.
    fn tables(&self, most_bars: usize, widest: f64, elsewhere: &Markup) -> Markup {
        let ranked = self.ranked();
        let (kept, left_out) = ranked.split_at(ranked.len().min(most_bars));
        let (open, more) = kept.split_at(shown_open(kept.len(), SHOWN));

        html! {
            (self.table(open, widest))
            @if !more.is_empty() {
                (folded(&words::count(more.len().to_u64(), "more group"), self.table(more, widest)))
            }
            @if !left_out.is_empty() {
                p.quiet {
                    "Not shown: " (words::count(left_out.len().to_u64(), "group")) ". " (elsewhere)
                }
            }
        }
    }

    /// The bars' positions, most telling first: the one furthest from its share, then by size.
    fn ranked(&self) -> Vec<usize> {
        let extent = |position: usize| self.bars[position].extent();
        let mut ranked: Vec<usize> = (0..self.bars.len()).collect();
        ranked.sort_by(|&one, &other| extent(other).total_cmp(&extent(one)));

        let gap = |rank: usize| self.bars[ranked[rank]].gap();
        let furthest = (0..ranked.len()).max_by(|&one, &other| gap(one).total_cmp(&gap(other)));
        if let Some(rank) = furthest {
            ranked[..=rank].rotate_right(1);
        }
        ranked
    }

    /// The bars at these positions. They stand in the report's order, so age bands stay in theirs.
    fn table(&self, positions: &[usize], widest: f64) -> Markup {
        let mut positions = positions.to_vec();
        positions.sort_unstable();
        let shows_seated = self.bars.iter().any(|bar| bar.seated.is_some());

        html! {
            table.shares.both[shows_seated] {
                caption { (words::label(self.feature)) }
                thead {
                    tr {
                        th.group scope="col" { "Group" }
                        th.plot scope="col" { span.unseen { "Chart" } }
                        th scope="col" { "Of all people" }
                        th scope="col" { "Fair share" }
                        @if shows_seated {
                            th scope="col" { "Drawn" }
                            th scope="col" { "Seated" }
                        } @else {
                            th scope="col" { "Seats" }
                        }
                    }
                }
                tbody {
                    @for position in positions {
                        (self.bars[position].row(widest))
                    }
                }
            }
        }
    }
}

impl ShareBar<'_> {
    /// How many seats wide its picture is.
    fn extent(&self) -> f64 {
        let most_seats = self.drawn.max(self.seated.unwrap_or(0));
        self.share.due.max(f64::from(most_seats))
    }

    /// How far it is from its fair share, as drawn or as seated, whichever is further.
    fn gap(&self) -> f64 {
        let gap = |seats: u32| (f64::from(seats) - self.share.due).abs();
        gap(self.drawn).max(self.seated.map_or(0.0, gap))
    }

    fn row(&self, widest: f64) -> Markup {
        html! {
            tr {
                th scope="row" { (words::label(&self.share.value)) }
                td.plot { (self.picture(widest)) }
                td.quiet { (words::percent(self.of_all_people)) }
                td { (words::fair_share(self.share.due)) }
                @if let Some(seated) = self.seated {
                    td { (self.drawn) }
                    td { b { (seated) } }
                } @else {
                    td { b { (self.drawn) } }
                }
            }
        }
    }

    fn picture(&self, widest: f64) -> Markup {
        let width = |seats: u32| svg_length(seats.into(), widest);
        let due = svg_length(self.share.due, widest);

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
