//! Arguments and small chores that several commands share.

use std::fs::File;
use std::io::{IsTerminal, Read, Write};
use std::path::{Path, PathBuf};

use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use jiff::{Span, Timestamp};
use tokio_stream::{Stream, StreamExt};

use crate::api::proto;
use crate::assembly::schedule::show_in;
use crate::error::{Code, Error, Result};
use crate::files::output::{self, Cell, Format, Table};
use crate::store::durable;

#[derive(clap::Args)]
pub struct Shown {
    /// For people without it; csv and json are for programs
    #[arg(long)]
    pub format: Option<Format>,
    /// Write to this file; its ending picks the format
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct OfTerm {
    /// The assembly
    pub name: String,
    /// The term, from 1
    #[arg(long)]
    pub term: u32,
    #[command(flatten)]
    pub cycle: Cycle,
}

#[derive(Clone, Copy, clap::Args)]
pub struct Cycle {
    /// The cycle, from 1 [default: the latest]
    #[arg(
        long = "cycle",
        value_name = "CYCLE",
        default_value_t = 0,
        hide_default_value = true
    )]
    pub number: u32,
}

impl Shown {
    fn is(&self, format: Format, extension: &str) -> bool {
        let named = || {
            self.output
                .as_ref()
                .and_then(|path| path.extension())
                .is_some_and(|ours| ours.eq_ignore_ascii_case(extension))
        };
        self.format.map_or_else(named, |ours| ours == format)
    }

    pub fn for_people(&self) -> bool {
        self.is(Format::Text, "txt") || (self.format.is_none() && self.output.is_none())
    }

    pub fn table(&self, table: &Table) -> Result<()> {
        output::write(table, self.format, self.output.as_deref())
    }

    /// People get the text, JSON readers the whole answer, and spreadsheets the table.
    pub fn any(
        &self,
        text: impl FnOnce() -> String,
        answer: &impl serde::Serialize,
        table: &Table,
    ) -> Result<()> {
        if self.for_people() {
            write_text(self.output.as_deref(), &text())
        } else if self.is(Format::Json, "json") {
            write_text(self.output.as_deref(), &json(answer))
        } else {
            self.table(table)
        }
    }
}

pub fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).unwrap_or_default() + "\n"
}

/// Lines for a terminal. They may quote users' text, so control characters are escaped.
pub fn lines(lines: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    lines
        .into_iter()
        .map(|line| output::printable(line.as_ref()).into_owned() + "\n")
        .collect()
}

pub fn say(line: impl AsRef<str>) -> Result<()> {
    output::print(&lines([line]))
}

/// Nothing if there is no terminal to ask on.
pub fn ask(question: &str) -> Option<bool> {
    let mut answer = String::new();
    write!(
        Some(std::io::stderr()).filter(|_| std::io::stdin().is_terminal())?,
        "{question} [y/N] "
    )
    .ok()?;
    Some(
        std::io::stdin().read_line(&mut answer).is_ok()
            && ["y", "yes"].contains(&answer.trim().to_lowercase().as_str()),
    )
}

pub fn write_text(path: Option<&Path>, text: &str) -> Result<()> {
    let Some(path) = path.filter(|&path| path != Path::new("-")) else {
        return output::print(text);
    };
    output::create_private(path)
        .and_then(|mut file| file.write_all(text.as_bytes()))
        .map_err(|error| Error::file("write", path, error))
}

/// A token, key or checkpoint, even if an editor has changed its encoding, line ends or spaces.
pub fn read_small_text(path: &Path) -> Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(1 << 20).read_to_end(&mut bytes))
        .map_err(|error| Error::file("read", path, error))?;
    let (unicode, _, is_not_unicode) = encoding_rs::UTF_8.decode(&bytes);
    let text = if is_not_unicode {
        encoding_rs::WINDOWS_1252.decode(&bytes).0
    } else {
        unicode
    };
    Ok(text
        .replace("\r\n", "\n")
        .trim()
        .split(['\n', '\r'])
        .map(|line| line.trim().to_owned() + "\n")
        .collect())
}

/// Saves a stream so that the file is whole or absent, and an older one survives a failure.
pub async fn save(
    path: &Path,
    pieces: impl Stream<Item = Result<Vec<u8>, tonic::Status>>,
) -> Result<u64> {
    let failed = |error: std::io::Error| Error::file("write", path, error.kind());
    // A device or a pipe cannot be replaced, only written to.
    let in_place =
        path == Path::new("-") || path.metadata().is_ok_and(|existing| !existing.is_file());
    let mut draft = (!in_place)
        .then(|| tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new("."))))
        .transpose()
        .map_err(failed)?;
    let mut out: Box<dyn Write> = match &mut draft {
        Some(draft) => Box::new(draft),
        None if path == Path::new("-") => Box::new(std::io::stdout()),
        None => Box::new(File::options().write(true).open(path).map_err(failed)?),
    };
    let (mut pieces, mut bytes, bar) = (std::pin::pin!(pieces), 0, super::bar::Bar::bytes());
    while let Some(piece) = pieces.next().await.transpose()? {
        out.write_all(&piece).map_err(failed)?;
        bytes += piece.len() as u64;
        bar.set(bytes);
    }
    out.flush().map_err(failed)?;
    drop(out);
    if let Some(draft) = draft {
        draft
            .as_file()
            .sync_all()
            .and_then(|()| Ok(draft.persist(path)?))
            .and_then(|_| durable::sync_parent(path))
            .map_err(failed)?;
    }
    Ok(bytes)
}

/// The clocks by which an assembly's times are shown and read: its schedule's, or else this machine's.
pub struct Zone(TimeZone);

impl Zone {
    pub fn of(status: &proto::Status) -> Self {
        let schedule = status
            .settings
            .as_ref()
            .and_then(|settings| settings.schedule.as_ref());
        Self(
            schedule
                .and_then(|schedule| TimeZone::get(&schedule.time_zone).ok())
                .unwrap_or_else(TimeZone::system),
        )
    }

    pub fn show(&self, time: i64) -> String {
        show_in(&self.0, time)
    }

    pub fn cell(&self, time: Option<i64>) -> Cell {
        time.map(|time| self.show(time)).into()
    }

    /// A day stands for its end.
    pub fn read_day_or_time(&self, text: &str, now: i64) -> Result<i64> {
        if text.parse::<Date>().is_ok() && !text.contains(':') {
            self.read(&format!("{text}T23:59:59"), now)
        } else {
            self.read(text, now)
        }
    }

    /// An instant, a time on these clocks, or a length of time from `now`.
    pub fn read(&self, text: &str, now: i64) -> Result<i64> {
        let local = |time: DateTime| self.0.to_timestamp(time).ok();

        let ahead = || {
            Some(
                Timestamp::from_second(now)
                    .ok()?
                    .to_zoned_datetime(self.0.clone())
                    .checked_add(text.parse::<Span>().ok()?)
                    .ok()?
                    .timestamp(),
            )
        };
        let time = text
            .parse::<Timestamp>()
            .ok()
            .or_else(|| local(text.parse().ok().filter(|_| text.contains(':'))?))
            .or_else(ahead);
        let unreadable = || {
            Error::worded(
                Code::InvalidArgument,
                format!("{text:?} is not a time"),
                "write it like 2027-03-01T18:00 or \"2 hours\"",
            )
        };
        time.map(Timestamp::as_second).ok_or_else(unreadable)
    }
}

/// `STAGE_RUNNING` becomes `running`.
pub fn enum_word(name: &str, prefix: &str) -> String {
    name.trim_start_matches(prefix)
        .to_lowercase()
        .replace('_', " ")
}
