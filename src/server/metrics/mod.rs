//! What `/metrics` says.
//!
//! Figures about assemblies are read afresh for each scrape, and only for the assemblies that the
//! caller may see.

mod assemblies;
mod call;
mod gauges;
mod traffic;

use prometheus_client::encoding::prometheus_text;
pub use prometheus_client::encoding::prometheus_text::CONTENT_TYPE;
use prometheus_client::registry::Registry;

pub use self::call::Call;
use self::gauges::register_gauge;
pub use self::traffic::{DropReason, Traffic};
use crate::convert::Convert;
use crate::daemon::Caller;
use crate::daemon::Daemon;
use crate::error::{Error, Result};

/// The text of one scrape. A token for one assembly gets that assembly's series, and nothing about
/// the daemon as a whole.
pub fn render(daemon: &Daemon, traffic: &Traffic, caller: &Caller) -> Result<String> {
    let mut registry = Registry::with_prefix("allot");

    let may_see = |assembly: &str| caller.admit(assembly, false).is_ok();
    assemblies::register(&mut registry, daemon, may_see);
    if caller.scope().is_none() {
        register_daemon(&mut registry, daemon);
        traffic.register(&mut registry);
    }

    let mut text = String::new();
    prometheus_text::encode(&mut text, &registry)
        .map_err(|_| Error::internal("cannot encode the metrics"))?;
    Ok(text)
}

fn register_daemon(registry: &mut Registry, daemon: &Daemon) {
    let backup_age = match daemon.dir().last_backup() {
        Some(time) => daemon.now().seconds_since(time).to_f64(),
        None => f64::INFINITY,
    };
    register_gauge(
        registry,
        "backup_age_seconds",
        "Time since the last backup, +Inf if none",
        [(Vec::new(), backup_age)],
    );

    let version = vec![("version", env!("CARGO_PKG_VERSION").to_owned())];
    register_gauge(registry, "build_info", "Always 1", [(version, 1.0)]);
}
