//! One token, as it is stored and as it lives in memory.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use tokio::sync::watch;

use crate::api::Role;
use crate::daemon::caller::Caller;
use crate::error::Result;
use crate::numbering::Time;
use crate::store::fresh;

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
}

impl Token {
    pub(super) fn new(record: TokenRecord) -> Arc<Self> {
        Arc::new(Self(watch::Sender::new(record)))
    }

    pub fn caller(&self) -> Caller {
        let record = self.0.borrow();
        Caller::new(&record.name, record.role, record.assembly.as_deref())
    }

    pub fn is_live(&self) -> bool {
        self.0.borrow().revoked.is_none()
    }

    /// Resolves once the token is revoked.
    pub async fn revoked(&self) {
        let mut changes = self.0.subscribe();
        // Waiting fails only if there is no sender, and `self` is one.
        drop(changes.wait_for(|record| record.revoked.is_some()).await);
    }

    pub(super) fn record(&self) -> TokenRecord {
        self.0.borrow().clone()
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

    /// Whether it is a live admin token for the whole daemon.
    pub(super) fn is_full_admin(&self) -> bool {
        let record = self.0.borrow();
        record.role == Role::Admin && record.assembly.is_none() && record.revoked.is_none()
    }
}

/// 256 random bits, in hexadecimal.
pub fn new_secret() -> Result<String> {
    Ok(hex::encode(fresh()?.0))
}

/// Nobody can guess 256 random bits, so a plain hash is enough.
pub fn hash_secret(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}
