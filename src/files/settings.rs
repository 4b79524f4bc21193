//! Reads a settings file. Every fault is reported with its line.

mod keys;
mod notes;
mod section;
mod shares_file;
mod volunteers;

use toml::de::DeTable;

use self::notes::{LocatedProblem, Notes};
use self::section::Section;
use super::encoding::{self, Charset};
use super::output::printable;
use super::source::{Opener, SourceFile};
use crate::assembly::settings::Settings;
use crate::error::settings::{SettingsRefusal, SyntaxMistake};
use crate::error::{Code, Error, Place, Problem, Result};
use crate::limits;

/// Reads and checks settings in any encoding that an editor may have saved them in.
pub fn read(source: SourceFile) -> Result<Settings> {
    read_with(source, Settings::problems_if_new)
}

/// For settings that replace stored ones. Only the daemon knows which of their mistakes are new.
pub fn read_replacement(source: SourceFile) -> Result<Settings> {
    read_with(source, Settings::problems)
}

type Checks = fn(&Settings) -> Vec<Problem>;

fn read_with(mut source: SourceFile, checks: Checks) -> Result<Settings> {
    let beside = source.beside.take();
    let file = source.name.clone();
    if source.is_gzip() || source.is_zip() {
        return Err(SettingsRefusal::NotText { file }.into());
    }

    let bytes = match source.into_bytes(limits::SETTINGS_BYTES) {
        Ok(bytes) => bytes,
        // The reader's own refusal gives advice that suits only a register.
        Err(error) if error.code == Code::LimitExceeded => {
            return Err(SettingsRefusal::TooLarge { file }.into());
        }
        Err(error) => return Err(error),
    };

    let text = match encoding::marked(&bytes) {
        Some((charset, mark_length)) => charset.decode(&bytes[mark_length..]),
        None => Charset::UTF_8
            .decode(&bytes)
            .or_else(|| encoding::guess(&bytes).decode(&bytes)),
    };
    match text {
        Some(text) => parse_with(&file, &text, beside.as_ref(), checks),
        None => Err(SettingsRefusal::NotText { file }.into()),
    }
}

/// Reads and checks settings. `name` is what messages call the file.
pub fn parse(name: &str, text: &str) -> Result<Settings> {
    parse_with(name, text, None, Settings::problems_if_new)
}

fn parse_with(name: &str, text: &str, beside: Option<&Opener>, checks: Checks) -> Result<Settings> {
    // Word processors and web pages leave no-break spaces, which TOML does not take for spaces.
    let text = text
        .replace("\r\n", "\n")
        .replace('\r', "\n")
        .replace(['\u{A0}', '\u{202F}'], " ");
    let table = DeTable::parse(&text).map_err(|error| not_toml(name, &text, &error))?;

    let notes = Notes::default();
    let settings = keys::settings(Section::top(table.get_ref(), &notes), beside);

    let problems = notes.into_problems(checks(&settings));
    if problems.is_empty() {
        Ok(settings)
    } else {
        Err(faulty_file(name, &text, problems))
    }
}

fn not_toml(name: &str, text: &str, error: &toml::de::Error) -> Error {
    let offset = error.span().map_or(0, |span| span.start);
    let line_number = line_number_at(text, offset);
    let line = text.lines().nth(line_number - 1).unwrap_or_default();

    Error::from(SettingsRefusal::NotToml {
        file: name.into(),
        line_number,
        line: line.trim().into(),
        parser_message: printable(error.message()).into_owned(),
        likely: likely_mistake(line),
    })
}

fn likely_mistake(line: &str) -> SyntaxMistake {
    if line.contains(['“', '”', '„', '‘', '’', '«', '»']) {
        SyntaxMistake::CurlyQuotes
    } else if line.trim() == "[feature]" {
        SyntaxMistake::SingleBrackets
    } else if !line.contains(['=', '[']) && line.contains([',', ';', '\t']) {
        SyntaxMistake::RegisterGiven
    } else {
        SyntaxMistake::Other
    }
}

/// Lists the first few problems, each with its file and line.
fn faulty_file(name: &str, text: &str, problems: Vec<LocatedProblem>) -> Error {
    let faults = problems.len();

    let mut shown = Vec::new();
    for located in problems.into_iter().take(limits::PROBLEMS_SHOWN) {
        let mut problem = located.problem;
        if let Some(offset) = located.offset {
            problem = problem.within(Place::Line(line_number_at(text, offset)));
        }
        shown.push(problem.within(Place::File(name.into())));
    }

    let refusal = SettingsRefusal::FaultyFile {
        file: name.into(),
        faults,
        shown: shown.len(),
    };
    Error::from(refusal).with_problems(shown)
}

/// The line that holds the byte at `offset`, from 1.
fn line_number_at(text: &str, offset: usize) -> usize {
    let before = text.bytes().take(offset);
    before.filter(|&byte| byte == b'\n').count() + 1
}
