//! Why a proof, a checkpoint or a public value is refused, in words.

use super::{Explanation, explain};
use crate::error::ledger::{CheckpointFault, DrandFault, LedgerRefusal};
use crate::ledger::drand::CHAIN;

pub fn refusal(refusal: &LedgerRefusal) -> Explanation {
    match *refusal {
        LedgerRefusal::OutOfRange {
            number,
            entries,
            lowest,
            highest,
        } => explain(
            format!("{number} is out of range: the log has {entries} entries"),
            format!("give a number from {lowest} to {highest}"),
        ),
        LedgerRefusal::Checkpoint(fault) => checkpoint(fault),
        LedgerRefusal::Drand { awaited, fault } => drand(awaited, fault),
        LedgerRefusal::CeremonyEmpty => explain(
            "the ceremony's outcome holds no digit or letter",
            "enter the numbers as the description of the ceremony says",
        ),
        LedgerRefusal::CeremonyNotAscii => explain(
            "the ceremony's outcome holds characters outside ASCII",
            "write it with the digits 0 to 9 and the letters a to z",
        ),
        LedgerRefusal::OtherSource => explain(
            "this value is not from the source that was named",
            "`allot status` says what is awaited",
        ),
    }
}

fn checkpoint(fault: CheckpointFault) -> Explanation {
    let cause = match fault {
        CheckpointFault::NotVerifierKey => "the key is not a signed-note verifier key",
        CheckpointFault::NotSignedNote => "the checkpoint is not a signed note",
        CheckpointFault::NotSignedByKey => "the checkpoint is not signed by the log's key",
        CheckpointFault::NotCheckpoint => "the note is not a checkpoint",
        CheckpointFault::OtherLog => "the checkpoint belongs to another log than its key",
    };
    let cure = "use the checkpoint and the key exactly as the council published them";

    explain(cause, cure)
}

fn drand(awaited: u64, fault: DrandFault) -> Explanation {
    let cause = match fault {
        DrandFault::Malformed => {
            "this is not a drand round: JSON with `round` and `signature`".to_owned()
        }
        DrandFault::OtherRound { found } => {
            format!("this is round {found}, but round {awaited} is awaited")
        }
        DrandFault::WrongSignature => {
            format!("the signature is not that of drand quicknet round {awaited}")
        }
    };
    let cure = format!("fetch /{CHAIN}/public/{awaited} from any drand relay");

    explain(cause, cure)
}
