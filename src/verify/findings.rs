//! What a successful check has shown, what it has not, and whom one must still trust.

mod volunteers;
mod witnessing;

use serde::Serialize;

pub use witnessing::{JudgedDraw, Timing, Witnessing};

use super::pins::Pins;
use super::steering::{Raise, Steering, SteeringNotice};
use crate::assembly::day::Day;
use crate::assembly::event::{Event, Randomness};
use crate::assembly::member::Member;
use crate::assembly::records::Record;
use crate::assembly::sealed::Answers;
use crate::assembly::settings::Entropy;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{Notice, Timeline};
use crate::convert::Convert;
use crate::error::Result;
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::{Hash, Outcome, Source};
use crate::numbering::{TermId, Time, WaveNumber};
use crate::population::Value;
use crate::steps::Occasion;

/// `wording` makes a `Verdict` of these.
pub struct Findings {
    pub assembly: String,
    pub subject: Subject,
    /// The key that signed.
    pub key: String,
    /// Whether that key was pinned.
    pub key_confirmed: bool,
    pub log_size: u64,
    pub root: Hash,
    pub checked: Vec<Checked>,
    pub not_checked: Vec<NotChecked>,
    pub trust: Vec<Trusted>,
    /// What the public log shows.
    pub notices: Vec<Notice>,
    /// What only the sealed lines or a receipt show.
    pub sealed_notices: Vec<SealedNotice>,
    pub on_record: Vec<OnRecord>,
    pub panels: Vec<Repeated>,
    pub witnessing: Witnessing,
}

/// What was verified.
#[derive(Clone, Copy)]
pub enum Subject {
    PublicBundle,
    AuditorsBundle,
    Receipt,
}

pub enum Checked {
    PinnedKey,
    Signature {
        entries: u64,
    },
    OnlyAppended,
    /// By a quorum of the reader's witnesses.
    Cosigned {
        entries: u64,
    },
    Order {
        cycles: u64,
        terms: u64,
    },
    Secrets {
        revealed: u64,
    },
    DrandRounds {
        rounds: u64,
    },
    Registers,
    Steering,
    Draws {
        plans: u64,
        panels: u64,
        waves: u32,
        substitutions: u32,
    },
    InRegister {
        id: String,
        occasion: Occasion,
        values: Vec<Value>,
    },
    RegisterLogged,
    Born(Day),
    /// The picks of so many terms from volunteers.
    Tickets {
        terms: u64,
    },
    /// Their letters, quotas, lists and certificates.
    Lotteries {
        mailings: u32,
        pools: u64,
    },
    Registered {
        id: String,
        term: TermId,
        answers: Answers,
    },
    /// What was recorded for the `nth` person with this id, as it stood at `time`.
    Recorded {
        id: String,
        nth: u64,
        term: TermId,
        record: Record,
        time: Time,
    },
    RecordStands {
        until: Time,
        open_wave: Option<WaveNumber>,
    },
    ReceiptInBundle,
    InPool {
        volunteers: u64,
    },
}

pub enum NotChecked {
    Key,
    OnlyHistory,
    /// The log names witnesses, and the reader none.
    Witnesses,
    /// With the entries that name a ceremony or give its outcome.
    Ceremonies(Vec<Event>),
    Draws,
    Uncounted {
        entries: u64,
    },
    Pseudonyms,
    RestOfLog,
    /// That quotas gave way no further than they had to.
    LeastGivingWay,
    Pool,
    PoolNotClosed,
    RecordStands,
    SeatsFollowRecords,
}

pub enum Trusted {
    DaemonsClock,
    /// Those whose keys the reader gave.
    Witnesses,
    DrandMembers,
    CeremonyWitnesses,
    Operator,
    CouncilForRegisterAndReplies,
    CouncilForOtherRows,
    CouncilAndVolunteersForAnswers,
    /// With the name that the settings give it.
    Authority(String),
}

/// What honest years have too. It is counted, and needs no explanation.
pub enum OnRecord {
    Public(Notice),
    /// Rows left the register or were barred, and later came back.
    Comebacks {
        rows: u64,
    },
    GreatestRaise(Raise),
}

pub enum SealedNotice {
    Steering(SteeringNotice),
    ReceiptNotEligible,
    /// A term's list is further from its certificate's bounds than rounding explains. The figures
    /// count tickets.
    UnevenList {
        term: TermId,
        lowest_gap: u32,
        highest_gap: u32,
    },
    CouncilQuotasMissed {
        term: TermId,
        seats: u32,
    },
    /// Volunteers who are on no ticket, with no proof that they could not be.
    ShutOut {
        term: TermId,
        people: usize,
    },
}

/// One panel as the verifier drew it again.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Repeated {
    /// From 1.
    pub cycle: u32,
    /// From 1.
    pub term: u32,
    /// The pseudonyms of those drawn, by seat.
    pub drawn: Vec<String>,
    /// Those of the seats' present holders; `None` where a seat is vacant.
    pub seated: Vec<Option<String>>,
}

impl Findings {
    pub(super) fn of_public_log(timeline: &Timeline, pins: &Pins) -> Result<Self> {
        let mut findings = Self::of_log(Subject::PublicBundle, timeline, pins)?;
        findings.not_checked.push(NotChecked::Draws);

        let entries = timeline.uncounted_entries;
        if entries > 0 {
            findings.not_checked.push(NotChecked::Uncounted { entries });
        }
        Ok(findings)
    }

