//! The dashboard's routes. They gather what `pages` renders, and sign browsers in and out.

use std::sync::Arc;

use axum::extract::State;
use axum::extract::rejection::FormRejection;
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{get, post};
use axum::{Extension, Form};
use http::header::{CONTENT_TYPE, HOST, ORIGIN, SET_COOKIE};
use http::{HeaderMap, Uri};
use serde::Deserialize;

use super::Routes;
use super::address::UrlParameters;
use crate::api::proto::{
    GetCheckpointRequest, GetReportRequest, GetStatusRequest, ListAssembliesRequest,
    ListLogEntriesRequest,
};
use crate::daemon::work::blocking;
use crate::daemon::{Caller, Door};
use crate::error::{Code, Error, Result};
use crate::pages::{self, AssemblyView, Viewer};
use crate::server::access::{Gate, Sessions, paths, refusal};
use crate::server::listener::Link;

const LOG_ENTRIES_SHOWN: u32 = 200;

pub fn routes() -> Routes {
    let style = ([(CONTENT_TYPE, "text/css; charset=utf-8")], pages::STYLE);
    let icon = ([(CONTENT_TYPE, "image/svg+xml")], pages::ICON);

    Routes::new()
        .route(paths::INDEX, get(index))
        .route(paths::ASSEMBLY_PAGE, get(assembly))
        .route(paths::SIGN_IN, get(sign_in_form).post(sign_in))
        .route(paths::SIGN_OUT, post(sign_out))
        .route(paths::STYLE, get(style))
        .route(paths::ICON, get(icon))
}

/// Lets `?` answer with a page that explains the error.
struct ErrorPage(Error);

impl From<Error> for ErrorPage {
    fn from(error: Error) -> Self {
        Self(error)
    }
}

impl IntoResponse for ErrorPage {
    fn into_response(self) -> Response {
        refusal::page(&self.0)
    }
}

async fn index(
    State(gate): State<Arc<Gate>>,
    Extension(caller): Extension<Caller>,
) -> Result<Html<String>, ErrorPage> {
    let list = gate
        .door
        .call(&caller, ListAssembliesRequest::default())
        .await?;

    let unavailable: Vec<&str> = list.unavailable.keys().map(String::as_str).collect();
    let html = pages::index(&list.assemblies, &unavailable, &viewer(&caller));
    Ok(Html(html))
}

async fn assembly(
    State(gate): State<Arc<Gate>>,
    Extension(caller): Extension<Caller>,
    address: UrlParameters,
) -> Result<Html<String>, ErrorPage> {
    // Links pick up other parameters on their way, so those are ignored.
    let Ok(cycle) = address.in_query("cycle").unwrap_or("0").parse() else {
        let cause = "the cycle is not a number";
        return Err(Error::worded(Code::InvalidArgument, cause, "check the address").into());
    };
    let assembly = address.assembly().to_owned();
    let report = GetReportRequest {
        assembly,
        cycle,
        ..Default::default()
    };
    let view = gather(&gate.door, &caller, report).await?;

    let html = blocking(move || Ok(pages::assembly(&view, &viewer(&caller)))).await?;
    Ok(Html(html))
}

/// The report, and all else that its assembly's page shows.
async fn gather(door: &Door, caller: &Caller, report: GetReportRequest) -> Result<AssemblyView> {
    let name = report.assembly.clone();

    let assembly = name.clone();
    let status = door.call(caller, GetStatusRequest { assembly }).await?;
    let report = door.call(caller, report).await?;

    let assembly = name.clone();
    let head = door.call(caller, GetCheckpointRequest { assembly }).await?;
    let latest_entries = ListLogEntriesRequest {
        assembly: name,
        start_index: head.log_size.saturating_sub(LOG_ENTRIES_SHOWN.into()),
        page_size: LOG_ENTRIES_SHOWN,
    };
    let log = door.call(caller, latest_entries).await?;

    Ok(AssemblyView {
        status: status.status.unwrap_or_default(),
        report: report.report.unwrap_or_default(),
        log: log.entries,
        checkpoint: head.checkpoint,
    })
}

fn viewer(caller: &Caller) -> Viewer {
    let is_signed_in = caller.role().is_some();
    Viewer {
        name: is_signed_in.then(|| caller.name().to_owned()),
    }
}

async fn sign_in_form() -> Html<String> {
    Html(pages::sign_in(None))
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
    if let Err(error) = refuse_other_sites(&uri, &headers) {
        return refusal::sign_in_again(&error);
    }
    let Ok(Form(form)) = form else {
        let cause = "the form could not be read";
        let error = Error::worded(Code::InvalidArgument, cause, "enter the token again");
        return refusal::sign_in_again(&error);
    };

    match begin_session(&gate, &link, &headers, &form.token).await {
        Ok(cookie) => replace_session(&gate, &headers, cookie),
        Err(error) => refusal::sign_in_again(&error),
    }
}

/// Returns the `Set-Cookie` value.
async fn begin_session(
    gate: &Gate,
    link: &Link,
    headers: &HeaderMap,
    secret: &str,
) -> Result<String> {
    let token = gate.sign_in(secret, link.address()).await?;
    tracing::info!(token = token.caller().name(), "a browser signed in");

    // Behind a proxy that ends TLS, only the browser knows that it is on https.
    let origin = headers.get(ORIGIN);
    let on_https = origin.is_some_and(|origin| origin.as_bytes().starts_with(b"https://"));
    let secure = link.is_encrypted() || on_https;
    gate.sessions.begin(token, gate.now(), secure)
}

async fn sign_out(
    State(gate): State<Arc<Gate>>,
    uri: Uri,
    headers: HeaderMap,
) -> Result<Response, ErrorPage> {
    refuse_other_sites(&uri, &headers)?;
    Ok(replace_session(&gate, &headers, Sessions::forget()))
}

/// Ends the session that the request names, and sends the browser to the front page.
fn replace_session(gate: &Gate, headers: &HeaderMap, cookie: String) -> Response {
    if let Some(old) = Sessions::id(headers) {
        gate.sessions.end(old);
    }
    ([(SET_COOKIE, cookie)], Redirect::to(paths::INDEX)).into_response()
}

/// Another site's form must not sign a browser in or out.
fn refuse_other_sites(uri: &Uri, headers: &HeaderMap) -> Result<()> {
    if is_from_this_site(uri, headers) {
        return Ok(());
    }
    Err(Error::worded(
        Code::Forbidden,
        "the form was sent from another site",
        "use the daemon's own page",
    ))
}

fn is_from_this_site(uri: &Uri, headers: &HeaderMap) -> bool {
    let text_of = |name: &str| Some(headers.get(name)?.to_str().unwrap_or_default());

    if let Some(site) = text_of("sec-fetch-site") {
        return matches!(site, "same-origin" | "none");
    }
    // A program sends neither header.
    let Some(origin) = text_of(ORIGIN.as_str()) else {
        return true;
    };

    let host = match uri.authority() {
        Some(authority) => Some(authority.as_str()),
        None => text_of(HOST.as_str()),
    };
    let origin_host = origin.split_once("://").map(|(_, host)| host);
    origin_host.is_some() && origin_host == host
}
