//! Everything that the one port serves, behind the gate.

mod api;
mod dashboard;
mod grpc;
pub mod refusal;

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::middleware::{from_fn, from_fn_with_state, map_response};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Extension, Router};
use http::header::{self, HeaderName, HeaderValue};
use http::{Method, StatusCode};
use tower_http::cors::CorsLayer;

use super::access::{Caller, Gate, guard, routes};
use super::metrics;
use crate::error::Result;

const SECURITY_HEADERS: [(HeaderName, &str); 4] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; base-uri 'none'; \
         frame-ancestors 'none'",
    ),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "same-origin"),
    (header::CACHE_CONTROL, "no-store"),
];

pub async fn router(gate: Arc<Gate>, cors_origins: Vec<HeaderValue>) -> Result<Router> {
    let routes = Router::new()
        .route(routes::HEALTH, get("ok\n"))
        .route(routes::READY, get(ready))
        .route(routes::METRICS, get(scrape))
        .merge(api::routes())
        .merge(dashboard::routes())
        .merge(grpc::routes(&gate).await?)
        .with_state(gate.clone());
    // As one fallback, the routes are behind the gate whatever the path and method. The last layer comes first.
    let guarded = Router::new()
        .fallback_service(routes)
        .layer(from_fn_with_state(gate, guard))
        .layer(from_fn(grpc::translate_web))
        .layer(map_response(secure));
    Ok(if cors_origins.is_empty() {
        guarded
    } else {
        guarded.layer(cors(cors_origins))
    })
}

async fn secure(mut response: Response) -> Response {
    if response
        .headers()
        .get(header::CONTENT_TYPE)
        .is_none_or(|kind| kind != "application/grpc")
    {
        response
            .headers_mut()
            .extend(SECURITY_HEADERS.map(|(name, value)| (name, HeaderValue::from_static(value))));
    }
    response
}

/// Credentials are not allowed, so another site's script needs a token of its own.
fn cors(origins: Vec<HeaderValue>) -> CorsLayer {
    let sent = [
        "authorization",
        "content-type",
        "grpc-timeout",
        "x-grpc-web",
        "x-user-agent",
    ];
    CorsLayer::new()
        .allow_origin(origins)
        .allow_methods([Method::GET, Method::POST])
        .allow_headers(sent.map(HeaderName::from_static))
        .expose_headers(
            ["grpc-status", "grpc-message", "grpc-status-details-bin"].map(HeaderName::from_static),
        )
        .max_age(Duration::from_secs(600))
}

/// One broken assembly must not take the others out of a load balancer.
async fn ready(State(gate): State<Arc<Gate>>) -> (StatusCode, &'static str) {
    let assemblies = gate.daemon.assemblies();
    let empty = assemblies.is_empty() && gate.daemon.unavailable().is_empty();
    if gate.stopping.has_begun() {
        (StatusCode::SERVICE_UNAVAILABLE, "stopping\n")
    } else if empty
        || assemblies
            .iter()
            .any(|assembly| assembly.status().halted.is_empty())
    {
        (StatusCode::OK, "ready\n")
    } else {
        (
            StatusCode::SERVICE_UNAVAILABLE,
            "no assembly takes changes\n",
        )
    }
}

async fn scrape(State(gate): State<Arc<Gate>>, Extension(caller): Extension<Caller>) -> Response {
    match metrics::render(&gate.daemon, &gate.traffic, &caller) {
        Ok(text) => ([(header::CONTENT_TYPE, metrics::CONTENT_TYPE)], text).into_response(),
        Err(error) => refusal::json(&error),
    }
}

/// Routes call the gRPC services as their caller, so that scope and masking exist once.
fn as_caller<T>(caller: &Caller, message: T) -> tonic::Request<T> {
    let mut request = tonic::Request::new(message);
    request.extensions_mut().insert(caller.clone());
    request
}

fn answer<T>(result: Result<tonic::Response<T>, tonic::Status>) -> Result<T> {
    result
        .map(tonic::Response::into_inner)
        .map_err(crate::api::error::from_status)
}
