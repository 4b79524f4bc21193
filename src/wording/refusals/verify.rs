//! Why a bundle or a receipt does not verify, in words.

use std::fmt;

use super::{Explanation, explain};
use crate::error::verify::{EntryLabel, Failure, VerifyRefusal};
use crate::numbering::TermId;
use crate::steps::Occasion;
use crate::wording::records::in_utc;

pub fn refusal(refusal: &VerifyRefusal) -> Explanation {
    match refusal {
        VerifyRefusal::Unreadable { system_message } => explain(
            format!("cannot read the file: {system_message}"),
            "give the path of a saved file",
        ),
        VerifyRefusal::NewerFormat { found, known } => explain(
            format!(
                "not verified: the file has format {found}, and this allot reads format {known}"
            ),
            "use a newer allot",
        ),
        VerifyRefusal::HistoryOfAReceipt => explain(
            "--since needs a whole log",
            "give a bundle, with `--since` and this receipt's checkpoint",
        ),
        VerifyRefusal::NothingToLookUp => explain(
            "--bundle goes with a volunteer's receipt or one for a reply, and this file is neither",
            "give the receipt first, and the bundle with --bundle; or leave the flag out",
        ),
        VerifyRefusal::EarlierCheckpoint(error) => explain(
            format!("not verified: the earlier checkpoint: {}", error.cause()),
            error.cure(),
        ),
        VerifyRefusal::Failed(failure) => {
            explain(format!("not verified: {}", cause(failure)), cure(failure))
        }
    }
}

#[expect(clippy::too_many_lines, reason = "one arm for each failure")]
fn cause(failure: &Failure) -> String {
    match failure {
        Failure::UnknownFormat => "this is not a bundle from `allot export` or a receipt, or its \
                                   first line is damaged"
            .into(),
        Failure::FirstLineDamaged => "the first line is damaged".into(),
        Failure::LineNotText { line } => format!("line {line} is not text"),
        Failure::LineTooLong { line, limit_bytes } => {
            format!("line {line} is longer than {} MiB", limit_bytes >> 20)
        }
        Failure::EndsEarly { line } => format!("the file ends early, in line {line}"),
        Failure::GoesOn { after_line } => {
            format!("the file goes on after line {after_line}, where its signed content ends")
        }
        Failure::ChangedWhileRead => "the file changed while it was read".into(),

        Failure::EntryDamaged { index } => format!("entry {index} is damaged"),
        Failure::EntryOutOfPlace { index, found } => {
            format!("entry {index} is missing or out of place: entry {found} stands there")
        }
        Failure::ChainBroken { index } => format!(
            "entry {index} does not follow from entry {}: one of them was changed",
            index - 1
        ),
        Failure::OtherSealedLines { index } => {
            format!("the sealed lines of entry {index} are not those that the log commits to")
        }
        Failure::OtherEntries => "the entries are not those that the checkpoint signs".into(),
        Failure::AtEntry {
            index,
            label,
            error,
        } => match label {
            Some(label) => format!("entry {index} ({label}): {}", error.cause()),
            None => format!("entry {index}: {}", error.cause()),
        },
        Failure::Refused(error) => error.cause(),

        Failure::OtherSigner { key } => format!("the signer is {key:?}, not the key that you gave"),
        Failure::HistoryCut { earlier_size, size } => format!(
            "the earlier checkpoint has {earlier_size} entries and this log only {size}: the \
             bundle is older, or history was cut"
        ),
        Failure::HistoryRewritten { earlier_size } => format!(
            "history was rewritten: the first {earlier_size} entries are not those of the earlier \
             checkpoint"
        ),

        Failure::ReceiptDamaged => "the receipt is damaged".into(),
        Failure::ReceiptEntryNotLogged => {
            "the receipt's entry is not in the signed log, or is of another kind".into()
        }
        Failure::NotInRegister(occasion) => {
            format!("this id and these values are not in the register {occasion}")
        }
        Failure::AnswersNotRecorded => {
            "this id and these answers are not among those that the entry records".into()
        }
        Failure::NotInPool(TermId { cycle, term }) => format!(
            "these answers were recorded, but were not in the pool of term {term} of cycle {cycle}"
        ),
        Failure::ReceiptOutdated { term, changed } => format!(
            "a newer receipt is needed: this one is genuine, but replies or seats of term {} of \
             cycle {} have changed since, last at {}",
            term.term,
            term.cycle,
            in_utc(*changed)
        ),
    }
}

fn cure(failure: &Failure) -> String {
    if let Failure::AtEntry { error, .. } = failure
        && error.is_from_newer_release()
    {
        return error.cure();
    }
    if matches!(failure, Failure::ReceiptOutdated { .. }) {
        return "the change may be somebody else's, so ask the council for a new receipt; keep this \
                one, which without --bundle still proves what was recorded then"
            .into();
    }
    if matches!(failure, Failure::NotInPool(_)) {
        return "if they were corrected, use the later receipt; whoever has left the register, sits \
                elsewhere or had their details erased is in no pool either; otherwise ask the \
                council why, and show both files to its auditor"
            .into();
    }
    "do not rely on this file; get a fresh copy, and if that fails too, ask the council to explain"
        .into()
}

impl fmt::Display for EntryLabel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.kind)?;
        if let Some(cycle) = self.cycle {
            write!(f, ", cycle {cycle}")?;
        }
        if let Some(term) = self.term {
            write!(f, ", term {term}")?;
        }
        Ok(())
    }
}

/// A clause to follow "the register".
impl fmt::Display for Occasion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Commitment(cycle) => write!(f, "to which cycle {cycle} was committed"),
            Self::Announcement(TermId { cycle, term }) => {
                write!(f, "that was announced for term {term} of cycle {cycle}")
            }
        }
    }
}
