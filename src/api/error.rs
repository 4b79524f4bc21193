//! Errors as gRPC statuses with rich details, and back.

use std::collections::HashMap;

use tonic::Status;
use tonic_types::{ErrorDetails, ErrorInfo, FieldViolation, StatusExt};

use crate::error::daemon::TransportRefusal;
use crate::error::{Code, Error, Problem};

const DOMAIN: &str = "allot";
/// All problems together. Details travel in headers, which many clients cap at 8 KiB.
const PROBLEM_BYTES: usize = 2_400;
/// One place, cause or cure.
const TEXT_BYTES: usize = 500;

impl From<Error> for Status {
    fn from(error: Error) -> Self {
        let cause = clipped(&error.cause());
        let cure = clipped(&error.cure());

        // A client that ignores the details still learns of the first problem.
        let message = match error.problems.first() {
            Some(problem) => format!("{cause} ({}); {cure}", clipped(&problem.to_string())),
            None => format!("{cause}; {cure}"),
        };

        let metadata = HashMap::from([("cause".to_owned(), cause), ("cure".to_owned(), cure)]);
        let mut details = ErrorDetails::with_error_info(error.code.name(), DOMAIN, metadata);
        add_problems(&mut details, &error.problems);

        Self::with_error_details(grpc_code(error.code), message, details)
    }
}

fn add_problems(details: &mut ErrorDetails, problems: &[Problem]) {
    let mut bytes = 0;
    for problem in problems {
        let place = clipped(&problem.place());
        let cause = clipped(&problem.cause());
        let cure = clipped(&problem.cure());
        let description = format!("{cause}; {cure}");

        bytes += place.len() + description.len();
        if bytes > PROBLEM_BYTES {
            break;
        }
        details.add_bad_request_violation(place, description);
    }
}

/// Shortens a text that may quote much of what a caller sent.
pub fn clipped(text: &str) -> String {
    if text.len() <= TEXT_BYTES {
        text.to_owned()
    } else {
        format!("{}...", &text[..text.floor_char_boundary(TEXT_BYTES)])
    }
}

fn grpc_code(code: Code) -> tonic::Code {
    match code {
        Code::InvalidSettings
        | Code::InvalidRegister
        | Code::InvalidArgument
        | Code::LimitExceeded
        | Code::BadRandomness => tonic::Code::InvalidArgument,
        Code::NotFound => tonic::Code::NotFound,
        Code::AlreadyExists => tonic::Code::AlreadyExists,
        Code::TooFewPeople
        | Code::NotCommitted
        | Code::OutOfOrder
        | Code::NotDue
        | Code::CycleComplete
        | Code::WrongState
        | Code::NeedsConfirmation
        | Code::NotVerified => tonic::Code::FailedPrecondition,
        Code::Unauthenticated => tonic::Code::Unauthenticated,
        Code::Forbidden => tonic::Code::PermissionDenied,
        Code::TooManyAttempts => tonic::Code::ResourceExhausted,
        Code::Unreachable | Code::Storage => tonic::Code::Unavailable,
        Code::File | Code::Internal => tonic::Code::Internal,
    }
}

/// The error that a daemon sent, or else what the status says of the way there.
pub fn from_status(status: Status) -> Error {
    let details = status.get_error_details();
    let error = match details.error_info().and_then(sent_by_a_daemon) {
        Some(error) => error,
        None => from_elsewhere(&status).into(),
    };

    match details.bad_request() {
        Some(faults) => error.with_problems(faults.field_violations.iter().map(problem).collect()),
        None => error,
    }
}

/// It arrives in words, since only the daemon had the values.
fn sent_by_a_daemon(info: &ErrorInfo) -> Option<Error> {
    let code = Code::named(&info.reason)?;
    let cause = info.metadata.get("cause")?;
    let cure = info.metadata.get("cure")?;
    Some(Error::worded(code, cause, cure))
}

fn problem(violation: &FieldViolation) -> Problem {
    let description = &violation.description;
    let (cause, cure) = description.rsplit_once("; ").unwrap_or((description, ""));
    Problem::worded(&violation.field, cause, cure)
}

/// A status from the transport, a proxy or another release.
fn from_elsewhere(status: &Status) -> TransportRefusal {
    let message = match status.message() {
        "" => status.code().description().to_owned(),
        message => message.to_owned(),
    };

    match status.code() {
        tonic::Code::OutOfRange => TransportRefusal::MessageTooLarge { message },
        tonic::Code::Unimplemented => TransportRefusal::CallNotOffered { message },
        _ => TransportRefusal::NoAnswer { message },
    }
}
