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
use crate::daemon::{Daemon, Tokens};
use crate::error::{Error, Result};

/// The text of one scrape. A token for one assembly gets that assembly's series, and nothing about
/// the daemon as a whole.
pub fn render(
    daemon: &Daemon,
    tokens: &Tokens,
    traffic: &Traffic,
    caller: &Caller,
) -> Result<String> {
    let mut registry = Registry::with_prefix("allot");

    let may_see = |assembly: &str| caller.require_assembly(assembly, false).is_ok();
    assemblies::register(&mut registry, daemon, may_see);
    if caller.scope().is_none() {
        register_daemon(&mut registry, daemon, tokens);
        traffic.register(&mut registry);
    }

    let mut text = String::new();
    prometheus_text::encode(&mut text, &registry)
        .map_err(|_| Error::internal("cannot encode the metrics"))?;
    Ok(text)
}

fn register_daemon(registry: &mut Registry, daemon: &Daemon, tokens: &Tokens) {
    let backup_age = daemon
        .last_backup
        .age_in_seconds(daemon.dir(), daemon.now());
    let backup_age = backup_age.map_or(f64::INFINITY, |seconds| seconds.to_f64());
    register_gauge(
        registry,
        "backup_age_seconds",
        "Time since the last backup, +Inf if none",
        [(Vec::new(), backup_age)],
    );

    let expiry = tokens.next_expiry(daemon.now());
    register_gauge(
        registry,
        "token_expiry_timestamp_seconds",
        "When the next token in force expires, +Inf if none does",
        [(
            Vec::new(),
            expiry.map_or(f64::INFINITY, |time| time.0.to_f64()),
        )],
    );

    let version = vec![("version", env!("CARGO_PKG_VERSION").to_owned())];
    register_gauge(registry, "build_info", "Always 1", [(version, 1.0)]);
}
