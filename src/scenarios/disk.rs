//! An assembly on disk, driven without a server, at times of the test's choosing.

use std::io::Cursor;
use std::ops::RangeInclusive;
use std::path::Path;

use super::resident;
use crate::assembly::command::Command;
use crate::assembly::register::Mode;
use crate::assembly::settings::Settings;
use crate::error::Result;
use crate::store::{Act, DataDir, EnrollOptions, StoredAssembly};
use crate::verify::bundle::Kind;
use crate::verify::{Pins, Verdict};

/// Shortly before drand quicknet's round 42.
pub const ACT: Act = Act {
    actor: "clerk",
    time: 1_692_803_400,
};

pub fn create(dir: &DataDir, settings: Settings) -> StoredAssembly {
    StoredAssembly::create(dir, settings, &ACT).unwrap()
}

pub fn submit(stored: &StoredAssembly, command: Command) -> Result<()> {
    stored.writer()?.submit(&ACT, command, &())
}

pub fn enroll(stored: &StoredAssembly, numbers: RangeInclusive<u32>) -> Result<()> {
    let intent = EnrollOptions::plain(Mode::Add);
    stored
        .writer()?
        .enroll(
            ACT.actor,
            || ACT.time,
            &intent,
            numbers.map(resident).map(Ok),
        )
        .map(drop)
}

pub fn bundle(stored: &StoredAssembly, kind: Kind) -> Vec<u8> {
    let mut bytes = Vec::new();
    stored.export(kind, &mut bytes).unwrap();
    bytes
}

pub fn verify(bytes: &[u8]) -> Result<Verdict> {
    crate::verify(Cursor::new(bytes), &Pins::default())
}

/// Whether any file below `folder` holds these bytes.
pub fn holds(folder: &Path, text: &str) -> bool {
    std::fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .any(|path| match path.is_dir() {
            true => holds(&path, text),
            false => String::from_utf8_lossy(&std::fs::read(path).unwrap()).contains(text),
        })
}
