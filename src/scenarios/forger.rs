//! A dishonest operator, who holds the signing key and rewrites history with it.

use serde_json::{Value, json};

use super::assert_contains;
use super::disk::{
    Disk, accept_all, announce, bundle, close_wave, commit, enroll, invite, resolve, submit,
    substitute, verify,
};
use super::town::settings;
use crate::assembly::command::Command;
use crate::assembly::member::DepartureReason;
use crate::assembly::timeline::Timeline;
use crate::error::Result;
use crate::ledger::tree::{Tree, leaf_hash};
use crate::ledger::{Hash, Sealer, Source};
use crate::store::StoredAssembly;
use crate::verify::bundle::{BundleHeader, BundleKind};

pub const PEOPLE: u32 = 14;

/// One entry of an auditor's bundle, as JSON.
#[derive(Clone)]
pub struct Step {
    pub entry: Value,
    /// Its sealed lines, of which the first is the salt.
    pub sealed: Vec<Value>,
}

/// A change to a whole log.
pub type Forgery = fn(&mut Vec<Step>);

pub struct Forger {
    /// The honest assembly.
    pub stored: StoredAssembly,
    _disk: Disk,
}

impl Forger {
    /// With two terms of two seats, and [`PEOPLE`] enrolled in entry 1.
    pub fn new(more_settings: &str) -> Self {
        let disk = Disk::empty();
        let lines = format!("panel_size = 2\nterms = 2\n{more_settings}");
        let stored = disk.create(settings(&lines));
        enroll(&stored, 1..=PEOPLE).unwrap();

        Self::of(disk, stored)
    }

    pub fn of(disk: Disk, stored: StoredAssembly) -> Self {
        Self {
            stored,
            _disk: disk,
        }
    }

    /// The entries are: 2 committed, 3 planned, 4 and 6 announced, 5 and 7 released, 8 revealed,
    /// 9 invited, 10 replied, 11 closed, 12 substituted.
    pub fn after_a_cycle() -> Self {
        let forger = Self::new("");
        hold_cycle(&forger.stored).unwrap();
        forger
    }

    pub fn honest_bundle(&self, kind: BundleKind) -> Vec<u8> {
        bundle(&self.stored, kind)
    }

    pub fn honest_steps(&self) -> Vec<Step> {
        let mut steps: Vec<Step> = Vec::new();
        for (value, _) in self.honest_lines() {
            if value.get("index").is_some() {
                steps.push(Step {
                    entry: value,
                    sealed: Vec::new(),
                });
            } else {
                steps.last_mut().unwrap().sealed.push(value);
            }
        }
        steps
    }

    /// Each line of the auditor's bundle after the header, both parsed and as it is written.
    fn honest_lines(&self) -> Vec<(Value, String)> {
        let text = String::from_utf8(self.honest_bundle(BundleKind::Auditor)).unwrap();
        text.lines()
            .skip(1)
            .map(|line| (serde_json::from_str(line).unwrap(), line.to_owned()))
            .collect()
    }

    /// A bundle of the changed log, in which every index, link, seal and signature is made to fit.
    pub fn forged_bundle(&self, kind: BundleKind, forge: impl FnOnce(&mut Vec<Step>)) -> Vec<u8> {
        let mut steps = self.honest_steps();
        forge(&mut steps);

        // Lines that need no change keep their bytes, and so their hashes.
        let honest_lines = self.honest_lines();
        let spell = |value: &Value| match honest_lines.iter().find(|(honest, _)| honest == value) {
            Some((_, line)) => line.clone(),
            None => value.to_string(),
        };

        let mut tree = Tree::default();
        let mut settings_entry = None;
        let mut lines = Vec::new();
        for Step { mut entry, sealed } in steps {
            let sealed: Vec<_> = sealed.iter().map(spell).collect();
            entry["index"] = json!(tree.size());
            entry["previous"] = json!(tree.root().unwrap());
            entry["sealed"] = seal(&sealed);
            if let Some(link) = entry.pointer_mut("/event/committed/settings") {
                *link = json!(settings_entry);
            }

            let line = spell(&entry);
            let hash = leaf_hash(line.as_bytes());
            settings_entry.get_or_insert(hash);
            tree.append(hash).unwrap();

            lines.push(line);
            if kind == BundleKind::Auditor {
                lines.extend(sealed);
            }
        }
        self.signed(kind, tree, &lines)
    }

    fn signed(&self, kind: BundleKind, tree: Tree, lines: &[String]) -> Vec<u8> {
        let mut timeline = Timeline::clone(&self.stored.timeline());
        timeline.tree = tree;
        let checkpoint = self.stored.checkpoint(&timeline).unwrap();

        let mut bundle = BundleHeader::line(kind, checkpoint);
        bundle.push(b'\n');
        for line in lines {
            bundle.extend(line.as_bytes());
            bundle.push(b'\n');
        }
        bundle
    }

    /// The verifier refuses the forged bundle, and its cause has these words.
    #[track_caller]
    pub fn assert_caught(&self, kind: BundleKind, says: &str, forge: impl FnOnce(&mut Vec<Step>)) {
        let refusal = verify(&self.forged_bundle(kind, forge)).unwrap_err();
        assert_contains(&refusal.cause(), says);
    }
}

fn hold_cycle(stored: &StoredAssembly) -> Result<()> {
    commit(stored, Source::Local)?;
    resolve(stored, Hash([2; 32]))?;
    for term in [1, 2] {
        announce(stored, term)?;
        resolve(stored, Hash([3; 32]))?;
    }
    submit(stored, Command::Reveal)?;

    invite(stored, 3)?;
    accept_all(stored)?;
    close_wave(stored)?;
    substitute(stored, 1, DepartureReason::Moved)
}

fn seal(lines: &[String]) -> Value {
    let mut sealer = Sealer::default();
    for line in lines {
        sealer.add(line.as_bytes());
    }
    json!(sealer.finish())
}
