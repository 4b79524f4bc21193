//! Why the daemon refuses a caller or a request.

use super::Code;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DaemonRefusal {}

impl DaemonRefusal {
    pub fn code(&self) -> Code {
        match *self {}
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RequestFault {}
