//! A seed and a register fix the plan, for ever.

use sha2::{Digest, Sha256};

use super::{Rows, plan, population, seed, town};
use crate::population::Value;
use crate::sortition::{Method, Plan, Stream};

/// Has every kind of feature, and gaps.
fn mixed_town() -> Rows {
    let mut stream = Stream::new(seed(0));
    let mut rows = town(1_500, &[2, 3, 7], &mut stream);
    for (values, _) in &mut rows {
        values.push(Value::Number((18 + stream.below(70)) as f64));
        let (north, east) = (stream.below(4) as f64, stream.below(3) as f64);
        values.push(Value::Place {
            latitude: 50.0 + north / 8.0,
            longitude: 6.0 + east / 4.0,
        });
    }
    rows.iter_mut()
        .zip(0..)
        .skip(1)
        .step_by(37)
        .for_each(|((values, _), row)| values[row % 5] = Value::Missing);
    rows
}

fn sizes_for(method: Method) -> Vec<u32> {
    if method.needs_equal_sizes() {
        vec![11; 4]
    } else {
        vec![11, 14, 11, 11]
    }
}

#[test]
fn row_order_and_thread_count_change_nothing() {
    let rows = mixed_town();
    let mut shuffled = rows.clone();
    Stream::new(seed(1)).shuffle(&mut shuffled[1..]);
    let on_threads = |threads, rows: &Rows, method| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| plan(&population(rows), method, &sizes_for(method), 0))
    };
    for method in Method::ALL {
        assert_eq!(
            on_threads(1, &rows, method),
            on_threads(3, &shuffled, method),
            "{method:?}"
        );
    }
}

/// A change here breaks the verification of every stored cycle. It needs a new `Method::version`, beside the old.
#[test]
fn golden_plans_pin_every_method() {
    let town = population(&mixed_town());
    let digest = |method: Method, sizes: &[u32]| {
        let plan = plan(&town, method, sizes, 0);
        let json = serde_json::to_vec(&plan).unwrap();
        assert_eq!(serde_json::from_slice::<Plan>(&json).unwrap(), plan);
        format!(
            "{} {}",
            method.name(),
            hex::encode(&Sha256::digest(json)[..12])
        )
    };
    let mut found = Method::ALL
        .map(|method| digest(method, &sizes_for(method)))
        .to_vec();
    found.push(digest(Method::Steady, &[5; 26]));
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

/// A register with more sites than are planned on exactly, and with unequal numbers on them.
fn large_country() -> Rows {
    let mut stream = Stream::new(seed(0));
    let mut rows = Rows::new();
    for place in 0..152_000 {
        let position = Value::Number(f64::from(place));
        let kind = super::category(stream.below(3));
        rows.push((vec![position, kind], 1 + stream.below(4)));
    }
    rows
}

#[test]
fn golden_coarsened_plans_pin_every_method() {
    let country = population(&large_country());
    let found = Method::ALL.map(|method| {
        let planner = super::planner(&country, method, &sizes_for(method));
        let plan = planner.plan(&seed(0), &()).unwrap();
        assert!(plan.greatest_move.is_some_and(|distance| distance > 0));
        let digest = Sha256::digest(serde_json::to_vec(&plan).unwrap());
        format!("{} {}", method.name(), hex::encode(&digest[..12]))
    });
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
