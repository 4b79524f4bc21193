//! Why settings are refused, in words.

use super::Explanation;
use crate::error::settings::{SettingsFault, SettingsRefusal};

pub fn refusal(refusal: &SettingsRefusal) -> Explanation {
    match *refusal {}
}

pub fn fault(fault: &SettingsFault) -> Explanation {
    match *fault {}
}
