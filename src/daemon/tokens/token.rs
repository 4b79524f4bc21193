//! One token, as it is stored and as it lives in memory.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use tokio::sync::watch;

use crate::api::Role;
use crate::daemon::caller::Caller;
use crate::error::daemon::AccessRefusal;
use crate::error::{Error, Result};
use crate::numbering::Time;
use crate::store::fresh_randomness;

/// How often an open stream looks at the clock. One long sleep would not survive a change of it.
const EXPIRY_CHECK: Duration = Duration::from_millis(500);

/// A token in memory. Open streams and browser sessions hold on to it, and so see it revoked.
pub struct Token(watch::Sender<TokenRecord>);

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TokenRecord {
    pub name: String,
    pub role: Role,
    /// The one assembly for which it holds, if it does not hold for all.
    pub assembly: Option<String>,
    pub(super) sha256: String,
    pub created: Time,
    pub revoked: Option<Time>,
    /// The first instant at which it is refused. That it has expired is never stored, so a clock
    /// that was ahead for a moment ends no token for good.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expires: Option<Time>,
}

impl Token {
    pub(super) fn new(record: TokenRecord) -> Arc<Self> {
        Arc::new(Self(watch::Sender::new(record)))
    }

    pub fn caller(&self) -> Caller {
        let record = self.0.borrow();
        Caller::new(&record.name, record.role, record.assembly.as_deref()).until(record.expires)
    }

    pub fn is_live(&self, now: Time) -> bool {
        !self.is_revoked() && self.check_expiry(now).is_ok()
    }

    pub fn check_expiry(&self, now: Time) -> Result<()> {
        let record = self.0.borrow();
        match record.expires {
            Some(time) if time <= now => {
                let token = record.name.clone();
                Err(AccessRefusal::Expired { token, time }.into())
            }
            _ => Ok(()),
        }
    }

    /// Resolves once the token is revoked or has expired, and says which.
    pub async fn ended(&self, now: impl Fn() -> Time) -> Error {
        tokio::select! {
            () = self.revoked() => AccessRefusal::Revoked.into(),
            refusal = self.expired(now) => refusal,
        }
    }

    async fn revoked(&self) {
        let mut changes = self.0.subscribe();
        // Waiting fails only if there is no sender, and `self` is one.
        drop(changes.wait_for(|record| record.revoked.is_some()).await);
    }

    async fn expired(&self, now: impl Fn() -> Time) -> Error {
        if self.expires().is_none() {
            return std::future::pending().await;
        }
        loop {
            if let Err(refusal) = self.check_expiry(now()) {
                return refusal;
            }
            tokio::time::sleep(EXPIRY_CHECK).await;
        }
    }

    pub(super) fn record(&self) -> TokenRecord {
        self.0.borrow().clone()
    }

    pub(super) fn expires(&self) -> Option<Time> {
        self.0.borrow().expires
    }

    pub(super) fn is_revoked(&self) -> bool {
        self.0.borrow().revoked.is_some()
    }

    /// A token that is already revoked keeps its first time.
    pub(super) fn revoke(&self, now: Time) {
        self.0.send_modify(|record| {
            record.revoked.get_or_insert(now);
        });
    }

    pub(super) fn is_named(&self, name: &str) -> bool {
        self.0.borrow().name.eq_ignore_ascii_case(name)
    }

    /// It compares in constant time.
    pub(super) fn has_hash(&self, hash: &str) -> bool {
        let record = self.0.borrow();
        record.sha256.as_bytes().ct_eq(hash.as_bytes()).into()
    }

    /// Whether it is an admin token for the whole daemon that works whatever the clock says.
    pub(super) fn is_lasting_admin(&self) -> bool {
        let record = self.0.borrow();
        let is_lasting = record.revoked.is_none() && record.expires.is_none();
        record.role == Role::Admin && record.assembly.is_none() && is_lasting
    }
}

/// 256 random bits, in hexadecimal.
pub fn new_secret() -> Result<String> {
    Ok(hex::encode(fresh_randomness()?.0))
}

/// Nobody can guess 256 random bits, so a plain hash is enough.
pub fn hash_secret(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}
