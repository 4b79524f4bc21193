//! Checks what all receipts have in common, and a resident's receipt.

use std::io::{BufRead, Read};

use super::bundle::check_format;
use super::findings::{Checked, Findings, NotChecked, SealedNotice, Trusted};
use super::lines::unreadable;
use super::pins::Pins;
use crate::assembly::event::{Event, FixedRegister};
use crate::assembly::receipt::{Claim, RECEIPT_VERSION, Receipt, RowClaim};
use crate::assembly::register::pseudonym;
use crate::assembly::timeline::Logged;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::verify::{Failure, VerifyRefusal};
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::tree::proves_inclusion;
use crate::ledger::{Entry, Hash};
use crate::limits;
use crate::numbering::TermId;
use crate::steps::Occasion;

/// A receipt whose entry is in the signed log. Its claim is still to be checked.
pub(super) struct Opened<C> {
    pub receipt: Receipt<C>,
    pub entry: Entry<Event>,
    pub findings: Findings,
}

pub(super) fn begins_like<C: Claim>(text: &[u8]) -> bool {
    text.starts_with(format!("{{\"format\":\"{}\"", C::FORMAT).as_bytes())
}

/// The file's one line, if it begins like such a receipt. Otherwise nothing of it is used up.
///
/// These travel in spreadsheet cells and mail, so the line may end in any way.
pub(super) fn line_in<C: Claim>(mut file: impl BufRead) -> Result<Option<Vec<u8>>> {
    if !begins_like::<C>(file.fill_buf().map_err(unreadable)?) {
        return Ok(None);
    }

    let mut text = Vec::new();
    let mut bounded = file.take(limits::ENTRY_BYTES.to_u64());
    bounded.read_to_end(&mut text).map_err(unreadable)?;
    Ok(Some(text.trim_ascii_end().to_vec()))
}

pub(super) fn open<C: Claim>(line: &[u8], pins: &Pins) -> Result<Opened<C>> {
    check_format(line, C::FORMAT, RECEIPT_VERSION)?;
    if !pins.since.is_empty() {
        return Err(VerifyRefusal::HistoryOfAReceipt.into());
    }

    // No signature covers the line as a whole, so it has exactly one spelling.
    let receipt = serde_json::from_slice::<Receipt<C>>(line).ok();
    let receipt = receipt
        .filter(|receipt| receipt.to_line().as_bytes().strip_suffix(b"\n") == Some(line))
        .ok_or(Failure::ReceiptDamaged)?;
    pins.check_key(&receipt.key)?;

    let refused = |error| Failure::Refused(Box::new(error));
    let checkpoint = Checkpoint::open(&receipt.checkpoint, &receipt.key).map_err(refused)?;
    let Logged { leaf, entry, .. } = Logged::read(receipt.entry.clone()).map_err(refused)?;
    let proof = &receipt.entry_proof;
    if !proves_inclusion(proof, leaf, entry.index, checkpoint.size, checkpoint.root) {
        return Err(Failure::ReceiptEntryNotLogged.into());
    }

    Ok(Opened {
        findings: Findings::of_signed_receipt(&receipt.key, &checkpoint, pins),
        receipt,
        entry,
    })
}

/// Nothing unless the salt has its one spelling.
pub(super) fn pseudonym_of(id: &str, salt: &str) -> Option<Hash> {
    let mut bytes = [0; 16];
    hex::decode_to_slice(salt, &mut bytes).ok()?;
    (hex::encode(bytes) == salt).then(|| pseudonym(&bytes, id))
}

pub fn verify(line: &[u8], pins: &Pins) -> Result<Findings> {
    let Opened {
        receipt,
        entry,
        mut findings,
    } = open::<RowClaim>(line, pins)?;
    let fixed = register_fixed_by(&entry.event);
    let (register, occasion) = fixed.ok_or(Failure::ReceiptEntryNotLogged)?;

    let claim = &receipt.claim;
    let leaf = pseudonym_of(&claim.id, &claim.salt).map(|row| claim.leaf.hash(&row));
    if !leaf.is_some_and(|leaf| receipt.leads_to(leaf, register.rows, register.root)) {
        return Err(Failure::NotInRegister(occasion).into());
    }

    let RowClaim { id, leaf, .. } = receipt.claim;
    findings.checked.push(Checked::InRegister {
        id,
        occasion,
        values: leaf.values,
    });
    findings.checked.push(Checked::RegisterLogged);
    findings
        .checked
        .extend(leaf.born.known().map(Checked::Born));
    if leaf.barred || leaf.count == 0 {
        findings
            .sealed_notices
            .push(SealedNotice::ReceiptNotEligible);
    }

    findings.not_checked.push(NotChecked::RestOfLog);
    findings.trust.push(Trusted::CouncilForOtherRows);
    Ok(findings)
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
