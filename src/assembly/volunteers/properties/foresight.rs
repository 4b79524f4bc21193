//! Looking ahead keeps one feature's account within a seat, whichever panels are drawn.

use super::stream;
use crate::assembly::account::SEAT;
use crate::assembly::volunteers::foresight::{Claim, exactly, looking_ahead};
use crate::convert::Convert;
use crate::lottery::exact::Limit;

fn claim(due: i64, owed: i64, households: u32) -> Claim {
    let rounded = |amount: i64| [amount, amount + SEAT - 1].map(|up| (up.max(0) / SEAT).to_u32());
    let [min, max] = rounded(due);
    let [least, most] = rounded(due + owed).map(|seats| seats.clamp(min, max));

    Claim {
        due,
        owed,
        by_share: Limit { min, max },
        by_account: Limit {
            min: least,
            max: most,
        },
        households,
    }
}

/// In hundredths of a seat.
fn claims(values: &[(i64, i64, u32)]) -> Vec<Claim> {
    let in_parts = |&(due, owed, homes)| claim(due * SEAT / 100, owed * SEAT / 100, homes);
    values.iter().map(in_parts).collect()
}

/// Whether 60 terms stay within a seat, if the first values take every seat that they can.
fn stays_within_a_seat(case: u64, limits_of: impl Fn(&[Claim], u32) -> Vec<Limit>) -> bool {
    let mut stream = stream(case);
    let seats = 1 + stream.below(12).to_u32();
    let mut cuts = Vec::from_iter((0..2 + stream.below(9)).map(|_| stream.below(1_024).to_i64()));
    cuts.extend([0, 1_024]);
    cuts.sort_unstable();
    let due = |cuts: &[i64]| (cuts[1] - cuts[0]) * i64::from(seats) * SEAT / 1_024;
    let dues = Vec::from_iter(cuts.windows(2).map(due));

    // With so many volunteers a value is neither short of them nor has plenty, if it is due a seat.
    let households = |due: i64| (due / SEAT).to_u32() + 5;

    let mut owed = vec![0; dues.len()];
    (0..60).all(|_| {
        let values = dues.iter().zip(&owed);
        let claims = Vec::from_iter(values.map(|(&due, &owed)| claim(due, owed, households(due))));
        let limits = limits_of(&claims, seats);

        let mut spare = i64::from(seats) - limits.iter().map(|one| i64::from(one.min)).sum::<i64>();
        for (value, limit) in limits.iter().enumerate() {
            let more = spare.clamp(0, (limit.max - limit.min).into());
            spare -= more;
            owed[value] += dues[value] - (i64::from(limit.min) + more) * SEAT;
        }
        spare == 0 && owed.iter().all(|owed| owed.abs() < SEAT)
    })
}

#[test]
fn values_do_not_fall_due_together() {
    let for_today = |claims: &[Claim], _| Vec::from_iter(claims.iter().map(|one| one.by_account));
    assert!((0..300).any(|case| !stays_within_a_seat(case, for_today)));

    for case in 0..300 {
        assert!(stays_within_a_seat(case, looking_ahead), "case {case}");
    }
}

#[test]
fn a_large_group_is_fixed_before_a_small_one() {
    // Both small groups fall due in the next term, which has one spare seat.
    let claims = claims(&[(1_020, 0, 20), (30, 45, 5), (30, 45, 5), (20, -90, 5)]);

    let limits = looking_ahead(&claims, 11);

    let open = Limit { min: 0, max: 1 };
    assert_eq!(limits, [exactly(10), open, open, exactly(0)]);
}

#[test]
fn a_group_with_few_volunteers_sits_before_it_falls_due() {
    let limit_with = |homes| looking_ahead(&claims(&[(1_080, -45, 15), (20, 45, homes)]), 11)[1];

    assert_eq!(limit_with(2), exactly(1));
    assert_eq!(limit_with(0), Limit { min: 0, max: 1 });
    assert_eq!(limit_with(9), Limit { min: 0, max: 1 });
}

#[test]
fn a_group_with_plenty_keeps_a_margin() {
    let limit_with = |homes| looking_ahead(&claims(&[(550, 30, homes), (550, -30, 11)]), 11)[0];

    assert_eq!(limit_with(40), exactly(6));
    assert_eq!(limit_with(11), Limit { min: 5, max: 6 });
}
