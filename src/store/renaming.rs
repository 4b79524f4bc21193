//! Records that extracts have another name for a column or a value.

use std::collections::BTreeSet;

use super::Act;
use super::enrolling::EnrollOptions;
use super::writer::Writer;
use crate::assembly::command::Command;
use crate::assembly::register::{Fields, Mode, Register, fill_absent};
use crate::assembly::renaming::Renaming;
use crate::assembly::sealed::SealedLine;
use crate::assembly::settings::{feature_key, quota_key};
use crate::assembly::state::Assembly;
use crate::assembly::volunteering::NamedValue;
use crate::convert::Convert;
use crate::error::Result;
use crate::error::extract::RenamingRefusal;
use crate::population::text::fold;

/// What a renaming did, or would do.
pub struct RenamingSummary {
    /// The rows that have another value for it.
    pub rows: u64,
    /// Old values that nobody has had.
    pub unknown: Vec<String>,
    /// After an undoing: the settings' keys that name a value which has lost people by it.
    pub keys_to_review: Vec<String>,
}

impl Writer<'_> {
    pub fn rename(
        &mut self,
        act: &Act<'_>,
        renaming: &Renaming,
        dry_run: bool,
    ) -> Result<RenamingSummary> {
        let state = self.stored.state();
        let lines = vec![SealedLine::Renamed(renaming.clone())];
        let index = state.timeline.tree.size();
        let mut renamed = Register::clone(&state.register);
        let turnover = renamed.apply(index, lines.clone())?;
        let undone = Undone::between(&state.register, &renamed, renaming);
        drop(renamed);
        let unknown = self.check_known(renaming)?;

        // The account has its say only when the entry is applied.
        let trial = Command::Enroll(turnover, lines.clone());
        state.try_out([trial], self.time(act.time))?;
        if renaming.to.is_some() {
            let old_keys = renaming.values.iter().map(|value| fold(value)).collect();
            let keys = keys_naming(&state, &renaming.column, &old_keys);
            if !keys.is_empty() {
                return Err(RenamingRefusal::NamedInSettings { keys }.into());
            }
        }

        let keys_to_review = keys_naming(&state, &renaming.column, &undone.new_keys);
        let restored = self.people_to_restore(&renaming.column, &undone.old_keys)?;
        let rows = turnover.changed + restored.len().to_u64();
        drop(state);

        if !dry_run {
            self.change_without_people(act, turnover, lines)?;
        }
        if !dry_run && !restored.is_empty() {
            let options = EnrollOptions::plain(Mode::Update);
            self.enroll(
                act.actor,
                || act.time,
                &options,
                restored.into_iter().map(Ok),
            )?;
        }
        Ok(RenamingSummary {
            rows,
            unknown,
            keys_to_review,
        })
    }

    /// Catches slips of the pen, and gives the old values that may be such.
    fn check_known(&self, Renaming { column, values, to }: &Renaming) -> Result<Vec<String>> {
        let state = self.stored.state();
        let Some(to) = to else {
            return Ok(Vec::new());
        };

        if values.is_empty() {
            self.check_columns(column, to)?;
            return Ok(Vec::new());
        }

        let known = state.known_values(column);
        let is_unknown = |value: &&String| !known.contains(&fold(value));
        let unknown: Vec<String> = values.iter().filter(is_unknown).cloned().collect();
        match unknown.first() {
            Some(value) if unknown.len() == values.len() && is_unknown(&to) => {
                let value = value.clone();
                Err(RenamingRefusal::UnknownValue { value }.into())
            }
            _ => Ok(unknown),
        }
    }

    /// The register must have had the old column, and never beside the new one.
    fn check_columns(&self, old: &str, new: &str) -> Result<()> {
        let state = self.stored.state();
        let synonyms = &state.register.names().columns;

        let mut has_both = false;
        let present = state.register.present_at(state.register.moment());
        let first_row = present.map(|record| record.row).take(1);
        let stored = self.stored.identities(&state, first_row, |_, identity| {
            let fields = identity.map(|identity| identity.fields).unwrap_or_default();
            let has = |name| fields.keys().any(|column| synonyms.are_one(column, name));
            has_both = has(old) && has(new);
            Ok(())
        })?;
        if has_both {
            return Err(RenamingRefusal::OtherColumn((old.into(), new.into())).into());
        }

        let settings = &state.timeline.settings;
        let others = stored.iter().chain(&settings.id_column).map(String::as_str);
        if !others
            .chain(settings.columns())
            .any(|known| synonyms.are_one(known, old))
        {
            return Err(RenamingRefusal::UnknownColumn { column: old.into() }.into());
        }
        Ok(())
    }

    /// Those whose stored fields still have one of these values.
    fn people_to_restore(
        &self,
        column: &str,
        keys: &BTreeSet<String>,
    ) -> Result<Vec<(String, Fields)>> {
        let mut people = Vec::new();
        if keys.is_empty() {
            return Ok(people);
        }

        let state = self.stored.state();
        let register = &state.register;
        let is_old = |(name, cell): (&String, &String)| {
            keys.contains(&fold(cell)) && register.names().columns.are_one(name, column)
        };

        let columns = state.timeline.settings.columns();
        let rows = register
            .present_at(register.moment())
            .map(|record| record.row);
        self.stored.identities(&state, rows, |_, identity| {
            if let Some(mut identity) = identity.filter(|found| found.fields.iter().any(is_old)) {
                fill_absent(&mut identity.fields, &columns);
                people.push((identity.id, identity.fields));
            }
            Ok(())
        })?;
        Ok(people)
    }
}

/// The values that an undoing parts, by key.
#[derive(Default)]
struct Undone {
    /// Those that it names, and those that had been renamed to them before.
    old_keys: BTreeSet<String>,
    /// Those that stood for them.
    new_keys: BTreeSet<String>,
}

impl Undone {
    fn between(before: &Register, after: &Register, renaming: &Renaming) -> Self {
        let mut undone = Self::default();
        if renaming.to.is_some() || renaming.values.is_empty() {
            return undone;
        }

        let remaining = after.names().replacements(&renaming.column);
        for (old_key, replacement) in before.names().replacements(&renaming.column) {
            if remaining.get(&old_key) != Some(&replacement) {
                undone.old_keys.insert(old_key);
                undone.new_keys.insert(replacement.key);
            }
        }
        undone
    }
}

/// The keys of the `shares` and the quotas that name one of these values.
///
/// They are the council's decisions, and a merger may change what they mean. So no renaming does.
fn keys_naming(state: &Assembly, column: &str, values: &BTreeSet<String>) -> Vec<String> {
    let feature = state.register.category_at(column, state.register.moment());
    let (Some(rules), Some(feature)) = (&state.timeline.settings.volunteers, feature) else {
        return Vec::new();
    };
    let is_named = |value: &NamedValue| values.contains(&value.key);

    let mut keys = Vec::new();
    let mut shares = rules
        .features
        .get(feature)
        .into_iter()
        .flat_map(|own| &own.shares);
    if shares.any(|share| is_named(&share.value)) {
        keys.push(format!("{}.shares", feature_key(feature)));
    }
    for (index, quota) in rules.quotas.iter().enumerate() {
        let mut conditions = quota.conditions.iter();
        if conditions.any(|(other, value)| *other == feature && is_named(value)) {
            keys.push(quota_key(index));
        }
    }
    keys
}
