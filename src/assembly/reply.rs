//! What comes of an invitation.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reply {
    Accepted,
    Declined,
    #[serde(rename = "no_reply")]
    Silent,
    Ineligible,
}
