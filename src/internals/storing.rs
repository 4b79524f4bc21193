//! The daemon's durable writes without the daemon, so that a benchmark can time them.

use std::path::Path;

use crate::assembly::command::Command;
use crate::assembly::register::Mode;
use crate::assembly::settings::Entropy;
use crate::cli::input;
use crate::convert::Convert;
use crate::error::Result;
use crate::files::ReadOptions;
use crate::ledger::{Hash, Source};
use crate::numbering::Time;
use crate::setup::Inputs;
use crate::store::{Act, DataDir, EnrollOptions, StoredAssembly};

/// A register that is ready to be stored.
pub struct Storing(Inputs);

impl Storing {
    pub fn read(settings: &Path, register: &Path) -> Result<Self> {
        let mut settings = input::read_settings(settings)?;
        // With any other entropy, the plan would wait for a public value.
        settings.entropy = Entropy::Local;

        let reading = ReadOptions::default();
        Inputs::read(settings, input::open(register)?, &reading, None).map(Self)
    }

    /// Enrolls every row into a new data directory, and commits to them.
    pub fn store(self, folder: &Path) -> Result<()> {
        let Inputs {
            settings, register, ..
        } = self.0;
        let act = Act {
            actor: "benchmark",
            time: Time(0),
        };

        let version = settings.method.newest_version();
        let data = DataDir::open(folder)?;
        let stored = StoredAssembly::create(&data, settings, &act)?;
        let mut writer = stored.writer()?;

        let options = EnrollOptions {
            expected_rows: Some(register.len().to_u64()),
            ..EnrollOptions::plain(Mode::Add)
        };
        let person = |row| Ok((register.id(row).to_owned(), register.fields(row)));
        let people = (0..register.len()).map(person);
        writer.enroll(act.actor, || act.time, &options, people)?;

        let commit = Command::Commit {
            secret: Hash::default(),
            source: Source::Local,
            version,
        };
        writer.submit(&act, commit, &())
    }
}
