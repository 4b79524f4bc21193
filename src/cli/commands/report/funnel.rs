//! Terms from volunteers in a report: letters, replies, pool and seats.

use crate::api::proto::{Funnel, FunnelGroup};
use crate::cli::terminal::lines;
use crate::files::output::{Cell, Table};
use crate::numerals::count;

/// A cycle with no last term lists only its latest.
const TERMS_SHOWN: usize = 20;

/// Nothing before the first letters.
pub fn text(funnels: &[Funnel]) -> Option<String> {
    let latest = funnels.last()?;
    let recent = &funnels[funnels.len().saturating_sub(TERMS_SHOWN)..];
    let mut paragraphs = vec![by_term(recent).to_text() + &lines(remarks(latest))];

    let released = funnels.iter().rfind(|funnel| funnel.released);
    if let Some(funnel) = released
        .or(Some(latest))
        .filter(|one| !one.groups.is_empty())
    {
        let heading = lines([format!("Term {} by group:", funnel.term)]);
        paragraphs.push(heading + &for_people(&funnel.groups).to_text());
    }
    Some(paragraphs.join("\n"))
}

/// Every group of every term that has them, for programs.
pub fn table(funnels: &[Funnel]) -> Table {
    let mut table = Table::new(&[
        "term",
        "feature",
        "value",
        "share",
        "letters",
        "replies",
        "pool",
        "seats",
        "letter_chance",
        "pool_chance",
    ]);
    for funnel in funnels {
        for group in &funnel.groups {
            let mut row = vec![funnel.term.into()];
            row.extend(cells(group, Cell::from));
            table.rows.push(row);
        }
    }
    table
}

fn for_people(groups: &[FunnelGroup]) -> Table {
    let mut table = Table::new(&[
        "feature",
        "value",
        "share",
        "letters",
        "replies",
        "pool",
        "seats",
        "chance of a letter",
        "chance in the pool",
    ]);
    let in_percent = |part: Option<f64>| part.map(percent).into();
    table
        .rows
        .extend(groups.iter().map(|group| cells(group, in_percent)));
    table.without_empty_columns()
}

/// `part` writes a share or a chance.
fn cells(group: &FunnelGroup, part: impl Fn(Option<f64>) -> Cell) -> Vec<Cell> {
    vec![
        Cell::from(&group.feature),
        Cell::from(&group.value),
        part(Some(group.share)),
        group.letters.into(),
        group.replies.into(),
        group.pool.into(),
        group.seats.into(),
        part(group.letter_chance),
        part(group.pool_chance),
    ]
}

fn by_term(funnels: &[Funnel]) -> Table {
    let mut table = Table::new(&[
        "term",
        "letters",
        "replies",
        "pool",
        "seats",
        "chance in the pool",
        "gave way",
    ]);

    for funnel in funnels {
        let chances = (funnel.highest_pool_chance > 0.0)
            .then(|| range(funnel.lowest_pool_chance, funnel.highest_pool_chance));
        table.rows.push(vec![
            funnel.term.into(),
            funnel.letters.into(),
            funnel.replies.into(),
            funnel.pool.into(),
            funnel.released.then_some(funnel.seats).into(),
            chances.into(),
            gave_way(funnel).into(),
        ]);
    }
    table.without_empty_columns()
}

fn gave_way(funnel: &Funnel) -> Option<String> {
    let parts = [
        ("shares", funnel.shares_gave),
        ("account", funnel.account_gave),
    ];
    let parts = parts.into_iter().filter(|&(_, seats)| seats > 0);
    let parts = Vec::from_iter(parts.map(|(what, seats)| format!("{what} by {seats}")));
    (!parts.is_empty()).then(|| parts.join(", "))
}

fn remarks(funnel: &Funnel) -> Vec<String> {
    let term = funnel.term;
    let chances = range(funnel.lowest_letter_chance, funnel.highest_letter_chance);

    let mut remarks = vec![if !funnel.drawn_by.is_empty() {
        format!(
            "The letters were drawn by {:?}; allot cannot show that their chances were equal.",
            funnel.drawn_by
        )
    } else if funnel.lowest_letter_chance == funnel.highest_letter_chance {
        format!(
            "Chances are equal for the letter: in term {term}, {chances} for everybody who could sit."
        )
    } else {
        format!("By the setting `favour`, the chance of a letter in term {term} was {chances}.")
    }];

    remarks.push("After the letter, chances are as equal as the quotas allow.".into());
    if funnel.on_no_ticket > 0 {
        let volunteers = count(funnel.on_no_ticket, "volunteer was", "volunteers were");
        remarks.push(format!("In term {term}, {volunteers} on no ticket."));
    }
    remarks
}

fn range(lowest: f64, highest: f64) -> String {
    match (percent(lowest), percent(highest)) {
        (lowest, highest) if lowest == highest => lowest,
        (lowest, highest) => format!("{lowest} to {highest}"),
    }
}

fn percent(part: f64) -> String {
    let decimals = if part > 0.0 && part < 0.01 { 2 } else { 1 };
    format!("{:.decimals$}%", 100.0 * part)
}
