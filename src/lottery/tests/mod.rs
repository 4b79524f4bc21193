//! Pools to test with.

mod brute_force;
mod forgeries;
mod oracle;
mod promises;
mod shared_pools;

use super::{Condition, Fairness, Lottery, Options, Person, Pool, Quota, make};
use crate::convert::Convert;
use crate::sortition::Stream;

fn options(fairness: Fairness, tickets: u32) -> Options {
    Options {
        fairness,
        tickets,
        seed: [14; 32],
    }
}

fn narrow(pool: &Pool, tickets: u32) -> Lottery {
    make(pool, &options(Fairness::Narrow, tickets), &()).unwrap()
}

fn person(values: &[u32]) -> Person {
    Person {
        values: values.to_vec(),
        household: None,
    }
}

/// On pairs of a feature and a value.
fn quota(conditions: &[(usize, u32)], min: u32, max: u32) -> Quota {
    let condition = |&(feature, value)| Condition { feature, value };

    Quota {
        conditions: conditions.iter().map(condition).collect(),
        min,
        max,
        min_flex: None,
        max_flex: None,
    }
}

/// Quotas give all values equal shares, rounded down and up, but low values volunteer more often.
/// `values` says how many each feature has.
fn invented(seats: u32, people: usize, households: u64, values: &[u32]) -> Pool {
    let mut stream = Stream::derived(&[14; 32], "invented pool", people.to_u64());
    let mut volunteer = || {
        let mut value = |&values: &u32| (stream.below((values + 1).into()).to_u32()) % values;
        Person {
            values: values.iter().map(&mut value).collect(),
            household: Some(stream.below(households).to_u32()),
        }
    };

    let mut quotas = Vec::new();
    for (feature, &values) in values.iter().enumerate() {
        quotas.extend(
            (0..values)
                .map(|value| quota(&[(feature, value)], seats / values, seats.div_ceil(values))),
        );
    }
    Pool::new(seats, (0..people).map(|_| volunteer()).collect(), quotas).unwrap()
}
