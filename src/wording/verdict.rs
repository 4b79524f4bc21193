//! A verifier's findings, in sentences.

use serde::Serialize;

use super::log::summary;
use crate::numerals::count;
use crate::population::Value;
use crate::verify::findings::{Checked, NotChecked, SealedNotice, Subject, Trusted};
use crate::verify::{Findings, Repeated};

/// The result of a check that passed. Its sentences are for people, and may be reworded.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// The assembly's name.
    pub assembly: String,
    /// `public`, `auditor` or `receipt`.
    pub kind: &'static str,
    /// The key that signed.
    pub key: String,
    /// Whether that key was pinned.
    pub key_confirmed: bool,
    /// The entries that the signature covers.
    pub log_size: u64,
    /// Their Merkle root, in hex.
    pub root: String,
    /// What was checked.
    pub checked: Vec<String>,
    /// What could not be.
    pub not_checked: Vec<String>,
    /// Whom one still has to trust.
    pub trust: Vec<String>,
    /// Abandoned draws, forks and the like.
    pub notices: Vec<String>,
    /// From an auditor's bundle, to compare with the panels that the council made known.
    pub panels: Vec<Repeated>,
}

impl Verdict {
    pub(crate) fn of(findings: Findings) -> Self {
        let kind = match findings.subject {
            Subject::PublicBundle => "public",
            Subject::AuditorsBundle => "auditor",
            Subject::Receipt => "receipt",
        };
        let public_notices = findings.notices.iter().map(ToString::to_string);
        let sealed_notices = findings.sealed_notices.iter().map(sealed_notice);

        Self {
            assembly: findings.assembly,
            kind,
            key: findings.key,
            key_confirmed: findings.key_confirmed,
            log_size: findings.log_size,
            root: findings.root.to_string(),
            checked: findings.checked.iter().map(checked).collect(),
            not_checked: findings.not_checked.iter().map(not_checked).collect(),
            trust: findings.trust.iter().map(trusted).collect(),
            notices: public_notices.chain(sealed_notices).collect(),
            panels: findings.panels,
        }
    }
}

fn checked(checked: &Checked) -> String {
    match checked {
        Checked::PinnedKey => "The signer is the key that you gave.".into(),
        Checked::Signature { entries } => format!(
            "The log's {} exactly what its key signed.",
            count(*entries, "entry is", "entries are")
        ),
        Checked::OnlyAppended => {
            "History was only appended to since the earlier checkpoint.".into()
        }
        Checked::Order { cycles, terms } => format!(
            "{} and {} came in order, none twice, each announced before it was drawn.",
            count(*cycles, "cycle", "cycles"),
            count(*terms, "term", "terms")
        ),
        Checked::Secrets { revealed } => format!(
            "{} the committed hash.",
            count(
                *revealed,
                "revealed secret matches",
                "revealed secrets match"
            )
        ),
        Checked::DrandRounds { rounds } => format!(
            "{} the beacon's signature, and came after the entry that named it.",
            count(*rounds, "drand round bears", "drand rounds bear")
        ),
        Checked::Registers => {
            "Each commitment and announcement matches the register of its day.".into()
        }
        Checked::Draws {
            plans,
            panels,
            waves,
            substitutions,
        } => format!(
            "Repeated bit for bit: {}, {}, {} of invitations and {}.",
            count(*plans, "plan", "plans"),
            count(*panels, "panel", "panels"),
            count(*waves, "wave", "waves"),
            count(*substitutions, "substitution", "substitutions")
        ),
        Checked::InRegister {
            id,
            occasion,
            values,
        } => {
            let values: Vec<String> = values.iter().map(value).collect();
            let values = values.join("; ");
            format!("The id {id:?} is in the register {occasion}, as: {values}.")
        }
        Checked::RegisterLogged => "That register's root is in the signed log.".into(),
        Checked::Born(day) => format!("The date of birth on record is {day}."),
    }
}

fn value(value: &Value) -> String {
    match value {
        Value::Missing => "missing".into(),
        Value::Category { label, .. } => label.clone(),
        Value::Number(number) => number.to_string(),
        Value::Place {
            latitude,
            longitude,
        } => format!("{latitude} {longitude}"),
    }
}

fn not_checked(not_checked: &NotChecked) -> String {
    let sentence = match not_checked {
        NotChecked::Key => {
            "The key is unconfirmed: anybody can make one. Give the council's published key with \
             --key."
        }
        NotChecked::OnlyHistory => {
            "That this is the only history: give a checkpoint that was published earlier with \
             --since."
        }
        NotChecked::Ceremonies(events) => {
            let story: Vec<String> = events.iter().map(summary).collect();
            return format!(
                "That each ceremony's outcome is the true one. Compare with the public record: {}",
                story.join(" ")
            );
        }
        NotChecked::Draws => {
            "That plans and panels follow from the register and the seed: that takes an auditor's \
             bundle."
        }
        NotChecked::Pseudonyms => {
            "Who the pseudonyms are: compare `--format json` here with `allot panel --pseudonyms`."
        }
        NotChecked::RestOfLog => {
            "The register at any other time, and the rest of the log: verify the council's bundle \
             with the same key."
        }
    };
    sentence.to_owned()
}

fn trusted(trusted: &Trusted) -> String {
    let sentence = match trusted {
        Trusted::DaemonsClock => {
            "The daemon's clock, unless somebody saw each commitment's and announcement's \
             checkpoint before its value came out."
        }
        Trusted::DrandMembers => {
            "The members of drand's League of Entropy, not to collude with the operator."
        }
        Trusted::CeremonyWitnesses => "The witnesses of each ceremony.",
        Trusted::Operator => {
            "The operator, not to have tried several draws: the randomness was local."
        }
        Trusted::CouncilForRegisterAndReplies => {
            "The council, for the register being true and complete, and for recording replies and \
             departures as they came."
        }
        Trusted::CouncilForOtherRows => "The council, for everybody else's entries.",
    };
    sentence.to_owned()
}

fn sealed_notice(notice: &SealedNotice) -> String {
    match notice {
        SealedNotice::Comebacks { rows } => format!(
            "{} the register or became ineligible, and later came back. Doing that on purpose can \
             steer a call list.",
            count(*rows, "row left", "rows left")
        ),
        SealedNotice::ReceiptNotEligible => {
            "The register marked this entry as not eligible.".into()
        }
    }
}
