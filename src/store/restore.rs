//! Fills an empty directory from a backup, without letting that become a way to draw a term again in silence.

use std::io::{Read, Seek};
use std::path::Path;

use super::backup::{self, Frame, broken};
use super::data_dir::{ASSEMBLIES, TOKENS};
use super::stored::Current;
use super::vault::Vault;
use super::{Act, DataDir, Stored, durable};
use crate::assembly::command::Command;
use crate::assembly::event::Restoration;
use crate::assembly::register::pseudonym;
use crate::assembly::timeline::Timeline;
use crate::error::{Code, Error, Result};
use crate::ledger::checkpoint::Checkpoint;
use crate::verify::replay;

pub struct Terms {
    /// The latest published checkpoint of each assembly.
    pub checkpoints: Vec<String>,
    /// A public reason for going on where the backup does not reach them.
    pub fork: Option<String>,
    pub time: i64,
}

/// Gives each restored assembly's log. On any failure the directory is left empty.
pub fn restore(
    mut input: impl Read + Seek,
    path: &Path,
    terms: &Terms,
) -> Result<Vec<std::sync::Arc<Timeline>>> {
    if path.exists() && durable::list(path)?.iter().any(|name| name != "lost+found") {
        return Err(Error::worded(
            Code::AlreadyExists,
            format!("{} is not empty", path.display()),
            "restore into an empty or new directory",
        ));
    }
    backup::check(&mut input)?;
    input.rewind().map_err(broken)?;
    let dir = DataDir::lock(path)?;
    let restored = unpack(input, &dir).and_then(|assemblies| {
        let verdicts = judge(&assemblies, terms)?;
        for (stored, restoration) in assemblies.iter().zip(verdicts) {
            stored.writer()?.submit(
                &Act {
                    actor: "restore",
                    time: terms.time,
                },
                Command::Restore(restoration),
                &(),
            )?;
        }
        // Last, so that no daemon starts on a restore that was cut short.
        dir.mark()?;
        Ok(assemblies.iter().map(Stored::timeline).collect())
    });
    if restored.is_err() {
        // The first error is the one to report.
        drop(std::fs::remove_dir_all(path.join(ASSEMBLIES)));
        [TOKENS, "format", "lock"]
            .iter()
            .for_each(|file| drop(std::fs::remove_file(path.join(file))));
    }
    restored
}

fn unpack(input: impl Read, dir: &DataDir) -> Result<Vec<Stored>> {
    durable::create_folder(&dir.assemblies())?;
    let mut vaults = Vec::new();
    backup::read(input, |frame| match frame {
        Frame::Tokens(tokens) => durable::write(&dir.path().join(TOKENS), &tokens),
        Frame::Assembly(name) => {
            let plain = name.starts_with(|first: char| first.is_ascii_alphanumeric())
                && name
                    .chars()
                    .all(|it| it.is_ascii_alphanumeric() || "-_.".contains(it));
            let folder = dir.assemblies().join(&name);
            if !plain || folder.exists() {
                return Err(broken("an assembly's name is repeated or not allowed"));
            }
            durable::create_folder(&folder)?;
            vaults.push((Vault::open(&Current::FIRST.database(&folder))?, folder));
            Ok(())
        }
        Frame::Item(key, bytes) => vaults
            .last()
            .ok_or_else(|| broken("an item belongs to no assembly"))?
            .0
            .put(key, &bytes),
    })?;
    let load = |(vault, folder): (Vault, std::path::PathBuf)| {
        vault.sync()?;
        // A backup holds nobody who was erased before it was taken.
        let current = Current {
            scrubbed: vault.entries()?,
            ..Current::FIRST
        };
        current.write(&folder)?;
        // The backup has been outside the daemon, and its key is about to sign again: so nothing in it is taken on trust.
        let stored = Stored::load(&folder, current, vault, |assembly, logged, parts| {
            replay::repeat(assembly, &logged, parts, &())
        })?;
        check_identities(&stored).map(|()| stored)
    };
    vaults.into_iter().map(load).collect()
}

/// The log does not cover ids, but their pseudonyms do.
fn check_identities(stored: &Stored) -> Result<()> {
    let state = stored.state();
    let check = |row: u32, identity: Option<crate::assembly::register::Identity>| {
        let found = identity.and_then(|identity| Some(pseudonym(&identity.salt?, &identity.id)));
        let expected =
            Some(state.register.pseudonym(row)).filter(|_| !state.register.erased().contains(&row));
        if found == expected {
            Ok(())
        } else {
            Err(broken("an id does not match its pseudonym"))
        }
    };
    stored
        .identities(&state, 0..state.register.rows(), check)
        .map(drop)
}

fn judge(assemblies: &[Stored], terms: &Terms) -> Result<Vec<Restoration>> {
    let timelines: Vec<_> = assemblies.iter().map(Stored::timeline).collect();
    for note in &terms.checkpoints {
        if !timelines
            .iter()
            .any(|timeline| Checkpoint::open(note, &timeline.key).is_ok())
        {
            let cause = format!(
                "the checkpoint of {:?} is not signed by any assembly in this backup",
                Checkpoint::unverified(note)?.origin
            );
            return Err(Error::worded(
                Code::NotVerified,
                cause,
                "give the checkpoints of these assemblies, exactly as published",
            ));
        }
    }
    timelines
        .iter()
        .map(|timeline| judge_one(timeline, terms))
        .collect()
}

fn judge_one(timeline: &Timeline, terms: &Terms) -> Result<Restoration> {
    let own = terms
        .checkpoints
        .iter()
        .filter_map(|note| Checkpoint::open(note, &timeline.key).ok());
    let latest =
        own.max_by_key(|checkpoint| (!checkpoint.is_prefix_of(&timeline.tree), checkpoint.size));
    let checkpoint = latest.as_ref().map(|latest| (latest.size, latest.root));
    if latest
        .as_ref()
        .is_some_and(|latest| latest.is_prefix_of(&timeline.tree))
    {
        return Ok(Restoration {
            checkpoint,
            fork: None,
        });
    }
    if terms.fork.is_some() {
        return Ok(Restoration {
            checkpoint,
            fork: terms.fork.clone(),
        });
    }
    let (name, size) = (timeline.name(), timeline.tree.size());
    let (cause, cure) = match latest {
        Some(latest) => (
            format!(
                "the backup's {size} entries of {name} do not reach the published checkpoint of {}, so terms could be drawn again",
                latest.size
            ),
            "use a newer backup; if there is none, --fork REASON goes on and says so in every report",
        ),
        None => (
            format!(
                "no checkpoint was given for {name}, so nothing shows that this backup is the latest"
            ),
            "give its latest published checkpoint with --checkpoint; if there is none, --fork REASON goes on and says so in every report",
        ),
    };
    Err(Error::worded(Code::NeedsConfirmation, cause, cure))
}
