//! Why the daemon refuses a caller or a request, in words.

use jiff::tz::TimeZone;

use super::{Explanation, explain};
use crate::error::daemon::{
    AccessRefusal, DaemonRefusal, DrawRefusal, EnrollRefusal, RelayFailure, RequestFault,
    RequestRefusal, SeatRequestRefusal, TokenRefusal, TransportRefusal,
};
use crate::limits;
use crate::numbering::Time;
use crate::steps::Decision;
use crate::wording::time::show_time;

pub fn refusal(refusal: &DaemonRefusal) -> Explanation {
    match refusal {
        DaemonRefusal::Access(refusal) => access(refusal),
        DaemonRefusal::Token(refusal) => token(refusal),
        DaemonRefusal::Request(refusal) => request(refusal),
        DaemonRefusal::Register(refusal) => register(refusal),
        DaemonRefusal::Draw(refusal) => draw(refusal),
        DaemonRefusal::Seat(refusal) => seat(refusal),
        DaemonRefusal::Transport(refusal) => transport(refusal),
    }
}

fn access(refusal: &AccessRefusal) -> Explanation {
    match refusal {
        AccessRefusal::TokenNeeded => explain(
            "this needs a token, and none was sent",
            "pass --token-file or set ALLOT_TOKEN; programs send `Authorization: Bearer TOKEN`. \
             The daemon's first start wrote admin.token into its data directory",
        ),
        AccessRefusal::WrongRole {
            token,
            role,
            allowed,
        } => explain(
            format!("the token \"{token}\" has the role {role}, which may not do this"),
            format!(
                "use a token with the role {}, which an admin can make",
                allowed.join(" or ")
            ),
        ),
        AccessRefusal::OutOfScope { token, scope } => explain(
            format!("the token \"{token}\" holds only for the assembly \"{scope}\""),
            "ask an admin for a token that reaches further",
        ),
        AccessRefusal::Expired { token, time } => explain(
            format!("the token \"{token}\" expired at {}", utc(*time)),
            "ask an admin for a new one; if that time has not come, correct the daemon's clock",
        ),
        AccessRefusal::Revoked => {
            explain("the token has been revoked", "ask an admin for a new one")
        }
    }
}

fn utc(time: Time) -> String {
    show_time(&TimeZone::UTC, time)
}

#[expect(clippy::too_many_lines, reason = "one arm for each refusal")]
fn token(refusal: &TokenRefusal) -> Explanation {
    match refusal {
        TokenRefusal::BadName => explain(
            "that is not a token's name",
            "use 1 to 64 ASCII letters, digits, \"-\", \"_\" and \".\", beginning with a letter \
             or digit",
        ),
        TokenRefusal::UnknownRole => explain(
            "the token has no known role",
            "choose admin, clerk, auditor, monitor or backup",
        ),
        TokenRefusal::NameTaken { name } => explain(
            format!("the token name \"{name}\" is taken"),
            "choose another; a name is never given out twice, since the log refers to it",
        ),
        TokenRefusal::TooMany => explain(
            format!("{} tokens are in force already", limits::TOKENS),
            "revoke those that are no longer used",
        ),
        TokenRefusal::NotManaged { name } => explain(
            format!("you manage no token named \"{name}\""),
            "see `allot token list`",
        ),
        TokenRefusal::LastAdmin { name } => explain(
            format!("\"{name}\" is the last admin token for the whole daemon that never expires"),
            "first make another, with `allot token create NAME --role admin`",
        ),
        TokenRefusal::NoFile { folder, file } => explain(
            format!("{folder} holds no {file}"),
            "name the daemon's data directory; if that is it, the next start writes a new admin \
             token by itself",
        ),
        TokenRefusal::DamagedFile { path, line } => explain(
            format!("{path} is damaged at line {line}"),
            "put back a good copy, or move it away: the next start then knows only a new admin \
             token",
        ),
        TokenRefusal::OtherFormat { path, found, known } => explain(
            format!("{path} has format {found}, and this version of allot reads up to {known}"),
            "run the version that wrote it, or a later one",
        ),
        TokenRefusal::WrongChecksum { path } => explain(
            format!("{path} is damaged or was edited: its checksum does not match"),
            "put back a good copy, or move it away: the next start then knows only a new admin \
             token",
        ),
        TokenRefusal::ScopedBackup => explain(
            "a backup holds every assembly, so its token cannot be confined to one",
            "leave out --assembly",
        ),
        TokenRefusal::BadExpiry { time, now } => explain(
            format!(
                "a token cannot expire at {}: by the daemon's clock it is {}",
                utc(*time),
                utc(*now)
            ),
            "give a time in the future, before the year 9999",
        ),
        TokenRefusal::OutlivesMaker { limit } => explain(
            format!(
                "your own token expires at {}, and cannot make one that lasts longer",
                utc(*limit)
            ),
            "give --expires with that time or an earlier one, or use a token that never expires",
        ),
        TokenRefusal::CreationUnstored { name, error } => explain(
            format!("the token \"{name}\" was not made: {}", error.cause()),
            "free space on the daemon's disk or mend it, and try again",
        ),
        TokenRefusal::RevocationUnstored { name, error } => explain(
            format!(
                "the token \"{name}\" is refused from now on, but a restart of the daemon would \
                 make it work again, because its revocation is not stored: {}",
                error.cause()
            ),
            "do not restart the daemon yet: free space on its disk or mend it, then revoke the \
             token again until that succeeds",
        ),
    }
}

