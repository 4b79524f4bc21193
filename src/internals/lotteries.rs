//! A lottery's files and its record from a fuzzer. Any refusal is fine: the fuzzer looks for panics.

use crate::files::ReadOptions;
use crate::files::fuzzing::{parts, source};
use crate::files::lottery::Tolerance;
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::cosignature::{Cosignature, WitnessKey};
use crate::ledger::drand;
use crate::ledger::submission::Submission;
use crate::setup::select::{Choices, Files, Inputs};
use crate::verify::lottery::{Commitment, Record};

/// The parts are quotas or shares, a pool, and perhaps settings, those already selected and a
/// tolerance.
pub fn read_any_lottery(bytes: &[u8]) {
    let parts = parts(bytes);
    let [quotas, pool, rest @ ..] = parts.as_slice() else {
        return;
    };

    let files = Files {
        quotas: source(quotas),
        pool: source(pool),
        settings: rest.first().map(|part| source(part)),
        already: rest.get(1).map(|part| source(part)),
    };
    let tolerance = rest.get(2).map(|part| String::from_utf8_lossy(part));
    let choices = Choices {
        seats: 2,
        id_column: None,
        household: Vec::new(),
        tolerance: tolerance.and_then(|text| Tolerance::parse(text.trim())),
        fairness: None,
        seed: None,
        reading: ReadOptions::default(),
    };
    drop(Inputs::read(files, choices, &mut Vec::new()));
}

/// Also tries the bytes as the other public texts: a checkpoint, and a round of drand.
pub fn open_any_record(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    drop(Checkpoint::unverified(&text));
    drop(drand::signature_in(&text, 1));
    read_as_witness(bytes);
    drop(WitnessKey::parse(&text));
    Cosignature::all_in(&text).for_each(drop);

    drop(Record::open(bytes, None, &()));
    if let Some(mended) = recommitted(&text) {
        drop(Record::open(mended.as_bytes(), None, &()));
    }
}

/// A fuzzer cannot forge a log's signature, so the request is checked without it.
fn read_as_witness(bytes: &[u8]) -> Option<()> {
    let submission = Submission::parse(bytes)?;
    let new = Checkpoint::unverified(&submission.note).ok()?;
    let last = Checkpoint {
        size: submission.old_size,
        ..new.clone()
    };
    submission.check(Some(&last), &new).ok()
}

/// A fuzzer cannot forge the hash of the list, so this commits to it anew, to reach what is behind.
fn recommitted(text: &str) -> Option<String> {
    let (first, rest) = text.split_once('\n')?;
    let (second, steps) = rest.split_once('\n')?;

    let commitment: Commitment = serde_json::from_str(first).ok()?;
    let record = Record::commit(serde_json::from_str(second).ok()?, commitment.terms).ok()?;
    Some(record.text() + steps)
}
