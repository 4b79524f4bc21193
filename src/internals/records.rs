//! Bundles and backups from a fuzzer.

use std::io::Cursor;
use std::sync::Arc;

use crate::assembly::sealed::SealedLine;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::Logged;
use crate::convert::Convert;
use crate::error::Result;
use crate::ledger::Sealer;

/// Any refusal is fine: the fuzzer looks for panics.
pub fn verify_anything(bytes: &[u8]) {
    drop(crate::verify(Cursor::new(bytes), &crate::Pins::default()));
    drop(read_unsigned(bytes));
}

pub fn check_any_backup(bytes: &[u8]) {
    drop(crate::store::backup::check(bytes));
}

/// A fuzzer cannot forge hashes, so this mends them, to reach the rules and the register behind.
fn read_unsigned(bytes: &[u8]) -> Result<()> {
    let text = |line: &[u8]| String::from_utf8_lossy(line).into_owned();
    let mut lines = bytes.split(|&byte| byte == b'\n').skip(1);
    let mut assembly = Assembly::begin(lines.next().map(text).unwrap_or_default())?;

    while let Some(line) = lines.next() {
        let mut logged = Logged::read(text(line))?;
        logged.entry.previous = assembly.timeline.tree.root()?;

        let line_count = logged.entry.sealed.map_or(0, |seal| seal.lines);
        let sealed: Vec<&[u8]> = lines.by_ref().take(line_count.to_usize()).collect();
        let mut sealer = Sealer::default();
        for line in &sealed {
            sealer.add(line);
        }

        let sealed = SealedLine::unseal(sealer.finish(), |number| {
            Ok(sealed[number.to_usize()].to_vec())
        })?;
        assembly.apply(Arc::new(logged), sealed)?;
    }
    Ok(())
}
