//! Counts and logs requests and connections. Labels and log lines hold only our own words and token names.

use std::sync::Arc;
use std::time::{Duration, Instant};

use http::{HeaderMap, StatusCode};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;

type Labels<const N: usize> = [(&'static str, String); N];

const LATENCY_BUCKETS: [f64; 9] = [0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10.0, 60.0, 300.0];

/// gRPC's status codes, by number.
const CODES: [&str; 17] = [
    "OK",
    "CANCELLED",
    "UNKNOWN",
    "INVALID_ARGUMENT",
    "DEADLINE_EXCEEDED",
    "NOT_FOUND",
    "ALREADY_EXISTS",
    "PERMISSION_DENIED",
    "RESOURCE_EXHAUSTED",
    "FAILED_PRECONDITION",
    "ABORTED",
    "OUT_OF_RANGE",
    "UNIMPLEMENTED",
    "INTERNAL",
    "UNAVAILABLE",
    "DATA_LOSS",
    "UNAUTHENTICATED",
];

pub struct Traffic {
    rpcs: Family<Labels<2>, Counter>,
    rpc_latency: Family<Labels<1>, Histogram>,
    requests: Family<Labels<2>, Counter>,
    request_latency: Family<Labels<1>, Histogram>,
    failed_sign_ins: Counter,
    connections: Gauge,
    dropped: Family<Labels<1>, Counter>,
}

impl Default for Traffic {
    fn default() -> Self {
        let latency: fn() -> Histogram = || Histogram::new(LATENCY_BUCKETS);
        let traffic = Self {
            rpcs: Family::default(),
            rpc_latency: Family::new_with_constructor(latency),
            requests: Family::default(),
            request_latency: Family::new_with_constructor(latency),
            failed_sign_ins: Counter::default(),
            connections: Gauge::default(),
            dropped: Family::default(),
        };
        // A series that first appears at 1 shows no increase.
        for reason in ["displaced", "idle", "refused", "tls"] {
            drop(traffic.dropped.get_or_create(&[("reason", reason.into())]));
        }
        traffic
    }
}

impl Traffic {
    pub(super) fn register(&self, registry: &mut Registry) {
        registry.register(
            "rpc_requests",
            "Finished gRPC and gRPC-Web calls",
            self.rpcs.clone(),
        );
        registry.register(
            "rpc_duration_seconds",
            "Time until a call's answer began",
            self.rpc_latency.clone(),
        );
        registry.register(
            "http_requests",
            "Finished requests other than gRPC",
            self.requests.clone(),
        );
        registry.register(
            "http_duration_seconds",
            "Time until a request's answer began",
            self.request_latency.clone(),
        );
        registry.register(
            "failed_sign_ins",
            "Wrong or revoked tokens presented",
            self.failed_sign_ins.clone(),
        );
        registry.register("connections", "Open connections", self.connections.clone());
        registry.register(
            "connections_dropped",
            "Connections that the daemon closed or refused",
            self.dropped.clone(),
        );
    }

    pub fn failed_sign_in(&self) {
        self.failed_sign_ins.inc();
    }

    /// Counts a connection as open until the result is dropped.
    pub fn connection(&self) -> impl Drop + use<> {
        struct Open(Gauge);
        impl Drop for Open {
            fn drop(&mut self) {
                self.0.dec();
            }
        }
        self.connections.inc();
        Open(self.connections.clone())
    }

    pub fn connection_dropped(&self, reason: &'static str) {
        tracing::debug!(reason, "dropped a connection");
        self.dropped
            .get_or_create(&[("reason", reason.into())])
            .inc();
    }
}

/// One request. It is counted and logged when dropped, so also when the client gives up.
pub struct Call {
    traffic: Arc<Traffic>,
    /// The rule's pattern, never the path that the client sent.
    route: &'static str,
    rpc: bool,
    token: Option<String>,
    start: Instant,
    latency: Option<Duration>,
    outcome: Option<String>,
}

impl Call {
    pub fn new(traffic: Arc<Traffic>, route: Option<&'static str>, rpc: bool) -> Self {
        let route = route.map_or("unknown", |route| {
            if rpc {
                route.trim_start_matches('/')
            } else {
                route
            }
        });
        Self {
            traffic,
            route,
            rpc,
            token: None,
            start: Instant::now(),
            latency: None,
            outcome: None,
        }
    }

    pub fn is_rpc(&self) -> bool {
        self.rpc
    }

    pub fn made_by(&mut self, token: &str) {
        self.token = Some(token.to_owned());
    }

    pub fn answered(&mut self, status: StatusCode, headers: &HeaderMap) {
        self.latency = Some(self.start.elapsed());
        if self.rpc {
            self.ended(headers);
        } else {
            self.outcome = Some(status.as_str().to_owned());
        }
    }

    /// Takes gRPC's status from trailers, or from the headers of a response that has nothing else.
    pub fn ended(&mut self, headers: &HeaderMap) {
        if let Some(status) = headers.get("grpc-status") {
            let code = tonic::Code::from_bytes(status.as_bytes());
            self.outcome = CODES.get(code as usize).map(|&name| name.to_owned());
        }
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        let (route, token) = (self.route, self.token.as_deref());
        // 499 is what proxies record when the client left first.
        let code = self
            .outcome
            .as_deref()
            .unwrap_or(if self.rpc { "CANCELLED" } else { "499" });
        let latency = self.latency.unwrap_or_else(|| self.start.elapsed());
        let (label, counts, latencies) = match self.rpc {
            true => ("method", &self.traffic.rpcs, &self.traffic.rpc_latency),
            false => (
                "route",
                &self.traffic.requests,
                &self.traffic.request_latency,
            ),
        };
        counts
            .get_or_create(&[(label, route.into()), ("code", code.into())])
            .inc();
        latencies
            .get_or_create(&[(label, route.into())])
            .observe(latency.as_secs_f64());

        let ms = u64::try_from(latency.as_millis()).unwrap_or(u64::MAX);
        if matches!(code, "INTERNAL" | "DATA_LOSS" | "UNKNOWN" | "500") {
            tracing::error!(route, code, token, ms, "request failed");
        } else if token.is_some() && (self.rpc || code != "200") {
            tracing::info!(route, code, token, ms, "request");
        } else {
            // Scrapes, probes and strangers would otherwise fill the disk.
            tracing::debug!(route, code, token, ms, "request");
        }
    }
}
