//! Serves every operation by gRPC, and lets browsers reach them by gRPC-Web.

use std::convert::Infallible;
use std::pin::Pin;
use std::sync::Arc;

use axum::Extension;
use axum::body::Body;
use axum::extract::{Request, State};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use http::header::CONTENT_TYPE;
use prost::Message;
use tokio_stream::{Stream, StreamExt};
use tonic::codec::CompressionEncoding::Gzip;
use tonic::server::{Grpc, NamedService};
use tonic::{Status, Streaming};
use tonic_health::pb::health_server::HealthServer;
use tonic_prost::ProstCodec;
use tonic_web::GrpcWebLayer;
use tower::{Layer, Service, ServiceExt, service_fn};

use super::Routes;
use super::health::Readiness;
use crate::api::operations::{ApiRequest, with_operations};
use crate::api::proto;
use crate::api::streams::{ApiResponse, OpensUpload, Upload};
use crate::daemon::{Caller, Door, Served};
use crate::error::{Error, Result};
use crate::limits::{ANONYMOUS_REQUEST_BYTES, MESSAGE_BYTES};
use crate::server::access::{Gate, Grace};

macro_rules! route_each {
    ($($service:ident.$rpc:ident { request: $request:ty, $($rest:tt)* })*) => {
        Routes::new()$(.route(<$request>::OPERATION.rpc_path, post(handle::<$request>)))*
    };
}

pub fn routes(gate: Arc<Gate>) -> Result<Routes> {
    let operations = with_operations!(route_each);
    Ok(operations.merge(health(gate)).merge(reflection()?))
}

async fn handle<R: GrpcRequest>(
    State(gate): State<Arc<Gate>>,
    Extension(caller): Extension<Caller>,
    request: Request,
) -> Response {
    R::serve(&gate.door, &caller, request).await
}

/// How a request comes off the wire: as one message, or as an upload of many.
trait GrpcRequest: Served {
    fn serve(door: &Door, caller: &Caller, http: Request) -> impl Future<Output = Response> + Send;
}

impl<M: Served + Message + Default> GrpcRequest for M {
    async fn serve(door: &Door, caller: &Caller, http: Request) -> Response {
        let call = service_fn(|request: tonic::Request<M>| async move {
            let response = door.call(caller, request.into_inner()).await?;
            Ok(to_stream(response))
        });
        let mut grpc = grpc(caller, &http);
        grpc.server_streaming(call, http).await.into_response()
    }
}

impl<M: Message + OpensUpload + Default + 'static> GrpcRequest for Upload<M>
where
    Self: Served,
{
    async fn serve(door: &Door, caller: &Caller, http: Request) -> Response {
        let call = service_fn(|request: tonic::Request<Streaming<M>>| async move {
            let grace = request.extensions().get::<Grace>().cloned();
            let messages = request.into_inner().map(move |message| {
                if let (Some(grace), Ok(message)) = (&grace, &message) {
                    grace.set_length(message.grace());
                }
                message
            });

            let response = door.upload(caller, messages).await?;
            Ok(to_stream(response))
        });
        let mut grpc = grpc(caller, &http);
        grpc.streaming(call, http).await.into_response()
    }
}

fn grpc<Out, In>(caller: &Caller, http: &Request) -> Grpc<ProstCodec<Out, In>>
where
    Out: Message + 'static,
    In: Message + Default + 'static,
{
    // The gate counts the bytes that arrive. tonic's limit also holds for what they inflate to.
    let encoding = http.headers().get("grpc-encoding");
    let is_compressed = encoding.is_some_and(|encoding| encoding == "gzip");
    let most_bytes = if is_compressed && caller.role().is_none() {
        ANONYMOUS_REQUEST_BYTES
    } else {
        MESSAGE_BYTES
    };

    Grpc::new(ProstCodec::default())
        .accept_compressed(Gzip)
        .max_decoding_message_size(most_bytes)
}

type GrpcStream<M> = Pin<Box<dyn Stream<Item = Result<M, Status>> + Send>>;

/// On the wire, a single response is the same as a stream of one.
fn to_stream<T: ApiResponse>(response: T) -> tonic::Response<GrpcStream<T::Message>> {
    let messages = response.into_messages();
    tonic::Response::new(Box::pin(messages.map(|item| item.map_err(Status::from))))
}

fn health(gate: Arc<Gate>) -> Routes {
    let health = HealthServer::new(Readiness(gate))
        .accept_compressed(Gzip)
        .max_decoding_message_size(ANONYMOUS_REQUEST_BYTES);
    mount(health)
}

/// It also describes the details of our errors, which a client cannot show otherwise.
fn reflection() -> Result<Routes> {
    let builder = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(proto::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
            .register_encoded_file_descriptor_set(tonic_types::pb::FILE_DESCRIPTOR_SET)
    };
    let failed = |error| Error::internal(format!("cannot describe the services: {error}"));

    let v1 = builder().build_v1().map_err(failed)?;
    let v1alpha = builder().build_v1alpha().map_err(failed)?;
    Ok(mount(v1.accept_compressed(Gzip)).merge(mount(v1alpha.accept_compressed(Gzip))))
}

/// For the standard services, which tonic implements.
fn mount<S>(service: S) -> Routes
where
    S: Service<Request, Error = Infallible, Response: IntoResponse, Future: Send + 'static>,
    S: NamedService + Clone + Send + Sync + 'static,
{
    Routes::new().route_service(&format!("/{}/{{method}}", S::NAME), service)
}

/// It stands before the gate, whose refusals need translating too. Only gRPC-Web is shown to
/// tonic's layer, which would refuse any other request over HTTP/1.1.
pub async fn translate_web(request: Request, next: Next) -> Response {
    let content_type = request.headers().get(CONTENT_TYPE);
    if !content_type.is_some_and(|value| value.as_bytes().starts_with(b"application/grpc-web")) {
        return next.run(request).await;
    }

    let inner = next.map_request(|request: Request<tonic::body::Body>| request.map(Body::new));
    let translator = GrpcWebLayer::new().layer(inner);
    translator.oneshot(request).await.into_response()
}
