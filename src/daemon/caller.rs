//! Who is calling, and which assemblies they may touch.

use crate::api::Role;
use crate::api::access::{Access, CLERK_OR_AUDITOR};
use crate::error::daemon::AccessRefusal;
use crate::error::{Error, Result};
use crate::numbering::Time;

/// Whoever sent a request, as their token or the lack of one shows.
#[derive(Clone, Debug)]
pub struct Caller {
    name: String,
    role: Option<Role>,
    scope: Option<String>,
    expires: Option<Time>,
}

impl Caller {
    /// Somebody without a token.
    pub fn anonymous() -> Self {
        Self {
            name: "anonymous".into(),
            role: None,
            scope: None,
            expires: None,
        }
    }

    /// The holder of a token. `scope` is the one assembly for which it holds.
    pub fn new(name: &str, role: Role, scope: Option<&str>) -> Self {
        Self {
            name: name.into(),
            role: Some(role),
            scope: scope.map(Into::into),
            expires: None,
        }
    }

    /// The same caller, with a token that expires then.
    pub fn until(self, expires: Option<Time>) -> Self {
        Self { expires, ..self }
    }

    pub fn expires(&self) -> Option<Time> {
        self.expires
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

    /// Checks the role alone. Whether the public may see an assembly is for [`Self::require_assembly`].
    pub fn require(&self, access: Access) -> Result<()> {
        if access == Access::Public && self.role.is_none() {
            return Ok(());
        }

        let allowed = access.roles();
        let role = self.role.ok_or(AccessRefusal::TokenNeeded)?;
        if allowed.contains(&role) {
            return Ok(());
        }
        let refusal = AccessRefusal::WrongRole {
            token: self.name.clone(),
            role: role.name(),
            allowed: allowed.iter().map(|role| role.name()).collect(),
        };
        Err(refusal.into())
    }

    /// Checks that an assembly is within reach. For one that does not exist, pass `published` as
    /// false: the refusal is then the same as for one that does.
    ///
    /// Publication opens an assembly only to callers without a token, whom the door confines to
    /// public reads. It must not widen a scope, which would carry the token's whole role into the
    /// other assembly.
    pub fn require_assembly(&self, assembly: &str, published: bool) -> Result<()> {
        if self.role.is_none() && !published {
            return Err(AccessRefusal::TokenNeeded.into());
        }
        match self.scope() {
            Some(scope) if scope != assembly => Err(self.out_of_scope(scope)),
            _ => Ok(()),
        }
    }

    /// For acts that concern the whole daemon.
    pub fn require_unscoped(&self) -> Result<()> {
        if self.role.is_none() {
            return Err(AccessRefusal::TokenNeeded.into());
        }
        match self.scope() {
            Some(scope) => Err(self.out_of_scope(scope)),
            None => Ok(()),
        }
    }

    /// Whether reports may show counts small enough to point at a person.
    pub fn sees_small_counts(&self) -> bool {
        self.require(CLERK_OR_AUDITOR).is_ok()
    }

    fn out_of_scope(&self, scope: &str) -> Error {
        let refusal = AccessRefusal::OutOfScope {
            token: self.name.clone(),
            scope: scope.to_owned(),
        };
        refusal.into()
    }
}
