//! Serves every operation as JSON over HTTP, at the routes that the table gives it.

mod body;
mod decode;
mod drain;
#[cfg(any(test, feature = "internals"))]
pub mod fuzzing;
mod misfit;
mod parse;
mod reader;
mod response;

use std::pin::pin;
use std::sync::Arc;

use axum::Extension;
use axum::extract::{Request, State};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodFilter, get, on};
use http::StatusCode;
use http::header::CONTENT_TYPE;
use prost::Message;
use serde::de::DeserializeOwned;

use self::body::{JSON, JsonBody};
use self::decode::Decoder;
pub use self::drain::drain_unread_body;
use super::Routes;
use super::address::UrlParameters;
use crate::api::operations::with_operations;
use crate::api::route::{JsonRoute, Verb};
use crate::api::streams::Upload;
use crate::api::{OPENAPI, proto};
use crate::daemon::{Caller, Door, Served};
use crate::error::Result;
use crate::server::access::{Gate, paths, refusal};

macro_rules! route_each {
    ($($service:ident.$rpc:ident { request: $request:ty, $($rest:tt)* })*) => {
        Routes::new()$(.merge(routes_of::<$request>()))*
    };
}

pub fn routes() -> Routes {
    let operations = with_operations!(route_each);
    operations.route(paths::OPENAPI, get(([(CONTENT_TYPE, JSON)], OPENAPI)))
}

fn routes_of<R: JsonRequest>() -> Routes {
    let mut routes = Routes::new();
    for route in R::OPERATION.json {
        let method = match route.verb {
            Verb::Get => MethodFilter::GET,
            Verb::Post => MethodFilter::POST,
            Verb::Put => MethodFilter::PUT,
            Verb::Delete => MethodFilter::DELETE,
        };
        let handler =
            move |gate, caller, address, http| handle::<R>(route, gate, caller, address, http);
        routes = routes.route(route.path, on(method, handler));
    }
    routes
}

async fn handle<R: JsonRequest>(
    route: &'static JsonRoute,
    State(gate): State<Arc<Gate>>,
    Extension(caller): Extension<Caller>,
    address: UrlParameters,
    http: Request,
) -> Response {
    let body = match JsonBody::of(http, route.verb, R::TAKES_LINES) {
        Ok(body) => body,
        Err(error) => {
            return (StatusCode::UNSUPPORTED_MEDIA_TYPE, refusal::json(&error)).into_response();
        }
    };

    let answered = async {
        let decoder = Decoder::new(route, &address)?;
        let answer = R::serve(&gate.door, &caller, decoder, body).await?;
        response::render(answer, route.rendering, address.assembly()).await
    };
    answered.await.unwrap_or_else(|error| refusal::json(&error))
}

/// How a request comes off the wire: as one message, or as an upload of many.
trait JsonRequest: Served {
    /// Whether the body may hold several messages, one on each line.
    const TAKES_LINES: bool;

    fn serve(
        door: &Door,
        caller: &Caller,
        decoder: Decoder<'_>,
        body: JsonBody,
    ) -> impl Future<Output = Result<Self::Response>> + Send;
}

impl<M: Served + Message + DeserializeOwned> JsonRequest for M {
    const TAKES_LINES: bool = false;

    async fn serve(
        door: &Door,
        caller: &Caller,
        decoder: Decoder<'_>,
        body: JsonBody,
    ) -> Result<Self::Response> {
        let request: M = decoder.only_message(body).await?;
        door.call(caller, request).await
    }
}

impl<M: Message + Default + DeserializeOwned> JsonRequest for Upload<M>
where
    Self: Served,
{
    const TAKES_LINES: bool = true;

    async fn serve(
        door: &Door,
        caller: &Caller,
        decoder: Decoder<'_>,
        body: JsonBody,
    ) -> Result<Self::Response> {
        let messages = pin!(decoder.messages::<M>(body).await?);
        door.upload(caller, messages).await
    }
}
