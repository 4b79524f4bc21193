//! Named tokens. The data directory keeps their hashes; a secret is 256 random bits, so a plain hash is enough.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;
use tokio::sync::watch;

use super::{Caller, Role};
use crate::error::{Code, Error, Result};
use crate::limits;
use crate::store::{DataDir, durable};

pub const ADMIN_TOKEN_FILE: &str = "admin.token";
const TOKENS_FILE: &str = "tokens.json";
const FORMAT: u32 = 1;
/// Actors in the log that are not tokens.
const RESERVED_NAMES: [&str; 3] = ["anonymous", "daemon", "restore"];

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored {
    format: u32,
    tokens: Vec<Record>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Record {
    pub name: String,
    pub role: Role,
    pub assembly: Option<String>,
    sha256: String,
    pub created: i64,
    pub revoked: Option<i64>,
}

/// A token in memory, which open streams and browser sessions hold on to.
pub struct Token(watch::Sender<Record>);

impl Token {
    fn new(record: Record) -> Arc<Self> {
        Arc::new(Self(watch::Sender::new(record)))
    }

    pub fn record(&self) -> Record {
        self.0.borrow().clone()
    }

    pub fn caller(&self) -> Caller {
        let record = self.0.borrow();
        Caller::new(&record.name, record.role, record.assembly.as_deref())
    }

    pub fn is_live(&self) -> bool {
        self.0.borrow().revoked.is_none()
    }

    pub async fn revoked(&self) {
        // It fails only without a sender, and `self` is one.
        let _ = self
            .0
            .subscribe()
            .wait_for(|record| record.revoked.is_some())
            .await;
    }

    fn revoke(&self, now: i64) {
        self.0
            .send_modify(|record| record.revoked = record.revoked.or(Some(now)));
    }

    fn is_full_admin(&self) -> bool {
        let record = self.0.borrow();
        record.role == Role::Admin && record.assembly.is_none() && record.revoked.is_none()
    }
}

pub struct Tokens {
    dir: PathBuf,
    all: RwLock<Vec<Arc<Token>>>,
    /// Held across a change and its fsync, which look-ups then need not wait for.
    changing: Mutex<()>,
}

impl Tokens {
    /// The first start makes the token "admin".
    pub fn open(dir: &DataDir, now: i64) -> Result<Self> {
        let path = dir.path().join(TOKENS_FILE);
        if path
            .try_exists()
            .map_err(|error| Error::file("read", &path, error))?
        {
            return Ok(Self::with(dir, load(&path)?));
        }
        let tokens = Self::with(dir, Vec::new());
        tokens.write_admin_token(now)?;
        tracing::info!(file = %dir.path().join(ADMIN_TOKEN_FILE).display(), "wrote the first admin token");
        Ok(tokens)
    }

    /// The way back in for whoever holds the disk. Returns the new admin token's name.
    pub fn recover(data: &Path, revoke_others: bool, now: i64) -> Result<String> {
        if !data.join(TOKENS_FILE).exists() {
            return Err(Error::worded(
                Code::NotFound,
                format!("{} holds no {TOKENS_FILE}", data.display()),
                "name the daemon's data directory; if that is it, the next start writes a new admin token by itself",
            ));
        }
        let dir = DataDir::open(data)?;
        let tokens = Self::open(&dir, now)?;
        if revoke_others {
            tokens.all().iter().for_each(|token| token.revoke(now));
        }
        tokens.write_admin_token(now)
    }

    fn with(dir: &DataDir, records: Vec<Record>) -> Self {
        let all = RwLock::new(records.into_iter().map(Token::new).collect());
        Self {
            dir: dir.path().to_owned(),
            all,
            changing: Mutex::new(()),
        }
    }

    fn write_admin_token(&self, now: i64) -> Result<String> {
        let mut names = (1..).map(|n| {
            if n == 1 {
                "admin".to_owned()
            } else {
                format!("admin-{n}")
            }
        });
        let name = names
            .find(|name| self.named(name).is_none())
            .unwrap_or_default();
        let (token, secret) = mint(&name, Role::Admin, None, now)?;
        // The secret goes first: a crash in between must not leave a hash that nobody can match.
        durable::write(
            &self.dir.join(ADMIN_TOKEN_FILE),
            format!("{secret}\n").as_bytes(),
        )?;
        self.add(token)?;
        Ok(name)
    }

    /// The live token with this secret. It compares with every hash, each in constant time.
    pub fn find(&self, secret: &str) -> Option<Arc<Token>> {
        let hash = hash(secret);
        let all = self.all.read().unwrap_or_else(PoisonError::into_inner);
        let matches = all.iter().filter(|token| {
            token
                .0
                .borrow()
                .sha256
                .as_bytes()
                .ct_eq(hash.as_bytes())
                .into()
        });
        matches
            .fold(None, |_, token| Some(token))
            .filter(|token| token.is_live())
            .cloned()
    }

    /// Those that `admin` may manage, oldest first.
    pub fn list(&self, admin: &Caller) -> Vec<Record> {
        self.all()
            .iter()
            .map(|token| token.record())
            .filter(|record| reaches(admin, record))
            .collect()
    }

    /// Returns the token and its secret.
    pub fn create(
        &self,
        name: &str,
        role: Role,
        assembly: Option<&str>,
        now: i64,
    ) -> Result<(Record, String)> {
        check_name(name)?;
        let _changing = self.changing.lock().unwrap_or_else(PoisonError::into_inner);
        if self.named(name).is_some()
            || RESERVED_NAMES
                .iter()
                .any(|reserved| reserved.eq_ignore_ascii_case(name))
        {
            return Err(Error::worded(
                Code::AlreadyExists,
                format!("the token name \"{name}\" is taken"),
                "choose another; a name is never given out twice, since the log refers to it",
            ));
        }
        if self.all().iter().filter(|token| token.is_live()).count() >= limits::TOKENS {
            return Err(Error::worded(
                Code::LimitExceeded,
                format!("{} tokens are in force already", limits::TOKENS),
                "revoke those that are no longer used",
            ));
        }
        let (token, secret) = mint(name, role, assembly, now)?;
        let record = token.record();
        self.add(token)?;
        Ok((record, secret))
    }

    /// Revoking twice is no fault.
    pub fn revoke(&self, admin: &Caller, name: &str, now: i64) -> Result<()> {
        check_name(name)?;
        let _changing = self.changing.lock().unwrap_or_else(PoisonError::into_inner);
        let token = self
            .named(name)
            .filter(|token| reaches(admin, &token.record()))
            .ok_or_else(|| {
                Error::worded(
                    Code::NotFound,
                    format!("you manage no token named \"{name}\""),
                    "see `allot token list`",
                )
            })?;
        let all = self.all();
        if token.is_full_admin() && all.iter().filter(|other| other.is_full_admin()).count() == 1 {
            return Err(Error::worded(
                Code::WrongState,
                format!("\"{name}\" is the last admin token for the whole daemon"),
                "first make another, with `allot token create NAME --role admin`",
            ));
        }
        // Memory first: a leaked token must stop working even when the disk is full.
        token.revoke(now);
        self.save(&all)
    }

    fn all(&self) -> Vec<Arc<Token>> {
        self.all
            .read()
            .unwrap_or_else(PoisonError::into_inner)
            .clone()
    }

    fn named(&self, name: &str) -> Option<Arc<Token>> {
        self.all()
            .into_iter()
            .find(|token| token.0.borrow().name.eq_ignore_ascii_case(name))
    }

    fn add(&self, token: Arc<Token>) -> Result<()> {
        let mut all = self.all();
        all.push(token);
        self.save(&all)?;
        *self.all.write().unwrap_or_else(PoisonError::into_inner) = all;
        Ok(())
    }

    fn save(&self, all: &[Arc<Token>]) -> Result<()> {
        let stored = Stored {
            format: FORMAT,
            tokens: all.iter().map(|token| token.record()).collect(),
        };
        let json = serde_json::to_vec_pretty(&stored)
            .map_err(|error| Error::internal(error.to_string()))?;
        durable::write(&self.dir.join(TOKENS_FILE), &json)
    }
}

fn reaches(admin: &Caller, record: &Record) -> bool {
    admin.scope().is_none() || admin.scope() == record.assembly.as_deref()
}

fn load(path: &Path) -> Result<Vec<Record>> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    let bytes = std::fs::read(path).map_err(|error| Error::file("read", path, error))?;
    let damaged = |error: serde_json::Error| {
        Error::worded(
            Code::Storage,
            format!("{} is damaged at line {}", path.display(), error.line()),
            "put back a good copy, or move it away: the next start then knows only a new admin token",
        )
    };
    let Versioned { format } = serde_json::from_slice(&bytes).map_err(damaged)?;
    if format != FORMAT {
        return Err(Error::worded(
            Code::Storage,
            format!(
                "{} has format {format}, and this version of allot reads format {FORMAT}",
                path.display()
            ),
            "run the version that wrote it, or a later one",
        ));
    }
    Ok(serde_json::from_slice::<Stored>(&bytes)
        .map_err(damaged)?
        .tokens)
}

