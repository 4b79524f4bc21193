//! Why settings are refused.

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SettingsRefusal {}

impl SettingsRefusal {
    pub fn code(&self) -> Code {
        match *self {}
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum SettingsFault {}
