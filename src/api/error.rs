//! Errors as gRPC statuses with rich details, and back.

use std::collections::HashMap;

use tonic::Status;
use tonic_types::{ErrorDetails, StatusExt};

use crate::error::{Code, Error, Problem};

const DOMAIN: &str = "allot";
/// Details travel in headers, which many clients cap at 8 KiB.
const DETAIL_BYTES: usize = 2_400;
const TEXT_BYTES: usize = 500;

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let (cause, cure) = (clipped(&error.cause()), clipped(&error.cure()));
        let first = error.problems.first().map_or(String::new(), |problem| {
            format!(" ({})", clipped(&problem.to_string()))
        });
        let message = format!("{cause}{first}; {cure}");
        let metadata = HashMap::from([("cause".to_owned(), cause), ("cure".to_owned(), cure)]);
        let (mut details, mut bytes) = (
            ErrorDetails::with_error_info(error.code.name(), DOMAIN, metadata),
            0,
        );
        for problem in &error.problems {
            let (place, text) = (
                clipped(&problem.place()),
                format!(
                    "{}; {}",
                    clipped(&problem.cause()),
                    clipped(&problem.cure())
                ),
            );
            bytes += place.len() + text.len();
            if bytes <= DETAIL_BYTES {
                details.add_bad_request_violation(place, text);
            }
        }
        Self::with_error_details(grpc_code(error.code), message, details)
    }
}

fn clipped(text: &str) -> String {
    if text.len() <= TEXT_BYTES {
        text.to_owned()
    } else {
        format!("{}...", &text[..text.floor_char_boundary(TEXT_BYTES)])
    }
}

fn grpc_code(code: Code) -> tonic::Code {
    use tonic::Code as Grpc;
    match code {
        Code::InvalidSettings
        | Code::InvalidRegister
        | Code::InvalidArgument
        | Code::LimitExceeded
        | Code::BadRandomness => Grpc::InvalidArgument,
        Code::NotFound => Grpc::NotFound,
        Code::AlreadyExists => Grpc::AlreadyExists,
        Code::TooFewPeople
        | Code::NotCommitted
        | Code::OutOfOrder
        | Code::NotDue
        | Code::CycleComplete
        | Code::WrongState
        | Code::NeedsConfirmation
        | Code::NotVerified => Grpc::FailedPrecondition,
        Code::Unauthenticated => Grpc::Unauthenticated,
        Code::Forbidden => Grpc::PermissionDenied,
        Code::TooManyAttempts => Grpc::ResourceExhausted,
        Code::Unreachable | Code::Storage => Grpc::Unavailable,
        Code::File | Code::Internal => Grpc::Internal,
    }
}

pub fn from_status(status: Status) -> Error {
    let details = status.get_error_details();
    let ours = details.error_info().and_then(|info| {
        Some(Error::worded(
            Code::named(&info.reason)?,
            info.metadata.get("cause")?,
            info.metadata.get("cure")?,
        ))
    });
    let problems = details
        .bad_request()
        .into_iter()
        .flat_map(|request| &request.field_violations)
        .map(|violation| {
            let (cause, cure) = violation
                .description
                .rsplit_once("; ")
                .unwrap_or((&violation.description, ""));
            Problem::worded(&violation.field, cause, cure)
        });
    ours.unwrap_or_else(|| foreign(&status))
        .with_problems(problems.collect())
}

/// From the transport, a proxy or another release.
fn foreign(status: &Status) -> Error {
    let message = if status.message().is_empty() {
        status.code().description()
    } else {
        status.message()
    };
    match status.code() {
        tonic::Code::OutOfRange => {
            Error::worded(Code::LimitExceeded, message, "send less at a time")
        }
        tonic::Code::Unimplemented => Error::worded(
            Code::Unreachable,
            format!("the server does not offer this call: {message}"),
            "check --server, and that the daemon is as new as this program",
        ),
        _ => Error::worded(
            Code::Unreachable,
            format!("the daemon did not answer: {message}"),
            "check that it runs and that --server is right; `allot status` then shows whether the change was made",
        ),
    }
}
