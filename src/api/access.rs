//! Roles, and the sets of them to which an operation can be open.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::proto;
use crate::error::daemon::TokenRefusal;
use crate::error::{Error, Result};

/// What a token may do. The comments on the variants are the command line's help.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// Everything, tokens and backups included
    Admin,
    /// Runs assemblies and sees people, but never an unreleased seat
    Clerk,
    /// Changes nothing; sees panels and the sealed plan, but cannot look people up
    Auditor,
    /// Status, totals, the public log and metrics
    Monitor,
    /// Takes backups of the whole daemon, and nothing else
    Backup,
}

/// Who may call an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Every role that reads, and callers without a token if the assembly is published.
    Public,
    Roles(&'static [Role]),
}

/// Every role but that for backups.
const READERS: &[Role] = &[Role::Admin, Role::Clerk, Role::Auditor, Role::Monitor];

pub const PUBLIC: Access = Access::Public;
/// Any role that reads. That for backups does not.
pub const ANY_ROLE: Access = Access::Roles(READERS);
pub const CLERK_OR_AUDITOR: Access = Access::Roles(&[Role::Admin, Role::Clerk, Role::Auditor]);
pub const CLERK: Access = Access::Roles(&[Role::Admin, Role::Clerk]);
pub const AUDITOR: Access = Access::Roles(&[Role::Admin, Role::Auditor]);
pub const ADMIN: Access = Access::Roles(&[Role::Admin]);
pub const BACKUP: Access = Access::Roles(&[Role::Admin, Role::Backup]);

impl Access {
    pub fn roles(self) -> &'static [Role] {
        match self {
            Self::Public => READERS,
            Self::Roles(roles) => roles,
        }
    }
}

impl Role {
    /// As it is typed on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Admin => "admin",
            Self::Clerk => "clerk",
            Self::Auditor => "auditor",
            Self::Monitor => "monitor",
            Self::Backup => "backup",
        }
    }
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl From<Role> for proto::Role {
    fn from(role: Role) -> Self {
        match role {
            Role::Admin => Self::Admin,
            Role::Clerk => Self::Clerk,
            Role::Auditor => Self::Auditor,
            Role::Monitor => Self::Monitor,
            Role::Backup => Self::Backup,
        }
    }
}

impl TryFrom<proto::Role> for Role {
    type Error = Error;

    fn try_from(role: proto::Role) -> Result<Self> {
        match role {
            proto::Role::Admin => Ok(Self::Admin),
            proto::Role::Clerk => Ok(Self::Clerk),
            proto::Role::Auditor => Ok(Self::Auditor),
            proto::Role::Monitor => Ok(Self::Monitor),
            proto::Role::Backup => Ok(Self::Backup),
            proto::Role::Unspecified => Err(TokenRefusal::UnknownRole.into()),
        }
    }
}
