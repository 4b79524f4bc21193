//! A verifier's findings, in sentences.

use serde::Serialize;

use super::log::summary;
use super::records::{recorded, still_stands};
use super::recruiting::{council_quotas_missed, registration};
use super::steering;
use super::summary::three_lines;
use super::witnessed::Witnessed;
use crate::convert::Convert;
use crate::numerals::count;
use crate::population::Value;
use crate::verify::findings::{Checked, NotChecked, OnRecord, SealedNotice, Subject, Trusted};
use crate::verify::{Findings, Repeated};

/// The result of a check that passed. Its sentences are for people, and may be reworded.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Verdict {
    /// Three lines that can be quoted: what was verified, whether the draws were fixed in time, and
    /// whether anything needs an explanation.
    pub summary: Vec<String>,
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
    /// What needs an explanation: signs of steering, abandoned draws, forks and the like.
    pub notices: Vec<String>,
    /// Ordinary corrections and changes, counted.
    pub on_record: Vec<String>,
    /// From an auditor's bundle, to compare with the panels that the council made known.
    pub panels: Vec<Repeated>,
    /// Whether each draw was witnessed before its randomness existed.
    pub witnessed: Witnessed,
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
        let witnessed = Witnessed::of(&findings.witnessing);
        let notices = Vec::from_iter(
            public_notices
                .chain(sealed_notices)
                .chain(witnessed.notice()),
        );

        Self {
            summary: three_lines(&findings, notices.len()),
            assembly: findings.assembly,
            kind,
            key: findings.key,
            key_confirmed: findings.key_confirmed,
            log_size: findings.log_size,
            root: findings.root.to_string(),
            checked: findings.checked.iter().map(checked).collect(),
            not_checked: findings.not_checked.iter().map(not_checked).collect(),
            trust: findings.trust.iter().map(trusted).collect(),
            notices,
            on_record: findings.on_record.iter().map(on_record).collect(),
            panels: findings.panels,
            witnessed,
        }
    }
}

#[expect(clippy::too_many_lines, reason = "one arm for each finding")]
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
        Checked::Cosigned { entries } => format!(
            "A quorum of your witnesses cosigned the log's first {}, and would refuse any other \
             history but a recorded restore that keeps every draw and wave.",
            count(*entries, "entry", "entries")
        ),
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
        Checked::Steering => {
            "Changes of the register, of pools and of call lists were searched for \
             signs of steering."
                .into()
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
        Checked::Tickets { terms } => format!(
            "In {} from volunteers, the list of tickets was sealed before the public value, and \
             the ticket is the one that this value picks.",
            count(*terms, "term", "terms")
        ),
        Checked::Lotteries { mailings, pools } => format!(
            "{} drawn again. For {}, the quotas were derived again, and every ticket and the \
             certificate were checked by counting.",
            count(*mailings, "mailing was", "mailings were"),
            count(*pools, "pool", "pools")
        ),
        Checked::Registered { id, term, answers } => registration(id, *term, answers),
        Checked::Recorded {
            id,
            nth,
            term,
            record,
            time,
        } => recorded(id, *nth, *term, record, *time),
        Checked::RecordStands { until, open_wave } => still_stands(*until, *open_wave),
        Checked::ReceiptInBundle => {
            "The bundle verifies, and continues the log that the receipt is from.".into()
        }
        Checked::InPool { volunteers } => format!(
            "These very answers were among the {} of the pool when it closed.",
            count(*volunteers, "volunteer", "volunteers")
        ),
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
        NotChecked::Witnesses => {
            "That any draw was witnessed. Keys that only the log names prove nothing, since \
             anybody can make one: give keys that you have from the witnesses with --witness."
        }
        NotChecked::Ceremonies(events) => {
            let story: Vec<String> = events.iter().map(summary).collect();
            return format!(
                "That each ceremony's outcome is the true one. Compare with the public record: {}",
                story.join(" ")
            );
        }
        NotChecked::Uncounted { entries } => {
            return format!(
                "Households, silence and who was left on the call lists, at {} from before the log \
                 counted them.",
                count(*entries, "step", "steps")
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
        NotChecked::LeastGivingWay => {
            "That quotas gave way no further than they had to: only a search could show it. No \
             ticket of any list does better."
        }
        NotChecked::Pool => {
            "That these answers were in the pool: once it has closed, give the council's public \
             bundle with --bundle."
        }
        NotChecked::RecordStands => {
            "That this record still stands: give the council's latest public bundle with --bundle."
        }
        NotChecked::SeatsFollowRecords => {
            "That the seats were given by this very record: an auditor's replay checks that."
        }
        NotChecked::PoolNotClosed => {
            "That these answers are in the pool: by this bundle, it has not closed."
        }
    };
    sentence.to_owned()
}

fn trusted(trusted: &Trusted) -> String {
    let sentence = match trusted {
        Trusted::DaemonsClock => {
            "The daemon's clock, unless somebody saw each commitment's and announcement's \
             checkpoint, and each change of the register since, before its value came out."
        }
        Trusted::Witnesses => {
            "The witnesses whose keys you gave, not to have a quorum among them that signs a false \
             time or two histories."
        }
        Trusted::DrandMembers => {
            "The members of drand's League of Entropy, not to collude with the operator."
        }
        Trusted::CeremonyWitnesses => "Those who watched each ceremony.",
        Trusted::Operator => {
            "The operator, not to have tried several draws: the randomness was local."
        }
        Trusted::CouncilForRegisterAndReplies => {
            "The council, for the register being true and complete, and for recording replies and \
             departures as they came."
        }
        Trusted::CouncilForOtherRows => "The council, for everybody else's entries.",
        Trusted::CouncilAndVolunteersForAnswers => {
            "Volunteers, for describing themselves truly, and the council, for inventing no \
             registration. Each volunteer can check their own with their receipt."
        }
        Trusted::Authority(name) => {
            return format!(
                "{name:?}, for drawing the letters by lot: the log has only its codes."
            );
        }
    };
    sentence.to_owned()
}

fn on_record(record: &OnRecord) -> String {
    match record {
        OnRecord::Public(notice) => notice.to_string(),
        OnRecord::Comebacks { rows } => format!("In all, {}.", steering::comebacks(*rows)),
        OnRecord::GreatestRaise(raise) => format!(
            "The greatest difference between neighbouring registers: {}.",
            steering::raised(*raise)
        ),
    }
}

fn sealed_notice(notice: &SealedNotice) -> String {
    match notice {
        SealedNotice::Steering(notice) => steering::sealed(*notice),
        SealedNotice::ReceiptNotEligible => {
            "The register marked this entry as not eligible.".into()
        }
        SealedNotice::UnevenList {
            term,
            lowest_gap,
            highest_gap,
        } => format!(
            "The list of term {} of cycle {} is not proved the fairest: its lowest chance is {} \
             short of the certificate's bound, and its highest {} over.",
            term.term,
            term.cycle,
            count(*lowest_gap, "ticket", "tickets"),
            count(*highest_gap, "ticket", "tickets")
        ),
        SealedNotice::CouncilQuotasMissed { term, seats } => council_quotas_missed(*term, *seats),
        SealedNotice::ShutOut { term, people } => format!(
            "In term {} of cycle {}, {} on no ticket, and only the daemon's search says that no \
             panel could have had them.",
            term.term,
            term.cycle,
            count(people.to_u64(), "volunteer is", "volunteers are")
        ),
    }
}
