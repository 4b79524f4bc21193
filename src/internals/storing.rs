//! The daemon's durable writes without the daemon, so that a benchmark can time them.

use std::path::Path;

use crate::assembly::command::Command;
use crate::assembly::register::Mode;
use crate::assembly::settings::{Entropy, Settings};
use crate::error::Result;
use crate::files::register::RegisterFile;
use crate::files::{self, ReadOptions};
use crate::ledger::{Hash, Source};
use crate::store::{Act, DataDir, Intent, Stored};

/// A register that is ready to be stored.
pub struct Storing {
    settings: Settings,
    file: RegisterFile,
}

impl Storing {
    pub fn read(settings: &Path, register: &Path) -> Result<Self> {
        let settings = Settings {
            entropy: Entropy::Local,
            ..files::settings::read(crate::cli::input::open(settings)?)?
        };
        Ok(Self {
            file: files::register::read(
                crate::cli::input::open(register)?,
                &settings,
                &ReadOptions::default(),
                &[],
            )?,
            settings,
        })
    }

    /// Enrolls every row into a new data directory, and commits to them.
    pub fn store(self, folder: &Path) -> Result<()> {
        let (dir, act, file) = (
            DataDir::open(folder)?,
            Act {
                actor: "benchmark",
                time: 0,
            },
            self.file,
        );
        let stored = Stored::create(&dir, self.settings, &act)?;
        let (mut writer, intent) = (
            stored.writer()?,
            Intent {
                expected_rows: file.len() as u64,
                ..Intent::plain(Mode::Add)
            },
        );
        writer.enroll(
            act.actor,
            || act.time,
            &intent,
            (0..file.len()).map(|row| Ok((file.id(row).to_owned(), file.fields(row)))),
        )?;
        writer.submit(
            &act,
            Command::Commit {
                secret: Hash::default(),
                source: Source::Local,
            },
            &(),
        )
    }
}
