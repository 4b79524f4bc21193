//! Named tokens. The data directory keeps only their hashes.

mod file;
#[cfg(test)]
mod tests;
mod token;

use std::collections::BTreeSet;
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
    changing: Mutex<Unstored>,
}

/// How the file may differ from memory, after a write that failed.
#[derive(Default)]
struct Unstored {
    is_stale: bool,
    /// The names of tokens that are refused now, but would work again after a restart.
    revocations: BTreeSet<String>,
}

/// What a new token is to be.
pub(super) struct Grant<'a> {
    pub name: &'a str,
    pub role: Role,
    pub scope: Option<&'a str>,
    pub expires: Option<Time>,
}

/// A token as an admin is shown it.
pub(super) struct ListedToken {
    /// It has a time of revocation only if that is on disk.
    pub record: TokenRecord,
    pub is_revocation_pending: bool,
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
        let mut records = Vec::new();
        let mut unstored = Unstored::default();
        if exists {
            let loaded = file::load(dir.path())?;
            records = loaded.records;
            unstored.is_stale = !loaded.has_checksum;
            file::keep_reserve(dir.path());
        }

        let tokens = Self {
            dir: dir.path().to_owned(),
            all: RwLock::new(records.into_iter().map(Token::new).collect()),
            changing: Mutex::new(unstored),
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

    /// How many of the tokens in a data directory would work now.
    pub fn count_in_force(data: &Path, now: Time) -> Result<usize> {
        if !data.join(file::NAME).exists() {
            return Ok(0);
        }
        let tokens = file::load(data)?.records.into_iter().map(Token::new);
        Ok(tokens.filter(|token| token.is_live(now)).count())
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
        let grant = Grant {
            name: &name,
            role: Role::Admin,
            scope: None,
            expires: None,
        };
        let NewToken { record, secret } = mint(&grant, now)?;
        let line = format!("{secret}\n");
        durable::write(&self.dir.join(ADMIN_TOKEN_FILE), line.as_bytes())?;
        self.add(record, &mut locked(&self.changing))?;
        Ok(name)
    }

    /// The token with this secret, unless it is revoked. It may have expired. This compares with
    /// every hash, each in constant time.
    pub fn find(&self, secret: &str) -> Option<Arc<Token>> {
        let hash = hash_secret(secret);
        let all = self.all.read().unwrap_or_else(PoisonError::into_inner);

        let mut found = None;
        for token in all.iter() {
            if token.has_hash(&hash) {
                found = Some(token);
            }
        }
        found.filter(|token| !token.is_revoked()).cloned()
    }

    /// When the first of the tokens that work now will expire.
    pub fn next_expiry(&self, now: Time) -> Option<Time> {
        let live = self.all().into_iter().filter(|token| token.is_live(now));
        live.filter_map(|token| token.expires()).min()
    }

    /// Brings the file up to date, if a write has failed or its format is an older one.
    pub fn store_pending(&self) -> Result<()> {
        let mut unstored = locked(&self.changing);
        if !unstored.is_stale {
            return Ok(());
        }

        let revocations = unstored.revocations.clone();
        self.save(&self.all(), &mut unstored)?;
        for token in revocations {
            tracing::info!(token, "stored a revocation that had been waiting");
        }
        Ok(())
    }

    /// Has a lost or damaged file written anew, which would otherwise stop the next start.
    pub fn check_file(&self) {
        let mut unstored = locked(&self.changing);
        if let Err(error) = file::load(&self.dir) {
            tracing::warn!(
                cause = error.cause(),
                "writing the tokens anew; check the disk"
            );
            unstored.is_stale = true;
        }
    }

    /// The bytes of a token file that holds what memory does.
    pub(super) fn to_file(&self) -> Result<Vec<u8>> {
        file::encode(records(&self.all()))
    }

    /// Those that `admin` may manage, oldest first.
    pub(super) fn list(&self, admin: &Caller) -> Vec<ListedToken> {
        let unstored = locked(&self.changing);

        let mut listed = Vec::new();
        for mut record in records(&self.all()) {
            if !manages(admin, &record) {
                continue;
            }
            let is_revocation_pending = unstored.revocations.contains(&record.name);
            if is_revocation_pending {
                record.revoked = None;
            }
            listed.push(ListedToken {
                record,
                is_revocation_pending,
            });
        }
        listed
    }

    pub(super) fn create(&self, grant: &Grant<'_>, now: Time) -> Result<NewToken> {
        let name = grant.name;
        check_name(name)?;
        let mut unstored = locked(&self.changing);

        let is_reserved = RESERVED_NAMES
            .iter()
            .any(|reserved| reserved.eq_ignore_ascii_case(name));
        if is_reserved || self.named(name).is_some() {
            return Err(TokenRefusal::NameTaken { name: name.into() }.into());
        }

        let in_force = self.all().iter().filter(|token| token.is_live(now)).count();
        if in_force >= limits::TOKENS {
            return Err(TokenRefusal::TooMany.into());
        }

        let token = mint(grant, now)?;
        if let Err(error) = self.add(token.record.clone(), &mut unstored) {
            // A write can land and still fail. The token must not turn up after a restart.
            drop(self.save(&self.all(), &mut unstored));
            let refusal = TokenRefusal::CreationUnstored {
                name: name.into(),
                error: Box::new(error),
            };
            return Err(refusal.into());
        }
        Ok(token)
    }

    /// Revoking twice is no fault. It succeeds only when the revocation is on disk.
    pub(super) fn revoke(&self, admin: &Caller, name: &str, now: Time) -> Result<()> {
        check_name(name)?;
        let mut unstored = locked(&self.changing);

        let token = self
            .named(name)
            .filter(|token| manages(admin, &token.record()))
            .ok_or_else(|| TokenRefusal::NotManaged { name: name.into() })?;
        let name = token.record().name;
        if token.is_revoked() && !unstored.revocations.contains(&name) {
            return Ok(());
        }

        // An admin token that expires does not count, or time alone could lock everybody out.
        let all = self.all();
        let admins = all.iter().filter(|other| other.is_lasting_admin()).count();
        if token.is_lasting_admin() && admins == 1 {
            return Err(TokenRefusal::LastAdmin { name }.into());
        }

        // Memory goes first, since a leaked token must stop working whatever the disk does.
        token.revoke(now);
        unstored.revocations.insert(name.clone());

        let mut saved = self.save(&all, &mut unstored);
        if saved.is_err() && file::release_reserve(&self.dir) {
            saved = self.save(&all, &mut unstored);
        }
        saved.map_err(|error| {
            tracing::error!(token = name, "a revocation is not stored yet");
            let error = Box::new(error);
            TokenRefusal::RevocationUnstored { name, error }.into()
        })
    }

    fn all(&self) -> Vec<Arc<Token>> {
        let all = self.all.read().unwrap_or_else(PoisonError::into_inner);
        all.clone()
    }

    fn named(&self, name: &str) -> Option<Arc<Token>> {
        self.all().into_iter().find(|token| token.is_named(name))
    }

    /// The token works only once it is on disk.
    fn add(&self, record: TokenRecord, unstored: &mut Unstored) -> Result<()> {
        let mut all = self.all();
        all.push(Token::new(record));
        self.save(&all, unstored)?;

        *self.all.write().unwrap_or_else(PoisonError::into_inner) = all;
        Ok(())
    }

    fn save(&self, all: &[Arc<Token>], unstored: &mut Unstored) -> Result<()> {
        unstored.is_stale = true;
        file::save(&self.dir, records(all))?;

        *unstored = Unstored::default();
        Ok(())
    }
}

fn records(tokens: &[Arc<Token>]) -> Vec<TokenRecord> {
    tokens.iter().map(|token| token.record()).collect()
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

fn mint(grant: &Grant<'_>, now: Time) -> Result<NewToken> {
    // The prefix lets secret scanners recognise a token.
    let secret = format!("allot_{}", new_secret()?);
    let record = TokenRecord {
        name: grant.name.to_owned(),
        role: grant.role,
        assembly: grant.scope.map(str::to_owned),
        sha256: hash_secret(&secret),
        created: now,
        revoked: None,
        expires: grant.expires,
    };
    Ok(NewToken { record, secret })
}