fn request(refusal: &RequestRefusal) -> Explanation {
    match refusal {
        RequestRefusal::UnknownAssembly { name } => explain(
            format!("there is no assembly named {name:?}"),
            "`allot list` shows the names, and `allot create` makes one",
        ),
        RequestRefusal::UnusableSettings => explain(
            "the settings cannot be used",
            "mend them and send them again",
        ),
        RequestRefusal::BadPageToken => explain(
            "this page token was not given out here",
            "send the last answer's `next_page_token`, or none",
        ),
        RequestRefusal::NotUnixSeconds { number } => explain(
            format!("{number} is not a time in Unix seconds"),
            "give whole seconds since 1970 UTC, and not milliseconds",
        ),
        RequestRefusal::ListChanged => explain(
            "this page token belongs to another list, or the list has changed since",
            "start again from the first page",
        ),
        RequestRefusal::ResumesPastTheEnd {
            log_size,
            start_index,
        } => explain(
            format!(
                "the log has only {log_size} entries, so there is no entry {start_index} to \
                 resume from"
            ),
            "if you have seen more, the daemon was restored from an older backup: start from 0",
        ),
    }
}

fn register(refusal: &EnrollRefusal) -> Explanation {
    match refusal {
        EnrollRefusal::UnknownMode => explain(
            "this mode of enrollment is unknown",
            "use one that enrollment.proto lists",
        ),
        EnrollRefusal::CutShort { rows } => explain(
            format!(
                "nobody was enrolled, because the stream ended after {rows} rows, which is not \
                 all of it"
            ),
            "send the register again",
        ),
        EnrollRefusal::UnknownColumn { column, known } => explain(
            format!("the register has no column {column:?}"),
            format!("use one of: {}", known.join(", ")),
        ),
        EnrollRefusal::HasLeft { id } => explain(
            format!("{id:?} has left the register"),
            "enroll them again with `allot enroll`",
        ),
    }
}

fn draw(refusal: &DrawRefusal) -> Explanation {
    match refusal {
        DrawRefusal::CycleComplete { assembly, cycle } => explain(
            format!("cycle {cycle} is complete"),
            format!("start the next one with `allot renew {assembly}`"),
        ),
        DrawRefusal::NoPlan => explain(
            "this cycle has no plan",
            "`allot status` says whether one is awaited; the method rolling never has one",
        ),
        DrawRefusal::OtherValueNamed { awaited } => explain(
            format!("another value is already named: {awaited}"),
            match awaited.decides {
                Decision::Plan => {
                    "leave out --ceremony and --due, or give the cycle up with `allot abandon`"
                }
                Decision::Letters(_) | Decision::Term(_) => {
                    "leave out --ceremony and --due, or give that value up with \
                     `allot abandon --announcement`"
                }
            },
        ),
        DrawRefusal::ChoiceUnused { entropy } => explain(
            format!(
                "the settings say entropy = \"{entropy}\", which takes no such ceremony or time"
            ),
            "leave it out; `allot configure` can change entropy only between cycles, or between \
             the terms of rolling",
        ),
        DrawRefusal::LatestRoundNotFetched { failures } => explain(
            relay_failures(failures),
            "check the daemon's `drand_relays` and `drand_proxy`",
        ),
        DrawRefusal::RoundNotFetched {
            chain,
            round,
            failures,
        } => explain(
            relay_failures(failures),
            format!(
                "the daemon keeps trying; or fetch /{chain}/public/{round} elsewhere and give it \
                 to `allot randomness --drand-file`"
            ),
        ),
    }
}

