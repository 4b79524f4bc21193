//! Bundles and backups from a fuzzer.

use std::io::Cursor;
use std::sync::Arc;

use crate::assembly::part::Part;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::Logged;
use crate::error::Result;
use crate::ledger::Sealer;

pub fn verify_anything(bytes: &[u8]) {
    drop(crate::verify(Cursor::new(bytes), &crate::Pins::default()));
    drop(read_unsigned(bytes));
}

/// A fuzzer cannot forge hashes, so this mends them, to reach the rules and the register behind.
fn read_unsigned(bytes: &[u8]) -> Result<()> {
    let mut lines = bytes.split(|&byte| byte == b'\n').skip(1);
    let text = |line: &[u8]| String::from_utf8_lossy(line).into_owned();
    let mut assembly = Assembly::begin(lines.next().map(text).unwrap_or_default())?;
    while let Some(line) = lines.next() {
        let mut logged = Logged::read(text(line))?;
        let (sealed, mut sealer): (Vec<_>, _) = (
            lines
                .by_ref()
                .take(logged.entry.sealed.map_or(0, |seal| seal.lines as usize))
                .collect(),
            Sealer::default(),
        );
        sealed.iter().for_each(|line| sealer.add(line));
        logged.entry.previous = assembly.timeline.tree.root()?;
        let parts = Part::unseal(sealer.finish(), |number| {
            Ok(sealed[number as usize].to_vec())
        })?;
        assembly.apply(Arc::new(logged), parts)?;
    }
    Ok(())
}

pub fn check_any_backup(bytes: &[u8]) {
    drop(crate::store::backup::check(bytes));
}
