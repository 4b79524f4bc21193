//! Says no in the form that the caller understands: a gRPC status, JSON or a page.

use axum::Json;
use axum::body::Body;
use axum::response::{AppendHeaders, Html, IntoResponse, Response};
use http::header::{ALLOW, AUTHORIZATION, RETRY_AFTER, SET_COOKIE, WWW_AUTHENTICATE};
use http::request::Parts;
use http::{HeaderMap, StatusCode};

use crate::error::{Code, Error};
use crate::pages;
use crate::server::access::{Form, Sessions};

/// For a request that the gate turns away.
pub fn refuse(form: Form, request: &HeaderMap, error: Error) -> Response {
    let session = Sessions::id(request).is_some() && error.code == Code::Unauthenticated;
    // Or the browser would be refused for ever what a stranger may see.
    let forget = AppendHeaders(session.then(|| (SET_COOKIE, Sessions::forget())));
    match form {
        Form::Rpc => tonic::Status::from(error).into_http::<Body>(),
        Form::Plain => json(&error),
        Form::Json => (forget, json(&error)).into_response(),
        Form::Page if session || request.contains_key(AUTHORIZATION) => {
            (forget, sign_in_again(&error)).into_response()
        }
        Form::Page => page(&error),
    }
}

/// For a request that no rule covers; `methods` are those that its path does take.
pub fn unmatched(request: &Parts, grpc: bool, methods: &[&str]) -> Response {
    if grpc {
        return tonic::Status::unimplemented("this daemon has no such RPC").into_http::<Body>();
    }
    if methods.contains(&request.method.as_str()) {
        let error = Error::worded(
            Code::InvalidArgument,
            "this address is an RPC",
            "call it by gRPC or gRPC-Web",
        );
        return (StatusCode::UNSUPPORTED_MEDIA_TYPE, json(&error)).into_response();
    }
    if !methods.is_empty() {
        let cure = format!("use {}", methods.join(" or "));
        let error = Error::worded(
            Code::InvalidArgument,
            "this address does not take that method",
            cure,
        );
        return (
            StatusCode::METHOD_NOT_ALLOWED,
            [(ALLOW, methods.join(", "))],
            json(&error),
        )
            .into_response();
    }
    let error = Error::worded(
        Code::NotFound,
        "there is nothing at this address",
        "check its spelling",
    );
    if request.uri.path().starts_with("/api/") {
        json(&error)
    } else {
        page(&error)
    }
}

pub fn json(error: &Error) -> Response {
    let body = serde_json::json!({ "error": { "code": error.code(), "cause": error.cause(), "cure": error.cure() } });
    with_status(error, Json(body))
}

pub fn page(error: &Error) -> Response {
    let html = match error.code {
        Code::Unauthenticated => pages::sign_in(None),
        _ => pages::problem(status(error).canonical_reason().unwrap_or("Refused"), error),
    };
    with_status(error, Html(html))
}

/// The sign-in page, saying why the credentials failed.
pub fn sign_in_again(error: &Error) -> Response {
    with_status(
        error,
        Html(pages::sign_in(Some(&format!(
            "{}; {}",
            error.cause(),
            error.cure()
        )))),
    )
}

fn with_status(error: &Error, body: impl IntoResponse) -> Response {
    let advice = match error.code {
        Code::Unauthenticated => Some((WWW_AUTHENTICATE, "Bearer realm=\"allot\"")),
        Code::TooManyAttempts => Some((RETRY_AFTER, "60")),
        _ => None,
    };
    (status(error), AppendHeaders(advice), body).into_response()
}

fn status(error: &Error) -> StatusCode {
    match error.code {
        Code::InvalidSettings | Code::InvalidRegister | Code::InvalidArgument => {
            StatusCode::BAD_REQUEST
        }
        Code::LimitExceeded | Code::BadRandomness => StatusCode::BAD_REQUEST,
        Code::Unauthenticated => StatusCode::UNAUTHORIZED,
        Code::Forbidden => StatusCode::FORBIDDEN,
        Code::NotFound => StatusCode::NOT_FOUND,
        Code::AlreadyExists | Code::TooFewPeople | Code::NotCommitted | Code::OutOfOrder => {
            StatusCode::CONFLICT
        }
        Code::NotDue | Code::CycleComplete | Code::WrongState | Code::NeedsConfirmation => {
            StatusCode::CONFLICT
        }
        Code::NotVerified => StatusCode::CONFLICT,
        Code::TooManyAttempts => StatusCode::TOO_MANY_REQUESTS,
        Code::Unreachable | Code::Storage => StatusCode::SERVICE_UNAVAILABLE,
        Code::File | Code::Internal => StatusCode::INTERNAL_SERVER_ERROR,
    }
}
