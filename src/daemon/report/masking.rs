//! A report for readers who must not learn of single people.

use crate::api::proto::{Report, Share};
use crate::wording::status::MERGED_GROUPS;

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
    report
}

/// Merges the small values of one feature into a last row. The next smallest join that row until
/// it is large enough itself, since otherwise the total would give it away.
fn merge_small(shares: &[Share]) -> Vec<Share> {
    let mut by_size: Vec<usize> = (0..shares.len()).collect();
    by_size.sort_by_key(|&index| shares[index].people);

    let mut merged: Option<Share> = None;
    let mut is_merged = vec![false; shares.len()];
    for index in by_size {
        let share = &shares[index];
        let needs_more = merged.as_ref().is_some_and(is_small);
        if !is_small(share) && !needs_more {
            break;
        }

        let merged = merged.get_or_insert_with(|| Share {
            feature: share.feature.clone(),
            value: MERGED_GROUPS.into(),
            ..Share::default()
        });
        merged.people += share.people;
        merged.seats += share.seats;
        merged.due += share.due;
        is_merged[index] = true;
    }

    let mut shown = Vec::new();
    for (share, is_merged) in shares.iter().zip(is_merged) {
        if !is_merged {
            shown.push(share.clone());
        }
    }
    shown.extend(merged);
    shown
}

fn is_small(share: &Share) -> bool {
    share.people < SMALLEST_SHOWN
}

#[cfg(test)]
mod tests {
    use super::*;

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
    fn a_small_count_can_be_neither_read_nor_worked_out_from_the_total() {
        check(&[500, 10], &[("v0", 500), ("v1", 10)]);
        check(&[500, 6, 5], &[("v0", 500), (MERGED_GROUPS, 11)]);
        check(&[500, 1, 40], &[("v0", 500), (MERGED_GROUPS, 41)]);
    }
}