/// Relays go by number, since the status may be public and an address may hold a password.
fn relay_failures(failures: &[RelayFailure]) -> String {
    if failures.is_empty() {
        return "no drand relay is configured".into();
    }

    let numbered: Vec<String> = (1_usize..)
        .zip(failures)
        .map(|(number, failure)| format!("relay {number}: {}", relay_failure(failure)))
        .collect();
    numbered.join("; ")
}

fn relay_failure(failure: &RelayFailure) -> String {
    match failure {
        RelayFailure::TooEarly { http_status } => {
            format!("does not have the round yet (HTTP {http_status})")
        }
        RelayFailure::Refused { http_status } => format!("answered HTTP {http_status}"),
        RelayFailure::TimedOut => "did not answer in time".into(),
        RelayFailure::BadAddress => "its address is not a URL".into(),
        RelayFailure::NotARound => "its answer is not a drand round".into(),
        RelayFailure::Unreachable { client_message } => client_message.clone(),
        RelayFailure::BadAnswer(error) => error.cause(),
    }
}

fn seat(refusal: &SeatRequestRefusal) -> Explanation {
    match refusal {
        SeatRequestRefusal::NoWaveSize => explain(
            "a wave needs an expected acceptance rate from 0.1% to 100%",
            "give one, such as 10%, or a number of letters a seat",
        ),
        SeatRequestRefusal::UnknownWave { term, waves, wave } => explain(
            format!("term {term} has had {waves} waves, so there is no wave {wave}"),
            "name no wave, and all letters are listed; `allot invite` opens the next",
        ),
        SeatRequestRefusal::FaultyReplies => explain(
            "no reply was recorded, because of these faults",
            "mend them and send the replies again",
        ),
        SeatRequestRefusal::NoReplyRecorded => explain(
            "no reply to this wave is recorded, and after closing a yes counts as late",
            "record them with `allot replies`; if nobody has answered, add --yes",
        ),
        SeatRequestRefusal::UnknownKeep => explain(
            "this value of `keep` is unknown",
            "use one that draw.proto lists",
        ),
        SeatRequestRefusal::NoReason => {
            explain("the reason is missing", "say why the member leaves")
        }
        SeatRequestRefusal::NoLeaver => explain(
            "nobody is named",
            "give the member's id, or the term and the seat's number",
        ),
        SeatRequestRefusal::LeaverNotErased => explain(
            "a seat's number serves only for a member who was erased",
            "give the member's id",
        ),
        SeatRequestRefusal::HoldsNoSeat { id } => explain(
            format!("{id:?} holds no such seat"),
            "`allot panel --seated` lists the members, and `allot person` says whether they left",
        ),
    }
}

fn transport(refusal: &TransportRefusal) -> Explanation {
    match refusal {
        TransportRefusal::MessageTooLarge { message } => explain(message, "send less at a time"),
        TransportRefusal::CallNotOffered { message } => explain(
            format!("the server does not offer this call: {message}"),
            "check --server, and that the daemon is as new as this program",
        ),
        TransportRefusal::NoAnswer { message } => explain(
            format!("the daemon did not answer: {message}"),
            "check that it runs and that --server is right; `allot status` then shows whether the \
             change was made",
        ),
    }
}

pub fn fault(fault: &RequestFault) -> Explanation {
    match fault {
        RequestFault::UnknownValue => {
            explain("this value is unknown", "use one that settings.proto lists")
        }
        RequestFault::UnknownFeatureKind => explain(
            "its kind is missing or unknown",
            "use category, number, date or place",
        ),
        RequestFault::FieldOfAnotherKind => explain(
            "it sets a field that its kind does not use",
            "leave that field out",
        ),
        RequestFault::UnknownId => explain(
            "nobody has this id",
            "write it exactly as `allot letters` does, leading zeros included, or leave the reply \
             out if the person was erased",
        ),
        RequestFault::MissingReply => explain(
            "the reply is missing",
            "say accepted, declined, no reply or ineligible",
        ),
        RequestFault::ReplyNotTaken(refusal) => super::assembly::reply(*refusal),
        RequestFault::ConflictingReplies => {
            explain("there are two different replies", "keep the one that holds")
        }
    }
}
