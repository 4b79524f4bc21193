//! Reads the settings file of sortition-algorithms.

use serde::Deserialize;

use super::Notice;
use crate::error::Result;
use crate::error::select::InputFault;
use crate::error::settings::SettingsRefusal;
use crate::files::encoding::{self, Charset};
use crate::files::source::SourceFile;
use crate::limits;
use crate::lottery::Fairness;

/// The last two steer that tool's own search, and mean nothing here.
const KEYS: [&str; 8] = [
    "id_column",
    "columns_to_keep",
    "check_same_address",
    "check_same_address_columns",
    "random_number_seed",
    "selection_algorithm",
    "solver_backend",
    "max_attempts",
];

#[derive(Default)]
pub struct Settings {
    pub id_column: Option<String>,
    pub kept_columns: Option<Vec<String>>,
    pub household: Vec<String>,
    pub seed: Option<u64>,
    pub fairness: Option<Fairness>,
}

#[derive(Deserialize)]
struct Written {
    id_column: Option<String>,
    columns_to_keep: Option<Vec<String>>,
    check_same_address: Option<bool>,
    #[serde(default)]
    check_same_address_columns: Vec<String>,
    #[serde(default)]
    random_number_seed: i64,
    selection_algorithm: Option<String>,
}

pub fn read(source: SourceFile, notices: &mut Vec<Notice>) -> Result<Settings> {
    let file = source.name.clone();
    let text = text(source)?;
    let refused = |error: toml::de::Error| {
        let before = text.bytes().take(error.span().map_or(0, |span| span.start));
        InputFault::Settings {
            file: file.clone(),
            line: before.filter(|&byte| byte == b'\n').count() + 1,
            parser_message: error.message().into(),
        }
    };
    let table: toml::Table = toml::from_str(&text).map_err(refused)?;
    let written: Written = toml::from_str(&text).map_err(refused)?;

    let unknown = table.keys().filter(|key| !KEYS.contains(&key.as_str()));
    notices.extend(unknown.map(|key| Notice::UnknownSetting { key: key.clone() }));

    let household = match written.check_same_address {
        Some(false) => Vec::new(),
        Some(true) if written.check_same_address_columns.is_empty() => {
            return Err(InputFault::NoAddressColumns { file }.into());
        }
        Some(true) | None => written.check_same_address_columns,
    };

    Ok(Settings {
        id_column: written.id_column,
        kept_columns: written.columns_to_keep,
        household,
        seed: Some(written.random_number_seed.unsigned_abs()).filter(|&seed| seed != 0),
        fairness: written
            .selection_algorithm
            .and_then(|name| fairness(name, notices)),
    })
}

/// `narrow` begins as maximin does, with the best lowest chance.
fn fairness(name: String, notices: &mut Vec<Notice>) -> Option<Fairness> {
    match name.trim().to_lowercase().as_str() {
        "maximin" | "narrow" => Some(Fairness::Narrow),
        "leximin" => Some(Fairness::Leximin),
        _ => {
            notices.push(Notice::OtherAlgorithm { name });
            None
        }
    }
}

/// The text, in whatever encoding and with whatever line ends and spaces an editor has left.
fn text(source: SourceFile) -> Result<String> {
    let file = source.name.clone();
    let bytes = source.into_bytes(limits::SETTINGS_BYTES)?;

    let text = match encoding::marked(&bytes) {
        Some((charset, mark_length)) => charset.decode(&bytes[mark_length..]),
        None => Charset::UTF_8
            .decode(&bytes)
            .or_else(|| encoding::guess(&bytes).decode(&bytes)),
    };
    let text = text.ok_or(SettingsRefusal::NotText { file })?;
    Ok(text
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{A0}', '\u{202F}'], " "))
}
