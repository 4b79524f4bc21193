//! Replies and reasons for leaving, on the wire.

use super::proto;
use crate::assembly::member::DepartureReason;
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

pub fn reason_to_wire(reason: DepartureReason) -> proto::DepartureReason {
    match reason {
        DepartureReason::Resigned => proto::DepartureReason::Resigned,
        DepartureReason::Died => proto::DepartureReason::Died,
        DepartureReason::Moved => proto::DepartureReason::Moved,
        DepartureReason::Ineligible => proto::DepartureReason::Ineligible,
        DepartureReason::Absent => proto::DepartureReason::Absent,
    }
}

pub fn reason_from_wire(reason: proto::DepartureReason) -> Option<DepartureReason> {
    match reason {
        proto::DepartureReason::Unspecified => None,
        proto::DepartureReason::Resigned => Some(DepartureReason::Resigned),
        proto::DepartureReason::Died => Some(DepartureReason::Died),
        proto::DepartureReason::Moved => Some(DepartureReason::Moved),
        proto::DepartureReason::Ineligible => Some(DepartureReason::Ineligible),
        proto::DepartureReason::Absent => Some(DepartureReason::Absent),
    }
}