    pub(super) fn of_replay(assembly: &Assembly, steering: Steering, pins: &Pins) -> Result<Self> {
        let mut findings = Self::of_log(Subject::AuditorsBundle, &assembly.timeline, pins)?;

        let plans = assembly.cycles.iter().filter(|cycle| cycle.plan.is_some());
        let terms = &assembly.timeline.terms;
        findings.checked.push(Checked::Registers);
        findings.checked.push(Checked::Draws {
            plans: plans.count().to_u64(),
            panels: terms.len().to_u64(),
            waves: terms.iter().map(|term| term.waves).sum(),
            substitutions: terms.iter().map(|term| term.substitutions).sum(),
        });
        findings.not_checked.push(NotChecked::Pseudonyms);

        let notices = steering.notices.into_iter().map(SealedNotice::Steering);
        findings.sealed_notices.extend(notices);
        findings.checked.push(Checked::Steering);
        findings
            .on_record
            .extend(steering.raise.map(OnRecord::GreatestRaise));

        let rows = assembly.register.comebacks();
        if rows > 0 {
            findings.on_record.push(OnRecord::Comebacks { rows });
        }

        findings.add_lotteries(assembly);
        findings.panels = repeated_panels(assembly);
        Ok(findings)
    }

    /// For a receipt that was looked up in a bundle.
    pub(super) fn take_notices_of(&mut self, bundle: Self) {
        self.notices = bundle.notices;
        self.sealed_notices.extend(bundle.sealed_notices);
        self.on_record = bundle.on_record;
    }

    pub(super) fn of_signed_receipt(key: &str, checkpoint: &Checkpoint, pins: &Pins) -> Self {
        // An origin reads `allot/NAME/KEY`.
        let origin = &checkpoint.origin;
        let assembly = origin.split('/').nth(1).unwrap_or(origin);
        Self::signed(
            Subject::Receipt,
            assembly,
            key,
            checkpoint.size,
            checkpoint.root,
            pins,
        )
    }

    /// What any file shows whose checkpoint is signed.
    fn signed(
        subject: Subject,
        assembly: &str,
        key: &str,
        log_size: u64,
        root: Hash,
        pins: &Pins,
    ) -> Self {
        let mut findings = Self {
            assembly: assembly.to_owned(),
            subject,
            key: key.to_owned(),
            key_confirmed: pins.key.is_some(),
            log_size,
            root,
            checked: Vec::new(),
            not_checked: Vec::new(),
            trust: Vec::new(),
            notices: Vec::new(),
            sealed_notices: Vec::new(),
            on_record: Vec::new(),
            panels: Vec::new(),
            witnessing: Witnessing::default(),
        };

        if findings.key_confirmed {
            findings.checked.push(Checked::PinnedKey);
        } else {
            findings.not_checked.push(NotChecked::Key);
        }
        findings
    }

    /// What both kinds of bundle show.
    fn of_log(subject: Subject, timeline: &Timeline, pins: &Pins) -> Result<Self> {
        let entries = timeline.tree.size();
        let root = timeline.tree.root()?;
        let mut findings =
            Self::signed(subject, timeline.name(), &timeline.key, entries, root, pins);

        findings.checked.push(Checked::Signature { entries });
        if pins.since.is_empty() {
            findings.not_checked.push(NotChecked::OnlyHistory);
        } else {
            findings.checked.push(Checked::OnlyAppended);
        }
        findings.checked.push(Checked::Order {
            cycles: timeline.cycles.len().to_u64(),
            terms: timeline.terms.len().to_u64(),
        });

        findings.add_randomness(timeline);
        findings.trust.push(Trusted::CouncilForRegisterAndReplies);
        findings.add_recruitments(timeline);

        let remarks = timeline.remarks();
        findings.notices = remarks.notices;
        findings.on_record = Vec::from_iter(remarks.on_record.into_iter().map(OnRecord::Public));
        Ok(findings)
    }

    fn add_randomness(&mut self, timeline: &Timeline) {
        let events = || timeline.log.iter().map(|logged| &logged.entry.event);

        let revealed = timeline.secrets_revealed;
        if revealed > 0 {
            self.checked.push(Checked::Secrets { revealed });
        }

        let rounds = events().filter(is_from_drand).count().to_u64();
        if rounds > 0 {
            self.checked.push(Checked::DrandRounds { rounds });
        }

        if timeline.uses(Entropy::Drand) || timeline.uses(Entropy::Ceremony) {
            self.trust.push(Trusted::DaemonsClock);
        }
        if timeline.uses(Entropy::Drand) {
            self.trust.push(Trusted::DrandMembers);
        }
        if timeline.uses(Entropy::Ceremony) {
            let ceremonial = events().filter(is_ceremonial).cloned();
            self.not_checked
                .push(NotChecked::Ceremonies(ceremonial.collect()));
            self.trust.push(Trusted::CeremonyWitnesses);
        }
        if timeline.uses(Entropy::Local) {
            self.trust.push(Trusted::Operator);
        }
    }
}

fn repeated_panels(assembly: &Assembly) -> Vec<Repeated> {
    let pseudonym = |member: Member| assembly.register.pseudonym(member.row).to_string();

    let terms = assembly.timeline.terms.iter().zip(&assembly.terms);
    terms
        .map(|(public, term)| Repeated {
            cycle: public.id.cycle.0,
            term: public.id.term.0,
            drawn: term.drawn.iter().copied().map(pseudonym).collect(),
            seated: term
                .seated
                .iter()
                .map(|holder| holder.map(pseudonym))
                .collect(),
        })
        .collect()
}

fn is_ceremonial(event: &&Event) -> bool {
    matches!(
        event.randomness(),
        Some(
            Randomness::Named(Source::Ceremony { .. }) | Randomness::Entered(Outcome::Ceremony(_))
        )
    )
}

fn is_from_drand(event: &&Event) -> bool {
    matches!(
        event.randomness(),
        Some(Randomness::Entered(Outcome::Drand(_)))
    )
}
