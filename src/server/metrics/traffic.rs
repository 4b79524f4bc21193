//! The counts of requests and connections since the daemon started.

use std::time::Duration;

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

/// The name and the value of each of `N` labels.
type LabelArray<const N: usize> = [(&'static str, String); N];

/// In seconds.
const LATENCY_BUCKETS: [f64; 9] = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0, 60.0, 300.0];

pub struct Traffic {
    pub(super) rpcs: RequestMetrics,
    pub(super) other_requests: RequestMetrics,
    failed_sign_ins: Counter,
    open_connections: Gauge,
    dropped_connections: Family<LabelArray<1>, Counter>,
}

impl Default for Traffic {
    fn default() -> Self {
        // Every reason starts at 0, because a series that first appears at 1 shows no increase.
        let dropped_connections = Family::default();
        for reason in DropReason::ALL {
            drop(dropped_connections.get_or_create(&reason.labels()));
        }

        Self {
            rpcs: RequestMetrics::new("method"),
            other_requests: RequestMetrics::new("route"),
            failed_sign_ins: Counter::default(),
            open_connections: Gauge::default(),
            dropped_connections,
        }
    }
}

impl Traffic {
    pub fn failed_sign_in(&self) {
        self.failed_sign_ins.inc();
    }

    /// Counts a connection as open until the result is dropped.
    pub fn connection_opened(&self) -> OpenConnection {
        self.open_connections.inc();
        OpenConnection(self.open_connections.clone())
    }

    pub fn connection_dropped(&self, reason: DropReason) {
        tracing::debug!(reason = reason.name(), "dropped a connection");
        let labels = reason.labels();
        self.dropped_connections.get_or_create(&labels).inc();
    }

    pub(super) fn register(&self, registry: &mut Registry) {
        registry.register(
            "rpc_requests",
            "Finished gRPC and gRPC-Web calls",
            self.rpcs.finished.clone(),
        );
        registry.register(
            "rpc_duration_seconds",
            "Time until a call's answer began",
            self.rpcs.latencies.clone(),
        );
        registry.register(
            "http_requests",
            "Finished requests other than gRPC",
            self.other_requests.finished.clone(),
        );
        registry.register(
            "http_duration_seconds",
            "Time until a request's answer began",
            self.other_requests.latencies.clone(),
        );
        registry.register(
            "failed_sign_ins",
            "Wrong or revoked tokens presented",
            self.failed_sign_ins.clone(),
        );
        registry.register(
            "connections",
            "Open connections",
            self.open_connections.clone(),
        );
        registry.register(
            "connections_dropped",
            "Connections that the daemon closed or refused",
            self.dropped_connections.clone(),
        );
    }
}

/// The counts and latencies of one kind of request.
pub(super) struct RequestMetrics {
    /// The name of the label that holds the route.
    route_label: &'static str,
    finished: Family<LabelArray<2>, Counter>,
    latencies: Family<LabelArray<1>, Histogram>,
}

impl RequestMetrics {
    fn new(route_label: &'static str) -> Self {
        Self {
            route_label,
            finished: Family::default(),
            latencies: Family::new_with_constructor(|| Histogram::new(LATENCY_BUCKETS)),
        }
    }

    pub fn count(&self, route: &str, code: &str, latency: Duration) {
        let route = (self.route_label, route.to_owned());
        let code = ("code", code.to_owned());

        self.finished.get_or_create(&[route.clone(), code]).inc();
        self.latencies
            .get_or_create(&[route])
            .observe(latency.as_secs_f64());
    }
}

/// Lowers the count of open connections when it is dropped.
pub struct OpenConnection(Gauge);

impl Drop for OpenConnection {
    fn drop(&mut self) {
        self.0.dec();
    }
}

/// Why the daemon closed a connection.
#[derive(Clone, Copy)]
pub enum DropReason {
    /// It had to make room for a newcomer.
    Displaced,
    /// Its client kept the daemon waiting too long.
    Idle,
    /// There was no room, and no other connection could be displaced.
    Refused,
    /// Its TLS handshake failed.
    Tls,
}

impl DropReason {
    const ALL: [Self; 4] = [Self::Displaced, Self::Idle, Self::Refused, Self::Tls];

    fn name(self) -> &'static str {
        match self {
            Self::Displaced => "displaced",
            Self::Idle => "idle",
            Self::Refused => "refused",
            Self::Tls => "tls",
        }
    }

    fn labels(self) -> LabelArray<1> {
        [("reason", self.name().to_owned())]
    }
}
