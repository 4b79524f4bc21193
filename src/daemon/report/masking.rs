//! A report without small groups, as monitors get it. For callers without a token, `published` goes on
//! from here.

use crate::api::proto::{Account, Balance, Report, Share};
use crate::wording::status::{FORMER_GROUPS, MERGED_GROUPS};

/// Fewer people than this could be picked out.
const SMALLEST_SHOWN: u64 = 10;

/// Merges small groups, and drops the sentences that describe a profile or a value.
pub fn without_small_counts(mut report: Report) -> Report {
    report.small_counts_hidden = true;

    for body in &mut report.bodies {
        let features = body.shares.chunk_by(|a, b| a.feature == b.feature);
        body.shares = features.flat_map(merge_small).collect();
        body.worst_served.clear();
    }
    if let Some(drift) = &mut report.drift {
        drift.shifted.clear();
    }
    if let Some(account) = &mut report.account {
        mask_account(account);
    }
    for funnel in &mut report.funnels {
        funnel.groups.clear();
    }
    report.early_end_warning.clear();
    report
}

/// Which of one feature's values, with so many `people` each, are merged. The next smallest join
/// the small ones until they are enough together, since otherwise the total would give them away.
pub fn is_merged(people: &[u64]) -> Vec<bool> {
    let mut by_size: Vec<usize> = (0..people.len()).collect();
    by_size.sort_by_key(|&index| people[index]);

    let mut merged: Option<u64> = None;
    let mut is_merged = vec![false; people.len()];
    for index in by_size {
        let needs_more = merged.is_some_and(is_small);
        if !is_small(people[index]) && !needs_more {
            break;
        }

        merged = Some(merged.unwrap_or(0).saturating_add(people[index]));
        is_merged[index] = true;
    }
    is_merged
}

fn is_small(people: u64) -> bool {
    people < SMALLEST_SHOWN
}

/// One feature's rows: those to show, and those to merge.
fn split<Row>(rows: &[Row], people: fn(&Row) -> u64) -> (Vec<&Row>, Vec<&Row>) {
    let people: Vec<u64> = rows.iter().map(people).collect();

    let mut shown = Vec::new();
    let mut merged = Vec::new();
    for (row, is_merged) in rows.iter().zip(is_merged(&people)) {
        if is_merged {
            merged.push(row);
        } else {
            shown.push(row);
        }
    }
    (shown, merged)
}

/// Merges the small values of one feature into a last row.
fn merge_small(shares: &[Share]) -> Vec<Share> {
    let (shown, merged) = split(shares, |share| share.people);

    let together = merged.first().map(|first| Share {
        feature: first.feature.clone(),
        value: MERGED_GROUPS.into(),
        people: merged.iter().map(|share| share.people).sum(),
        seats: merged.iter().map(|share| share.seats).sum(),
        due: merged.iter().map(|share| share.due).sum(),
    });
    shown.into_iter().cloned().chain(together).collect()
}

fn mask_account(account: &mut Account) {
    account.small_groups.retain(|group| !group.ever_merged);

    // Values that have gone stand at the end, apart from the rest of their feature.
    let mut features: Vec<Vec<Balance>> = Vec::new();
    for balance in account.balances.drain(..) {
        let mut known = features.iter_mut();
        match known.find(|values| values[0].feature == balance.feature) {
            Some(values) => values.push(balance),
            None => features.push(vec![balance]),
        }
    }

    let mut balances: Vec<Balance> = features
        .iter()
        .flat_map(|values| merge_balances(values))
        .collect();
    balances.sort_by_key(|balance| balance.people == 0);
    account.balances = balances;
}

/// Nobody can tell how few had a value that has gone, so a feature's are merged among themselves.
/// They take no others with them, or one change of bands would hide a band for ever.
fn merge_balances(balances: &[Balance]) -> Vec<Balance> {
    let (present, gone): (Vec<_>, Vec<_>) = balances
        .iter()
        .cloned()
        .partition(|balance| balance.people > 0);
    let (shown, merged) = split(&present, |balance| balance.people);

    let mut rows: Vec<Balance> = shown.into_iter().cloned().collect();
    rows.extend(together(&merged, MERGED_GROUPS));
    rows.extend(together(&Vec::from_iter(&gone), FORMER_GROUPS));
    rows
}

fn together(balances: &[&Balance], name: &str) -> Option<Balance> {
    Some(Balance {
        feature: balances.first()?.feature.clone(),
        value: name.into(),
        people: balances.iter().map(|balance| balance.people).sum(),
        due: balances.iter().map(|balance| balance.due).sum(),
        held: balances.iter().map(|balance| balance.held).sum(),
        owed: balances.iter().map(|balance| balance.owed).sum(),
        small: false,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::api::proto::SmallGroup;

    /// The values are called `v0`, `v1` and so on.
    #[track_caller]
    fn check(people: &[u64], expected: &[(&str, u64)]) {
        let mut shares = Vec::new();
        for (index, &people) in people.iter().enumerate() {
            shares.push(Share {
                value: format!("v{index}"),
                people,
                ..Share::default()
            });
        }

        let shown = merge_small(&shares);
        let shown: Vec<_> = shown.iter().map(|row| (&*row.value, row.people)).collect();
        assert_eq!(shown, expected);
    }

    #[test]
    fn the_account_names_no_small_or_former_group() {
        let balance = |value: &str, people, held| Balance {
            value: value.into(),
            people,
            held,
            ..Balance::default()
        };
        let followed = |value: &str, ever_merged| SmallGroup {
            value: value.into(),
            ever_merged,
            ..SmallGroup::default()
        };
        let balances = vec![
            balance("town", 500, 20),
            balance("farm", 1, 1),
            balance("hill", 40, 2),
            balance("isle", 41, 2),
            balance("mill", 0, 5),
        ];
        let report = Report {
            account: Some(Account {
                balances,
                small_groups: vec![followed("isle", false), followed("hill", true)],
                ..Account::default()
            }),
            early_end_warning: "farm loses".into(),
            ..Report::default()
        };

        let masked = without_small_counts(report);
        let account = masked.account.unwrap();
        let expected = [
            balance("town", 500, 20),
            balance("isle", 41, 2),
            balance(MERGED_GROUPS, 41, 3),
            balance(FORMER_GROUPS, 0, 5),
        ];
        assert_eq!(account.balances, expected);
        assert_eq!(account.small_groups, [followed("isle", false)]);
        assert_eq!(masked.early_end_warning, "");
    }

    #[test]
    fn a_small_count_can_be_neither_read_nor_worked_out_from_the_total() {
        check(&[500, 10], &[("v0", 500), ("v1", 10)]);
        check(&[500, 6, 5], &[("v0", 500), (MERGED_GROUPS, 11)]);
        check(&[500, 1, 40], &[("v0", 500), (MERGED_GROUPS, 41)]);
    }
}
