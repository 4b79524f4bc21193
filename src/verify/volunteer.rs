//! Checks a volunteer's receipt, and with a bundle that they were in the pool.

use super::findings::{Checked, Findings, NotChecked, Trusted};
use super::pins::Pins;
use super::receipt::{Opened, open, pseudonym_of};
use crate::assembly::event::Event;
use crate::assembly::recruiting::AnswersClaim;
use crate::assembly::timeline::Timeline;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::verify::Failure;
use crate::ledger::Hash;
use crate::numbering::TermId;

/// What a sound receipt proves.
pub struct Registered {
    pub findings: Findings,
    pub checkpoint: String,
    term: TermId,
    is_volunteer: bool,
    leaf: Hash,
}

pub fn verify(line: &[u8], pins: &Pins) -> Result<Registered> {
    let Opened {
        receipt,
        entry,
        mut findings,
    } = open::<AnswersClaim>(line, pins)?;
    let Event::Registered(registering) = entry.event else {
        return Err(Failure::ReceiptEntryNotLogged.into());
    };

    let claim = &receipt.claim;
    let row = pseudonym_of(&claim.id, &claim.id_salt).ok_or(Failure::AnswersNotRecorded)?;
    let leaf = claim.answers.leaf(&claim.salt, &row, claim.nth);
    if !receipt.leads_to(leaf, registering.count(), registering.root) {
        return Err(Failure::AnswersNotRecorded.into());
    }

    let term = TermId {
        cycle: registering.cycle,
        term: registering.term,
    };
    let is_volunteer = claim.answers.volunteer();

    findings.checked.push(Checked::Registered {
        id: receipt.claim.id,
        term,
        answers: receipt.claim.answers,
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
    /// The `timeline` must be that of a verified `bundle` which extends the receipt's checkpoint.
    pub fn look_up_in(self, timeline: &Timeline, bundle: Findings) -> Result<Findings> {
        let mut findings = self.findings;
        findings
            .not_checked
            .retain(|open| !matches!(open, NotChecked::Pool));
        findings.checked.push(Checked::ReceiptInBundle);
        findings.take_notices_of(bundle);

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
