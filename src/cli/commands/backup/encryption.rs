//! Encrypts backups to `age` recipients, and opens them with `age` identities.

#![allow(deprecated, reason = "older versions of age make only classic keys")]

use std::io::{BufRead, BufReader, Read, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use age::armor::ArmoredReader;
use age::{DecryptError, Decryptor, Encryptor, Identity, IdentityFile, Recipient, pq, x25519};

use crate::cli::input::{open_file, read_small_text};
use crate::error::store::BackupDamage;
use crate::error::{Code, Error, Result};

/// How a file from `age` begins, without and with `--armor`.
const MARKS: [&[u8]; 2] = [
    b"age-encryption.org/",
    b"-----BEGIN AGE ENCRYPTED FILE-----",
];

pub fn is_encrypted(head: &[u8]) -> bool {
    MARKS.iter().any(|mark| head.starts_with(mark))
}

#[derive(clap::Args)]
pub struct RecipientOptions {
    /// Encrypt to this age public key, which begins with age1. May be repeated
    #[arg(long, value_name = "KEY", value_delimiter = ',')]
    #[arg(env = "ALLOT_BACKUP_RECIPIENT", hide_env_values = true)]
    recipient: Vec<String>,
    /// Encrypt to the age public keys in this file, one on each line. May be repeated
    #[arg(long, value_name = "FILE", env = "ALLOT_BACKUP_RECIPIENTS_FILE")]
    recipients_file: Vec<PathBuf>,
}

/// With none, a backup is not encrypted.
pub struct Recipients(Vec<Box<dyn Recipient + Send>>);

impl RecipientOptions {
    /// Also gives an identity that opens what is encrypted to them. It lives only in this process's
    /// memory, and lets the file be checked although no secret key is kept on the machine.
    pub fn read(&self) -> Result<(Recipients, Identities)> {
        let mut keys = Vec::new();
        for (number, key) in (1..).zip(&self.recipient) {
            keys.push(PublicKey::read(key, &format!("recipient {number}"))?);
        }
        for path in &self.recipients_file {
            keys.extend(keys_in(path)?);
        }

        let mut identities: Vec<SecretKey> = Vec::new();
        if let Some(first) = keys.first() {
            let (key, identity) = first.new_pair_of_its_kind();
            keys.push(key);
            identities.push(identity);
        }

        // Keys that do not go together are refused before the daemon is asked for anything.
        let recipients = Recipients(keys.into_iter().map(PublicKey::into_recipient).collect());
        recipients.encryptor()?;
        Ok((recipients, Identities(identities.into())))
    }
}

impl Recipients {
    pub fn encryptor(&self) -> Result<Option<Encryptor>> {
        if self.0.is_empty() {
            return Ok(None);
        }

        let recipients = self.0.iter().map(|boxed| -> &dyn Recipient { &**boxed });
        match Encryptor::with_recipients(recipients) {
            Ok(encryptor) => Ok(Some(encryptor)),
            Err(error) => Err(Error::worded(
                Code::InvalidArgument,
                format!("cannot encrypt to these recipients: {error}"),
                "give only keys that begin with age1pq1, or none that do",
            )),
        }
    }
}

fn keys_in(path: &Path) -> Result<Vec<PublicKey>> {
    let mut recipients = Vec::new();
    for (number, line) in (1..).zip(read_small_text(path)?.lines()) {
        if !line.is_empty() && !line.starts_with('#') {
            let place = format!("line {number} of {}", path.display());
            recipients.push(PublicKey::read(line, &place)?);
        }
    }

    // Whoever names a file wants encryption, and must not get a plain backup in silence.
    if recipients.is_empty() {
        return Err(Error::worded(
            Code::InvalidArgument,
            format!("{} names no recipient", path.display()),
            "put in it the public key that `age-keygen -y IDENTITY` prints",
        ));
    }
    Ok(recipients)
}

enum PublicKey {
    Classic(x25519::Recipient),
    PostQuantum(Box<pq::Recipient>),
}

impl PublicKey {
    /// A refusal never quotes the key, which may be a secret one that was given by mistake.
    fn read(key: &str, place: &str) -> Result<Self> {
        let key = key.trim();
        if let Ok(classic) = key.parse() {
            return Ok(Self::Classic(classic));
        }
        if let Ok(post_quantum) = key.parse() {
            return Ok(Self::PostQuantum(Box::new(post_quantum)));
        }

        let fault = if key.starts_with("AGE-SECRET-KEY-") {
            "is a secret key, which should not be on this machine"
        } else {
            "is not an age public key"
        };
        Err(Error::worded(
            Code::InvalidArgument,
            format!("{place} {fault}"),
            "give what `age-keygen -y IDENTITY` prints; SSH keys and plugins are not supported",
        ))
    }

    /// One file cannot be encrypted to both kinds.
    fn new_pair_of_its_kind(&self) -> (Self, SecretKey) {
        match self {
            Self::Classic(_) => {
                let identity = x25519::Identity::generate();
                (Self::Classic(identity.to_public()), Box::new(identity))
            }
            Self::PostQuantum(_) => {
                let identity = pq::Identity::generate();
                let key = Self::PostQuantum(Box::new(identity.to_public()));
                (key, Box::new(identity))
            }
        }
    }

    fn into_recipient(self) -> Box<dyn Recipient + Send> {
        match self {
            Self::Classic(key) => Box::new(key),
            Self::PostQuantum(key) => key,
        }
    }
}

#[derive(clap::Args)]
pub struct IdentityOptions {
    /// For an encrypted backup: a file from age-keygen, with the secret key. May be repeated
    #[arg(short, long, value_name = "FILE")]
    identity: Vec<PathBuf>,
}

impl IdentityOptions {
    pub fn read(&self) -> Result<Identities> {
        let mut identities: Vec<SecretKey> = Vec::new();
        for path in &self.identity {
            let text = read_small_text(path)?;
            let file = IdentityFile::from_buffer(text.as_bytes()).ok();
            let found = file.and_then(|file| file.into_identities().ok());

            let Some(found) = found.filter(|found| !found.is_empty()) else {
                return Err(Error::worded(
                    Code::InvalidArgument,
                    format!("{} is not a file of age secret keys", path.display()),
                    "give a file from `age-keygen`; for one with a passphrase, write \
                     `--identity <(age --decrypt FILE)`",
                ));
            };
            identities.extend(found);
        }
        Ok(Identities(identities.into()))
    }
}

type SecretKey = Box<dyn Identity + Send + Sync>;

#[derive(Clone)]
pub struct Identities(Arc<[SecretKey]>);

/// A backup's own bytes. They are decrypted as they are read, so no plain copy is made.
pub trait Plaintext: Read + Seek {}

impl<T: Read + Seek> Plaintext for T {}

impl Identities {
    /// Opens a backup, whether it is encrypted or not.
    pub fn open(&self, path: &Path) -> Result<Box<dyn Plaintext>> {
        let mut file = BufReader::new(open_file(path)?);
        let head = file.fill_buf();
        if !is_encrypted(head.map_err(|error| Error::file("read", path, error))?) {
            return Ok(Box::new(file));
        }

        let unopened = |error| unopened(path, error);
        let decryptor = Decryptor::new_buffered(ArmoredReader::new(file)).map_err(unopened)?;
        if decryptor.is_scrypt() {
            return Err(Error::worded(
                Code::InvalidArgument,
                format!("{} is encrypted with a passphrase", path.display()),
                "open it with `age --decrypt` onto an encrypted disk, and give that file",
            ));
        }
        if self.0.is_empty() {
            return Err(Error::worded(
                Code::InvalidArgument,
                format!("{} is encrypted", path.display()),
                "give the file with the secret key, with --identity",
            ));
        }

        let identities = self.0.iter().map(|boxed| -> &dyn Identity { &**boxed });
        Ok(Box::new(decryptor.decrypt(identities).map_err(unopened)?))
    }
}

fn unopened(path: &Path, error: DecryptError) -> Error {
    if matches!(error, DecryptError::NoMatchingKeys) {
        return Error::worded(
            Code::InvalidArgument,
            format!("none of the given identities opens {}", path.display()),
            "give the secret key of one of the recipients to which it was encrypted",
        );
    }

    let system_message = error.to_string();
    BackupDamage::Unreadable { system_message }.into()
}
