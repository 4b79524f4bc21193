//! Checks a receipt for a reply, and with a bundle that its record still stands.

use super::findings::{Checked, Findings, NotChecked, Subject, Trusted};
use super::pins::Pins;
use super::receipt::{Opened, open, pseudonym_of};
use crate::assembly::records::RecordClaim;
use crate::assembly::timeline::Timeline;
use crate::error::Result;
use crate::error::verify::Failure;
use crate::numbering::TermId;

/// What a sound receipt proves.
pub struct Recorded {
    pub findings: Findings,
    pub checkpoint: String,
    term: TermId,
    /// The log index of its entry.
    entry: u64,
}

pub fn verify(line: &[u8], pins: &Pins) -> Result<Recorded> {
    let Opened {
        receipt,
        entry,
        mut findings,
    } = open::<RecordClaim>(line, pins)?;
    let Some((term, Some(records))) = entry.event.records() else {
        return Err(Failure::ReceiptEntryNotLogged.into());
    };

    let claim = &receipt.claim;
    let row = pseudonym_of(&claim.id, &claim.id_salt).ok_or(Failure::AnswersNotRecorded)?;
    let leaf = claim.record.leaf(&claim.salt, &row, claim.nth);
    if !receipt.leads_to(leaf, records.people, records.root) {
        return Err(Failure::AnswersNotRecorded.into());
    }

    findings.checked.push(Checked::Recorded {
        id: receipt.claim.id,
        nth: receipt.claim.nth,
        term,
        record: receipt.claim.record,
        time: entry.time,
    });
    findings.not_checked.push(NotChecked::RecordStands);
    findings.not_checked.push(NotChecked::SeatsFollowRecords);
    findings.trust.push(Trusted::CouncilForOtherRows);

    Ok(Recorded {
        findings,
        checkpoint: receipt.checkpoint,
        term,
        entry: entry.index,
    })
}

impl Recorded {
    /// The `timeline` must be that of a verified `bundle` which extends the receipt's checkpoint.
    pub fn look_up_in(self, timeline: &Timeline, bundle: Findings) -> Result<Findings> {
        let last = timeline.last_change_of_seats(self.term);
        let last = &last.ok_or(Failure::ReceiptEntryNotLogged)?.entry;
        if last.index != self.entry {
            let (term, changed) = (self.term, last.time);
            return Err(Failure::ReceiptOutdated { term, changed }.into());
        }

        let mut findings = self.findings;
        findings.not_checked.retain(|open| match bundle.subject {
            Subject::AuditorsBundle => !matches!(
                open,
                NotChecked::RecordStands | NotChecked::SeatsFollowRecords
            ),
            Subject::PublicBundle | Subject::Receipt => !matches!(open, NotChecked::RecordStands),
        });
        findings.checked.push(Checked::ReceiptInBundle);
        findings.checked.push(Checked::RecordStands {
            until: timeline.time(),
            open_wave: timeline.terms[timeline.position(self.term)?].open_wave,
        });
        findings.take_notices_of(bundle);
        Ok(findings)
    }
}
