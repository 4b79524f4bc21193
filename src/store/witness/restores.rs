//! How a witness's operator lets one log go on from a backup that falls short of what was cosigned.

use std::io::Cursor;

use super::{Cosigned, WatchedLog, WitnessStore};
use crate::assembly::event::Event;
use crate::assembly::timeline::Logged;
use crate::error::Result;
use crate::error::witness::WitnessRefusal;
use crate::ledger::checkpoint::SignedCheckpoint;
use crate::ledger::cosignature::Cosignature;
use crate::ledger::tree::Tree;
use crate::numbering::Time;
use crate::store::{durable, locked};
use crate::verify::{Pins, verify};

const RESTORES_FOLDER: &str = "restores";

pub struct AcceptedRestore {
    pub origin: String,
    /// How many cosigned entries the backup lacked.
    pub lost_entries: u64,
    /// As the log records it.
    pub reason: String,
}

impl WitnessStore {
    /// Goes on from the log in this public bundle. That must hold every draw and wave that was
    /// cosigned, and record in public that it gave up the rest.
    pub fn accept_restore(&self, bundle: &str, now: Time) -> Result<AcceptedRestore> {
        let (log, signed, entries) = self.read_bundle(bundle)?;
        let mut tree = Tree::default();
        for logged in &entries {
            tree.append(logged.leaf)?;
        }

        let mut memory = locked(&log.memory);
        let last = memory.last.as_ref();
        let last = last.filter(|last| !last.checkpoint.is_prefix_of(&tree));
        let last = last.ok_or(WitnessRefusal::NothingToAccept)?;
        let last_draw = memory.last_draw.as_ref().unwrap_or(&last.checkpoint);
        if !last_draw.is_prefix_of(&tree) {
            let size = last_draw.size;
            return Err(WitnessRefusal::DrawOrWaveLost { size }.into());
        }

        let size = last.checkpoint.size;
        let unrecorded = || WitnessRefusal::ForkNotRecorded { size };
        let mut forks = entries
            .iter()
            .filter_map(|one| Some((one, self.fork_from(last, one)?)));
        let (fork, reason) = forks.next_back().ok_or_else(unrecorded)?;

        // Each recorded fork excuses one checkpoint, so an old bundle turns nothing back.
        let folder = log.folder.join(RESTORES_FOLDER);
        let pair = folder.join(format!("{}-{}", fork.entry.index, fork.leaf));
        let given_up = pair.with_extension("cosigned");
        if durable::read(&given_up)?.is_some_and(|note| note != last.note) {
            return Err(unrecorded().into());
        }
        durable::create_folder(&folder)?;
        durable::write(&given_up, last.note.as_bytes())?;
        durable::write(&pair.with_extension("accepted"), signed.note.as_bytes())?;

        let accepted = AcceptedRestore {
            origin: signed.checkpoint.origin.clone(),
            lost_entries: size.saturating_sub(fork.entry.index),
            reason: reason.to_owned(),
        };
        let cosignature = self.cosigner.cosign(&signed.text, now);
        log.remember(&mut memory, Cosigned::new(signed, &cosignature))?;
        Ok(accepted)
    }

    fn read_bundle(&self, bundle: &str) -> Result<(&WatchedLog, SignedCheckpoint, Vec<Logged>)> {
        verify(Cursor::new(bundle), &Pins::default(), &())?;

        let mut lines = bundle.lines();
        let header = serde_json::from_str(lines.next().unwrap_or_default());
        let header: serde_json::Value = header.unwrap_or_default();
        let note = header["checkpoint"]
            .as_str()
            .filter(|_| header["kind"] == "public");

        let found = self.logs.values().find_map(|log| {
            let mut keys = log.keys.iter();
            let signed = keys.find_map(|key| SignedCheckpoint::open(note?, key).ok())?;
            Some((log, signed))
        });
        let (log, signed) = found.ok_or(WitnessRefusal::NotABundleOfOurs)?;

        let entries = lines.map(|line| Logged::read(line.to_owned()));
        Ok((log, signed, entries.collect::<Result<_>>()?))
    }

    /// The reason, if this entry records that `last` was given up. A witness that was down has less
    /// than the checkpoint that is named, and can go only by the date.
    fn fork_from<'a>(&self, last: &Cosigned, logged: &'a Logged) -> Option<&'a str> {
        let Event::Restored(restoration) = &logged.entry.event else {
            return None;
        };
        let (size, root) = restoration.checkpoint?;
        let ours = Cosignature::all_in(&last.note).find(|one| one.name() == self.key().name())?;

        let names_it = (size, root) == (last.checkpoint.size, last.checkpoint.root);
        let names_later = size > last.checkpoint.size && logged.entry.time > ours.time;
        restoration
            .fork
            .as_deref()
            .filter(|_| names_it || names_later)
    }
}
