//! The bounds that the settings put on a clerk's waves of letters.

use serde::{Deserialize, Serialize};

use super::retention::Period;
use crate::error::Problem;
use crate::error::invitations::InvitationsFault;

/// The table `[invitations]`. What is not set is left to the clerk.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Invitations {
    /// For how long a wave stays open, unless everybody has answered.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reply_period: Option<String>,
    /// In letters for each vacant seat.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub largest_wave: Option<u32>,
}

impl Invitations {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub fn period(&self) -> Option<Period> {
        Period::read(self.reply_period.as_ref()?).ok()
    }

    pub fn problems(&self) -> Vec<Problem> {
        let mut problems = Vec::new();

        if let (Some(text), None) = (&self.reply_period, self.period()) {
            let fault = InvitationsFault::NotAPeriod(text.clone());
            problems.push(Problem::at_key("invitations.reply_period", fault));
        }
        if self.largest_wave == Some(0) {
            let fault = InvitationsFault::NoLetters;
            problems.push(Problem::at_key("invitations.largest_wave", fault));
        }
        problems
    }
}
