//! The read-only JSON API: each route is an RPC, with the request's fields in the query string.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::{FromRequestParts, Path, Query};
use axum::response::{IntoResponse, Response};
use axum::routing::{MethodRouter, get};
use axum::{Json, Router};
use http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use http::request::Parts;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio_stream::StreamExt;

use super::{answer, as_caller, refusal};
use crate::api::proto::ExportBundleRequest;
use crate::api::proto::audit_service_server::AuditService;
use crate::api::proto::draw_service_server::DrawService;
use crate::api::proto::enrollment_service_server::EnrollmentService;
use crate::daemon::Daemon;
use crate::error::{Code, Error, Result};
use crate::server::access::{Caller, Gate, routes};
use crate::server::services::{Audit, Draw, Enrollment};

pub fn routes() -> Router<Arc<Gate>> {
    Router::new()
        .route(
            routes::ASSEMBLIES,
            json(async |daemon, request| Enrollment(daemon).list_assemblies(request).await),
        )
        .route(
            routes::SUMMARY,
            json(async |daemon, request| Enrollment(daemon).summarize_register(request).await),
        )
        .route(
            routes::STATUS,
            json(async |daemon, request| Draw(daemon).get_status(request).await),
        )
        .route(
            routes::REPORT,
            json(async |daemon, request| Audit(daemon).get_report(request).await),
        )
        .route(
            routes::LOG,
            json(async |daemon, request| Audit(daemon).list_log_entries(request).await),
        )
        .route(
            routes::CHECKPOINT_JSON,
            json(async |daemon, request| Audit(daemon).get_checkpoint(request).await),
        )
        .route(
            routes::INCLUSION,
            json(async |daemon, request| Audit(daemon).get_inclusion_proof(request).await),
        )
        .route(
            routes::CONSISTENCY,
            json(async |daemon, request| Audit(daemon).get_consistency_proof(request).await),
        )
        .route(
            routes::PLAN,
            json(async |daemon, request| Audit(daemon).get_plan_structure(request).await),
        )
        .route(
            routes::CHECKPOINT,
            get(async |asked| {
                checkpoint(asked)
                    .await
                    .map_err(|error| refusal::json(&error))
            }),
        )
        .route(
            routes::BUNDLE,
            get(async |asked| bundle(asked).await.map_err(|error| refusal::json(&error))),
        )
}

/// A GET that has passed the gate.
pub struct Asked {
    pub daemon: Arc<Daemon>,
    pub caller: Caller,
    /// From the path.
    pub assembly: Option<String>,
    pub query: Vec<(String, String)>,
}

impl FromRequestParts<Arc<Gate>> for Asked {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, gate: &Arc<Gate>) -> Result<Self, Response> {
        let garbled = || {
            refusal::json(&Error::worded(
                Code::InvalidArgument,
                "the address is garbled",
                "check it",
            ))
        };
        let path = Option::<Path<String>>::from_request_parts(parts, gate)
            .await
            .map_err(|_| garbled())?;
        let Query(query) = Query::try_from_uri(&parts.uri).map_err(|_| garbled())?;
        let caller = parts
            .extensions
            .get()
            .cloned()
            .unwrap_or_else(Caller::anonymous);
        Ok(Self {
            daemon: gate.daemon.clone(),
            caller,
            assembly: path.map(|Path(name)| name),
            query,
        })
    }
}

impl Asked {
    /// Reads the query by the rules of proto's JSON, which takes numbers as strings and refuses unknown names.
    fn request<T: DeserializeOwned>(&self) -> Result<tonic::Request<T>> {
        let invalid = |cause| {
            Error::worded(
                Code::InvalidArgument,
                cause,
                "docs/api.md lists each route's parameters",
            )
        };
        let mut fields = serde_json::Map::new();
        fields.extend(
            self.assembly
                .clone()
                .map(|name| ("assembly".to_owned(), name.into())),
        );
        for (name, value) in &self.query {
            if fields.insert(name.clone(), value.clone().into()).is_some() {
                return Err(invalid(format!("the parameter {name:?} is given twice")));
            }
        }
        let message = serde_json::from_value(fields.into());
        Ok(as_caller(
            &self.caller,
            message.map_err(|error| invalid(format!("the query is wrong: {error}")))?,
        ))
    }
}

fn json<In, Out, Answer>(
    rpc: impl Fn(Arc<Daemon>, tonic::Request<In>) -> Answer + Copy + Send + Sync + 'static,
) -> MethodRouter<Arc<Gate>>
where
    In: DeserializeOwned + Send + 'static,
    Out: Serialize + Send + 'static,
    Answer: Future<Output = Result<tonic::Response<Out>, tonic::Status>> + Send + 'static,
{
    get(move |asked: Asked| async move {
        let answered = async { answer(rpc(asked.daemon.clone(), asked.request()?).await) };
        answered
            .await
            .map(Json)
            .map_err(|error| refusal::json(&error))
    })
}

/// As text, the form that `allot verify --since` and witnesses take.
async fn checkpoint(asked: Asked) -> Result<String> {
    Ok(answer(
        Audit(asked.daemon.clone())
            .get_checkpoint(asked.request()?)
            .await,
    )?
    .checkpoint)
}

async fn bundle(asked: Asked) -> Result<Response> {
    let request = asked.request()?.map(|request| ExportBundleRequest {
        auditor: false,
        ..request
    });
    let mut pieces = Box::pin(answer(
        Audit(asked.daemon.clone()).export_bundle(request).await,
    )?);
    // A failure can still have its proper status if it comes before the first byte.
    let first = pieces
        .next()
        .await
        .transpose()
        .map_err(crate::api::error::from_status)?;
    let bytes = tokio_stream::iter(first.map(Ok))
        .chain(pieces)
        .map(|piece| piece.map(|piece| piece.data));
    // The service has found the assembly, so its name is fit for a header.
    let file = format!(
        "attachment; filename=\"{}.bundle\"",
        asked.assembly.unwrap_or_default()
    );
    let headers = [
        (CONTENT_TYPE, "application/octet-stream"),
        (CONTENT_DISPOSITION, &file),
    ];
    Ok((headers, Body::from_stream(bytes)).into_response())
}
