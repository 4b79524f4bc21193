//! A witness's own directory: its key, the last checkpoint that it cosigned of each log, and those
//! that contradict them.

mod restores;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::{DataDir, durable, fresh_randomness, locked};
use crate::error::witness::WitnessRefusal;
use crate::error::{Error, Result};
use crate::ledger::Hash;
use crate::ledger::checkpoint::{Checkpoint, SignedCheckpoint, origin_of_key};
use crate::ledger::cosignature::{Cosignature, Cosigner, WitnessKey};
use crate::ledger::submission::{Rejection, Submission};
use crate::numbering::Time;

const KEY_FILE: &str = "witness.key";
const LOGS_FOLDER: &str = "logs";
const CHECKPOINT_FILE: &str = "checkpoint";
/// The first checkpoint that covered the log's last draw or wave.
const LAST_DRAW_FILE: &str = "last-draw-or-wave";
/// An empty file beside the key, for each log that was ever cosigned.
const MARK_EXTENSION: &str = "watched";

/// How many contradictions of each kind are kept for one log.
const EVIDENCE_KEPT: usize = 100;

pub struct WitnessStore {
    cosigner: Cosigner,
    /// By the hash of their origin.
    logs: BTreeMap<String, WatchedLog>,
    _lock: DataDir,
}

struct WatchedLog {
    keys: Vec<String>,
    folder: PathBuf,
    mark: PathBuf,
    /// It is locked from the check of a submission until that is on disk.
    memory: Mutex<Memory>,
}

struct Memory {
    last: Option<Cosigned>,
    /// No restore is accepted that falls short of it.
    last_draw: Option<Checkpoint>,
}

struct Cosigned {
    checkpoint: Checkpoint,
    /// With the log's signature and our first.
    note: String,
}

#[derive(Serialize, Deserialize)]
struct KeyFile {
    /// The public key. It shows if the secret is damaged.
    key: String,
    secret: Hash,
}

impl WitnessStore {
    /// Makes the directory and a key of this `name`, if it is new. It serves the logs of `log_keys`.
    pub fn open(path: &Path, name: Option<&str>, log_keys: &[String]) -> Result<Self> {
        let mut keys_by_origin: BTreeMap<&str, Vec<String>> = BTreeMap::new();
        for key in log_keys {
            let origin = origin_of_key(key).ok_or(WitnessRefusal::NotALogKey)?;
            keys_by_origin.entry(origin).or_default().push(key.clone());
        }

        let lock = DataDir::lock(path)?;
        let cosigner = keep_key(path, name)?;
        durable::create_folder(&path.join(LOGS_FOLDER))?;

        let mut logs = BTreeMap::new();
        for (origin, keys) in keys_by_origin {
            let hash = origin_hash(origin);
            let log = WatchedLog::open(path, origin, keys, cosigner.key())?;
            logs.insert(hash, log);
        }

        Ok(Self {
            cosigner,
            logs,
            _lock: lock,
        })
    }

    pub fn key(&self) -> &WitnessKey {
        self.cosigner.key()
    }

    /// The last note that was cosigned for the log whose origin has this SHA-256, in hex.
    pub fn last_note(&self, origin_hash: &str) -> Option<String> {
        let memory = locked(&self.logs.get(origin_hash)?.memory);
        memory.last.as_ref().map(|last| last.note.clone())
    }

    /// Cosigns a submission once it is on disk. `last_draw` is the index of the log's last draw or
    /// wave, as the sender says. The outer error is the disk's.
    pub fn add(
        &self,
        body: &[u8],
        last_draw: Option<u64>,
        now: impl FnOnce() -> Time,
    ) -> Result<Result<Cosignature, Rejection>> {
        let (log, submission, signed) = match self.authenticate(body) {
            Ok(authentic) => authentic,
            Err(rejection) => return Ok(Err(rejection)),
        };

        let mut memory = locked(&log.memory);
        let known = memory.last.as_ref().map(|last| &last.checkpoint);
        if let Err(rejection) = submission.check(known, &signed.checkpoint) {
            if let Some(last) = &memory.last {
                log.keep_evidence(last, &signed, rejection);
            }
            return Ok(Err(rejection));
        }

        // Anybody can send a checkpoint again, and must not make the disk work by that.
        let cosignature = self.cosigner.cosign(&signed.text, now());
        if known != Some(&signed.checkpoint) {
            let cosigned = Cosigned::new(signed, &cosignature);

            // It only moves forward, so nobody can make light of a draw afterwards.
            let kept = memory.last_draw.as_ref().map_or(0, |kept| kept.size);
            if last_draw.is_none_or(|index| index >= kept) {
                durable::write(&log.folder.join(LAST_DRAW_FILE), cosigned.note.as_bytes())?;
                memory.last_draw = Some(cosigned.checkpoint.clone());
            }
            log.remember(&mut memory, cosigned)?;
        }
        Ok(Ok(cosignature))
    }

    fn authenticate(
        &self,
        body: &[u8],
    ) -> Result<(&WatchedLog, Submission, SignedCheckpoint), Rejection> {
        let submission = Submission::parse(body).ok_or(Rejection::Malformed)?;
        let claimed = Checkpoint::unverified(&submission.note).or(Err(Rejection::Malformed))?;
        let log = self.logs.get(&origin_hash(&claimed.origin));
        let log = log.ok_or(Rejection::UnknownLog)?;

        let mut keys = log.keys.iter();
        let signed = keys.find_map(|key| SignedCheckpoint::open(&submission.note, key).ok());
        Ok((log, submission, signed.ok_or(Rejection::NotSignedByLog)?))
    }
}

