//! The dashboard's routes: they gather what `pages` renders, and sign browsers in and out.

use std::sync::Arc;

use axum::extract::State;
use axum::extract::rejection::FormRejection;
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use axum::{Extension, Form, Router};
use http::header::{CONTENT_TYPE, HOST, ORIGIN, SET_COOKIE};
use http::{HeaderMap, Uri};
use serde::Deserialize;

use super::api::Asked;
use super::{answer, as_caller, refusal};
use crate::api::proto::audit_service_server::AuditService;
use crate::api::proto::draw_service_server::DrawService;
use crate::api::proto::enrollment_service_server::EnrollmentService;
use crate::api::proto::{
    GetCheckpointRequest, GetReportRequest, GetStatusRequest, ListAssembliesRequest,
    ListLogEntriesRequest,
};
use crate::error::{Code, Error, Result};
use crate::pages::{self, AssemblyView, Viewer};
use crate::server::access::{Caller, Gate, Sessions, routes};
use crate::server::listener::Link;
use crate::server::services::{Audit, Draw, Enrollment};

const LOG_ENTRIES_SHOWN: u32 = 200;

pub fn routes() -> Router<Arc<Gate>> {
    Router::new()
        .route(routes::INDEX, get(async |asked| shown(index(asked).await)))
        .route(
            routes::ASSEMBLY_PAGE,
            get(async |asked| shown(assembly(asked).await)),
        )
        .route(
            routes::SIGN_IN,
            get(async || Html(pages::sign_in(None))).post(sign_in),
        )
        .route(routes::SIGN_OUT, post(sign_out))
        .route(
            routes::STYLE,
            get(([(CONTENT_TYPE, "text/css; charset=utf-8")], pages::STYLE)),
        )
        .route(
            routes::ICON,
            get(([(CONTENT_TYPE, "image/svg+xml")], pages::ICON)),
        )
}

fn shown(page: Result<String>) -> Response {
    page.map_or_else(
        |error| refusal::page(&error),
        |html| Html(html).into_response(),
    )
}

fn viewer(caller: &Caller) -> Viewer {
    Viewer {
        name: caller.role().map(|_| caller.name().to_owned()),
    }
}

async fn index(Asked { daemon, caller, .. }: Asked) -> Result<String> {
    let list = answer(
        Enrollment(daemon)
            .list_assemblies(as_caller(&caller, ListAssembliesRequest {}))
            .await,
    )?;
    let unavailable: Vec<_> = list.unavailable.keys().map(String::as_str).collect();
    Ok(pages::index(
        &list.assemblies,
        &unavailable,
        &viewer(&caller),
    ))
}

async fn assembly(
    Asked {
        daemon,
        caller,
        assembly,
        query,
    }: Asked,
) -> Result<String> {
    // Links pick up other parameters on their way, so those are ignored.
    let cycle = query
        .iter()
        .find(|(name, _)| name == "cycle")
        .map_or(Ok(0), |(_, cycle)| cycle.parse());
    let cycle = cycle.map_err(|_| {
        Error::worded(
            Code::InvalidArgument,
            "the cycle is not a number",
            "check the address",
        )
    })?;
    let name = || assembly.clone().unwrap_or_default();
    let (draw, audit) = (Draw(daemon.clone()), Audit(daemon));

    let status = answer(
        draw.get_status(as_caller(&caller, GetStatusRequest { assembly: name() }))
            .await,
    )?;
    let report = answer(
        audit
            .get_report(as_caller(
                &caller,
                GetReportRequest {
                    assembly: name(),
                    cycle,
                },
            ))
            .await,
    )?;
    let head = answer(
        audit
            .get_checkpoint(as_caller(
                &caller,
                GetCheckpointRequest { assembly: name() },
            ))
            .await,
    )?;
    let start_index = head.log_size.saturating_sub(LOG_ENTRIES_SHOWN.into());
    let latest = ListLogEntriesRequest {
        assembly: name(),
        start_index,
        page_size: LOG_ENTRIES_SHOWN,
    };
    let view = AssemblyView {
        status: status.status.unwrap_or_default(),
        report: report.report.unwrap_or_default(),
        log: answer(audit.list_log_entries(as_caller(&caller, latest)).await)?.entries,
        checkpoint: head.checkpoint,
    };
    crate::daemon::work::blocking(move || Ok(pages::assembly(&view, &viewer(&caller)))).await
}

#[derive(Deserialize)]
struct SignIn {
    token: String,
}

async fn sign_in(
    State(gate): State<Arc<Gate>>,
    Extension(link): Extension<Arc<Link>>,
    uri: Uri,
    headers: HeaderMap,
    form: Result<Form<SignIn>, FormRejection>,
) -> Response {
    let begin = async {
        refuse_other_sites(&uri, &headers)?;
        let unreadable = |_| {
            Error::worded(
                Code::InvalidArgument,
                "the form could not be read",
                "enter the token again",
            )
        };
        let token = gate
            .sign_in(&form.map_err(unreadable)?.token, link.address())
            .await?;
        tracing::info!(token = token.caller().name(), "a browser signed in");
        // Behind a proxy that ends TLS, only the browser knows that it is on https.
        let https = headers
            .get(ORIGIN)
            .is_some_and(|origin| origin.as_bytes().starts_with(b"https://"));
        gate.sessions
            .begin(token, gate.daemon.now(), link.is_encrypted() || https)
    };
    match begin.await {
        Ok(cookie) => replace_session(&gate, &headers, cookie),
        Err(error) => refusal::sign_in_again(&error),
    }
}

async fn sign_out(State(gate): State<Arc<Gate>>, uri: Uri, headers: HeaderMap) -> Response {
    match refuse_other_sites(&uri, &headers) {
        Ok(()) => replace_session(&gate, &headers, Sessions::forget()),
        Err(error) => refusal::page(&error),
    }
}

fn replace_session(gate: &Gate, request: &HeaderMap, cookie: String) -> Response {
    if let Some(old) = Sessions::id(request) {
        gate.sessions.end(old);
    }
    ([(SET_COOKIE, cookie)], Redirect::to(routes::INDEX)).into_response()
}

/// Another site's form must not sign a browser in or out. Programs send neither header.
fn refuse_other_sites(uri: &Uri, headers: &HeaderMap) -> Result<()> {
    let text = |name: &str| {
        headers
            .get(name)
            .map(|value| value.to_str().unwrap_or_default())
    };
    let host = uri
        .authority()
        .map(|authority| authority.as_str())
        .or(text(HOST.as_str()));
    let ours = match (text("sec-fetch-site"), text(ORIGIN.as_str())) {
        (Some(site), _) => matches!(site, "same-origin" | "none"),
        (None, Some(origin)) => origin
            .split_once("://")
            .is_some_and(|(_, origin)| Some(origin) == host),
        (None, None) => true,
    };
    let foreign = || {
        Error::worded(
            Code::Forbidden,
            "the form was sent from another site",
            "use the daemon's own page",
        )
    };
    ours.then_some(()).ok_or_else(foreign)
}
