//! A pool and its quotas, in words for the terminal.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::api::proto::{Pool, PoolQuota, PoolState, Recruitment, Status};
use crate::cli::enum_words::enum_word;
use crate::cli::terminal::lines;
use crate::cli::times;
use crate::convert::Convert;
use crate::files::output::Table;
use crate::numbering::Time;
use crate::numerals::{count, grouped};

/// A longer list would bury the rest.
const ITEMS_NAMED: usize = 10;

pub fn pool_text(pool: &Pool, status: &Status) -> String {
    let recruitment = pool.recruitment.unwrap_or_default();
    let state = enum_word(pool.state().as_str_name(), "POOL_STATE_");

    let mut head = vec![format!(
        "{}, cycle {}, term {}: {state}",
        status.name, pool.cycle, pool.term
    )];
    if pool.state() == PoolState::Abandoned {
        head.push(format!("{}.", letters_and_replies(&recruitment)));
        return lines(head);
    }
    head.push(format!(
        "{}, {}.",
        letters_and_replies(&recruitment),
        volunteers(pool)
    ));

    let mut foot = verdict(pool);
    foot.extend(pool.quotas.iter().filter_map(giving_way));
    foot.extend(chances(pool));
    if let Some(time) = recruitment
        .earliest_close_time
        .filter(|&time| status.time < time)
    {
        let until = times::show(Time(time), &times::zone_of(status));
        foot.push(format!("It stays open until {until} at least."));
    }

    let quotas = quota_table(pool).without_empty_columns().to_text();
    format!("{}\n{quotas}\n{}", lines(head), lines(foot))
}

/// The short form. Without the `pool`, it has only what the public log tells.
pub fn outlook_lines(term: u32, recruitment: &Recruitment, pool: Option<&Pool>) -> Vec<String> {
    let so_far = letters_and_replies(recruitment);
    let Some(pool) = pool else {
        return vec![format!("Term {term}: {so_far}.")];
    };

    let mut outlook = vec![format!("Term {term}: {so_far}, {}.", volunteers(pool))];
    outlook.extend(verdict(pool));
    outlook
}

fn letters_and_replies(recruitment: &Recruitment) -> String {
    let letters = count(recruitment.letters, "letter", "letters");
    let replies = count(recruitment.replies, "reply", "replies");

    match recruitment.mailings {
        0 | 1 => format!("{letters}, {replies}"),
        mailings => format!("{letters} in {mailings} mailings, {replies}"),
    }
}

fn volunteers(pool: &Pool) -> String {
    let mut text = count(pool.volunteers, "volunteer", "volunteers");
    if pool.households < pool.volunteers {
        text += &format!(
            " from {}",
            count(pool.households, "household", "households")
        );
    }
    format!("{text} for {}", count(pool.seats, "seat", "seats"))
}

fn verdict(pool: &Pool) -> Vec<String> {
    let gives = [
        ("the shares", pool.shares_give_way),
        ("the account", pool.account_gives_way),
    ];
    let gives = gives.iter().filter(|(_, seats)| *seats > 0);
    let gives = gives.map(|(what, seats)| format!("{what} by {}", count(*seats, "seat", "seats")));
    let gives = Vec::from_iter(gives).join(", and ");

    let is_committed = pool.chances.is_some();
    let mut verdict = vec![match (is_committed, gives.as_str()) {
        _ if !pool.panel_is_possible => format!("No panel is possible yet: {}.", pool.obstacle),
        (false, "") => "A panel is possible, with every quota met.".into(),
        (false, _) => format!("A panel is possible if quotas give way: {gives}."),
        (true, "") => "Every ticket meets every quota.".into(),
        (true, _) => format!("Quotas gave way: {gives}."),
    }];

    let short = short_groups(pool);
    if !is_committed && !short.is_empty() {
        verdict.push(format!("Short: {}.", some_of(short, "; ")));
    }
    verdict
}

/// How many more seats the group is to have than its volunteers can fill.
fn shortfall(quota: &PoolQuota) -> u32 {
    let can_fill = quota.gives_way_to.unwrap_or(quota.min);
    quota.min.saturating_sub(can_fill.min(quota.households))
}

/// The shortest comes first.
fn short_groups(pool: &Pool) -> Vec<String> {
    let mut by_group = BTreeMap::<String, u32>::new();
    for quota in pool.quotas.iter().filter(|quota| shortfall(quota) > 0) {
        let most = by_group.entry(group(quota)).or_default();
        *most = shortfall(quota).max(*most);
    }

    let mut groups = Vec::from_iter(by_group);
    groups.sort_by_key(|&(_, short)| Reverse(short));
    let groups = groups.into_iter();
    Vec::from_iter(groups.map(|(group, short)| format!("{group} by {short}")))
}

fn giving_way(quota: &PoolQuota) -> Option<String> {
    let held = quota.gives_way_to?;
    let (limit, was) = match held < quota.min {
        true => ("least", quota.min),
        false => ("most", quota.max),
    };

    Some(format!(
        "Gives way: {} gets at {limit} {held} in place of {was} ({}).",
        group(quota),
        origin(quota)
    ))
}

fn chances(pool: &Pool) -> Vec<String> {
    let Some(chances) = pool.chances else {
        return Vec::new();
    };

    let mut text = vec![format!(
        "The list has {}. A volunteer's chance is from {} to {}.",
        count(chances.tickets, "ticket", "tickets"),
        percent(chances.lowest),
        percent(chances.highest)
    )];
    if chances.on_no_ticket > 0 {
        let nobody = count(chances.on_no_ticket, "volunteer is", "volunteers are");
        text.push(format!("Apart from that, {nobody} on no ticket."));
    }
    if pool.ticket > 0 {
        text.push(format!("Ticket {} was picked.", pool.ticket));
    }
    text
}

pub fn quota_table(pool: &Pool) -> Table {
    let mut table = Table::new(&[
        "group",
        "origin",
        "min",
        "max",
        "volunteers",
        "short",
        "gives_way_to",
        "chance",
    ]);

    for quota in &pool.quotas {
        let short = shortfall(quota);
        table.rows.push(vec![
            group(quota).into(),
            origin(quota).into(),
            quota.min.into(),
            quota.max.into(),
            quota.volunteers.into(),
            (short > 0).then_some(short).into(),
            quota.gives_way_to.into(),
            quota.mean_chance.into(),
        ]);
    }
    table
}

fn group(quota: &PoolQuota) -> String {
    pairs(&quota.group, " and ")
}

fn origin(quota: &PoolQuota) -> String {
    enum_word(quota.origin().as_str_name(), "QUOTA_ORIGIN_")
}

pub fn pairs(fields: &BTreeMap<String, String>, joint: &str) -> String {
    let pairs = fields.iter().map(|(name, text)| format!("{name} = {text}"));
    Vec::from_iter(pairs).join(joint)
}

pub fn percent(chance: f64) -> String {
    format!("{:.1}%", 100.0 * chance)
}

pub fn some_of(mut items: Vec<String>, joint: &str) -> String {
    let more = items.len().saturating_sub(ITEMS_NAMED);
    items.truncate(ITEMS_NAMED);
    if more > 0 {
        items.push(format!("and {} more", grouped(more.to_u64())));
    }
    items.join(joint)
}
