//! Checks a volunteer's receipt, and with a bundle that they were in the pool.

use std::io::{BufRead, Read};

use super::bundle::check_format;
use super::findings::{Checked, Findings, NotChecked, Trusted};
use super::lines::unreadable;
use super::pins::Pins;
use super::receipt::{logged_entry, read_salt, read_strictly};
use crate::assembly::event::Event;
use crate::assembly::recruiting::VolunteerReceipt;
use crate::assembly::register::pseudonym;
use crate::assembly::timeline::Timeline;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::verify::{Failure, VerifyRefusal};
use crate::ledger::Hash;
use crate::ledger::tree::proves_inclusion;
use crate::limits;
use crate::numbering::TermId;

/// What a sound receipt proves.
pub struct Registered {
    pub findings: Findings,
    pub checkpoint: String,
    term: TermId,
    is_volunteer: bool,
    leaf: Hash,
}

/// The file's one line, if it begins like such a receipt. Otherwise nothing of it is used up.
///
/// These travel in spreadsheet cells and mail, so the line may end in any way.
pub fn receipt_in(mut file: impl BufRead) -> Result<Option<Vec<u8>>> {
    let start = format!("{{\"format\":\"{}\"", VolunteerReceipt::FORMAT);
    if !file
        .fill_buf()
        .map_err(unreadable)?
        .starts_with(start.as_bytes())
    {
        return Ok(None);
    }

    let mut text = Vec::new();
    let mut bounded = file.take(limits::ENTRY_BYTES.to_u64());
    bounded.read_to_end(&mut text).map_err(unreadable)?;
    Ok(Some(text.trim_ascii_end().to_vec()))
}

pub fn verify(line: &[u8], pins: &Pins) -> Result<Registered> {
    check_format(line, VolunteerReceipt::FORMAT, VolunteerReceipt::VERSION)?;
    if !pins.since.is_empty() {
        return Err(VerifyRefusal::HistoryOfAReceipt.into());
    }

    let receipt = read_strictly(line, VolunteerReceipt::to_line)?;
    pins.check_key(&receipt.key)?;
    let (checkpoint, logged) = logged_entry(
        &receipt.entry,
        &receipt.entry_proof,
        &receipt.checkpoint,
        &receipt.key,
    )?;
    let Event::Registered(registering) = logged.entry.event else {
        return Err(Failure::ReceiptEntryNotLogged.into());
    };

    let id_salt = read_salt(&receipt.id_salt).ok_or(Failure::AnswersNotRecorded)?;
    let row = pseudonym(&id_salt, &receipt.id);
    let leaf = receipt.answers.leaf(&receipt.salt, &row, receipt.nth);
    let (proof, index) = (&receipt.leaf_proof, receipt.leaf_index);
    if !proves_inclusion(proof, leaf, index, registering.count(), registering.root) {
        return Err(Failure::AnswersNotRecorded.into());
    }

    let term = TermId {
        cycle: registering.cycle,
        term: registering.term,
    };
    let is_volunteer = receipt.answers.volunteer();

    let mut findings = Findings::of_signed_receipt(&receipt.key, &checkpoint, pins);
    findings.checked.push(Checked::Registered {
        id: receipt.id,
        term,
        answers: receipt.answers,
    });
    findings.not_checked.push(NotChecked::Pool);
    findings.trust.push(Trusted::CouncilForOtherRows);

    Ok(Registered {
        findings,
        checkpoint: receipt.checkpoint,
        term,
        is_volunteer,
        leaf,
    })
}

impl Registered {
    /// The `timeline` must be that of a verified bundle which extends the receipt's checkpoint.
    pub fn look_up_in(self, timeline: &Timeline) -> Result<Findings> {
        let mut findings = self.findings;
        findings
            .not_checked
            .retain(|open| !matches!(open, NotChecked::Pool));
        findings.checked.push(Checked::ReceiptInBundle);
        findings.notices = timeline.notices();

        let recruitment = timeline.recruitments.iter().find(|one| one.id == self.term);
        let pool = recruitment.and_then(|one| timeline.pool_summary(one.closing?));
        let Some(pool) = pool else {
            findings.not_checked.push(NotChecked::PoolNotClosed);
            return Ok(findings);
        };

        if pool.volunteers.contains(&self.leaf) {
            findings.checked.push(Checked::InPool {
                volunteers: pool.volunteers.len().to_u64(),
            });
        } else if self.is_volunteer {
            return Err(Failure::NotInPool(self.term).into());
        }
        Ok(findings)
    }
}
