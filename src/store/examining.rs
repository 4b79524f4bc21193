//! Reads a database back, and holds it to all that is known of it. It writes nothing.

use std::sync::Arc;

use super::database::{Database, ItemKey, ItemKind, missing};
use super::folder::{AssemblyFolder, CHECKPOINT_FILE, CurrentDatabase};
use super::identities::IdentityReader;
use super::log_reader::LogReader;
use super::stored::Keys;
use crate::assembly::register::{Register, pseudonym};
use crate::assembly::reloading::Reloading;
use crate::assembly::sealed::SealedLine;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{Logged, Timeline};
use crate::convert::Convert;
use crate::error::damage::DamageRefusal;
use crate::error::store::Damage;
use crate::error::{Code, Error, Result};
use crate::ledger::checkpoint::{Checkpoint, Signer};
use crate::verify::replay;

/// How far stored entries are believed.
#[derive(Clone, Copy)]
pub(super) enum Scrutiny {
    /// They are held to the rules and to their seals, which is quick.
    Apply,
    /// Every decision is repeated too, as an auditor would.
    Replay,
}

/// What a database gives when it is read back.
pub(super) struct Examined {
    pub keys: Keys,
    pub signer: Signer,
    pub assembly: Assembly,
}

/// Reads the keys and the log, and checks every item on the way.
pub(super) fn examine(
    folder: &AssemblyFolder,
    current: CurrentDatabase,
    database: &Database,
    scrutiny: Scrutiny,
) -> Result<Examined> {
    let keys = database.get(ItemKey::KEYS)?;
    let keys: Keys = serde_json::from_slice(&keys).map_err(|_| Damage::KeysUnreadable)?;

    let entries = database.log_length(current.entries)?;
    let assembly = LogReader::read(database, entries, |log| {
        fold(log, scrutiny).map_err(as_damage)
    })?;
    let signer = Signer::new(assembly.timeline.name(), &keys.signing)?;
    check_belonging(folder, &assembly.timeline, &signer)?;
    check_length(folder, current, &assembly.timeline)?;

    Ok(Examined {
        keys,
        signer,
        assembly,
    })
}

/// Reads every item of the timeline's entries, and gives how many bytes they hold.
pub(super) fn check_items(database: &Database, timeline: &Timeline) -> Result<u64> {
    let mut total = 0;
    database.for_each_item(timeline.tree.size(), |key, bytes| {
        total += bytes.len().to_u64();

        let logged = &timeline.log[key.entry.to_usize()];
        if key.kind == ItemKind::Entry && logged.line.as_bytes() != bytes {
            return Err(Damage::BehindCheckpoint.into());
        }
        Ok(())
    })?;
    Ok(total)
}

/// Without checksums, only the pseudonyms in the log can show that people are lost or changed.
pub(super) fn check_ids(database: &Database, register: &Register) -> Result<()> {
    let mut reader = IdentityReader::new(database, register)?;

    for row in register.rows().filter(|&row| register.knows(row)) {
        let identity = reader.read(row, register.moment())?;
        let found = identity.and_then(|identity| Some(pseudonym(&identity.salt?, &identity.id)));
        if found != Some(register.pseudonym(row)) {
            return Err(Damage::FieldsMissing.into());
        }
    }
    Ok(())
}

/// Folds the stored log into a state.
fn fold(mut log: LogReader, scrutiny: Scrutiny) -> Result<Assembly> {
    let first_line = log
        .next_entry()?
        .ok_or_else(|| missing(ItemKey::entry(0)))?;
    let mut assembly = Assembly::begin(first_line)?;

    match scrutiny {
        Scrutiny::Apply => {
            let mut reloading = Reloading::new(assembly);
            while let Some(line) = log.next_entry()? {
                let logged = Arc::new(Logged::read(line)?);
                reloading.apply(logged, |number| log.sealed(number))?;
            }
            reloading.finish()
        }
        Scrutiny::Replay => {
            while let Some(line) = log.next_entry()? {
                let logged = Arc::new(Logged::read(line)?);
                let sealed = SealedLine::unseal(logged.entry.sealed, |number| log.sealed(number))?;
                replay::repeat(&mut assembly, &logged, sealed, &())?;
            }
            Ok(assembly)
        }
    }
}

/// The log must be the one that this key signs, in this folder.
fn check_belonging(folder: &AssemblyFolder, timeline: &Timeline, signer: &Signer) -> Result<()> {
    let is_own_folder = folder
        .path()
        .file_name()
        .is_some_and(|name| name == timeline.name());
    if !is_own_folder || signer.verifier_key() != timeline.key {
        return Err(Damage::Mismatched.into());
    }
    Ok(())
}

/// A log that has lost its end looks sound, and would draw its last terms again. The checkpoint and
/// `current` each show how long it was, and one of them is enough.
fn check_length(
    folder: &AssemblyFolder,
    current: CurrentDatabase,
    timeline: &Timeline,
) -> Result<()> {
    let path = folder.path().join(CHECKPOINT_FILE);

    match folder.read_checkpoint()? {
        Some(note) => {
            let last_signed = Checkpoint::open(&note, &timeline.key)
                .map_err(|_| DamageRefusal::CheckpointUnreadable { path })?;
            if !last_signed.is_prefix_of(&timeline.tree) {
                return Err(Damage::BehindCheckpoint.into());
            }
        }
        None if current.has_checksums => {}
        None => return Err(DamageRefusal::CheckpointMissing { path }.into()),
    }

    if timeline.tree.size() < current.entries {
        let refusal = DamageRefusal::LogCut {
            found: timeline.tree.size(),
            recorded: current.entries,
        };
        return Err(refusal.into());
    }
    Ok(())
}

/// What we stored ourselves breaks no rule, so a refusal means that it was damaged.
fn as_damage(error: Error) -> Error {
    if error.code == Code::Storage {
        return error;
    }
    Damage::Refused(Box::new(error)).into()
}