impl Cosigned {
    fn new(signed: SignedCheckpoint, cosignature: &Cosignature) -> Self {
        Self {
            note: format!("{}{cosignature}\n", signed.note),
            checkpoint: signed.checkpoint,
        }
    }
}

impl WatchedLog {
    fn open(directory: &Path, origin: &str, keys: Vec<String>, own: &WitnessKey) -> Result<Self> {
        let hash = origin_hash(origin);
        let folder = directory.join(LOGS_FOLDER).join(&hash);
        let mark = directory.join(hash).with_extension(MARK_EXTENSION);
        durable::create_folder(&folder)?;

        // A kill may have come between a renaming and its sync.
        durable::sync_names(&folder)?;
        let path = folder.join(CHECKPOINT_FILE);
        let last = read_cosigned(&path, origin, own)?;
        let last_draw = read_cosigned(&folder.join(LAST_DRAW_FILE), origin, own)?;

        // To go on without the file would forget the log.
        match (&last, mark.exists()) {
            (None, true) => return Err(WitnessRefusal::Lost { path }.into()),
            (Some(_), false) => durable::write(&mark, b"")?,
            (None, false) | (Some(_), true) => {}
        }

        // Where it is unknown, any entry may be a draw.
        let last_draw = last_draw.as_ref().or(last.as_ref());
        let last_draw = last_draw.map(|kept| kept.checkpoint.clone());
        Ok(Self {
            keys,
            folder,
            mark,
            memory: Mutex::new(Memory { last, last_draw }),
        })
    }

    fn remember(&self, memory: &mut Memory, cosigned: Cosigned) -> Result<()> {
        durable::write(&self.folder.join(CHECKPOINT_FILE), cosigned.note.as_bytes())?;
        if memory.last.is_none() {
            durable::write(&self.mark, b"")?;
        }

        let Checkpoint { origin, size, .. } = &cosigned.checkpoint;
        tracing::info!(log = origin, size, "cosigned");
        memory.last = Some(cosigned);
        Ok(())
    }

    /// Two roots for one size prove a fork. A proof that fails does not, since anybody can put a
    /// bad one beside a genuine checkpoint. So each kind has room of its own.
    fn keep_evidence(&self, last: &Cosigned, refused: &SignedCheckpoint, rejection: Rejection) {
        let (old, new) = (&last.checkpoint, &refused.checkpoint);
        let kind = if new.size == old.size && new.root != old.root {
            "forks"
        } else if new.size > old.size && rejection == Rejection::Inconsistent {
            "unproven"
        } else {
            return;
        };

        let folder = self.folder.join(kind);
        let pair = folder.join(format!("{}-{}", new.size, new.root));
        let refused_file = pair.with_extension("refused");
        let keep = || {
            durable::create_folder(&folder)?;
            if durable::list(&folder)?.len() < 2 * EVIDENCE_KEPT {
                durable::write(&pair.with_extension("cosigned"), last.note.as_bytes())?;
                durable::write(&refused_file, refused.note.as_bytes())?;

                let evidence = folder.display();
                tracing::warn!(log = new.origin, %evidence, "refused a checkpoint that may be a fork");
            }
            Ok::<_, Error>(())
        };

        if !refused_file.exists()
            && let Err(error) = keep()
        {
            tracing::error!(cause = error.cause(), "cannot keep the evidence");
        }
    }
}

fn keep_key(folder: &Path, name: Option<&str>) -> Result<Cosigner> {
    let path = folder.join(KEY_FILE);
    let Some(text) = durable::read(&path)? else {
        if folder.join(LOGS_FOLDER).exists() {
            return Err(WitnessRefusal::Lost { path }.into());
        }

        let secret = fresh_randomness()?;
        let cosigner = Cosigner::new(name.ok_or(WitnessRefusal::NameNeeded)?, &secret)?;

        let key = cosigner.key().to_string();
        let file = serde_json::to_vec(&KeyFile { key, secret });
        durable::write(
            &path,
            &file.map_err(|_| Error::internal("cannot write a key"))?,
        )?;
        return Ok(cosigner);
    };

    let cosigner = read_key(&text).ok_or(WitnessRefusal::Damaged { path })?;
    let kept = cosigner.key().name().to_owned();
    if name.is_some_and(|name| name != kept) {
        return Err(WitnessRefusal::OtherName { kept }.into());
    }
    Ok(cosigner)
}

fn read_key(text: &str) -> Option<Cosigner> {
    let file: KeyFile = serde_json::from_str(text).ok()?;
    let key = WitnessKey::parse(&file.key).ok()?;
    let cosigner = Cosigner::new(key.name(), &file.secret).ok()?;

    (*cosigner.key() == key).then_some(cosigner)
}

/// Our own cosignature serves as the checksum.
fn read_cosigned(path: &Path, origin: &str, key: &WitnessKey) -> Result<Option<Cosigned>> {
    let Some(note) = durable::read(path)? else {
        return Ok(None);
    };

    let (text, signatures) = note.rsplit_once("\n\n").unwrap_or_default();
    let text = format!("{text}\n");
    let is_ours = Cosignature::all_in(signatures).any(|one| key.has_made(&one, &text));

    match Checkpoint::unverified(&note) {
        Ok(checkpoint) if is_ours && checkpoint.origin == origin => {
            Ok(Some(Cosigned { checkpoint, note }))
        }
        Ok(_) | Err(_) => Err(WitnessRefusal::Damaged { path: path.into() }.into()),
    }
}

fn origin_hash(origin: &str) -> String {
    hex::encode(Sha256::digest(origin))
}
