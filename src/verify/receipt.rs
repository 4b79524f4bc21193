//! Checks a resident's receipt.

use serde::de::DeserializeOwned;

use super::bundle::check_format;
use super::findings::Findings;
use super::pins::Pins;
use crate::assembly::event::{Event, FixedRegister};
use crate::assembly::receipt::{RECEIPT_FORMAT, RECEIPT_VERSION, Receipt};
use crate::assembly::register::pseudonym;
use crate::assembly::timeline::Logged;
use crate::error::Result;
use crate::error::verify::{Failure, VerifyRefusal};
use crate::ledger::Hash;
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::tree::proves_inclusion;
use crate::numbering::TermId;
use crate::steps::Occasion;

pub fn is_receipt(line: &[u8]) -> bool {
    line.starts_with(format!("{{\"format\":\"{RECEIPT_FORMAT}\"").as_bytes())
}

pub fn verify(line: &[u8], pins: &Pins) -> Result<Findings> {
    check_format(line, RECEIPT_FORMAT, RECEIPT_VERSION)?;
    if !pins.since.is_empty() {
        return Err(VerifyRefusal::HistoryOfAReceipt.into());
    }

    let receipt = read_strictly(line, Receipt::to_line)?;
    pins.check_key(&receipt.key)?;

    // From the signature down: the checkpoint holds the entry, whose register holds the person.
    let (checkpoint, logged) = logged_entry(
        &receipt.entry,
        &receipt.entry_proof,
        &receipt.checkpoint,
        &receipt.key,
    )?;
    let fixed = register_fixed_by(&logged.entry.event);
    let (register, occasion) = fixed.ok_or(Failure::ReceiptEntryNotLogged)?;

    if !is_in_register(&receipt, &register) {
        return Err(Failure::NotInRegister(occasion).into());
    }
    Ok(Findings::of_receipt(receipt, occasion, &checkpoint, pins))
}

/// No signature covers the line as a whole, so it has exactly one spelling.
pub(super) fn read_strictly<R: DeserializeOwned>(
    line: &[u8],
    spell: fn(&R) -> String,
) -> Result<R> {
    let receipt = serde_json::from_slice(line).ok();
    let is_as_written = |receipt: &R| spell(receipt).as_bytes().strip_suffix(b"\n") == Some(line);
    Ok(receipt
        .filter(is_as_written)
        .ok_or(Failure::ReceiptDamaged)?)
}

/// A receipt's entry, if its `proof` leads to a checkpoint that the key has signed.
pub(super) fn logged_entry(
    entry: &str,
    proof: &[Hash],
    note: &str,
    key: &str,
) -> Result<(Checkpoint, Logged)> {
    let refused = |error| Failure::Refused(Box::new(error));
    let checkpoint = Checkpoint::open(note, key).map_err(refused)?;
    let logged = Logged::read(entry.to_owned()).map_err(refused)?;

    let index = logged.entry.index;
    if !proves_inclusion(proof, logged.leaf, index, checkpoint.size, checkpoint.root) {
        return Err(Failure::ReceiptEntryNotLogged.into());
    }
    Ok((checkpoint, logged))
}

/// An id's salt has one spelling too.
pub(super) fn read_salt(text: &str) -> Option<[u8; 16]> {
    let mut salt = [0; 16];
    hex::decode_to_slice(text, &mut salt).ok()?;
    (hex::encode(salt) == text).then_some(salt)
}

fn register_fixed_by(event: &Event) -> Option<(FixedRegister, Occasion)> {
    match *event {
        Event::Committed(ref commitment) => {
            Some((commitment.register, Occasion::Commitment(commitment.cycle)))
        }
        Event::Announced {
            cycle,
            term,
            register,
            ..
        } => Some((register, Occasion::Announcement(TermId { cycle, term }))),

        Event::Created { .. }
        | Event::Configured { .. }
        | Event::Enrolled(_)
        | Event::Planned { .. }
        | Event::LettersAnnounced(_)
        | Event::LettersDrawn { .. }
        | Event::Registered(_)
        | Event::Released { .. }
        | Event::Invited { .. }
        | Event::Replied { .. }
        | Event::Closed { .. }
        | Event::Substituted { .. }
        | Event::Corrected { .. }
        | Event::Abandoned { .. }
        | Event::Revealed { .. }
        | Event::Restored(_)
        | Event::Witnessed { .. }
        | Event::Published { .. }
        | Event::Redated { .. } => None,
    }
}

fn is_in_register(receipt: &Receipt, register: &FixedRegister) -> bool {
    let Some(salt) = read_salt(&receipt.salt) else {
        return false;
    };

    let leaf = receipt.leaf.hash(&pseudonym(&salt, &receipt.id));
    proves_inclusion(
        &receipt.leaf_proof,
        leaf,
        receipt.leaf_index,
        register.rows,
        register.root,
    )
}
