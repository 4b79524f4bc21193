//! Says no in the form that the caller understands: a gRPC status, JSON or a page.

mod glossary;

use axum::Json;
use axum::body::Body;
use axum::response::{AppendHeaders, Html, IntoResponse, Response};
use http::header::{ALLOW, AUTHORIZATION, RETRY_AFTER, SET_COOKIE, WWW_AUTHENTICATE};
use http::request::Parts;
use http::{HeaderMap, StatusCode};
use serde_json::{Value, json};

use self::glossary::glossed;
use super::rules::{self, Form, Rule};
use super::sessions::Sessions;
use crate::error::daemon::{DaemonRefusal, SeatRequestRefusal};
use crate::error::{Code, Error, Problem, Refusal};
use crate::pages;

/// For a caller whom the gate does not admit.
pub(super) fn turn_away(rule: &Rule, headers: &HeaderMap, error: Error) -> Response {
    // A browser that kept a dead cookie would for ever be refused what a stranger may see.
    let session_failed = error.code == Code::Unauthenticated && Sessions::id(headers).is_some();
    let forget = AppendHeaders(session_failed.then(|| (SET_COOKIE, Sessions::forget())));
    let showed_credentials = session_failed || headers.contains_key(AUTHORIZATION);

    match rule.form {
        Form::Rpc => tonic::Status::from(error).into_http::<Body>(),
        Form::Json if rule.takes_cookie => (forget, json(&error)).into_response(),
        Form::Json => json(&error),
        Form::Page if showed_credentials => (forget, sign_in_again(&error)).into_response(),
        Form::Page => page(&error),
    }
}

pub(super) fn unknown_rpc() -> Response {
    tonic::Status::unimplemented("this daemon has no such RPC").into_http::<Body>()
}

/// For a request other than gRPC that no rule covers.
pub(super) fn unknown_route(request: &Parts) -> Response {
    let path = request.uri.path();
    let methods: Vec<&str> = rules::at(path).map(|rule| rule.method.as_str()).collect();

    if methods.is_empty() {
        let cause = "there is nothing at this address";
        let error = Error::worded(Code::NotFound, cause, "check its spelling");
        return if path.starts_with("/api/") {
            json(&error)
        } else {
            page(&error)
        };
    }

    // A rule has this path and this method, so it must be one that wants gRPC's content type.
    if methods.contains(&request.method.as_str()) {
        let cure = "call it by gRPC or gRPC-Web";
        let error = Error::worded(Code::InvalidArgument, "this address is an RPC", cure);
        return (StatusCode::UNSUPPORTED_MEDIA_TYPE, json(&error)).into_response();
    }

    let cause = "this address does not take that method";
    let cure = format!("use {}", methods.join(" or "));
    let error = Error::worded(Code::InvalidArgument, cause, cure);
    let allow = [(ALLOW, methods.join(", "))];
    (StatusCode::METHOD_NOT_ALLOWED, allow, json(&error)).into_response()
}

pub fn json(error: &Error) -> Response {
    with_status(error, Json(json_value(error)))
}

/// The last line of an answer in JSON lines that has failed.
pub fn json_line(error: &Error) -> Vec<u8> {
    format!("{}\n", json_value(error)).into_bytes()
}

fn json_value(error: &Error) -> Value {
    let cure = json_cure(error);
    let mut fields = json!({ "code": error.code(), "cause": error.cause(), "cure": cure });
    if !error.problems.is_empty() {
        fields["problems"] = error.problems.iter().map(problem_value).collect();
    }
    json!({ "error": fields })
}

fn json_cure(error: &Error) -> String {
    // The usual cure speaks of percent, which only the command line takes.
    if *error.refusal == Refusal::Daemon(DaemonRefusal::Seat(SeatRequestRefusal::NoWaveSize)) {
        return "give `acceptanceRate` as a share from 0.001 to 1, such as 0.25 for 25%, or give \
                `lettersPerSeat`"
            .into();
    }
    glossed(&error.cause(), &error.cure())
}

fn problem_value(problem: &Problem) -> Value {
    let cause = problem.cause();
    let cure = glossed(&cause, &problem.cure());
    json!({ "place": problem.place(), "cause": cause, "cure": cure })
}

pub fn page(error: &Error) -> Response {
    let html = if error.code == Code::Unauthenticated {
        pages::sign_in(None)
    } else {
        let title = http_status(error.code).canonical_reason();
        pages::problem(title.unwrap_or("Refused"), error)
    };
    with_status(error, Html(html))
}

/// The sign-in page, saying why the credentials failed.
pub fn sign_in_again(error: &Error) -> Response {
    let reason = format!("{}; {}", error.cause(), error.cure());
    with_status(error, Html(pages::sign_in(Some(&reason))))
}

fn with_status(error: &Error, body: impl IntoResponse) -> Response {
    let status = http_status(error.code);
    let advice = match status {
        StatusCode::UNAUTHORIZED => Some((WWW_AUTHENTICATE, "Bearer realm=\"allot\"")),
        StatusCode::TOO_MANY_REQUESTS => Some((RETRY_AFTER, "60")),
        _ => None,
    };
    (status, AppendHeaders(advice), body).into_response()
}

fn http_status(code: Code) -> StatusCode {
    match code {
        Code::InvalidSettings
        | Code::InvalidRegister
        | Code::InvalidArgument
        | Code::LimitExceeded
        | Code::BadRandomness => StatusCode::BAD_REQUEST,
        Code::Unauthenticated => StatusCode::UNAUTHORIZED,
        Code::Forbidden => StatusCode::FORBIDDEN,
        Code::NotFound => StatusCode::NOT_FOUND,
        Code::AlreadyExists
        | Code::TooFewPeople
        | Code::NotCommitted
        | Code::OutOfOrder
        | Code::NotDue
        | Code::CycleComplete
        | Code::WrongState
        | Code::NeedsConfirmation
        | Code::NotVerified => StatusCode::CONFLICT,
        Code::TooManyAttempts => StatusCode::TOO_MANY_REQUESTS,
        Code::Unreachable | Code::Storage => StatusCode::SERVICE_UNAVAILABLE,
        Code::File | Code::Internal => StatusCode::INTERNAL_SERVER_ERROR,
    }
}
