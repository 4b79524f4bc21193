//! A seed and a register fix the plan, for ever.

use super::{Rows, plan, population, seed, town};
use crate::population::Value;
use crate::sortition::{Method, Stream};

/// Has every kind of feature, and gaps.
fn mixed_town() -> Rows {
    let mut stream = Stream::new(seed(0));
    let mut rows = town(1_500, &[2, 3, 7], &mut stream);
    for (values, _) in &mut rows {
        values.push(Value::Number((18 + stream.below(70)) as f64));
        let (north, east) = (stream.below(4) as f64, stream.below(3) as f64);
        values.push(Value::Place { latitude: 50.0 + north / 8.0, longitude: 6.0 + east / 4.0 });
    }
    rows.iter_mut().zip(0..).skip(1).step_by(37).for_each(|((values, _), row)| values[row % 5] = Value::Missing);
    rows
}

fn sizes_for(method: Method) -> Vec<u32> {
    if method.needs_equal_sizes() { vec![11; 4] } else { vec![11, 14, 11, 11] }
}

#[test]
fn row_order_and_thread_count_change_nothing() {
    let rows = mixed_town();
    let mut shuffled = rows.clone();
    Stream::new(seed(1)).shuffle(&mut shuffled[1..]);
    let on_threads = |threads, rows: &Rows, method| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| plan(&population(rows), method, &sizes_for(method), 0))
    };
    for method in Method::ALL {
        assert_eq!(on_threads(1, &rows, method), on_threads(3, &shuffled, method), "{method:?}");
    }
}
