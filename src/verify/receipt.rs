//! Checks a resident's receipt.

use super::bundle::check_format;
use super::findings::Findings;
use super::pins::Pins;
use crate::assembly::event::{Event, FixedRegister};
use crate::assembly::receipt::{RECEIPT_FORMAT, RECEIPT_VERSION, Receipt};
use crate::assembly::register::pseudonym;
use crate::assembly::timeline::Logged;
use crate::error::Result;
use crate::error::verify::{Failure, VerifyRefusal};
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

    let receipt = read(line).ok_or(Failure::ReceiptDamaged)?;
    pins.check_key(&receipt.key)?;

    // From the signature down: the checkpoint holds the entry, whose register holds the person.
    let refused = |error| Failure::Refused(Box::new(error));
    let checkpoint = Checkpoint::open(&receipt.checkpoint, &receipt.key).map_err(refused)?;
    let logged = Logged::read(receipt.entry.clone()).map_err(refused)?;

    let is_logged = proves_inclusion(
        &receipt.entry_proof,
        logged.leaf,
        logged.entry.index,
        checkpoint.size,
        checkpoint.root,
    );
    let fixed = register_fixed_by(&logged.entry.event).filter(|_| is_logged);
    let (register, occasion) = fixed.ok_or(Failure::ReceiptEntryNotLogged)?;

    if !is_in_register(&receipt, &register) {
        return Err(Failure::NotInRegister(occasion).into());
    }
    Ok(Findings::of_receipt(receipt, occasion, &checkpoint, pins))
}

/// No signature covers the line as a whole, so it has exactly one spelling.
fn read(line: &[u8]) -> Option<Receipt> {
    let receipt: Receipt = serde_json::from_slice(line).ok()?;
    let is_as_written = receipt.to_line().as_bytes().strip_suffix(b"\n") == Some(line);
    is_as_written.then_some(receipt)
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
        | Event::Released { .. }
        | Event::Invited { .. }
        | Event::Replied { .. }
        | Event::Closed { .. }
        | Event::Substituted { .. }
        | Event::Corrected { .. }
        | Event::Abandoned { .. }
        | Event::Revealed { .. }
        | Event::Restored(_)
        | Event::Published { .. }
        | Event::Redated { .. } => None,
    }
}

fn is_in_register(receipt: &Receipt, register: &FixedRegister) -> bool {
    let mut salt = [0; 16];
    let is_hex = hex::decode_to_slice(&receipt.salt, &mut salt).is_ok();
    if !is_hex || hex::encode(salt) != receipt.salt {
        return false;
    }

    let leaf = receipt.leaf.hash(&pseudonym(&salt, &receipt.id));
    proves_inclusion(
        &receipt.leaf_proof,
        leaf,
        receipt.leaf_index,
        register.rows,
        register.root,
    )
}
