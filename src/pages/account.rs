//! The account: how far off the assembly so far is, and who is owed most.

use maud::{Markup, html};

use super::parts::{TableRow, folded, svg_length, table, text};
use super::shown_cycle::ShownCycle;
use super::{account_chart, words};
use crate::api::proto::{Account, Balance};
use crate::convert::Convert;

/// How many of those who are owed most are shown open.
const OWED_MOST: usize = 8;
/// The most rows of the whole account, so that a register with many values makes a page that loads.
const MOST_ROWS: usize = 300;

const COLUMNS: [&str; 4] = ["Group", "Due", "Held", "Balance"];

pub fn section(cycle: &ShownCycle) -> Option<Markup> {
    let account = cycle.account()?;
    if is_all_held_back(account) {
        return Some(html! {
            p { "Too few people have sat so far to be counted by group without pointing at them." }
        });
    }

    Some(html! {
        p {
            "Each term, every group is " em { "due" } " its share of the seats, by that day’s "
            "population. The account adds this up from the first term on, and sets it against the "
            "seats that the group has " em { "held" } ". A group too small for a seat on every "
            "panel is owed a little more each term, until it sits."
        }
        ul.cards.pair {
            li.card { (over_time(account)) }
            li.card { (owed_most(account)) }
        }
        div.card.numbers { (folded("Every group’s account", every_group(cycle, account))) }
    })
}

pub fn is_all_held_back(account: &Account) -> bool {
    account.seats == 0 && account.seats_held_back > 0
}

fn over_time(account: &Account) -> Markup {
    html! {
        h3 { "How far off, term by term" }
        p {
            "After " (words::count(account.terms, "term")) " and "
            (words::count(account.seats, "seat")) ", every group is within "
            strong { (words::at_most(account.seats_off)) " seats" } " of its due."
            @if let Some(gone) = account.furthest_gone() {
                " That leaves out groups with no people now, such as " (name(gone)) ", which held "
                (words::grouped(gone.held)) " for " (words::fair_share(gone.due)) " due."
            }
        }
        @if account.seats_held_back > 0 {
            p.quiet {
                "Held back: " (words::count(account.seats_held_back, "seat"))
                ", counted for an earlier holder or not yet at all."
            }
        }
        (account_chart::chart(account))
    }
}

fn owed_most(account: &Account) -> Markup {
    let owed_most = account.owed_most(OWED_MOST);
    let widest = owed_most.first().map_or(1.0, |most| most.owed.max(1.0));

    html! {
        h3 { "Who is owed most" }
        @if owed_most.is_empty() {
            p { "Nobody: every group has held the seats that it was due." }
        } @else {
            table.shares.owed-most {
                caption.unseen { "The groups that are owed most" }
                thead {
                    tr {
                        th.group scope="col" { "Group" }
                        th.plot scope="col" { span.unseen { "Chart" } }
                        @for column in ["Due", "Held", "Owed"] { th scope="col" { (column) } }
                    }
                }
                tbody {
                    @for balance in owed_most { (bar(balance, widest)) }
                }
            }
        }
    }
}

fn bar(balance: &Balance, widest: f64) -> Markup {
    html! {
        tr {
            th scope="row" { (name(balance)) }
            td.plot {
                svg aria-hidden="true" {
                    rect.seats y="4" height="14" width=(svg_length(balance.owed, widest)) {}
                }
            }
            td { (words::fair_share(balance.due)) }
            td { (words::grouped(balance.held)) }
            td { b { (words::fair_share(balance.owed)) } }
        }
    }
}

/// In the report's order. If there are too many, those nearest to their due are left out.
fn every_group(cycle: &ShownCycle, account: &Account) -> Markup {
    let mut shown: Vec<(usize, &Balance)> = account.balances.iter().enumerate().collect();
    shown.sort_by(|(_, a), (_, b)| b.owed.abs().total_cmp(&a.owed.abs()));
    shown.truncate(MOST_ROWS);
    shown.sort_by_key(|&(place, _)| place);

    let rows: Vec<TableRow> = shown.iter().map(|(_, balance)| row(balance)).collect();
    let left_out = account.balances.len() - rows.len();

    html! {
        @if cycle.report.small_counts_hidden {
            p.quiet {
                "Groups small enough to point at a person are merged here. "
                "A merged row can be further off than its parts."
            }
        }
        (table("Seats due and held since the first term", &COLUMNS, &rows))
        @if left_out > 0 {
            p.quiet {
                "Not shown: the " (words::count(left_out.to_u64(), "group"))
                " nearest to their due. " (cycle.link_to_all_figures())
            }
        }
    }
}

fn row(balance: &Balance) -> TableRow {
    let gap = words::fair_share(balance.owed.abs());
    let standing = if balance.owed > 0.0 {
        format!("{gap} owed")
    } else if balance.owed < 0.0 {
        format!("{gap} ahead")
    } else {
        "even".into()
    };

    vec![
        html! {
            (name(balance))
            @if balance.people == 0 { " " span.quiet { "(no people now)" } }
        },
        text(words::fair_share(balance.due)),
        text(words::grouped(balance.held)),
        text(standing),
    ]
}

fn name(balance: &Balance) -> Markup {
    html! { (words::label(&balance.feature)) ": " (words::label(&balance.value)) }
}
