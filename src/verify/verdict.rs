//! What a successful check has shown, what it has not, and whom one must still trust.

use serde::Serialize;

use super::Pins;
use crate::assembly::event::{Commitment, Event};
use crate::assembly::receipt::Receipt;
use crate::assembly::settings::Entropy;
use crate::assembly::state::Assembly;
use crate::assembly::timeline::{Timeline, summary};
use crate::error::Result;
use crate::ledger::checkpoint::Checkpoint;
use crate::ledger::{Outcome, Source};
use crate::numerals::count;
use crate::population::Value;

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

impl Verdict {
    fn signed(
        assembly: &str,
        kind: &'static str,
        key: &str,
        log_size: u64,
        root: String,
        pins: &Pins,
    ) -> Self {
        let key_confirmed = pins.key.is_some();
        let mut verdict = Self {
            assembly: assembly.into(),
            kind,
            key: key.into(),
            key_confirmed,
            log_size,
            root,
            ..Self::default()
        };
        if key_confirmed {
            verdict
                .checked
                .push("The signer is the key that you gave.".into());
        } else {
            verdict.not_checked.push(
                "The key is unconfirmed: anybody can make one. Give the council's published key with --key.".into(),
            );
        }
        verdict
    }

    pub(super) fn of_log(
        timeline: &Timeline,
        assembly: Option<&Assembly>,
        pins: &Pins,
    ) -> Result<Self> {
        let (kind, size) = (
            if assembly.is_some() {
                "auditor"
            } else {
                "public"
            },
            timeline.tree.size(),
        );
        let mut verdict = Self::signed(
            timeline.name(),
            kind,
            &timeline.key,
            size,
            timeline.tree.root()?.to_string(),
            pins,
        );
        verdict.checked.push(format!(
            "The log's {} exactly what its key signed.",
            count(size, "entry is", "entries are")
        ));
        if pins.since.is_empty() {
            verdict.not_checked.push(
                "That this is the only history: give a checkpoint that was published earlier with --since.".into(),
            );
        } else {
            verdict
                .checked
                .push("History was only appended to since the earlier checkpoint.".into());
        }
        verdict.checked.push(format!(
            "{} and {} came in order, none twice, each announced before it was drawn.",
            count(timeline.cycle_number(), "cycle", "cycles"),
            count(timeline.terms.len() as u64, "term", "terms")
        ));
        verdict.add_randomness(timeline);
        match assembly {
            Some(assembly) => verdict.add_replay(assembly),
            None => verdict.not_checked.push(
                "That plans and panels follow from the register and the seed: that takes an auditor's bundle.".into(),
            ),
        }
        verdict.trust.push("The council, for the register being true and complete, and for recording replies and departures as they came.".into());
        verdict.notices.splice(..0, timeline.notices());
        Ok(verdict)
    }

    fn add_randomness(&mut self, timeline: &Timeline) {
        let events = || timeline.log.iter().map(|logged| &logged.entry.event);
        let secrets = events()
            .filter(|event| matches!(event, Event::Revealed { .. }))
            .count() as u64;
        if secrets > 0 {
            self.checked.push(format!(
                "{} the committed hash.",
                count(secrets, "revealed secret matches", "revealed secrets match")
            ));
        }
        let from_drand = |event: &&Event| {
            matches!(
                event,
                Event::Planned {
                    outcome: Outcome::Drand(_),
                    ..
                } | Event::Released {
                    outcome: Outcome::Drand(_),
                    ..
                }
            )
        };
        let rounds = events().filter(from_drand).count() as u64;
        if rounds > 0 {
            self.checked.push(format!(
                "{} the beacon's signature, and came after the entry that named it.",
                count(rounds, "drand round bears", "drand rounds bear")
            ));
        }
        if timeline.uses(Entropy::Drand) || timeline.uses(Entropy::Ceremony) {
            self.trust.push("The daemon's clock, unless somebody saw each commitment's and announcement's checkpoint before its value came out.".into());
        }
        if timeline.uses(Entropy::Drand) {
            self.trust.push(
                "The members of drand's League of Entropy, not to collude with the operator."
                    .into(),
            );
        }
        if timeline.uses(Entropy::Ceremony) {
            let named = |source: &Source| matches!(source, Source::Ceremony { .. });
            let ceremonial = events().filter(|event| match event {
                Event::Committed(Commitment { source, .. }) | Event::Announced { source, .. } => {
                    named(source)
                }
                Event::Planned { outcome, .. } | Event::Released { outcome, .. } => {
                    matches!(outcome, Outcome::Ceremony(_))
                }
                _ => false,
            });
            let story: Vec<_> = ceremonial.map(summary).collect();
            self.not_checked.push(format!(
                "That each ceremony's outcome is the true one. Compare with the public record: {}",
                story.join(" ")
            ));
            self.trust.push("The witnesses of each ceremony.".into());
        }
        if timeline.uses(Entropy::Local) {
            self.trust.push(
                "The operator, not to have tried several draws: the randomness was local.".into(),
            );
        }
    }