fn check_name(name: &str) -> Result<()> {
    let allowed = |c: char| c.is_ascii_alphanumeric() || "-_.".contains(c);
    if name.len() <= 64
        && name.starts_with(|c: char| c.is_ascii_alphanumeric())
        && name.chars().all(allowed)
    {
        return Ok(());
    }
    Err(Error::worded(
        Code::InvalidArgument,
        "that is not a token's name",
        "use 1 to 64 ASCII letters, digits, \"-\", \"_\" and \".\", beginning with a letter or digit",
    ))
}

fn mint(name: &str, role: Role, assembly: Option<&str>, now: i64) -> Result<(Arc<Token>, String)> {
    // The prefix lets secret scanners recognise one.
    let secret = format!("allot_{}", random_hex()?);
    let (name, assembly) = (name.to_owned(), assembly.map(str::to_owned));
    Ok((
        Token::new(Record {
            name,
            role,
            assembly,
            sha256: hash(&secret),
            created: now,
            revoked: None,
        }),
        secret,
    ))
}

pub fn random_hex() -> Result<String> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes)
        .map_err(|error| Error::internal(format!("the system gave no randomness: {error}")))?;
    Ok(hex::encode(bytes))
}

pub fn hash(secret: &str) -> String {
    hex::encode(Sha256::digest(secret))
}
