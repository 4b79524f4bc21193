//! Runs a witness from start to stop, on the daemon's listener: C2SP tlog-witness over HTTP.

use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::extract::{Path, State};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use http::header::CONTENT_TYPE;
use http::{HeaderMap, StatusCode};

use super::config::{Limits, TlsFiles};
use super::listener::{self, Certificates, Hangup, Listener, Stopping};
use crate::daemon::clock::Clock;
use crate::daemon::work::blocking;
use crate::error::Result;
use crate::ledger::submission::{LAST_DRAW_HEADER, PATH, Rejection, SIZE_TYPE, parse_size};
use crate::limits;
use crate::store::witness::WitnessStore;

/// How long a request's body may take to arrive.
const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Clone)]
struct Shared {
    store: Arc<WitnessStore>,
    clock: Arc<dyn Clock>,
}

/// Calls `on_ready` once the port answers, and serves until `shutdown` resolves.
pub async fn serve_witness(
    store: WitnessStore,
    listen: SocketAddr,
    tls: Option<TlsFiles>,
    clock: Arc<dyn Clock>,
    on_ready: impl FnOnce(SocketAddr),
    shutdown: impl Future<Output = ()>,
) -> Result<()> {
    let hangup = Hangup::listen()?;
    let tls = tls.map(Certificates::read).transpose()?;
    let (socket, address) = listener::bind(listen)?;

    let store = Arc::new(store);
    let router = Router::new()
        .route(PATH, post(add_checkpoint))
        .route("/{origin_hash}/checkpoint", get(last_checkpoint))
        .with_state(Shared { store, clock });
    let stopping = Stopping::default();
    let listener = Listener {
        router,
        tls: tls.clone(),
        limits: Limits::default(),
        traffic: Arc::default(),
        stopping: stopping.clone(),
    };
    on_ready(address);

    let stop_on_request = async {
        shutdown.await;
        stopping.begin();
    };
    tokio::select! {
        _ = async { tokio::join!(listener.run(socket), stop_on_request) } => {}
        () = Certificates::keep_current(tls, hangup) => {}
    }
    Ok(())
}

async fn add_checkpoint(State(shared): State<Shared>, headers: HeaderMap, body: Body) -> Response {
    let reading = to_bytes(body, limits::WITNESS_MESSAGE_BYTES);
    let Ok(Ok(body)) = tokio::time::timeout(PATIENCE, reading).await else {
        return rejected(Rejection::Malformed);
    };

    let last_draw = headers.get(LAST_DRAW_HEADER);
    let last_draw = last_draw.and_then(|value| parse_size(value.to_str().ok()?));

    match blocking(move || shared.store.add(&body, last_draw, || shared.clock.now())).await {
        Ok(Ok(cosignature)) => format!("{cosignature}\n").into_response(),
        Ok(Err(rejection)) => rejected(rejection),
        Err(error) => {
            tracing::error!(cause = error.cause(), "cannot store a checkpoint");
            StatusCode::INTERNAL_SERVER_ERROR.into_response()
        }
    }
}

fn rejected(rejection: Rejection) -> Response {
    let status = StatusCode::from_u16(rejection.http_status()).unwrap_or(StatusCode::BAD_REQUEST);

    let reason = match rejection {
        Rejection::OtherOldSize(size) => {
            return (status, [(CONTENT_TYPE, SIZE_TYPE)], format!("{size}\n")).into_response();
        }
        Rejection::Malformed => "this is not an add-checkpoint request of c2sp.org/tlog-witness\n",
        Rejection::NotSignedByLog => "the checkpoint is not signed by the log's key\n",
        Rejection::UnknownLog => "this witness has not been given the key of that log\n",
        Rejection::Inconsistent => "the checkpoint is not shown to continue the last one\n",
    };
    (status, reason).into_response()
}

async fn last_checkpoint(State(shared): State<Shared>, Path(hash): Path<String>) -> Response {
    // The log's lock may be held for a write.
    match blocking(move || Ok(shared.store.last_note(&hash))).await {
        Ok(Some(note)) => note.into_response(),
        Ok(None) => StatusCode::NOT_FOUND.into_response(),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    }
}
