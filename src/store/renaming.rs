//! Records that extracts have another name for a column or a value.

use super::Act;
use super::enrolling::EnrollOptions;
use super::writer::Writer;
use crate::assembly::command::Command;
use crate::assembly::register::{Fields, Mode, Register, fill_absent};
use crate::assembly::renaming::Renaming;
use crate::assembly::sealed::SealedLine;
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
        let turnover = Register::clone(&state.register).apply(index, lines.clone())?;
        let unknown = self.check_known(renaming)?;

        // The account has its say only when the entry is applied.
        let trial = Command::Enroll(turnover, lines.clone());
        state.try_out([trial], self.time(act.time))?;
        let restored = self.people_to_restore(renaming)?;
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
        Ok(RenamingSummary { rows, unknown })
    }

    /// Catches slips of the pen, and gives the old values that may be such.
    fn check_known(&self, Renaming { column, values, to }: &Renaming) -> Result<Vec<String>> {
        let state = self.stored.state();
        let Some(to) = to else {
            return Ok(Vec::new());
        };

        if values.is_empty() {
            self.check_columns(column, to)?;
        }

        let is_unknown = |value: &&String| !state.has_known(column, value);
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

    /// If a renaming of values is undone: those whose stored fields still have one of them.
    fn people_to_restore(&self, renaming: &Renaming) -> Result<Vec<(String, Fields)>> {
        let mut people = Vec::new();
        if renaming.to.is_some() || renaming.values.is_empty() {
            return Ok(people);
        }

        let state = self.stored.state();
        let register = &state.register;
        let keys: Vec<String> = renaming.values.iter().map(|value| fold(value)).collect();
        let is_old = |(column, cell): (&String, &String)| {
            keys.contains(&fold(cell)) && register.names().columns.are_one(column, &renaming.column)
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
