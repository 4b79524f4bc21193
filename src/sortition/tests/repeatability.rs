//! A seed and a register fix the plan, for ever.
//!
//! A change in a golden value breaks the verification of every stored cycle. It needs a new
//! `Version`, beside the old.

use sha2::{Digest, Sha256};

use super::{Rows, category, number, panels, plan, planner, population, seed, town};
use crate::convert::Convert;
use crate::population::Value;
use crate::population::hostile::on_threads;
use crate::sortition::{Method, Plan, Stream};

/// A register with every kind of feature, and with gaps.
fn mixed_town() -> Rows {
    let mut stream = Stream::new(seed(0));
    let mut rows = town(1_500, &[2, 3, 7], &mut stream);

    for (values, _) in &mut rows {
        values.push(number(18 + stream.below(70)));
        let north = stream.below(4).to_f64();
        let east = stream.below(3).to_f64();
        values.push(Value::Place {
            latitude: 50.0 + north / 8.0,
            longitude: 6.0 + east / 4.0,
        });
    }

    // The first row stays whole, since it gives the kinds of the features.
    for (row, (values, _)) in rows.iter_mut().enumerate().skip(1).step_by(37) {
        values[row % 5] = Value::Missing;
    }
    rows
}

/// A register with more sites than are planned on exactly, and with unequal numbers on them.
fn large_country() -> Rows {
    let mut stream = Stream::new(seed(0));
    let mut rows = Rows::new();
    for place in 0..152_000 {
        let values = vec![number(place), category(stream.below(3))];
        rows.push((values, 1 + stream.below(4)));
    }
    rows
}

fn sizes_for(method: Method) -> Vec<u32> {
    if method.needs_equal_sizes() {
        vec![11; 4]
    } else {
        vec![11, 14, 11, 11]
    }
}

/// The method's name and a hash of the plan as stored, which must read back the same.
fn digest(method: Method, plan: &Plan) -> String {
    let json = serde_json::to_vec(plan).unwrap();
    assert_eq!(&serde_json::from_slice::<Plan>(&json).unwrap(), plan);

    let hash = hex::encode(&Sha256::digest(json)[..12]);
    format!("{} {hash}", method.name())
}

#[test]
fn row_order_and_thread_count_change_nothing() {
    let rows = mixed_town();
    let mut shuffled = rows.clone();
    Stream::new(seed(1)).shuffle(&mut shuffled[1..]);

    for method in Method::PLANNED {
        let sizes = sizes_for(method);
        let one = on_threads(1, || plan(&population(&rows), method, &sizes, 0));
        let other = on_threads(3, || plan(&population(&shuffled), method, &sizes, 0));
        assert_eq!(one, other, "{method:?}");
    }
}

#[test]
fn another_seed_changes_the_panels_but_not_the_pools_levels_or_chains() {
    let town = population(&mixed_town());

    for method in Method::PLANNED {
        let planner = planner(&town, method, &sizes_for(method));
        let one = planner.plan(&seed(0), &()).unwrap();
        let other = planner.plan(&seed(1), &()).unwrap();

        assert_ne!(panels(&one), panels(&other), "{method:?}");
        assert_eq!(one.pools, other.pools, "{method:?}");
        assert_eq!(one.levels, other.levels, "{method:?}");
        assert_eq!(one.chains, other.chains, "{method:?}");
    }
}

#[test]
fn golden_plans_pin_every_method() {
    let town = population(&mixed_town());

    let mut found = Vec::new();
    for method in Method::PLANNED {
        found.push(digest(method, &plan(&town, method, &sizes_for(method), 0)));
    }
    // Settling chooses its swaps differently in a long cycle.
    let long_cycle = plan(&town, Method::Steady, &[5; 26], 0);
    found.push(digest(Method::Steady, &long_cycle));

    let golden = [
        "lot e16ef23e679b6c510a085cd9",
        "federated 9d74ca9713514f4bebac1df5",
        "nested 7025583c0b3cb3f55a0b3ba2",
        "chain 75a3a0ce9605c68d9f27c0ba",
        "even 4aa56f359ffe2639c3cd9a7a",
        "steady 17de68337ecb7a099c1ad90d",
        "steady 5dc470c5503a2281d536b601",
    ];
    assert_eq!(found, golden);
}

#[test]
fn golden_coarsened_plans_pin_every_method() {
    let country = population(&large_country());

    let mut found = Vec::new();
    for method in Method::PLANNED {
        let planner = planner(&country, method, &sizes_for(method));
        let plan = planner.plan(&seed(0), &()).unwrap();

        let moved_somebody = plan.greatest_move.is_some_and(|distance| distance > 0);
        assert!(moved_somebody, "the register was not coarsened");
        found.push(digest(method, &plan));
    }

    let golden = [
        "lot 6501fa476f865635cf04e487",
        "federated 94fd89627d992526e7343969",
        "nested fc57adae4ca5d85fae872770",
        "chain db1594f33f32ad4c90bac364",
        "even c8c9cf4b27a65f6f1e79e8c5",
        "steady 08e136c9761e2f1f04a7e935",
    ];
    assert_eq!(found, golden);
}
