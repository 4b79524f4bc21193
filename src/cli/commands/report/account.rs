//! The account, as text and as a table.

use crate::api::proto::{Account, Balance};
use crate::cli::terminal::lines;
use crate::files::output::{Cell, Table};
use crate::numerals::count;

/// How many of those who are owed most the text lists.
const OWED_MOST: usize = 5;
/// How many points of the history it lists.
const POINTS: usize = 8;

/// What leads the report: how far off the assembly is, how that came about, and who is owed most.
pub fn text(account: &Account) -> Option<String> {
    let present = account.balances.iter().filter(|value| value.people > 0);
    let furthest = present.max_by(|a, b| a.owed.abs().total_cmp(&b.owed.abs()))?;

    let terms = count(account.terms, "term", "terms");
    let seats = count(account.seats, "seat", "seats");
    let mut head = vec![format!(
        "The assembly so far is {:.2} seats off, after {terms} and {seats}. Furthest off: {}.",
        account.seats_off,
        described(furthest)
    )];
    if account.seats_held_back > 0 {
        let seats = count(account.seats_held_back, "seat", "seats");
        head.push(format!(
            "Held back: {seats}, counted for an earlier holder or not yet at all."
        ));
    }
    head.extend(over_time(account));
    head.extend(furthest_gone(account));

    let mut text = lines(head);
    let owed_most = account.owed_most(OWED_MOST);
    if !owed_most.is_empty() {
        text += "Owed most (--account lists every value):\n";
        text += &table(owed_most).to_text();
    }
    Some(text)
}

pub fn table<'a>(balances: impl IntoIterator<Item = &'a Balance>) -> Table {
    let mut table = Table::new(&["feature", "value", "people", "due", "held", "owed"]);
    for balance in balances {
        table.rows.push(vec![
            Cell::from(&balance.feature),
            Cell::from(&balance.value),
            balance.people.into(),
            balance.due.into(),
            balance.held.into(),
            balance.owed.into(),
        ]);
    }
    table
}

fn described(balance: &Balance) -> String {
    let seats = count(balance.held, "seat", "seats");
    format!(
        "{} {}, with {seats} for {:.2} due",
        balance.feature, balance.value, balance.due
    )
}

/// The largest gap in each of a few stretches of terms.
fn over_time(account: &Account) -> Option<String> {
    if account.history.len() < 2 {
        return None;
    }

    let mut stretches = Vec::new();
    let mut first = 1;
    for points in account
        .history
        .chunks(account.history.len().div_ceil(POINTS))
    {
        let last = points.last()?.terms;
        let worst = points
            .iter()
            .map(|point| point.seats_off)
            .fold(0.0, f64::max);

        stretches.push(if first == last {
            format!("{worst:.2} ({last})")
        } else {
            format!("{worst:.2} ({first} to {last})")
        });
        first = last.saturating_add(1);
    }
    Some(format!("At worst, by term: {}.", stretches.join(", ")))
}

fn furthest_gone(account: &Account) -> Option<String> {
    let gone = described(account.furthest_gone()?);
    Some(format!("Further off, but with no people now: {gone}."))
}
