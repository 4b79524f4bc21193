//! Counts and logs one request. Labels and log lines hold only our own words and token names.

use std::sync::Arc;
use std::time::{Duration, Instant};

use http::{HeaderMap, StatusCode};

use super::traffic::Traffic;
use crate::convert::Convert;

/// The names of gRPC's status codes, by number.
const GRPC_CODES: [&str; 17] = [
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

/// One request. It is counted and logged when it is dropped, and so also if the client gives up.
pub struct Call {
    traffic: Arc<Traffic>,
    /// The rule's pattern, never the path that the client sent.
    route: &'static str,
    is_rpc: bool,
    token_name: Option<String>,
    start: Instant,
    /// The time until the answer began, once it has.
    latency: Option<Duration>,
    /// The name of gRPC's status or the number of HTTP's, once it is known.
    code: Option<String>,
}

impl Call {
    /// `route` is `None` if no rule matches the request.
    pub fn new(traffic: Arc<Traffic>, route: Option<&'static str>, is_rpc: bool) -> Self {
        let route = match route {
            Some(method) if is_rpc => method.trim_start_matches('/'),
            Some(route) => route,
            None => "unknown",
        };

        Self {
            traffic,
            route,
            is_rpc,
            token_name: None,
            start: Instant::now(),
            latency: None,
            code: None,
        }
    }

    pub fn is_rpc(&self) -> bool {
        self.is_rpc
    }

    pub fn made_by(&mut self, token_name: &str) {
        self.token_name = Some(token_name.to_owned());
    }

    /// Notes that the answer has begun.
    pub fn answered(&mut self, status: StatusCode, headers: &HeaderMap) {
        self.latency = Some(self.start.elapsed());
        if self.is_rpc {
            self.ended(headers);
        } else {
            self.code = Some(status.as_str().to_owned());
        }
    }

    /// Takes gRPC's status from trailers, or from the headers of a response that has nothing else.
    pub fn ended(&mut self, headers: &HeaderMap) {
        if let Some(status) = headers.get("grpc-status") {
            let number = i32::from(tonic::Code::from_bytes(status.as_bytes()));
            let name = GRPC_CODES.get(number.to_usize());
            self.code = name.map(|&name| name.to_owned());
        }
    }

    /// A call that has no code was given up by its client. 499 is what proxies record for that.
    fn final_code(&self) -> &str {
        match &self.code {
            Some(code) => code,
            None if self.is_rpc => "CANCELLED",
            None => "499",
        }
    }

    fn log(&self, code: &str, latency: Duration) {
        // These names are the keys of the log line.
        let route = self.route;
        let token = self.token_name.as_deref();
        let ms = u64::try_from(latency.as_millis()).unwrap_or(u64::MAX);

        if matches!(code, "INTERNAL" | "DATA_LOSS" | "UNKNOWN" | "500") {
            tracing::error!(route, code, token, ms, "request failed");
        } else if token.is_some() && (self.is_rpc || code != "200") {
            tracing::info!(route, code, token, ms, "request");
        } else {
            // At a higher level, scrapes, probes and strangers would fill the disk.
            tracing::debug!(route, code, token, ms, "request");
        }
    }
}

impl Drop for Call {
    fn drop(&mut self) {
        let code = self.final_code();
        let latency = self.latency.unwrap_or_else(|| self.start.elapsed());

        let requests = if self.is_rpc {
            &self.traffic.rpcs
        } else {
            &self.traffic.other_requests
        };
        requests.count(self.route, code, latency);
        self.log(code, latency);
    }
}
