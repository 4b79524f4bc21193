//! Gauges that live for one scrape.

use std::borrow::Borrow;
use std::sync::atomic::AtomicU64;

use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;

/// The name and the value of each of a series' labels.
pub type Labels = Vec<(&'static str, String)>;

/// A gauge that has one series for each subject of type `T`.
pub struct GaugeOf<T> {
    pub name: &'static str,
    pub help: &'static str,
    /// A subject without a value has no series.
    pub value: fn(&T) -> Option<f64>,
}

impl<T> GaugeOf<T> {
    pub fn register(&self, registry: &mut Registry, subjects: &[(Labels, impl Borrow<T>)]) {
        let series = subjects.iter().filter_map(|(labels, subject)| {
            let value = (self.value)(subject.borrow())?;
            Some((labels.clone(), value))
        });
        register_gauge(registry, self.name, self.help, series);
    }
}

pub fn register_gauge(
    registry: &mut Registry,
    name: &str,
    help: &str,
    series: impl IntoIterator<Item = (Labels, f64)>,
) {
    let family = Family::<Labels, Gauge<f64, AtomicU64>>::default();
    for (labels, value) in series {
        family.get_or_create(&labels).set(value);
    }
    registry.register(name, help, family);
}
