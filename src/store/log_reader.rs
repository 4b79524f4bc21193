//! Reads and checks all of a database in one pass, on a thread of its own, while the caller takes
//! in the log.

use std::iter::Flatten;
use std::sync::mpsc::{self, SyncSender};
use std::{mem, thread};

use super::database::{Database, ItemKey, ItemKind, missing};
use crate::error::store::Damage;
use crate::error::{Error, Result};

/// Waking the other thread for each short line would cost more than it saves.
const BATCH_BYTES: usize = 128 << 10;
const BATCHES_AHEAD: usize = 32;

/// Only the last of all can be an error.
type Line = Result<(ItemKey, Vec<u8>)>;

/// Each entry's line and then its sealed lines, as a bundle has them.
pub struct LogReader {
    lines: Flatten<mpsc::IntoIter<Vec<Line>>>,
    /// The log index of the entry that was given out last.
    entry: u64,
}

impl LogReader {
    /// Every item of these entries is found whole once `take` has come to the end of the log.
    pub fn read<T>(
        database: &Database,
        entries: u64,
        take: impl FnOnce(Self) -> Result<T>,
    ) -> Result<T> {
        let (sender, batches) = mpsc::sync_channel(BATCHES_AHEAD);

        thread::scope(|scope| {
            let reading = thread::Builder::new()
                .spawn_scoped(scope, move || send_lines(database, entries, &sender))
                .map_err(|error| Error::internal(format!("cannot start a thread: {error}")))?;

            let lines = batches.into_iter().flatten();
            let taken = take(Self { lines, entry: 0 });

            // After a panic there, the log would only seem to have ended.
            let broke_off = |_| Error::internal("a task broke off");
            reading.join().map_err(broke_off)?;
            taken
        })
    }

    /// Nothing at the end of the log.
    pub fn next_entry(&mut self) -> Result<Option<String>> {
        for line in &mut self.lines {
            let (key, bytes) = line?;
            if key.kind == ItemKind::Entry {
                self.entry = key.entry;
                let text = String::from_utf8(bytes).map_err(|_| Damage::EntryNotText)?;
                return Ok(Some(text));
            }
        }
        Ok(None)
    }

    /// That entry's sealed lines must be asked for in order.
    pub fn sealed(&mut self, number: u32) -> Result<Vec<u8>> {
        let wanted = ItemKey::new(self.entry, ItemKind::Sealed, number);
        match self.lines.next().transpose()? {
            Some((key, bytes)) if key == wanted => Ok(bytes),
            Some(_) | None => Err(missing(wanted)),
        }
    }
}

fn send_lines(database: &Database, entries: u64, sender: &SyncSender<Vec<Line>>) {
    let mut batch = Vec::new();
    let mut batch_bytes = 0;
    let mut send = |key, bytes: Vec<u8>| {
        batch_bytes += bytes.len();
        batch.push(Ok((key, bytes)));
        if batch_bytes < BATCH_BYTES {
            return Ok(());
        }

        batch_bytes = 0;
        let sent = sender.send(mem::take(&mut batch));
        sent.map_err(|_| Error::internal("nobody takes the log in"))
    };

    let mut next_entry = 0;
    let read = database.for_each_item(entries, |key, bytes| {
        // An entry's line is filed behind its other items, but has the seal for them.
        if key.entry == next_entry {
            let entry = ItemKey::entry(next_entry);
            send(entry, database.get(entry)?)?;
            next_entry += 1;
        }

        if key.kind == ItemKind::Sealed {
            send(key, bytes)?;
        }
        Ok(())
    });

    // This fails only if the other side has stopped at an error of its own.
    batch.extend(read.err().map(Err));
    drop(sender.send(batch));
}
