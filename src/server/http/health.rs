//! Whether the daemon is ready, for `/readyz` and gRPC's health service alike.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use http::StatusCode;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status};
use tonic_health::pb::health_check_response::ServingStatus;
use tonic_health::pb::health_server::Health;
use tonic_health::pb::{HealthCheckRequest, HealthCheckResponse};

use crate::api::operations::OPERATIONS;
use crate::server::access::Gate;

/// How often a watch looks for a change.
const WATCH_INTERVAL: Duration = Duration::from_millis(500);

/// One broken assembly must not take the others out of a load balancer.
fn why_not_ready(gate: &Gate) -> Option<&'static str> {
    if gate.stopping.has_begun() {
        Some("stopping\n")
    } else if gate.daemon.is_ready() {
        None
    } else {
        Some("no assembly takes changes\n")
    }
}

pub async fn ready(State(gate): State<Arc<Gate>>) -> (StatusCode, &'static str) {
    match why_not_ready(&gate) {
        Some(reason) => (StatusCode::SERVICE_UNAVAILABLE, reason),
        None => (StatusCode::OK, "ready\n"),
    }
}

pub struct Readiness(pub Arc<Gate>);

#[tonic::async_trait]
impl Health for Readiness {
    type WatchStream = ReceiverStream<Result<HealthCheckResponse, Status>>;

    async fn check(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<HealthCheckResponse>, Status> {
        check_name(&request.get_ref().service)?;
        Ok(Response::new(health_of(&self.0)))
    }

    async fn watch(
        &self,
        request: Request<HealthCheckRequest>,
    ) -> Result<Response<Self::WatchStream>, Status> {
        check_name(&request.get_ref().service)?;

        let (sender, receiver) = mpsc::channel(1);
        tokio::spawn(send_changes(self.0.clone(), sender));
        Ok(Response::new(ReceiverStream::new(receiver)))
    }
}

/// The empty name stands for the whole daemon.
fn check_name(service: &str) -> Result<(), Status> {
    let mut operations = OPERATIONS.iter();
    if service.is_empty() || operations.any(|operation| operation.service == service) {
        return Ok(());
    }
    Err(Status::not_found("service not registered"))
}

fn health_of(gate: &Gate) -> HealthCheckResponse {
    let status = match why_not_ready(gate) {
        Some(_) => ServingStatus::NotServing,
        None => ServingStatus::Serving,
    };
    HealthCheckResponse {
        status: status.into(),
    }
}

/// Sends the health now and after each change, until the watcher has gone.
async fn send_changes(gate: Arc<Gate>, sender: mpsc::Sender<Result<HealthCheckResponse, Status>>) {
    let mut last_sent = None;
    loop {
        let health = health_of(&gate);
        if last_sent != Some(health) && sender.send(Ok(health)).await.is_err() {
            return;
        }
        last_sent = Some(health);

        tokio::select! {
            () = tokio::time::sleep(WATCH_INTERVAL) => {}
            () = sender.closed() => return,
        }
    }
}
