//! An assembly in memory, with a clock, honest dice and a signed log.
//!
//! Its state is private. What it offers are the documented commands, and what they show a clerk:
//! never a secret, a plan, a ticket or a call list.

mod draws;
mod people;
mod seats;

use std::sync::Arc;

use jiff::civil::Date;

use super::luck::Luck;
use crate::assembly::command::{Change, Command};
use crate::assembly::schedule::utc_day;
use crate::assembly::sealed::SealedLine;
use crate::assembly::settings::Settings;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{Logged, Timeline};
use crate::convert::Convert;
use crate::error::{Code, Result};
use crate::ledger::Hash;
use crate::ledger::checkpoint::Signer;
use crate::numbering::Time;
use crate::scenarios::disk::verify;
use crate::scenarios::town::at;
use crate::verify::bundle::{BundleHeader, BundleKind};
use people::Identities;

pub const HOUR: i64 = 3_600;
pub const DAY: i64 = 24 * HOUR;

const KEY: Hash = Hash([7; 32]);

pub struct Office {
    state: Assembly,
    /// Every entry but the first.
    entries: Vec<Arc<Stored>>,
    identities: Identities,
    now: Time,
    /// For secrets, salts and ceremonies alike.
    dice: Luck,
}

struct Stored {
    logged: Arc<Logged>,
    sealed: Vec<SealedLine>,
    /// Those lines as a bundle has them.
    written: Vec<u8>,
}

impl Office {
    pub fn open(settings: Settings, seed: u64) -> Self {
        let now = Time(at("2030-01-02T10:00Z"));
        let signer = Signer::new(&settings.name, &KEY).unwrap();
        let line = Timeline::first_line(now, "clerk", signer.verifier_key(), settings).unwrap();

        Self {
            state: Assembly::begin(line).unwrap(),
            entries: Vec::new(),
            identities: Identities::default(),
            now,
            dice: Luck::new("dice", seed),
        }
    }

    /// The same past, with other dice to come. Clones of a state share their snapshots, so it is
    /// read from the log again, as at a restart.
    pub fn with_other_dice(&self, seed: u64) -> Self {
        let mut state = Assembly::begin(self.log().log[0].line.clone()).unwrap();
        for entry in &self.entries {
            state
                .apply(entry.logged.clone(), entry.sealed.clone())
                .unwrap();
        }

        Self {
            state,
            entries: self.entries.clone(),
            identities: self.identities.clone(),
            now: self.now,
            dice: Luck::new("dice", seed),
        }
    }

    pub fn log(&self) -> &Timeline {
        &self.state.timeline
    }

    pub fn now(&self) -> Time {
        self.now
    }

    pub fn today(&self) -> Date {
        utc_day(self.now)
    }

    pub fn year(&self) -> u32 {
        i32::from(self.today().year()).to_u32()
    }

    pub fn wait(&mut self, seconds: i64) {
        self.now = self.now.plus_seconds(seconds);
    }

    /// What the verifier finds worth a notice in a bundle of the log so far.
    pub fn notices(&self, kind: BundleKind) -> Vec<String> {
        let signer = Signer::new(self.log().name(), &KEY).unwrap();
        let mut bundle = BundleHeader::line(kind, signer.sign(&self.log().tree).unwrap());
        bundle.push(b'\n');

        bundle.extend_from_slice(self.log().log[0].line.as_bytes());
        bundle.push(b'\n');
        for entry in &self.entries {
            bundle.extend_from_slice(entry.logged.line.as_bytes());
            bundle.push(b'\n');
            if kind == BundleKind::Auditor {
                bundle.extend_from_slice(&entry.written);
            }
        }
        verify(&bundle).unwrap().notices
    }

    /// Adds one entry and reveals the secrets that are then due, or changes nothing.
    fn submit(&mut self, command: Command) -> Result<()> {
        let logged = self.log_one(command);
        if let Err(error) = &logged {
            assert_ne!(error.code, Code::Internal, "{error}");
        }

        while self.log().owes_secret() {
            self.log_one(Command::Reveal).unwrap();
        }
        logged
    }

    fn log_one(&mut self, command: Command) -> Result<()> {
        let Change { event, sealed } = self.state.decide(command, self.now, &())?;

        let mut written = Vec::new();
        let write = |_, line: &[u8]| {
            written.extend_from_slice(line);
            written.push(b'\n');
            Ok(())
        };
        let seal = match event.is_sealed() {
            true => SealedLine::seal(self.dice.hash(), &sealed, write)?,
            false => None,
        };
        let line = self.log().next_line(self.now, "clerk", event, seal)?;
        let logged = Arc::new(Logged::read(line)?);

        self.state.apply(logged.clone(), sealed.clone()).unwrap();
        self.entries.push(Arc::new(Stored {
            logged,
            sealed,
            written,
        }));
        Ok(())
    }
}
