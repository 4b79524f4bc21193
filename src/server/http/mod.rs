//! Everything that the one port serves, behind the gate.

mod address;
mod dashboard;
mod grpc;
mod health;
mod json;

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::middleware::{from_fn, from_fn_with_state, map_request, map_response};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Extension, Router};
use http::Method;
use http::header::{self, HeaderName, HeaderValue};
use tower_http::cors::CorsLayer;

#[cfg(feature = "internals")]
pub use self::json::fuzzing::decode_anything;
use super::access::{Gate, guard, paths, refusal};
use super::metrics;
use crate::daemon::Caller;
use crate::error::Result;

type Routes = Router<Arc<Gate>>;

const SECURITY_HEADERS: [(HeaderName, &str); 4] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; \
         base-uri 'none'; frame-ancestors 'none'",
    ),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::REFERRER_POLICY, "same-origin"),
    (header::CACHE_CONTROL, "no-store"),
];

pub fn router(gate: Arc<Gate>, cors_origins: Vec<HeaderValue>) -> Result<Router> {
    let routes = Routes::new()
        .route(paths::HEALTH, get("ok\n"))
        .route(paths::READY, get(health::ready))
        .route(paths::METRICS, get(scrape))
        .merge(json::routes())
        .merge(dashboard::routes())
        .merge(grpc::routes(gate.clone())?)
        .with_state(gate.clone());

    // As one fallback, the routes are behind the gate whatever the path and the method. A request
    // meets the last layer first.
    let mut router = Router::new()
        .fallback_service(routes)
        .layer(from_fn_with_state(gate, guard))
        .layer(map_request(json::drain_unread_body))
        .layer(from_fn(grpc::translate_web))
        .layer(map_response(add_security_headers));
    if !cors_origins.is_empty() {
        router = router.layer(cors(cors_origins));
    }
    Ok(router)
}

/// Plain gRPC goes without them, since no browser speaks it.
async fn add_security_headers(mut response: Response) -> Response {
    let content_type = response.headers().get(header::CONTENT_TYPE);
    if content_type.is_some_and(|value| value == "application/grpc") {
        return response;
    }

    for (name, value) in SECURITY_HEADERS {
        let value = HeaderValue::from_static(value);
        response.headers_mut().insert(name, value);
    }
    response
}

/// Credentials are not allowed, so another site's script needs a token of its own.
fn cors(origins: Vec<HeaderValue>) -> CorsLayer {
    let may_send = [
        "authorization",
        "content-type",
        "grpc-timeout",
        "x-grpc-web",
        "x-user-agent",
    ];
    let may_read = ["grpc-status", "grpc-message", "grpc-status-details-bin"];

    CorsLayer::new()
        .allow_origin(origins)
        .allow_methods([Method::GET, Method::POST, Method::PUT, Method::DELETE])
        .allow_headers(may_send.map(HeaderName::from_static))
        .expose_headers(may_read.map(HeaderName::from_static))
        .max_age(Duration::from_secs(600))
}

async fn scrape(State(gate): State<Arc<Gate>>, Extension(caller): Extension<Caller>) -> Response {
    match metrics::render(&gate.daemon, &gate.tokens, &gate.traffic, &caller) {
        Ok(text) => ([(header::CONTENT_TYPE, metrics::CONTENT_TYPE)], text).into_response(),
        Err(error) => refusal::json(&error),
    }
}
