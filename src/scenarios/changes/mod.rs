//! Settings that change, and ages that follow the calendar.

mod ages;
mod decade;
mod forged;
mod renaming;
mod rereading;

use super::disk::{ACT, announce, commit, resolve, submit};
use super::town::TOWN;
use crate::assembly::command::Command;
use crate::assembly::settings::Settings;
use crate::error::Result;
use crate::files;
use crate::ledger::{Hash, Source};
use crate::store::{NewSettings, SettingsSummary, StoredAssembly};

const DISTRICT: &str = "[[feature]]\ncolumn = 'district'\nkind = 'category'\n";
const GENDER: &str = "[[feature]]\ncolumn = 'gender'\nkind = 'category'\n";
const AGE: &str = "[[feature]]\ncolumn = 'born'\nkind = 'age'\nbands = [25, 45, 65]\n";

/// Unlike the town's usual ones, these have only the features that the pieces name.
fn settings(pieces: &[&str]) -> Settings {
    let text = format!("name = '{TOWN}'\nid_column = 'id'\n{}", pieces.join("\n"));
    files::settings::parse("town.toml", &text).unwrap()
}

fn configure(stored: &StoredAssembly, settings: Settings) -> Result<SettingsSummary> {
    let new = NewSettings::plain(settings);
    stored.writer()?.configure(&ACT, new, false)
}

/// For settings with one term.
fn hold_cycle(stored: &StoredAssembly) {
    commit(stored, Source::Local).unwrap();
    resolve(stored, Hash([2; 32])).unwrap();
    announce(stored, 1).unwrap();
    resolve(stored, Hash([3; 32])).unwrap();
    submit(stored, Command::Reveal).unwrap();
}