    fn add_replay(&mut self, assembly: &Assembly) {
        let plans = assembly
            .cycles
            .iter()
            .filter(|cycle| cycle.plan.is_some())
            .count() as u64;
        let terms = &assembly.timeline.terms;
        self.checked
            .push("Each commitment and announcement matches the register of its day.".into());
        self.checked.push(format!(
            "Repeated bit for bit: {}, {}, {} of invitations and {}.",
            count(plans, "plan", "plans"),
            count(terms.len() as u64, "panel", "panels"),
            count(
                terms.iter().map(|term| term.waves).sum::<u32>(),
                "wave",
                "waves"
            ),
            count(
                terms.iter().map(|term| term.substitutions).sum::<u32>(),
                "substitution",
                "substitutions"
            )
        ));
        self.not_checked.push(
            "Who the pseudonyms are: compare `--format json` here with `allot panel --pseudonyms`."
                .into(),
        );
        if let rows @ 1.. = assembly.register.comebacks() {
            self.notices.push(format!("{} the register or became ineligible, and later came back. Doing that on purpose can steer a call list.", count(rows, "row left", "rows left")));
        }
        let name = |row: u32| assembly.register.pseudonym(row).to_string();
        let panels = terms
            .iter()
            .zip(&assembly.terms)
            .map(|(public, term)| Repeated {
                cycle: public.cycle,
                term: public.term,
                drawn: term.drawn.iter().map(|member| name(member.row)).collect(),
                seated: term
                    .seated
                    .iter()
                    .map(|holder| holder.map(|member| name(member.row)))
                    .collect(),
            });
        self.panels = panels.collect();
    }

    pub(super) fn of_receipt(
        receipt: &Receipt,
        occasion: &str,
        checkpoint: &Checkpoint,
        pins: &Pins,
    ) -> Self {
        let assembly = checkpoint
            .origin
            .split('/')
            .nth(1)
            .unwrap_or(&checkpoint.origin);
        let mut verdict = Self::signed(
            assembly,
            "receipt",
            &receipt.key,
            checkpoint.size,
            checkpoint.root.to_string(),
            pins,
        );
        let values = receipt.leaf.values.iter().map(|value| match value {
            Value::Missing => "missing".to_owned(),
            Value::Category { label, .. } => label.clone(),
            Value::Number(number) => number.to_string(),
            Value::Place {
                latitude,
                longitude,
            } => format!("{latitude} {longitude}"),
        });
        let values = values.collect::<Vec<_>>().join("; ");
        verdict.checked.push(format!(
            "The id {:?} is in the register {occasion}, as: {values}.",
            receipt.id
        ));
        verdict
            .checked
            .push("That register's root is in the signed log.".into());
        if receipt.leaf.barred || receipt.leaf.count == 0 {
            verdict
                .notices
                .push("The register marked this entry as not eligible.".into());
        }
        if receipt.leaf.born.0 != 0 {
            verdict.checked.push(format!(
                "The date of birth on record is {}.",
                receipt.leaf.born
            ));
        }
        verdict.not_checked.push(
            "The register at any other time, and the rest of the log: verify the council's bundle with the same key."
                .into(),
        );
        verdict
            .trust
            .push("The council, for everybody else's entries.".into());
        verdict
    }
}
