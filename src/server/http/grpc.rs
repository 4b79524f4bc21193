//! Mounts the gRPC services, and lets browsers reach them by gRPC-Web.

use std::convert::Infallible;
use std::sync::Arc;

use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use http::header::CONTENT_TYPE;
use tonic::server::NamedService;
use tonic_health::ServingStatus;
use tonic_web::GrpcWebLayer;
use tower::{Layer, Service, ServiceExt};

use crate::api::proto::admin_service_server::{self, AdminServiceServer};
use crate::api::proto::audit_service_server::{self, AuditServiceServer};
use crate::api::proto::draw_service_server::{self, DrawServiceServer};
use crate::api::proto::enrollment_service_server::{self, EnrollmentServiceServer};
use crate::error::{Error, Result};
use crate::limits::{ANONYMOUS_REQUEST_BYTES, MESSAGE_BYTES};
use crate::server::access::Gate;
use crate::server::services::{Admin, Audit, Draw, Enrollment};

pub async fn routes(gate: &Gate) -> Result<Router<Arc<Gate>>> {
    let (reporter, health) = tonic_health::server::health_reporter();
    for name in [
        admin_service_server::SERVICE_NAME,
        audit_service_server::SERVICE_NAME,
        draw_service_server::SERVICE_NAME,
        enrollment_service_server::SERVICE_NAME,
    ] {
        reporter
            .set_service_status(name, ServingStatus::Serving)
            .await;
    }
    let reflection = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(crate::api::proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let undescribed = |error| Error::internal(format!("cannot describe the services: {error}"));
    let daemon = || gate.daemon.clone();
    let admin = Admin {
        daemon: daemon(),
        tokens: gate.tokens.clone(),
    };
    Ok(Router::new()
        .merge(mount(
            EnrollmentServiceServer::new(Enrollment(daemon()))
                .max_decoding_message_size(MESSAGE_BYTES),
        ))
        .merge(mount(
            DrawServiceServer::new(Draw(daemon())).max_decoding_message_size(MESSAGE_BYTES),
        ))
        .merge(mount(
            AuditServiceServer::new(Audit(daemon())).max_decoding_message_size(MESSAGE_BYTES),
        ))
        .merge(mount(
            AdminServiceServer::new(admin).max_decoding_message_size(MESSAGE_BYTES),
        ))
        .merge(mount(
            health.max_decoding_message_size(ANONYMOUS_REQUEST_BYTES),
        ))
        .merge(mount(reflection().build_v1().map_err(undescribed)?))
        .merge(mount(reflection().build_v1alpha().map_err(undescribed)?)))
}

fn mount<S>(service: S) -> Router<Arc<Gate>>
where
    S: Service<Request, Error = Infallible, Response: IntoResponse, Future: Send + 'static>,
    S: NamedService + Clone + Send + Sync + 'static,
{
    Router::new().route_service(&format!("/{}/{{method}}", S::NAME), service)
}

/// It stands before the gate, whose refusals need translating too. The layer by itself would refuse plain HTTP/1.1.
pub async fn translate_web(request: Request, next: Next) -> Response {
    if !request
        .headers()
        .get(CONTENT_TYPE)
        .is_some_and(|kind| kind.as_bytes().starts_with(b"application/grpc-web"))
    {
        return next.run(request).await;
    }
    let inner = next.map_request(|request: Request<tonic::body::Body>| request.map(Body::new));
    GrpcWebLayer::new()
        .layer(inner)
        .oneshot(request)
        .await
        .into_response()
}
