//! Opens a record for its next step, and puts it back.

use std::fs::{self, File, TryLockError};
use std::io::Read;
use std::path::{Path, PathBuf};

use super::outputs::Outputs;
use super::results::{Results, Shown};
use crate::cli::input::{self, open_file};
use crate::error::{Code, Error, Result};
use crate::files::{ReadOptions, SourceFile};
use crate::ledger::Hash;
use crate::setup::select::Details;
use crate::verify::lottery::{RECORD_BYTES, Record};

/// The arguments that `pick` and `replace` share.
#[derive(clap::Args)]
pub struct RecordFile {
    /// What `allot select` wrote with --commit or --record
    record: PathBuf,
    /// The pool as it was then, so that tables show its other columns too
    #[arg(long, value_name = "FILE")]
    pool: Option<PathBuf>,
    #[command(flatten)]
    results: Results,
    #[command(flatten)]
    reading: ReadOptions,
}

impl RecordFile {
    /// Verifies the record, lets `step` add to it, and saves and shows the result.
    pub fn advance(&self, step: impl FnOnce(&mut Record) -> Result<()>) -> Result<()> {
        let path = &self.record;
        let mut outputs = Outputs::sparing([path].into_iter().chain(&self.pool));
        self.results.reserve(&mut outputs)?;

        let file = open_file(path)?;
        refuse_if_busy(path, &file)?;
        let mut record = read_record(path, &file, None)?;
        let details = read_details(&record, self.pool.as_deref(), &self.reading)?;

        let steps = record.steps();
        step(&mut record)?;
        if record.steps() > steps {
            outputs.add(path, record.text());
        }
        self.results
            .deliver(&record, &details, Shown::default(), outputs)
    }
}

/// Locks the record, so that two commands cannot each take a different next step.
fn refuse_if_busy(path: &Path, file: &File) -> Result<()> {
    // A shared drive may have no locks, which is no reason to fail.
    let is_locked = matches!(file.try_lock(), Err(TryLockError::WouldBlock));
    // A step replaces the file with a longer one, and one may have done so since it was opened.
    let [opened, current] =
        [file.metadata(), fs::metadata(path)].map(|found| found.ok().map(|found| found.len()));

    if is_locked || opened != current {
        let cause = format!("another command is using {}", path.display());
        return Err(Error::worded(
            Code::WrongState,
            cause,
            "try again when it has finished",
        ));
    }
    Ok(())
}

pub fn read_record(path: &Path, file: impl Read, published: Option<&Hash>) -> Result<Record> {
    let bytes = SourceFile::new(&path.display().to_string(), file)?.into_bytes(RECORD_BYTES)?;
    Record::open(&bytes, published)
}

pub fn read_details(
    record: &Record,
    pool: Option<&Path>,
    reading: &ReadOptions,
) -> Result<Details> {
    match pool {
        Some(pool) => Details::of_same_pool(&record.list, input::open(pool)?, reading),
        None => Ok(Details::of_list(&record.list)),
    }
}
