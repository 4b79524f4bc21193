//! Who is calling, and which assemblies they may touch.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::error::{Code, Error, Result};

/// What a token may do; `rules` has the table.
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
}

impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Admin => "admin",
            Self::Clerk => "clerk",
            Self::Auditor => "auditor",
            Self::Monitor => "monitor",
        })
    }
}

/// The gate puts one into every request that it lets through, having checked the role against the RPC or route.
#[derive(Clone, Debug)]
pub struct Caller {
    name: String,
    role: Option<Role>,
    scope: Option<String>,
}

impl Caller {
    /// Somebody without a token.
    pub fn anonymous() -> Self {
        Self {
            name: "anonymous".into(),
            role: None,
            scope: None,
        }
    }

    /// The holder of a token; `scope` is the one assembly for which it holds.
    pub fn new(name: &str, role: Role, scope: Option<&str>) -> Self {
        Self {
            name: name.into(),
            role: Some(role),
            scope: scope.map(Into::into),
        }
    }

    /// The token's name, for the log.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn role(&self) -> Option<Role> {
        self.role
    }

    pub fn scope(&self) -> Option<&str> {
        self.scope.as_deref()
    }

    /// Pass `published: false` for an assembly that does not exist: the refusal is then the same as for one that does.
    ///
    /// Publication opens an assembly only to callers without a token, whom the gate confines to public reads.
    /// It must not widen a scope, which would carry the token's whole role into the other assembly.
    pub fn admit(&self, assembly: &str, published: bool) -> Result<()> {
        match (self.role, self.scope()) {
            (None, _) if !published => Err(token_needed()),
            (_, Some(scope)) if scope != assembly => Err(self.out_of_scope(scope)),
            _ => Ok(()),
        }
    }

    /// For acts that concern the whole daemon.
    pub fn require_unscoped(&self) -> Result<()> {
        match (self.role, self.scope()) {
            (None, _) => Err(token_needed()),
            (_, Some(scope)) => Err(self.out_of_scope(scope)),
            _ => Ok(()),
        }
    }

    /// Whether reports may show counts small enough to point at a person.
    pub fn sees_small_counts(&self) -> bool {
        matches!(self.role, Some(Role::Admin | Role::Clerk | Role::Auditor))
    }

    /// For whatever shows unreleased seats.
    pub fn require_auditor(&self) -> Result<()> {
        self.require(&[Role::Admin, Role::Auditor])
    }

    pub fn require(&self, roles: &[Role]) -> Result<()> {
        let role = self.role.ok_or_else(token_needed)?;
        if roles.contains(&role) {
            return Ok(());
        }
        let wanted: Vec<String> = roles.iter().map(Role::to_string).collect();
        Err(Error::worded(
            Code::Forbidden,
            format!(
                "the token \"{}\" has the role {role}, which may not do this",
                self.name
            ),
            format!("use a token with the role {}", wanted.join(" or ")),
        ))
    }

    fn out_of_scope(&self, scope: &str) -> Error {
        Error::worded(
            Code::Forbidden,
            format!(
                "the token \"{}\" holds only for the assembly \"{scope}\"",
                self.name
            ),
            "ask an admin for a token that reaches further",
        )
    }
}

pub fn token_needed() -> Error {
    Error::worded(
        Code::Unauthenticated,
        "this needs a token, and none was sent",
        "pass --token-file or set ALLOT_TOKEN; programs send `Authorization: Bearer TOKEN`. \
         The daemon's first start wrote admin.token into its data directory",
    )
}
