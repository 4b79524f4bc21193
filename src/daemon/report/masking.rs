//! A report for readers who must not learn of single people.

use crate::api::proto::{Report, Share};

/// Fewer people than this could be picked out.
const SMALLEST_SHOWN: u64 = 10;
const MERGED: &str = "small groups together";

pub fn masked(report: &Report) -> Report {
    let mut report = Report {
        small_counts_hidden: true,
        ..report.clone()
    };
    for body in &mut report.bodies {
        body.shares = body
            .shares
            .chunk_by(|a, b| a.feature == b.feature)
            .flat_map(merge_small)
            .collect();
        body.worst_served.clear();
    }
    report
        .drift
        .iter_mut()
        .for_each(|drift| drift.shifted.clear());
    report
}

/// The next smallest values join the merged row until it is large enough itself, or the total would give it away.
fn merge_small(feature: &[Share]) -> Vec<Share> {
    let mut by_size: Vec<_> = feature.iter().collect();
    by_size.sort_by_key(|share| share.people);
    let mut merged = Share {
        feature: feature[0].feature.clone(),
        value: MERGED.into(),
        ..Share::default()
    };
    let mut hidden = Vec::new();
    for share in by_size {
        if share.people >= SMALLEST_SHOWN && (hidden.is_empty() || merged.people >= SMALLEST_SHOWN)
        {
            break;
        }
        (merged.people, merged.seats, merged.due) = (
            merged.people + share.people,
            merged.seats + share.seats,
            merged.due + share.due,
        );
        hidden.push(share);
    }
    let shown = feature
        .iter()
        .filter(|share| !hidden.iter().any(|other| std::ptr::eq(*other, *share)))
        .cloned();
    shown
        .chain((!hidden.is_empty()).then_some(merged))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(people: &[u64]) -> Vec<(String, u64)> {
        let shares: Vec<_> = (0..)
            .zip(people)
            .map(|(at, &people)| Share {
                value: format!("v{at}"),
                people,
                ..Share::default()
            })
            .collect();
        merge_small(&shares)
            .into_iter()
            .map(|share| (share.value, share.people))
            .collect()
    }

    #[test]
    fn a_small_count_can_be_neither_read_nor_worked_out_from_the_total() {
        assert_eq!(shown(&[500, 10]), [("v0".into(), 500), ("v1".into(), 10)]);
        assert_eq!(
            shown(&[500, 6, 5]),
            [("v0".into(), 500), (MERGED.into(), 11)]
        );
        assert_eq!(
            shown(&[500, 1, 40]),
            [("v0".into(), 500), (MERGED.into(), 41)]
        );
    }
}
