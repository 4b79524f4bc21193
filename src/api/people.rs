//! Replies and reasons for leaving, on the wire.

use super::proto;
use crate::assembly::part::Reason;
use crate::assembly::reply::Reply;

pub fn reply_to_wire(reply: Option<Reply>) -> proto::Reply {
    match reply {
        None => proto::Reply::Unspecified,
        Some(Reply::Accepted) => proto::Reply::Accepted,
        Some(Reply::Declined) => proto::Reply::Declined,
        Some(Reply::Silent) => proto::Reply::NoReply,
        Some(Reply::Ineligible) => proto::Reply::Ineligible,
    }
}

pub fn reply_from_wire(reply: proto::Reply) -> Option<Reply> {
    match reply {
        proto::Reply::Unspecified => None,
        proto::Reply::Accepted => Some(Reply::Accepted),
        proto::Reply::Declined => Some(Reply::Declined),
        proto::Reply::NoReply => Some(Reply::Silent),
        proto::Reply::Ineligible => Some(Reply::Ineligible),
    }
}

pub fn reason_to_wire(reason: Reason) -> proto::DepartureReason {
    match reason {
        Reason::Resigned => proto::DepartureReason::Resigned,
        Reason::Died => proto::DepartureReason::Died,
        Reason::Moved => proto::DepartureReason::Moved,
        Reason::Ineligible => proto::DepartureReason::Ineligible,
        Reason::Absent => proto::DepartureReason::Absent,
    }
}

pub fn reason_from_wire(reason: proto::DepartureReason) -> Option<Reason> {
    match reason {
        proto::DepartureReason::Unspecified => None,
        proto::DepartureReason::Resigned => Some(Reason::Resigned),
        proto::DepartureReason::Died => Some(Reason::Died),
        proto::DepartureReason::Moved => Some(Reason::Moved),
        proto::DepartureReason::Ineligible => Some(Reason::Ineligible),
        proto::DepartureReason::Absent => Some(Reason::Absent),
    }
}
