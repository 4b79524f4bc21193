//! Named tokens. The data directory keeps only their hashes.

mod file;
mod token;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

pub use token::{Token, TokenRecord, hash_secret, new_secret};

use super::caller::Caller;
use crate::api::Role;
use crate::error::daemon::TokenRefusal;
use crate::error::{Error, Result};
use crate::limits;
use crate::numbering::Time;
use crate::store::{DataDir, durable, locked};

/// In the data directory. It holds the secret of the first admin token, or of a recovered one.
pub const ADMIN_TOKEN_FILE: &str = "admin.token";

/// Actors in the log that are not tokens.
const RESERVED_NAMES: [&str; 3] = ["anonymous", "daemon", "restore"];
const NAME_BYTES: usize = 64;

pub struct Tokens {
    dir: PathBuf,
    /// Oldest first, revoked ones included.
    all: RwLock<Vec<Arc<Token>>>,
    /// Held across a change and its fsync, which look-ups then need not wait for.
    changing: Mutex<()>,
}

/// A token just made. This is the only time that its secret is known.
pub struct NewToken {
    pub record: TokenRecord,
    pub secret: String,
}

impl Tokens {
    /// The first start makes the token "admin".
    pub fn open(dir: &DataDir, now: Time) -> Result<Self> {
        let path = dir.path().join(file::NAME);
        let exists = path
            .try_exists()
            .map_err(|error| Error::file("read", &path, error))?;
        let records = if exists {
            file::load(&path)?
        } else {
            Vec::new()
        };

        let tokens = Self {
            dir: dir.path().to_owned(),
            all: RwLock::new(records.into_iter().map(Token::new).collect()),
            changing: Mutex::new(()),
        };

        if !exists {
            tokens.write_admin_token(now)?;
            let file = dir.path().join(ADMIN_TOKEN_FILE);
            tracing::info!(file = %file.display(), "wrote the first admin token");
        }
        Ok(tokens)
    }

    /// The way back in for whoever holds the disk. Returns the new admin token's name.
    pub fn recover(data: &Path, revoke_others: bool, now: Time) -> Result<String> {
        if !data.join(file::NAME).exists() {
            let refusal = TokenRefusal::NoFile {
                folder: data.display().to_string(),
                file: file::NAME,
            };
            return Err(refusal.into());
        }

        let dir = DataDir::open(data)?;
        let tokens = Self::open(&dir, now)?;
        if revoke_others {
            for token in tokens.all() {
                token.revoke(now);
            }
        }
        tokens.write_admin_token(now)
    }

    /// Returns the token's name, which is the first free one of "admin", "admin-2" and so on.
    fn write_admin_token(&self, now: Time) -> Result<String> {
        let mut name = "admin".to_owned();
        let mut number = 1_u64;
        while self.named(&name).is_some() {
            number += 1;
            name = format!("admin-{number}");
        }

        // The secret goes first, so that a crash cannot leave a hash that nobody can match.
        let NewToken { record, secret } = mint(&name, Role::Admin, None, now)?;
        let line = format!("{secret}\n");
        durable::write(&self.dir.join(ADMIN_TOKEN_FILE), line.as_bytes())?;
        self.add(record)?;
        Ok(name)
    }

    /// The live token with this secret. It compares with every hash, each in constant time.
    pub fn find(&self, secret: &str) -> Option<Arc<Token>> {
        let hash = hash_secret(secret);
        let all = self.all.read().unwrap_or_else(PoisonError::into_inner);

        let mut found = None;
        for token in all.iter() {
            if token.has_hash(&hash) {
                found = Some(token);
            }
        }
        found.filter(|token| token.is_live()).cloned()
    }

    /// Those that `admin` may manage, oldest first.
    pub(super) fn list(&self, admin: &Caller) -> Vec<TokenRecord> {
        self.all()
            .iter()
            .map(|token| token.record())
            .filter(|record| manages(admin, record))
            .collect()
    }

    pub(super) fn create(
        &self,
        name: &str,
        role: Role,
        scope: Option<&str>,
        now: Time,
    ) -> Result<NewToken> {
        check_name(name)?;
        let _changing = locked(&self.changing);

        let is_reserved = RESERVED_NAMES
            .iter()
            .any(|reserved| reserved.eq_ignore_ascii_case(name));
        if is_reserved || self.named(name).is_some() {
            return Err(TokenRefusal::NameTaken { name: name.into() }.into());
        }

        let in_force = self.all().iter().filter(|token| token.is_live()).count();
        if in_force >= limits::TOKENS {
            return Err(TokenRefusal::TooMany.into());
        }

        let token = mint(name, role, scope, now)?;
        self.add(token.record.clone())?;
        Ok(token)
    }

    /// Revoking twice is no fault.
    pub(super) fn revoke(&self, admin: &Caller, name: &str, now: Time) -> Result<()> {
        check_name(name)?;
        let _changing = locked(&self.changing);

        let token = self
            .named(name)
            .filter(|token| manages(admin, &token.record()))
            .ok_or_else(|| TokenRefusal::NotManaged { name: name.into() })?;

        let all = self.all();
        let full_admins = all.iter().filter(|other| other.is_full_admin()).count();
        if token.is_full_admin() && full_admins == 1 {
            return Err(TokenRefusal::LastAdmin { name: name.into() }.into());
        }

        // Memory goes first, since a leaked token must stop working even when the disk is full.
        token.revoke(now);
        self.save(&all)
    }

    fn all(&self) -> Vec<Arc<Token>> {
        let all = self.all.read().unwrap_or_else(PoisonError::into_inner);
        all.clone()
    }

    fn named(&self, name: &str) -> Option<Arc<Token>> {
        self.all().into_iter().find(|token| token.is_named(name))
    }

    /// The token works only once it is on disk.
    fn add(&self, record: TokenRecord) -> Result<()> {
        let mut all = self.all();
        all.push(Token::new(record));
        self.save(&all)?;

        *self.all.write().unwrap_or_else(PoisonError::into_inner) = all;
        Ok(())
    }

    fn save(&self, all: &[Arc<Token>]) -> Result<()> {
        let records = all.iter().map(|token| token.record()).collect();
        file::save(&self.dir.join(file::NAME), records)
    }
}

/// An admin for one assembly manages only that assembly's tokens.
fn manages(admin: &Caller, record: &TokenRecord) -> bool {
    admin.scope().is_none() || admin.scope() == record.assembly.as_deref()
}

fn check_name(name: &str) -> Result<()> {
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "-_.".contains(letter);
    let begins_well = name.starts_with(|letter: char| letter.is_ascii_alphanumeric());

    if name.len() <= NAME_BYTES && begins_well && name.chars().all(is_allowed) {
        Ok(())
    } else {
        Err(TokenRefusal::BadName.into())
    }
}

fn mint(name: &str, role: Role, scope: Option<&str>, now: Time) -> Result<NewToken> {
    // The prefix lets secret scanners recognise a token.
    let secret = format!("allot_{}", new_secret()?);
    let record = TokenRecord {
        name: name.to_owned(),
        role,
        assembly: scope.map(str::to_owned),
        sha256: hash_secret(&secret),
        created: now,
        revoked: None,
    };
    Ok(NewToken { record, secret })
}
