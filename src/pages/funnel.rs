//! Terms from volunteers: letters, replies, pool and seats, and the chances at both lotteries.

use maud::{Markup, html};

use super::parts::{TableRow, table, table_by_term, text};
use super::shown_cycle::ShownCycle;
use super::words;
use crate::api::proto::{Funnel, FunnelGroup};

const TERM_COLUMNS: [&str; 7] = [
    "Term",
    "Letters",
    "Replies",
    "In the pool",
    "Seats",
    "Lowest chance",
    "Highest chance",
];
const GROUP_COLUMNS: [&str; 7] = [
    "Group",
    "Share",
    "Letters",
    "Replies",
    "In the pool",
    "Seats",
    "Mean chance",
];

/// Stands where a figure is not known, or not yet.
const UNKNOWN: &str = "–";

pub fn section(cycle: &ShownCycle) -> Option<Markup> {
    let funnels = &cycle.report.funnels;
    let latest = funnels.last()?;
    let rows = Vec::from_iter(funnels.iter().map(term_row));

    Some(html! {
        ul.cards {
            li.card { (letter_card(latest)) }
            @if let Some(drawn) = funnels.iter().rfind(|funnel| funnel.highest_pool_chance > 0.0) {
                li.card { (pool_card(drawn)) }
            }
        }
        div.card.numbers { (table_by_term("From letters to seats, by term", &TERM_COLUMNS, &rows)) }
        @for funnel in funnels.iter().rev().filter(|funnel| !funnel.groups.is_empty()) {
            @let caption = format!("Term {} by group", funnel.term);
            h3 { (caption) }
            div.card.numbers { (table(&caption, &GROUP_COLUMNS, &Vec::from_iter(funnel.groups.iter().map(group_row)))) }
        }
    })
}

fn letter_card(funnel: &Funnel) -> Markup {
    let lowest = words::chance(funnel.lowest_letter_chance);
    let highest = words::chance(funnel.highest_letter_chance);

    html! {
        h3 { "The chance of a letter in term " (funnel.term) }
        @if !funnel.drawn_by.is_empty() {
            p {
                "The letters were drawn and posted by " (words::label(&funnel.drawn_by))
                ". This record cannot show that their chances were equal."
            }
        } @else if funnel.lowest_letter_chance == funnel.highest_letter_chance {
            p.figure { (lowest) }
            p { strong { "It was the same for everybody who could sit." } }
        } @else {
            p.figure { (lowest) " to " (highest) }
            p { "By the council’s choice, more letters went to groups that have answered least or are owed seats." }
        }
    }
}

fn pool_card(funnel: &Funnel) -> Markup {
    html! {
        h3 { "A volunteer’s chance in term " (funnel.term) }
        p.figure { (words::chance(funnel.lowest_pool_chance)) " to " (words::chance(funnel.highest_pool_chance)) }
        p {
            strong { "After the letter, chances are as equal as the quotas allow." }
            " Somebody from a group with few volunteers has a higher one."
            @if funnel.on_no_ticket > 0 {
                " " (words::count(funnel.on_no_ticket, "volunteer")) " had none."
            }
        }
    }
}

fn term_row(funnel: &Funnel) -> TableRow {
    let so_far = if funnel.released { "" } else { ", so far" };
    let chance = |chance: f64| or_unknown((chance > 0.0).then(|| words::chance(chance)));

    let mut row = vec![text(format!("Term {}{so_far}", funnel.term))];
    let counts = [funnel.letters, funnel.replies, funnel.pool, funnel.seats];
    row.extend(counts.map(|count| text(words::grouped(count))));
    row.extend([funnel.lowest_pool_chance, funnel.highest_pool_chance].map(chance));
    row
}

fn group_row(group: &FunnelGroup) -> TableRow {
    let name = html! { (words::label(&group.feature)) ": " (words::label(&group.value)) };

    let mut row = vec![name, text(words::percent(group.share))];
    let counts = [group.letters, group.replies, Some(group.pool), group.seats];
    row.extend(counts.map(|count| or_unknown(count.map(words::grouped))));
    row.push(or_unknown(group.pool_chance.map(words::chance)));
    row
}

fn or_unknown(figure: Option<String>) -> Markup {
    text(figure.as_deref().unwrap_or(UNKNOWN))
}
